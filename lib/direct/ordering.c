/* The nested dissection of the nodes.
 *
 * A node is dominated by a neighbour that meets all of its other neighbours, as the middle of an
 * edge is by either end. Only the others are dissected: a seventh of a mesh of quadratic
 * tetrahedra. A dominated node then joins the lowest front of those that dominate it. That is a
 * valid dissection, since the dominators of two neighbours are neighbours. */
#include <math.h>

#include "core/parallel.h"
#include "core/sorting.h"
#include "direct/layout.h"

enum {
    LEAF_UNKNOWNS = 48,  /* below this a dense front is faster than another cut */
    METIS_VERTICES = 200 /* below this a cut by coordinates is as good */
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
            for (int64_t e = w->k.start[i]; w->body[i] >= 0 && e < w->k.start[i + 1]; e++) {
                int32_t j = w->k.index[e];
                if (j == i || w->body[j] < 0)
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
        s->vertex[v] = s->whole->body[v] < 0 ? -1 : 0;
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
        if (s->vertex[w->bodies.cells[k]] == 0) {
            s->node[s->count] = w->bodies.cells[k];
            s->vertex[w->bodies.cells[k]] = s->count++;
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
static abut_status find_links(abt_pool *pool, const abt_skeleton *s, abt_sparse *links)
{
    SCRATCH(scratch, pool->context);
    const abt_sparse *terms = &s->whole->terms;
    const int32_t *body = s->whole->body;
    abt_entry *entries;
    int64_t count = 0;
    NEW(&scratch, entries, 2 * (int64_t)terms->rows);
    for (int32_t r = 0; r < terms->rows; r++) {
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

/* A graph to dissect: the vertices [first, end), and then any links. */
typedef struct {
    int32_t first, end;
    abt_pool pool;
    abt_graph graph;
    double *position;
    abt_dissection tree;
} group;

static abut_status build_graph(const abt_skeleton *s, const abt_sparse *links, group *p)
{
    SCRATCH(scratch, p->pool.context);
    abt_graph *g = &p->graph;
    abt_sparse linked = {0};
    int32_t own = p->end - p->first, *link = NULL;
    int64_t at = 0, edges = links ? 2 * links->start[own] : 0;
    for (int32_t v = p->first; v < p->end; v++)
        edges += s->nodes.start[s->node[v] + 1] - s->nodes.start[s->node[v]];
    g->count = own;
    if (links) {
        TRY(abt_sparse_transpose(&scratch, links, &linked));
        NEW(&scratch, link, own);
        for (int32_t v = 0; v < own; v++)
            link[v] = links->start[v + 1] > links->start[v] ? g->count++ : -1;
    }
    NEW_ZERO(&p->pool, g->start, (int64_t)g->count + 1);
    NEW(&p->pool, g->next, edges);
    NEW(&p->pool, g->weight, g->count);
    NEW(&p->pool, p->position, 3 * (int64_t)g->count);
    for (int64_t v = 0; v < own; g->start[++v] = at) {
        int64_t node = s->node[p->first + v];
        for (int64_t e = s->nodes.start[node]; e < s->nodes.start[node + 1]; e++)
            if (s->vertex[s->nodes.next[e]] >= 0)
                g->next[at++] = s->vertex[s->nodes.next[e]] - p->first;
        for (int64_t e = links ? linked.start[v] : 0; links && e < linked.start[v + 1]; e++)
            g->next[at++] = link[linked.index[e]];
        g->weight[v] = s->weight;
        COPY(p->position + 3 * v, s->whole->position + 3 * node, 3);
    }
    for (int32_t v = 0; links && v < own; v++)
        if (link[v] >= 0) {
            for (int64_t e = links->start[v]; e < links->start[v + 1]; e++)
                g->next[at++] = links->index[e];
            g->start[link[v] + 1] = at;
            g->weight[link[v]] = (int32_t)abt_sparse_entry(links, v, v);
            COPY(p->position + 3 * (int64_t)link[v], p->position + 3 * (int64_t)v, 3);
        }
    return ABUT_OK;
}

typedef struct {
    const abt_skeleton *skeleton;
    const abt_sparse *links; /* or NULL */
    group *groups;
} dissect_job;

static abut_status dissect_group(void *data, int64_t index, int thread)
{
    (void)thread;
    const dissect_job *job = data;
    const abt_skeleton *s = job->skeleton;
    group *p = &job->groups[index];
    TRY(build_graph(s, job->links, p));
    abt_dissection_rule rule = {.coordinates = s->whole->assembly->dimension ? p->position : NULL,
                                .leaf = s->leaf * s->weight,
                                .metis = METIS_VERTICES};
    return abt_dissect(&p->pool, &p->graph, &rule, &p->tree);
}

/* Appends a group's fronts. `waiting` is workspace. */
static void append_fronts(const abt_skeleton *s, const group *p, int32_t *waiting, abt_node_tree *t)
{
    int32_t offset = t->count;
    for (int32_t f = 0, waiters = 0; f < p->tree.count; waiting[waiters++] = f++, t->count++) {
        t->parent[t->count] = -1;
        t->lowest[t->count] = t->count;
        while (waiters > 0 && p->tree.depth[waiting[waiters - 1]] > p->tree.depth[f]) {
            int32_t child = offset + waiting[--waiters];
            t->parent[child] = t->count;
            t->lowest[t->count] = t->lowest[child];
        }
        for (int32_t k = p->tree.first[f]; k < p->tree.first[f + 1]; k++)
            if (p->tree.order[k] < p->end - p->first)
                t->front[s->node[p->first + p->tree.order[k]]] = t->count;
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
    const abt_whole *w = s->whole;
    abt_sparse links;
    int32_t count = jointly ? 1 : w->bodies.count, fronts = 0, *waiting;
    dissect_job job = {s, jointly ? &links : NULL, NULL};
    if (jointly)
        TRY(find_links(&scratch, s, &links));
    NEW(&scratch, job.groups, count);
    for (int32_t k = 0, v = 0; k < count; job.groups[k++].end = v)
        for (job.groups[k] = (group){.first = v, .pool = {.context = pool->context}};
             v < s->count && (jointly || w->body[s->node[v]] == k);)
            v++;
    abut_status status = abt_parallel(pool->context, count, dissect_group, &job);
    for (int32_t k = 0; k < count; k++) {
        abt_pool_adopt(&scratch, &job.groups[k].pool);
        fronts += job.groups[k].tree.count;
    }
    TRY(status);
    *t = (abt_node_tree){0};
    NEW(pool, t->parent, fronts);
    NEW(pool, t->lowest, fronts);
    NEW(pool, t->front, w->nodes);
    NEW(&scratch, waiting, fronts);
    for (int32_t k = 0; k < count; k++)
        append_fronts(s, &job.groups[k], waiting, t);
    place_dominated(s, t->front);
    return ABUT_OK;
}
