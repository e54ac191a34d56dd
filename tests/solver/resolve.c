/* Solving again: the answer of a fresh solve, for no more work than the change requires. */
#include "core/context.h"
#include "support/host.h"

/* Two squares of N x N cells, each in four subdomains. */
enum {
    N = 8,
    PARTS = 8,
    ANY = -1
};

static host h;
static const char *method;
static bool rows_or_options_change; /* the direct back end then condenses again */

static int64_t unknown_at(int body, int i, int j, int component)
{
    return ((body * (N + 1) + j) * (N + 1) + i) * 2 + component;
}

static void set(session *s, const char *name, const char *value)
{
    assert_ok(s->context, abut_option_set(s->context, name, value));
}

/* Solves the host's problem as it now stands, and returns the iterations. */
static double solve_again(session *s, int analyzed, int factorized)
{
    static host_answer answer, fresh;
    assert_ok(s->context, session_solve(s));
    assert_optimal(s, &answer);
    host_solve_afresh(&h, method, &fresh);
    assert_near(host_distance(&h, &answer, &fresh), 0, 1e-4);
    if (strcmp(method, "direct") == 0) {
        assert_int_equal(session_figure(s, "subdomains_factorized"), 0);
        if (analyzed == 0 && factorized == PARTS)
            assert_int_equal(session_figure(s, "direct_analyzed"), 0);
        if (!rows_or_options_change && factorized != ANY)
            assert_int_equal(session_figure(s, "direct_condensed"), factorized > 0);
        return session_figure(s, "iterations");
    }
    if (analyzed != ANY)
        assert_int_equal(session_figure(s, "subdomains_analyzed"), analyzed);
    if (factorized != ANY)
        assert_int_equal(session_figure(s, "subdomains_factorized"), factorized);
    return session_figure(s, "iterations");
}

static double send_and_solve(session *s, int analyzed, int factorized)
{
    assert_ok(s->context, session_send(s));
    return solve_again(s, analyzed, factorized);
}

/* Calls `change` after a first solve: under each method, by cells and by subdomains. */
static void after_a_solve(abut_context *context, void (*change)(session *s))
{
    for (int turn = 0; turn < 2 * HOST_METHODS; turn++) {
        session s = {.host = &h, .context = context};
        host_stack(&h, N, 2, 2);
        h.by_cells = turn % 2;
        method = host_methods[turn / 2];
        rows_or_options_change = false;
        abt_options_reset(context);
        set(&s, "method", method);
        assert_ok(context, session_open(&s));
        solve_again(&s, PARTS, PARTS);
        change(&s);
        session_close(&s);
    }
}

#define RESOLVE_TEST(name)                                                                         \
    static void name##_after(session *s);                                                          \
    static void name(void **state)                                                                 \
    {                                                                                              \
        after_a_solve(*state, name##_after);                                                       \
    }                                                                                              \
    static void name##_after(session *s)

static void scale_loads(double factor)
{
    for (int i = 0; i < h.size; i++)
        h.load[i] *= factor;
}

RESOLVE_TEST(one_percent_more_load_takes_fewer_iterations_and_no_factorisation)
{
    double first = session_figure(s, "iterations");
    int64_t calls = s->calls[CALL_CELL] + s->calls[CALL_SUBDOMAIN];
    scale_loads(1.01);
    assert_in_range(send_and_solve(s, 0, 0), 1, first - 1);
    assert_int_equal(s->calls[CALL_CELL] + s->calls[CALL_SUBDOMAIN], calls);
}

RESOLVE_TEST(the_same_problem_needs_no_step_unless_the_start_is_cold)
{
    double first = session_figure(s, "iterations");
    assert_in_range(solve_again(s, 0, 0), 0, 1);
    set(s, "warm_start", "false");
    assert_int_equal(solve_again(s, 0, 0), first);
}

RESOLVE_TEST(loads_may_change_the_contact_zone_and_their_scale)
{
    static const double factors[] = {30, 1e-3, 1e8, 1e-8};
    for (int k = 0; k < COUNT(factors); k++) {
        scale_loads(factors[k]);
        send_and_solve(s, 0, 0);
    }
}

RESOLVE_TEST(support_values_keep_the_factors)
{
    for (int i = 0; i <= N; i++)
        h.support[unknown_at(0, i, 0, 1)] = 0.01 * i / N;
    send_and_solve(s, 0, 0);
}

RESOLVE_TEST(gaps_keep_the_factors)
{
    h.rows[3].gap = 0.05;
    h.rows[N].gap = -0.02;
    assert_ok(s->context,
              abut_problem_set_gaps(s->problem, 2, (int64_t[]){N, 3}, (double[]){-0.02, 0.05}));
    solve_again(s, 0, 0);
    h.rows[N].gap = 0.3; /* this time with the same rows all over again */
    send_and_solve(s, 0, 0);
}

RESOLVE_TEST(a_support_that_comes_or_goes_factorises_its_subdomain_alone)
{
    h.held[unknown_at(1, 6, 6, 0)] = true;
    send_and_solve(s, ANY, 1);
    h.held[unknown_at(1, 6, 6, 0)] = false;
    send_and_solve(s, ANY, 1);
}

RESOLVE_TEST(new_stiffness_keeps_the_analysis)
{
    for (int cell = 0; cell < h.cells; cell++)
        h.modulus[cell] = 1 + cell % 5;
    assert_ok(s->context, abut_problem_update_stiffness(s->problem));
    solve_again(s, 0, PARTS);
}

RESOLVE_TEST(a_subdomain_may_change_its_pattern)
{
    h.part[N / 2 - 1] = 1; /* a cell moves to the subdomain beside it */
    assert_ok(s->context, abut_problem_update_stiffness(s->problem));
    solve_again(s, h.by_cells ? 0 : 2, ANY);
}

RESOLVE_TEST(new_rows_factorise_only_where_the_boundary_changes)
{
    rows_or_options_change = true;
    h.rows[h.row_count++] = (host_row){ABUT_ROW_AT_MOST, 1, {unknown_at(0, N, 2, 0)}, {1}, 1e-4};
    send_and_solve(s, 1, 1);
    h.rows[h.row_count - 1].kind = ABUT_ROW_EQUAL;
    h.rows[h.row_count - 1].coefficients[0] = -2;
    send_and_solve(s, 0, 0);
    h.rows[0] = h.rows[--h.row_count]; /* now one node of each square leaves the boundary */
    send_and_solve(s, ANY, ANY);
    assert_in_range(session_figure(s, "subdomains_factorized"), 0, 2);
}

RESOLVE_TEST(all_rows_may_go_and_come_back)
{
    for (int i = 0; i <= N; i++)
        h.held[unknown_at(1, 0, i, 1)] = true;
    h.row_count = 0;
    send_and_solve(s, ANY, ANY);
    h.row_count = N + 1;
    send_and_solve(s, ANY, ANY);
}

RESOLVE_TEST(options_redo_only_what_depends_on_them)
{
    static const char *const cheap[][2] = {{"tolerance", "1e-9"}, {"preconditioner", "lumped"},
                                           {"threads", "3"},      {"normalize_rows", "false"},
                                           {"primal", "corners"}, {"preconditioner", "none"},
                                           {"threads", "1"}};
    rows_or_options_change = true;
    for (int k = 0; k < COUNT(cheap); k++) {
        set(s, cheap[k][0], cheap[k][1]);
        solve_again(s, 0, 0);
    }
    set(s, "operators", "implicit");
    solve_again(s, PARTS, PARTS);
    for (int m = 0; m < HOST_METHODS; m++) {
        set(s, "method", method = host_methods[m]);
        solve_again(s, ANY, ANY);
    }
}

RESOLVE_TEST(a_solve_with_no_answer_does_not_spoil_the_next)
{
    scale_loads(-1);
    assert_ok(s->context, session_send(s));
    assert_ok(s->context, session_solve(s));
    assert_int_equal(s->outcome, ABUT_UNBOUNDED);
    scale_loads(-2);
    send_and_solve(s, 0, 0);

    h.rows[h.row_count++] = (host_row){ABUT_ROW_EQUAL, 1, {unknown_at(0, 1, 0, 1)}, {1}, 1};
    assert_ok(s->context, session_send(s));
    assert_ok(s->context, session_solve(s));
    assert_int_equal(s->outcome, ABUT_INFEASIBLE);
    h.rows[h.row_count - 1].gap = 0;
    send_and_solve(s, 0, 0);

    scale_loads(5);
    set(s, "max_iterations", "1");
    assert_ok(s->context, session_send(s));
    assert_ok(s->context, session_solve(s));
    assert_int_equal(s->outcome, ABUT_ITERATION_LIMIT);
    set(s, "max_iterations", "0");
    solve_again(s, 0, 0);
}

RESOLVE_TEST(preparing_leaves_only_the_iterations)
{
    h.modulus[0] = 2;
    assert_ok(s->context, abut_problem_update_stiffness(s->problem));
    assert_ok(s->context, abut_solver_prepare(s->solver));
    assert_true(session_figure(s, "subdomains_factorized") + session_figure(s, "direct_condensed") >
                0);
    solve_again(s, 0, 0);
}

static void the_automatic_partition_follows_its_options_and_the_materials(void **state)
{
    session s = {.host = &h, .context = *state};
    int64_t materials[2 * N * N];
    host_stack(&h, N, 1, 1);
    h.by_cells = h.own_partition = true;
    method = "auto";
    set(&s, "subdomains", "4");
    assert_ok(s.context, session_open(&s));
    solve_again(&s, 4, 4);
    set(&s, "subdomains", "6");
    solve_again(&s, 6, 6);
    for (int cell = 0; cell < h.cells; cell++)
        materials[cell] = cell / (2 * N);
    assert_ok(s.context, abut_problem_set_materials(s.problem, h.cells, materials));
    solve_again(&s, 8, 8);
    assert_ok(s.context, abut_problem_set_materials(s.problem, h.cells, materials));
    solve_again(&s, 0, 0);
    session_close(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(one_percent_more_load_takes_fewer_iterations_and_no_factorisation),
        context_test(the_same_problem_needs_no_step_unless_the_start_is_cold),
        context_test(loads_may_change_the_contact_zone_and_their_scale),
        context_test(support_values_keep_the_factors),
        context_test(gaps_keep_the_factors),
        context_test(a_support_that_comes_or_goes_factorises_its_subdomain_alone),
        context_test(new_stiffness_keeps_the_analysis),
        context_test(a_subdomain_may_change_its_pattern),
        context_test(new_rows_factorise_only_where_the_boundary_changes),
        context_test(all_rows_may_go_and_come_back),
        context_test(options_redo_only_what_depends_on_them),
        context_test(a_solve_with_no_answer_does_not_spoil_the_next),
        context_test(preparing_leaves_only_the_iterations),
        context_test(the_automatic_partition_follows_its_options_and_the_materials),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
