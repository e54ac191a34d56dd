/* What every back end must do, by hand and under every QP method. */
#include <cblas.h>

#include "backend/duals.h"

/* On the face, two rows in three are equalities, and the third is absent. */
static void check_face(rig *r, abut_dual *d)
{
    int m = d->chain.backend->size, kept = 0;
    double *lower = reals(r, m), *upper = reals(r, m);
    for (int i = 0; i < m; i++) {
        const abt_backend *b = d->chain.backend;
        int row = i < b->glued || i >= b->glued + b->rows.given ? -1 : b->rows.source[i - b->glued];
        upper[i] = row % 3 == 1 ? 0 : INFINITY;
        lower[i] = -upper[i];
    }
    for (int k = 0; k < r->row_count; k++)
        if (k % 3 != 1) {
            r->rows[kept] = r->rows[k];
            r->rows[kept++].kind = ABUT_ROW_EQUAL;
        }
    r->row_count = kept;
    abt_qp face = d->chain.backend->qp;
    face.lower = lower;
    face.upper = upper;
    face.first_guess = NULL;
    face.equalities = NULL; /* the dual's are for its own bounds */
    abt_options options = r->context->options;
    options.qp = ABT_QP_OUTER_ACTIVE_SET;
    options.stopping = ABT_STOP_DUAL;
    options.tolerance = 1e-12;
    abt_qp_answer answer = {.x = reals(r, m), .mu = reals(r, d->chain.backend->motion_count)};
    abut_report *report = rig_take(r, 1, sizeof *report);
    report->context = r->context;
    assert_ok(r->context, abt_qp_solve(&face, &options, &answer, report));
    assert_int_equal(answer.outcome, ABUT_CONVERGED);
    assert_ok(r->context, abt_chain_map_back(&d->chain, answer.x, answer.mu));
    assert_same(r->n, d->chain.solution.u, oracle_solve(r).u, 1e-8);
}

static void the_face_solve_equals_a_dense_one(void **state)
{
    for_each_dual(*state, check_face);
}

static void check_preconditioner(rig *r, abut_dual *d)
{
    int m = d->chain.backend->size;
    double *a = matrix_of(r, m, precondition_dual, d), *values = reals(r, m);
    for (int i = 0; i < m * m; i++)
        assert_near(a[i], a[i % m * m + i / m], 1e-10);
    dense_kernel(m, a, values);
    assert_true(values[0] > -1e-10 && values[m - 1] > 0.1);
}

static void the_preconditioner_is_symmetric_and_semidefinite(void **state)
{
    for_each_dual(*state, check_preconditioner);
}

static void check_chain(rig *r, abut_dual *d)
{
    abut_context *context = r->context;
    const abut_qp *qp;
    abut_qp_solver *solver;
    const abut_report *report;
    double energy;
    assert_ok(context, abut_qp_solver_create(context, &solver));
    assert_fails(context, abut_dual_recover(d, solver, &r->outcome), ABUT_ERROR_ORDER, "no answer");
    for (int step = 0; step < 2; step++) {
        assert_ok(context, abut_dual_get_qp(d, &qp));
        assert_ok(context, abut_qp_solver_solve(solver, qp, &r->outcome));
        assert_int_equal(r->outcome, ABUT_CONVERGED);
        assert_ok(context, abut_dual_recover(d, solver, &r->outcome));
        assert_ok(context, abut_dual_get(d, ABUT_FIELD_DISPLACEMENT, r->n, NULL, r->u));
        assert_ok(context, abut_dual_get_report(d, &report));
        assert_ok(context, abut_report_get_real(report, "energy", &energy));
        oracle o = oracle_solve(r);
        assert_same(r->n, r->u, o.u, 1e-8);
        assert_near(energy, o.energy, 1e-9 * o.work);
        cblas_dscal(r->n, 3, r->load, 1);
        assert_ok(context, abut_problem_set_loads(r->problem, r->n, NULL, r->load));
        assert_ok(context, abut_dual_update(d));
    }
    abut_qp_solver_destroy(solver);
}

static void the_chain_runs_by_hand_and_follows_a_new_load(void **state)
{
    for_each_dual(*state, check_chain);
}

static void by_hand_a_body_that_is_pulled_away_is_unbounded(void **state)
{
    abut_context *context = *state;
    rig *r = rig_lattice(context, ABUT_PHYSICS_DIFFUSION, 2, (int[]){1, 2}, 4, 1, 0);
    rig_fix(r, 0, 1, 0, 0, 0);
    rig_push(r, 1, 1, 1, 0, 1);
    rig_build(r);
    abut_decomposition *decomposition = rig_decompose(r);
    abut_dual *d;
    const abut_qp *qp;
    abut_qp_solver *solver;
    assert_ok(context, abut_dual_create(decomposition, &d));
    assert_ok(context, abut_dual_get_qp(d, &qp));
    assert_ok(context, abut_qp_solver_create(context, &solver));
    assert_ok(context, abut_qp_solver_solve(solver, qp, &r->outcome));
    assert_int_equal(r->outcome, ABUT_INFEASIBLE);
    assert_ok(context, abut_dual_recover(d, solver, &r->outcome));
    assert_int_equal(r->outcome, ABUT_UNBOUNDED);
    assert_fails(context, abut_dual_get(d, ABUT_FIELD_DISPLACEMENT, r->n, NULL, r->u),
                 ABUT_ERROR_ORDER, "no solution");
    abut_qp_solver_destroy(solver);
    abut_dual_destroy(d);
    abut_decomposition_destroy(decomposition);
    rig_destroy(r);
}

static void every_pair_with_a_qp_method_solves_or_names_one_that_can(void **state)
{
    static const char *const methods[] = {
        "outer-active-set",     "active-set",     "smalbe",
        "augmented-lagrangian", "interior-point", "mprgp",
        "proportioning",        "polyak",         "gradient-projection"};
    for (int k = 0; k < 4; k++) {
        bool floating = k % 2;
        rig *r = lid_on_base(*state, 2, floating);
        oracle o = oracle_solve(r);
        set_options(*state, cuts[k / 2]);
        set_options(*state, "tolerance=1e-8");
        for (int pair = 0; pair < COUNT(kinds) * COUNT(methods); pair++) {
            const char *kind = kinds[pair / COUNT(methods)];
            int method = pair % COUNT(methods);
            set_options(*state, kind);
            assert_ok(*state, abut_option_set(*state, "qp", methods[method]));
            if (method > 0 && strstr(kind, "hybrid")) {
                assert_fails(*state, rig_try(r), ABUT_ERROR_UNSUPPORTED, "qp=outer-active-set");
            } else if (method >= 5 &&
                       (floating || !(strstr(kind, "feti-dp") || strstr(kind, "direct")))) {
                assert_fails(*state, rig_try(r), ABUT_ERROR_UNSUPPORTED, "qp=smalbe");
            } else {
                assert_ok(*state, rig_try(r));
                const char *objection = oracle_objection(r, &o, 1e-8);
                if (objection)
                    fail_msg("%s qp=%s %s: %s", kind, methods[method], cuts[k / 2], objection);
            }
        }
        rig_destroy(r);
    }
}

/* From u and the forces of the rows alone, the start is as good as the answer. */
static void every_back_end_starts_from_the_answer_of_every_other(void **state)
{
    rig *r = lid_on_base(*state, 2, true);
    oracle o = oracle_solve(r);
    set_options(*state, "subdomains=7 partition=metis");
    rig_solve(r);
    for (int k = 0; k < KINDS * KINDS; k++) {
        if (k / KINDS == k % KINDS || strstr(kinds[k % KINDS], "hybrid"))
            continue; /* its face solves keep displacements of their own */
        set_options(*state, kinds[k / KINDS]);
        set_options(*state, "tolerance=1e-12");
        assert_ok(*state, abut_solver_solve(r->solver, &r->outcome));
        set_options(*state, kinds[k % KINDS]);
        set_options(*state, "tolerance=1e-7");
        assert_ok(*state, abut_solver_solve(r->solver, &r->outcome));
        assert_int_equal(r->outcome, ABUT_CONVERGED);
        assert_in_range(rig_figure(r, "iterations"), 0, 1);
        assert_near(rig_figure(r, "energy"), o.energy, 1e-7 * o.work);
    }
    rig_destroy(r);
}

static abut_status add_rows(void *user, abut_rows *rows)
{
    const rig *r = user;
    for (const rig_row *row = r->rows; row < r->rows + r->row_count; row++)
        TRY(abut_rows_add(rows, row->kind, row->count, row->unknowns, row->coefficients, row->gap));
    return ABUT_OK;
}

static void forces_follow_their_rows_into_another_order(void **state)
{
    for (int k = 0; k < KINDS; k++) {
        rig *r = lid_on_base(*state, 3, true);
        set_options(*state, kinds[k]);
        set_options(*state, "tolerance=1e-12");
        rig_solve(r);
        double cold = rig_figure(r, "iterations"), energy = rig_figure(r, "energy");
        rig_row first = r->rows[0];
        memmove(r->rows, r->rows + 1, (size_t)(r->row_count - 1) * sizeof first);
        r->rows[r->row_count - 1] = first;
        first.gap += 1; /* and a new one, which stays open */
        rig_add_row(r, first);
        set_options(*state, "tolerance=1e-7");
        assert_ok(*state, abut_problem_set_constraints(r->problem, add_rows, r));
        assert_ok(*state, abut_solver_solve(r->solver, &r->outcome));
        assert_int_equal(r->outcome, ABUT_CONVERGED);
        assert_true(rig_figure(r, "iterations") <= (strstr(kinds[k], "hybrid") ? cold - 1 : 1));
        assert_near(rig_figure(r, "energy"), energy, 1e-7 * fabs(energy));
        rig_destroy(r);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(the_face_solve_equals_a_dense_one),
        context_test(the_preconditioner_is_symmetric_and_semidefinite),
        context_test(the_chain_runs_by_hand_and_follows_a_new_load),
        context_test(by_hand_a_body_that_is_pulled_away_is_unbounded),
        context_test(every_pair_with_a_qp_method_solves_or_names_one_that_can),
        context_test(every_back_end_starts_from_the_answer_of_every_other),
        context_test(forces_follow_their_rows_into_another_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
