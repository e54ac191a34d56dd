/* MPRGP, proportioning, Polyak's method and gradient projection: Lee (2009), chapter 6, and Dostal,
 * Gomes and Santos (1998), algorithm 6.2. The first three differ only in when they leave a face,
 * and in what they do when a CG step crosses a bound. Below, phi is the free gradient and beta the
 * chopped one. */
#include "qp/box.h"

#include <math.h>

abut_status abt_box_split(abt_box *box, double *residual)
{
    abt_descent *d = &box->descent;
    d->run->bounds.kind->interior(&d->run->bounds, d->run->x, d->face);
    TRY(abt_descent_split(d));
    *residual = hypot(d->free, d->chopped);
    return ABUT_OK;
}

void abt_box_restart(abt_box *box)
{
    box->descent.curvature = 0;
    box->descent.left_face = true;
    box->running_ahead = false;
}

void abt_box_report(const abt_box *box)
{
    abut_report *report = box->descent.run->report;
    abt_report_integer(report, "conjugate_steps", box->conjugate_steps);
    abt_report_integer(report, "expansion_steps", box->expansion_steps);
    abt_report_integer(report, "proportioning_steps", box->proportioning_steps);
}

/* Minimises along -beta, as far as the opposite bounds allow. */
static abut_status leave_face(abt_box *box)
{
    abt_descent *d = &box->descent;
    abt_run *run = d->run;
    box->proportioning_steps++;
    ZERO(d->p, run->space.n);
    abt_bounds_chop(&run->bounds, d->face, run->x, d->g, d->p);
    abt_combine(&run->space, -1, d->p, 0, d->p, d->p);
    TRY(abt_descent_measure(d));
    if (!run->done)
        abt_descent_advance(d, fmin(d->best, d->room));
    abt_box_restart(box);
    return ABUT_OK;
}

/* A CG step in the face, or `expand` if that would cross a bound. */
static abut_status stay_in_face(abt_box *box, abt_box_step expand)
{
    abt_descent *d = &box->descent;
    TRY(abt_descent_direct(d, false));
    TRY(abt_descent_measure(d));
    if (d->run->done)
        return ABUT_OK;
    if (d->best > d->room) {
        box->expansion_steps++;
        return expand(box);
    }
    box->conjugate_steps++;
    abt_descent_advance(d, d->best);
    return ABUT_OK;
}

static abut_status stop_at_bound(abt_box *box)
{
    abt_descent_advance(&box->descent, box->descent.room);
    abt_box_restart(box);
    return ABUT_OK;
}

/* Tries x = P(x + alpha v), and takes it if it gains more than `to_beat`. */
static abut_status try_projected(abt_descent *d, double alpha, const double *v, double to_beat,
                                 bool *taken)
{
    double gain;
    abt_combine(&d->run->space, alpha, v, 0, v, d->s);
    d->run->bounds.kind->clip_step(&d->run->bounds, d->run->x, d->s);
    TRY(abt_descent_try(d, &gain));
    *taken = gain > to_beat;
    if (*taken)
        abt_descent_accept(d, 1);
    return ABUT_OK;
}

static double fixed_length(const abt_descent *d)
{
    return d->run->options->expansion_step / d->norm;
}

/* x = P(x - alpha v) for the fixed alpha. That descends unless the norm was underestimated; then
 * the step is cut back, and the estimate has risen. */
static abut_status fixed_step(abt_descent *d, const double *v)
{
    bool taken;
    TRY(try_projected(d, -fixed_length(d), v, 0, &taken));
    if (!taken && d->trial_slope < 0)
        abt_descent_accept(d, -d->trial_slope / d->trial_curvature);
    return ABUT_OK;
}

static abut_status expand_mprgp(abt_box *box)
{
    abt_descent *d = &box->descent;
    if (d->run->options->expansion == ABT_EXPANSION_PROJECTED) {
        bool taken;
        TRY(try_projected(d, d->best, d->p, abt_descent_gain(d, d->room), &taken));
        if (taken)
            return ABUT_OK;
    }
    abt_descent_advance(d, d->room);
    TRY(abt_descent_split(d));
    TRY(fixed_step(d, d->w));
    abt_box_restart(box);
    return ABUT_OK;
}

/* phi~'phi, where phi~ is the part of phi that the fixed step can follow before a bound. */
static double reduced_free_square(abt_descent *d)
{
    const abt_run *run = d->run;
    if (d->norm == 0)
        return d->free * d->free;
    double alpha = fixed_length(d);
    abt_combine(&run->space, -alpha, d->w, 0, d->w, d->s);
    run->bounds.kind->clip_step(&run->bounds, run->x, d->s); /* -alpha phi~ */
    return fmax(-abt_dot(&run->space, d->s, d->w) / alpha, 0);
}

abut_status abt_mprgp_step(abt_box *box)
{
    abt_descent *d = &box->descent;
    const abt_options *options = d->run->options;
    if (d->chopped <= options->proportioning_ratio * sqrt(reduced_free_square(d)))
        return stay_in_face(box, expand_mprgp);
    return leave_face(box);
}

/* Steps along ahead.p, and moves x to the projection of that point while this lowers the cost. */
static abut_status follow(abt_box *box, double to_beat)
{
    abt_descent *d = &box->descent, *ahead = &box->ahead;
    const abt_space *space = &d->run->space;
    abt_axpy(space, ahead->best, ahead->p, box->lead);
    abt_axpy(space, ahead->best, ahead->Ap, ahead->g);
    TRY(try_projected(d, 1, box->lead, to_beat, &box->running_ahead));
    if (!box->running_ahead)
        return ABUT_OK;
    abt_axpy(space, -1, d->p, box->lead);
    d->curvature = 0;
    return abt_descent_split(ahead);
}

static abut_status expand_monotone(abt_box *box)
{
    abt_descent *d = &box->descent, *ahead = &box->ahead;
    abt_run *run = d->run;
    if (!box->lead) {
        TRY(abt_descent_create(run, false, 1, ahead));
        TRY(abt_run_new_face(run, &ahead->face));
        NEW(run->pool, box->lead, run->space.n);
    }
    ahead->hessian = d->hessian;
    ahead->norm = d->norm;
    ahead->history.count = 0;
    ahead->scale = d->scale;
    ahead->scaled = d->scaled;
    ahead->plain = d->plain;
    ahead->best = d->best;
    ahead->curvature = d->curvature;
    abt_bounds_copy_face(&run->bounds, d->face, ahead->face);
    COPY(ahead->g, d->g, run->space.n);
    COPY(ahead->p, d->p, run->space.n);
    COPY(ahead->Ap, d->Ap, run->space.n);
    ZERO(box->lead, run->space.n);
    TRY(follow(box, abt_descent_gain(d, d->room)));
    return box->running_ahead ? ABUT_OK : stop_at_bound(box);
}

static abut_status run_ahead(abt_box *box)
{
    abt_descent *ahead = &box->ahead;
    box->conjugate_steps++;
    TRY(abt_descent_direct(ahead, false));
    TRY(abt_descent_measure(ahead));
    box->running_ahead = ahead->curvature > 0;
    return box->running_ahead ? follow(box, 0) : ABUT_OK;
}

/* Explores the face while |beta| <= ratio |phi|. */
static abut_status proportion(abt_box *box, double ratio, abt_box_step expand)
{
    abt_descent *d = &box->descent;
    if (d->chopped > ratio * d->free)
        return leave_face(box);
    if (box->running_ahead && box->ahead.free > d->free / 2) /* the old face has more to give */
        return run_ahead(box);
    box->running_ahead = false;
    return stay_in_face(box, expand);
}

abut_status abt_proportioning_step(abt_box *box)
{
    const abt_options *options = box->descent.run->options;
    bool monotone = options->proportioning == ABT_PROPORTIONING_MONOTONE;
    return proportion(box, options->proportioning_ratio,
                      monotone ? expand_monotone : stop_at_bound);
}

/* Polyak solves each face exactly: here, until phi is lost beside beta, or beside the target. */
abut_status abt_polyak_step(abt_box *box)
{
    const abt_descent *d = &box->descent;
    return proportion(box, d->free <= d->run->stop.target / 2 ? 1 : 1e4, stop_at_bound);
}

abut_status abt_gradient_projection_step(abt_box *box)
{
    abt_descent *d = &box->descent;
    if (d->norm == 0) /* a linear objective has no step length of its own */
        return proportion(box, 1, stop_at_bound);
    box->expansion_steps++;
    TRY(fixed_step(d, d->g));
    bool blocked;
    if (d->trial_curvature == 0 && d->trial_slope < 0)
        return abt_run_try_ray(d->run, d->p, d->trial_slope, &blocked);
    return ABUT_OK;
}
