/* The choice of the coarse nodes, and the pieces that they leave. */
#include <math.h>

#include "core/sets.h"
#include "decomposition/landmarks.h"
#include "decomposition/partition.h"
#include "direct/layout.h"

/* The unknowns that one front and its subtree have to do with. */
typedef struct {
    double own, own_rows;     /* its nodes', and the rows that lie in no smaller subtree */
    double outer, outer_rows; /* those of its ancestors that the subtree touches */
    double inner_rows;        /* all that lie in the subtree */
    double below, condensing; /* the least cost of its children, and that of condensing them */
    int32_t visitor;
    bool coarse;
} tally;

static bool lies_under(const abt_node_tree *t, int32_t f, int32_t top)
{
    return t->lowest[top] <= f && f <= top;
}

static abut_status count_nodes(const abt_whole *w, const abt_node_tree *t, tally *n)
{
    SCRATCH(scratch, w->assembly->context);
    abt_sparse lower = {w->nodes, w->nodes, w->k.start, w->k.index, NULL}, upper;
    TRY(abt_sparse_transpose(&scratch, &lower, &upper));
    for (int32_t i = 0; i < w->nodes; i++) {
        int32_t top = t->front[i];
        for (int side = 0; top >= 0 && side < 2; side++) {
            const abt_sparse *half = side ? &upper : &lower;
            for (int64_t e = half->start[i]; e < half->start[i + 1]; e++)
                for (int32_t f = t->front[half->index[e]];
                     f >= 0 && f < top && n[f].visitor != i + 1; f = t->parent[f]) {
                    n[f].visitor = i + 1;
                    n[f].outer += w->b;
                }
        }
        if (top >= 0)
            n[top].own += w->b;
    }
    return ABUT_OK;
}

static void count_rows(const abt_sparse *terms, const abt_node_tree *t, tally *n)
{
    for (int32_t r = 0; r < terms->rows; r++) {
        int32_t top = t->front[terms->index[terms->start[r]]];
        for (int64_t e = terms->start[r]; e < terms->start[r + 1]; e++)
            while (top >= 0 && !lies_under(t, t->front[terms->index[e]], top))
                top = t->parent[top];
        if (top >= 0)
            n[top].own_rows++;
        for (int64_t e = terms->start[r]; e < terms->start[r + 1]; e++)
            for (int32_t f = t->front[terms->index[e]];
                 f >= 0 && f != top && n[f].visitor != -r - 1; f = t->parent[f]) {
                n[f].visitor = -r - 1;
                n[f].outer_rows++;
            }
    }
}

/* The flops of a front with p pivots and u other rows. */
static double flops(double p, double u)
{
    return p * (p * p / 3 + p * u + u * u);
}

/* A subtree is either condensed whole, and each step eliminates all its rows in one front, or its
 * separator is coarse, and each step eliminates that too. The cheaper is found from the leaves up.
 */
static abut_status cut_separators(const abt_whole *w, const abt_node_tree *t, uint8_t *role)
{
    SCRATCH(scratch, w->assembly->context);
    tally *n;
    NEW_ZERO(&scratch, n, t->count);
    TRY(count_nodes(w, t, n));
    count_rows(&w->terms, t, n);
    for (int32_t f = 0; f < t->count; f++) {
        tally *m = &n[f];
        double outer = m->outer + m->outer_rows;
        m->inner_rows += m->own_rows;
        m->condensing += flops(m->own, outer + m->inner_rows);
        double whole = m->condensing + ABT_USUAL_STEPS * flops(m->inner_rows, outer);
        double cut = m->below + flops(m->own, m->outer) + /* K's coarse factor */
                     ABT_USUAL_STEPS * flops(m->own + m->own_rows, outer);
        m->coarse = t->lowest[f] < f && cut < whole;
        if (t->parent[f] >= 0) {
            n[t->parent[f]].inner_rows += m->inner_rows;
            n[t->parent[f]].condensing += m->condensing;
            n[t->parent[f]].below += m->coarse ? cut : whole;
        }
    }
    for (int32_t f = t->count - 1; f >= 0; f--)
        n[f].coarse &= t->parent[f] < 0 || n[t->parent[f]].coarse;
    for (int32_t i = 0; i < w->nodes; i++)
        if (t->front[i] >= 0 && n[t->front[i]].coarse)
            role[i] = ABT_NODE_BOUNDARY;
    return ABUT_OK;
}

abut_status abt_choose_coarse_nodes(const abt_whole *w, const abt_node_tree *t, bool cut,
                                    uint8_t *role)
{
    int dimension = w->assembly->dimension;
    for (int32_t i = 0; i < w->nodes; i++)
        role[i] = w->body[i] < 0 ? ABT_NODE_ABSENT : ABT_NODE_INTERIOR;
    if (cut)
        TRY(cut_separators(w, t, role));
    for (int32_t body = 0; body < w->bodies.count; body++) {
        const int32_t *nodes = w->bodies.cells + w->bodies.start[body];
        int32_t picked[4];
        int found = abt_pick_landmarks(w->bodies.start[body + 1] - w->bodies.start[body], nodes,
                                       w->position, dimension == 2 ? 2 : 4, picked);
        for (int k = 0; k < found; k++)
            role[nodes[picked[k]]] = ABT_NODE_LAST;
    }
    return ABUT_OK;
}

static int32_t find_pieces(const abt_whole *w, const uint8_t *role, int32_t *set, int32_t *piece)
{
    int32_t count = 0;
    for (int32_t i = 0; i < w->nodes; i++) {
        set[i] = i;
        for (int64_t e = w->k.start[i]; role[i] == ABT_NODE_INTERIOR && e < w->k.start[i + 1]; e++)
            if (role[w->k.index[e]] == ABT_NODE_INTERIOR)
                abt_join(set, i, w->k.index[e]);
    }
    for (int32_t i = 0; i < w->nodes; i++)
        piece[i] = role[i] != ABT_NODE_INTERIOR ? -1
                   : abt_root(set, i) == i      ? count++
                                                : piece[abt_root(set, i)];
    return count;
}

/* The interior nodes, piece after piece and in each front after front. */
static abut_status sort_nodes(abt_pool *pool, const abt_whole *w, const abt_node_tree *t,
                              const int32_t *piece, int32_t pieces, int32_t *order, int32_t *count)
{
    abt_partition by_front, by_piece;
    int32_t *label;
    NEW(pool, label, w->nodes);
    for (int32_t i = 0; i < w->nodes; i++)
        label[i] = piece[i] < 0 ? t->count : t->front[i];
    TRY(abt_partition_from_labels(pool, w->nodes, label, t->count + 1, &by_front));
    for (*count = 0; *count < w->nodes && piece[by_front.cells[*count]] >= 0; ++*count)
        label[*count] = piece[by_front.cells[*count]];
    TRY(abt_partition_from_labels(pool, *count, label, pieces, &by_piece));
    for (int32_t k = 0; k < *count; k++)
        order[k] = by_front.cells[by_piece.cells[k]];
    return ABUT_OK;
}

abut_status abt_grow_forest(abt_pool *pool, const abt_whole *w, const abt_node_tree *t,
                            const uint8_t *role, int32_t *piece, abt_dissection *forest)
{
    SCRATCH(scratch, pool->context);
    int32_t *path, count, *order; /* path: a node of each ancestor */
    NEW(&scratch, path, w->nodes);
    NEW(pool, order, w->nodes);
    TRY(sort_nodes(&scratch, w, t, piece, find_pieces(w, role, path, piece), order, &count));
    *forest = (abt_dissection){.order = order};
    NEW(pool, forest->first, (int64_t)count + 1);
    NEW(pool, forest->depth, count);
    for (int32_t k = 0; k < count; k++)
        if (k == 0 || piece[order[k]] != piece[order[k - 1]] ||
            t->front[order[k]] != t->front[order[k - 1]])
            forest->first[forest->count++] = k;
    forest->first[forest->count] = count;
    for (int32_t f = forest->count - 1, depth = 0; f >= 0; f--) {
        int32_t node = order[forest->first[f]];
        while (depth > 0 && (piece[path[depth - 1]] != piece[node] ||
                             !lies_under(t, t->front[node], t->front[path[depth - 1]])))
            depth--;
        path[depth++] = node;
        forest->depth[f] = depth;
    }
    return ABUT_OK;
}
