/* What the tests of the factorisations compare with: dense matrices, through LAPACK. */
#ifndef ABUT_TESTS_LINALG_REFERENCE_H
#define ABUT_TESTS_LINALG_REFERENCE_H

#include "core/context.h"
#include "support/check.h"

#define ARRAY(pool, count) ((double *)abt_alloc_zero(pool, count, sizeof(double)))
#define INDICES(pool, count) ((int32_t *)abt_alloc_zero(pool, count, sizeof(int32_t)))
#define FLAGS(pool, count) ((uint8_t *)abt_alloc_zero(pool, count, 1))

/* Leaves the Schur complement of the unknowns marked `gone` on the others, in a symmetric matrix.
 */
void eliminate_densely(abt_pool *pool, int n, double *a, const uint8_t *gone);
/* x = A^-1 x on the unknowns marked `live`, and zero on the others. */
void solve_densely(abt_pool *pool, int n, const double *a, const uint8_t *live, double *x);

double *random_vector(abt_pool *pool, int n, uint64_t *seed);
void use_threads(abut_context *context, int threads);

#endif
