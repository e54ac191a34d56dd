/* What `auto` picks, and its change of course. */
#include <stdio.h>

#include "fem/blocks.h"
#include "solver/solver.h"
#include "support/oracle.h"

enum {
    LEAVES = 8,
    CELLS = 12
};
static const double thickness = 0.01;

/* A leaf spring: thin strips on each other, clamped at x = 0, with the top one pushed at its end.
 */
static rig *leaf_spring(abut_context *context)
{
    block blocks[LEAVES];
    for (int k = 0; k < LEAVES; k++)
        blocks[k] = (block){.name = "leaf",
                            .type = ABUT_CELL_QUAD4,
                            .cells = {CELLS, 1},
                            .low = {0, k * thickness},
                            .high = {1, (k + 1) * thickness}};
    rig *r = rig_create(blocks_mesh(context, LEAVES, blocks), ABUT_PHYSICS_PLANE_STRESS);
    for (int k = 0; k < LEAVES; k++) {
        rig_fix(r, k, 0, 0, 0, 0);
        rig_fix(r, k, 0, 0, 1, 0);
        if (k > 0)
            rig_join(r, k - 1, k, 1, ABUT_ROW_AT_MOST, 0);
    }
    rig_push(r, LEAVES - 1, 0, 1, 1, -1e-7);
    return r;
}

static void assert_reported(const rig *r, const char *name, const char *expected)
{
    const abut_report *report;
    const char *value;
    assert_ok(r->context, abut_solver_get_report(r->solver, &report));
    assert_ok(r->context, abut_report_get_text(report, name, &value));
    assert_string_equal(value, expected);
}

/* Solves on the same solver, under a larger load. */
static void assert_solved_again(rig *r, double tolerance)
{
    for (int i = 0; i < r->n; i++)
        r->load[i] *= 1.5;
    assert_ok(r->context, abut_problem_set_loads(r->problem, r->n, NULL, r->load));
    assert_ok(r->context, abut_solver_solve(r->solver, &r->outcome));
    assert_int_equal(r->outcome, ABUT_CONVERGED);
    assert_ok(r->context, abut_solver_get(r->solver, ABUT_FIELD_DISPLACEMENT, r->n, NULL, r->u));
    assert_ok(r->context,
              abut_solver_get(r->solver, ABUT_FIELD_MULTIPLIER, r->row_count, NULL, r->multiplier));
    oracle o = oracle_solve(r);
    const char *objection = oracle_objection(r, &o, tolerance);
    if (objection)
        fail_msg("%s", objection);
}

/* A membrane over a floor, with a row at each node. */
static rig *membrane(abut_context *context, int cells)
{
    rig *r = rig_lattice(context, ABUT_PHYSICS_DIFFUSION, 2, (int[]){1, 1}, cells, 1, 0);
    for (int i = 0; i < r->nodes; i++) {
        const double *x = rig_position(r, i);
        double gap = 0.02 + 0.02 * sin(9 * x[0]) * cos(7 * x[1]);
        r->fixed[i] = x[0] == 0;
        r->load[i] = -0.5 / r->nodes;
        rig_add_row(r, (rig_row){ABUT_ROW_AT_MOST, 1, {i}, {-1}, gap});
    }
    return r;
}

static void the_probe_measures_slenderness_and_bulk(void **state)
{
    rig *r = leaf_spring(*state);
    rig_solve(r);
    abt_probe probe = r->solver->situation.probe;
    assert_near(probe.slenderness * thickness, 1, 0.02);
    assert_near(probe.bulk_ratio, (1 + POISSON) / (1 - POISSON), 1e-9); /* in plane stress */
    for (int k = 0; k < LEAVES; k++)
        rig_fix(r, k, 1, 0, 1, 0); /* now each lies on supports */
    rig_solve(r);
    assert_near(r->solver->situation.probe.slenderness, 0, 0);
    rig_destroy(r);
}

static void thin_leaves_go_direct_and_keep_their_factors(void **state)
{
    rig *r = leaf_spring(*state);
    assert_solved(r, 1e-6);
    assert_reported(r, "method", "direct");
    assert_reported(r, "qp", "interior-point");
    assert_reported(r, "dual_status_changes", "0"); /* a line of the other default stays */
    assert_true(rig_figure(r, "interior_steps") > 0);
    double first = rig_figure(r, "iterations");
    assert_solved_again(r, 1e-6);
    assert_reported(r, "direct_analyzed", "0");
    assert_reported(r, "direct_condensed", "0");
    assert_true(rig_figure(r, "iterations") < first);
    rig_destroy(r);
}

static void a_plate_with_a_row_at_each_node_takes_a_few_direct_steps(void **state)
{
    rig *r = membrane(*state, 59);
    rig_solve(r);
    assert_reported(r, "method", "direct");
    assert_in_range(rig_figure(r, "iterations"), 1, 25);
    rig_destroy(r);
}

static void assert_decomposed(rig *r)
{
    assert_solved(r, 1e-5);
    assert_true(rig_figure(r, "subdomain_flops") > 0);
    assert_reported(r, "direct_flops", "0");
}

static void programs_that_speak_of_the_decomposition_keep_it(void **state)
{
    static const char *const options[][2] = {
        {"subdomains=24", "subdomains=0"},
        {"partition=metis", "partition=auto"},
        {"preconditioner=dirichlet", "preconditioner=auto"},
        {"primal=edges", "primal=auto"},
        {"operators=dense", "operators=auto"},
        {"qp=active-set", "qp=auto"},
        {"memory_limit=0.001", "memory_limit=0"},
        {"stopping=dual tolerance=1e-12", "stopping=certificate tolerance=1e-6"}};
    rig *r = leaf_spring(*state);
    for (int k = 0; k < COUNT(options); k++) {
        set_options(*state, options[k][0]);
        assert_decomposed(r);
        set_options(*state, options[k][1]);
        assert_ok(r->context, abut_solver_solve(r->solver, &r->outcome));
        assert_reported(r, "method", "direct");
    }
    rig_cut_boxes(r, 0.5);
    assert_decomposed(r);
    rig_destroy(r);
}

static void a_decomposed_solve_changes_course_once_and_stays_there(void **state)
{
    rig *r = leaf_spring(*state);
    set_options(*state, "subdomains=24 method=feti-dp");
    assert_solved(r, 1e-6);
    assert_reported(r, "preconditioner", "interface");
    assert_reported(r, "method", "feti-dp");
    double first = rig_figure(r, "iterations");

    assert_solved_again(r, 1e-6);
    assert_reported(r, "preconditioner", "interface");
    assert_reported(r, "subdomains_factorized", "0");
    assert_true(rig_figure(r, "iterations") < first);
    rig_destroy(r);
}

static abut_status allow_memory(void *context, const char *phase, int64_t iteration,
                                double residual, int *cancel)
{
    (void)phase, (void)residual;
    *cancel = 0;
    if (iteration > 0)
        ((abut_context *)context)->options.memory_limit = 0;
    return ABUT_OK;
}

/* Between the plan and the factorisation. */
static abut_status deny_memory(void *user, const char *phase, int64_t iteration, double residual,
                               int *cancel)
{
    (void)iteration, (void)residual;
    *cancel = 0;
    if (!strcmp(phase, "factorization"))
        ((rig *)user)->context->options.memory_limit = 0.001;
    return ABUT_OK;
}

/* No problem that a dense solve can check starts decomposed, unless memory is short at first. */
static void a_slow_solve_turns_direct_with_its_iterate(void **state)
{
    rig *r = leaf_spring(*state);
    set_options(*state, "memory_limit=0.001");
    assert_ok(r->context, abut_context_set_progress(r->context, allow_memory, r->context));
    assert_solved(r, 1e-6);
    assert_true(rig_figure(r, "subdomains_factorized") > 0);
    assert_reported(r, "method", "direct");
    assert_true(r->solver->answer.warm);
    rig_destroy(r);
}

static void memory_that_runs_out_under_direct_leaves_a_decomposed_solve(void **state)
{
    rig *r = leaf_spring(*state);
    assert_ok(r->context, abut_context_set_progress(r->context, deny_memory, r));
    assert_decomposed(r);
    assert_true(r->solver->situation.cramped);
    rig_destroy(r);
}

static void a_looser_tolerance_never_takes_more_steps(void **state)
{
    static const char *const options[] = {"subdomains=0", "subdomains=24", "method=feti-dp"};
    for (int k = 0; k < COUNT(options); k++) {
        rig *r = leaf_spring(*state);
        set_options(*state, options[k]);
        double most = INFINITY;
        for (int digits = 8; digits >= 2; digits--) {
            assert_ok(r->context, abut_option_set_real(r->context, "tolerance", pow(10, -digits)));
            rig_solve(r);
            assert_true(rig_figure(r, "iterations") <= most);
            most = rig_figure(r, "iterations");
        }
        rig_destroy(r);
    }
}

static void a_method_that_was_asked_for_is_kept(void **state)
{
    rig *r = leaf_spring(*state);
    set_options(*state, "method=feti");
    assert_solved(r, 1e-6);
    assert_reported(r, "method", "feti");
    assert_reported(r, "preconditioner", "dirichlet");
    rig_destroy(r);
}

static void the_limit_and_its_message_count_the_steps_of_both_courses(void **state)
{
    rig *r = leaf_spring(*state);
    set_options(*state, "subdomains=24 method=feti-dp");
    rig_solve(r);
    assert_reported(r, "preconditioner", "interface");
    int limit = (int)rig_figure(r, "iterations") - 2;
    char words[64];
    snprintf(words, sizeof words, "after %d iterations", limit);
    assert_ok(r->context, abut_option_set_integer(r->context, "max_iterations", limit));
    assert_ok(r->context, rig_try(r));
    assert_int_equal(r->outcome, ABUT_ITERATION_LIMIT);
    assert_contains(abut_context_message(r->context), words);
    assert_reported(r, "preconditioner", "interface");
    assert_near(rig_figure(r, "iterations"), limit, 0);
    rig_destroy(r);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(the_probe_measures_slenderness_and_bulk),
        context_test(thin_leaves_go_direct_and_keep_their_factors),
        context_test(a_plate_with_a_row_at_each_node_takes_a_few_direct_steps),
        context_test(programs_that_speak_of_the_decomposition_keep_it),
        context_test(a_decomposed_solve_changes_course_once_and_stays_there),
        context_test(a_slow_solve_turns_direct_with_its_iterate),
        context_test(memory_that_runs_out_under_direct_leaves_a_decomposed_solve),
        context_test(a_looser_tolerance_never_takes_more_steps),
        context_test(the_limit_and_its_message_count_the_steps_of_both_courses),
        context_test(a_method_that_was_asked_for_is_kept),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
