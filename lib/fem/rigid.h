/* Spaces of rigid motions, and quadratic forms on them. A motion is (v, omega): it moves the point
 * x by v + omega x (x - centre). */
#ifndef ABT_FEM_RIGID_H
#define ABT_FEM_RIGID_H

#include "mesh/surface.h"

typedef struct {
    double centre[3];
    int count;
    double z[6][6];
} abt_motions;

typedef struct {
    double a[6][6];
} abt_form;

/* The three of the plane, or the six of space. */
abt_motions abt_all_motions(int dimension, const double centre[3]);
/* The same motions about another centre. */
abt_motions abt_motions_about(const abt_motions *motions, const double centre[3]);
/* What a motion does at r from its centre. */
void abt_motion_at(const double z[6], const double r[3], double u[3]);

/* Adds weight (z'wrench)^2, where the wrench is a force and its moment about the centre. */
void abt_form_add_wrench(abt_form *form, double weight, const double wrench[6]);
/* Adds the mean square of what a motion does within about `size` of the point at r. */
void abt_form_add_point(abt_form *form, const double r[3], double size);
/* x'Ay */
double abt_form_at(const abt_form *form, const double x[6], const double y[6]);

/* Makes the motions orthonormal under the mass, and orthogonal to those of `known`, which must be
 * so already. What lies close to the span of `known`, which may be NULL, is left out. */
void abt_motions_orthonormalise(abt_motions *motions, const abt_form *mass,
                                const abt_motions *known);
/* Of orthonormal motions, keeps the combinations whose energy is below the limit. */
abut_status abt_motions_keep_soft(abut_context *context, abt_motions *motions,
                                  const abt_form *energy, double limit);

static inline double abt_dot6(const double a[6], const double b[6])
{
    return abt_dot3(a, b) + abt_dot3(a + 3, b + 3);
}

#endif
