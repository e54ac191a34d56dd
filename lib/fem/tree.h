/* A tree of bounding boxes over the faces of a surface. */
#ifndef ABT_FEM_TREE_H
#define ABT_FEM_TREE_H

#include "mesh/surface.h"

typedef struct {
    double low[3], high[3];
} abt_extent;

/* Depth first: a branch is followed by its two subtrees. */
typedef struct {
    abt_extent box;
    int32_t face;   /* -1 for a branch */
    int32_t end;    /* the place after the subtree */
    unsigned marks; /* the union of its faces' */
} abt_tree_node;

typedef struct {
    int32_t count;
    abt_tree_node *nodes;
} abt_tree;

/* The points x with low[k] <= axis[k]'(x - origin) <= high[k], for each k < count. */
typedef struct {
    int count;
    double origin[3], axis[3][3], low[3], high[3];
} abt_beam;

/* `marks` has some bits for each face, or is NULL for 1. A query sees the faces that share one with
 * its own. */
abut_status abt_tree_create(const abut_mesh *mesh, abt_pool *pool, const abt_surface *surface,
                            const uint8_t *marks, abt_tree *tree);
/* Fits the boxes to other coordinates. */
void abt_tree_refit(const abut_mesh *mesh, const abt_face *faces, abt_tree *tree);

/* The next face whose box the beam may meet, or -1 when there is none. *cursor starts at 0. */
int32_t abt_tree_next(const abt_tree *tree, const abt_beam *beam, unsigned marks, int32_t *cursor);

/* Visits the faces whose boxes lie within `radius` of x, the nearer boxes first. Each visit returns
 * the radius to go on with. */
typedef double (*abt_visit)(void *data, int32_t face, double radius);
void abt_tree_around(const abt_tree *tree, const double x[3], double radius, unsigned marks,
                     abt_visit visit, void *data);

#endif
