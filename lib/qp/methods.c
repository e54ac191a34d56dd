/* The table of methods, and the solve that runs one of them. */
#include "qp/methods.h"

typedef struct {
    abut_status (*solve)(abt_run *run);
    abt_box_step step; /* in place of `solve`, for a method that takes bounds alone */
    bool needs_product;
    int64_t patience; /* the default limit on steps, in multiples of the usual one; 0 for FEW */
} method;

enum {
    FEW = 500 /* for a method whose steps are whole solves, and do not grow with the problem */
};

static const method methods[] = {
    [ABT_QP_ACTIVE_SET] = {abt_active_set, NULL, true, 1},
    [ABT_QP_OUTER_ACTIVE_SET] = {abt_outer_active_set, NULL, false, 2},
    [ABT_QP_SMALBE] = {abt_smalbe, NULL, true, 2},
    [ABT_QP_AUGMENTED_LAGRANGIAN] = {abt_augmented_lagrangian, NULL, true, 2},
    [ABT_QP_MPRGP] = {NULL, abt_mprgp_step, true, 1},
    [ABT_QP_PROPORTIONING] = {NULL, abt_proportioning_step, true, 2},
    [ABT_QP_POLYAK] = {NULL, abt_polyak_step, true, 5},
    [ABT_QP_GRADIENT_PROJECTION] = {NULL, abt_gradient_projection_step, true, 10},
    [ABT_QP_INTERIOR_POINT] = {abt_interior_point, NULL, true, 0},
};

abt_box_step abt_inner_step(const abt_options *options)
{
    static const int named[] = {ABT_QP_MPRGP, ABT_QP_PROPORTIONING, ABT_QP_POLYAK,
                                ABT_QP_GRADIENT_PROJECTION}; /* in the order of `inner` */
    if (options->inner != ABT_AUTO)
        return methods[named[options->inner - 1]].step;
    return options->qp == ABT_QP_SMALBE ? abt_mprgp_step : abt_proportioning_step;
}

static abut_status choose(const abt_qp *qp, const abt_options *options, int *choice)
{
    abut_context *context = qp->space.context;
    char name[32];
    *choice = options->qp;
    if (*choice == ABT_AUTO)
        *choice = qp->apply ? ABT_QP_ACTIVE_SET : ABT_QP_OUTER_ACTIVE_SET;
    abt_choice_name("qp", *choice, name);

    if (methods[*choice].needs_product && !qp->apply)
        return FAIL(context, ABUT_ERROR_UNSUPPORTED,
                    "qp=%s needs products with the operator, and this one only solves on a face: "
                    "use qp=outer-active-set",
                    name);
    if (methods[*choice].step && qp->gt && qp->gt->columns > 0)
        return FAIL(context, ABUT_ERROR_UNSUPPORTED,
                    "qp=%s takes bounds alone, and this problem has equalities%s: use "
                    "qp=active-set, or qp=smalbe with inner=%s",
                    name, qp->dual ? " (something floats)" : "", name);
    return ABUT_OK;
}

/* A dual's spectrum does not grow with its size. Nothing is known of a user's. */
static int64_t usual_limit(const abt_run *run)
{
    return run->qp->dual ? 10000 : 100000 + 100 * run->variables;
}

static void report_counters(const abt_run *run)
{
    abt_report_integer(run->report, "iterations", run->iterations);
    abt_report_integer(run->report, "outer_iterations", run->outer_iterations);
    abt_report_integer(run->report, "operator_products", run->products);
    abt_report_integer(run->report, "factorizations", run->preconditioner.factorizations);
    abt_report_integer(run->report, "certificates", run->certificates);
    abt_report_integer(
        run->report, "coarse_factorizations",
        run->equalities ? run->equalities->factorizations - run->earlier_factorizations : 0);
}

/* A QP with no certificate from outside reports its own, whenever x is a point. */
static abut_status report_certificate(abt_run *run)
{
    abut_outcome outcome = run->answer->outcome;
    if (run->qp->certify || !run->qp->apply || outcome == ABUT_UNBOUNDED ||
        outcome == ABUT_INFEASIBLE)
        return ABUT_OK;
    if (outcome != ABUT_CONVERGED || run->certificates == 0)
        TRY(abt_run_certify(run));
    abt_report_real(run->report, "energy", run->certificate.energy);
    abt_report_real(run->report, "kkt_residual", run->certificate.residual);
    abt_report_real(run->report, "relative_imbalance", run->certificate.equilibrium);
    abt_report_real(run->report, "relative_penetration", run->certificate.penetration);
    abt_report_real(run->report, "relative_complementarity", run->certificate.complementarity);
    return ABUT_OK;
}

abut_status abt_qp_solve(const abt_qp *qp, const abt_options *options, abt_qp_answer *answer,
                         abut_report *report)
{
    int choice;
    char name[32];
    TRY(choose(qp, options, &choice));
    SCRATCH(pool, qp->space.context);
    abt_run run = {.qp = qp,
                   .options = options,
                   .answer = answer,
                   .report = report,
                   .space = qp->space,
                   .pool = &pool,
                   .x = answer->x,
                   .mu = answer->mu,
                   .variables = (int64_t)abt_sum_of(qp->space.comm, (double)qp->space.n),
                   .limit = options->max_iterations};
    if (run.limit == 0)
        run.limit = MAX(methods[choice].patience * usual_limit(&run), FEW);
    abt_report_text(report, "qp", abt_choice_name("qp", choice, name));
    report_counters(&run); /* ahead of the method's own lines */

    answer->ending = ABT_STALLED; /* unless the rule in stop.c finds otherwise */
    bool cancel = false;
    if (!qp->quiet)
        TRY(abt_progress(qp->space.context, qp->space.comm, "iterations", 0, 1, &cancel));
    TRY(abt_run_begin(&run));
    if (cancel && !run.done)
        TRY(END(&run, ABUT_CANCELLED, "cancelled before the first iteration"));
    if (!run.done)
        TRY(abt_run_precondition(&run, choice == ABT_QP_INTERIOR_POINT));
    if (!run.done)
        TRY(methods[choice].solve ? methods[choice].solve(&run)
                                  : abt_solve_bounded(&run, methods[choice].step));
    TRY(report_certificate(&run));
    report_counters(&run);
    answer->iterations = run.iterations;
    answer->products = run.products;
    return abt_comm_status(qp->space.comm);
}
