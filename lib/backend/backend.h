/* A back end eliminates the displacements, and leaves the dual QP. With K the stiffness as the back
 * end holds it, R its kernel, B the rows and g the load:
 *
 *     F = B K^+ B',   d = B K^+ g - gaps,   G = R'B',   e = R'g,   u = K^+ (g - B'x) - R mu,
 *
 *     minimise 1/2 x'Fx - d'x  with  Gx = e  and  x >= 0 on the inequalities.
 *
 * So every QP method, verdict and correction serves every back end. The first rows of B are the
 * back end's own, which glue what it has torn; the scaled rows follow. Every call is collective. */
#ifndef ABT_BACKEND_BACKEND_H
#define ABT_BACKEND_BACKEND_H

#include "problem/scaled_rows.h"
#include "qp/equalities.h"

/* A computed kernel is exact to no more than this, so neither is e. */
#define ABT_KERNEL_ERROR 1e-11

/* The options with nothing left to `auto`. See solver/plan.c. */
typedef struct {
    abt_options options;
    int32_t dense_limit; /* a subdomain with more boundary unknowns is applied by sparse factors */
} abt_plan;

/* Columns first .. first + count of R, as displacements of one share of the unknowns. */
typedef struct {
    int32_t first, count;
    double *products; /* R'R and then R'u over that share: count by count + 1 */
} abt_motion_share;

typedef struct abt_backend abt_backend;

typedef struct {
    size_t size; /* of its own struct, which begins with an abt_backend and starts as zeros */
    /* Factorises as much of K as has changed. It may absorb equality rows into K, and then
     * takes them out of `rows`. */
    abut_status (*factor)(abt_backend *backend);
    /* Builds the coarse problem in the pool. Sets the sizes, G' and the QP's operator. */
    abut_status (*couple)(abt_backend *backend);
    /* May be NULL. Follows the options that need neither of those again. */
    abut_status (*tune)(abt_backend *backend);
    /* d, e, their noise and `unloaded`, from the right-hand side and the gaps. */
    abut_status (*pose)(abt_backend *backend);
    /* u, from a point of the QP. It adds to lambda the forces of rows that it has absorbed. With x
     * NULL, u is just the motion -R mu. */
    abut_status (*displace)(abt_backend *backend, const double *x, const double *mu, double *u,
                            double *lambda);
    /* May be NULL. Writes, by the user's rows, the share of the absorbed ones in a ray of the QP.
     */
    abut_status (*complete_ray)(abt_backend *backend, const double *ray, double *weight);
    /* May be NULL. x has the multipliers of the user's rows: adds the others that go with u. */
    abut_status (*glue)(abt_backend *backend, const double *u, double *x);
    /* For share < motion_shares. Not collective. */
    abut_status (*weigh_motions)(abt_backend *backend, abt_pool *pool, int32_t share,
                                 const double *u, abt_motion_share *result);
    /* Adds its own lines; `rebuilt` if this update called `factor`. */
    void (*report)(abt_backend *backend, bool rebuilt, abut_report *report);
    /* Frees what it holds outside the pool. */
    void (*clear)(abt_backend *backend);
} abt_backend_kind;

struct abt_backend {
    const abt_backend_kind *kind;
    abut_context *context;
    abt_comm *comm;
    const abt_assembly *assembly;
    abt_pool own_pool, pool; /* the second holds what depends on K, C and the method */
    void *owner;             /* for the QP's certificate */

    abt_plan plan;
    int64_t changes; /* of the assembly when the pool was filled; 0 if it is not */
    abt_scaled_rows rows;
    int32_t glued, size; /* its own rows, and all rows */
    int32_t motion_count, motion_shares, coarse;
    abt_sparse gt;

    abt_rhs rhs;
    int64_t epoch;    /* rises whenever the same x and mu would give another u */
    bool unloaded;    /* g = 0 */
    int32_t violated; /* a row of this rank that the supports alone violate, or -1 */
    double *gaps, *d, *e, *lower;
    abt_qp qp;
    abt_bounds bounds;
    abt_equalities equalities; /* kept from solve to solve */
};

abut_status abt_backend_create(const abt_backend_kind *kind, const abt_assembly *assembly,
                               abt_backend **backend);
void abt_backend_destroy(abt_backend *backend);

/* An update is these three in turn. The first takes the plan, and says whether the assembly or the
 * plan has made the rest stale; if not, the other two are left out. */
bool abt_backend_is_stale(abt_backend *backend, const abt_plan *plan);
abut_status abt_backend_factor(abt_backend *backend);
abut_status abt_backend_couple(abt_backend *backend, abt_certify certify);

/* Poses the QP of a right-hand side, whose arrays it borrows. With `x0`, the QP is that of a
 * correction to those multipliers, and its bounds are x >= -x0. */
abut_status abt_backend_pose(abt_backend *backend, const abt_rhs *rhs, const double *x0);

/* The point of the QP that goes with these displacements and these forces of the user's rows. */
abut_status abt_backend_start(abt_backend *backend, const double *u, const double *lambda,
                              double *x);
/* Writes the forces of the QP's rows at x + x0, where x0 may be NULL. Not collective. */
void abt_backend_forces(const abt_backend *backend, const double *x, const double *x0,
                        double *lambda);

#endif
