/* Surfaces: sides of cells, turned outward. Vectors have three entries, with z = 0 in 2D. */
#ifndef ABT_MESH_SURFACE_H
#define ABT_MESH_SURFACE_H

#include <math.h>

#include "mesh/topology.h"

typedef struct {
    abut_cell_type type;
    int32_t nodes[ABT_MOST_SIDE_NODES]; /* those of the cell, in the outward order */
    int32_t cell;                       /* behind the face */
    int side;                           /* of that cell */
    bool inner;                         /* another cell lies in front */
    double normal[3], area;             /* of the polygon of the corners; a length in 2D */
    double size;                        /* the side of a square of that area; in 2D, the length */
    double depth;                       /* how far the cell reaches behind */
} abt_face;

/* Faces come once each, by rising cell and side. Those of no area are left out. */
typedef struct {
    int32_t count;
    abt_face *faces;
} abt_surface;

/* The faces of the named group, in whatever order it lists their nodes; "all" is the skin. */
abut_status abt_surface_find(const abut_mesh *mesh, abt_pool *pool, const char *group,
                             abt_surface *surface);
/* The same, where an inner face is an error. */
abut_status abt_surface_find_outer(const abut_mesh *mesh, abt_pool *pool, const char *group,
                                   abt_surface *surface);
/* The sides that belong to one cell only. */
abut_status abt_surface_skin(const abut_mesh *mesh, abt_pool *pool, abt_surface *surface);

/* Brings the normal, area and size up to date with other coordinates. */
void abt_face_move(const abut_mesh *mesh, abt_face *face);

/* The faces at each node, as lists: for (k = first[node]; k >= 0; k = next[k]), the node is number
 * k % ABT_MOST_SIDE_NODES of face k / ABT_MOST_SIDE_NODES. */
typedef struct {
    int32_t *first, *next;
} abt_incidence;

abut_status abt_surface_incidence(const abut_mesh *mesh, abt_pool *pool, const abt_surface *surface,
                                  abt_incidence *incidence);

static inline double abt_dot3(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double abt_length3(const double a[3])
{
    return sqrt(abt_dot3(a, a));
}

/* y += a x */
static inline void abt_add3(double a, const double x[3], double y[3])
{
    for (int i = 0; i < 3; i++)
        y[i] += a * x[i];
}

/* c = a x b, where c is neither. */
static inline void abt_cross3(const double a[3], const double b[3], double c[3])
{
    c[0] = a[1] * b[2] - a[2] * b[1];
    c[1] = a[2] * b[0] - a[0] * b[2];
    c[2] = a[0] * b[1] - a[1] * b[0];
}

/* Scales a vector to length 1, unless it is zero, and returns the length it had. */
static inline double abt_normalise3(double a[3])
{
    double length = abt_length3(a);
    for (int i = 0; i < 3 && length > 0; i++)
        a[i] /= length;
    return length;
}

static inline void abt_node_position(const abut_mesh *mesh, int32_t node, double x[3])
{
    const double *from = mesh->coordinates + (int64_t)mesh->dimension * node;
    for (int i = 0; i < 3; i++)
        x[i] = i < mesh->dimension ? from[i] : 0;
}

/* The vector from one node to another. Geometry built on these is accurate far from the origin. */
static inline void abt_node_offset(const abut_mesh *mesh, int32_t from, int32_t to, double x[3])
{
    double origin[3];
    abt_node_position(mesh, from, origin);
    abt_node_position(mesh, to, x);
    abt_add3(-1, origin, x);
}

#endif
