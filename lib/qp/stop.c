/* When a solve ends. A certificate costs products, so a method's own residual says when to ask for
 * one, and a certificate that fails says how much further that residual must fall. */
#include <float.h>
#include <math.h>

#include "qp/run.h"

/* A certificate has stalled unless its excess falls to this share of the least before it. */
static const double stall_share = 0.7;
/* Above this share of the first residual, a certificate that fails is no sign of rounding. To
 * restart there would make a loose tolerance cost more than a tight one. */
static const double early_share = 1e-7;
enum {
    MOST_STALLS = 5
};
/* A contact problem's measures are mostly 1 to 10 times the dual residual, and its certificate
 * costs more than a step or two. So it is first asked for at this share of the tolerance. */
static const double outside_margin = 0.2;

static bool wants_certificate(const abt_run *run)
{
    return run->options->stopping == ABT_STOP_CERTIFICATE;
}

bool abt_stop_needs_cold_residual(const abt_run *run)
{
    return run->answer->warm && !wants_certificate(run);
}

void abt_stop_begin(abt_run *run, double reference, double gradient)
{
    double load = run->qp->b ? abt_norm(&run->space, run->qp->b) + run->qp->b_scale : 0;
    abt_stop *stop = &run->stop;
    *stop = (abt_stop){.reference = reference,
                       .noise = 16 * DBL_EPSILON * (gradient + load),
                       .best = INFINITY,
                       .best_excess = INFINITY,
                       .reported = stop->reported};
    double margin = run->qp->certify && wants_certificate(run) ? outside_margin : 1;
    stop->target = fmax(margin * run->options->tolerance * reference, stop->noise);
    if (run->answer->warm && wants_certificate(run))
        stop->target = INFINITY; /* only a certificate can tell how good the guess is */
}

abut_status abt_stop_progress(abt_run *run, double residual)
{
    abt_stop *stop = &run->stop;
    double relative = stop->reference > 0 ? residual / stop->reference : residual;
    bool cancel = false;
    const abt_qp *qp = run->qp;
    bool stepped = run->iterations > stop->reported;
    if (stepped)
        abt_trend_record(&stop->trend, run->iterations, residual + stop->off_face);
    if (stepped && !qp->quiet)
        TRY(abt_progress(run->space.context, run->space.comm, "iterations",
                         qp->earlier_iterations + run->iterations, relative, &cancel));
    stop->reported = run->iterations;
    if (cancel)
        return END(run, ABUT_CANCELLED, "cancelled after %" PRId64 " iterations",
                   qp->earlier_iterations + run->iterations);
    if (stepped && qp->give_up && qp->give_up(qp->watcher, run->iterations, relative))
        return abt_end_given_up(run, relative);
    return ABUT_OK;
}

abut_status abt_stop_limit(abt_run *run)
{
    return run->done || run->iterations < run->limit ? ABUT_OK : abt_end_at_limit(run);
}

/* Near the noise, and no better for longer than CG's plateaus last. */
static bool stagnates(const abt_stop *stop, int64_t steps)
{
    return stop->best <= 1e4 * stop->noise && steps - stop->best_at > 50 + stop->best_at / 4;
}

/* Noise in the kernel of a semidefinite A makes CG halt, or turn round and climb. */
static bool rebounds(const abt_run *run, int64_t steps)
{
    const abt_stop *stop = &run->stop;
    return stop->best <= 100 * stop->noise &&
           (stop->residual > 4 * stop->best || (run->qp->dual && steps - stop->best_at > 5));
}

abut_status abt_stop_check(abt_run *run, double residual, bool *due)
{
    abt_stop *stop = &run->stop;
    *due = false;
    TRY(abt_comm_status(run->space.comm));
    if (!isfinite(residual))
        return FAIL(run->space.context, ABUT_ERROR_DATA, "the gradient is not finite");
    TRY(abt_stop_progress(run, residual));
    TRY(abt_run_watch_drift(run));
    if (run->done)
        return ABUT_OK;
    int64_t steps = run->iterations + run->inner_iterations;
    stop->residual = residual;
    if (residual < 0.9 * stop->best) {
        stop->best = residual;
        stop->best_at = steps;
    }
    *due = residual <= stop->target || stagnates(stop, steps) || rebounds(run, steps);
    return *due ? ABUT_OK : abt_stop_limit(run);
}

static void converge_if(abt_run *run, bool passes)
{
    run->done = passes;
    run->answer->outcome = passes ? ABUT_CONVERGED : ABUT_ITERATION_LIMIT;
}

abut_status abt_stop_certify(abt_run *run, double *excess)
{
    const abt_qp *qp = run->qp;
    run->certificates++;
    TRY(qp->certify ? qp->certify(qp->user, run->x, run->mu, excess) : abt_run_certify(run));
    if (!qp->certify)
        *excess = run->certificate.excess;
    converge_if(run, *excess <= 1);
    return abt_comm_status(run->space.comm);
}

abut_status abt_stop_judge(abt_run *run, bool *restart)
{
    abt_stop *stop = &run->stop;
    double allowed = fmax(run->options->tolerance * stop->reference, stop->noise);
    double excess = stop->residual / fmax(allowed, DBL_MIN);
    *restart = false;
    if (wants_certificate(run))
        TRY(abt_stop_certify(run, &excess));
    else
        converge_if(run, excess <= 1);
    if (run->done)
        return ABUT_OK;
    bool early = stop->residual > fmax(early_share * stop->reference, stop->noise) &&
                 stop->residual <= stop->target;
    bool stalled = !early && !(excess < stall_share * stop->best_excess);
    stop->best_excess = fmin(stop->best_excess, excess);
    if (stalled && ++stop->stalls == MOST_STALLS)
        return abt_end_stalled(run, excess);
    *restart = stalled || stop->residual <= stop->noise || stop->residual > stop->target;
    double predicted = stop->residual * fmin(stalled ? 0.1 : 0.5, 0.7 / excess);
    stop->target = fmax(predicted, abt_clip(0.1 * stop->residual, 1e-4 * stop->noise, stop->noise));
    stop->best = INFINITY;
    return abt_stop_limit(run);
}

abut_status abt_stop_decide(abt_run *run, double residual, bool *restart)
{
    bool due;
    *restart = false;
    TRY(abt_stop_check(run, residual, &due));
    return due ? abt_stop_judge(run, restart) : ABUT_OK;
}
