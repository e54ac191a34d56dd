/* The whole K, from the parts. */
#include <math.h>

#include "core/parallel.h"
#include "core/sets.h"
#include "core/sorting.h"
#include "decomposition/landmarks.h"
#include "decomposition/partition.h"
#include "direct/layout.h"

/* A part's nodes rise, so its lower triangle stays one, and only shared nodes need sorting. */
static abut_status sum_patterns(abt_pool *pool, const abt_assembly *a, abt_blocks *k)
{
    SCRATCH(scratch, a->context);
    int64_t *start;
    int32_t *index;
    NEW_ZERO(&scratch, start, (int64_t)a->nodes + 2);
    for (const abt_part *part = a->parts; part < a->parts + a->part_count; part++)
        for (int32_t i = 0; i < part->piece.k.nodes; i++)
            start[part->node[i] + 2] += part->piece.k.start[i + 1] - part->piece.k.start[i];
    abt_open_buckets(a->nodes, start);
    NEW(pool, index, start[a->nodes + 1]);
    for (const abt_part *part = a->parts; part < a->parts + a->part_count; part++)
        for (int32_t i = 0; i < part->piece.k.nodes; i++)
            for (int64_t e = part->piece.k.start[i]; e < part->piece.k.start[i + 1]; e++)
                index[start[part->node[i] + 1]++] = part->node[part->piece.k.index[e]];
    *k = (abt_blocks){.nodes = a->nodes, .size = a->b, .index = index};
    NEW_ZERO(pool, k->start, (int64_t)a->nodes + 1);
    for (int64_t i = 0, kept = 0; i < a->nodes; k->start[++i] = kept) {
        abt_sort_indices(start[i + 1] - start[i], index + start[i]);
        for (int64_t e = start[i]; e < start[i + 1]; e++)
            if (kept == k->start[i] || index[e] != index[kept - 1])
                index[kept++] = index[e];
    }
    return ABUT_OK;
}

static abut_status list_terms(abt_pool *pool, const abt_sparse *c, int b, abt_sparse *terms)
{
    TRY(abt_sparse_create(pool, c->rows, c->columns / b, c->start[c->rows], terms));
    for (int64_t r = 0, at = 0; r < c->rows; terms->start[++r] = at)
        for (int64_t e = c->start[r]; e < c->start[r + 1]; e++) {
            if (at == terms->start[r] || terms->index[at - 1] != c->index[e] / b) {
                terms->index[at] = c->index[e] / b;
                terms->value[at++] = 0;
            }
            terms->value[at - 1] += c->value[e] * c->value[e];
        }
    return ABUT_OK;
}

/* From s->of and s->count. */
static abut_status list_bodies(abt_pool *pool, int32_t nodes, abt_bodies *s)
{
    SCRATCH(scratch, pool->context);
    abt_partition lists;
    int32_t *label;
    NEW(&scratch, label, nodes);
    for (int32_t i = 0; i < nodes; i++) /* the held nodes come last */
        label[i] = s->of[i] < 0 ? s->count : s->of[i];
    TRY(abt_partition_from_labels(pool, nodes, label, s->count + 1, &lists));
    s->start = lists.start;
    s->nodes = lists.cells;
    return ABUT_OK;
}

static abut_status find_bodies(abt_pool *pool, const abt_whole *w, abt_bodies *s)
{
    SCRATCH(scratch, pool->context);
    int32_t *set;
    *s = (abt_bodies){.b = w->b};
    NEW(&scratch, set, w->nodes);
    NEW(pool, s->of, w->nodes);
    for (int32_t i = 0; i < w->nodes; i++) {
        set[i] = i;
        s->of[i] = memchr(w->held + i * w->b, 0, (size_t)w->b) ? 0 : -1;
        for (int64_t e = w->k.start[i]; s->of[i] == 0 && e < w->k.start[i + 1]; e++)
            if (s->of[w->k.index[e]] == 0)
                abt_join(set, i, w->k.index[e]);
    }
    for (int32_t i = 0; i < w->nodes; i++)
        if (s->of[i] == 0)
            s->of[i] = abt_root(set, i) == i ? s->count++ : s->of[abt_root(set, i)];
    return list_bodies(pool, w->nodes, s);
}

abut_status abt_whole_join_bodies(abt_pool *pool, const abt_whole *w, const int32_t *top,
                                  abt_bodies *s)
{
    SCRATCH(scratch, pool->context);
    const abt_sparse *terms = &w->terms;
    const int32_t *of = w->bodies.of;
    int32_t *set;
    NEW(&scratch, set, w->bodies.count);
    for (int32_t k = 0; k < w->bodies.count; k++)
        set[k] = k;
    for (int32_t r = 0; r < terms->rows; r++)
        for (int64_t e = terms->start[r] + 1; top[r] >= 0 && e < terms->start[r + 1]; e++)
            abt_join(set, of[terms->index[e - 1]], of[terms->index[e]]);
    *s = (abt_bodies){.b = w->b, .count = abt_number_sets(w->bodies.count, set)};
    NEW(pool, s->of, w->nodes);
    for (int32_t i = 0; i < w->nodes; i++)
        s->of[i] = of[i] < 0 ? -1 : set[of[i]];
    return list_bodies(pool, w->nodes, s);
}

static abut_status find_positions(abt_pool *pool, abt_whole *w)
{
    const abt_assembly *a = w->assembly;
    NEW_ZERO(pool, w->position, 3 * (int64_t)w->nodes);
    if (a->dimension == 0)
        return abt_graph_positions(a->context, &w->k, w->bodies.count, w->bodies.of, w->position);
    for (const abt_part *part = a->parts; part < a->parts + a->part_count; part++)
        for (int64_t i = 0; i < part->piece.k.nodes; i++)
            COPY(w->position + 3 * (int64_t)part->node[i], part->piece.coordinates + 3 * i, 3);
    return ABUT_OK;
}

abut_status abt_whole_create(abt_pool *pool, const abt_scaled_rows *rows, abt_whole *w)
{
    const abt_assembly *a = rows->assembly;
    *w = (abt_whole){.assembly = a, .nodes = a->nodes, .b = a->b};
    NEW(pool, w->held, a->n);
    for (int32_t i = 0; i < a->n; i++)
        w->held[i] = !abt_scaled_rows_moves(rows, i);
    NEW(pool, w->tie, rows->given);
    for (int32_t r = 0; r < rows->given; r++)
        w->tie[r] = !a->inequality[rows->source[r]];
    TRY(sum_patterns(pool, a, &w->k));
    TRY(list_terms(pool, &rows->c, a->b, &w->terms));
    TRY(find_bodies(pool, w, &w->bodies));
    return find_positions(pool, w);
}

typedef struct {
    const abt_assembly *assembly;
    const abt_blocks *a;
    const double *scale;
} fill_job;

ABT_INLINE void add_row(int b, const fill_job *job, const abt_part *part, int32_t i)
{
    const abt_blocks *k = &part->piece.k, *a = job->a;
    const double *left = job->scale + part->node[i] * b;
    int64_t to = a->start[part->node[i]];
    for (int64_t e = k->start[i]; e < k->start[i + 1]; e++) {
        while (a->index[to] != part->node[k->index[e]])
            to++;
        const double *right = job->scale + a->index[to] * b;
        for (int r = 0; r < b; r++)
            for (int c = 0; c < b; c++)
                a->value[(to * b + r) * b + c] +=
                    left[r] * right[c] * k->value[(e * b + r) * b + c];
    }
}

/* Each range of nodes goes through the parts in order, so the sums need no lock. */
static void fill_range(void *data, int64_t begin, int64_t end)
{
    const fill_job *job = data;
    const abt_assembly *s = job->assembly;
    int64_t block = (int64_t)s->b * s->b, *start = job->a->start;
    ZERO(job->a->value + start[begin] * block, (start[end] - start[begin]) * block);
    for (const abt_part *part = s->parts; part < s->parts + s->part_count; part++)
        for (int32_t i = 0; i < part->piece.k.nodes && part->node[i] < end; i++)
            if (part->node[i] >= begin)
                WITH_BLOCK_SIZE(s->b, add_row, job, part, i);
}

void abt_whole_fill(const abt_whole *w, const abt_border *border, const abt_sparse *rows,
                    const double *scale, const abt_blocks *a)
{
    abut_context *context = w->assembly->context;
    int64_t b = w->b, first = a->start[w->nodes];
    abt_for(context, w->nodes, MAX(4096, w->nodes / (2 * abt_threads(context)) + 1), fill_range,
            &(fill_job){w->assembly, a, scale});
    ZERO(a->value + first * b * b, (a->start[a->nodes] - first) * b * b);
    for (int32_t r = 0; r < rows->rows; r++)
        for (int64_t e = rows->start[r], to = a->start[border->row_unknown[r] / b];
             e < rows->start[r + 1]; e++) {
            while (a->index[to] != rows->index[e] / b)
                to++;
            a->value[(to * b + border->row_unknown[r] % b) * b + rows->index[e] % b] =
                rows->value[e];
        }
}
