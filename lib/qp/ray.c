/* Proofs that the objective has no minimum: a ray with Ap = 0, Gp = 0 and b'p > 0 that no bound
 * blocks. */
#include <math.h>

#include "qp/run.h"

/* Where terms of A cancel, so do those of b: a slope must exceed this multiple of what is left. */
static const double cancellation_margin = 1e3;
/* The share of a ray that may be error, without such terms and with them. */
static const double exact_ray = 1e-11, rough_ray = 1e-6;

abut_status abt_run_try_ray(abt_run *run, const double *p, double slope, bool *blocked)
{
    /* A curvature of eps leaves entries of sqrt(eps) that do not belong to the ray. */
    const abt_bounds *bounds = &run->bounds;
    double length = abt_norm(&run->space, p);
    *blocked = abt_bounds_room(bounds, run->x, p, 1e-6 * length) < INFINITY;
    TRY(abt_comm_status(run->space.comm));
    double noise =
        4e3 * run->stop.noise + cancellation_margin * run->qp->a_noise * run->qp->b_scale;
    if (run->qp->ray_gradient) {
        slope = abt_dot(&run->space, run->qp->ray_gradient, p);
        noise = (run->qp->a_noise > 0 ? rough_ray : exact_ray) *
                abt_norm(&run->space, run->qp->ray_gradient);
    }
    if (*blocked || -slope <= noise * length)
        return ABUT_OK;
    abt_combine(&run->space, 1 / length, p, 0, p, run->x);
    bounds->kind->recede(bounds, run->x, NULL);
    return END(run, ABUT_UNBOUNDED,
               "the objective falls without end along a direction that no constraint blocks");
}

/* Takes from p its part in the range of A, on the face of the variables that p may move for good.
 * *slope stays 0 unless what is left is a fair share of p, and has no curvature. */
static abut_status polish(abt_run *run, double *p, uint8_t *face, double *Ap, double *slope)
{
    const abt_space *space = &run->space;
    double before, after, curvature;
    run->bounds.kind->recede(&run->bounds, p, face);
    TRY(abt_equalities_project(run->equalities, face, p, NULL, p, &before));
    abt_face_system on_face = {run, face};
    abt_system system = abt_system_on_face(&on_face);
    abt_krylov krylov = {
        .guess = true, .target = 1e-12 * run->norm * before, .limit = run->iterations / 4};
    ZERO(Ap, space->n);
    TRY(abt_pcg(&system, Ap, p, &krylov));
    after = abt_norm(space, p);
    TRY(abt_run_apply(run, p, Ap));
    TRY(abt_curvature(space, p, Ap, run->qp->a_noise, &run->norm, &curvature));
    /* What is left of Ap must not be able to explain the slope. */
    double gain = abt_dot(space, run->qp->b, p), doubt = fabs(abt_dot(space, run->x, Ap));
    *slope = curvature == 0 && after > before / 10 && gain > 10 * doubt ? -gain : 0;
    return ABUT_OK;
}

static abut_status try_drift(abt_run *run, double *p)
{
    SCRATCH(scratch, run->space.context);
    double *Ap, slope;
    uint8_t *face;
    NEW(&scratch, Ap, run->space.n);
    NEW(&scratch, face, run->space.n);
    memset(face, 1, (size_t)run->space.n);

    bool blocked = true;
    for (int round = 0; round < 4 && blocked; round++) {
        TRY(polish(run, p, face, Ap, &slope));
        if (slope == 0)
            break;
        TRY(abt_run_try_ray(run, p, slope, &blocked));
    }
    return ABUT_OK;
}

abut_status abt_run_watch_drift(abt_run *run)
{
    if (run->done || !run->qp->apply || run->iterations < MAX(32, 2 * run->milestone_at))
        return ABUT_OK;
    if (run->milestone) {
        double before = run->drift;
        abt_combine(&run->space, 1, run->x, -1, run->milestone, run->milestone);
        run->drift = abt_norm(&run->space, run->milestone);
        if (before > 0 && run->drift > 1.3 * before)
            TRY(try_drift(run, run->milestone));
    } else {
        NEW(run->pool, run->milestone, run->space.n);
    }
    COPY(run->milestone, run->x, run->space.n);
    run->milestone_at = run->iterations;
    return ABUT_OK;
}
