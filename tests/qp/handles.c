/* The public handles: a first use, misuse, bad data, and faults. */
#include <math.h>
#include <string.h>

#include "core/status.h"
#include "sample.h"
#include "support/faults.h"

/* y = A x for a string of springs between two walls. */
static abut_status springs(void *user, int64_t n, const double *x, double *y)
{
    (void)user;
    for (int64_t i = 0; i < n; i++)
        y[i] = 2 * x[i] - (i > 0 ? x[i - 1] : 0) - (i + 1 < n ? x[i + 1] : 0);
    return ABUT_OK;
}

#define CHECK TRY

/* docs/qp.md quotes this. */
static abut_status hang_string(abut_context *context, abut_outcome *outcome, double x[3],
                               double z[3])
{
    const double load[] = {-1, -1, -1}, ground[] = {-1.6, -1.6, -1.6};
    abut_qp *qp;
    abut_qp_solver *solver;
    CHECK(abut_qp_create(context, 3, &qp));
    CHECK(abut_qp_set_hessian_callback(qp, springs, NULL));
    CHECK(abut_qp_set_load(qp, load));
    CHECK(abut_qp_set_bounds(qp, ground, NULL));
    CHECK(abut_qp_solver_create(context, &solver));
    CHECK(abut_qp_solver_solve(solver, qp, outcome));
    CHECK(abut_qp_solver_get(solver, ABUT_QP_SOLUTION, 3, NULL, x));
    CHECK(abut_qp_solver_get(solver, ABUT_QP_BOUND_MULTIPLIERS, 3, NULL, z));
    abut_qp_solver_destroy(solver);
    abut_qp_destroy(qp);
    return ABUT_OK;
}

static void a_string_rests_on_the_ground(void **state)
{
    abut_outcome outcome = ABUT_CANCELLED;
    double x[3] = {0}, z[3] = {0};
    assert_ok(*state, hang_string(*state, &outcome, x, z));
    assert_int_equal(outcome, ABUT_CONVERGED);
    assert_true(x[1] == -1.6 && z[0] == 0);
    assert_near(x[0], -1.3, 1e-12);
    assert_near(z[1], 0.4, 1e-12);
}

typedef struct {
    abut_context *context;
    sample s;
    abut_qp *qp;
    abut_qp_solver *solver;
    int calls, fault_at; /* of a callback */
    double fault;        /* 0 to fail the call, or a factor on its result */
} fixture;

static void begin(fixture *f, abut_context *context, int m)
{
    *f = (fixture){.context = context};
    sample_draw(3, (recipe){.n = 24, .m = m}, &f->s);
    f->qp = sample_qp(context, &f->s);
    assert_ok(context, abut_qp_solver_create(context, &f->solver));
}

static void end(fixture *f)
{
    abut_qp_destroy(f->qp);
    abut_qp_solver_destroy(f->solver);
}

static result assert_solves(fixture *f)
{
    result r = solve_with(f->context, f->solver, f->qp);
    assert_true(is_optimal(&f->s, &r, sample_objective(&f->s, f->s.x), 1e-5));
    return r;
}

static void calls_out_of_order_are_errors(void **state)
{
    abut_context *context = *state;
    abut_qp *qp;
    abut_qp_solver *solver;
    abut_outcome outcome;
    double x[3] = {0};
    assert_fails(context, abut_qp_create(context, -1, &qp), ABUT_ERROR_ARGUMENT, "size");
    assert_null(qp);
    assert_fails(context, abut_qp_create(context, INT64_MAX, &qp), ABUT_ERROR_UNSUPPORTED, "most");
    assert_int_equal(abut_qp_set_load(NULL, x), ABUT_ERROR_ARGUMENT);
    assert_ok(context, abut_qp_create(context, 2, &qp));
    assert_ok(context, abut_qp_solver_create(context, &solver));
    assert_fails(context, abut_qp_solver_solve(solver, qp, &outcome), ABUT_ERROR_ORDER, "Hessian");
    assert_fails(context, abut_qp_solver_get(solver, ABUT_QP_SOLUTION, 2, NULL, x),
                 ABUT_ERROR_ORDER, "solve first");
    assert_ok(context, abut_qp_set_hessian_callback(qp, springs, NULL));
    assert_ok(context, abut_qp_solver_set_guess(solver, 3, x));
    assert_fails(context, abut_qp_solver_solve(solver, qp, &outcome), ABUT_ERROR_ARGUMENT,
                 "3 entries");
    assert_ok(context, abut_qp_solver_set_guess(solver, 2, x));
    assert_ok(context, abut_qp_solver_solve(solver, qp, &outcome));
    assert_fails(context, abut_qp_solver_get(solver, ABUT_QP_SOLUTION, 3, NULL, x),
                 ABUT_ERROR_ARGUMENT, "index 2");
    abut_qp_destroy(qp);
    abut_qp_solver_destroy(solver);
}

static void bad_hessians_are_named(void **state)
{
    static const struct {
        int rows, columns;
        double values[4];
        abut_status status;
        const char *words;
    } cases[] = {
        {1, 1, {1}, ABUT_ERROR_ARGUMENT, "2 variables"},
        {1, 2, {1, 1}, ABUT_ERROR_ARGUMENT, "not square"},
        {2, 2, {2, 1, 0, 2}, ABUT_ERROR_DATA, "not symmetric"},
        {2, 2, {1, 0, 0, -1}, ABUT_ERROR_DATA, "semidefinite: see entry (1, 1)"},
        {2, 2, {1, 2, 2, 1}, ABUT_ERROR_DATA, "semidefinite: see entry (0, 1)"},
        {2, 2, {1, 0, 0, INFINITY}, ABUT_ERROR_DATA, "infinite in row 1"},
    };
    abut_context *context = *state;
    abut_qp *qp;
    assert_ok(context, abut_qp_create(context, 2, &qp));
    for (int k = 0; k < COUNT(cases); k++) {
        abut_matrix *a;
        assert_ok(context, abut_matrix_create_dense(context, cases[k].rows, cases[k].columns,
                                                    cases[k].values, &a));
        assert_fails(context, abut_qp_set_hessian(qp, a), cases[k].status, cases[k].words);
        abut_matrix_destroy(a);
    }
    abut_qp_destroy(qp);
}

static void bad_vectors_are_named_and_change_nothing(void **state)
{
    fixture f;
    begin(&f, *state, 3);
    double bad[MOST] = {[5] = NAN}, high[MOST] = {[7] = INFINITY};
    assert_fails(*state, abut_qp_set_load(f.qp, high), ABUT_ERROR_DATA, "entry 7 of b");
    assert_fails(*state, abut_qp_set_bounds(f.qp, high, NULL), ABUT_ERROR_DATA, "7 of the lower");
    assert_fails(*state, abut_qp_set_bounds(f.qp, NULL, bad), ABUT_ERROR_DATA, "5 of the upper");
    assert_fails(*state, abut_qp_solver_set_guess(f.solver, 24, bad), ABUT_ERROR_DATA, "guess");
    assert_solves(&f);
    end(&f);
}

static void crossed_bounds_are_infeasible(void **state)
{
    sample s = {.n = 2, .a = {{1}, {0, 1}}, .lower = {0, 2}, .upper = {1, 1}};
    assert_int_equal(solve_sample(*state, &s).outcome, ABUT_INFEASIBLE);
    assert_contains(abut_context_message(*state), "variable 1");
}

static void a_method_for_bounds_refuses_equalities_until_they_go(void **state)
{
    fixture f;
    abut_outcome outcome;
    begin(&f, *state, 3);
    assert_ok(*state, abut_option_set(*state, "qp", "mprgp"));
    assert_fails(*state, abut_qp_solver_solve(f.solver, f.qp, &outcome), ABUT_ERROR_UNSUPPORTED,
                 "qp=smalbe with inner=mprgp");
    assert_ok(*state, abut_qp_set_equalities(f.qp, NULL, NULL));
    assert_int_equal(solve_with(*state, f.solver, f.qp).outcome, ABUT_CONVERGED);
    end(&f);
}

static abut_status cancel_at(void *step, const char *phase, int64_t iteration, double residual,
                             int *cancel)
{
    *cancel = iteration == *(int *)step && strcmp(phase, "iterations") == 0 && residual > 0;
    return ABUT_OK;
}

static void every_method_stops_when_told_and_can_go_on(void **state)
{
    for (const variant *v = variants; v->qp; v++) {
        fixture f;
        begin(&f, *state, v->takes_equalities ? 3 : 0);
        use_variant(*state, v);
        for (int step = 0; step <= 2; step += 2) {
            assert_ok(*state, abut_context_set_progress(*state, cancel_at, &step));
            result r = solve_with(*state, f.solver, f.qp);
            assert_true(r.outcome == ABUT_CANCELLED && r.iterations == step);
        }
        assert_ok(*state, abut_context_set_progress(*state, NULL, NULL));
        assert_ok(*state, abut_option_set(*state, "max_iterations", "2"));
        assert_ok(*state, abut_option_set(*state, "warm_start", "false"));
        result r = solve_with(*state, f.solver, f.qp);
        assert_ok(*state, abut_option_set(*state, "warm_start", "true"));
        assert_true(r.outcome == ABUT_ITERATION_LIMIT && r.iterations == 2);
        assert_contains(abut_context_message(*state), "max_iterations");
        assert_ok(*state, abut_option_set(*state, "max_iterations", "0"));
        assert_solves(&f);
        end(&f);
    }
}

static void a_small_change_of_load_takes_fewer_steps_from_the_last_answer(void **state)
{
    for (const variant *v = variants; v->qp; v++) {
        fixture f;
        begin(&f, *state, v->takes_equalities ? 3 : 0);
        use_variant(*state, v);
        assert_solves(&f);
        for (int i = 0; i < f.s.n; i++)
            f.s.b[i] *= 1.01;
        assert_ok(*state, abut_qp_set_load(f.qp, f.s.b));
        result warm = solve_with(*state, f.solver, f.qp);
        assert_ok(*state, abut_option_set(*state, "warm_start", "false"));
        result cold = solve_with(*state, f.solver, f.qp);
        assert_ok(*state, abut_option_set(*state, "warm_start", "true"));
        assert_true(is_optimal(&f.s, &warm, sample_objective(&f.s, cold.x), 1e-5));
        assert_in_range(warm.iterations, 1, cold.iterations - 1);
        end(&f);
    }
}

static abut_status faulty(void *user, int64_t n, const double *x, double *y)
{
    fixture *f = user;
    sample_multiply(&f->s, n, x, y);
    if (++f->calls != f->fault_at)
        return ABUT_OK;
    for (int i = 0; i < n; i++)
        y[i] *= f->fault;
    return f->fault == 0 ? ABUT_ERROR_FILE : ABUT_OK;
}

static void each_product_is_counted_and_may_fail(void **state)
{
    assert_ok(*state, abut_option_set(*state, "warm_start", "false"));
    for (const variant *v = variants; v->qp; v++) {
        fixture f;
        abut_outcome outcome;
        begin(&f, *state, v->takes_equalities ? 3 : 0);
        use_variant(*state, v);
        assert_ok(*state, abut_qp_set_hessian_callback(f.qp, faulty, &f));
        int64_t products = assert_solves(&f).products;
        assert_int_equal(products, f.calls);
        for (f.fault_at = 1; f.fault_at <= products; f.fault_at++) {
            f.calls = 0;
            assert_fails(*state, abut_qp_solver_solve(f.solver, f.qp, &outcome),
                         ABUT_ERROR_CALLBACK, "Hessian");
        }
        f.fault = NAN;
        for (f.fault_at = 1; f.fault_at <= products; f.fault_at++) {
            f.calls = 0;
            assert_fails(*state, abut_qp_solver_solve(f.solver, f.qp, &outcome), ABUT_ERROR_DATA,
                         "not finite");
        }
        f.fault_at = 0;
        assert_solves(&f);
        end(&f);
    }
}

static void an_indefinite_callback_is_an_error(void **state)
{
    for (const variant *v = variants; v->qp; v++) {
        fixture f;
        abut_outcome outcome;
        begin(&f, *state, 0);
        use_variant(*state, v);
        sample_scale(&f.s, -1, 1, 1);
        assert_ok(*state, abut_qp_set_hessian_callback(f.qp, sample_multiply, &f.s));
        assert_fails(*state, abut_qp_solver_solve(f.solver, f.qp, &outcome), ABUT_ERROR_DATA,
                     "semidefinite");
        end(&f);
    }
}

static abut_status in_single_precision(void *s, int64_t n, const double *x, double *y)
{
    sample_multiply(s, n, x, y);
    for (int i = 0; i < n; i++)
        y[i] = (float)y[i];
    return ABUT_OK;
}

static void a_tolerance_out_of_reach_ends_soon_at_a_good_answer(void **state)
{
    assert_ok(*state, abut_option_set(*state, "tolerance", "1e-14"));
    for (const variant *v = variants; v->qp; v++) {
        fixture f;
        begin(&f, *state, v->takes_equalities ? 3 : 0);
        use_variant(*state, v);
        assert_ok(*state, abut_qp_set_hessian_callback(f.qp, in_single_precision, &f.s));
        result r = solve_with(*state, f.solver, f.qp);
        assert_int_equal(r.outcome, ABUT_ITERATION_LIMIT);
        assert_contains(abut_context_message(*state), "times the tolerance");
        assert_in_range(r.iterations, 1, 3000);
        for (int i = 0; i < f.s.n; i++)
            assert_near(r.x[i], f.s.x[i], 1e-5);
        end(&f);
    }
}

static void build_and_solve(abut_context *context, void *method)
{
    static const double rows[] = {1, 1, 1, 1}, e[] = {-1}, b[] = {-3, 1, 2, -4},
                        lower[] = {-1, -1, -1, -1};
    abut_qp *qp;
    abut_qp_solver *solver;
    abut_matrix *g;
    abut_outcome outcome = ABUT_CANCELLED;
    double x[4] = {0};
    assert_ok(context, abut_option_set(context, "qp", method));
    assert_recovers(context, abut_matrix_create_dense(context, 1, 4, rows, &g));
    assert_recovers(context, abut_qp_create(context, 4, &qp));
    assert_recovers(context, abut_qp_set_equalities(qp, g, e));
    assert_ok(context, abut_qp_set_hessian_callback(qp, springs, NULL));
    assert_ok(context, abut_qp_set_load(qp, b));
    assert_ok(context, abut_qp_set_bounds(qp, lower, NULL));
    assert_recovers(context, abut_qp_solver_create(context, &solver));
    assert_recovers(context, abut_qp_solver_set_guess(solver, 4, x));
    assert_recovers(context, abut_qp_solver_solve(solver, qp, &outcome));
    assert_ok(context, abut_qp_solver_get(solver, ABUT_QP_SOLUTION, 4, NULL, x));
    assert_int_equal(outcome, ABUT_CONVERGED);
    assert_near(x[1], 1.0 / 3, 1e-5);
    abut_matrix_destroy(g);
    abut_qp_destroy(qp);
    abut_qp_solver_destroy(solver);
}

static void any_allocation_may_fail(void **state)
{
    (void)state;
    char *methods[] = {"active-set", "outer-active-set", "smalbe", "augmented-lagrangian"};
    for (int k = 0; k < COUNT(methods); k++)
        fail_each_allocation(build_and_solve, methods[k]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(a_string_rests_on_the_ground),
        context_test(calls_out_of_order_are_errors),
        context_test(bad_hessians_are_named),
        context_test(bad_vectors_are_named_and_change_nothing),
        context_test(crossed_bounds_are_infeasible),
        context_test(a_method_for_bounds_refuses_equalities_until_they_go),
        context_test(every_method_stops_when_told_and_can_go_on),
        context_test(a_small_change_of_load_takes_fewer_steps_from_the_last_answer),
        context_test(each_product_is_counted_and_may_fail),
        context_test(an_indefinite_callback_is_an_error),
        context_test(a_tolerance_out_of_reach_ends_soon_at_a_good_answer),
        cmocka_unit_test(any_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
