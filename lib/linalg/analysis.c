/* The order of elimination, and the matrix listed by it. */
#include "linalg/analysis.h"

#include "core/sorting.h"
#include "linalg/tiles.h"

enum {
    LEAF_UNKNOWNS = 32
}; /* below this a dense front is faster than another cut */

static bool has_role(const uint8_t *role, int32_t node, int wanted)
{
    return (role ? role[node] : ABT_NODE_INTERIOR) == wanted;
}

/* The graph of the interior nodes; node[] names them. */
static abut_status interior_graph(abt_pool *pool, const abt_blocks *a, const uint8_t *role,
                                  abt_graph *g, int32_t *node)
{
    int32_t *vertex;
    NEW(pool, vertex, a->nodes);
    *g = (abt_graph){0};
    for (int32_t i = 0; i < a->nodes; i++) {
        vertex[i] = has_role(role, i, ABT_NODE_INTERIOR) || has_role(role, i, ABT_NODE_NEGATIVE)
                        ? g->count++
                        : -1;
        if (vertex[i] >= 0)
            node[vertex[i]] = i;
    }
    NEW_ZERO(pool, g->start, (int64_t)g->count + 2);
    NEW(pool, g->next, 2 * a->start[a->nodes]);
    for (int32_t v = 0; v < g->count; v++)
        for (int64_t k = a->start[node[v]]; k < a->start[node[v] + 1]; k++) {
            int32_t w = vertex[a->index[k]];
            if (w >= 0 && w != v) {
                g->start[v + 2]++;
                g->start[w + 2]++;
            }
        }
    abt_open_buckets(g->count, g->start);
    for (int32_t v = 0; v < g->count; v++)
        for (int64_t k = a->start[node[v]]; k < a->start[node[v] + 1]; k++) {
            int32_t w = vertex[a->index[k]];
            if (w >= 0 && w != v) {
                g->next[g->start[v + 1]++] = w;
                g->next[g->start[w + 1]++] = v;
            }
        }
    return ABUT_OK;
}

/* Whether v and v + 1 are neighbours with the same other neighbours. The lists are sorted. */
static bool twins(const abt_graph *g, int32_t v)
{
    int64_t n = g->start[v + 1] - g->start[v], met = 0;
    const int32_t *a = g->next + g->start[v], *b = a + n;
    if (g->start[v + 2] - g->start[v + 1] != n)
        return false;
    for (int64_t k = 0; k < n; k++) {
        if (a[k] == v + 1 && b[k] == v)
            met++;
        else if (a[k] != b[k])
            return false;
    }
    return met == 1;
}

/* Merges runs of twins, such as the unknowns of one node. Vertex v stands for first[v] onwards. */
static abut_status compress(abt_pool *pool, abt_graph *g, int32_t *first)
{
    int32_t *merged, count = 0;
    NEW(pool, merged, g->count);
    NEW_ZERO(pool, g->weight, g->count);
    for (int32_t v = 0; v < g->count; v++) {
        if (v == 0 || !twins(g, v - 1))
            first[count++] = v;
        g->weight[merged[v] = count - 1]++;
    }
    int64_t edges = 0;
    for (int32_t v = 0; v < count; v++) {
        int64_t begin = g->start[first[v]], end = g->start[first[v] + 1];
        g->start[v] = edges;
        for (int64_t k = begin; k < end; k++)
            if (merged[g->next[k]] != v && first[merged[g->next[k]]] == g->next[k])
                g->next[edges++] = merged[g->next[k]];
    }
    g->start[g->count = count] = edges;
    return ABUT_OK;
}

/* Orders the interior nodes; the tree names nodes of the matrix. */
static abut_status dissect_interior(abt_pool *pool, const abt_blocks *a, const uint8_t *role,
                                    const double *coordinates, abt_dissection *tree)
{
    SCRATCH(scratch, pool->context);
    abt_graph g;
    int32_t *node, *first = NULL;
    NEW(&scratch, node, a->nodes);
    TRY(interior_graph(&scratch, a, role, &g, node));
    bool indefinite = role && memchr(role, ABT_NODE_NEGATIVE, (size_t)a->nodes);
    /* METIS cuts best, but slowly and on one thread at a time: subdomains, which have roles and
     * come by the thousand, use it only when large. */
    abt_dissection_rule rule = {.leaf = MAX(1, LEAF_UNKNOWNS / a->size),
                                .metis = !role || indefinite ? 64
                                         : coordinates       ? 8000
                                                             : 2000};
    if (coordinates) {
        double *x;
        NEW(&scratch, x, 3 * (int64_t)g.count);
        for (int64_t v = 0; v < g.count; v++)
            memcpy(x + 3 * v, coordinates + 3 * (int64_t)node[v], 3 * sizeof *x);
        rule.coordinates = x;
    } else {
        NEW(&scratch, first, g.count);
        TRY(compress(&scratch, &g, first));
    }
    TRY(abt_dissect(pool, &g, &rule, tree));
    const int32_t *vertex = tree->order;
    NEW(pool, tree->order, a->nodes);
    for (int32_t f = 0, k = 0, at = 0; f < tree->count; tree->first[++f] = at)
        for (; k < tree->first[f + 1]; k++)
            for (int32_t v = vertex[k], i = 0; i < (first ? g.weight[v] : 1); i++)
                tree->order[at++] = node[first ? first[v] + i : v];
    return ABUT_OK;
}

/* Takes over the tree's fronts, each with its negative pivots at the end. An empty one is left
 * out, unless it is a root. */
static abut_status list_fronts(abt_pool *pool, const abt_dissection *tree, const uint8_t *role,
                               abt_analysis *s)
{
    SCRATCH(scratch, pool->context);
    int32_t *depth, *path, above = 0;
    NEW(&scratch, depth, tree->count);
    NEW(&scratch, path, tree->count);
    NEW(pool, s->fronts, (int64_t)tree->count + 1);
    for (int32_t f = tree->count - 1; f >= 0; f--) {
        while (above > 0 && tree->depth[path[above - 1]] >= tree->depth[f])
            above--;
        bool kept = above == 0 || tree->first[f] < tree->first[f + 1];
        depth[f] = kept ? above + 1 : 0;
        if (kept)
            path[above++] = f;
    }
    for (int32_t f = 0; f < tree->count; f++) {
        abt_supernode front = {.first = s->interior, .clique = -1, .depth = depth[f]};
        for (int negative = 0; negative < 2; negative++)
            for (int32_t k = tree->first[f]; k < tree->first[f + 1]; k++)
                if (has_role(role, tree->order[k], ABT_NODE_NEGATIVE) == negative) {
                    s->order[s->interior++] = tree->order[k];
                    front.negative += negative;
                }
        front.pivots = s->interior - front.first;
        if (depth[f] > 0)
            s->fronts[s->count++] = front;
    }
    s->fronts[s->count] = (abt_supernode){.first = s->interior, .clique = -1};
    return ABUT_OK;
}

/* Boundary nodes go in the order the elimination first reaches them, so that a front's rows lie
 * close together. Fills place[], with -1 for absent nodes. */
static abut_status order_boundary(abt_pool *scratch, const abt_blocks *a, const uint8_t *role,
                                  abt_analysis *s, int32_t *place)
{
    for (int32_t i = 0; i < a->nodes; i++)
        place[i] = -1;
    for (int32_t k = 0; k < s->interior; k++)
        place[s->order[k]] = k;
    if (!role)
        return ABUT_OK;
    int32_t *key, *at, n = s->interior;
    NEW(scratch, key, a->nodes);
    NEW_ZERO(scratch, at, (int64_t)n + 3);
    for (int32_t i = 0; i < a->nodes; i++)
        key[i] = n;
    for (int32_t i = 0; i < a->nodes; i++)
        for (int64_t k = a->start[i]; k < a->start[i + 1]; k++) {
            int32_t j = a->index[k];
            if (place[i] >= 0 && place[j] < 0)
                key[j] = MIN(key[j], place[i]);
            else if (place[j] >= 0 && place[i] < 0)
                key[i] = MIN(key[i], place[j]);
        }
    for (int32_t i = 0; i < a->nodes; i++) {
        key[i] = role[i] == ABT_NODE_LAST ? n + 1 : role[i] == ABT_NODE_BOUNDARY ? key[i] : -1;
        at[key[i] + 1] += key[i] >= 0;
    }
    for (int32_t k = 0; k <= n + 1; k++)
        at[k + 1] += at[k];
    s->boundary = at[n + 2];
    for (int32_t i = 0; i < a->nodes; i++)
        if (key[i] >= 0)
            s->order[place[i] = n + at[key[i]]++] = i;
    return ABUT_OK;
}

static abut_status link_blocks(abt_pool *pool, const abt_blocks *a, const int32_t *place,
                               abt_analysis *s)
{
    int64_t *start;
    NEW_ZERO(pool, start, (int64_t)a->nodes + 3);
    NEW(pool, s->links, a->start[a->nodes]);
    for (int32_t i = 0; i < a->nodes; i++)
        for (int64_t k = a->start[i]; k < a->start[i + 1]; k++)
            start[MIN(place[i], place[a->index[k]]) + 2]++;
    start[1] = 0; /* it counted the blocks of absent nodes */
    abt_open_buckets(a->nodes, start);
    for (int32_t i = 0; i < a->nodes; i++)
        for (int64_t k = a->start[i]; k < a->start[i + 1]; k++) {
            int32_t p = place[i], q = place[a->index[k]];
            if (MIN(p, q) >= 0)
                s->links[start[MIN(p, q) + 1]++] = (abt_link){MAX(p, q), 2 * (uint32_t)k + (p < q)};
        }
    s->link_start = start;
    return ABUT_OK;
}

/* Sorts each clique's rows, and hangs it on the front that eliminates the first of them. */
static abut_status place_cliques(abt_pool *pool, const abt_clique *cliques, const int32_t *place,
                                 abt_analysis *s)
{
    SCRATCH(scratch, pool->context);
    int32_t *front_of;
    NEW(&scratch, front_of, s->interior);
    for (int32_t f = 0; f < s->count; f++)
        for (int32_t k = 0; k < s->fronts[f].pivots; k++)
            front_of[s->fronts[f].first + k] = f;
    int64_t room = 0;
    for (int32_t k = 0; k < s->clique_count; k++)
        room += cliques[k].size;
    NEW(pool, s->cliques, s->clique_count);
    NEW(pool, s->clique_rows, room);
    for (int32_t k = 0; k < s->clique_count; k++) {
        abt_placed_clique c = {0, -1, s->clique_row_count, s->clique_size};
        int32_t *rows = s->clique_rows + c.row_start;
        for (int32_t i = 0; i < cliques[k].size; i++)
            if (cliques[k].unknown[i] >= 0)
                rows[c.size++] = place[cliques[k].unknown[i]];
        abt_sort_indices(c.size, rows);
        if (c.size > 0) {
            c.next = s->fronts[front_of[rows[0]]].clique;
            s->fronts[front_of[rows[0]]].clique = k;
        }
        s->cliques[k] = c;
        s->clique_row_count += c.size;
        s->clique_size += abt_triangle_size(c.size);
    }
    return ABUT_OK;
}

static abut_status check_size(abut_context *context, const abt_blocks *a)
{
    if (a->start[a->nodes] > INT32_MAX || (int64_t)a->nodes * a->size > INT32_MAX / 8)
        return FAIL(context, ABUT_ERROR_UNSUPPORTED,
                    "a matrix of %d nodes and %" PRId64 " blocks is too large for one factor",
                    a->nodes, a->start[a->nodes]);
    return ABUT_OK;
}

static abut_status follow(abt_pool *pool, const abt_blocks *a, const uint8_t *role,
                          const abt_dissection *tree, bool gathers, int32_t count,
                          const abt_clique *cliques, abt_analysis **analysis)
{
    SCRATCH(scratch, pool->context);
    abt_analysis *s;
    int32_t *place;
    TRY(check_size(pool->context, a));
    NEW(pool, s, 1);
    *s = (abt_analysis){.nodes = a->nodes, .size = a->size, .clique_count = count};
    NEW(pool, s->order, a->nodes);
    NEW(&scratch, place, a->nodes);
    TRY(list_fronts(pool, tree, role, s));
    TRY(order_boundary(&scratch, a, role, s, place));
    s->gathers = gathers && s->boundary > 0;
    TRY(link_blocks(pool, a, place, s));
    if (count > 0)
        TRY(place_cliques(pool, cliques, place, s));
    TRY(abt_lay_out(pool, s));
    *analysis = s;
    return ABUT_OK;
}

abut_status abt_analyse(abt_pool *pool, const abt_blocks *a, const uint8_t *role,
                        const double *coordinates, abt_analysis **analysis)
{
    SCRATCH(scratch, pool->context);
    abt_dissection tree;
    TRY(check_size(pool->context, a));
    TRY(dissect_interior(&scratch, a, role, coordinates, &tree));
    return follow(pool, a, role, &tree, true, 0, NULL, analysis);
}

abut_status abt_analyse_along(abt_pool *pool, const abt_blocks *a, const uint8_t *role,
                              const abt_dissection *tree, abt_analysis **analysis)
{
    return follow(pool, a, role, tree, false, 0, NULL, analysis);
}

abut_status abt_analyse_cliques(abt_pool *pool, const abt_blocks *a, const uint8_t *role,
                                const abt_dissection *tree, int32_t count,
                                const abt_clique *cliques, abt_analysis **analysis)
{
    return follow(pool, a, role, tree, false, count, cliques, analysis);
}
