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
    int32_t *unknown;         /* at each place */
    double *x;
} abt_coarse;

/* The matrix comes scaled, so its rounding is relative to 1. All zeros is the usual rule. */
typedef struct {
    const uint8_t *held; /* unknowns that are zero */
    const double *noise; /* by unknown: a smaller Rayleigh quotient of its part is zero */
    double pivot;        /* see abt_inverse_rule */
} abt_coarse_rule;

/* From the lower triangle. */
abut_status abt_coarse_create(abt_pool *pool, const abt_sparse *matrix, const abt_coarse_rule *rule,
                              abt_coarse *coarse);
/* x = A^+ x */
abut_status abt_coarse_solve(const abt_coarse *coarse, double *x);

#endif
