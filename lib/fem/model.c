/* The handle, its materials and its supports. */
#include "fem/model.h"

#include "core/text.h"

abut_status abut_model_create(abut_mesh *mesh, abut_physics physics, abut_model **model)
{
    if (model)
        *model = NULL;
    NEED_HANDLE(mesh);
    abut_context *context = mesh->context;
    NEED(context, model && (unsigned)physics <= ABUT_PHYSICS_DIFFUSION);
    if (mesh->dimension < 2)
        return FAIL(context, ABUT_ERROR_UNSUPPORTED, "a model needs a mesh of 2 or 3 dimensions");
    if (physics == ABUT_PHYSICS_PLANE_STRESS && mesh->dimension != 2)
        return FAIL(context, ABUT_ERROR_ARGUMENT,
                    "plane stress needs a 2D mesh, and this one is 3D");

    SCRATCH(scratch, context);
    abut_model *m;
    NEW_ZERO(&scratch, m, 1);
    TRY(abt_elements_create(mesh, &scratch, &m->elements));
    m->context = context; /* which the mesh keeps alive */
    m->references = 1;
    m->mesh = abt_mesh_retain(mesh);
    m->geometry = m->mesh;
    m->geometry_pool.context = context;
    m->physics = physics;
    m->components = physics == ABUT_PHYSICS_DIFFUSION ? 1 : mesh->dimension;
    abt_pool_adopt(&m->pool, &scratch);
    *model = m;
    return ABUT_OK;
}

void abut_model_destroy(abut_model *model)
{
    if (!model || --model->references > 0)
        return;
    abut_mesh *mesh = model->mesh;
    for (int64_t p = 0; p < model->pair_count; p++)
        abt_pool_clear(&model->pairs[p].pool);
    abt_pool_clear(&model->geometry_pool);
    abt_pool_clear(&model->pool);
    abut_mesh_destroy(mesh);
}

abut_status abt_model_cells(const abut_model *model, abt_pool *pool, const char *name,
                            abt_group *group)
{
    return abt_mesh_find_group(model->mesh, pool, name, 1u << model->mesh->dimension, group);
}

abut_status abt_model_need_elasticity(const abut_model *model, const char *subject)
{
    if (model->physics == ABUT_PHYSICS_DIFFUSION)
        return FAIL(model->context, ABUT_ERROR_ARGUMENT, "a diffusion model has no %s", subject);
    return ABUT_OK;
}

abut_status abt_model_displace(const abut_model *model, const double *displacement, abt_pool *pool,
                               abut_mesh **moved)
{
    NEW(pool, *moved, 1);
    **moved = *model->mesh;
    NEW(pool, (*moved)->coordinates, abt_model_unknowns(model));
    for (int64_t k = 0; k < abt_model_unknowns(model); k++) {
        if (!isfinite(displacement[k]))
            return FAIL(model->context, ABUT_ERROR_DATA,
                        "the displacement of unknown %" PRId64 " is %g", k, displacement[k]);
        (*moved)->coordinates[k] = model->mesh->coordinates[k] + displacement[k];
    }
    return ABUT_OK;
}

void abt_model_place(const abut_model *model, int32_t node, char text[ABT_PLACE_TEXT])
{
    double x[3];
    abt_node_position(model->mesh, node, x);
    if (model->mesh->dimension == 2)
        abt_format(model->context, text, ABT_PLACE_TEXT, "node %d (%g, %g)", node, x[0], x[1]);
    else
        abt_format(model->context, text, ABT_PLACE_TEXT, "node %d (%g, %g, %g)", node, x[0], x[1],
                   x[2]);
}

/* Names a group that the cell is in, as a hint. */
static abut_status refuse_bare_cell(const abut_mesh *mesh, int32_t cell)
{
    for (const abt_group *g = mesh->groups; g && g < mesh->groups + mesh->group_count; g++)
        for (int64_t k = 0; k < g->cell_count && *g->name; k++)
            if (g->cells[k] == cell)
                return FAIL(mesh->context, ABUT_ERROR_ORDER,
                            "cell %d, of group '%.64s', has no material", cell, g->name);
    return FAIL(mesh->context, ABUT_ERROR_ORDER, "cell %d has no material", cell);
}

abut_status abt_model_need_materials(const abut_model *model)
{
    for (int32_t c = 0; c < model->mesh->cells.count; c++)
        if (!model->material_of || model->material_of[c] < 0)
            return refuse_bare_cell(model->mesh, c);
    return ABUT_OK;
}

static abut_status make_material(const abut_model *model, double modulus, double poisson,
                                 double expansion, abt_material *m)
{
    if (!(modulus > 0 && isfinite(modulus)))
        return FAIL(model->context, ABUT_ERROR_DATA,
                    "a material's modulus must be positive and finite, not %g", modulus);
    *m = (abt_material){.mu = modulus};
    if (model->physics == ABUT_PHYSICS_DIFFUSION)
        return ABUT_OK;
    bool thin = model->physics == ABUT_PHYSICS_PLANE_STRESS;
    if (!(poisson > -1 && (poisson < 0.5 || (thin && poisson == 0.5))))
        return FAIL(model->context, ABUT_ERROR_DATA,
                    "Poisson's ratio must lie between -1 and 0.5, and %g does not", poisson);
    if (!isfinite(expansion))
        return FAIL(model->context, ABUT_ERROR_DATA, "a material's thermal expansion is %g",
                    expansion);
    m->mu = modulus / (2 * (1 + poisson));
    m->lambda = 2 * m->mu * poisson / (1 - (thin ? 1 : 2) * poisson);
    m->beta = ((thin ? 2 : 3) * m->lambda + 2 * m->mu) * expansion;
    return ABUT_OK;
}

static bool alike(const abt_material *a, const abt_material *b)
{
    return a->lambda == b->lambda && a->mu == b->mu && a->beta == b->beta;
}

abut_status abut_model_set_material(abut_model *model, const char *group, double modulus,
                                    double poisson, double expansion)
{
    NEED_HANDLE(model);
    SCRATCH(scratch, model->context);
    abt_material material;
    abt_group found;
    TRY(make_material(model, modulus, poisson, expansion, &material));
    TRY(abt_model_cells(model, &scratch, group, &found));
    GROW(&model->pool, model->materials, model->material_capacity, model->material_count + 1);
    if (!model->material_of) {
        NEW(&model->pool, model->material_of, model->mesh->cells.count);
        for (int32_t c = 0; c < model->mesh->cells.count; c++)
            model->material_of[c] = -1;
    }
    int32_t label = 0;
    while (label < model->material_count && !alike(&model->materials[label], &material))
        label++;
    model->materials[label] = material;
    model->material_count = MAX(model->material_count, label + 1);
    bool changed = false;
    for (int64_t k = 0; k < found.cell_count; k++) {
        changed |= model->material_of[found.cells[k]] != label;
        model->material_of[found.cells[k]] = label;
    }
    model->material_version += changed;
    return ABUT_OK;
}

abut_status abut_model_add_support(abut_model *model, const char *group, int component,
                                   double value)
{
    NEED_HANDLE(model);
    if (component < 0 || component >= model->components)
        return FAIL(model->context, ABUT_ERROR_ARGUMENT,
                    "cannot hold component %d: the model's are 0 to %d", component,
                    model->components - 1);
    if (!isfinite(value))
        return FAIL(model->context, ABUT_ERROR_DATA, "a support cannot have the value %g", value);
    SCRATCH(scratch, model->context);
    abt_group found;
    int32_t count, *nodes;
    TRY(abt_mesh_find_group(model->mesh, &scratch, group, ~0u, &found));
    TRY(abt_group_nodes(model->mesh, &scratch, &found, &count, &nodes));
    int64_t total = model->support_count + count;
    GROW(&model->pool, model->support_unknowns, model->unknown_capacity, total);
    GROW(&model->pool, model->support_values, model->value_capacity, total);
    for (int32_t k = 0; k < count; k++) {
        model->support_unknowns[model->support_count] =
            (int64_t)nodes[k] * model->components + component;
        model->support_values[model->support_count++] = value;
    }
    return ABUT_OK;
}

abut_status abt_model_held(const abut_model *model, abt_pool *pool, bool **held)
{
    NEW_ZERO(pool, *held, abt_model_unknowns(model));
    for (int64_t k = 0; k < model->support_count; k++)
        (*held)[model->support_unknowns[k]] = true;
    return ABUT_OK;
}

abut_status abut_model_clear_supports(abut_model *model)
{
    NEED_HANDLE(model);
    model->support_count = 0;
    return ABUT_OK;
}
