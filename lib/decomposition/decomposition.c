#include "decomposition/decomposition.h"

#include "core/sorting.h"

static abut_status take_parts(abt_pool *pool, const abut_mesh *mesh, const int64_t *parts,
                              abt_partition *partition)
{
    SCRATCH(scratch, pool->context);
    int64_t *used, count = 0;
    int32_t *label;
    NEW(&scratch, used, mesh->cells.count);
    NEW(&scratch, label, mesh->cells.count);
    for (int32_t i = 0; i < mesh->cells.count; i++) {
        if (parts[i] < 0)
            return FAIL(pool->context, ABUT_ERROR_ARGUMENT,
                        "cell %d has the negative part %" PRId64, i, parts[i]);
        if (i == 0 || parts[i] != parts[i - 1])
            used[count++] = parts[i];
    }
    TRY(abt_sort_distinct(pool->context, &count, used));
    for (int32_t i = 0; i < mesh->cells.count; i++)
        label[i] = i > 0 && parts[i] == parts[i - 1]
                       ? label[i - 1]
                       : (int32_t)abt_find_sorted(count, used, parts[i]);
    return abt_partition_from_labels(pool, mesh->cells.count, label, (int32_t)count, partition);
}

abut_status abt_decomposition_new(abut_problem *problem, const int64_t *parts,
                                  const abt_cut_rule *rule, abut_decomposition **decomposition)
{
    abut_context *context = problem->context;
    if (parts && !problem->mesh)
        return FAIL(context, ABUT_ERROR_ARGUMENT,
                    "parts label the cells of a mesh; this problem has its own subdomains");
    SCRATCH(pool, context);
    abut_decomposition *d;
    NEW(&pool, d, 1);
    *d = (abut_decomposition){.references = 1,
                              .partition = {.count = problem->subdomain_count},
                              .materials = problem->version.materials,
                              .subdomains = context->options.subdomains,
                              .rule = context->options.partition};
    if (parts)
        TRY(take_parts(&pool, problem->mesh, parts, &d->partition));
    else if (problem->mesh)
        TRY(abt_partition_mesh(&pool, problem, rule, &d->partition, &d->flat));
    d->problem = abt_problem_retain(problem);
    abt_pool_adopt(&d->pool, &pool);
    *decomposition = d;
    return ABUT_OK;
}

abut_decomposition *abt_decomposition_retain(abut_decomposition *decomposition)
{
    decomposition->references++;
    return decomposition;
}

void abut_decomposition_destroy(abut_decomposition *decomposition)
{
    if (!decomposition || --decomposition->references > 0)
        return;
    abut_problem *problem = decomposition->problem;
    abt_pool_clear(&decomposition->pool);
    abut_problem_destroy(problem);
}

bool abt_decomposition_is_current(const abut_decomposition *d)
{
    const abt_options *options = &d->problem->context->options;
    return !d->problem->mesh ||
           (d->materials == d->problem->version.materials && d->subdomains == options->subdomains &&
            d->rule == options->partition);
}

abut_status abut_decomposition_get_parts(const abut_decomposition *decomposition, int64_t *count,
                                         int64_t *parts)
{
    NEED_HANDLE(decomposition);
    const abt_partition *p = &decomposition->partition;
    if (parts && !p->cells)
        return FAIL(decomposition->pool.context, ABUT_ERROR_ARGUMENT,
                    "a problem given by subdomains has no cells to label");
    if (count)
        *count = p->count;
    for (int32_t s = 0; parts && s < p->count; s++)
        for (int32_t k = p->start[s]; k < p->start[s + 1]; k++)
            parts[p->cells[k]] = s;
    return ABUT_OK;
}
