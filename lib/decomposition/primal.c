/* Globs, their averages, and the numbering of the primal unknowns. Every rank with a copy of a glob
 * has all of it, and computes the same averages from the same data. */
#include "decomposition/primal.h"

#include <math.h>

#include "core/parallel.h"
#include "linalg/vector.h"

typedef struct {
    int32_t size, *nodes; /* on the interface */
    int count;            /* of primal unknowns */
    int32_t first;        /* the number of the first */
    double *rows;         /* orthonormal, over its unknowns */
} glob;

typedef struct {
    const abt_topology *topology;
    const abt_tearing *tearing;
    const uint8_t *fixed;
    int32_t count, *glob_of; /* by node, or -1 */
    glob *globs;
} selection;

static int64_t sharers_of(const selection *p, int32_t i)
{
    return p->topology->sharers.start[i + 1] - p->topology->sharers.start[i];
}

static bool same_glob(const selection *p, int32_t i, int32_t j)
{
    const abt_sparse *s = &p->topology->sharers;
    return sharers_of(p, i) == sharers_of(p, j) &&
           !memcmp(s->index + s->start[i], s->index + s->start[j],
                   (size_t)sharers_of(p, i) * sizeof *s->index);
}

/* A corner is a glob of its own. The others are found in a hash table of their sharers. */
static abut_status find_globs(abt_pool *pool, selection *p)
{
    const abt_tearing *t = p->tearing;
    const abt_sparse *sharers = &p->topology->sharers;
    uint64_t slots = 2 * (uint64_t)t->nodes + 1;
    int32_t *table, *nodes;
    NEW_ZERO(pool, table, (int64_t)slots);
    NEW(pool, p->glob_of, t->nodes);
    for (int32_t i = 0; i < t->nodes; i++) {
        p->glob_of[i] = -1;
        if (sharers_of(p, i) < 2 || t->first[i] == t->first[i + 1])
            continue;
        if (p->topology->corner[i] > 0) {
            p->glob_of[i] = p->count++;
            continue;
        }
        uint64_t slot = 0;
        for (int64_t k = sharers->start[i]; k < sharers->start[i + 1]; k++)
            slot = (slot + (uint64_t)sharers->index[k] + 1) * 0x9e3779b97f4a7c15u;
        for (slot %= slots; table[slot] && !same_glob(p, i, table[slot] - 1);)
            slot = (slot + 1) % slots;
        p->glob_of[i] = table[slot] ? p->glob_of[table[slot] - 1] : p->count++;
        table[slot] = i + 1;
    }
    NEW_ZERO(pool, p->globs, p->count);
    NEW(pool, nodes, t->nodes);
    for (int32_t i = 0; i < t->nodes; i++)
        if (p->glob_of[i] >= 0)
            p->globs[p->glob_of[i]].size++;
    for (glob *g = p->globs; g < p->globs + p->count; g++) {
        g->nodes = nodes;
        nodes += g->size;
        g->size = 0;
    }
    for (int32_t i = 0; i < t->nodes; i++)
        if (p->glob_of[i] >= 0)
            p->globs[p->glob_of[i]].nodes[p->globs[p->glob_of[i]].size++] = i;
    return ABUT_OK;
}

static const double *coordinates_of(const abt_tearing *t, int32_t i)
{
    const struct abt_copy *copy = &t->copies[t->first[i]];
    const abt_subdomain *s = &t->subdomains[copy->subdomain];
    return s->part->piece.coordinates + 3 * (int64_t)s->boundary[(copy->offset - s->offset) / t->b];
}

/* The motions to average against: each component's constant, then the rotations. */
static int motions_of(const selection *p, const glob *g)
{
    int b = p->tearing->b, dimension = p->tearing->assembly->dimension;
    bool solid = dimension == 3 || (dimension == 0 && b >= 3);
    bool face = solid && sharers_of(p, g->nodes[0]) == 2;
    int rotations = b < dimension || g->size == 1 ? 0 : dimension * (dimension - 1) / 2;
    if (p->topology->corner[g->nodes[0]] > 0)
        return b;
    int level = p->topology->level;
    if (level == ABT_PRIMAL_AVERAGES ? g->size < 3
                                     : level < (face ? ABT_PRIMAL_FACES : ABT_PRIMAL_EDGES))
        return 0;
    return b + (face || !solid ? rotations : 0);
}

/* Weighted by the stiffness: in the interface's scaling, a motion times the root of the diagonal.
 */
static void write_motion(const selection *p, const glob *g, int motion, double *v)
{
    const abt_tearing *t = p->tearing;
    int b = t->b, from = (motion - b) % 3,
        to = (from + 1) % 3; /* a rotation turns `from` to `to` */
    for (int32_t k = 0; k < g->size; k++)
        for (int32_t c = 0, i = g->nodes[k]; c < b; c++) {
            double value = c == motion, live = p->topology->live[i * b + c];
            if (motion >= b && (c == from || c == to)) {
                int other = c == to ? from : to;
                double x = coordinates_of(t, i)[other],
                       arm = x - coordinates_of(t, g->nodes[0])[other];
                value = fabs(arm) <= 1e-12 * fabs(x) ? 0 : c == to ? arm : -arm;
            }
            bool everywhere = g->size == 1 ? live >= 2 : live == (double)sharers_of(p, i);
            bool used = everywhere && !(p->fixed && p->fixed[i * b + c]);
            v[k * b + c] = used ? value * sqrt(t->assembly->diagonal[t->node[i] * b + c]) : 0;
        }
}

static void find_averages(void *data, int64_t begin, int64_t end)
{
    const selection *p = data;
    for (glob *g = p->globs + begin; g < p->globs + end; g++) {
        int64_t n = (int64_t)g->size * p->tearing->b;
        for (int m = 0, motions = motions_of(p, g); m < motions; m++) {
            double *v = g->rows + g->count * n;
            write_motion(p, g, m, v);
            double size = sqrt(abt_dot_local(n, v, v));
            g->count +=
                abt_orthonormalise(n, g->count, g->rows, v) > 1e-2 * size; /* if it is new */
        }
    }
}

/* The rank of a glob's first subdomain numbers it. */
static abut_status number_globs(abt_pool *pool, selection *p, int32_t *count)
{
    const abt_tearing *t = p->tearing;
    const abt_sparse *sharers = &p->topology->sharers;
    int64_t mine = 0, before, total;
    double *first;
    NEW_ZERO(pool, first, t->nodes);
    for (glob *g = p->globs; g < p->globs + p->count; g++)
        if (sharers->index[sharers->start[g->nodes[0]]] >= t->assembly->first_part)
            first[g->nodes[0]] = (double)(mine += g->count);
    TRY(abt_offset(t->sharing.comm, mine, &before, &total));
    for (int32_t i = 0; i < t->nodes; i++)
        first[i] += first[i] > 0 ? (double)before : 0;
    TRY(abt_share(&t->sharing, ABT_SHARE_MAX, 1, first, first));
    for (glob *g = p->globs; g < p->globs + p->count; g++)
        g->first = (int32_t)first[g->nodes[0]] - g->count;
    *count = (int32_t)total;
    return ABUT_OK;
}

static int32_t offset_in(const abt_tearing *t, int32_t node, int32_t subdomain)
{
    int32_t k = t->first[node];
    while (t->copies[k].subdomain != subdomain)
        k++;
    return t->copies[k].offset;
}

/* Appends a row, in the subdomain's scaling, or only counts it while there is no room. */
static void add_row(const abt_tearing *t, int32_t subdomain, int32_t size, const int32_t *nodes,
                    const double *row, int32_t number, abt_constraints *local, int64_t *entries)
{
    int64_t begin = *entries;
    for (int32_t k = 0; k < size; k++)
        for (int32_t c = 0, at = offset_in(t, nodes[k], subdomain); c < t->b; c++, at++)
            if (row[k * t->b + c] != 0 && t->weight[at] > 0) {
                if (local->number) {
                    local->c.index[*entries] = at - t->subdomains[subdomain].offset;
                    local->c.value[*entries] = row[k * t->b + c] / t->weight[at];
                }
                ++*entries;
            }
    if (*entries > begin && local->number) {
        local->number[local->c.rows] = number;
        local->c.start[local->c.rows + 1] = *entries;
    }
    local->c.rows += *entries > begin;
}

static int64_t list_rows(const selection *p, int32_t index, abt_constraints *local)
{
    const abt_tearing *t = p->tearing;
    const abt_subdomain *s = &t->subdomains[index];
    int64_t entries = 0;
    local->c.rows = 0;
    for (int32_t j = 0; j < s->boundary_count; j++) {
        int32_t i = t->place[s->part->node[s->boundary[j]]];
        const glob *g = i >= 0 && p->glob_of[i] >= 0 ? &p->globs[p->glob_of[i]] : NULL;
        for (int64_t m = 0; g && g->nodes[0] == i && m < g->count; m++)
            add_row(t, index, g->size, g->nodes, g->rows + m * g->size * t->b,
                    g->first + (int32_t)m, local, &entries);
        for (int c = 0; i >= 0 && p->fixed && c < t->b; c++)
            if (p->fixed[i * t->b + c]) {
                double unit[ABT_LARGEST_BLOCK] = {0};
                unit[c] = 1;
                add_row(t, index, 1, &i, unit, -1, local, &entries);
            }
    }
    return entries;
}

abut_status abt_primal_create(abt_pool *pool, const abt_topology *topology, const uint8_t *fixed,
                              abt_primal *primal)
{
    SCRATCH(scratch, pool->context);
    const abt_tearing *t = topology->tearing;
    selection p = {.topology = topology, .tearing = t, .fixed = fixed};
    double *rows;
    TRY(find_globs(&scratch, &p));
    NEW(&scratch, rows, (int64_t)t->n * (t->b + 3));
    for (glob *g = p.globs; g < p.globs + p.count; g++) {
        g->rows = rows;
        rows += (int64_t)g->size * t->b * (t->b + 3);
    }
    abt_for(t->context, p.count, 64, find_averages, &p);
    TRY(number_globs(&scratch, &p, &primal->count));
    NEW_ZERO(pool, primal->local, t->count);
    for (int32_t s = 0; s < t->count; s++) {
        abt_constraints *local = &primal->local[s];
        int64_t entries = list_rows(&p, s, local);
        TRY(abt_sparse_create(pool, local->c.rows, t->subdomains[s].size, entries, &local->c));
        NEW(pool, local->number, local->c.rows);
        list_rows(&p, s, local);
    }
    return ABUT_OK;
}
