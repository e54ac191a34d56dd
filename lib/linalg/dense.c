#include "linalg/dense.h"

#include <cblas.h>
#include <lapacke.h>

#include "linalg/process.h"

/* The _work routines take our memory; the others allocate, and print when they cannot. */

static abut_status checked(abut_context *context, const char *routine, lapack_int info)
{
    if (info == 0)
        return ABUT_OK;
    return FAIL(context, ABUT_ERROR_DEPENDENCY, "LAPACK's %s failed with code %d", routine,
                (int)info);
}

abut_status abt_dense_eigen(abut_context *context, int n, double *a, double *values)
{
    if (n <= 1) {
        if (n == 1) {
            values[0] = a[0];
            a[0] = 1;
        }
        return ABUT_OK;
    }
    SCRATCH(scratch, context);
    double *work;
    lapack_int *indices, room = 1 + 38 * n + 2 * n * n; /* enough for blocks of 32 */
    NEW(&scratch, work, room);
    NEW(&scratch, indices, 3 + 5 * n);
    int begun = abt_blas_begin();
    lapack_int info = LAPACKE_dsyevd_work(LAPACK_COL_MAJOR, 'V', 'L', n, a, n, values, work, room,
                                          indices, 3 + 5 * n);
    abt_blas_end(begun);
    return checked(context, "dsyevd", info);
}

abut_status abt_dense_invert(abut_context *context, int n, double *a)
{
    if (n == 0)
        return ABUT_OK;
    int begun = abt_blas_begin();
    lapack_int info = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, a, n);
    if (info == 0)
        info = LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', n, a, n);
    abt_blas_end(begun);
    if (info > 0)
        return FAIL(context, ABUT_ERROR_DATA, "a matrix is not positive definite");
    for (int64_t j = 0; j < n; j++)
        for (int64_t i = 0; i < j; i++)
            a[j * n + i] = a[i * n + j];
    return checked(context, "dpotri", info);
}

void abt_dense_product(int m, int n, int k, const double *a, bool transpose_a, const double *b,
                       bool transpose_b, double *c)
{
    if (m == 0 || n == 0 || k == 0) { /* BLAS prints a complaint at a leading dimension of 0 */
        ZERO(c, (int64_t)m * n);
        return;
    }
    int begun = abt_blas_begin();
    cblas_dgemm(CblasColMajor, transpose_a ? CblasTrans : CblasNoTrans,
                transpose_b ? CblasTrans : CblasNoTrans, m, n, k, 1, a, transpose_a ? k : m, b,
                transpose_b ? n : k, 0, c, m);
    abt_blas_end(begun);
}

abut_status abt_tridiagonal_eigenvalues(abut_context *context, int n, double *diagonal,
                                        double *beside)
{
    return checked(context, "dsterf", LAPACKE_dsterf_work(n, diagonal, beside));
}
