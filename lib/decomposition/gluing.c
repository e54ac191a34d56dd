#include "decomposition/gluing.h"

#include <math.h>

#include "core/parallel.h"

enum {
    GRAIN = 2048,
    AHEAD = 24 /* copies: they lie all over the torn vector */
};

/* g->other = the sums of weight * w over the copies on lower ranks; of weight^2 if w is NULL. */
static abut_status sum_lower_ranks(const abt_gluing *g, const double *w)
{
    const abt_tearing *t = g->tearing;
    for (int64_t k = 0; k < abt_shared_count(&t->sharing); k++)
        for (int32_t c = 0, i = t->sharing.items[k]; c < t->b; c++) {
            double sum = 0;
            for (int32_t l = t->first[i]; l < t->first[i + 1]; l++)
                sum += t->weight[t->copies[l].offset + c] *
                       (w ? w : t->weight)[t->copies[l].offset + c];
            g->passed[i * t->b + c] = sum;
            g->other[i * t->b + c] = 0;
        }
    return abt_share(&t->sharing, ABT_SHARE_BELOW, t->b, g->passed, g->other);
}

static abut_status glue_copies(abt_pool *pool, abt_gluing *g, bool glue, const uint8_t *continuous)
{
    const abt_tearing *t = g->tearing;
    NEW(pool, g->glue, (int64_t)t->first[t->nodes] * t->b);
    NEW(pool, g->passed, t->n);
    NEW_ZERO(pool, g->other, t->n);
    TRY(sum_lower_ranks(g, NULL));
    for (int32_t i = 0; i < t->nodes; i++)
        for (int c = 0; c < t->b; c++) {
            double earlier = g->other[i * t->b + c]; /* the sum of squared weights */
            bool wanted = glue && !(continuous && continuous[i * t->b + c]);
            for (int32_t k = t->first[i]; k < t->first[i + 1]; k++) {
                double a = t->weight[t->copies[k].offset + c], all = earlier + a * a;
                g->glue[k * t->b + c] =
                    wanted && a > 0 && earlier > 0
                        ? (struct abt_glue){g->glued++, a, a / sqrt(earlier * all),
                                            sqrt(earlier / all)}
                        : (struct abt_glue){-1, a, 0, 0};
                earlier = all;
            }
        }
    return ABUT_OK;
}

/* The same rows, with their columns numbered over the interface. */
static abut_status supply_rows(abt_pool *pool, const abt_sparse *c, abt_gluing *g)
{
    const abt_tearing *t = g->tearing;
    g->rows = *c;
    g->rows.columns = t->n;
    NEW(pool, g->rows.index, c->start[c->rows]);
    for (int64_t k = 0; k < c->start[c->rows]; k++)
        g->rows.index[k] = t->place[c->index[k] / t->b] * t->b + c->index[k] % t->b;
    g->size = g->glued + c->rows;
    return abt_sparse_transpose(pool, &g->rows, &g->columns);
}

abut_status abt_gluing_create(abt_pool *pool, const abt_tearing *tearing,
                              const abt_scaled_rows *rows, bool glue, const uint8_t *continuous,
                              abt_gluing *g)
{
    *g = (abt_gluing){.tearing = tearing};
    TRY(glue_copies(pool, g, glue, continuous));
    return supply_rows(pool, &rows->c, g);
}

typedef struct {
    const abt_gluing *gluing;
    const double *from;
    double *to;
} glue_job;

ABT_INLINE void compare_copies(int b, const glue_job *job, int64_t begin, int64_t end)
{
    const abt_gluing *g = job->gluing;
    const abt_tearing *t = g->tearing;
    int32_t last = t->first[t->nodes] - AHEAD;
    for (int64_t i = begin; i < end; i++)
        for (int c = 0; c < b; c++) {
            double sum = 0, lower = t->sharing.comm ? g->other[i * b + c] : 0;
            for (int32_t k = t->first[i]; k < t->first[i + 1]; k++) {
                const struct abt_glue *glue = &g->glue[k * b + c];
                if (c == 0 && k < last)
                    __builtin_prefetch(job->from + t->copies[k + AHEAD].offset);
                double w = job->from[t->copies[k].offset + c];
                if (glue->row >= 0)
                    job->to[glue->row] = glue->before * (lower + sum) - glue->own * w;
                sum += glue->weight * w;
            }
            t->mean[i * b + c] = sum;
        }
}

static void compare_range(void *data, int64_t begin, int64_t end)
{
    const glue_job *job = data;
    WITH_BLOCK_SIZE(job->gluing->tearing->b, compare_copies, job, begin, end);
}

abut_status abt_gluing_apply(const abt_gluing *g, const double *w, double *y)
{
    const abt_tearing *t = g->tearing;
    TRY(sum_lower_ranks(g, w));
    abt_for(t->context, t->nodes, GRAIN, compare_range, &(glue_job){g, w, y});
    TRY(abt_share(&t->sharing, ABT_SHARE_SUM, t->b, t->mean, t->mean));
    abt_sparse_multiply(t->context, &g->rows, t->mean, y + g->glued);
    return ABUT_OK;
}

/* t->mean holds the force on the mean, from the supplied rows and from higher ranks' copies. */
ABT_INLINE void load_copies(int b, const glue_job *job, int64_t begin, int64_t end)
{
    const abt_gluing *g = job->gluing;
    const abt_tearing *t = g->tearing;
    int32_t last = t->first[t->nodes] - AHEAD;
    for (int64_t i = begin; i < end; i++)
        for (int c = 0; c < b; c++) {
            double force = t->mean[i * b + c];
            for (int32_t k = t->first[i + 1] - 1; k >= t->first[i]; k--) {
                const struct abt_glue *glue = &g->glue[k * b + c];
                if (c == 0 && k < last)
                    __builtin_prefetch(job->to + t->copies[k + AHEAD].offset, 1);
                double y = glue->row >= 0 ? job->from[glue->row] : 0;
                job->to[t->copies[k].offset + c] = glue->weight * force - glue->own * y;
                force += glue->before * y;
            }
        }
}

static void load_range(void *data, int64_t begin, int64_t end)
{
    const glue_job *job = data;
    WITH_BLOCK_SIZE(job->gluing->tearing->b, load_copies, job, begin, end);
}

abut_status abt_gluing_spread(const abt_gluing *g, const double *y, double *w)
{
    const abt_tearing *t = g->tearing;
    abt_sparse_multiply(t->context, &g->columns, y + g->glued, t->mean);
    TRY(abt_share(&t->sharing, ABT_SHARE_SUM, t->b, t->mean, t->mean));
    for (int64_t k = 0; k < abt_shared_count(&t->sharing); k++)
        for (int32_t c = 0, i = t->sharing.items[k]; c < t->b; c++) {
            g->passed[i * t->b + c] = 0;
            for (int32_t l = t->first[i] * t->b + c; l < t->first[i + 1] * t->b; l += t->b)
                g->passed[i * t->b + c] +=
                    g->glue[l].row >= 0 ? g->glue[l].before * y[g->glue[l].row] : 0;
        }
    TRY(abt_share(&t->sharing, ABT_SHARE_ABOVE, t->b, g->passed, t->mean));
    for (int32_t k = 0; k < t->loose_count; k++)
        ZERO(w + t->loose[k], t->b);
    abt_for(t->context, t->nodes, GRAIN, load_range, &(glue_job){g, y, w});
    return ABUT_OK;
}
