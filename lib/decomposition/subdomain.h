/* One subdomain's operators on its boundary, from one sparse factorisation.
 *
 * Boundary vectors are scaled to a unit diagonal: w = root u. They hold every component of each
 * boundary node, and are zero at held unknowns. S is the Schur complement in that scaling. It is
 * dense; for a large boundary it is never formed, and sparse factors apply it instead. */
#ifndef ABT_DECOMPOSITION_SUBDOMAIN_H
#define ABT_DECOMPOSITION_SUBDOMAIN_H

#include "linalg/semidefinite.h"
#include "problem/assembly.h"

typedef struct {
    const abt_part *part;
    abt_pool analysis_pool, factor_pool;
    bool analysed, factored; /* by the last update */

    int64_t pattern, values; /* of the part, when they were taken up; 0 for never */
    int32_t dense_limit;
    uint8_t *wanted;        /* each node's role, as the interface asks */
    const double *stand_in; /* positions from the graph, if the part has no coordinates */
    int anchor_count;
    int32_t anchors[4];
    bool implicit;
    abt_analysis *analysis, *whole;
    int32_t boundary_count, size; /* nodes, and unknowns */
    const int32_t *boundary;

    uint8_t *held;
    double *root;
    abt_cholesky *interior;
    abt_dense_inverse dense;
    abt_sparse_inverse sparse;
    int nullity;
    const double *kernel; /* orthonormal boundary vectors */

    int32_t offset; /* among the boundary vectors of all subdomains */
} abt_subdomain;

/* Analyses and factorises as far as anything has changed. `shared` marks the rank's nodes that must
 * be on the boundary; `eliminated` its unknowns that are held, or is NULL. S is formed if its order
 * is at most `dense_limit`. */
abut_status abt_subdomain_update(abt_subdomain *subdomain, const abt_assembly *assembly,
                                 const uint8_t *shared, const uint8_t *eliminated,
                                 int32_t dense_limit);
void abt_subdomain_clear(abt_subdomain *subdomain);

/* The length of the aligned `work` of the calls below. */
int64_t abt_subdomain_work(const abt_subdomain *subdomain);

/* w = S^+ w,  w = S w,  the same to about seven digits,  and w = K_bb w. */
typedef void abt_local_operator(const abt_subdomain *subdomain, double *w, double *work);
abt_local_operator abt_subdomain_solve, abt_subdomain_multiply, abt_subdomain_apply_schur,
    abt_subdomain_apply_kbb;
/* Each row of a rectangle of tiles (see tiles.h), times S^+. */
abut_status abt_subdomain_solve_rows(const abt_subdomain *subdomain, int32_t count, double *rows,
                                     double *work);

/* Over all of the part's unknowns: adds to x the interior displacements that balance the load f,
 * which may be NULL. Unless `g` is NULL, it gets the force then left on the boundary. */
void abt_subdomain_solve_interior(const abt_subdomain *subdomain, const double *f, double *x,
                                  double *g, double *work);
/* x = w / root on the boundary, and zero elsewhere. */
void abt_subdomain_place(const abt_subdomain *subdomain, const double *w, double *x);

#endif
