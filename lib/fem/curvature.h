/* The smooth surface that a mesh stands for, face by face. */
#ifndef ABT_FEM_CURVATURE_H
#define ABT_FEM_CURVATURE_H

#include "fem/boundary.h"
#include "fem/quadric.h"

/* No normal is trusted to a smaller angle: coordinates may have as few as six digits. */
#define ABT_LEAST_DOUBT 2e-5
/* The doubt where no smooth surface fits the nodes. */
#define ABT_MOST_DOUBT 2e-2

/* The smooth surface over a face is the quadric, plus what that misses of the face's nodes. */
typedef struct {
    int32_t origin; /* the node from which the quadric's coordinates count */
    abt_quadric quadric;
    double miss[ABT_MOST_SIDE_NODES]; /* each node's height over it, along the face's normal */
    double slope[3];                  /* the gradient of that, on a face of first order */
} abt_dome;

typedef struct abt_bend {
    bool plane;     /* the face is part of a plane */
    bool flat;      /* and each neighbour is parallel or lies beyond a crease */
    bool mated;     /* only a plane that lies opposite shows that it is one */
    abt_dome *dome; /* NULL where the face stands as it is: in a plane, or where nothing fits */
    double sag;     /* how far the dome stands off the face */
    double turn;    /* the angle through which the normal turns over the face */
    double doubt;   /* the angle by which that normal may be wrong */
} abt_bend;

/* Fills the boundary's bends and pieces. Without `domes`, every face stands as it is. So do
 * those that were mated in `before`, the bends of an earlier geometry, which may be NULL. */
abut_status abt_bends_create(abt_boundary *boundary, bool domes, const abt_bend *before,
                             abt_pool *pool);

/* How far along the face's normal the smooth surface lies from the point with these shape
 * functions. */
double abt_smooth_lift(const abt_boundary *boundary, int32_t face, const double *value);
/* The outward unit normal of the smooth surface, at a point near the face that is given by its
 * offset from a node. On a round surface it meets the axis, also from a point off the surface. */
void abt_smooth_normal(const abt_boundary *boundary, int32_t face, int32_t node,
                       const double offset[3], double normal[3]);
/* The same at a node of the face. One of second order that has no dome still bends by itself. */
void abt_node_normal(const abt_boundary *boundary, int32_t face, int32_t node, double normal[3]);
/* The sum of the principal curvatures at a node near the face: positive if convex, and 0 with no
 * dome. */
double abt_smooth_curvature(const abt_boundary *boundary, int32_t face, int32_t node);
/* How far a node has to go along a unit direction to enter the dome's quadric, extended beyond its
 * face. False if it passes by, or only grazes. */
bool abt_dome_distance(const abut_mesh *mesh, const abt_dome *dome, int32_t node,
                       const double direction[3], double *distance);

#endif
