#include "coarse/coarse.h"

#include "core/parallel.h"
#include "core/sets.h"

/* A Rayleigh quotient below this is rounding. */
static const double usual_noise = 1e-14;

static abut_status find_parts(abt_pool *pool, const abt_sparse *a, abt_coarse *c)
{
    NEW(pool, c->part_of, c->size);
    NEW(pool, c->place, c->size);
    NEW(pool, c->unknown, c->size);
    for (int32_t i = 0; i < c->size; i++) {
        c->part_of[i] = i;
        for (int64_t k = a->start[i]; k < a->start[i + 1]; k++)
            abt_join(c->part_of, i, a->index[k]);
    }
    c->count = abt_number_sets(c->size, c->part_of);
    NEW_ZERO(pool, c->parts, c->count);
    for (int32_t i = 0; i < c->size; i++)
        c->place[i] = c->parts[c->part_of[i]].size++;
    for (int32_t p = 1; p < c->count; p++)
        c->parts[p].first = c->parts[p - 1].first + c->parts[p - 1].size;
    for (int32_t i = 0; i < c->size; i++)
        c->unknown[c->place[i] += c->parts[c->part_of[i]].first] = i;
    return ABUT_OK;
}

typedef struct {
    abt_task task;
    void *data;
    int32_t apart;
} most_parts;

static abut_status unless_apart(void *data, int64_t p, int thread)
{
    const most_parts *job = data;
    return p == job->apart ? ABUT_OK : job->task(job->data, p, thread);
}

/* The parts share the threads, but one with most of the unknowns takes them all in its turn. */
static abut_status each_part(const abt_coarse *c, abt_task task, void *data)
{
    most_parts job = {task, data, -1};
    for (int32_t p = 0; p < c->count; p++)
        job.apart = 3 * (int64_t)c->parts[p].size > 2 * (int64_t)c->size ? p : job.apart;
    if (job.apart >= 0)
        TRY(task(data, job.apart, 0));
    return c->count > 1 ? abt_parallel(c->context, c->count, unless_apart, &job) : ABUT_OK;
}

typedef struct {
    const abt_coarse *coarse;
    const abt_sparse *matrix;
    const abt_coarse_rule *rule;
    abt_pool *pools;
} factor_job;

static abut_status factor_part(void *data, int64_t p, int thread)
{
    const factor_job *job = data;
    const abt_sparse *a = job->matrix;
    abt_coarse_part *part = &job->coarse->parts[p];
    const int32_t *unknown = job->coarse->unknown + part->first;
    SCRATCH(scratch, job->coarse->context);
    abt_sparse own;
    int64_t entries = 0;
    for (int32_t i = 0; i < part->size; i++)
        entries += a->start[unknown[i] + 1] - a->start[unknown[i]];
    TRY(abt_sparse_create(&scratch, part->size, part->size, entries, &own));
    entries = 0;
    for (int32_t i = 0; i < part->size; own.start[++i] = entries)
        for (int64_t k = a->start[unknown[i]]; k < a->start[unknown[i] + 1]; k++) {
            own.index[entries] = job->coarse->place[a->index[k]] - part->first;
            own.value[entries++] = a->value[k];
        }
    uint8_t *held;
    NEW(&scratch, held, part->size);
    for (int32_t i = 0; i < part->size; i++)
        held[i] = job->rule->held && job->rule->held[unknown[i]];
    abt_inverse_rule rule = {.held = held,
                             .scaled = true,
                             .noise = job->rule->noise ? job->rule->noise[unknown[0]] : usual_noise,
                             .pivot = job->rule->pivot};
    abt_blocks blocks = abt_blocks_of(&own);
    TRY(abt_analyse(&job->pools[thread], &blocks, NULL, NULL, &part->analysis));
    return abt_sparse_inverse_create(&job->pools[thread], &blocks, part->analysis, &rule,
                                     &part->inverse);
}

abut_status abt_coarse_create(abt_pool *pool, const abt_sparse *matrix, const abt_coarse_rule *rule,
                              abt_coarse *c)
{
    SCRATCH(scratch, pool->context);
    *c = (abt_coarse){.context = pool->context, .size = matrix->rows};
    factor_job job = {.coarse = c, .matrix = matrix, .rule = rule};
    int threads = abt_threads(c->context);
    NEW(&scratch, job.pools, threads);
    NEW(pool, c->x, c->size);
    TRY(find_parts(pool, matrix, c));
    for (int k = 0; k < threads; k++)
        job.pools[k] = (abt_pool){.context = c->context};
    abut_status status = each_part(c, factor_part, &job);
    for (int k = 0; k < threads; k++)
        abt_pool_adopt(pool, &job.pools[k]);
    for (int32_t p = 0; p < c->count; c->motion_count += c->parts[p++].inverse.modes.nullity)
        c->parts[p].first_motion = c->motion_count;
    return status;
}

abut_status abt_coarse_analyse(abt_pool *pool, const abt_blocks *pattern, abt_coarse *c)
{
    *c = (abt_coarse){.context = pool->context, .size = pattern->nodes, .count = 1};
    NEW_ZERO(pool, c->parts, 1);
    c->parts->size = c->size;
    TRY(abt_analyse(pool, pattern, NULL, NULL, &c->parts->analysis));
    return abt_cholesky_create(pool, c->parts->analysis, &c->parts->inverse.factor);
}

abut_status abt_coarse_factor(const abt_coarse *c, const abt_blocks *matrix, const uint8_t *held,
                              double pivot)
{
    return abt_cholesky_factor(c->parts->inverse.factor, matrix, held, pivot, NULL);
}

int32_t abt_coarse_skipped(const abt_coarse *c, const int32_t **unknowns)
{
    return abt_cholesky_skipped(c->parts->inverse.factor, unknowns);
}

abut_status abt_coarse_kernel(abt_pool *pool, const abt_coarse *c, const abt_blocks *matrix,
                              int *count, double **basis)
{
    abt_sparse_inverse inverse;
    abt_inverse_rule rule = {.scaled = true, .noise = usual_noise};
    TRY(abt_sparse_inverse_create(pool, matrix, c->parts->analysis, &rule, &inverse));
    *count = inverse.modes.nullity;
    *basis = inverse.modes.modes;
    return ABUT_OK;
}

static abut_status solve_part(void *data, int64_t p, int thread)
{
    (void)thread;
    const abt_coarse *c = data;
    abt_sparse_solve(&c->parts[p].inverse, c->x + c->parts[p].first);
    return ABUT_OK;
}

void abt_coarse_solve(const abt_coarse *c, double *x)
{
    if (!c->place) {
        abt_sparse_solve(&c->parts->inverse, x);
        return;
    }
    for (int32_t i = 0; i < c->size; i++)
        c->x[c->place[i]] = x[i];
    (void)each_part(c, solve_part, (void *)c); /* which cannot fail */
    for (int32_t i = 0; i < c->size; i++)
        x[i] = c->x[c->place[i]];
}
