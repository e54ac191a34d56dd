#include "qp/run.h"

#include <math.h>

abut_status abt_run_new_face(abt_run *run, uint8_t **face)
{
    NEW(run->pool, *face, run->space.n);
    memset(*face, 1, (size_t)run->space.n);
    return ABUT_OK;
}

abut_status abt_run_apply(void *run, const double *x, double *y)
{
    abt_run *self = run;
    self->products++;
    return self->qp->apply(self->qp->user, x, y);
}

abut_status abt_run_gradient(abt_run *run, const double *x, double *g)
{
    if (abt_dot(&run->space, x, x) == 0)
        ZERO(g, run->space.n);
    else
        TRY(abt_run_apply(run, x, g));
    abt_axpy(&run->space, -1, run->qp->b, g);
    if (!isfinite(abt_norm(&run->space, g)))
        return FAIL(run->space.context, ABUT_ERROR_DATA, "the gradient is not finite");
    return abt_comm_status(run->space.comm);
}

abut_status abt_estimate_norm(const abt_space *space, abt_apply apply, void *user, int steps,
                              double *norm)
{
    SCRATCH(scratch, space->context);
    double *v, *Av;
    NEW(&scratch, v, space->n);
    NEW(&scratch, Av, space->n);
    uint64_t state = 1 + (uint64_t)abt_rank(space->comm);
    for (int64_t i = 0; i < space->n; i++) {
        state = state * 6364136223846793005u + 1442695040888963407u; /* Knuth's generator */
        v[i] = (double)(state >> 11) * 0x1p-53 - 0.3;
    }
    double length = abt_norm(space, v);
    *norm = 0;
    for (int k = 0; k < steps && length > 0; k++) {
        TRY(apply(user, v, Av));
        double before = *norm, image = abt_norm(space, Av);
        TRY(abt_comm_status(space->comm));
        if (!isfinite(image))
            return FAIL(space->context, ABUT_ERROR_DATA,
                        "a product with the Hessian is not finite");
        *norm = image / length;
        if (*norm <= 1.05 * before)
            break;
        abt_combine(space, 1 / image, Av, 0, Av, v);
        length = 1;
    }
    return ABUT_OK;
}

abut_status abt_run_make_feasible(abt_run *run)
{
    const abt_equalities *equalities = run->equalities;
    TRY(abt_plane_point(&run->planing, false, run->x, run->face));
    if (run->planing.result == ABT_PLANING_STUCK)
        return END(run, ABUT_ITERATION_LIMIT,
                   "found no point that meets both the bounds and the equalities");
    if (run->planing.result == ABT_PLANED)
        return ABUT_OK;
    const double *proof = run->planing.direction;
    double length = abt_multiplier_norm(equalities, proof);
    int32_t worst = 0;
    for (int32_t i = 0; i < equalities->m; i++) {
        run->mu[i] = proof[i] / length;
        if (fabs(proof[i]) * equalities->unit[i] > fabs(proof[worst]) * equalities->unit[worst])
            worst = i;
    }
    return END(run, ABUT_INFEASIBLE,
               "no x within the bounds meets the equalities; equality %d weighs most in the "
               "conflict",
               worst);
}

abut_status abt_run_adopt_guess(abt_run *run)
{
    run->bounds.kind->clip(&run->bounds, run->x);
    run->bounds.kind->interior(&run->bounds, run->x, run->face);
    TRY(abt_plane_point(&run->planing, true, run->x, run->face));
    if (run->planing.result == ABT_PLANED)
        return ABUT_OK;
    return abt_run_make_feasible(run);
}

static abut_status check_bounds(abt_run *run)
{
    double crossed =
        abt_max_of(run->space.comm, (double)run->bounds.kind->find_empty(&run->bounds));
    if (crossed >= 0)
        return END(run, ABUT_INFEASIBLE,
                   "the lower bound of variable %.0f is above its upper bound", crossed);
    return abt_comm_status(run->space.comm);
}

/* An answer of an augmented Lagrangian meets the equalities only to the tolerance. Planing could
 * lift it off its bounds, so such a guess is judged as it is. */
static abut_status judge_guess(abt_run *run)
{
    run->bounds.kind->clip(&run->bounds, run->x);
    abt_equalities_residual(run->equalities, run->x, run->qp->e, run->planing.r);
    double violation = abt_residual_norm(run->equalities, run->planing.r);
    double length = abt_norm(&run->space, run->x);
    if (!run->qp->apply || run->options->stopping != ABT_STOP_CERTIFICATE ||
        violation <= 1e-12 * length || violation > run->options->tolerance * length)
        return ABUT_OK;
    double excess;
    return abt_stop_certify(run, &excess);
}

abut_status abt_run_begin(abt_run *run)
{
    const abt_qp *qp = run->qp;
    TRY(abt_bounds_create(run->pool, qp, &run->bounds));
    if (!(run->equalities = qp->equalities)) {
        NEW(run->pool, run->equalities, 1);
        TRY(abt_equalities_create(run->pool, qp, &run->bounds, run->equalities));
    }
    run->earlier_factorizations = run->equalities->factorizations;
    TRY(abt_planing_create(run->pool, qp, &run->bounds, run->equalities, &run->planing));
    TRY(abt_run_new_face(run, &run->face));
    if (!run->answer->warm) {
        ZERO(run->x, run->space.n);
        ZERO(run->mu, run->equalities->m);
    }
    TRY(check_bounds(run));
    if (run->done)
        return ABUT_OK;
    if (qp->dual || !qp->apply)
        run->norm = 1; /* a dual is scaled so */
    else
        TRY(abt_estimate_norm(&run->space, abt_run_apply, run, 10, &run->norm));
    if (!run->answer->warm)
        return abt_run_make_feasible(run);
    TRY(judge_guess(run));
    return run->done ? ABUT_OK : abt_run_adopt_guess(run);
}

abut_status abt_run_precondition(abt_run *run, bool own_factor)
{
    double norm = run->norm;
    if (norm == 0) { /* a linear objective: any scale of the right units */
        double load = abt_norm(&run->space, run->qp->b), length = abt_norm(&run->space, run->x);
        norm = load > 0 && length > 0 ? load / length : 1;
    }
    return abt_preconditioner_create(run->pool, run->qp, &run->bounds, norm, own_factor,
                                     &run->preconditioner);
}

abut_status abt_run_cold_residual(abt_run *run, double *residual, double *gradient)
{
    SCRATCH(scratch, run->space.context);
    double *x, *g, *w;
    uint8_t *face;
    NEW_ZERO(&scratch, x, run->space.n);
    NEW(&scratch, g, run->space.n);
    NEW(&scratch, w, run->space.n);
    TRY(abt_run_new_face(run, &face));
    TRY(abt_plane_point(&run->planing, false, x, face));
    TRY(abt_run_gradient(run, x, g));
    *gradient = abt_norm(&run->space, g);
    TRY(abt_equalities_project(run->equalities, face, g, NULL, w, residual));
    TRY(abt_plane_gradient(&run->planing, x, g, NULL, face));
    abt_bounds_mask(&run->bounds, face, g);
    *residual = abt_norm(&run->space, g);
    return abt_comm_status(run->space.comm);
}

static abut_status apply_on_face(void *user, const double *x, double *y)
{
    return abt_run_apply(((const abt_face_system *)user)->run, x, y);
}

static abut_status precondition_on_face(void *user, const double *r, double *z)
{
    const abt_face_system *s = user;
    return abt_preconditioner_apply(&s->run->preconditioner, s->face, r, z);
}

static abut_status project_on_face(void *user, double *x)
{
    const abt_face_system *s = user;
    double length;
    return abt_equalities_project(s->run->equalities, s->face, x, NULL, x, &length);
}

abt_system abt_system_on_face(abt_face_system *on_face)
{
    return (abt_system){.space = on_face->run->space,
                        .user = on_face,
                        .apply = apply_on_face,
                        .precondition =
                            on_face->run->preconditioner.apply ? precondition_on_face : NULL,
                        .project = project_on_face,
                        .noise = on_face->run->qp->a_noise};
}
