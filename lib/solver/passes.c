/* The passes of the QP solver that make up one solve. Nearly always there is one. A slow pass gives
 * way to the next level, and one that rounding has stalled to a correction of its answer. */
#include <math.h>

#include "solver/solver.h"

enum {
    MOST_REFINEMENTS = 4
};

typedef struct {
    abut_solver *solver;
    abut_report steps;            /* of the last pass */
    int64_t iterations, products; /* of all passes */
    int refinements;

    double patience, best; /* the least relative residual of this pass, */
    int64_t best_at;       /* and when it last halved */
    bool slow;
} passes;

static bool gaps_are_open(const abut_dual *d)
{
    bool closed = false;
    for (int32_t i = 0; i < d->gluing.size; i++)
        closed |= d->lower[i] == 0 ? d->gaps[i] < 0 : d->gaps[i] != 0;
    return !abt_any(d->comm, closed);
}

/* Each part of the last answer carries over if it still has its size. Any guess is allowed, so a
 * part whose meaning has changed costs only time. */
static abut_status start_answer(abut_solver *s)
{
    SCRATCH(fresh, s->context);
    const abut_dual *d = s->dual;
    int32_t glued = d->gluing.glued, supplied = d->gluing.size - glued;
    abt_qp_answer old = s->answer, next = {0};
    NEW_ZERO(&fresh, next.x, d->gluing.size);
    NEW_ZERO(&fresh, next.mu, d->motion_count);
    next.warm =
        !abt_any(d->comm, !(old.warm && s->context->options.warm_start && glued == s->glued));
    if (abt_norm(&(abt_space){s->context, d->comm, d->tearing.size}, d->load) == 0 &&
        gaps_are_open(d)) {
        next.warm =
            true; /* from u = 0, which is the answer, and which no iterate would hit exactly */
    } else if (next.warm && old.warm) {
        COPY(next.x, old.x, glued == s->glued ? glued : 0);
        COPY(next.x + glued, old.x + s->glued, supplied == s->supplied ? supplied : 0);
        COPY(next.mu, old.mu, d->motion_count == s->motions ? s->motions : 0);
    }
    abt_pool_clear(&s->answer_pool);
    abt_pool_adopt(&s->answer_pool, &fresh);
    s->answer = next;
    s->glued = glued;
    s->supplied = supplied;
    s->motions = d->motion_count;
    return abt_comm_status(d->comm);
}

static bool give_up(void *watcher, int64_t iterations, double residual)
{
    passes *p = watcher;
    const abt_options *o = &p->solver->options;
    if (residual < p->best / 2) {
        p->best = residual;
        p->best_at = iterations;
    }
    double done = (double)iterations, share = log(MIN(residual, p->best)) / log(o->tolerance);
    p->slow = 3 * done > p->patience && share < 0.7 && done > share * p->patience;
    bool stalled =
        o->stopping == ABT_STOP_CERTIFICATE && p->best < 1e-5 && iterations > 2 * p->best_at + 100;
    return p->slow || stalled;
}

static bool has_steps_left(const passes *p)
{
    int64_t limit = p->solver->options.max_iterations;
    return limit == 0 || p->iterations < limit;
}

static abut_status run_pass(passes *p, double patience, double *seconds)
{
    abut_solver *s = p->solver;
    abt_qp qp = s->dual->qp;
    abt_options options = s->options;
    bool automatic = options.qp == ABT_AUTO || options.qp == ABT_QP_OUTER_ACTIVE_SET ||
                     options.qp == ABT_QP_ACTIVE_SET;
    qp.give_up = automatic && qp.apply ? give_up : NULL;
    qp.watcher = p;
    qp.earlier_iterations = p->iterations;
    if (p->refinements > 0)
        qp.first_guess = NULL;
    if (options.max_iterations > 0)
        options.max_iterations -= p->iterations;
    p->patience = patience;
    p->best = INFINITY;
    p->slow = false;
    p->steps = (abut_report){.context = s->context};
    double start = abt_clock();
    abut_status status = abt_qp_solve(&qp, &options, &s->answer, &p->steps);
    s->answer.warm = false;
    *seconds += abt_clock() - start;
    TRY(status);
    abt_report_integer(&p->steps, "iterations", p->iterations += s->answer.iterations);
    abt_report_integer(&p->steps, "operator_products", p->products += s->answer.products);
    return ABUT_OK;
}

/* Corrects an answer that is near, for as long as that helps. */
static abut_status refine(passes *p, abut_outcome *outcome, double *seconds)
{
    abut_solver *s = p->solver;
    abut_dual *d = s->dual;
    double before = 1e-2;
    bool narrow = true;
    while (*outcome == ABUT_ITERATION_LIMIT && s->options.stopping == ABT_STOP_CERTIFICATE &&
           has_steps_left(p) && p->refinements < MOST_REFINEMENTS &&
           abt_solution_residual(&d->solution) < before) {
        before = abt_solution_residual(&d->solution);
        p->refinements++;
        TRY(abt_dual_refine(d, s->answer.x, narrow));
        TRY(run_pass(p, INFINITY, seconds));
        bool answered = s->answer.outcome != ABUT_INFEASIBLE && s->answer.outcome != ABUT_UNBOUNDED;
        if (answered)
            TRY(abt_dual_conclude(d, &s->answer, outcome));
        if (answered && abt_solution_residual(&d->solution) < before)
            continue;
        ZERO(s->answer.x, d->gluing.size);
        TRY(abt_dual_undo_refinement(d));
        if (*outcome != ABUT_CANCELLED)
            abt_say(s->context,
                    "rounding stops progress after %" PRId64
                    " iterations, at %.3g times the tolerance",
                    p->iterations, before / s->options.tolerance);
        if (narrow) /* once more, with the gaps as they are */
            before = INFINITY;
        narrow = false;
    }
    if (d->base.x) /* for the next warm start */
        abt_axpy(&d->qp.space, 1, d->base.x, s->answer.x);
    return ABUT_OK;
}

static void report_traffic(abut_solver *s, const abt_comm *before)
{
    const abt_comm *now = s->context->comm;
    abt_report_integer(&s->report, "reductions", now->reductions - before->reductions);
    abt_report_integer(&s->report, "reduction_bytes", now->reduced - before->reduced);
    abt_report_integer(&s->report, "messages", now->messages - before->messages);
    abt_report_integer(&s->report, "message_bytes", now->sent - before->sent);
}

/* Starts again at another level. The report keeps what the first update did to the subdomains. */
static abut_status change_level(passes *p, int level, double *seconds)
{
    static const char *const kept[] = {"subdomains_analyzed", "subdomains_factorized"};
    abut_solver *s = p->solver;
    int64_t counts[2];
    bool cancelled = false;
    for (int k = 0; k < 2; k++)
        TRY(abut_report_get_integer(&s->dual->report, kept[k], &counts[k]));
    TRY(abt_log(
        s->context, ABUT_LOG_INFO,
        "convergence is slow after %" PRId64 " iterations: turning to qp=outer-active-set%s",
        p->iterations,
        level == ABT_LEVEL_INTERFACE ? ", method=feti-dp and preconditioner=interface" : ""));
    s->level = level;
    TRY(abt_solver_refresh(s, &cancelled));
    if (cancelled) {
        s->answer.outcome = ABUT_CANCELLED;
        return ABUT_OK;
    }
    for (int k = 0; k < 2; k++)
        abt_report_integer(&s->dual->report, kept[k], counts[k]);
    TRY(start_answer(s));
    return run_pass(p, INFINITY, seconds);
}

abut_status abt_solver_iterate(abut_solver *s, abut_outcome *outcome, double seconds[2])
{
    SCRATCH(scratch, s->context);
    abut_dual *d = s->dual;
    abt_comm before = s->context->ranks;
    passes *p;
    double patience;
    NEW_ZERO(&scratch, p, 1);
    p->solver = s;
    int level = abt_solver_next_level(s, &patience);
    TRY(start_answer(s));
    TRY(run_pass(p, patience, &seconds[0]));
    if (p->slow && s->answer.outcome == ABUT_ITERATION_LIMIT && has_steps_left(p))
        TRY(change_level(p, level, &seconds[0]));
    if (!d->ready) {
        *outcome = ABUT_CANCELLED;
        abt_say(s->context, "the progress callback cancelled the solve");
        return ABUT_OK;
    }
    double start = abt_clock();
    TRY(abt_dual_conclude(d, &s->answer, outcome));
    seconds[1] += abt_clock() - start;
    TRY(refine(p, outcome, &seconds[0]));
    s->solved = s->answer.warm = d->recovered;

    char text[32];
    abt_report_merge(&s->report, &d->report);
    abt_report_text(&s->report, "preconditioner",
                    abt_choice_name("preconditioner",
                                    MAX(s->options.preconditioner, ABT_PRECONDITIONER_DIRICHLET),
                                    text));
    abt_report_merge(&s->report, &p->steps);
    abt_report_integer(&s->report, "refinements", p->refinements);
    if (d->comm)
        report_traffic(s, &before);
    return ABUT_OK;
}
