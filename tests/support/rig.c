#include "support/rig.h"

#include <stdio.h>

#include "fem/blocks.h"
#include "problem/problem.h"

void *rig_take(rig *r, int64_t count, size_t size)
{
    void *memory = abt_alloc_zero(&r->pool, count, size);
    assert_non_null(memory);
    return memory;
}

static abut_status keep_warning(void *user, abut_log_level level, const char *message)
{
    rig *r = user;
    size_t used = strlen(r->warnings);
    if (level == ABUT_LOG_WARNING)
        snprintf(r->warnings + used, sizeof r->warnings - used, "%s\n", message);
    return ABUT_OK;
}

rig *rig_create_custom(abut_mesh *mesh, int components, abut_cell_callback element, void *user)
{
    rig made = {.context = mesh->context,
                .pool = {.context = mesh->context},
                .mesh = mesh,
                .dimension = mesh->dimension,
                .b = components,
                .nodes = mesh->node_count,
                .cells = mesh->cells.count,
                .n = components * mesh->node_count,
                .element = element,
                .element_user = user};
    rig *r = rig_take(&made, 1, sizeof *r);
    *r = made;
    r->cell_body = rig_take(r, r->cells, sizeof(int64_t));
    r->node_body = rig_take(r, r->nodes, sizeof(int64_t));
    r->modulus = rig_take(r, r->cells, sizeof(double));
    r->load = rig_take(r, r->n, sizeof(double));
    r->support = rig_take(r, r->n, sizeof(double));
    r->u = rig_take(r, r->n, sizeof(double));
    r->fixed = rig_take(r, r->n, sizeof(bool));
    int64_t bodies;
    assert_ok(r->context, abut_mesh_get_bodies(mesh, &bodies, r->cell_body));
    for (int i = 0; i < r->nodes; i++)
        r->node_body[i] = -1;
    for (int cell = 0; cell < r->cells; cell++) {
        r->modulus[cell] = 1;
        for (int64_t k = mesh->cells.start[cell]; k < mesh->cells.start[cell + 1]; k++)
            r->node_body[mesh->cells.nodes[k]] = r->cell_body[cell];
    }
    return r;
}

rig *rig_create(abut_mesh *mesh, abut_physics physics)
{
    abut_model *model;
    abut_problem *unit;
    assert_ok(mesh->context, abut_model_create(mesh, physics, &model));
    assert_ok(mesh->context, abut_model_set_material(model, "all", 1, POISSON, 0));
    assert_ok(mesh->context, abut_model_create_problem(model, &unit));
    abut_model_destroy(model);
    rig *r = rig_create_custom(mesh, unit->components, unit->cell_stiffness, unit->user);
    r->elements = unit;
    return r;
}

void rig_destroy(rig *r)
{
    abut_context_set_log(r->context, NULL, NULL);
    abut_solver_destroy(r->solver);
    abut_problem_destroy(r->problem);
    abut_problem_destroy(r->elements);
    abut_mesh_destroy(r->mesh);
    abt_pool_clear(&r->pool);
}

const double *rig_position(const rig *r, int node)
{
    return r->mesh->coordinates + node * r->dimension;
}

double rig_end(const rig *r, int body, int axis, int end)
{
    double sign = end ? 1 : -1, most = -INFINITY;
    for (int i = 0; i < r->nodes; i++)
        if (r->node_body[i] == body)
            most = fmax(most, sign * rig_position(r, i)[axis]);
    return sign * most;
}

static bool is_same(double a, double b)
{
    return fabs(a - b) <= 1e-13 * (fabs(a) + fabs(b));
}

bool rig_is_at_end(const rig *r, int node, int body, int axis, int end)
{
    return r->node_body[node] == body &&
           is_same(rig_position(r, node)[axis], rig_end(r, body, axis, end));
}

int rig_nearest(const rig *r, int body, const double *point)
{
    int nearest = -1;
    double least = INFINITY;
    for (int i = 0; i < r->nodes; i++) {
        double distance = 0;
        for (int c = 0; r->node_body[i] == body && c < r->dimension; c++)
            distance = hypot(distance, rig_position(r, i)[c] - point[c]);
        if (r->node_body[i] == body && distance < least) {
            least = distance;
            nearest = i;
        }
    }
    assert_true(nearest >= 0);
    return nearest;
}

void rig_set_modulus(rig *r, int body, double modulus)
{
    for (int cell = 0; cell < r->cells; cell++)
        if (r->cell_body[cell] == body)
            r->modulus[cell] = modulus;
}

void rig_fix(rig *r, int body, int axis, int end, int component, double value)
{
    for (int i = 0; i < r->nodes; i++)
        if (rig_is_at_end(r, i, body, axis, end)) {
            r->fixed[i * r->b + component] = true;
            r->support[i * r->b + component] = value;
        }
}

void rig_push(rig *r, int body, int axis, int end, int component, double force)
{
    double *share = rig_take(r, r->nodes, sizeof *share), total = 0;
    for (int64_t k = 0; k < r->mesh->cells.start[r->cells]; k++) {
        int node = r->mesh->cells.nodes[k];
        bool loaded = rig_is_at_end(r, node, body, axis, end);
        share[node] += loaded;
        total += loaded;
    }
    for (int i = 0; i < r->nodes; i++)
        r->load[i * r->b + component] += force * share[i] / total;
    abt_release(&r->pool, share);
}

void rig_add_row(rig *r, rig_row row)
{
    r->rows = abt_grow(&r->pool, r->rows, &r->row_capacity, r->row_count + 1, sizeof row);
    assert_non_null(r->rows);
    r->rows[r->row_count++] = row;
}

void rig_join(rig *r, int low, int high, int axis, abut_row_kind kind, double gap)
{
    int c = r->b == 1 ? 0 : axis;
    for (int i = 0; i < r->nodes; i++) {
        if (!rig_is_at_end(r, i, low, axis, 1))
            continue;
        int j = rig_nearest(r, high, rig_position(r, i));
        bool facing = true;
        for (int k = 0; k < r->dimension; k++)
            facing &= is_same(rig_position(r, i)[k], rig_position(r, j)[k]);
        if (facing)
            rig_add_row(r, (rig_row){kind, 2, {i * r->b + c, j * r->b + c}, {1, -1}, gap});
    }
}

static abut_status cell_stiffness(void *user, int64_t cell, double *matrix)
{
    const rig *r = user;
    int size = r->b * abt_cell_size(&r->mesh->cells, cell);
    TRY(r->element(r->element_user, cell, matrix));
    for (int k = 0; k < size * size; k++)
        matrix[k] *= r->modulus[cell];
    return ABUT_OK;
}

static abut_status give_rows(void *user, abut_rows *rows)
{
    const rig *r = user;
    for (int64_t k = 0; k < r->row_count; k++) {
        const rig_row *row = &r->rows[k];
        TRY(abut_rows_add(rows, row->kind, row->count, row->unknowns, row->coefficients, row->gap));
    }
    return ABUT_OK;
}

static abut_status build(rig *r)
{
    SCRATCH(scratch, r->context);
    int64_t *materials, *held, count = 0;
    double *values;
    NEW(&scratch, materials, r->cells);
    NEW(&scratch, held, r->n);
    NEW(&scratch, values, r->n);
    for (int cell = 0; cell < r->cells; cell++)
        materials[cell] = r->unlabelled ? 0 : ilogb(r->modulus[cell]);
    for (int i = 0; i < r->n; i++)
        if (r->fixed[i]) {
            held[count] = i;
            values[count++] = r->support[i];
        }
    abut_solver_destroy(r->solver);
    abut_problem_destroy(r->problem);
    r->solver = NULL;
    TRY(abut_problem_create(r->mesh, r->b, cell_stiffness, r, &r->problem));
    TRY(abut_problem_set_materials(r->problem, r->cells, materials));
    TRY(abut_problem_set_loads(r->problem, r->n, NULL, r->load));
    TRY(abut_problem_set_supports(r->problem, count, held, values));
    return abut_problem_set_constraints(r->problem, give_rows, r);
}

void rig_build(rig *r)
{
    assert_ok(r->context, build(r));
}

abut_decomposition *rig_decompose(const rig *r)
{
    abut_decomposition *decomposition;
    assert_ok(r->context, abut_decomposition_create(r->problem, r->parts, &decomposition));
    return decomposition;
}

abut_status rig_try(rig *r)
{
    r->warnings[0] = '\0';
    r->multiplier = rig_take(r, r->row_count, sizeof(double));
    TRY(abut_context_set_log(r->context, keep_warning, r));
    TRY(build(r));
    TRY(abut_solver_create(r->problem, &r->solver));
    if (r->parts) {
        abut_decomposition *given = rig_decompose(r);
        assert_ok(r->context, abut_solver_set_decomposition(r->solver, given));
        abut_decomposition_destroy(given);
    }
    TRY(abut_solver_solve(r->solver, &r->outcome));
    if (r->outcome != ABUT_CONVERGED)
        return ABUT_OK;
    TRY(abut_solver_get(r->solver, ABUT_FIELD_DISPLACEMENT, r->n, NULL, r->u));
    return abut_solver_get(r->solver, ABUT_FIELD_MULTIPLIER, r->row_count, NULL, r->multiplier);
}

void rig_solve(rig *r)
{
    assert_ok(r->context, rig_try(r));
    if (r->outcome != ABUT_CONVERGED)
        fail_msg("%s: %s", abut_outcome_name(r->outcome), abut_context_message(r->context));
}

double rig_figure(const rig *r, const char *name)
{
    const abut_report *report;
    double value;
    assert_ok(r->context, abut_solver_get_report(r->solver, &report));
    assert_ok(r->context, abut_report_get_real(report, name, &value));
    return value;
}

void rig_add_cell(rig *r, int cell, double factor, double *k)
{
    const int32_t *nodes = r->mesh->cells.nodes + r->mesh->cells.start[cell];
    int b = r->b, size = b * abt_cell_size(&r->mesh->cells, cell);
    double *matrix = rig_take(r, size * size, sizeof *matrix);
    assert_ok(r->context, r->element(r->element_user, cell, matrix));
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++)
            k[(nodes[i / b] * b + i % b) * r->n + nodes[j / b] * b + j % b] +=
                factor * matrix[i * size + j];
    abt_release(&r->pool, matrix);
}

void set_options(abut_context *context, const char *options)
{
    char name[64], value[64];
    for (int used; sscanf(options, " %63[^=]=%63s%n", name, value, &used) == 2; options += used)
        assert_ok(context, abut_option_set(context, name, value));
}

static int method_setup(void **state)
{
    const char *method = *state;
    return context_setup(state) || abut_option_set(*state, "method", method) != ABUT_OK;
}

int run_under_each_method(const struct CMUnitTest *tests, int count)
{
    static char *const methods[] = {"auto", "feti", "total-feti", "feti-dp", "hybrid", "direct"};
    int failures = 0;
    for (int m = 0; m < COUNT(methods); m++)
        for (int k = 0; k < count; k++) {
            char name[256];
            snprintf(name, sizeof name, "%s (method=%s)", tests[k].name, methods[m]);
            const struct CMUnitTest one[] = {
                {name, tests[k].test_func, method_setup, context_teardown, methods[m]}};
            failures += cmocka_run_group_tests(one, NULL, NULL);
        }
    return failures;
}

rig *rig_lattice(abut_context *context, abut_physics physics, int dimension, const int *bodies,
                 int cells, double side, double origin)
{
    SCRATCH(scratch, context);
    int layers = dimension == 3 ? bodies[2] : 1, count = bodies[0] * bodies[1] * layers;
    block *blocks = abt_alloc_zero(&scratch, count, sizeof *blocks);
    assert_non_null(blocks);
    for (int k = 0; k < count; k++) {
        blocks[k].name = k == 0 ? "base" : k == count - 1 ? "lid" : "between";
        blocks[k].type = dimension == 2 ? ABUT_CELL_QUAD4 : ABUT_CELL_HEX8;
        for (int c = 0, rest = k; c < dimension; rest /= bodies[c++]) {
            blocks[k].cells[c] = cells;
            blocks[k].low[c] = origin + side * (rest % bodies[c]);
            blocks[k].high[c] = origin + side * (rest % bodies[c] + 1);
        }
    }
    return rig_create(blocks_mesh(context, count, blocks), physics);
}

void rig_cut_boxes(rig *r, double side)
{
    r->parts = rig_take(r, r->cells, sizeof *r->parts);
    for (int cell = 0; cell < r->cells; cell++) {
        const int32_t *nodes = r->mesh->cells.nodes + r->mesh->cells.start[cell];
        int size = abt_cell_size(&r->mesh->cells, cell);
        for (int c = r->dimension - 1; c >= 0; c--) {
            double centre = 0;
            for (int k = 0; k < size; k++)
                centre += rig_position(r, nodes[k])[c] / size;
            r->parts[cell] = 256 * r->parts[cell] + (int)((centre - rig_position(r, 0)[c]) / side);
        }
    }
}
