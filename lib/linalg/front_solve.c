/* Solves with one front. A product is shared out by its results, each of which is one whole sum, so
 * the shares may follow the thread count. */
#include "core/parallel.h"
#include "linalg/front.h"

enum {
    BLOCK = 256,           /* the columns whose spread sums fit the first-level cache */
    LEAST_SHARE = 1 << 15, /* entries: reading them takes as long as waking a thread */
    ROW_GROUP = 24         /* whole tiles, and whole groups of every kernel set */
};

typedef struct {
    const abt_kernels *kernels;
    const abt_front *f;
    abt_window w;
    double *x;
} product_job;

/* The window begins at column 0. */
static void subtract_rows(void *data, int64_t begin, int64_t end)
{
    const product_job *job = data;
    for (int32_t i = job->w.top + (int32_t)begin; i < job->w.top + end; i += 8)
        job->kernels->subtract(8, job->w.right, abt_front_row(job->f, i), job->x, job->x + i);
}

static void subtract_columns(void *data, int64_t begin, int64_t end)
{
    const product_job *job = data;
    _Alignas(64) double work[8 * BLOCK];
    for (abt_window w = job->w; begin < end; begin += BLOCK) {
        w.left = job->w.left + (int32_t)begin;
        w.right = job->w.left + (int32_t)MIN(end, begin + BLOCK);
        job->kernels->subtract_window(job->f, w, job->x, work);
    }
}

/* Runs `body` on `count` rows or columns of the window. */
static inline void share_out(const abt_engine *e, product_job *job, int32_t count, abt_range body)
{
    int64_t shares = (int64_t)(job->w.bottom - job->w.top) * (job->w.right - job->w.left);
    if (shares == 0)
        return;
    shares /= LEAST_SHARE;
    if (shares < 2) {
        body(job, 0, count);
        return;
    }
    shares = MIN(shares, abt_team(e->context));
    abt_for(e->context, count, abt_padded((int32_t)((count + shares - 1) / shares)), body, job);
}

static void subtract(const abt_engine *e, const abt_front *f, abt_window w, double *x)
{
    share_out(e, &(product_job){e->kernels, f, w, x}, w.bottom - w.top, subtract_rows);
}

static void subtract_transposed(const abt_engine *e, const abt_front *f, abt_window w, double *x)
{
    share_out(e, &(product_job){e->kernels, f, w, x}, w.right - w.left, subtract_columns);
}

static void forward_by_blocks(const abt_engine *e, const abt_front *f, double *x)
{
    int32_t top = abt_padded(f->p);
    for (int32_t first = 0; first < top; first += BLOCK) {
        int32_t last = MIN(top, first + BLOCK);
        subtract(e, f, (abt_window){first, last, 0, first}, x);
        e->kernels->forward(first, last, f->pivots, x);
    }
    subtract(e, f, (abt_window){top, top + abt_padded(f->u), 0, f->p}, x);
}

static void backward_by_blocks(const abt_engine *e, const abt_front *f, double *x, double *work)
{
    int32_t top = abt_padded(f->p);
    subtract_transposed(e, f, (abt_window){top, top + abt_padded(f->u), 0, f->p}, x);
    for (int32_t last = top, first; last > 0; last = first) {
        first = (last - 1) / BLOCK * BLOCK;
        e->kernels->backward(first, last, f->pivots, x, work);
        subtract_transposed(e, f, (abt_window){first, last, 0, first}, x);
    }
}

/* Most fronts are so small that only the fewest calls will do. */
static bool is_large(const abt_front *f)
{
    return f->p > BLOCK || (int64_t)f->p * f->u >= 2 * LEAST_SHARE;
}

void abt_front_forward(const abt_engine *e, const abt_front *f, double *x)
{
    if (is_large(f)) {
        forward_by_blocks(e, f, x);
    } else {
        e->kernels->forward(0, f->p, f->pivots, x);
        e->kernels->subtract(f->u, f->p, f->below, x, x + abt_padded(f->p));
    }
    for (int32_t j = f->p - f->negative; j < f->p; j++)
        x[j] = -x[j];
}

void abt_front_backward(const abt_engine *e, const abt_front *f, double *x)
{
    _Alignas(64) double work[8 * BLOCK];
    if (is_large(f)) {
        backward_by_blocks(e, f, x, work);
    } else {
        e->kernels->subtract_transposed(f->u, f->p, f->below, x + abt_padded(f->p), x, work);
        e->kernels->backward(0, f->p, f->pivots, x, work);
    }
}

typedef struct {
    const abt_kernels *kernels;
    int32_t p;
    const double *pivots;
    double *rows;
} rows_job;

static void solve_some_rows(void *data, int64_t begin, int64_t end)
{
    const rows_job *job = data;
    job->kernels->solve_rows((int32_t)(end - begin), job->p, job->pivots,
                             job->rows + abt_in_rectangle(abt_padded(job->p), begin, 0));
}

void abt_solve_rows(const abt_engine *e, int32_t u, int32_t p, const double *pivots, double *rows)
{
    int64_t groups = 1 + LEAST_SHARE / (abt_triangle_size(p) + 1);
    abt_for(e->context, u, groups * ROW_GROUP, solve_some_rows,
            &(rows_job){e->kernels, p, pivots, rows});
}
