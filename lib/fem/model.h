/* The model's insides. */
#ifndef ABT_FEM_MODEL_H
#define ABT_FEM_MODEL_H

#include "abut/model.h"
#include "fem/element.h"
#include "fem/pair.h"

/* stress = lambda trace(strain) I + 2 mu strain - beta (the rise in temperature) I, with the
 * reduced constants in plane stress. In diffusion mu is the conductivity. */
typedef struct {
    double lambda, mu, beta;
} abt_material;

struct abut_model {
    abut_context *context;
    int references;
    abt_pool pool;
    abut_mesh *mesh;
    abut_physics physics;
    int components;
    abt_elements elements;

    abt_material *materials; /* no two alike */
    int64_t material_count, material_capacity;
    int32_t *material_of;     /* by cell: -1 for none. NULL before the first material */
    int64_t material_version; /* counts the changes */

    int64_t support_count, unknown_capacity, value_capacity;
    int64_t *support_unknowns;
    double *support_values;

    double *force;       /* by unknown, without the thermal load; NULL for none */
    double *temperature; /* by cell; NULL for none */

    int32_t *body; /* by cell; NULL before the first pair */
    int32_t body_count;
    abt_pair *pairs; /* one for each call, with or without rows */
    int64_t pair_count, pair_capacity;
    int64_t row_version; /* counts the changes */

    abt_pool geometry_pool;
    const abut_mesh *geometry;  /* on which contact is sought: the mesh, or a displaced copy */
    const double *displacement; /* of that copy; NULL for none */
    bool incremental;           /* the rows' unknowns count from there */
};

static inline int64_t abt_model_unknowns(const abut_model *model)
{
    return (int64_t)model->components * model->mesh->node_count;
}

/* The named group of cells. */
abut_status abt_model_cells(const abut_model *model, abt_pool *pool, const char *name,
                            abt_group *group);
/* These fail unless every cell has a material, and unless the physics has stresses. */
abut_status abt_model_need_materials(const abut_model *model);
abut_status abt_model_need_elasticity(const abut_model *model, const char *subject);

/* A flag for each unknown. */
abut_status abt_model_held(const abut_model *model, abt_pool *pool, bool **held);

/* The mesh with other coordinates. It borrows all else, and is not to be destroyed. */
abut_status abt_model_displace(const abut_model *model, const double *displacement, abt_pool *pool,
                               abut_mesh **moved);

enum {
    ABT_PLACE_TEXT = 96
};
/* "node 7 (0.5, 1)", for a message. */
void abt_model_place(const abut_model *model, int32_t node, char text[ABT_PLACE_TEXT]);

/* All loads by unknown, in the pool's memory or the model's; NULL if there are none. */
abut_status abt_model_loads(const abut_model *model, abt_pool *pool, double **loads);

#endif
