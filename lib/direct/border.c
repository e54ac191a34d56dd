/* K bordered by the rows, and the reduced matrix that condensing it leaves. */
#include <stdlib.h>

#include "core/sorting.h"
#include "direct/layout.h"

typedef struct {
    uint64_t pieces; /* a hash of those that it touches */
    int32_t top;     /* see abt_elimination */
    int32_t front;   /* the first that it touches */
    int32_t row;
} row_key;

static int compare_keys(const void *first, const void *second)
{
    const row_key *a = first, *b = second;
    if (a->pieces != b->pieces)
        return a->pieces < b->pieces ? -1 : 1;
    if (a->top != b->top)
        return a->top - b->top;
    return a->front != b->front ? a->front - b->front : a->row - b->row;
}

static uint64_t scramble(int32_t piece)
{
    uint64_t bits = ((uint64_t)piece + 1) * 0x9e3779b97f4a7c15u;
    return (bits ^ bits >> 29) * bits;
}

/* Rows share a node of the border if they touch the same pieces, and lie near each other. Fills
 * `keys` in the order of the border, and border->row_unknown. */
static abut_status pack_rows(const abt_whole *w, const abt_elimination *el, const int32_t *piece,
                             row_key *keys, abt_border *border)
{
    SCRATCH(scratch, w->assembly->context);
    const abt_sparse *terms = &w->terms;
    const abt_node_tree *tree = &el->tree;
    int32_t *visitor, next = w->nodes * w->b;
    NEW_ZERO(&scratch, visitor, w->nodes);
    for (int32_t r = 0; r < terms->rows; r++) {
        keys[r] = (row_key){.top = el->top[r], .front = tree->count, .row = r};
        for (int64_t e = terms->start[r]; e < terms->start[r + 1]; e++) {
            int32_t node = terms->index[e];
            keys[r].front = MIN(keys[r].front, tree->front[node]);
            if (piece[node] >= 0 && visitor[piece[node]] != r + 1) {
                visitor[piece[node]] = r + 1;
                keys[r].pieces += scramble(piece[node]);
            }
        }
    }
    qsort(keys, (size_t)terms->rows, sizeof *keys, compare_keys);
    for (int32_t k = 0; k < terms->rows; k++) {
        if (k > 0 && (keys[k].pieces != keys[k - 1].pieces || keys[k].top != keys[k - 1].top))
            next += (w->b - next % w->b) % w->b;
        border->row_unknown[keys[k].row] = next++;
    }
    border->a.nodes = (next + w->b - 1) / w->b;
    return ABUT_OK;
}

/* Each node of the border meets its rows' nodes, and has a diagonal block of zeros. */
static abut_status extend_pattern(abt_pool *pool, const abt_whole *w, const row_key *keys,
                                  abt_border *border)
{
    const abt_sparse *terms = &w->terms;
    abt_blocks *a = &border->a;
    int64_t at = w->k.start[w->nodes];
    NEW(pool, a->start, (int64_t)a->nodes + 1);
    NEW(pool, a->index, at + terms->start[terms->rows] + a->nodes - w->nodes);
    COPY(a->start, w->k.start, w->nodes + 1);
    COPY(a->index, w->k.index, at);
    for (int32_t node = w->nodes, k = 0; node < a->nodes; a->start[++node] = at) {
        int64_t end = at;
        for (; k < terms->rows && border->row_unknown[keys[k].row] / w->b == node; k++)
            for (int64_t e = terms->start[keys[k].row]; e < terms->start[keys[k].row + 1]; e++)
                a->index[end++] = terms->index[e];
        abt_sort_indices(end - at, a->index + at);
        for (int64_t e = at; e < end; e++)
            if (at == a->start[node] || a->index[e] != a->index[at - 1])
                a->index[at++] = a->index[e];
        a->index[at++] = node;
    }
    return ABUT_OK;
}

static bool is_coarse(uint8_t role)
{
    return role == ABT_NODE_BOUNDARY || role == ABT_NODE_LAST;
}

static abut_status number_slots(abt_pool *pool, const abt_whole *w, const int32_t *top,
                                abt_border *border)
{
    int32_t n = border->a.nodes * w->b, most = w->terms.rows;
    for (int32_t i = 0; i < w->nodes; i++)
        most += is_coarse(border->role[i]) ? w->b : 0;
    NEW(pool, border->unknown, most);
    for (int32_t r = 0; r < w->terms.rows; r++)
        if (top[r] < 0)
            border->unknown[border->rows++] = border->row_unknown[r];
    border->size = border->rows;
    for (int32_t i = 0; i < w->nodes * w->b; i++)
        if (is_coarse(border->role[i / w->b]) && !w->held[i])
            border->unknown[border->size++] = i;
    NEW(pool, border->slot, n);
    for (int32_t i = 0; i < n; i++)
        border->slot[i] = -1;
    for (int32_t k = 0; k < border->size; k++)
        border->slot[border->unknown[k]] = k;
    return ABUT_OK;
}

static abut_status list_cliques(abt_pool *pool, abt_border *border)
{
    SCRATCH(scratch, pool->context);
    int32_t *nodes, *slots, b = border->a.size;
    int64_t total = 0;
    border->piece_count = abt_analysis_pieces(border->analysis);
    for (int32_t p = 0; p < border->piece_count; p++)
        total += (int64_t)abt_analysis_piece(border->analysis, p, NULL) * b;
    NEW(&scratch, nodes, border->a.nodes);
    NEW(pool, slots, total);
    NEW(pool, border->cliques, border->piece_count);
    for (int32_t p = 0; p < border->piece_count; p++) {
        border->cliques[p] =
            (abt_clique){abt_analysis_piece(border->analysis, p, nodes) * b, slots};
        for (int32_t i = 0; i < border->cliques[p].size; i++)
            *slots++ = border->slot[nodes[i / b] * b + i % b];
    }
    return ABUT_OK;
}

/* Minus the bordered matrix, where it joins two unknowns of the reduced one. Unless `entries` is
 * NULL, it receives them. */
static int64_t list_entries(const abt_border *border, const double *values, abt_entry *entries)
{
    const abt_blocks *a = &border->a;
    int64_t count = 0, b = a->size;
    for (int32_t k = 0; k < border->size; k++) {
        int64_t node = border->unknown[k] / b, r = border->unknown[k] % b;
        for (int64_t e = a->start[node] * b; e < a->start[node + 1] * b; e++) {
            int32_t other = border->slot[a->index[e / b] * b + e % b];
            if (other < border->rows || (k >= border->rows && other > k))
                continue;
            if (entries)
                entries[count] = (abt_entry){MAX(k, other), MIN(k, other),
                                             values ? -values[(e / b * b + r) * b + e % b] : 0};
            count++;
        }
    }
    return count;
}

abut_status abt_border_reduce(abt_pool *pool, const abt_border *border, const double *values,
                              abt_saddle **saddle)
{
    SCRATCH(scratch, pool->context);
    abt_entry *entries;
    abt_sparse lower;
    uint8_t *role;
    NEW(&scratch, entries, list_entries(border, NULL, NULL));
    NEW(&scratch, role, border->size);
    TRY(abt_sparse_from_entries(&scratch, border->size, border->size,
                                list_entries(border, values, entries), entries, &lower));
    for (int32_t k = 0; k < border->size; k++)
        role[k] = k < border->rows ? ABT_NODE_INTERIOR
                  : border->role[border->unknown[k] / border->a.size] == ABT_NODE_LAST
                      ? ABT_NODE_LAST
                      : ABT_NODE_NEGATIVE;
    return abt_saddle_analyse(pool, &lower, role, border->piece_count, border->cliques, saddle);
}

static abut_status count_costs(abut_context *context, abt_border *border)
{
    SCRATCH(scratch, context);
    const abt_blocks *a = &border->a;
    abt_saddle *saddle;
    TRY(abt_border_reduce(&scratch, border, NULL, &saddle));
    border->once = abt_analysis_flops(border->analysis);
    border->step = abt_saddle_flops(saddle);
    border->bytes = (double)a->start[a->nodes] * a->size * a->size * sizeof(double) +
                    abt_analysis_bytes(border->analysis) + abt_saddle_bytes(saddle);
    return ABUT_OK;
}

/* An absorbed tie is a negative pivot in its top. `piece` has room for the border's nodes. */
static abut_status analyse(abt_pool *pool, const abt_whole *w, const abt_elimination *el,
                           int32_t *piece, int32_t pieces, abt_border *border)
{
    SCRATCH(scratch, pool->context);
    abt_dissection forest;
    int32_t *front, nodes = border->a.nodes;
    NEW(&scratch, front, nodes);
    NEW(pool, border->role, nodes);
    COPY(front, el->tree.front, w->nodes);
    COPY(border->role, el->role, w->nodes);
    for (int32_t r = 0; r < w->terms.rows; r++) {
        int32_t node = border->row_unknown[r] / w->b;
        front[node] = el->top[r];
        piece[node] = el->top[r] < 0 ? -1 : piece[w->terms.index[w->terms.start[r]]];
        border->role[node] = el->top[r] < 0 ? ABT_NODE_BOUNDARY : ABT_NODE_NEGATIVE;
    }
    TRY(abt_grow_forest(&scratch, &el->tree, nodes, front, piece, pieces, &forest));
    return abt_analyse_along(pool, &border->a, border->role, &forest, &border->analysis);
}

abut_status abt_border_create(abt_pool *pool, const abt_whole *w, const abt_elimination *el,
                              abt_border *border)
{
    SCRATCH(scratch, pool->context);
    int32_t *piece, pieces, rows = w->terms.rows;
    row_key *keys;
    *border = (abt_border){.a = {.size = w->b}};
    if (((int64_t)w->nodes + rows) * w->b > INT32_MAX / 8)
        return FAIL(pool->context, ABUT_ERROR_UNSUPPORTED,
                    "%d nodes and %d rows are too many for method=direct", w->nodes, rows);
    NEW(&scratch, piece, w->nodes + rows);
    NEW(&scratch, keys, rows);
    NEW(pool, border->row_unknown, rows);
    TRY(abt_find_pieces(w, el, piece, &pieces));
    TRY(pack_rows(w, el, piece, keys, border));
    TRY(extend_pattern(pool, w, keys, border));
    TRY(analyse(pool, w, el, piece, pieces, border));
    TRY(number_slots(pool, w, el->top, border));
    TRY(list_cliques(pool, border));
    TRY(abt_whole_join_bodies(pool, w, el->top, &border->bodies));
    return count_costs(pool->context, border);
}
