/* The change of level: thin parts make the solver turn to the interface preconditioner. */
#include <stdio.h>

#include "fem/blocks.h"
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

/* Solves on the same solver, under another load. */
static void assert_solved_again(rig *r, double tolerance)
{
    rig_push(r, LEAVES - 1, 1, 1, 1, -2e-7);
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

static void thin_leaves_turn_to_the_interface_preconditioner_and_stay_there(void **state)
{
    static const char *const options[] = {"subdomains=0", "subdomains=24"};
    for (int k = 0; k < COUNT(options); k++) {
        rig *r = leaf_spring(*state);
        set_options(*state, options[k]);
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

static void the_limit_and_its_message_count_the_steps_of_all_levels(void **state)
{
    rig *r = leaf_spring(*state);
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
        context_test(thin_leaves_turn_to_the_interface_preconditioner_and_stay_there),
        context_test(the_limit_and_its_message_count_the_steps_of_all_levels),
        context_test(a_method_that_was_asked_for_is_kept),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
