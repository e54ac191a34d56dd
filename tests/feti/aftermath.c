/* What a failure leaves behind in a dual. On several ranks it stops each at another statement. */
#include "abut/dual.h"
#include "feti/kinds/hybrid.h"
#include "solver/solver.h"
#include "support/host.h"
#include "support/rig.h"
#include "support/threads.h"

static abut_status cancel_at_coarse(void *user, const char *phase, int64_t iteration,
                                    double residual, int *stop)
{
    (void)user, (void)iteration, (void)residual;
    *stop = strcmp(phase, "coarse") == 0;
    return ABUT_OK;
}

static void the_qp_of_a_dual_whose_update_failed_is_refused(void **state)
{
    abut_context *context = *state;
    rig *r = rig_lattice(context, ABUT_PHYSICS_PLANE_STRESS, 2, (int[]){1, 1}, 4, 1, 0);
    set_options(context, "subdomains=4 method=feti");
    for (int c = 0; c < 2; c++)
        rig_fix(r, 0, 0, 0, c, 0);
    rig_push(r, 0, 0, 1, 1, 0.01);
    rig_build(r);
    abut_decomposition *decomposition = rig_decompose(r);
    abut_dual *d;
    const abut_qp *qp;
    abut_qp_solver *solver;
    assert_ok(context, abut_dual_create(decomposition, &d));
    assert_ok(context, abut_dual_get_qp(d, &qp));
    assert_ok(context, abut_qp_solver_create(context, &solver));

    set_options(context, "method=feti-dp");
    assert_ok(context, abut_context_set_progress(context, cancel_at_coarse, NULL));
    assert_fails(context, abut_dual_update(d), ABUT_ERROR_CALLBACK, "cancelled");
    assert_ok(context, abut_context_set_progress(context, NULL, NULL));
    assert_fails(context, abut_qp_solver_solve(solver, qp, &r->outcome), ABUT_ERROR_ORDER,
                 "update it again");

    assert_ok(context, abut_dual_update(d));
    assert_ok(context, abut_dual_get_qp(d, &qp));
    assert_ok(context, abut_qp_solver_solve(solver, qp, &r->outcome));
    assert_int_equal(r->outcome, ABUT_CONVERGED);
    abut_qp_solver_destroy(solver);
    abut_dual_destroy(d);
    abut_decomposition_destroy(decomposition);
    rig_destroy(r);
}

typedef struct {
    host host;
    bool (*then)(session *s);
    bool passed[2];
} job;

static void one_rank(abut_context *context, int rank, void *data)
{
    job *j = data;
    session s = {&j->host, context, .owner = (int[]){0, 1, 0, 1}, rank, 2};
    j->passed[rank] = !abut_option_set(context, "method", "hybrid") &&
                      !abut_option_set(context, "threads", "1") && !session_open(&s) &&
                      !session_solve(&s) && j->then(&s);
    session_close(&s);
}

static void after_a_solve_on_two_ranks(bool (*then)(session *s))
{
    static job j;
    host_stack(&j.host, 4, 2, 1);
    j.then = then;
    run_ranks(2, one_rank, &j);
    assert_true(j.passed[0] && j.passed[1]);
}

static bool solve_with_one_face_forgotten(session *s)
{
    abt_hybrid_state *h = ((abt_feti *)s->solver->chain.feti)->state;
    if (s->rank == 0)
        h->loads = 0;
    return !abut_option_set(s->context, "tolerance", "1e-9") && !session_solve(s) &&
           s->outcome == ABUT_CONVERGED;
}

static void hybrid_ranks_start_alike_when_one_has_lost_its_last_face(void **state)
{
    (void)state;
    after_a_solve_on_two_ranks(solve_with_one_face_forgotten);
}

static bool solve_by_different_methods(session *s)
{
    return !abut_option_set(s->context, "qp", s->rank == 0 ? "auto" : "outer-active-set") &&
           session_solve(s) == ABUT_ERROR_ARGUMENT &&
           strstr(abut_context_message(s->context), "the ranks differ in their options: qp");
}

static void ranks_must_agree_on_the_options_in_force(void **state)
{
    (void)state;
    after_a_solve_on_two_ranks(solve_by_different_methods);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(the_qp_of_a_dual_whose_update_failed_is_refused),
        cmocka_unit_test(hybrid_ranks_start_alike_when_one_has_lost_its_last_face),
        cmocka_unit_test(ranks_must_agree_on_the_options_in_force),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
