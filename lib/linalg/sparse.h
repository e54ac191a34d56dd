/* Sparse matrices by rows. */
#ifndef ABT_LINALG_SPARSE_H
#define ABT_LINALG_SPARSE_H

#include "core/context.h"

/* Row i has the columns index[start[i] .. start[i + 1]), without repeats. */
typedef struct {
    int32_t rows, columns;
    int64_t *start;
    int32_t *index;
    double *value;
} abt_sparse;

typedef struct {
    int32_t row, column;
    double value;
} abt_entry;

/* Room for `count` entries, with start[] zeroed. */
abut_status abt_sparse_create(abt_pool *pool, int32_t rows, int32_t columns, int64_t count,
                              abt_sparse *a);
/* Sorts the entries, and adds up repeats in the order given. Zeros stay in the pattern. */
abut_status abt_sparse_from_entries(abt_pool *pool, int32_t rows, int32_t columns, int64_t count,
                                    const abt_entry *entries, abt_sparse *a);
/* The result's rows are sorted. A pattern with no values gives zeros. */
abut_status abt_sparse_transpose(abt_pool *pool, const abt_sparse *a, abt_sparse *transposed);
/* c = a b, threaded; with `lower`, only the lower triangle. The result's rows are sorted. */
abut_status abt_sparse_product(abt_pool *pool, const abt_sparse *a, const abt_sparse *b, bool lower,
                               abt_sparse *c);
/* A symmetric dense block, whose row j, times scale[j], goes to row number[j] or, if that is
 * negative, nowhere. */
typedef struct {
    int32_t size;
    const int32_t *number;
    const double *scale, *matrix;
} abt_summand;

/* The lower triangle of the elements' sum, threaded. Its rows are sorted. */
abut_status abt_sparse_assemble(abt_pool *pool, int32_t size, int32_t count,
                                const abt_summand *elements, abt_sparse *a);
/* The sum of all ranks' matrices, on every rank. Collective. With one rank, *sum is *a. */
abut_status abt_sparse_sum_ranks(abt_pool *pool, abt_comm *comm, const abt_sparse *a,
                                 abt_sparse *sum);

/* y = a x, threaded. */
void abt_sparse_multiply(const abut_context *context, const abt_sparse *a, const double *x,
                         double *y);
/* The same on one thread, for an x whose entries lie `stride` apart. */
void abt_sparse_multiply_strided(const abt_sparse *a, const double *x, int64_t stride, double *y);
/* The place of entry (row, column) in a matrix with sorted rows, or -1. */
int64_t abt_sparse_find(const abt_sparse *a, int32_t row, int32_t column);
/* Its value, or 0. */
double abt_sparse_entry(const abt_sparse *a, int32_t row, int32_t column);

#endif
