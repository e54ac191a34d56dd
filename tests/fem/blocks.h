/* Meshes of boxes, in any type of cell, for the tests of the model. */
#ifndef ABUT_TESTS_FEM_BLOCKS_H
#define ABUT_TESTS_FEM_BLOCKS_H

#include "fem/model.h"
#include "support/check.h"

/* A block named "a" makes the groups "a" (cells), "a.x0", "a.x1", "a.y0" ... (sides) and "a.skin",
 * and joins its sides to "x0", "x1", "y0" ... */
typedef struct {
    const char *name;
    abut_cell_type type;
    int cells[3];
    double low[3], high[3];
    double jitter;             /* moves corners by up to this part of a cell, within the box */
    void (*warp)(double x[3]); /* then moves every node */
    int scramble;              /* lists every scramble-th face, and 2D cell, the other way round */
    bool closed; /* the nodes of side y1 are those of y0, for a warp into a whole ring */
} block;

abut_mesh *blocks_mesh(abut_context *context, int count, const block *blocks);
/* A model of steel, which owns the mesh. */
abut_model *blocks_model(abut_context *context, abut_physics physics, int count,
                         const block *blocks);

/* The unit block "lower" with "upper" on it, in meshes that do not match. */
void blocks_stack(abut_cell_type upper, abut_cell_type lower, double jitter, block blocks[2]);

/* Warps: a turn about a skew axis, one about z, and (radius, angle in quarter turns) to (x, y). */
void turn_in_space(double x[3]);
void turn_in_plane(double x[3]);
void bend_into_ring(double x[3]);

#define STEEL 210000.0
#define POISSON 0.3
#define EXPANSION 1.2e-5

#endif
