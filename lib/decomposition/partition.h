/* Cutting a mesh into subdomains. A region is the cells of one material in one body, and no
 * subdomain spans two. */
#ifndef ABT_DECOMPOSITION_PARTITION_H
#define ABT_DECOMPOSITION_PARTITION_H

#include "problem/assembly.h"

typedef struct {
    bool boxes_if_aligned, boxes_otherwise; /* or METIS, by whether a region's cells are boxes */
    int64_t subdomains;                     /* in all; 0 to go by the nodes of each, */
    double flat_nodes, jagged_nodes;        /* with interfaces that are planes, and with others */
} abt_cut_rule;

/* *flat says whether all interfaces are planes. */
abut_status abt_partition_mesh(abt_pool *pool, const abut_problem *problem,
                               const abt_cut_rule *rule, abt_partition *partition, bool *flat);

/* Groups `count` items by their labels, below `labels`, and leaves out the labels not in use. */
abut_status abt_partition_from_labels(abt_pool *pool, int32_t count, const int32_t *label,
                                      int32_t labels, abt_partition *partition);

/* A region to cut. Each method labels its cells from `first` on, with at most `parts` labels. */
typedef struct {
    int32_t count;
    int32_t *cells; /* may be reordered */
    int32_t first, parts;
} abt_region;

/* Whether the cells, judged by a sample, fill boxes along the axes. */
bool abt_cells_are_aligned(const abut_mesh *mesh, const abt_region *region);
/* The count near `wanted` that makes a whole grid of boxes. */
int32_t abt_box_count(const abut_mesh *mesh, const abt_region *region, double wanted);
abut_status abt_cut_boxes(const abut_mesh *mesh, const abt_region *region, int32_t *label);

/* METIS, on the cells' graph of shared faces. The two arrays are those of abt_mesh_node_cells. */
abut_status abt_cut_graph(const abut_mesh *mesh, const int64_t *node_start,
                          const int32_t *node_cells, const abt_region *region, int32_t *label);

#endif
