/* What a solve that has not converged says about itself. */
#include <float.h>
#include <math.h>

#include "qp/run.h"

/* A residual is still falling if it has fallen this much over the latter half of the steps or more.
 * If not, it has stalled, unless those steps were too few to tell. */
static const double least_gain = 1.5;
enum {
    STEPS_TO_TELL = 50
};
/* Within this multiple of its rounding error, a residual is at the floor. */
static const double near_floor = 1e3;

void abt_trend_record(abt_trend *trend, int64_t iterations, double residual)
{
    abt_mark *now = &trend->now;
    *now = (abt_mark){iterations, now->at > 0 ? fmin(now->residual, residual) : residual};
    if (iterations >= 2 * trend->newer.at) {
        trend->older = trend->newer;
        trend->newer = *now;
    }
}

static int64_t all_iterations(const abt_run *run)
{
    return run->qp->earlier_iterations + run->iterations;
}

abut_status abt_end_at_limit(abt_run *run)
{
    const abt_stop *stop = &run->stop;
    abt_mark then = stop->trend.older, now = stop->trend.now;
    int64_t steps = now.at - then.at;
    double gain = then.at > 0 && now.residual > 0 ? then.residual / now.residual : 1;
    if (gain >= least_gain) {
        double wanted = fmin(stop->target, run->options->tolerance * stop->reference);
        double per_digit = (double)steps / log10(gain);
        double digits = log10(now.residual / fmax(fmax(wanted, stop->noise), DBL_MIN));
        run->answer->ending = ABT_SLOW;
        return END(run, ABUT_ITERATION_LIMIT,
                   "not converged after %" PRId64 " iterations, but the residual still falls "
                   "tenfold in %.0f, so about %.0f more would do; the option max_iterations sets "
                   "the limit",
                   all_iterations(run), ceil(per_digit), ceil(per_digit * fmax(digits, 1)));
    }
    if (steps >= STEPS_TO_TELL) {
        run->answer->ending = ABT_STALLED;
        return END(run, ABUT_ITERATION_LIMIT,
                   "not converged after %" PRId64 " iterations, and the last %" PRId64
                   " gained little or nothing, so a higher max_iterations is unlikely to help",
                   all_iterations(run), steps);
    }
    run->answer->ending = ABT_OUT_OF_STEPS;
    return END(run, ABUT_ITERATION_LIMIT,
               "not converged after %" PRId64
               " iterations; the option max_iterations sets the limit",
               all_iterations(run));
}

abut_status abt_end_stalled(abt_run *run, double excess)
{
    const abt_stop *stop = &run->stop;
    double noise = stop->noise + DBL_EPSILON * run->norm * abt_norm(&run->space, run->x);
    run->answer->ending = ABT_INEXACT;
    if (stop->residual <= near_floor * noise)
        return END(run, ABUT_ITERATION_LIMIT,
                   "rounding stops progress after %" PRId64 " iterations, at %.3g times the "
                   "tolerance",
                   all_iterations(run), excess);
    return END(run, ABUT_ITERATION_LIMIT,
               "progress has stalled after %" PRId64 " iterations, at %.3g times the tolerance: "
               "the certificate does not follow the residual, as when products are inexact",
               all_iterations(run), excess);
}

abut_status abt_end_given_up(abt_run *run, double residual)
{
    run->answer->ending = ABT_GIVEN_UP;
    return END(run, ABUT_ITERATION_LIMIT,
               "the solver gave this method up after %" PRId64
               " iterations, with the residual at %.3g of the first",
               all_iterations(run), residual);
}
