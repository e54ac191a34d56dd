/* Generalised inverses and kernels of symmetric positive semidefinite matrices.
 *
 * A small pivot proves nothing: it may be rounding noise, or a stiff part held by a soft one. So
 * the factorisation skips all small pivots, and each skipped unknown yields the vector of least
 * energy that is 1 there and 0 at the others. The kernel lies in their span. A Rayleigh-Ritz step
 * against the matrix splits it from the soft modes, which go back into the inverse exactly. */
#ifndef ABT_LINALG_SEMIDEFINITE_H
#define ABT_LINALG_SEMIDEFINITE_H

#include "linalg/cholesky.h"
#include "linalg/front.h"

/* Pivots of a matrix with a unit diagonal are skipped below this. */
#define ABT_SMALL_PIVOT 1e-4

/* A matrix with more skipped pivots is refused. */
enum {
    ABT_MOST_MODES = 4096
};

typedef struct {
    int32_t n;
    int count, nullity;
    const int32_t *skipped;
    double *basis;  /* the vectors of least energy, n values each */
    double *energy; /* basis' A basis */
    double *modes;  /* the kernel, orthonormal against the diagonal; then the soft modes, scaled to
                       unit energy */
} abt_modes;

/* A dense matrix, as tiles, whose diagonal is at most 1. The factor stands in for the matrix. */
typedef struct {
    abt_engine engine;
    int32_t n;
    double *factor, *saved;
    float *single; /* the matrix itself, if it is large and has no soft mode that this precision
                      would lose */
    abt_modes modes;
} abt_dense_inverse;

/* Rows that are not `live` are zero, and stay out of the kernel. A mode whose Rayleigh quotient
 * against the diagonal is at most `noise` is in it. ABUT_ERROR_DATA if the matrix is indefinite. */
abut_status abt_dense_inverse_create(abt_pool *pool, int32_t n, const double *matrix,
                                     const uint8_t *live, double noise, abt_dense_inverse *inverse);

/* x = A^+ x, and x = A x. `work` is aligned, with room for 10 abt_padded(n) values. */
void abt_dense_solve(const abt_dense_inverse *inverse, double *x, double *work);
void abt_dense_multiply(const abt_dense_inverse *inverse, double *x, double *work);
/* The same product to about seven digits, with half the memory traffic. */
void abt_dense_multiply_roughly(const abt_dense_inverse *inverse, double *x, double *work);
/* Each of the rows of a rectangle of abt_padded(n) columns, times A^+. */
abut_status abt_dense_solve_rows(abut_context *context, const abt_dense_inverse *inverse,
                                 int32_t count, double *rows);

typedef struct {
    abt_cholesky *factor;
    abt_modes modes;
    double *amounts;
} abt_sparse_inverse;

typedef struct {
    const uint8_t *held; /* unknowns that are zero; may be NULL */
    /* Unknowns spread over the matrix's graph. They are skipped whatever their pivots, which keeps
     * the rest well conditioned. */
    int anchor_count;
    const int32_t *anchors;
    bool scaled; /* its rounding errors are relative to 1, however small its diagonal */
    double noise;
    double pivot; /* smaller ones are skipped; 0 for ABT_SMALL_PIVOT */
} abt_inverse_rule;

abut_status abt_sparse_inverse_create(abt_pool *pool, const abt_blocks *a,
                                      const abt_analysis *analysis, const abt_inverse_rule *rule,
                                      abt_sparse_inverse *inverse);
/* x = A^+ x, one thread at a time. */
void abt_sparse_solve(const abt_sparse_inverse *inverse, double *x);

#endif
