/* The back end that factorises the whole system. With the interior and its ties eliminated, the
 * rows x and the coarse unknowns c are left with the reduced matrix
 *
 *     S = [  F0   -B  ]     F0 = C_I K_II^-1 C_I',   B = C_c - C_I K_II^-1 K_Ic,
 *         [ -B'   -Kc ],    Kc = K_cc - K_cI K_II^-1 K_Ic,
 *
 * and F = F0 + B Kc^+ B'. A factor of S, with a diagonal added to F0 or some rows left out, inverts
 * F within Gx = 0. It is regular however bodies float, so long as the rows hold them. Everything is
 * scaled to a unit diagonal of K, and lives on one rank. */
#ifndef ABT_DIRECT_DIRECT_H
#define ABT_DIRECT_DIRECT_H

#include "backend/backend.h"
#include "backend/face_factor.h"
#include "coarse/coarse.h"
#include "direct/layout.h"

/* A smaller pivot of the scaled K may be a hinge's. Thin bodies have true ones not far above. */
#define ABT_DIRECT_PIVOT 1e-8

/* Columns first .. first + count of R, on the unknowns of one body's nodes. */
typedef struct {
    int32_t first, count;
    double *vectors;
} abt_body_motions;

typedef struct {
    abt_backend base;
    abt_layout layout;
    bool analysed; /* since the last report */

    abt_pool factor_pool;
    abt_blocks a;         /* the bordered matrix */
    abt_blocks rim;       /* those of its blocks that touch an unknown of S */
    double *scale;        /* 1 / sqrt(diag K), or 0 */
    uint8_t *held;        /* by unknown of `a` */
    abt_scaled_rows ties; /* those that are absorbed, */
    int32_t *tie_unknown; /* and their unknowns in `a` */
    abt_cholesky *interior;
    abt_saddle *reduced;

    abt_coarse coarse; /* Kc */
    abt_body_motions *motions;
    abt_face_factor inverse; /* of S */

    double *load, *g; /* on the unknowns of `a`, and condensed on the coarse ones */
    double *v, *w;    /* workspace: the unknowns of `a` */
    double *s, *t;    /* and those of S */
} abt_direct;

extern const abt_backend_kind abt_direct_backend;

typedef struct {
    double once, step; /* flops: of condensing, and of each factorisation of S */
    double bytes;
} abt_direct_cost;

/* Analyses, unless that is done, and allocates nothing of the size of a factor. */
abut_status abt_direct_count(abt_backend *backend, abt_direct_cost *cost);

/* operator.c: see abt_backend_kind and abt_qp */

abut_status abt_direct_product(void *direct, const double *x, double *y);
abut_status abt_direct_pose(abt_backend *backend);
abut_status abt_direct_displace(abt_backend *backend, const double *x, const double *mu, double *u,
                                double *lambda);
abut_status abt_direct_complete_ray(abt_backend *backend, const double *ray, double *weight);
/* direct->w = what balances `load` (NULL for none) in the interior, with x on the rows and c on the
 * coarse unknowns as they stand in `reduced`. */
void abt_direct_extend(abt_direct *direct, const double *load, const double *reduced);

/* motions.c */

/* Finds R, factorises Kc, and builds G' = C R. */
abut_status abt_direct_find_motions(abt_direct *direct);
abut_status abt_direct_weigh_motions(abt_backend *backend, abt_pool *pool, int32_t body,
                                     const double *u, abt_motion_share *result);

#endif
