#include "qp/descent.h"

#include <math.h>

#include "qp/krylov.h"

abut_status abt_descent_create(abt_run *run, bool projected, int directions, abt_descent *descent)
{
    abt_descent *d = descent;
    *d = (abt_descent){.run = run,
                       .face = run->face,
                       .hessian = {run, abt_run_apply, &run->preconditioner,
                                   run->preconditioner.apply ? abt_preconditioner_apply : NULL},
                       .norm = run->norm,
                       .scale = 1,
                       .projected = projected};
    double **vectors[] = {&d->g, &d->w, &d->p, &d->Ap, &d->s, &d->As, &d->w_before};
    for (int k = 0; k < 7; k++)
        NEW(run->pool, *vectors[k], run->space.n);
    int64_t kept = run->options->directions > 0 ? run->options->directions : directions;
    return abt_history_create(run->pool, &run->space, (int)kept, &d->history);
}

/* w is g on the face, and with equalities its projection there. */
static abut_status project(abt_descent *d, double *g, double *mu, double *w, double *norm)
{
    abt_run *run = d->run;
    if (d->projected)
        return abt_equalities_project(run->equalities, d->face, g, mu, w, norm);
    if (w != g)
        COPY(w, g, run->space.n);
    abt_bounds_mask(&run->bounds, d->face, w);
    *norm = abt_norm(&run->space, w);
    return ABUT_OK;
}

abut_status abt_descent_split(abt_descent *descent)
{
    abt_descent *d = descent;
    abt_run *run = d->run;
    TRY(project(d, d->g, run->mu, d->w, &d->free));
    d->chopped = abt_bounds_chop(&run->bounds, d->face, run->x, d->g, NULL);
    return abt_comm_status(run->space.comm);
}

/* Adds the last step to the history. A full history stays as it is while the face does, but for its
 * newest pair, and that continues PCG exactly. */
static abut_status remember_step(abt_descent *d)
{
    abt_history *history = &d->history;
    const abt_space *space = &d->run->space;
    /* The first step sees mostly the top of the spectrum. Later the scale changes only with the
     * face, as a change would spoil the conjugacy. */
    if (d->scaled && d->curvature > 0 && d->best > 0 && (d->left_face || history->count == 0))
        d->scale *= history->count == 0 ? 2 * d->best : sqrt(d->best);
    if ((d->left_face || d->curvature == 0) && history->count + 1 >= history->capacity) {
        history->count = 0;
        return ABUT_OK;
    }
    if (d->curvature == 0)
        return ABUT_OK;
    double length;
    if (d->projected && !d->left_face && d->taken > 0) { /* this saves a projection */
        abt_combine(space, 1 / d->taken, d->w, -1 / d->taken, d->w_before, d->Ap);
        length = abt_norm(space, d->Ap);
    } else {
        TRY(project(d, d->Ap, NULL, d->Ap, &length));
    }
    return abt_history_add(history, &d->p, &d->Ap, d->curvature, length);
}

/* p = -Hw. *descends is false if that is no direction of descent. */
static abut_status quasi_newton(abt_descent *d, bool *descends)
{
    const abt_hessian *hessian = &d->hessian;
    const abt_space *space = &d->run->space;
    const double *z = d->s;
    abt_history_before(&d->history, d->w, d->free, d->s);
    abt_bounds_mask(&d->run->bounds, d->face, d->s);
    if (hessian->precondition && !d->plain) {
        TRY(hessian->precondition(hessian->precondition_user, d->face, d->s, d->p));
        z = d->p;
    }
    abt_combine(space, d->scale, z, 0, z, d->p);
    abt_bounds_mask(&d->run->bounds, d->face, d->p);
    abt_history_after(&d->history, d->p);
    double length;
    TRY(project(d, d->p, NULL, d->p, &length));
    *descends = !(abt_dot(space, d->w, d->p) <= 1e-8 * d->free * length);
    abt_combine(space, -1, d->p, 0, d->p, d->p);
    return ABUT_OK;
}

abut_status abt_descent_direct(abt_descent *descent, bool steepest)
{
    abt_descent *d = descent;
    const abt_space *space = &d->run->space;
    TRY(remember_step(d));
    if (d->plain && d->left_face) {
        d->plain = false;
        d->history.count = 0;
    }
    d->scaled = false;
    if (!steepest)
        TRY(quasi_newton(d, &d->scaled));
    if (!steepest && !d->scaled) { /* M may be singular on the face */
        d->plain = d->hessian.precondition != NULL;
        d->history.count = 0;
        TRY(quasi_newton(d, &d->scaled));
    }
    if (!d->scaled)
        abt_combine(space, -1, d->w, 0, d->w, d->p);
    if (d->projected)
        abt_combine(space, 1, d->w, 0, d->w, d->w_before);
    d->left_face = false;
    return abt_comm_status(space->comm);
}

abut_status abt_descent_measure(abt_descent *descent)
{
    abt_descent *d = descent;
    abt_run *run = d->run;
    TRY(d->hessian.apply(d->hessian.user, d->p, d->Ap));
    TRY(abt_curvature(&run->space, d->p, d->Ap, run->qp->a_noise, &d->norm, &d->curvature));
    d->slope = abt_dot(&run->space, d->g, d->p);
    d->noise = d->projected ? 1e-13 * abt_norm(&run->space, d->p) : 0;
    d->room = abt_bounds_room(&run->bounds, run->x, d->p, d->noise);
    if (d->curvature > 0 || d->slope >= 0) {
        d->best = d->slope < 0 ? -d->slope / d->curvature : 0;
        return abt_comm_status(run->space.comm);
    }
    /* With no curvature, go to the bound that is in the way. Otherwise the slope is noise. */
    bool blocked;
    d->history.count = 0;
    TRY(abt_run_try_ray(run, d->p, d->slope, &blocked));
    d->best =
        blocked && -d->slope > 1e-4 * run->stop.noise * abt_norm(&run->space, d->p) ? d->room : 0;
    return ABUT_OK;
}

double abt_descent_gain(const abt_descent *descent, double alpha)
{
    return -alpha * (descent->slope + alpha * descent->curvature / 2);
}

void abt_descent_advance(abt_descent *descent, double alpha)
{
    abt_descent *d = descent;
    abt_run *run = d->run;
    run->bounds.kind->move(&run->bounds, alpha, d->p, d->noise, run->x,
                           alpha >= d->room ? d->face : NULL);
    abt_axpy(&run->space, alpha, d->Ap, d->g);
    d->taken = alpha;
    d->left_face = alpha >= d->room;
}

abut_status abt_descent_try(abt_descent *descent, double *gain)
{
    abt_descent *d = descent;
    const abt_space *space = &d->run->space;
    d->trial_slope = abt_dot(space, d->g, d->s);
    TRY(d->hessian.apply(d->hessian.user, d->s, d->As));
    TRY(abt_curvature(space, d->s, d->As, d->run->qp->a_noise, &d->norm, &d->trial_curvature));
    *gain = -d->trial_slope - d->trial_curvature / 2;
    return ABUT_OK;
}

void abt_descent_accept(abt_descent *descent, double t)
{
    abt_descent *d = descent;
    abt_run *run = d->run;
    abt_swap(&d->p, &d->s);
    abt_swap(&d->Ap, &d->As);
    d->curvature = d->trial_curvature;
    d->left_face = true;
    run->bounds.kind->move(&run->bounds, t, d->p, 0, run->x, NULL);
    abt_axpy(&run->space, t, d->Ap, d->g);
}
