/* The passes of the QP solver that make up one solve. Nearly always there is one. A pass that
 * rounding has stalled gives way to a correction of its answer, and one that is slow, or still
 * stalled, to the plan's second course, which goes on from its iterate. */
#include <math.h>

#include "solver/solver.h"

enum {
    MOST_REFINEMENTS = 4
};

typedef struct {
    abut_solver *solver;
    abt_chain *chain;
    abut_outcome outcome;
    abt_watch watch;              /* on the last pass that was no correction */
    abut_report steps;            /* of the last pass */
    int64_t iterations, products; /* of all passes */
    int refinements;
} loop;

/* Then u = 0 is the answer, which no iterate would hit exactly. */
static bool is_at_rest(const abt_backend *b)
{
    bool closed = !b->unloaded;
    for (int32_t i = 0; i < b->size; i++)
        closed |= b->lower[i] == 0 ? b->gaps[i] < 0 : b->gaps[i] != 0;
    return !abt_any(b->comm, closed);
}

static abut_status start_from_iterate(const abut_solver *s, double *x)
{
    SCRATCH(scratch, s->context);
    const abt_assembly *a = &s->chain.assembly;
    double *u, *lambda;
    NEW(&scratch, u, a->n);
    NEW(&scratch, lambda, a->c.rows);
    TRY(abt_iterate_read(&s->iterate, a, u, lambda));
    return abt_backend_start(s->chain.backend, u, lambda, x);
}

static abut_status start_answer(abut_solver *s, bool warm)
{
    SCRATCH(fresh, s->context);
    const abt_backend *b = s->chain.backend;
    abt_qp_answer next = {0};
    NEW_ZERO(&fresh, next.x, b->size);
    NEW_ZERO(&fresh, next.mu, b->motion_count);
    next.warm = !abt_any(b->comm, !(warm && s->iterate.u));
    bool same_qp = !abt_any(b->comm, s->answer_build != s->chain.builds);
    if (is_at_rest(b)) {
        next.warm = true;
    } else if (next.warm && same_qp) {
        COPY(next.x, s->answer.x, b->size);
        COPY(next.mu, s->answer.mu, b->motion_count);
    } else if (next.warm) {
        TRY(start_from_iterate(s, next.x));
    }
    abt_iterate_clear(&s->iterate);
    abt_pool_clear(&s->answer_pool);
    abt_pool_adopt(&s->answer_pool, &fresh);
    s->answer = next;
    s->answer_build = s->chain.builds;
    return abt_comm_status(b->comm);
}

static bool can_go_on(const loop *l)
{
    int64_t limit = l->solver->context->options.max_iterations;
    return l->outcome == ABUT_ITERATION_LIMIT && (limit == 0 || l->iterations < limit);
}

static abut_status run_pass(loop *l)
{
    abut_solver *s = l->solver;
    bool correcting = l->chain->base.x;
    abt_qp qp = l->chain->backend->qp;
    abt_options options = l->chain->backend->plan.options;
    double start = abt_clock();
    abt_watch on_correction, *watch = correcting ? &on_correction : &l->watch;
    abt_plan_watch(l->chain, correcting ? NULL : &s->situation, watch, &qp);
    qp.earlier_iterations = l->iterations;
    if (correcting)
        qp.first_guess = NULL;
    if (options.max_iterations > 0)
        options.max_iterations -= l->iterations;
    l->steps = (abut_report){.context = s->context};
    TRY(abt_qp_solve(&qp, &options, &s->answer, &l->steps));
    TRY(watch->status);
    s->seconds_iterations += abt_clock() - start;
    abt_report_integer(&l->steps, "iterations", l->iterations += s->answer.iterations);
    abt_report_integer(&l->steps, "operator_products", l->products += s->answer.products);
    return ABUT_OK;
}

static abut_status conclude(loop *l)
{
    double start = abt_clock();
    TRY(abt_chain_conclude(l->chain, &l->solver->answer, &l->outcome));
    l->solver->seconds_recovery += abt_clock() - start;
    return ABUT_OK;
}

/* A pass on the correction to the present solution. If that gains nothing, it is undone. */
static abut_status correct(loop *l, bool narrow, bool *gained)
{
    abt_chain *c = l->chain;
    abt_qp_answer *answer = &l->solver->answer;
    double before = abt_solution_residual(&c->solution);
    l->refinements++;
    TRY(abt_chain_refine(c, answer->x, narrow));
    ZERO(answer->x, c->backend->size);
    ZERO(answer->mu, c->backend->motion_count);
    /* An active set starts from zero anyway, but a path would start afresh. */
    answer->warm = c->backend->plan.options.qp == ABT_QP_INTERIOR_POINT;
    TRY(run_pass(l));
    bool answered = answer->outcome != ABUT_INFEASIBLE && answer->outcome != ABUT_UNBOUNDED;
    if (answered)
        TRY(conclude(l));
    if ((*gained = answered && abt_solution_residual(&c->solution) < before))
        return ABUT_OK;
    ZERO(answer->x, c->backend->size);
    if (l->outcome != ABUT_CANCELLED && can_go_on(l))
        abt_say(c->context,
                "the solve has stalled after %" PRId64 " iterations, at %.3g times the tolerance: "
                "neither further steps nor a correction gain anything",
                l->iterations, before / c->context->options.tolerance);
    return abt_chain_undo_refinement(c);
}

/* Corrects an answer that is near for as long as that helps: with narrow gaps, and then with the
 * gaps as they are. */
static abut_status refine(loop *l)
{
    abt_chain *c = l->chain;
    const abt_qp_answer *answer = &l->solver->answer;
    bool near = answer->outcome == ABUT_CONVERGED /* but for its drift */ ||
                answer->ending == ABT_INEXACT ||
                abt_solution_residual(&c->solution) < ABT_NEAR_ENOUGH;
    if (!can_go_on(l) || c->context->options.stopping != ABT_STOP_CERTIFICATE || !near)
        return ABUT_OK;
    int most = l->refinements + MOST_REFINEMENTS;
    for (int narrow = true; narrow >= false; narrow--)
        for (bool gained = true; gained && can_go_on(l) && l->refinements < most;)
            TRY(correct(l, narrow, &gained));
    abt_axpy(&c->backend->qp.space, 1, c->base.x, l->solver->answer.x);
    return ABUT_OK;
}

static abut_status run_course(loop *l, bool warm)
{
    abut_solver *s = l->solver;
    TRY(start_answer(s, warm));
    TRY(run_pass(l));
    TRY(conclude(l));
    if (!l->watch.slow)
        TRY(refine(l));
    return l->chain->recovered
               ? abt_iterate_keep(&s->iterate, &l->chain->assembly, &l->chain->solution)
               : ABUT_OK;
}

/* The report keeps what the first update did to the subdomains. */
static abut_status change_course(loop *l, abt_course second, bool *cancelled)
{
    static const char *const kept[] = {"subdomains_analyzed", "subdomains_factorized"};
    abt_chain *c = l->chain;
    int64_t counts[2];
    char method[32], qp[32], preconditioner[32];
    for (int k = 0; k < 2; k++)
        TRY(abut_report_get_integer(&c->report, kept[k], &counts[k]));
    l->solver->situation.second = second;
    TRY(abt_plan_prepare(c, &l->solver->situation, cancelled));
    for (int k = 0; k < 2; k++)
        abt_report_integer(&c->report, kept[k], counts[k]);
    const abt_options *o = &c->backend->plan.options;
    return abt_log(c->context, ABUT_LOG_INFO,
                   "convergence %s after %" PRId64
                   " iterations: turning to method=%s, qp=%s and preconditioner=%s",
                   l->watch.slow ? "is slow" : "has stalled", l->iterations,
                   abt_choice_name("method", o->method, method), abt_choice_name("qp", o->qp, qp),
                   abt_choice_name("preconditioner", o->preconditioner, preconditioner));
}

/* `auto` may pick any of these methods, and a host may read their lines whichever it was. */
static void complete_steps(abut_report *r)
{
    static const char *const lines[] = {"dual_status_changes", "primal_status_changes",
                                        "line_search_steps",   "max_face_iterations",
                                        "interior_steps",      "inner_iterations"};
    for (size_t k = 0; k < sizeof lines / sizeof *lines; k++)
        abt_report_integer(r, lines[k], 0);
    abt_report_real(r, "condition_estimate", 0);
}

static void report(const loop *l, const abt_comm *before)
{
    abut_report *r = &l->solver->report;
    const abt_comm *now = l->chain->comm;
    int preconditioner = l->chain->backend->plan.options.preconditioner;
    char text[32];
    abt_report_merge(r, &l->chain->report);
    abt_report_text(r, "preconditioner", abt_choice_name("preconditioner", preconditioner, text));
    abt_report_merge(r, &l->steps);
    if (l->solver->context->options.qp == ABT_AUTO) {
        complete_steps(r);
        abt_report_merge(r, &l->steps);
    }
    abt_report_integer(r, "refinements", l->refinements);
    if (!now)
        return;
    abt_report_integer(r, "reductions", now->reductions - before->reductions);
    abt_report_integer(r, "reduction_bytes", now->reduced - before->reduced);
    abt_report_integer(r, "messages", now->messages - before->messages);
    abt_report_integer(r, "message_bytes", now->sent - before->sent);
}

abut_status abt_solver_loop(abut_solver *s, abut_outcome *outcome)
{
    SCRATCH(scratch, s->context);
    abt_comm before = s->context->ranks;
    loop *l;
    abt_course second = ABT_COURSE_NONE;
    bool cancelled = false;
    NEW_ZERO(&scratch, l, 1);
    l->solver = s;
    l->chain = &s->chain;
    TRY(run_course(l, s->context->options.warm_start));
    if (can_go_on(l))
        TRY(abt_plan_second_course(&l->watch, &second));
    if (second != ABT_COURSE_NONE) {
        TRY(change_course(l, second, &cancelled));
        if (!cancelled)
            TRY(run_course(l, true));
    }
    *outcome = cancelled ? ABUT_CANCELLED : l->outcome;
    if (cancelled)
        return FAIL(s->context, ABUT_OK, "the progress callback cancelled the solve");
    s->solved = s->chain.recovered;
    report(l, &before);
    return ABUT_OK;
}
