#include "linalg/reference.h"

#include <lapacke.h>

#include "abut/options.h"
#include "linalg/dense.h"
#include "linalg/process.h"

static int list_marked(int n, const uint8_t *marks, bool wanted, int32_t *list)
{
    int count = 0;
    for (int i = 0; i < n; i++)
        if ((marks[i] != 0) == wanted)
            list[count++] = i;
    return count;
}

static double *extract(abt_pool *pool, int n, const double *a, int rows, const int32_t *row,
                       int columns, const int32_t *column)
{
    double *block = ARRAY(pool, rows * columns);
    for (int j = 0; j < columns; j++)
        for (int i = 0; i < rows; i++)
            block[j * rows + i] = a[column[j] * n + row[i]];
    return block;
}

static void divide(abt_pool *pool, int n, double *a, int columns, double *b)
{
    lapack_int *pivots = abt_alloc(pool, n, sizeof *pivots);
    int begun = abt_blas_begin();
    lapack_int info = n > 0 ? LAPACKE_dgesv(LAPACK_COL_MAJOR, n, columns, a, n, pivots, b, n) : 0;
    abt_blas_end(begun);
    assert_int_equal(info, 0);
}

void eliminate_densely(abt_pool *pool, int n, double *a, const uint8_t *gone)
{
    int32_t *inner = INDICES(pool, n), *outer = INDICES(pool, n);
    int p = list_marked(n, gone, true, inner), u = list_marked(n, gone, false, outer);
    double *coupling = extract(pool, n, a, p, inner, u, outer), *product = ARRAY(pool, u * u);
    double *solved = extract(pool, n, a, p, inner, u, outer);
    divide(pool, p, extract(pool, n, a, p, inner, p, inner), u, solved);
    abt_dense_product(u, u, p, coupling, true, solved, false, product);
    for (int j = 0; j < u; j++)
        for (int i = 0; i < u; i++)
            a[outer[j] * n + outer[i]] -= product[j * u + i];
}

void solve_densely(abt_pool *pool, int n, const double *a, const uint8_t *live, double *x)
{
    int32_t *inner = INDICES(pool, n);
    int p = list_marked(n, live, true, inner);
    double *solved = extract(pool, n, x, p, inner, 1, (int32_t[]){0});
    divide(pool, p, extract(pool, n, a, p, inner, p, inner), 1, solved);
    ZERO(x, n);
    for (int i = 0; i < p; i++)
        x[inner[i]] = solved[i];
}

double *random_vector(abt_pool *pool, int n, uint64_t *seed)
{
    double *x = ARRAY(pool, n);
    for (int i = 0; i < n; i++)
        x[i] = random_real(seed, -1, 1);
    return x;
}

void use_threads(abut_context *context, int threads)
{
    assert_ok(context, abut_option_set_integer(context, "threads", threads));
}
