/* The factorisation of one front. */
#include "linalg/front.h"

#include "core/parallel.h"

enum {
    SMALL_ORDER = 240, /* such a front fits the second-level cache, and is too quick to share out */
    PANEL = 96,        /* the pivots between two meetings of the threads */
    HUGE_ORDER = 960,  /* from here on there are tasks enough of that many rows */
    SPAN = 192         /* the columns of a window of the update, which then stays in that cache */
};

typedef struct {
    const abt_kernels *kernels;
    const abt_front *f;
    int32_t count;
    const abt_addend *addends;
    int32_t left; /* the panel's first column */
} front_job;

static int32_t order_of(const abt_front *f)
{
    return abt_padded(f->p) + abt_padded(f->u);
}

/* The rows of a task: whole tiles, and whole groups of every kernel set. More of them make better
 * use of what is fetched, and fewer share out more evenly. */
static int32_t band_of(const abt_front *f)
{
    return order_of(f) < HUGE_ORDER ? PANEL / 2 : PANEL;
}

static int32_t count_bands(const abt_front *f, int32_t rows)
{
    return (rows + band_of(f) - 1) / band_of(f);
}

/* How many of an addend's rows go before this row of the front. */
static int32_t rows_before(const abt_addend *a, int32_t row)
{
    int32_t low = 0;
    if (a->size == 0 || row <= a->to[0])
        return 0;
    if (row > a->to[a->size - 1])
        return a->size;
    for (int32_t n = a->size; n > 1; n -= n / 2)
        low += a->to[low + n / 2] < row ? n / 2 : 0;
    return low + 1;
}

/* Adds what the addends have in a window of the front. */
static void add_all(const front_job *job, abt_window w)
{
    for (const abt_addend *a = job->addends; a < job->addends + job->count; a++) {
        int32_t top = rows_before(a, w.top), bottom = rows_before(a, w.bottom);
        if (top < bottom)
            job->kernels->extend_add(
                job->f, a,
                (abt_window){top, bottom, rows_before(a, w.left), rows_before(a, w.right)});
    }
}

static void assemble_rows(void *data, int64_t begin, int64_t end)
{
    const front_job *job = data;
    const abt_front *f = job->f;
    int32_t top = (int32_t)begin, bottom = (int32_t)end;
    int32_t turn = MAX(top, MIN(bottom, abt_padded(f->p)));
    if (top < turn)
        ZERO(abt_front_row(f, top), abt_triangle_size(turn) - abt_triangle_size(top));
    if (turn < bottom)
        ZERO(abt_front_row(f, turn), (int64_t)(bottom - turn) * f->p);
    add_all(job, (abt_window){top, bottom, 0, f->p});
}

void abt_front_assemble(const abt_engine *e, const abt_front *f, int32_t count,
                        const abt_addend *addends)
{
    front_job job = {e->kernels, f, count, addends, 0};
    if (order_of(f) <= SMALL_ORDER)
        assemble_rows(&job, 0, order_of(f));
    else if (f->p > 0)
        abt_for(e->context, order_of(f), band_of(f), assemble_rows, &job);
}

static void factor_diagonal(const front_job *job, int32_t left)
{
    int32_t right = MIN(job->f->p, left + PANEL);
    job->kernels->eliminate(job->f, (abt_window){left, abt_padded(right), left, right});
}

/* One band of a panel, below its diagonal block. The first task takes all the rows of the next
 * diagonal block and factorises that too, so that no thread waits for it. */
static void eliminate_band(void *data, int64_t task, int64_t end)
{
    (void)end;
    const front_job *job = data;
    int32_t right = MIN(job->f->p, job->left + PANEL), first = abt_padded(right),
            band = band_of(job->f);
    int32_t top = task == 0 ? first : first + PANEL + (int32_t)(task - 1) * band;
    int32_t bottom = MIN(order_of(job->f), first + PANEL + (int32_t)task * band);
    job->kernels->eliminate(job->f, (abt_window){top, bottom, job->left, right});
    if (task == 0 && right < job->f->p)
        factor_diagonal(job, right);
}

/* Left-looking, a panel at a time. */
void abt_front_eliminate(const abt_engine *e, const abt_front *f)
{
    ZERO(f->reciprocal + f->p, abt_padded(f->p) - f->p);
    if (order_of(f) <= SMALL_ORDER) {
        e->kernels->eliminate(f, (abt_window){0, order_of(f), 0, f->p});
        return;
    }
    front_job job = {.kernels = e->kernels, .f = f};
    factor_diagonal(&job, 0);
    for (; job.left < f->p; job.left += PANEL) {
        int32_t rest = order_of(f) - abt_padded(MIN(f->p, job.left + PANEL)) - PANEL;
        abt_for(e->context, 1 + count_bands(f, MAX(0, rest)), 1, eliminate_band, &job);
    }
}

/* The addends follow the product into a window while that is still in cache. */
static void update_window(const front_job *job, abt_window w)
{
    int32_t shift = abt_padded(job->f->p);
    job->kernels->update(job->f, w);
    add_all(job, (abt_window){shift + w.top, shift + w.bottom, shift + w.left, shift + w.right});
}

/* Tasks count from the bottom, so that the longest start first. */
static void update_band(void *data, int64_t task, int64_t end)
{
    (void)end;
    const front_job *job = data;
    int32_t band = band_of(job->f), top = ((job->f->u - 1) / band - (int32_t)task) * band;
    int32_t bottom = MIN(abt_padded(job->f->u), top + band);
    for (int32_t left = 0; left < bottom; left += SPAN)
        update_window(job, (abt_window){top, bottom, left, MIN(bottom, left + SPAN)});
}

void abt_front_update(const abt_engine *e, const abt_front *f, int32_t count,
                      const abt_addend *addends)
{
    front_job job = {e->kernels, f, count, addends, 0};
    if (order_of(f) <= SMALL_ORDER)
        update_window(&job, (abt_window){0, abt_padded(f->u), 0, abt_padded(f->u)});
    else
        abt_for(e->context, count_bands(f, f->u), 1, update_band, &job);
}
