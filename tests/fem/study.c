#include "fem/study.h"

#include <stdio.h>
#include <stdlib.h>

char warnings[4096];

static abut_status remember(void *user, abut_log_level level, const char *message)
{
    size_t used = strlen(warnings);
    (void)user;
    if (level == ABUT_LOG_WARNING && !strstr(message, "nothing resists"))
        snprintf(warnings + used, sizeof warnings - used, "%s\n", message);
    return ABUT_OK;
}

study begin(abut_context *context, abut_physics physics, int count, const block *blocks)
{
    assert_ok(context, abut_option_set(context, "tolerance", "1e-10"));
    assert_ok(context, abut_option_set(context, "subdomains", "5"));
    warnings[0] = 0;
    assert_ok(context, abut_context_set_log(context, remember, NULL));
    return (study){
        context, {.context = context}, .model = blocks_model(context, physics, count, blocks)};
}

void end(study *s)
{
    abut_model_destroy(s->model);
    abut_problem_destroy(s->problem);
    abut_solver_destroy(s->solver);
    abt_pool_clear(&s->pool);
}

void hold(study *s, const char *group, const char *components)
{
    for (; *components; components++)
        OK(s, abut_model_add_support(s->model, group, *components - 'x', 0));
}

void load(study *s, abut_load_kind kind, const char *group, double value)
{
    OK(s, abut_model_add_load(s->model, kind, group, 1, &value));
}

void touch(study *s, const char *first, const char *second)
{
    OK(s, abut_model_add_pair(s->model, ABUT_PAIR_CONTACT, first, second));
}

double *room(study *s, int64_t count)
{
    double *values = abt_alloc(&s->pool, count, sizeof *values);
    assert_non_null(values);
    return values;
}

double *field(study *s, abut_field which, int64_t count)
{
    double *values = room(s, count);
    OK(s, abut_solver_get(s->solver, which, count, NULL, values));
    return values;
}

double figure(const study *s, const char *name)
{
    const abut_report *report;
    double value;
    OK(s, abut_solver_get_report(s->solver, &report));
    OK(s, abut_report_get_real(report, name, &value));
    return value;
}

void attempt(study *s)
{
    if (s->problem) {
        OK(s, abut_model_update_problem(s->model, s->problem));
    } else {
        OK(s, abut_model_create_problem(s->model, &s->problem));
        OK(s, abut_solver_create(s->problem, &s->solver));
    }
    OK(s, abut_solver_solve(s->solver, &s->outcome));
}

void solve(study *s)
{
    int64_t rows;
    attempt(s);
    if (s->outcome != ABUT_CONVERGED)
        print_error("%s\n", abut_context_message(s->context));
    assert_int_equal(s->outcome, ABUT_CONVERGED);
    OK(s, abut_model_get_row_count(s->model, &rows));
    s->u = field(s, ABUT_FIELD_DISPLACEMENT, abt_model_unknowns(s->model));
    s->reaction = field(s, ABUT_FIELD_REACTION, abt_model_unknowns(s->model));
    s->pressure = room(s, s->model->mesh->node_count);
    s->von_mises = room(s, s->model->mesh->cells.count);
    s->force = figure(s, "contact_force");
    OK(s, abut_model_get_pressure(s->model, field(s, ABUT_FIELD_MULTIPLIER, rows), s->pressure));
    s->on_both = room(s, s->model->mesh->node_count);
    OK(s, abut_model_get_surface_pressure(s->model, field(s, ABUT_FIELD_MULTIPLIER, rows),
                                          s->on_both));
    if (s->model->components > 1)
        OK(s, abut_model_get_stress(s->model, s->u, NULL, s->von_mises));
}

void assert_uniform(study *s, const char *name, const double *values, int stride, double expected,
                    double relative)
{
    abt_group group;
    int32_t count, *nodes;
    OK(s, abt_mesh_find_group(s->model->mesh, &s->pool, name, ~0u, &group));
    OK(s, abt_group_nodes(s->model->mesh, &s->pool, &group, &count, &nodes));
    for (int32_t k = 0; k < count; k++)
        assert_near(values[stride * nodes[k]], expected, relative * fabs(expected));
}

double total_reaction(const study *s, int component)
{
    double sum = 0;
    for (int64_t k = component; k < abt_model_unknowns(s->model); k += s->model->components)
        sum += s->reaction[k];
    return sum;
}

int solve_and_mend(study *s)
{
    int solves = 0;
    for (int64_t added = 1; added > 0; solves++) {
        assert_true(solves < 6);
        solve(s);
        OK(s, abut_model_check(s->model, s->u, &added, &s->penetration));
    }
    return solves;
}

double rounded(double x, int digits)
{
    char text[40];
    snprintf(text, sizeof text, "%.*e", digits - 1, x);
    return strtod(text, NULL);
}
