/* A coarse problem: sparse, semidefinite, and whole on each rank. It can be factorised and solved,
 * and can give its kernel. FETI's is G G', which changes with the face. FETI-DP's and the direct
 * back end's are stiffnesses, which are factorised once. */
#ifndef ABT_COARSE_COARSE_H
#define ABT_COARSE_COARSE_H

#include "linalg/semidefinite.h"

typedef struct {
    int32_t first, size, first_motion;
    abt_analysis *analysis;
    abt_sparse_inverse inverse; /* its modes hold this part's share of the kernel */
} abt_coarse_part;

typedef struct {
    abut_context *context;
    int32_t size, count, motion_count;
    abt_coarse_part *parts;
    /* All NULL for one that changes, which is a single part. */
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

/* Factorises a lower triangle once, and finds its kernel. Its connected parts, which are bodies, go
 * apart and in parallel. */
abut_status abt_coarse_create(abt_pool *pool, const abt_sparse *matrix, const abt_coarse_rule *rule,
                              abt_coarse *coarse);

/* For a matrix that changes on one pattern. Each factorisation leaves out the unknowns that are
 * held, and those whose pivot is below this share of their diagonal. */
abut_status abt_coarse_analyse(abt_pool *pool, const abt_blocks *pattern, abt_coarse *coarse);
abut_status abt_coarse_factor(const abt_coarse *coarse, const abt_blocks *matrix,
                              const uint8_t *held, double pivot);
/* The unknowns that it left out for their pivots. */
int32_t abt_coarse_skipped(const abt_coarse *coarse, const int32_t **unknowns);
/* An orthonormal basis of the kernel of such a matrix, by the usual rule. The factor stays. */
abut_status abt_coarse_kernel(abt_pool *pool, const abt_coarse *coarse, const abt_blocks *matrix,
                              int *count, double **basis);

/* x = A^+ x */
void abt_coarse_solve(const abt_coarse *coarse, double *x);

#endif
