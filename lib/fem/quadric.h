/* Quadrics fitted to nodes. An implicit one is exact for planes, cylinders, cones and spheres,
 * however few their faces. */
#ifndef ABT_FEM_QUADRIC_H
#define ABT_FEM_QUADRIC_H

#include "mesh/surface.h"

/* The zeros of F(x) = c + b'x + x'Ax, which is positive outside the body. */
typedef struct {
    double c, b[3], A[3][3];
} abt_quadric;

/* Returns F(x), and its gradient there. */
double abt_quadric_at(const abt_quadric *q, const double x[3], double gradient[3]);
/* The t nearest to zero with F(x + t d) = 0, and the gradient at x. */
double abt_quadric_reach(const abt_quadric *q, const double x[3], const double d[3],
                         double gradient[3]);
/* The same surface in space, where q's coordinates run along these axes. */
abt_quadric abt_quadric_from_frame(const abt_quadric *q, const double axis[3][3]);

/* Fits points that lie about the plane z = 0, and bend most along x; in 2D, y is 0. What they
 * leave open stays straight or round. Returns the root mean square of their distances from the fit.
 */
double abt_quadric_fit(int dimension, int count, const double (*x)[3], abt_quadric *q);

#endif
