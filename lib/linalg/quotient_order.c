/* The choice of an order for a quotient graph. Minimum fill is quick, and best on small graphs and
 * on chains. Nested dissection wins on large ones, and leaves its smallest parts to minimum fill.
 */
#include <math.h>

#include "linalg/quotient.h"

enum {
    LEAF_VERTICES = 32, /* minimum fill orders a part of this size as well as cuts would */
    /* METIS spends on an edge the time of about ten times as many flops. It may save a third of
     * those, in each of some dozens of factorisations. */
    FLOPS_PER_EDGE = 2000
};

/* An upper bound on the edges, from both ends. */
static double count_edges(const abt_lists *members)
{
    double edges = 0;
    for (int32_t e = 0; e < members->count; e++) {
        double size = (double)(members->start[e + 1] - members->start[e]);
        edges += size * (size - 1);
    }
    return edges;
}

static abut_status expand(abt_pool *pool, const abt_quotient *q, abt_graph *g)
{
    int32_t *seen; /* one more than the last vertex that met it */
    *g = (abt_graph){.count = q->elements.count, .weight = q->weight};
    NEW_ZERO(pool, seen, g->count);
    NEW(pool, g->start, (int64_t)g->count + 1);
    NEW(pool, g->next, (int64_t)count_edges(&q->members));
    int64_t edges = g->start[0] = 0;
    for (int32_t v = 0; v < g->count; g->start[++v] = edges) {
        seen[v] = v + 1;
        for (int64_t k = q->elements.start[v]; k < q->elements.start[v + 1]; k++) {
            int32_t e = q->elements.item[k];
            for (int64_t l = q->members.start[e]; l < q->members.start[e + 1]; l++)
                if (seen[q->members.item[l]] != v + 1)
                    seen[g->next[edges++] = q->members.item[l]] = v + 1;
        }
    }
    return ABUT_OK;
}

/* The leaves go first, and then the separators from the deepest up. */
static abut_status find_stages(abut_context *context, const abt_quotient *q, int32_t *stage)
{
    SCRATCH(scratch, context);
    abt_graph g;
    abt_dissection tree;
    TRY(expand(&scratch, q, &g));
    int64_t leaf = LEAF_VERTICES * q->unknowns.start[g.count] / g.count;
    abt_dissection_rule rule = {.leaf = (int32_t)leaf, .metis = LEAF_VERTICES};
    TRY(abt_dissect(&scratch, &g, &rule, &tree));
    for (int32_t f = 0; f < tree.count; f++) {
        bool separates = f > 0 && tree.depth[f - 1] > tree.depth[f];
        for (int32_t k = tree.first[f]; k < tree.first[f + 1]; k++)
            stage[tree.order[k]] = separates ? INT32_MAX - tree.depth[f] : 0;
    }
    return ABUT_OK;
}

typedef struct {
    abt_pool pool;
    abt_dissection tree;
    double flops;
} candidate;

/* Orders by these stages, and keeps the result if it is the best so far. */
static abut_status try_stages(const abt_quotient *q, const int32_t *stage, candidate *best)
{
    SCRATCH(scratch, best->pool.context);
    int32_t *order;
    abt_dissection tree;
    double flops;
    NEW(&scratch, order, q->elements.count);
    TRY(abt_minimum_fill(scratch.context, q, stage, order));
    TRY(abt_find_supernodes(&scratch, q, order, &tree, &flops));
    if (flops < best->flops) {
        abt_pool_clear(&best->pool);
        abt_pool_adopt(&best->pool, &scratch);
        best->tree = tree;
        best->flops = flops;
    }
    return ABUT_OK;
}

static abut_status find_best(const abt_quotient *q, candidate *best)
{
    SCRATCH(scratch, best->pool.context);
    int32_t count = q->elements.count, *stage;
    TRY(try_stages(q, NULL, best));
    if (count <= LEAF_VERTICES ||
        best->flops <= FLOPS_PER_EDGE * (count + count_edges(&q->members)))
        return ABUT_OK;
    NEW(&scratch, stage, count);
    TRY(find_stages(scratch.context, q, stage));
    TRY(try_stages(q, stage, best));
    for (int32_t v = 0; v < count; v++) /* multisection: fill decides among all the separators */
        stage[v] = stage[v] > 0;
    return try_stages(q, stage, best);
}

abut_status abt_order_quotient(abt_pool *pool, const abt_quotient *q, abt_dissection *tree)
{
    candidate best = {.pool = {.context = pool->context}, .flops = INFINITY};
    abut_status status = find_best(q, &best);
    abt_pool_adopt(pool, &best.pool);
    *tree = best.tree;
    return status;
}
