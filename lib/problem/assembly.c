#include "problem/assembly.h"

#include <math.h>

#include "core/parallel.h"
#include "core/sorting.h"

void abt_assembly_init(abt_assembly *s, const abut_problem *problem, const abt_partition *partition)
{
    abut_context *context = problem->context;
    *s = (abt_assembly){.context = context,
                        .comm = context->comm,
                        .problem = problem,
                        .partition = partition,
                        .b = problem->components,
                        .pool = {.context = context},
                        .layout_pool = {.context = context}};
}

void abt_assembly_clear(abt_assembly *s)
{
    for (int32_t p = 0; p < s->part_count; p++)
        abt_pool_clear(&s->parts[p].piece.pool);
    abt_pool_clear(&s->layout_pool);
    abt_pool_clear(&s->pool);
}

static int64_t find_unknown(const abt_assembly *s, int64_t unknown)
{
    if (!s->global || unknown < 0)
        return unknown >= 0 && unknown < s->n ? unknown : -1;
    int64_t node = abt_find_sorted(s->nodes, s->global, unknown / s->b);
    return node < 0 ? -1 : node * s->b + unknown % s->b;
}

int64_t abt_assembly_find(const abt_assembly *s, int64_t unknown)
{
    int64_t i = find_unknown(s, unknown);
    return i >= 0 && s->global && !s->present[i / s->b] ? -1 : i;
}

int64_t abt_assembly_global(const abt_assembly *s, int64_t unknown)
{
    return s->global ? s->global[unknown / s->b] * s->b + unknown % s->b : unknown;
}

void abt_assembly_restrict(const abt_assembly *s, const abt_part *part, const double *x,
                           double *local)
{
    for (int c = 0, b = s->b; c < b; c++)
        for (int32_t i = 0; i < part->piece.k.nodes; i++)
            local[i * b + c] = x[part->node[i] * b + c];
}

typedef struct {
    const abt_assembly *assembly;
    const double *by_part;
    double *x;
} sum_job;

/* Each range of nodes goes through the parts in order, so the sums need no lock. */
static void sum_range(void *data, int64_t begin, int64_t end)
{
    const sum_job *job = data;
    const abt_assembly *s = job->assembly;
    int b = s->b;
    ZERO(job->x + begin * b, (end - begin) * b);
    for (const abt_part *part = s->parts; part < s->parts + s->part_count; part++) {
        int32_t count = part->piece.k.nodes, i = 0;
        if (count == 0 || part->node[count - 1] < begin)
            continue;
        while (part->node[i] < begin)
            i++;
        for (; i < count && part->node[i] < end; i++)
            for (int c = 0; c < b; c++)
                job->x[part->node[i] * b + c] += job->by_part[part->offset + i * b + c];
    }
}

abut_status abt_assembly_sum(const abt_assembly *s, const double *by_part, double *x)
{
    int64_t grain = MAX(16384, s->nodes / abt_threads(s->context) + 1);
    abt_for(s->context, s->nodes, grain, sum_range, &(sum_job){s, by_part, x});
    return abt_share(&s->sharing, ABT_SHARE_SUM, s->b, x, x);
}

typedef struct {
    abt_assembly *assembly;
    int32_t *local; /* a map over the mesh's nodes for each thread */
    double *diagonals;
} part_job;

static bool same_pattern(const abt_piece *a, const abt_piece *b)
{
    size_t n = (size_t)a->k.nodes;
    return b->global && a->k.nodes == b->k.nodes && a->dimension == b->dimension &&
           !memcmp(a->global, b->global, n * sizeof *a->global) &&
           !memcmp(a->k.start, b->k.start, (n + 1) * sizeof *a->k.start) &&
           !memcmp(a->k.index, b->k.index, (size_t)a->k.start[n] * sizeof *a->k.index);
}

static abut_status build_part(void *data, int64_t p, int thread)
{
    const part_job *job = data;
    const abut_problem *problem = job->assembly->problem;
    const abt_partition *split = job->assembly->partition;
    abt_part *part = &job->assembly->parts[p];
    if (part->version == problem->version.stiffness)
        return ABUT_OK;
    abt_piece made = {.pool = {.context = problem->context}}, *old = &part->piece;
    abut_status status =
        problem->mesh
            ? abt_piece_from_cells(problem, split->start[p + 1] - split->start[p],
                                   split->cells + split->start[p],
                                   job->local + (int64_t)thread * problem->mesh->node_count, &made)
            : abt_piece_from_host(problem, (int32_t)p, &made);
    if (status != ABUT_OK) {
        abt_pool_clear(&made.pool);
        return status;
    }
    bool same = same_pattern(&made, old);
    size_t bytes =
        (size_t)made.k.start[made.k.nodes] * (size_t)(made.k.size * made.k.size) * sizeof(double);
    part->pattern += !same;
    part->values +=
        !same || memcmp(made.k.value, old->k.value, bytes) != 0 || made.noise != old->noise;
    part->version = problem->version.stiffness;
    abt_pool_clear(&old->pool);
    *old = made;
    return ABUT_OK;
}

static abut_status build_parts(abt_assembly *s)
{
    SCRATCH(scratch, s->context);
    part_job job = {.assembly = s};
    if (!s->parts) {
        NEW_ZERO(&s->pool, s->parts, s->partition->count);
        s->part_count = s->partition->count;
    }
    if (s->problem->mesh)
        NEW_ZERO(&scratch, job.local,
                 (int64_t)abt_threads(s->context) * s->problem->mesh->node_count);
    TRY(abt_parallel_callbacks(s->context, s->part_count, build_part, &job));
    double range[2] = {0, -3}; /* the largest dimension, and minus the least */
    s->part_unknowns = 0;
    for (abt_part *part = s->parts; part < s->parts + s->part_count; part++) {
        part->offset = s->part_unknowns;
        s->part_unknowns += (int64_t)part->piece.k.nodes * s->b;
        if (part->piece.k.nodes > 0) {
            range[0] = MAX(range[0], part->piece.dimension);
            range[1] = MAX(range[1], -part->piece.dimension);
        }
    }
    abt_max(s->comm, 2, range);
    s->dimension = range[0] == -range[1] ? (int)range[0] : 0;
    return abt_offset(s->comm, s->part_count, &s->first_part, &s->total_parts);
}

static abut_status number_nodes(abt_assembly *s)
{
    const abut_rows *rows = &s->problem->rows;
    int64_t count = s->problem->mesh ? s->problem->mesh->node_count : 0;
    s->global = NULL;
    if (!s->problem->mesh) {
        NEW(&s->layout_pool, s->global, s->part_unknowns / s->b + rows->term_count);
        for (const abt_part *part = s->parts; part < s->parts + s->part_count; part++) {
            COPY(s->global + count, part->piece.global, part->piece.k.nodes);
            count += part->piece.k.nodes;
        }
        for (int64_t k = 0; k < rows->term_count; k++)
            s->global[count++] = rows->terms[k].unknown / s->b;
        TRY(abt_sort_distinct(s->context, &count, s->global));
    }
    if (MAX(count * s->b, s->part_unknowns) > INT32_MAX / 2)
        return FAIL(s->context, ABUT_ERROR_UNSUPPORTED,
                    "%" PRId64 " unknowns are too many for one rank", count * s->b);
    s->nodes = (int32_t)count;
    s->n = s->nodes * s->b;
    TRY(abt_sharing_create(&s->layout_pool, s->comm, s->nodes, s->global, &s->sharing));
    NEW(&s->layout_pool, s->counted, s->nodes);
    memset(s->counted, 1, (size_t)s->nodes);
    for (int64_t k = 0; s->sharing.lower > 0 && k < s->sharing.start[s->sharing.lower]; k++)
        s->counted[s->sharing.items[k]] = 0;
    return ABUT_OK;
}

/* Also the first test of semidefiniteness: no negative diagonal, and nothing beside a zero. */
static abut_status locate_part(void *data, int64_t p, int thread)
{
    (void)thread;
    const part_job *job = data;
    const abt_assembly *s = job->assembly;
    const abt_part *part = &s->parts[p];
    const abt_blocks *k = &part->piece.k;
    double *diagonal = job->diagonals + part->offset, *ones, *product;
    int32_t n = k->nodes * s->b, zeros = 0;
    for (int32_t i = 0; i < k->nodes; i++)
        part->node[i] =
            (int32_t)(s->global ? abt_find_sorted(s->nodes, s->global, part->piece.global[i])
                                : part->piece.global[i]);
    abt_blocks_diagonal(k, diagonal);
    for (int32_t i = 0; i < n; i++)
        zeros += !(diagonal[i] > 0 && diagonal[i] < INFINITY);
    if (zeros == 0)
        return ABUT_OK;
    SCRATCH(scratch, s->context);
    NEW(&scratch, ones, n);
    NEW(&scratch, product, 2 * n);
    for (int32_t i = 0; i < n; i++)
        ones[i] = 1;
    abt_blocks_multiply_bounded(k, ones, product, product + n);
    for (int32_t i = 0; i < n; i++)
        if (!(diagonal[i] > 0 && diagonal[i] < INFINITY) && product[n + i] != 0)
            return FAIL(s->context, ABUT_ERROR_DATA,
                        "subdomain %" PRId64
                        ": the matrix is not positive semidefinite: its diagonal "
                        "is %g at unknown %" PRId64,
                        p, diagonal[i], part->piece.global[i / s->b] * s->b + i % s->b);
    return ABUT_OK;
}

static abut_status locate_parts(abt_assembly *s)
{
    SCRATCH(scratch, s->context);
    part_job job = {.assembly = s};
    int32_t *nodes;
    NEW(&s->layout_pool, nodes, s->part_unknowns / s->b);
    NEW(&s->layout_pool, s->diagonal, s->n);
    NEW(&scratch, job.diagonals, s->part_unknowns);
    for (int32_t p = 0; p < s->part_count; p++)
        s->parts[p].node = nodes + s->parts[p].offset / s->b;
    TRY(abt_parallel(s->context, s->part_count, locate_part, &job));
    NEW_ZERO(&s->layout_pool, s->present, s->nodes);
    for (int64_t k = 0; k < s->part_unknowns / s->b; k++)
        s->present[nodes[k]] = 1;
    return abt_assembly_sum(s, job.diagonals, s->diagonal);
}

static abut_status locate_rows(abt_assembly *s)
{
    const abut_rows *rows = &s->problem->rows;
    TRY(abt_sparse_create(&s->layout_pool, rows->count, s->n, rows->term_count, &s->c));
    NEW(&s->layout_pool, s->inequality, rows->count);
    SCRATCH(scratch, s->context);
    abt_sparse *c = &s->c;
    double *sum;
    NEW_ZERO(&scratch, sum, rows->count > 0 ? s->n : 0);
    for (int32_t i = 0; i < rows->count; i++) {
        int64_t length = 0, kept = c->start[i];
        int32_t *index = c->index + kept;
        for (int64_t k = rows->rows[i].start; k < rows->rows[i].end; k++) {
            index[length] = (int32_t)find_unknown(s, rows->terms[k].unknown);
            sum[index[length++]] += rows->terms[k].coefficient;
        }
        abt_sort_indices(length, index);
        for (int64_t k = 0; k < length; k++) { /* repeats add up, and may cancel */
            c->value[kept] = sum[c->index[kept] = index[k]];
            sum[index[k]] = 0;
            kept += c->value[kept] != 0;
        }
        c->start[i + 1] = kept;
        s->inequality[i] = rows->rows[i].kind == ABUT_ROW_AT_MOST;
    }
    return ABUT_OK;
}

static abut_status lay_out(abt_assembly *s)
{
    s->version = (abt_versions){0};
    s->changes++;
    abt_pool_clear(&s->layout_pool);
    TRY(build_parts(s));
    TRY(number_nodes(s));
    TRY(locate_parts(s));
    TRY(locate_rows(s));
    NEW_ZERO(&s->layout_pool, s->supported, s->n);
    return abt_rhs_create(&s->layout_pool, s, &s->rhs);
}

abut_status abt_assembly_update(abt_assembly *s)
{
    const abt_versions *now = &s->problem->version;
    if (abt_any(s->comm, s->version.stiffness != now->stiffness || s->version.rows != now->rows))
        TRY(lay_out(s));
    TRY(abt_comm_status(s->comm));
    s->version = *now;
    return abt_assembly_read_values(s);
}
