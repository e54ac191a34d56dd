/* The choice of corners. */
#include "core/sorting.h"
#include "decomposition/landmarks.h"
#include "decomposition/primal.h"

static abut_status find_sharers(abt_pool *pool, abt_topology *o)
{
    const abt_tearing *t = o->tearing;
    abt_sparse mine;
    TRY(abt_sparse_create(pool, t->nodes, (int32_t)t->assembly->total_parts, t->first[t->nodes],
                          &mine));
    NEW_ZERO(pool, o->live, t->n);
    for (int32_t i = 0; i < t->nodes; i++) {
        mine.start[i + 1] = t->first[i + 1];
        for (int32_t k = t->first[i]; k < t->first[i + 1]; k++) {
            mine.index[k] = (int32_t)t->assembly->first_part + t->copies[k].subdomain;
            mine.value[k] = 1;
            for (int c = 0; c < t->b; c++)
                o->live[i * t->b + c] += t->weight[t->copies[k].offset + c] > 0;
        }
    }
    TRY(abt_share(&t->sharing, ABT_SHARE_SUM, t->b, o->live, o->live));
    return abt_share_rows(pool, &t->sharing, false, 1, &mine, &o->sharers);
}

/* Against each later neighbour, the subdomain picks the extreme nodes of what they share: enough
 * that the two cannot turn about each other. */
static abut_status pick_corners(abt_topology *o, int32_t index, int wanted)
{
    const abt_tearing *t = o->tearing;
    const abt_subdomain *s = &t->subdomains[index];
    SCRATCH(scratch, t->context);
    int64_t *pairs, count = 0, capacity = s->boundary_count, nodes = s->part->piece.k.nodes;
    int32_t *shared, picked[4];
    NEW(&scratch, pairs, capacity);
    NEW(&scratch, shared, s->boundary_count);
    for (int32_t j = 0; j < s->boundary_count; j++) {
        int32_t i = t->place[s->part->node[s->boundary[j]]];
        for (int64_t k = i < 0 ? 0 : o->sharers.start[i]; i >= 0 && k < o->sharers.start[i + 1];
             k++)
            if (o->sharers.index[k] > t->assembly->first_part + index) {
                GROW(&scratch, pairs, capacity, count + 1);
                pairs[count++] = o->sharers.index[k] * nodes + s->boundary[j];
            }
    }
    TRY(abt_sort_distinct(t->context, &count, pairs));
    for (int64_t begin = 0, end; begin < count; begin = end) {
        for (end = begin; end < count && pairs[end] / nodes == pairs[begin] / nodes; end++)
            shared[end - begin] = (int32_t)(pairs[end] % nodes);
        int found = abt_pick_landmarks((int32_t)(end - begin), shared,
                                       s->stand_in ? s->stand_in : s->part->piece.coordinates,
                                       wanted, picked);
        for (int k = 0; k < found; k++)
            o->corner[t->place[s->part->node[shared[picked[k]]]]] = 1;
    }
    return ABUT_OK;
}

abut_status abt_topology_create(abt_pool *pool, const abt_tearing *t, int level, abt_topology *o)
{
    *o = (abt_topology){.tearing = t, .level = level};
    TRY(find_sharers(pool, o));
    NEW_ZERO(pool, o->corner, t->nodes);
    int dimension = t->assembly->dimension;
    int wanted = dimension > 0 ? dimension : t->b == 2 ? 2 : 3;
    for (int32_t s = 0; s < t->count && level != ABT_PRIMAL_AVERAGES; s++)
        TRY(pick_corners(o, s, wanted));
    return abt_share(&t->sharing, ABT_SHARE_MAX, 1, o->corner, o->corner);
}
