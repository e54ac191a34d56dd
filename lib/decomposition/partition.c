#include "decomposition/partition.h"

#include <math.h>

#include "core/parallel.h"

abut_status abt_partition_from_labels(abt_pool *pool, int32_t count, const int32_t *label,
                                      int32_t labels, abt_partition *p)
{
    SCRATCH(scratch, pool->context);
    int32_t *at;
    NEW_ZERO(&scratch, at, labels);
    NEW(pool, p->start, (int64_t)labels + 1);
    NEW(pool, p->cells, count);
    for (int32_t i = 0, run; i < count; i = run) { /* labels come in long runs */
        for (run = i + 1; run < count && label[run] == label[i];)
            run++;
        at[label[i]] += run - i;
    }
    p->count = p->start[0] = 0;
    for (int32_t l = 0; l < labels; l++)
        if (at[l] > 0) {
            p->start[p->count + 1] = p->start[p->count] + at[l];
            at[l] = p->start[p->count++];
        }
    for (int32_t i = 0; i < count;) {
        int32_t l = label[i], to = at[l];
        for (; i < count && label[i] == l; i++)
            p->cells[to++] = i;
        at[l] = to;
    }
    return ABUT_OK;
}

/* Splits each body by material. `label` is workspace. */
static abut_status find_regions(abt_pool *pool, const abut_problem *problem, int32_t *label,
                                abt_partition *regions)
{
    SCRATCH(scratch, pool->context);
    int32_t cells = problem->mesh->cells.count, count = 0;
    TRY(abt_mesh_bodies(problem->mesh, label, &count));
    TRY(abt_partition_from_labels(pool, cells, label, count, regions));
    if (!problem->materials)
        return ABUT_OK;
    int64_t *met = NULL, capacity = 0;
    int32_t total = 0;
    for (int32_t body = 0; body < count; body++) {
        int32_t kinds = 0, kind = 0;
        for (int32_t k = regions->start[body]; k < regions->start[body + 1]; k++) {
            int64_t material = problem->materials[regions->cells[k]];
            if (kinds == 0 || met[kind] != material) {
                for (kind = 0; kind < kinds && met[kind] != material;)
                    kind++;
                GROW(&scratch, met, capacity, kind + 1);
                met[kind] = material;
                kinds = MAX(kinds, kind + 1);
            }
            label[regions->cells[k]] = total + kind;
        }
        total += kinds;
    }
    return total == count ? ABUT_OK : abt_partition_from_labels(pool, cells, label, total, regions);
}

/* A cell's share of the nodes, up to a factor that is the same for all of them. */
static double weight_of(const abut_mesh *mesh, const abt_region *region)
{
    static const double nodes_per_cell[ABT_CELL_TYPES] = {
        [ABUT_CELL_TRI3] = 0.5,      [ABUT_CELL_TET4] = 0.2,      [ABUT_CELL_WEDGE6] = 0.5,
        [ABUT_CELL_PYRAMID5] = 0.33, [ABUT_CELL_LINE3] = 2,       [ABUT_CELL_TRI6] = 2,
        [ABUT_CELL_QUAD9] = 4,       [ABUT_CELL_TET10] = 1.5,     [ABUT_CELL_HEX27] = 8,
        [ABUT_CELL_WEDGE18] = 4,     [ABUT_CELL_PYRAMID14] = 2.7, [ABUT_CELL_QUAD8] = 3,
        [ABUT_CELL_HEX20] = 4,       [ABUT_CELL_WEDGE15] = 2.5,   [ABUT_CELL_PYRAMID13] = 2,
    };
    double sum = 0, samples = 0;
    for (int32_t k = 0; k < region->count; k += 1 + region->count / 512, samples++) {
        double share = nodes_per_cell[mesh->cells.type[region->cells[k]]];
        sum += share > 0 ? share : 1;
    }
    return sum / samples * region->count;
}

typedef struct {
    abt_region region;
    double weight;
    bool boxes;
} share;

/* Shares out the subdomains one at a time, each to the region whose are the largest. */
static void share_out(int64_t wanted, int32_t count, share *shares, double total)
{
    int64_t given = 0;
    for (share *p = shares; p < shares + count; p++) {
        double quota = (double)MAX(0, wanted - count) * p->weight / total;
        given += p->region.parts = (int32_t)MAX(1, MIN(p->region.count, quota));
    }
    for (; given < wanted; given++) {
        share *best = NULL;
        for (share *p = shares; p < shares + count; p++)
            if (p->region.parts < p->region.count &&
                (!best || p->weight * best->region.parts > best->weight * p->region.parts))
                best = p;
        if (!best)
            return;
        best->region.parts++;
    }
}

typedef struct {
    const abut_mesh *mesh;
    const share *shares;
    int64_t *node_start;
    int32_t *node_cells, *label;
} cut_job;

static abut_status cut(void *data, int64_t r, int thread)
{
    (void)thread;
    const cut_job *job = data;
    const share *p = &job->shares[r];
    if (p->boxes || p->region.parts == 1)
        return abt_cut_boxes(job->mesh, &p->region, job->label);
    return abt_cut_graph(job->mesh, job->node_start, job->node_cells, &p->region, job->label);
}

abut_status abt_partition_mesh(abt_pool *pool, const abut_problem *problem,
                               const abt_cut_rule *rule, abt_partition *partition, bool *flat)
{
    SCRATCH(scratch, pool->context);
    const abut_mesh *mesh = problem->mesh;
    cut_job job = {.mesh = mesh};
    abt_partition regions;
    share *shares;
    double total = 0;
    NEW(&scratch, job.label, mesh->cells.count);
    TRY(find_regions(&scratch, problem, job.label, &regions));
    NEW(&scratch, shares, regions.count);
    *flat = true;
    for (int32_t r = 0; r < regions.count; r++) {
        share *p = &shares[r];
        p->region = (abt_region){regions.start[r + 1] - regions.start[r],
                                 regions.cells + regions.start[r], 0, 1};
        bool aligned = abt_cells_are_aligned(mesh, &p->region);
        p->boxes = aligned ? rule->boxes_if_aligned : rule->boxes_otherwise;
        *flat &= aligned && p->boxes;
        total += p->weight = weight_of(mesh, &p->region);
    }
    if (rule->subdomains > 0)
        share_out(MIN(rule->subdomains, mesh->cells.count), regions.count, shares, total);
    int32_t labels = 0;
    for (share *p = shares; p < shares + regions.count; p++) {
        double wanted = MAX(
            1, MIN(p->region.count, p->weight / (*flat ? rule->flat_nodes : rule->jagged_nodes)));
        if (rule->subdomains == 0)
            p->region.parts =
                p->boxes ? abt_box_count(mesh, &p->region, wanted) : (int32_t)lround(wanted);
        p->region.first = labels;
        labels += p->region.parts;
        if (!p->boxes && p->region.parts > 1 && !job.node_start)
            TRY(abt_mesh_node_cells(mesh, &scratch, &job.node_start, &job.node_cells));
    }
    job.shares = shares;
    TRY(abt_parallel(pool->context, regions.count, cut, &job));
    return abt_partition_from_labels(pool, mesh->cells.count, job.label, labels, partition);
}
