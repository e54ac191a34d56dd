/* The model: built-in finite elements, loads and mortar contact on the groups of a mesh, for users
 * with no elements of their own. It fills a problem, and derives stresses and pressures.
 *
 * A group is named by its name, by its number as text, or as "all". A number that exists in several
 * dimensions is taken in the one that the call needs; "7@1" is group 7 of dimension 1. */
#ifndef ABUT_MODEL_H
#define ABUT_MODEL_H

#include "abut/problem.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct abut_model abut_model;

/* Elasticity has as many components per node as the mesh has dimensions. In 2D the thickness is 1.
 */
typedef enum abut_physics {
    ABUT_PHYSICS_ELASTICITY = 0,   /* linear and isotropic: 3D, or plane strain in 2D */
    ABUT_PHYSICS_PLANE_STRESS = 1, /* 2D only */
    ABUT_PHYSICS_DIFFUSION = 2,    /* -div(k grad u) = f, with one component */
} abut_physics;

/* The mesh has 2 or 3 dimensions. */
ABUT_API abut_status abut_model_create(abut_mesh *mesh, abut_physics physics, abut_model **model);
ABUT_API void abut_model_destroy(abut_model *model);

/* Gives a group of cells Young's modulus, Poisson's ratio and a coefficient of thermal expansion.
 * In diffusion `modulus` is k, and the other two are not used. A later material wins. */
ABUT_API abut_status abut_model_set_material(abut_model *model, const char *group, double modulus,
                                             double poisson, double expansion);

/* Holds one component (0 for x) of the group's nodes at the value. Supports that meet at a node
 * must agree; to move one, clear them and add them again. */
ABUT_API abut_status abut_model_add_support(abut_model *model, const char *group, int component,
                                            double value);
ABUT_API abut_status abut_model_clear_supports(abut_model *model);

typedef enum abut_load_kind {
    ABUT_LOAD_PRESSURE = 0,    /* on faces, one value: pushes inward; elasticity only */
    ABUT_LOAD_TRACTION = 1,    /* on faces, per unit area, by component; an inflow in diffusion */
    ABUT_LOAD_FORCE = 2,       /* on each node of any group, by component */
    ABUT_LOAD_BODY_FORCE = 3,  /* on cells, per unit volume, by component; a source in diffusion */
    ABUT_LOAD_TEMPERATURE = 4, /* on cells, one value: the rise in temperature; elasticity only */
} abut_load_kind;

/* Adds a uniform load of `count` values. Loads add up. */
ABUT_API abut_status abut_model_add_load(abut_model *model, abut_load_kind kind, const char *group,
                                         int count, const double *values);
ABUT_API abut_status abut_model_clear_loads(abut_model *model);

typedef enum abut_pair_kind {
    ABUT_PAIR_CONTACT = 0, /* no penetration and no friction; in diffusion, u_first <= u_second */
    ABUT_PAIR_TIE = 1,     /* the surfaces are bonded as they stand, in every component */
    ABUT_PAIR_CONTACT_REVERSED = 2, /* diffusion only: u_first >= u_second */
} abut_pair_kind;

/* Joins two groups of faces, whose meshes need not match, by mortar rows. The multipliers live on
 * the nodes of `first`, except in elasticity where `second` suits them better; those of
 * contact are the nodal normal forces. Normals, gaps and overlaps come from the geometry (diffusion
 * has no gaps). The search runs in this call. It chooses the side from the materials and supports
 * given so far; until there are both, only a tip or an edge takes rows from `first`. Later
 * materials and supports change neither the side nor the number of rows. */
ABUT_API abut_status abut_model_add_pair(abut_model *model, abut_pair_kind kind, const char *first,
                                         const char *second);
/* Frictionless contact of a group of faces with the rigid plane through `point`. The `normal` has
 * any length, and points to the side where the body is. Elasticity only. */
ABUT_API abut_status abut_model_add_rigid_plane(abut_model *model, const char *group,
                                                const double *point, const double *normal);
/* What the search found for a pair or plane, counted from 0 in the order they were added: the share
 * of the first surface's area that has rows, and the least and largest gap there. An overlap is a
 * negative gap. Any result may be NULL. */
ABUT_API abut_status abut_model_get_pairing(const abut_model *model, int64_t index, double *share,
                                            double *least_gap, double *largest_gap);

/* Looks at the surfaces of contact as `displacement` leaves them; it counts from the mesh, and has
 * the model's components. Where they have passed into each other and no row holds them, it adds
 * rows and counts them in `added`: while there are some, update the problem and solve again. With
 * NULL for `added` it changes nothing. A call that adds no rows warns of what is left, and of a
 * slide or a turn that is too large for the rows. `penetration`, which may be NULL, gets the
 * largest depth found, with or without rows. Elasticity only. */
ABUT_API abut_status abut_model_check(abut_model *model, const double *displacement, int64_t *added,
                                      double *penetration);
/* Makes the rows of contact and of planes again, linearised where `displacement` puts the surfaces.
 * It counts from the mesh, and has the model's components. If `incremental` is not 0, all rows then
 * act on what is added to it; otherwise they act on the whole displacement, as before. Rows keep
 * their identity, so the next solve starts warm. Elasticity only. */
ABUT_API abut_status abut_model_set_geometry(abut_model *model, const double *displacement,
                                             int incremental);

/* A problem with the model's stiffness, loads, supports and rows. Every cell needs a material.
 * An inverted or flat cell is reported here if it is loaded, and otherwise by the solve. */
ABUT_API abut_status abut_model_create_problem(abut_model *model, abut_problem **problem);
/* Brings a problem made by this model up to date; call it between a change and the next solve. It
 * replaces the loads and the supports, and the stiffness and the rows only if they have changed.
 * Ask for the count of rows after it. */
ABUT_API abut_status abut_model_update_problem(abut_model *model, abut_problem *problem);

/* Appends the rows of all pairs and planes, in the order they were added; call it from a rows
 * callback. This needs no materials, so a host may bring its own stiffness, with `components`
 * unknowns per node, of which the model's come first. */
ABUT_API abut_status abut_model_add_rows(const abut_model *model, int components, abut_rows *rows);
ABUT_API abut_status abut_model_get_row_count(const abut_model *model, int64_t *count);

/* From the displacement of all unknowns: each cell's mean stress (xx, yy, zz, xy, yz, xz, in 2D
 * too) and its von Mises value. Either result may be NULL. Elasticity only. */
ABUT_API abut_status abut_model_get_stress(const abut_model *model, const double *displacement,
                                           double *stress, double *von_mises);
/* From the multipliers of the model's rows: the pressure at each node of the mesh, positive in
 * compression, on the first surface of each pair and on the faces against a plane; elsewhere 0. */
ABUT_API abut_status abut_model_get_pressure(const abut_model *model, const double *multipliers,
                                             double *pressure);
/* The same on both surfaces of each pair. */
ABUT_API abut_status abut_model_get_surface_pressure(const abut_model *model,
                                                     const double *multipliers, double *pressure);
/* The area or volume of a group of cells, curved sides included. */
ABUT_API abut_status abut_model_get_measure(const abut_model *model, const char *group,
                                            double *measure);

#ifdef __cplusplus
}
#endif
#endif
