/* A solution as a VTU file. */
#include "support/driver.h"

static abut_status add_stress(driver *d, abut_output *output, int64_t cells, const double *u)
{
    double *stress, *von_mises;
    DRIVER_NEW(d, stress, 6 * cells);
    DRIVER_NEW(d, von_mises, cells);
    CHECK(abut_model_get_stress(d->model, u, stress, von_mises));
    CHECK(abut_output_set_real(output, ABUT_ON_CELLS, "stress", 6, stress));
    return abut_output_set_real(output, ABUT_ON_CELLS, "von_mises", 1, von_mises);
}

static abut_status add_fields(driver *d, abut_physics physics, const driver_fields *f,
                              abut_output *output)
{
    int components;
    int64_t cells;
    CHECK(abut_mesh_get_size(d->mesh, &components, NULL, &cells));
    if (physics == ABUT_PHYSICS_DIFFUSION)
        components = 1;
    CHECK(abut_output_set_real(output, ABUT_ON_NODES, "displacement", components, f->u));
    CHECK(abut_output_set_real(output, ABUT_ON_NODES, "contact_force", components, f->force));
    CHECK(abut_output_set_real(output, ABUT_ON_NODES, "contact_pressure", 1, f->pressure));
    if (f->surface_pressure)
        CHECK(abut_output_set_real(output, ABUT_ON_NODES, "surface_pressure", 1,
                                   f->surface_pressure));
    CHECK(abut_output_set_integer(output, ABUT_ON_CELLS, "body", 1, f->bodies));
    CHECK(abut_output_set_integer(output, ABUT_ON_CELLS, "subdomain", 1, f->subdomains));
    return physics == ABUT_PHYSICS_DIFFUSION ? ABUT_OK : add_stress(d, output, cells, f->u);
}

abut_status driver_write_fields(driver *d, abut_physics physics, const driver_fields *fields,
                                const char *path)
{
    abut_output *output;
    CHECK(abut_output_create(d->mesh, &output));
    abut_status status = add_fields(d, physics, fields, output);
    if (status == ABUT_OK)
        status = abut_output_write(output, path);
    abut_output_destroy(output);
    return status;
}

static abut_status model_pressure(driver *d, int64_t nodes, driver_fields *fields)
{
    int64_t rows;
    double *multipliers, *pressure, *on_both;
    CHECK(abut_model_get_row_count(d->model, &rows));
    DRIVER_NEW(d, multipliers, rows);
    DRIVER_NEW(d, pressure, nodes);
    DRIVER_NEW(d, on_both, nodes);
    fields->pressure = pressure;
    fields->surface_pressure = on_both;
    CHECK(abut_solver_get(d->solver, ABUT_FIELD_MULTIPLIER, rows, NULL, multipliers));
    CHECK(abut_model_get_pressure(d->model, multipliers, pressure));
    return abut_model_get_surface_pressure(d->model, multipliers, on_both);
}

abut_status driver_write_vtu(driver *d, abut_physics physics, const double *pressure)
{
    if (!driver_wants_output(d))
        return ABUT_OK;
    int dimension;
    int64_t nodes, cells, count, *bodies, *subdomains;
    CHECK(abut_mesh_get_size(d->mesh, &dimension, &nodes, &cells));
    driver_fields fields = {.pressure = pressure};
    if (!pressure)
        CHECK(model_pressure(d, nodes, &fields));

    int64_t size = physics == ABUT_PHYSICS_DIFFUSION ? nodes : dimension * nodes;
    double *u, *force;
    DRIVER_NEW(d, u, size);
    DRIVER_NEW(d, force, size);
    CHECK(abut_solver_get(d->solver, ABUT_FIELD_DISPLACEMENT, size, NULL, u));
    CHECK(abut_solver_get(d->solver, ABUT_FIELD_CONSTRAINT_FORCE, size, NULL, force));

    const abut_decomposition *decomposition;
    DRIVER_NEW(d, bodies, cells);
    DRIVER_NEW(d, subdomains, cells);
    CHECK(abut_mesh_get_bodies(d->mesh, &count, bodies));
    CHECK(abut_solver_get_decomposition(d->solver, &decomposition));
    CHECK(abut_decomposition_get_parts(decomposition, &count, subdomains));
    fields.u = u;
    fields.force = force;
    fields.bodies = bodies;
    fields.subdomains = subdomains;
    return driver_write_fields(d, physics, &fields, d->output);
}
