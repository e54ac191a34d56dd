/* The pieces into which the interior falls, each with its own tree of fronts. */
#include "core/sets.h"
#include "decomposition/partition.h"
#include "direct/layout.h"

abut_status abt_find_pieces(const abt_whole *w, const abt_elimination *el, int32_t *piece,
                            int32_t *count)
{
    SCRATCH(scratch, w->assembly->context);
    const uint8_t *role = el->role;
    int32_t *set;
    NEW(&scratch, set, w->nodes);
    for (int32_t i = 0; i < w->nodes; i++) {
        set[i] = i;
        for (int64_t e = w->k.start[i]; role[i] == ABT_NODE_INTERIOR && e < w->k.start[i + 1]; e++)
            if (role[w->k.index[e]] == ABT_NODE_INTERIOR)
                abt_join(set, i, w->k.index[e]);
    }
    for (int32_t r = 0; r < w->terms.rows; r++)
        for (int64_t e = w->terms.start[r] + 1; el->top[r] >= 0 && e < w->terms.start[r + 1]; e++)
            abt_join(set, w->terms.index[e - 1], w->terms.index[e]);
    *count = 0;
    for (int32_t i = 0; i < w->nodes; i++)
        piece[i] = role[i] != ABT_NODE_INTERIOR ? -1
                   : abt_root(set, i) == i      ? (*count)++
                                                : piece[abt_root(set, i)];
    return ABUT_OK;
}

/* The interior nodes, piece after piece and in each front after front. */
static abut_status sort_nodes(abt_pool *pool, int32_t nodes, const int32_t *front, int32_t fronts,
                              const int32_t *piece, int32_t pieces, int32_t *order, int32_t *count)
{
    abt_partition by_front, by_piece;
    int32_t *label;
    NEW(pool, label, nodes);
    for (int32_t i = 0; i < nodes; i++)
        label[i] = piece[i] < 0 ? fronts : front[i];
    TRY(abt_partition_from_labels(pool, nodes, label, fronts + 1, &by_front));
    for (*count = 0; *count < nodes && piece[by_front.cells[*count]] >= 0; ++*count)
        label[*count] = piece[by_front.cells[*count]];
    TRY(abt_partition_from_labels(pool, *count, label, pieces, &by_piece));
    for (int32_t k = 0; k < *count; k++)
        order[k] = by_front.cells[by_piece.cells[k]];
    return ABUT_OK;
}

abut_status abt_grow_forest(abt_pool *pool, const abt_node_tree *t, int32_t nodes,
                            const int32_t *front, const int32_t *piece, int32_t pieces,
                            abt_dissection *forest)
{
    SCRATCH(scratch, pool->context);
    int32_t *path, count, *order; /* path: a node of each ancestor */
    NEW(&scratch, path, nodes);
    NEW(pool, order, nodes);
    TRY(sort_nodes(&scratch, nodes, front, t->count, piece, pieces, order, &count));
    *forest = (abt_dissection){.order = order};
    NEW(pool, forest->first, (int64_t)count + 1);
    NEW(pool, forest->depth, count);
    for (int32_t k = 0; k < count; k++)
        if (k == 0 || piece[order[k]] != piece[order[k - 1]] ||
            front[order[k]] != front[order[k - 1]])
            forest->first[forest->count++] = k;
    forest->first[forest->count] = count;
    for (int32_t f = forest->count - 1, depth = 0; f >= 0; f--) {
        int32_t node = order[forest->first[f]];
        while (depth > 0 && (piece[path[depth - 1]] != piece[node] ||
                             !abt_lies_under(t, front[node], front[path[depth - 1]])))
            depth--;
        path[depth++] = node;
        forest->depth[f] = depth;
    }
    return ABUT_OK;
}
