#include "decomposition/tearing.h"

#include <math.h>

#include "core/parallel.h"

void abt_tearing_init(abt_tearing *t, const abt_assembly *assembly)
{
    abut_context *context = assembly->context;
    *t = (abt_tearing){.context = context,
                       .assembly = assembly,
                       .b = assembly->b,
                       .pool = {.context = context},
                       .interface_pool = {.context = context}};
}

void abt_tearing_clear(abt_tearing *t)
{
    for (int32_t s = 0; s < t->count; s++)
        abt_subdomain_clear(&t->subdomains[s]);
    abt_pool_clear(&t->interface_pool);
    abt_pool_clear(&t->pool);
}

/* A node that another rank knows is there for a copy or for a row, so no exchange is needed. */
static void mark_interface(const abt_tearing *t, uint8_t *shared, uint8_t *seen)
{
    const abt_assembly *a = t->assembly;
    for (const abt_part *part = a->parts; part < a->parts + a->part_count; part++)
        for (int32_t i = 0; i < part->piece.k.nodes; i++) {
            shared[part->node[i]] = seen[part->node[i]];
            seen[part->node[i]] = 1;
        }
    for (int64_t k = 0; k < a->c.start[a->c.rows]; k++)
        shared[a->c.index[k] / t->b] = 1;
    for (int64_t k = 0; k < abt_shared_count(&a->sharing); k++)
        shared[a->sharing.items[k]] = 1;
    for (int32_t i = 0; !t->eliminated && i < a->n; i++)
        if (a->supported[i])
            shared[i / t->b] = 1;
}

typedef struct {
    abt_tearing *tearing;
    const uint8_t *shared;
    int32_t dense_limit;
} update_job;

static abut_status update_subdomain(void *data, int64_t s, int thread)
{
    (void)thread;
    const update_job *job = data;
    abt_tearing *t = job->tearing;
    return abt_subdomain_update(&t->subdomains[s], t->assembly, job->shared, t->eliminated,
                                job->dense_limit);
}

static abut_status list_nodes(abt_tearing *t, const uint8_t *shared)
{
    const abt_assembly *a = t->assembly;
    abt_pool *pool = &t->interface_pool;
    t->nodes = 0;
    NEW(pool, t->place, a->nodes);
    for (int32_t i = 0; i < a->nodes; i++) {
        t->place[i] = shared[i] ? t->nodes : -1;
        t->nodes += shared[i];
    }
    t->n = t->nodes * t->b;
    NEW(pool, t->node, t->nodes);
    NEW(pool, t->mean, t->n);
    for (int32_t i = 0; i < a->nodes; i++)
        if (shared[i])
            t->node[t->place[i]] = i;
    return abt_sharing_renumber(pool, &a->sharing, t->place, &t->sharing);
}

static abut_status weigh_copies(void *data, int32_t index, const abt_subdomain *s, double *work)
{
    (void)index, (void)work;
    const abt_tearing *t = data;
    for (int32_t j = 0; j < s->boundary_count; j++)
        for (int32_t c = 0, i = j * t->b; c < t->b; c++, i++) {
            double diagonal = t->assembly->diagonal[s->part->node[s->boundary[j]] * t->b + c];
            t->weight[s->offset + i] = s->root[i] > 0 ? s->root[i] / sqrt(diagonal) : 0;
        }
    return ABUT_OK;
}

static abut_status list_copies(abt_tearing *t)
{
    abt_pool *pool = &t->interface_pool;
    t->size = 0;
    t->work_size = 0;
    NEW_ZERO(pool, t->first, (int64_t)t->nodes + 2);
    for (abt_subdomain *s = t->subdomains; s < t->subdomains + t->count; s++) {
        s->offset = t->size;
        t->size += s->size;
        t->work_size = MAX(t->work_size, abt_subdomain_work(s));
        for (int32_t j = 0; j < s->boundary_count; j++)
            t->first[t->place[s->part->node[s->boundary[j]]] + 2]++;
    }
    NEW(pool, t->loose, t->first[1]); /* it counted those at place -1 */
    t->first[1] = t->loose_count = 0;
    for (int32_t i = 0; i < t->nodes; i++)
        t->first[i + 2] += t->first[i + 1];
    NEW(pool, t->copies, t->first[t->nodes + 1]);
    NEW(pool, t->weight, t->size);
    for (int32_t index = 0; index < t->count; index++) {
        const abt_subdomain *s = &t->subdomains[index];
        for (int32_t j = 0; j < s->boundary_count; j++) {
            int32_t place = t->place[s->part->node[s->boundary[j]]], at = s->offset + j * t->b;
            if (place >= 0)
                t->copies[t->first[place + 1]++] = (struct abt_copy){index, at};
            else
                t->loose[t->loose_count++] = at;
        }
    }
    return abt_tearing_each(t, weigh_copies, t);
}

abut_status abt_tearing_update(abt_tearing *t, bool eliminate_supports, int32_t dense_limit)
{
    SCRATCH(scratch, t->context);
    const abt_assembly *a = t->assembly;
    uint8_t *shared, *seen;
    if (!t->subdomains) {
        NEW_ZERO(&t->pool, t->subdomains, a->part_count);
        t->count = a->part_count;
    }
    for (int32_t s = 0; s < t->count; s++)
        t->subdomains[s].part = &a->parts[s];
    t->eliminated = eliminate_supports ? a->supported : NULL;

    abt_pool_clear(&t->interface_pool);
    NEW_ZERO(&scratch, shared, a->nodes);
    NEW_ZERO(&scratch, seen, a->nodes);
    mark_interface(t, shared, seen);
    TRY(abt_parallel(t->context, t->count, update_subdomain,
                     &(update_job){t, shared, dense_limit}));
    TRY(list_nodes(t, shared));
    return list_copies(t);
}

typedef struct {
    const abt_tearing *tearing;
    abt_subdomain_task *task;
    void *data;
    double *work; /* for each thread */
} each_job;

static abut_status run_task(void *data, int64_t s, int thread)
{
    const each_job *job = data;
    const abt_tearing *t = job->tearing;
    return job->task(job->data, (int32_t)s, &t->subdomains[s], job->work + thread * t->work_size);
}

abut_status abt_tearing_each(const abt_tearing *t, abt_subdomain_task *task, void *data)
{
    SCRATCH(scratch, t->context);
    each_job job = {t, task, data, NULL};
    NEW(&scratch, job.work, abt_threads(t->context) * t->work_size);
    return abt_parallel(t->context, t->count, run_task, &job);
}

abut_status abt_tearing_build(const abt_tearing *t, abt_pool *pool, abt_pool **pools,
                              abt_subdomain_task *task, void *data)
{
    SCRATCH(scratch, t->context);
    NEW(&scratch, *pools, t->count);
    for (int32_t s = 0; s < t->count; s++)
        (*pools)[s] = (abt_pool){.context = t->context};
    abut_status status = abt_tearing_each(t, task, data);
    for (int32_t s = 0; s < t->count; s++)
        abt_pool_adopt(pool, &(*pools)[s]);
    return status;
}

typedef struct {
    const abt_tearing *tearing;
    abt_local_operator *op;
    double *w;
} vector_job;

static abut_status apply_operator(void *data, int32_t index, const abt_subdomain *s, double *work)
{
    (void)index;
    const vector_job *job = data;
    job->op(s, job->w + s->offset, work);
    return ABUT_OK;
}

abut_status abt_tearing_apply(const abt_tearing *t, abt_local_operator *op, double *w)
{
    return abt_tearing_each(t, apply_operator, &(vector_job){t, op, w});
}

static void take_mean(void *data, int64_t begin, int64_t end)
{
    const vector_job *job = data;
    const abt_tearing *t = job->tearing;
    for (int64_t i = begin; i < end; i++)
        for (int c = 0; c < t->b; c++) {
            double sum = 0;
            for (int32_t k = t->first[i]; k < t->first[i + 1]; k++)
                sum += t->weight[t->copies[k].offset + c] * job->w[t->copies[k].offset + c];
            t->mean[i * t->b + c] = sum;
        }
}

static void spread_mean(void *data, int64_t begin, int64_t end)
{
    const vector_job *job = data;
    const abt_tearing *t = job->tearing;
    for (int64_t i = begin; i < end; i++)
        for (int32_t k = t->first[i]; k < t->first[i + 1]; k++)
            for (int32_t c = 0, at = t->copies[k].offset; c < t->b; c++)
                job->w[at + c] = t->weight[at + c] * t->mean[i * t->b + c];
}

abut_status abt_tearing_average(const abt_tearing *t, double *w)
{
    vector_job job = {t, NULL, w};
    abt_for(t->context, t->nodes, 2048, take_mean, &job);
    TRY(abt_share(&t->sharing, ABT_SHARE_SUM, t->b, t->mean, t->mean));
    abt_for(t->context, t->nodes, 2048, spread_mean, &job);
    return ABUT_OK;
}
