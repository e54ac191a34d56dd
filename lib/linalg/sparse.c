#include "linalg/sparse.h"

#include "core/parallel.h"
#include "core/sorting.h"

abut_status abt_sparse_create(abt_pool *pool, int32_t rows, int32_t columns, int64_t count,
                              abt_sparse *a)
{
    *a = (abt_sparse){.rows = rows, .columns = columns};
    NEW_ZERO(pool, a->start, (int64_t)rows + 2);
    NEW(pool, a->index, count);
    NEW(pool, a->value, count);
    return ABUT_OK;
}

static void append(abt_sparse *a, int32_t row, int32_t column, double value)
{
    int64_t at = a->start[row + 1]++;
    a->index[at] = column;
    a->value[at] = value;
}

abut_status abt_sparse_transpose(abt_pool *pool, const abt_sparse *a, abt_sparse *transposed)
{
    TRY(abt_sparse_create(pool, a->columns, a->rows, a->start[a->rows], transposed));
    for (int64_t k = 0; k < a->start[a->rows]; k++)
        transposed->start[(int64_t)a->index[k] + 2]++;
    abt_open_buckets(transposed->rows, transposed->start);
    for (int32_t i = 0; i < a->rows; i++)
        for (int64_t k = a->start[i]; k < a->start[i + 1]; k++)
            append(transposed, a->index[k], i, a->value ? a->value[k] : 0);
    return ABUT_OK;
}

abut_status abt_sparse_from_entries(abt_pool *pool, int32_t rows, int32_t columns, int64_t count,
                                    const abt_entry *entries, abt_sparse *a)
{
    SCRATCH(scratch, pool->context);
    abt_sparse by_column;
    TRY(abt_sparse_create(&scratch, columns, rows, count, &by_column));
    for (int64_t k = 0; k < count; k++)
        by_column.start[(int64_t)entries[k].column + 2]++;
    abt_open_buckets(columns, by_column.start);
    for (int64_t k = 0; k < count; k++)
        append(&by_column, entries[k].column, entries[k].row, entries[k].value);
    TRY(abt_sparse_transpose(pool, &by_column, a));

    int64_t kept = 0, k = 0; /* repeats are now side by side */
    for (int32_t i = 0; i < rows; i++) {
        for (; k < a->start[i + 1]; k++)
            if (kept > a->start[i] && a->index[kept - 1] == a->index[k]) {
                a->value[kept - 1] += a->value[k];
            } else {
                a->index[kept] = a->index[k];
                a->value[kept++] = a->value[k];
            }
        a->start[i + 1] = kept;
    }
    return ABUT_OK;
}

enum {
    PRODUCT_ROWS = 64
};

typedef struct {
    const abt_sparse *a, *b;
    abt_sparse *c;
    bool lower;
    int32_t *seen; /* per thread: one more than the last row that met each column */
    double *sum;
} product_job;

/* Counts the entries of some rows or, once c has room, computes them. */
static abut_status product_rows(void *data, int64_t task, int thread)
{
    const product_job *job = data;
    const abt_sparse *a = job->a, *b = job->b;
    abt_sparse *c = job->c;
    int32_t *seen = job->seen + (int64_t)thread * b->columns;
    double *sum = job->sum + (int64_t)thread * b->columns;
    for (int32_t i = (int32_t)task * PRODUCT_ROWS; i < MIN(a->rows, (task + 1) * PRODUCT_ROWS);
         i++) {
        int32_t *index = c->index ? c->index + c->start[i] : NULL, count = 0;
        int32_t last = job->lower ? i : b->columns;
        for (int64_t k = a->start[i]; k < a->start[i + 1]; k++)
            for (int64_t l = b->start[a->index[k]]; l < b->start[a->index[k] + 1]; l++) {
                int32_t j = b->index[l];
                if (j > last)
                    continue;
                if (seen[j] != i + 1) {
                    seen[j] = i + 1;
                    sum[j] = 0;
                    if (index)
                        index[count] = j;
                    count++;
                }
                if (index)
                    sum[j] += a->value[k] * b->value[l];
            }
        if (!index) {
            c->start[i + 1] = count;
            continue;
        }
        abt_sort_indices(count, index);
        for (int32_t k = 0; k < count; k++)
            c->value[c->start[i] + k] = sum[index[k]];
    }
    return ABUT_OK;
}

abut_status abt_sparse_product(abt_pool *pool, const abt_sparse *a, const abt_sparse *b, bool lower,
                               abt_sparse *c)
{
    SCRATCH(scratch, pool->context);
    product_job job = {.a = a, .b = b, .c = c, .lower = lower};
    int64_t room = (int64_t)abt_threads(pool->context) * b->columns;
    int64_t tasks = ((int64_t)a->rows + PRODUCT_ROWS - 1) / PRODUCT_ROWS;
    *c = (abt_sparse){.rows = a->rows, .columns = b->columns};
    NEW_ZERO(pool, c->start, (int64_t)a->rows + 1);
    NEW_ZERO(&scratch, job.seen, room);
    NEW(&scratch, job.sum, room);
    TRY(abt_parallel(pool->context, tasks, product_rows, &job));
    for (int32_t i = 0; i < a->rows; i++)
        c->start[i + 1] += c->start[i];
    NEW(pool, c->index, c->start[a->rows]);
    NEW(pool, c->value, c->start[a->rows]);
    ZERO(job.seen, room);
    return abt_parallel(pool->context, tasks, product_rows, &job);
}

abut_status abt_sparse_sum_ranks(abt_pool *pool, abt_comm *comm, const abt_sparse *a,
                                 abt_sparse *sum)
{
    if (!comm) {
        *sum = *a;
        return ABUT_OK;
    }
    SCRATCH(scratch, pool->context);
    abt_entry *mine;
    NEW(&scratch, mine, a->start[a->rows]);
    for (int32_t i = 0; i < a->rows; i++)
        for (int64_t k = a->start[i]; k < a->start[i + 1]; k++)
            mine[k] = (abt_entry){i, a->index[k], a->value[k]};
    void *all;
    int64_t total;
    TRY(abt_gather(comm, sizeof *mine, a->start[a->rows], mine, &scratch, &total, &all));
    return abt_sparse_from_entries(pool, a->rows, a->columns, total, all, sum);
}

typedef struct {
    const abt_sparse *a;
    const double *x;
    double *y;
} multiply_job;

static void multiply_rows(void *data, int64_t begin, int64_t end)
{
    const multiply_job *job = data;
    const abt_sparse a = *job->a;
    const double *x = job->x;
    for (int64_t i = begin; i < end; i++) {
        double even = 0, odd = 0;
        int64_t k = a.start[i];
        for (; k + 1 < a.start[i + 1]; k += 2) {
            even += a.value[k] * x[a.index[k]];
            odd += a.value[k + 1] * x[a.index[k + 1]];
        }
        if (k < a.start[i + 1])
            even += a.value[k] * x[a.index[k]];
        job->y[i] = even + odd;
    }
}

void abt_sparse_multiply(const abut_context *context, const abt_sparse *a, const double *x,
                         double *y)
{
    int64_t ranges = (a->start[a->rows] + a->rows) / 32768 + 1;
    abt_for(context, a->rows, a->rows / ranges + 1, multiply_rows, &(multiply_job){a, x, y});
}

int64_t abt_sparse_find(const abt_sparse *a, int32_t row, int32_t column)
{
    int64_t low = a->start[row], high = a->start[row + 1];
    while (low < high) {
        int64_t middle = low + (high - low) / 2;
        if (a->index[middle] < column)
            low = middle + 1;
        else
            high = middle;
    }
    return low < a->start[row + 1] && a->index[low] == column ? low : -1;
}

double abt_sparse_entry(const abt_sparse *a, int32_t row, int32_t column)
{
    int64_t at = abt_sparse_find(a, row, column);
    return at < 0 ? 0 : a->value[at];
}

void abt_sparse_multiply_strided(const abt_sparse *a, const double *x, int64_t stride, double *y)
{
    for (int32_t j = 0; j < a->rows; j++) {
        double sum = 0;
        for (int64_t k = a->start[j]; k < a->start[j + 1]; k++)
            sum += a->value[k] * x[a->index[k] * stride];
        y[j] = sum;
    }
}
