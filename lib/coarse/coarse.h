/* The coarse problem of FETI-DP and BDDC: sparse, semidefinite, and whole on each rank. Its
 * connected parts, which are bodies, are factorised apart and in parallel. */
#ifndef ABT_COARSE_COARSE_H
#define ABT_COARSE_COARSE_H

#include "linalg/semidefinite.h"

typedef struct {
    int32_t first, size, first_motion;
    abt_sparse_inverse inverse;
} abt_coarse_part;

typedef struct {
    abut_context *context;
    int32_t size, count, motion_count;
    abt_coarse_part *parts;
    int32_t *part_of, *place; /* of each unknown; a part's places are consecutive */
    double *x;
} abt_coarse;

/* From the lower triangle. */
abut_status abt_coarse_create(abt_pool *pool, const abt_sparse *matrix, abt_coarse *coarse);
/* x = A^+ x */
abut_status abt_coarse_solve(const abt_coarse *coarse, double *x);

#endif
