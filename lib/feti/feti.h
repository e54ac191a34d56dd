/* The back end that tears. K is the subdomains' Schur complements, each on its own boundary, and g
 * the load condensed there. The kinds differ in how far they tear. */
#ifndef ABT_FETI_FETI_H
#define ABT_FETI_FETI_H

#include "backend/backend.h"
#include "decomposition/gluing.h"
#include "decomposition/partial.h"
#include "feti/precondition/overlap.h"

/* Columns first .. first + count of R, on one subdomain's boundary. Its other columns are zero. */
typedef struct {
    int32_t first, count;
    const double *vectors;
} abt_motions;

typedef struct abt_feti abt_feti;

/* Every function is collective. */
typedef struct {
    /* Fills the gluing, the motions, their count, the coarse size and `state`, from the pool. */
    abut_status (*setup)(abt_feti *feti);
    /* w = K^+ w. NULL if that costs an iteration of its own: the next four then stand in. */
    abut_status (*solve)(abt_feti *feti, double *w);
    abt_face_solve solve_face;
    abt_face_ray find_ray;
    abut_status (*first_guess)(void *feti, double *x, int64_t *steps);
    abut_status (*displace)(abt_feti *feti, const double *x, double *w); /* w = K^+ (g - B'x) */
    /* w = S w, for the Dirichlet preconditioner. NULL for each subdomain's own S. */
    abut_status (*apply_schur)(abt_feti *feti, double *w);
} abt_feti_kind;

extern const abt_feti_kind abt_one_level, abt_feti_dp, abt_hybrid;
extern const abt_backend_kind abt_feti_backend;

struct abt_feti {
    abt_backend base;
    const abt_feti_kind *kind;
    void *state;
    abt_tearing tearing;
    abt_gluing gluing;
    abt_motions *motions;       /* of each subdomain */
    bool glued_motions;         /* they are continuous, so the gluing rows do not see them */
    const abt_partial *partial; /* if K^+ is its inverse */
    abt_face_factor overlap;
    abt_face_factor interface; /* that preconditioner, with no rows until it is in use */

    int64_t loads; /* counts the right-hand sides */
    double *g;
    double *w, *y; /* workspace: a torn vector, and multipliers */
};

static inline abt_space abt_torn_space(const abt_feti *feti)
{
    return (abt_space){feti->base.context, feti->base.comm, feti->tearing.size};
}

/* y = F x */
abut_status abt_feti_product(void *feti, const double *x, double *y);
/* w = g - B'x */
abut_status abt_feti_net_load(abt_feti *feti, const double *x, double *w);

/* natural.c */

/* G' = B R */
abut_status abt_feti_build_equalities(abt_feti *feti);
/* w += a R alpha, on one subdomain's boundary. */
void abt_motions_add(const abt_motions *motions, int32_t size, double a, const double *alpha,
                     double *w);

/* right_side.c */

abut_status abt_feti_pose(abt_backend *backend);
/* A part's share of the loads. */
void abt_feti_part_load(const abt_feti *feti, const abt_subdomain *subdomain, double *f);

/* recovery.c: see abt_backend_kind */

abut_status abt_feti_displace(abt_backend *backend, const double *x, const double *mu, double *u,
                              double *lambda);
abut_status abt_feti_glue(abt_backend *backend, const double *u, double *x);
abut_status abt_feti_weigh_motions(abt_backend *backend, abt_pool *pool, int32_t share,
                                   const double *u, abt_motion_share *result);

/* kinds/bodies.c */

/* Picks the primal unknowns, with more corners until no body has gained a hinge, and sets the
 * bodies' motions. */
abut_status abt_feti_join_bodies(abt_feti *feti, abt_topology *topology, abt_partial *partial);

/* precondition/table.c */

/* Sets the QP's preconditioner from the plan. */
abut_status abt_feti_choose_preconditioner(abt_backend *backend);
abut_status abt_feti_precondition(void *feti, const uint8_t *face, const double *r, double *z);

#endif
