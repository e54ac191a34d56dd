#include "solver/census.h"

#include <math.h>

#include "core/parallel.h"
#include "core/sets.h"
#include "linalg/vector.h"

abut_status abt_take_census(const abt_assembly *a, abt_census *n)
{
    enum {
        ON_BOUNDARY = 2
    };
    SCRATCH(scratch, a->context);
    uint8_t *copies, *under_row; /* by node */
    NEW_ZERO(&scratch, copies, a->nodes);
    NEW_ZERO(&scratch, under_row, a->nodes);
    for (const abt_part *part = a->parts; part < a->parts + a->part_count; part++)
        for (int32_t i = 0; i < part->piece.k.nodes; i++)
            copies[part->node[i]] = copies[part->node[i]] ? ON_BOUNDARY : 1;
    for (int64_t k = 0; k < abt_shared_count(&a->sharing); k++)
        copies[a->sharing.items[k]] = ON_BOUNDARY;
    for (int64_t k = 0; k < a->c.start[a->c.rows]; k++) {
        copies[a->c.index[k] / a->b] = ON_BOUNDARY;
        under_row[a->c.index[k] / a->b] = 1;
    }
    double all_under_rows = 0;
    for (int32_t i = 0; i < a->nodes; i++)
        all_under_rows += under_row[i];
    double rows_per_node = 2.0 * a->c.rows / MAX(1, all_under_rows); /* a row has two sides */
    *n = (abt_census){0};
    for (const abt_part *part = a->parts; part < a->parts + a->part_count; part++) {
        double boundary = 0, rows = 0;
        for (int32_t i = 0; i < part->piece.k.nodes; i++) {
            boundary += copies[part->node[i]] == ON_BOUNDARY ? a->b : 0;
            rows += under_row[part->node[i]] ? rows_per_node : 0;
        }
        n->boundary += boundary;
        n->squares += boundary * boundary;
        n->entries += (double)part->piece.k.start[part->piece.k.nodes] * a->b * a->b;
        n->clique_entries += rows * rows / 2;
        n->clique_flops += rows * rows * rows / 3;
    }
    n->boundary = abt_sum_of(a->comm, n->boundary);
    return abt_comm_status(a->comm);
}

/* A body lies on supports if they hold this share of its surface. One side of a sheet is a half. */
static const double bedded_share = 0.2;

/* Sums over one part, or over one body. */
typedef struct {
    double swelling, shear; /* u'Ku for u = x, and for u = (y, x, 0) */
    double surface, held;   /* of the lengths of the nodal forces under u = x, and on supports */
    double low[3], high[3];
    bool under_rows;
} response;

typedef struct {
    const abt_assembly *assembly;
    response *parts;
    double *forces; /* part after part */
} probe_job;

static abut_status probe_part(void *data, int64_t p, int thread)
{
    (void)thread;
    const probe_job *job = data;
    const abt_piece *piece = &job->assembly->parts[p].piece;
    const double *x = piece->coordinates;
    response *r = &job->parts[p];
    SCRATCH(scratch, job->assembly->context);
    int64_t d = piece->k.size, n = piece->k.nodes * d;
    double *u, *force = job->forces + job->assembly->parts[p].offset;
    *r = (response){.low = {INFINITY, INFINITY, INFINITY},
                    .high = {-INFINITY, -INFINITY, -INFINITY}};
    NEW(&scratch, u, n);
    for (int64_t i = 0; i < piece->k.nodes; i++)
        for (int64_t c = 0; c < d; c++)
            u[i * d + c] = c < 2 ? x[3 * i + 1 - c] - x[1 - c] : 0;
    abt_blocks_multiply(&piece->k, u, force);
    r->shear = abt_dot_local(n, u, force);
    for (int64_t i = 0; i < piece->k.nodes; i++)
        for (int64_t c = 0; c < d; c++) {
            u[i * d + c] = x[3 * i + c] - x[c];
            r->low[c] = MIN(r->low[c], x[3 * i + c]);
            r->high[c] = MAX(r->high[c], x[3 * i + c]);
        }
    abt_blocks_multiply(&piece->k, u, force);
    r->swelling = abt_dot_local(n, u, force);
    return ABUT_OK;
}

/* Parts that share a node are one body. owner[] is a part that has each node, or -1. */
static void join_parts(const abt_assembly *a, int32_t *owner, int32_t *set)
{
    for (int32_t i = 0; i < a->nodes; i++)
        owner[i] = -1;
    for (int32_t p = 0; p < a->part_count; p++) {
        set[p] = p;
        for (int32_t i = 0; i < a->parts[p].piece.k.nodes; i++) {
            int32_t *first = &owner[a->parts[p].node[i]];
            *first < 0 ? *first = p : abt_join(set, *first, p);
        }
    }
}

/* Adds each part's response to that of its body's first part. */
static void sum_bodies(const abt_assembly *a, const double *force, const int32_t *owner,
                       int32_t *set, response *parts)
{
    for (int32_t p = 0; p < a->part_count; p++) {
        response *body = &parts[abt_root(set, p)];
        body->swelling += body == &parts[p] ? 0 : parts[p].swelling;
        for (int c = 0; c < a->b; c++) {
            body->low[c] = MIN(body->low[c], parts[p].low[c]);
            body->high[c] = MAX(body->high[c], parts[p].high[c]);
        }
    }
    for (int64_t i = 0; i < a->nodes; i++) {
        if (owner[i] < 0)
            continue;
        response *body = &parts[abt_root(set, owner[i])];
        double all = 0, held = 0;
        for (int64_t k = i * a->b; k < (i + 1) * a->b; k++) {
            all += force[k] * force[k];
            held += a->supported[k] ? force[k] * force[k] : 0;
        }
        body->surface += sqrt(all);
        body->held += sqrt(held);
    }
    for (int64_t k = 0; k < a->c.start[a->c.rows]; k++)
        if (owner[a->c.index[k] / a->b] >= 0)
            parts[abt_root(set, owner[a->c.index[k] / a->b])].under_rows = true;
}

/* In d dimensions, with the bulk modulus k, swelling takes d^2 k V, and shear 4 mu V. The forces of
 * the swelling vanish inside, and add up to d k A in size. A sheet's thickness is 2 V / A. */
abut_status abt_take_probe(const abt_assembly *a, abt_probe *probe)
{
    *probe = (abt_probe){0};
    if (a->dimension < 2 || a->dimension != a->b)
        return ABUT_OK;
    SCRATCH(scratch, a->context);
    probe_job job = {.assembly = a};
    int32_t *owner, *set;
    double *force, d = a->b;
    NEW(&scratch, job.parts, a->part_count);
    NEW(&scratch, job.forces, a->part_unknowns);
    NEW(&scratch, force, a->n);
    NEW(&scratch, owner, a->nodes);
    NEW(&scratch, set, a->part_count);
    TRY(abt_parallel(a->context, a->part_count, probe_part, &job));
    TRY(abt_assembly_sum(a, job.forces, force));
    for (const response *r = job.parts; r < job.parts + a->part_count; r++)
        if (r->shear > 0)
            probe->bulk_ratio = MAX(probe->bulk_ratio, 4 * r->swelling / (d * d * r->shear));
    join_parts(a, owner, set);
    sum_bodies(a, force, owner, set, job.parts);
    for (const response *r = job.parts; r < job.parts + a->part_count; r++) {
        double span = 0;
        for (int c = 0; c < a->b; c++)
            span = MAX(span, r->high[c] - r->low[c]);
        if (r->under_rows && r->swelling > 0 && r->held < bedded_share * r->surface)
            probe->slenderness = MAX(probe->slenderness, span * d * r->surface / (2 * r->swelling));
    }
    return ABUT_OK;
}
