#include "coarse/coarse.h"

#include "core/parallel.h"
#include "core/sets.h"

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
    abt_analysis *analysis;
    TRY(abt_analyse(&job->pools[thread], &blocks, NULL, NULL, &analysis));
    return abt_sparse_inverse_create(&job->pools[thread], &blocks, analysis, &rule, &part->inverse);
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
    abut_status status = abt_parallel(c->context, c->count, factor_part, &job);
    for (int k = 0; k < threads; k++)
        abt_pool_adopt(pool, &job.pools[k]);
    for (int32_t p = 0; p < c->count; c->motion_count += c->parts[p++].inverse.modes.nullity)
        c->parts[p].first_motion = c->motion_count;
    return status;
}

static abut_status solve_part(void *data, int64_t p, int thread)
{
    (void)thread;
    const abt_coarse *c = data;
    abt_sparse_solve(&c->parts[p].inverse, c->x + c->parts[p].first);
    return ABUT_OK;
}

abut_status abt_coarse_solve(const abt_coarse *c, double *x)
{
    for (int32_t i = 0; i < c->size; i++)
        c->x[c->place[i]] = x[i];
    TRY(abt_parallel(c->context, c->count, solve_part, (void *)c));
    for (int32_t i = 0; i < c->size; i++)
        x[i] = c->x[c->place[i]];
    return ABUT_OK;
}
