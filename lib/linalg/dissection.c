#include "linalg/dissection.h"

#include <math.h>

#include "core/parallel.h"

enum {
    LEFT = 1,
    RIGHT = 2,
    SEPARATOR = 4
};

enum {
    MOST_CUTS = 200,     /* bounds the recursion on graphs that will not split evenly */
    LEAST_SHARED = 4096, /* vertices: fewer are ordered in a millisecond or two */
    SHARED_PARTS = 16    /* so many are left to one thread each */
};

/* The vertices order[first .. first + count), which so many cuts have left, at this depth. */
typedef struct {
    int32_t first, count, depth, cuts;
} part;

typedef struct {
    abut_context *context;
    const abt_graph *graph;
    const abt_dissection_rule *rule;
    abt_dissection *tree;
    uint8_t *side; /* 0 outside the piece being cut */
    int32_t *queue, *near, *far;
    double *key;
    double step[3]; /* the mean extent of an edge along each axis */
} dissector;

static int32_t weight_of(const abt_graph *graph, int32_t v)
{
    return graph->weight ? graph->weight[v] : 1;
}

/* Lengths are counted in edges, so that stretched cells do not mislead the choice of axis. */
static void measure_steps(dissector *d)
{
    const abt_graph *g = d->graph;
    const double *x = d->rule->coordinates;
    for (int32_t v = 0; v < g->count; v += 1 + g->count / 64)
        for (int64_t k = g->start[v]; k < g->start[v + 1]; k++)
            for (int c = 0; c < 3; c++)
                d->step[c] += fabs(x[3 * v + c] - x[3 * g->next[k] + c]);
}

static void key_by_coordinate(dissector *d, const int32_t *piece, int32_t n)
{
    const double *x = d->rule->coordinates, *origin = x + 3 * piece[0];
    double sum[3] = {0}, squares[3] = {0}, widest = -1;
    for (int32_t i = 0; i < n; i++)
        for (int c = 0; c < 3; c++) {
            double t = x[3 * piece[i] + c] - origin[c];
            sum[c] += t;
            squares[c] += t * t;
        }
    int axis = 0;
    for (int c = 0; c < 3; c++) {
        double spread =
            d->step[c] > 0 ? sqrt(fabs(squares[c] - sum[c] * sum[c] / n)) / d->step[c] : 0;
        if (spread > widest) {
            widest = spread;
            axis = c;
        }
    }
    for (int32_t i = 0; i < n; i++)
        d->key[i] = x[3 * piece[i] + axis] - origin[axis];
}

/* Breadth-first distances inside the piece. Further components follow on. Returns the last. */
static int32_t distances(dissector *d, const int32_t *piece, int32_t n, int32_t from,
                         int32_t *distance)
{
    const abt_graph *g = d->graph;
    for (int32_t i = 0; i < n; i++)
        distance[piece[i]] = -1;
    distance[d->queue[0] = from] = 0;
    for (int32_t head = 0, tail = 1, unseen = 0; tail < n; head++) {
        if (head == tail) {
            while (distance[piece[unseen]] >= 0)
                unseen++;
            distance[d->queue[tail++] = piece[unseen]] = distance[d->queue[head - 1]] + 1;
        }
        int32_t v = d->queue[head];
        for (int64_t k = g->start[v]; k < g->start[v + 1]; k++)
            if (d->side[g->next[k]] && distance[g->next[k]] < 0)
                distance[d->queue[tail++] = g->next[k]] = distance[v] + 1;
    }
    return d->queue[n - 1];
}

/* The difference of the distances to two far-apart vertices stands in for a coordinate. */
static void key_by_distance(dissector *d, const int32_t *piece, int32_t n)
{
    int32_t end = distances(d, piece, n, piece[0], d->near);
    distances(d, piece, n, distances(d, piece, n, end, d->near), d->far);
    for (int32_t i = 0; i < n; i++)
        d->key[i] = d->near[piece[i]] - d->far[piece[i]];
}

/* Splits at the mean key. The smaller of the two layers along the cut is the separator. */
static void cut_by_key(dissector *d, const int32_t *piece, int32_t n)
{
    const abt_graph *g = d->graph;
    double mean = 0;
    for (int32_t i = 0; i < n; i++)
        mean += d->key[i];
    mean = mean / n * (1 + 1e-9); /* keeps a layer at the mean on one side */
    int32_t left = 0, layer[3] = {0}, count = 0;
    for (int32_t i = 0; i < n; i++) {
        d->side[piece[i]] = d->key[i] <= mean ? LEFT : RIGHT;
        left += d->key[i] <= mean;
    }
    for (int32_t i = 0; i < n; i++) {
        int32_t v = piece[i];
        unsigned met = d->side[v];
        for (int64_t k = g->start[v]; k < g->start[v + 1]; k++)
            met |= d->side[g->next[k]];
        if (met == (LEFT | RIGHT)) {
            layer[d->side[v]] += weight_of(g, v);
            d->queue[count++] = v;
        }
    }
    bool from_left = layer[LEFT] != layer[RIGHT] ? layer[LEFT] < layer[RIGHT] : 2 * left > n;
    for (int32_t i = 0; i < count; i++)
        if (d->side[d->queue[i]] == (from_left ? LEFT : RIGHT))
            d->side[d->queue[i]] = SEPARATOR;
}

static abut_status cut_by_metis(dissector *d, const int32_t *piece, int32_t n)
{
    SCRATCH(scratch, d->context);
    const abt_graph *g = d->graph;
    abt_graph sub = {.count = n};
    int64_t edges = 0;
    for (int32_t i = 0; i < n; i++) {
        d->near[piece[i]] = i;
        edges += g->start[piece[i] + 1] - g->start[piece[i]];
    }
    NEW(&scratch, sub.start, (int64_t)n + 1);
    NEW(&scratch, sub.next, edges);
    NEW(&scratch, sub.weight, n);
    sub.start[0] = edges = 0;
    for (int32_t i = 0; i < n; i++) {
        for (int64_t k = g->start[piece[i]]; k < g->start[piece[i] + 1]; k++)
            if (d->side[g->next[k]])
                sub.next[edges++] = d->near[g->next[k]];
        sub.start[i + 1] = edges;
        sub.weight[i] = weight_of(g, piece[i]);
    }
    TRY(abt_metis_separator(d->context, &sub, d->queue));
    for (int32_t i = 0; i < n; i++)
        d->side[piece[i]] = (uint8_t)(1 << d->queue[i]);
    return ABUT_OK;
}

/* Reorders the piece as left, right, separator, and leaves it unmarked. */
static void arrange(dissector *d, int32_t *piece, int32_t n, int32_t *left, int32_t *right)
{
    int32_t at[SEPARATOR + 1] = {0};
    for (int32_t i = 0; i < n; i++)
        at[d->side[piece[i]]]++;
    *left = at[LEFT];
    *right = at[RIGHT];
    at[LEFT] = 0;
    at[RIGHT] = *left;
    at[SEPARATOR] = *left + *right;
    for (int32_t i = 0; i < n; i++) {
        d->queue[at[d->side[piece[i]]]++] = piece[i];
        d->side[piece[i]] = 0;
    }
    COPY(piece, d->queue, n);
}

/* Cuts a part in two halves, which may be empty, and marks the front between them. Parts that do
 * not overlap can be cut at once: each has its own stretch of the lists, and no edge joins them. */
static abut_status cut_part(const dissector *shared, part p, part halves[2])
{
    dissector d = *shared;
    d.queue += p.first;
    d.key += p.first;
    int32_t *piece = d.tree->order + p.first, n = p.count, left = 0, right = 0;
    int64_t weight = d.graph->weight ? 0 : n;
    for (int32_t i = 0; d.graph->weight && i < n; i++)
        weight += d.graph->weight[piece[i]];
    if (weight > d.rule->leaf && n > 2 && p.cuts < MOST_CUTS) {
        for (int32_t i = 0; i < n; i++)
            d.side[piece[i]] = LEFT;
        if (n > d.rule->metis) {
            TRY(cut_by_metis(&d, piece, n));
        } else {
            (d.rule->coordinates ? key_by_coordinate : key_by_distance)(&d, piece, n);
            cut_by_key(&d, piece, n);
        }
        arrange(&d, piece, n, &left, &right);
        if (left == n || right == n || 4 * (left + right) < n) /* nearly a clique: one front */
            left = right = 0;
    }
    bool has_front = left + right < n; /* an empty separator is none */
    if (has_front)
        d.tree->depth[p.first + n - 1] = p.depth; /* at its last vertex, until all are known */
    halves[0] = (part){p.first, left, p.depth + has_front, p.cuts + 1};
    halves[1] = (part){p.first + left, right, p.depth + has_front, p.cuts + 1};
    return ABUT_OK;
}

static abut_status dissect(const dissector *d, part p)
{
    part halves[2];
    if (p.count == 0)
        return ABUT_OK;
    TRY(cut_part(d, p, halves));
    TRY(dissect(d, halves[0]));
    return dissect(d, halves[1]);
}

/* The first levels of parts, as a heap: part k has the halves 2k and 2k + 1. */
typedef struct {
    const dissector *d;
    part parts[2 * SHARED_PARTS];
    int width; /* of the level at hand, which is also where it starts */
} level_job;

static abut_status cut_in_level(void *data, int64_t index, int thread)
{
    (void)thread;
    level_job *job = data;
    int64_t k = job->width + index;
    return job->width < SHARED_PARTS ? cut_part(job->d, job->parts[k], &job->parts[2 * k])
                                     : dissect(job->d, job->parts[k]);
}

static abut_status dissect_on_threads(const dissector *d, part whole)
{
    level_job job = {.d = d, .parts[1] = whole};
    for (job.width = 1; job.width <= SHARED_PARTS; job.width *= 2)
        TRY(abt_parallel(d->context, job.width, cut_in_level, &job));
    return ABUT_OK;
}

abut_status abt_dissect(abt_pool *pool, const abt_graph *graph, const abt_dissection_rule *rule,
                        abt_dissection *tree)
{
    SCRATCH(scratch, pool->context);
    int32_t n = graph->count;
    dissector d = {.context = pool->context, .graph = graph, .rule = rule, .tree = tree};
    NEW(pool, tree->order, n);
    NEW(pool, tree->first, (int64_t)n + 1);
    NEW_ZERO(pool, tree->depth, n);
    NEW_ZERO(&scratch, d.side, n);
    NEW(&scratch, d.queue, n);
    NEW(&scratch, d.near, n);
    NEW(&scratch, d.far, n);
    NEW(&scratch, d.key, n);
    tree->count = tree->first[0] = 0;
    for (int32_t v = 0; v < n; v++)
        tree->order[v] = v;
    if (rule->coordinates)
        measure_steps(&d);
    TRY((n < LEAST_SHARED ? dissect : dissect_on_threads)(&d, (part){.count = n, .depth = 1}));
    for (int32_t k = 0; k < n; k++)
        if (tree->depth[k] > 0) {
            tree->depth[tree->count++] = tree->depth[k];
            tree->first[tree->count] = k + 1;
        }
    return ABUT_OK;
}
