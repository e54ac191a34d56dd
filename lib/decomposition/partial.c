#include "decomposition/partial.h"

#include "core/parallel.h"

typedef struct {
    abt_partial *partial;
    const abt_primal *primal;
    abt_pool *pools; /* of each subdomain */
} setup_job;

static abut_status condense(void *data, int32_t index, const abt_subdomain *s, double *work)
{
    const setup_job *job = data;
    abut_context *context = job->partial->tearing->context;
    abut_status status = abt_condensed_create(&job->pools[index], s, &job->primal->local[index],
                                              work, &job->partial->locals[index]);
    if (status == ABUT_ERROR_DATA)
        return FAIL(context, status,
                    "subdomain %d is too ill-conditioned for its primal constraints; "
                    "method=feti needs none",
                    index);
    return status;
}

/* This rank's share of the lower triangle. */
static abut_status assemble(abt_pool *pool, const abt_partial *p, int32_t size, abt_sparse *matrix)
{
    abt_summand *elements;
    NEW(pool, elements, p->tearing->count);
    for (int32_t s = 0; s < p->tearing->count; s++) {
        const abt_condensed *l = &p->locals[s];
        elements[s] = (abt_summand){l->count, l->number, l->scale, l->t};
    }
    return abt_sparse_assemble(pool, size, p->tearing->count, elements, matrix);
}

abut_status abt_partial_create(abt_pool *pool, const abt_topology *topology, const uint8_t *fixed,
                               abt_partial *p)
{
    SCRATCH(scratch, pool->context);
    const abt_tearing *t = p->tearing = topology->tearing;
    abt_primal primal;
    setup_job job = {p, &primal, NULL};
    TRY(abt_primal_create(&scratch, topology, fixed, &primal));
    NEW(pool, p->locals, t->count);
    TRY(abt_tearing_build(t, pool, &job.pools, condense, &job));

    int64_t own = 0, next, total;
    for (int32_t s = 0; s < t->count; s++)
        own += p->locals[s].n_extra;
    TRY(abt_offset(t->sharing.comm, own, &next, &total));
    for (abt_condensed *l = p->locals; l < p->locals + t->count; l++)
        for (int j = l->count - l->n_extra; j < l->count; j++)
            l->number[j] = primal.count + (int32_t)next++;
    abt_sparse mine, matrix;
    TRY(assemble(&scratch, p, primal.count + (int32_t)total, &mine));
    TRY(abt_sparse_sum_ranks(&scratch, t->sharing.comm, &mine, &matrix));
    NEW(pool, p->z, matrix.rows);
    abut_status status = abt_coarse_create(pool, &matrix, &(abt_coarse_rule){0}, &p->coarse);
    if (status == ABUT_ERROR_DATA)
        return FAIL(t->context, status, "the coarse problem: %s", t->context->message);
    return status;
}

/* From the subdomains' forces to the primal unknowns that balance them. */
static abut_status balance(const abt_partial *p)
{
    ZERO(p->z, p->coarse.size);
    for (const abt_condensed *l = p->locals; l < p->locals + p->tearing->count; l++)
        for (int j = 0; j < l->count; j++)
            if (l->number[j] >= 0)
                p->z[l->number[j]] += l->scale[j] * (l->force[j] + l->load_part[j]);
    abt_sum(p->tearing->sharing.comm, p->coarse.size, p->z);
    TRY(abt_comm_status(p->tearing->sharing.comm));
    abt_coarse_solve(&p->coarse, p->z);
    return ABUT_OK;
}

static void take_primal(const abt_partial *p, const abt_condensed *l)
{
    for (int j = 0; j < l->count; j++)
        l->z[j] = l->number[j] >= 0 ? l->scale[j] * p->z[l->number[j]] : 0;
}

typedef struct {
    const abt_partial *partial;
    double *w;
} solve_job;

static abut_status begin_solve(void *data, int32_t index, const abt_subdomain *s, double *work)
{
    const solve_job *job = data;
    abt_condensed_begin(&job->partial->locals[index], s, job->w + s->offset, work);
    return ABUT_OK;
}

static abut_status end_solve(void *data, int32_t index, const abt_subdomain *s, double *work)
{
    const solve_job *job = data;
    take_primal(job->partial, &job->partial->locals[index]);
    abt_condensed_end(&job->partial->locals[index], s, job->w + s->offset, work);
    return ABUT_OK;
}

abut_status abt_partial_solve(const abt_partial *p, double *w)
{
    TRY(abt_tearing_each(p->tearing, begin_solve, &(solve_job){p, w}));
    TRY(balance(p));
    return abt_tearing_each(p->tearing, end_solve, &(solve_job){p, w});
}

/* The row of a fixed unknown is a single 1, so with no load only T is needed. */
static void begin_reaction(void *data, int64_t begin, int64_t end)
{
    const solve_job *job = data;
    for (int64_t s = begin; s < end; s++) {
        const abt_condensed *l = &job->partial->locals[s];
        const double *w = job->w + job->partial->tearing->subdomains[s].offset;
        for (int j = 0; j < l->count; j++)
            l->z[j] = l->number[j] < 0 ? w[l->c.index[l->c.start[j]]] : 0;
        ZERO(l->force, l->count);
        ZERO(l->load_part, l->count);
        abt_condensed_add_force(l, -1);
    }
}

static void end_reaction(void *data, int64_t begin, int64_t end)
{
    const solve_job *job = data;
    for (int64_t s = begin; s < end; s++) {
        const abt_condensed *l = &job->partial->locals[s];
        const abt_subdomain *subdomain = &job->partial->tearing->subdomains[s];
        double *w = job->w + subdomain->offset;
        take_primal(job->partial, l);
        abt_condensed_add_force(l, -1);
        ZERO(w, subdomain->size);
        for (int j = 0; j < l->count; j++)
            if (l->number[j] < 0)
                w[l->c.index[l->c.start[j]]] = -l->force[j];
    }
}

abut_status abt_partial_react(const abt_partial *p, double *w)
{
    abt_for(p->tearing->context, p->tearing->count, 4, begin_reaction, &(solve_job){p, w});
    TRY(balance(p));
    abt_for(p->tearing->context, p->tearing->count, 4, end_reaction, &(solve_job){p, w});
    return ABUT_OK;
}
