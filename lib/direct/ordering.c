/* The nested dissection of the nodes.
 *
 * A node is dominated by a neighbour that meets all of its other neighbours, as the middle of an
 * edge is by either end. Only the others are dissected: a seventh of a mesh of quadratic
 * tetrahedra. A dominated node then joins the lowest front of those that dominate it. That is a
 * valid dissection, since the dominators of two neighbours are neighbours. */
#include <math.h>

#include "core/parallel.h"
#include "core/sets.h"
#include "core/sorting.h"
#include "decomposition/partition.h"
#include "direct/layout.h"

enum {
    LEAF_UNKNOWNS = 48, /* below this a dense front is faster than another cut */
    METIS_VERTICES = 80 /* below this a cut by coordinates is as good */
};

struct abt_skeleton {
    const abt_whole *whole;
    abt_graph nodes;    /* of all that move */
    uint8_t *dominates; /* beside nodes.next: that neighbour dominates the node */
    int32_t *vertex;    /* of each node, or -1 if it is dominated or held */
    int32_t count, *node;
    int32_t weight; /* the unknowns that a vertex brings into a separator */
    int32_t leaf;   /* the vertices of a leaf */
};

static abut_status list_neighbours(abt_pool *pool, const abt_whole *w, abt_graph *g)
{
    *g = (abt_graph){.count = w->nodes};
    NEW_ZERO(pool, g->start, (int64_t)w->nodes + 2);
    NEW(pool, g->next, 2 * w->k.start[w->nodes]);
    for (int pass = 0; pass < 2; pass++) {
        for (int32_t i = 0; i < w->nodes; i++)
            for (int64_t e = w->k.start[i]; w->bodies.of[i] >= 0 && e < w->k.start[i + 1]; e++) {
                int32_t j = w->k.index[e];
                if (j == i || w->bodies.of[j] < 0)
                    continue;
                if (pass == 0) {
                    g->start[i + 2]++;
                    g->start[j + 2]++;
                } else {
                    g->next[g->start[i + 1]++] = j;
                    g->next[g->start[j + 1]++] = i;
                }
            }
        if (pass == 0)
            abt_open_buckets(w->nodes, g->start);
    }
    return ABUT_OK;
}

/* Whether w meets all other neighbours of v. Of twins, the first dominates. The lists are sorted.
 */
static bool dominates(const abt_graph *g, int32_t w, int32_t v)
{
    int64_t i = g->start[v], j = g->start[w];
    int64_t spare = (g->start[w + 1] - j) - (g->start[v + 1] - i);
    if (spare < 0 || (spare == 0 && w > v))
        return false;
    for (; i < g->start[v + 1]; i++) {
        if (g->next[i] == w)
            continue;
        while (j < g->start[w + 1] && g->next[j] < g->next[i])
            j++;
        if (j == g->start[w + 1] || g->next[j] != g->next[i])
            return false;
    }
    return true;
}

static void find_dominators(void *data, int64_t begin, int64_t end)
{
    const abt_skeleton *s = data;
    for (int32_t v = (int32_t)begin; v < end; v++) {
        s->vertex[v] = s->whole->bodies.of[v] < 0 ? -1 : 0;
        for (int64_t e = s->nodes.start[v]; e < s->nodes.start[v + 1]; e++)
            if ((s->dominates[e] = dominates(&s->nodes, s->nodes.next[e], v)))
                s->vertex[v] = -1;
    }
}

abut_status abt_skeleton_create(abt_pool *pool, const abt_whole *w, abt_skeleton **skeleton)
{
    abt_skeleton *s;
    NEW_ZERO(pool, s, 1);
    s->whole = w;
    TRY(list_neighbours(pool, w, &s->nodes));
    NEW(pool, s->dominates, s->nodes.start[w->nodes]);
    NEW(pool, s->vertex, w->nodes);
    NEW(pool, s->node, w->nodes);
    abt_for(pool->context, w->nodes, 1024, find_dominators, s);
    int32_t moving = w->bodies.start[w->bodies.count];
    for (int32_t k = 0; k < moving; k++) /* body after body */
        if (s->vertex[w->bodies.nodes[k]] == 0) {
            s->node[s->count] = w->bodies.nodes[k];
            s->vertex[w->bodies.nodes[k]] = s->count++;
        }
    double nodes = (double)moving / MAX(1, s->count), d = w->assembly->dimension == 2 ? 2 : 3;
    s->weight = MAX(1, (int32_t)lround(w->b * pow(nodes, (d - 1) / d)));
    s->leaf = MAX(1, (int32_t)(LEAF_UNKNOWNS / (w->b * MAX(1, nodes))));
    *skeleton = s;
    return ABUT_OK;
}

/* A vertex that stands for the node. */
static int32_t vertex_of(const abt_skeleton *s, int32_t node)
{
    for (int64_t e = s->nodes.start[node]; s->vertex[node] < 0; e++)
        if (s->dominates[e] && s->vertex[s->nodes.next[e]] >= 0)
            return s->vertex[s->nodes.next[e]];
    return s->vertex[node];
}

/* The rows that lean most on one vertex are one further vertex, a link, as heavy as they are many.
 * It meets that vertex, and the one on which each of them leans most in another body. A separator
 * can so run between two bodies. Row v of `links` is for the link of vertex v. */
static abut_status find_links(abt_pool *pool, const abt_skeleton *s, bool all_rows,
                              abt_sparse *links)
{
    SCRATCH(scratch, pool->context);
    const abt_sparse *terms = &s->whole->terms;
    const int32_t *body = s->whole->bodies.of;
    abt_entry *entries;
    int64_t count = 0;
    NEW(&scratch, entries, 2 * (int64_t)terms->rows);
    for (int32_t r = 0; r < terms->rows; r++) {
        if (!all_rows && !s->whole->tie[r])
            continue;
        int64_t first = terms->start[r], second = -1;
        for (int64_t e = first; e < terms->start[r + 1]; e++)
            first = terms->value[e] > terms->value[first] ? e : first;
        for (int64_t e = terms->start[r]; e < terms->start[r + 1]; e++)
            if (body[terms->index[e]] != body[terms->index[first]] &&
                (second < 0 || terms->value[e] > terms->value[second]))
                second = e;
        if (second < 0)
            continue;
        int32_t v = vertex_of(s, terms->index[first]);
        entries[count++] = (abt_entry){v, v, 1};
        entries[count++] = (abt_entry){v, vertex_of(s, terms->index[second]), 0};
    }
    return abt_sparse_from_entries(pool, s->count, s->count, count, entries, links);
}

/* The vertices and then the links, which lie where their vertices do. */
static abut_status build_graph(abt_pool *pool, const abt_skeleton *s, const abt_sparse *links,
                               abt_graph *g, int32_t *site)
{
    SCRATCH(scratch, pool->context);
    abt_sparse linked;
    int32_t *link;
    int64_t at = 0, edges = 2 * links->start[s->count];
    *g = (abt_graph){.count = s->count};
    TRY(abt_sparse_transpose(&scratch, links, &linked));
    NEW(&scratch, link, s->count);
    for (int32_t v = 0; v < s->count; v++) {
        edges += s->nodes.start[s->node[v] + 1] - s->nodes.start[s->node[v]];
        link[v] = links->start[v + 1] > links->start[v] ? g->count++ : -1;
    }
    NEW_ZERO(pool, g->start, (int64_t)g->count + 1);
    NEW(pool, g->next, edges);
    NEW(pool, g->weight, g->count);
    for (int32_t v = 0; v < s->count; g->start[++v] = at) {
        site[v] = s->node[v];
        g->weight[v] = s->weight;
        for (int64_t e = s->nodes.start[site[v]]; e < s->nodes.start[site[v] + 1]; e++)
            if (s->vertex[s->nodes.next[e]] >= 0)
                g->next[at++] = s->vertex[s->nodes.next[e]];
        for (int64_t e = linked.start[v]; e < linked.start[v + 1]; e++)
            g->next[at++] = link[linked.index[e]];
    }
    for (int32_t v = 0; v < s->count; v++)
        if (link[v] >= 0) {
            site[link[v]] = site[v];
            g->weight[link[v]] = (int32_t)abt_sparse_entry(links, v, v);
            for (int64_t e = links->start[v]; e < links->start[v + 1]; e++)
                g->next[at++] = links->index[e];
            g->start[link[v] + 1] = at;
        }
    return ABUT_OK;
}

/* The graph's connected parts are dissected apart, and in parallel. */
typedef struct {
    const abt_skeleton *skeleton;
    abt_graph graph;
    int32_t *site;  /* the node at which each vertex lies */
    int32_t *local; /* its number in its part */
    abt_partition parts;
    abt_pool *pools;
    abt_dissection *trees;
} dissector;

static abut_status find_parts(abt_pool *pool, dissector *d)
{
    const abt_graph *g = &d->graph;
    NEW(pool, d->local, g->count);
    for (int32_t v = 0; v < g->count; v++) {
        d->local[v] = v;
        for (int64_t e = g->start[v]; e < g->start[v + 1]; e++)
            if (g->next[e] < v)
                abt_join(d->local, v, g->next[e]);
    }
    int32_t count = abt_number_sets(g->count, d->local);
    TRY(abt_partition_from_labels(pool, g->count, d->local, count, &d->parts));
    for (int32_t p = 0; p < count; p++)
        for (int32_t k = d->parts.start[p]; k < d->parts.start[p + 1]; k++)
            d->local[d->parts.cells[k]] = k - d->parts.start[p];
    return ABUT_OK;
}

static abut_status dissect_part(void *data, int64_t p, int thread)
{
    (void)thread;
    const dissector *d = data;
    const abt_whole *w = d->skeleton->whole;
    const abt_graph *all = &d->graph;
    const int32_t *vertices = d->parts.cells + d->parts.start[p];
    SCRATCH(scratch, w->assembly->context);
    abt_graph g = {.count = d->parts.start[p + 1] - d->parts.start[p]};
    double *position;
    NEW_ZERO(&scratch, g.start, (int64_t)g.count + 1);
    for (int32_t k = 0; k < g.count; k++)
        g.start[k + 1] = g.start[k] + all->start[vertices[k] + 1] - all->start[vertices[k]];
    NEW(&scratch, g.next, g.start[g.count]);
    NEW(&scratch, g.weight, g.count);
    NEW(&scratch, position, 3 * (int64_t)g.count);
    for (int64_t k = 0; k < g.count; k++) {
        for (int64_t e = g.start[k]; e < g.start[k + 1]; e++)
            g.next[e] = d->local[all->next[all->start[vertices[k]] + e - g.start[k]]];
        g.weight[k] = all->weight[vertices[k]];
        COPY(position + 3 * k, w->position + 3 * (int64_t)d->site[vertices[k]], 3);
    }
    abt_dissection_rule rule = {.coordinates = w->assembly->dimension ? position : NULL,
                                .leaf = d->skeleton->leaf * d->skeleton->weight,
                                .metis = METIS_VERTICES};
    return abt_dissect(&d->pools[p], &g, &rule, &d->trees[p]);
}

/* Appends a part's fronts. `waiting` is workspace. */
static void append_fronts(const dissector *d, int32_t p, int32_t *waiting, abt_node_tree *t)
{
    const abt_dissection *own = &d->trees[p];
    const int32_t *vertices = d->parts.cells + d->parts.start[p];
    int32_t offset = t->count;
    for (int32_t f = 0, waiters = 0; f < own->count; waiting[waiters++] = f++, t->count++) {
        t->parent[t->count] = -1;
        t->lowest[t->count] = t->count;
        while (waiters > 0 && own->depth[waiting[waiters - 1]] > own->depth[f]) {
            int32_t child = offset + waiting[--waiters];
            t->parent[child] = t->count;
            t->lowest[t->count] = t->lowest[child];
        }
        for (int32_t k = own->first[f]; k < own->first[f + 1]; k++)
            if (vertices[own->order[k]] < d->skeleton->count)
                t->front[d->site[vertices[own->order[k]]]] = t->count;
    }
}

static void place_dominated(const abt_skeleton *s, int32_t *front)
{
    for (int32_t v = 0; v < s->nodes.count; v++) {
        if (s->vertex[v] >= 0)
            continue;
        front[v] = -1;
        for (int64_t e = s->nodes.start[v]; e < s->nodes.start[v + 1]; e++) {
            int32_t w = s->nodes.next[e];
            if (s->dominates[e] && s->vertex[w] >= 0 && (front[v] < 0 || front[w] < front[v]))
                front[v] = front[w];
        }
    }
}

abut_status abt_skeleton_dissect(abt_pool *pool, const abt_skeleton *s, bool jointly,
                                 abt_node_tree *t)
{
    SCRATCH(scratch, pool->context);
    dissector d = {.skeleton = s};
    abt_sparse links;
    int32_t fronts = 0, *waiting;
    NEW(&scratch, d.site, 2 * (int64_t)s->count);
    TRY(find_links(&scratch, s, jointly, &links));
    TRY(build_graph(&scratch, s, &links, &d.graph, d.site));
    TRY(find_parts(&scratch, &d));
    NEW_ZERO(&scratch, d.trees, d.parts.count);
    NEW(&scratch, d.pools, d.parts.count);
    for (int32_t p = 0; p < d.parts.count; p++)
        d.pools[p] = (abt_pool){.context = pool->context};
    abut_status status = abt_parallel(pool->context, d.parts.count, dissect_part, &d);
    for (int32_t p = 0; p < d.parts.count; p++) {
        abt_pool_adopt(&scratch, &d.pools[p]);
        fronts += d.trees[p].count;
    }
    TRY(status);
    *t = (abt_node_tree){0};
    NEW(pool, t->parent, fronts);
    NEW(pool, t->lowest, fronts);
    NEW(pool, t->front, s->whole->nodes);
    NEW(&scratch, waiting, fronts);
    for (int32_t p = 0; p < d.parts.count; p++)
        append_fronts(&d, p, waiting, t);
    place_dominated(s, t->front);
    return ABUT_OK;
}
