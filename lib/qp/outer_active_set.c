/* An active set around a linear solve per face (Lee, 2009, chapter 5). It needs no product with A.
 *
 * Three rules choose the next face from the minimiser y on the last, each safer than the one
 * before. PRIMAL_DUAL, the primal-dual rule, holds all that y pushes past a bound and frees all
 * that pulls inward. When that stops lowering the number of such variables, MONOTONE frees only
 * where y is feasible, and demands that the objective fall from each such y to the next. When it
 * does not, FEASIBLE_STEP goes back to the best y, and stops at the first bound towards each new
 * one, which always descends. So no feasible y comes twice. */
#include "qp/outer_active_set.h"

#include <math.h>

#include "qp/methods.h"

/* With a factor, digits are cheap and faces dear: each is solved to this share of the first
 * residual, so that the same faces come at any tolerance above it. */
static const double deep = 1e-10;
enum {
    PRIMAL_DUAL_TRIES = 3, /* faces in a row that may fail to lower the count */
    IDLE_FACES = 1000      /* faces in a row that may take no step */
};

/* Finds what is wrong with y: variables past their bounds, and held ones that pull inward. */
static abut_status inspect(abt_outer *s)
{
    abt_run *run = s->run;
    const abt_bounds *bounds = &run->bounds;
    const double *y = s->face.y;
    s->outside = abt_bounds_overshoot(bounds, y, s->w);
    COPY(s->g, s->face.gradient, run->space.n);
    abt_equalities_add(run->equalities, 1, run->mu, s->g);
    TRY(abt_equalities_project(run->equalities, run->face, s->g, run->mu, s->w, &s->free));
    abt_bounds_copy_face(bounds, run->face, s->wider);
    TRY(abt_plane_gradient(&run->planing, y, s->g, run->mu, s->wider));
    if (s->face.inner || abt_preconditioner_is_exact(&run->preconditioner)) {
        /* Freed for a pull that is noise, they would cross their bounds by noise, face after face.
         */
        int64_t pulled = abt_bounds_gained(bounds, run->face, s->wider, s->g).count;
        double faint = s->accuracy / 2 / sqrt((double)MAX(pulled, 1));
        abt_bounds_drop_faint(bounds, run->face, s->g, isfinite(faint) ? faint : 0, s->wider);
    }
    s->freed = abt_bounds_gained(bounds, run->face, s->wider, s->g);
    COPY(s->w, s->g, run->space.n);
    abt_bounds_mask(bounds, s->wider, s->w);
    s->steep = abt_norm(&run->space, s->w);
    if (run->qp->solve_face) /* whose tolerance is relative */
        s->unit = abt_norm(&run->space, s->g) + run->norm * abt_norm(&run->space, y);
    TRY(abt_comm_status(run->space.comm));
    if (!isfinite(s->steep + s->outside.norm))
        return FAIL(run->space.context, ABUT_ERROR_DATA, "the solve on a face is not finite");
    return ABUT_OK;
}

/* Goes from x towards the first bound along p, and holds what arrives there. */
static void walk(abt_run *run, const double *p, double longest)
{
    double noise = 1e-13 * abt_norm(&run->space, p);
    double room = abt_bounds_room(&run->bounds, run->x, p, noise);
    run->bounds.kind->move(&run->bounds, fmin(room, longest), p, noise, run->x, run->face);
}

/* Planes y, which holds all that it pushes past a bound. */
static abut_status hold(abt_outer *s)
{
    abt_run *run = s->run;
    const abt_bounds *bounds = &run->bounds;
    if (s->rule == ABT_PRIMAL_DUAL) {
        COPY(run->x, s->face.y, run->space.n);
        abt_bounds_cut_face(bounds, run->face, s->wider); /* leaves the freed */
        abt_bounds_join_face(bounds, s->wider, run->face);
        TRY(abt_plane_point(&run->planing, true, run->x, run->face));
        abt_bounds_join_face(bounds, s->wider, run->face);
        return run->planing.result == ABT_PLANED ? ABUT_OK : abt_run_make_feasible(run);
    }
    abt_combine(&run->space, 1, s->face.y, -1, run->x, s->w);
    if (s->rule == ABT_MONOTONE) {
        abt_bounds_copy_face(bounds, run->face, s->wider);
        COPY(s->g, s->face.y, run->space.n);
        TRY(abt_plane_point(&run->planing, true, s->g, s->wider));
        if (run->planing.result == ABT_PLANED) {
            COPY(run->x, s->g, run->space.n);
            abt_bounds_copy_face(bounds, s->wider, run->face);
            return ABUT_OK;
        }
    }
    walk(run, s->w, 1);
    return ABUT_OK;
}

/* f(y) - f(best) = (y - best)'(g(y) + g(best)) / 2 */
static bool beats_best(abt_outer *s)
{
    const abt_space *space = &s->run->space;
    abt_combine(space, 1, s->face.y, -1, s->best_x, s->face.ray);
    return abt_dot(space, s->face.ray, s->g) + abt_dot(space, s->face.ray, s->best_gradient) < 0;
}

/* y is feasible but not optimal: frees all that pulls inward. */
static abut_status release(abt_outer *s)
{
    abt_run *run = s->run;
    if (s->rule == ABT_MONOTONE && s->has_best && !beats_best(s)) {
        s->rule = ABT_FEASIBLE_STEP;
        COPY(run->x, s->best_x, run->space.n);
        COPY(s->face.y, s->best_x, run->space.n);
        COPY(s->face.gradient, s->best_gradient, run->space.n);
        run->bounds.kind->interior(&run->bounds, run->x, run->face);
        TRY(inspect(s));
        abt_bounds_copy_face(&run->bounds, s->wider, run->face);
        /* A short steepest step lifts the freed off their bounds, so that none can block at once.
         */
        abt_combine(&run->space, -1, s->w, 0, s->w, s->w);
        walk(run, s->w, run->norm > 0 ? 1e-3 / run->norm : 1);
        return ABUT_OK;
    }
    if (s->rule != ABT_PRIMAL_DUAL) {
        s->rule = ABT_MONOTONE;
        s->has_best = true;
        COPY(s->best_x, s->face.y, run->space.n);
        COPY(s->best_gradient, s->g, run->space.n);
    }
    abt_bounds_copy_face(&run->bounds, s->wider, run->face);
    return ABUT_OK;
}

static double final_accuracy(const abt_outer *s)
{
    const abt_run *run = s->run;
    if (run->qp->solve_face && isinf(run->stop.target)) /* a warm start is judged after a solve */
        return fmax(run->options->tolerance / 5, run->stop.noise);
    return run->stop.target;
}

/* A face that is far from right needs only a rough solve. The papers solve each in full. */
static void set_accuracy(abt_outer *s, double error)
{
    const abt_run *run = s->run;
    double final = final_accuracy(s);
    if (abt_preconditioner_is_exact(&run->preconditioner) && isfinite(final)) {
        s->accuracy = fmin(final, fmax(deep * run->stop.reference, run->stop.noise));
        return;
    }
    bool rough = run->options->stopping == ABT_STOP_CERTIFICATE;
    double wanted = fmin(s->accuracy * (s->rule == ABT_PRIMAL_DUAL ? 1 : 0.5), 0.01 * error);
    s->accuracy = fmax(final, rough ? wanted : 0);
}

static abut_status next_face(abt_outer *s)
{
    abt_run *run = s->run;
    int64_t wrong = s->wrong = s->outside.count + s->freed.count;
    s->tries = wrong < s->fewest ? 0 : s->tries + 1;
    s->fewest = wrong > 0 ? MIN(s->fewest, wrong) : s->fewest;
    if (s->rule == ABT_PRIMAL_DUAL && s->tries > PRIMAL_DUAL_TRIES)
        s->rule = ABT_MONOTONE;
    run->outer_iterations += wrong > 0;
    if (s->outside.count > 0)
        return hold(s);
    return s->freed.count > 0 ? release(s) : ABUT_OK;
}

/* The objective falls without end on the face, so x follows that ray to a bound, if there is one.
 */
static abut_status follow_ray(abt_outer *s, bool *moved)
{
    abt_run *run = s->run;
    const double *ray = s->face.ray;
    TRY(abt_run_try_ray(run, ray, abt_dot(&run->space, s->face.gradient, ray), moved));
    if (*moved) {
        walk(run, ray, INFINITY);
        run->outer_iterations++;
        s->wrong = 1;
    }
    return ABUT_OK;
}

/* y is feasible, and becomes x. It is judged if it is as right as the solve could tell. A
 * certificate costs less than a factor, so with those any y is put to it. */
static abut_status judge(abt_outer *s)
{
    abt_run *run = s->run;
    COPY(run->x, s->face.y, run->space.n);
    bool solved = s->accuracy <= final_accuracy(s) && !s->face.cut_short, restart;
    if (s->steep <= fmax(s->accuracy * s->unit, 2 * s->free) &&
        (solved || (!run->qp->solve_face && s->steep <= run->stop.target))) {
        run->stop.residual = run->qp->solve_face ? s->accuracy : s->steep;
        s->accuracy = fmin(s->accuracy, run->stop.reference);
        return abt_stop_judge(run, &restart);
    }
    double excess;
    bool asks = abt_preconditioner_is_exact(&run->preconditioner) &&
                run->options->stopping == ABT_STOP_CERTIFICATE;
    return asks ? abt_stop_certify(run, &excess) : ABUT_OK;
}

/* The run has ended during a solve: x and mu become those of y, made feasible. */
static abut_status keep_progress(abt_outer *s)
{
    abt_run *run = s->run;
    if (run->answer->outcome == ABUT_UNBOUNDED)
        return ABUT_OK;
    TRY(inspect(s));
    COPY(s->g, s->face.y, run->space.n);
    abt_bounds_copy_face(&run->bounds, run->face, s->wider);
    TRY(abt_plane_point(&run->planing, true, s->g, s->wider));
    if (run->planing.result == ABT_PLANED)
        COPY(run->x, s->g, run->space.n);
    return ABUT_OK;
}

static abut_status visit_face(abt_outer *s)
{
    abt_run *run = s->run;
    bool moved = false;
    bool unsolved = isinf(s->accuracy);
    TRY(abt_face_minimize(&s->face, s->accuracy));
    s->idle = s->face.steps > 0 ? 0 : s->idle + 1;
    if (s->face.flat && !run->done)
        TRY(follow_ray(s, &moved));
    if (run->done)
        return keep_progress(s);
    if (moved)
        return ABUT_OK;
    TRY(inspect(s));
    if (s->outside.count == 0)
        TRY(judge(s));
    if (run->done)
        return ABUT_OK;
    double error = s->freed.norm + run->norm * s->outside.norm;
    if (run->stop.off_face == 0 && error > 0 && !s->face.inner)
        run->stop.trend = (abt_trend){0}; /* it was that of a face now known to be wrong */
    run->stop.off_face = s->unit > 0 ? error / s->unit : 0;
    if (!unsolved)
        TRY(next_face(s));
    set_accuracy(s, run->stop.off_face);
    return ABUT_OK;
}

abut_status abt_outer_visit(abt_outer *outer)
{
    abt_run *run = outer->run;
    TRY(visit_face(outer));
    TRY(abt_stop_limit(run));
    if (!run->done && outer->idle > IDLE_FACES + 2 * run->variables)
        return END(run, ABUT_ITERATION_LIMIT,
                   "progress has stalled: the active set keeps changing, and no step moves x");
    return ABUT_OK;
}

void abt_outer_restart(abt_outer *outer, double error)
{
    abt_outer *s = outer;
    s->rule = ABT_PRIMAL_DUAL;
    s->fewest = INT64_MAX;
    s->tries = 0;
    s->has_best = false;
    s->accuracy = INFINITY;
    set_accuracy(s, error);
    s->run->outer_iterations++;
}

abut_status abt_outer_create(abt_run *run, abt_outer *outer)
{
    abt_outer *s = outer;
    *s = (abt_outer){.run = run, .unit = 1};
    double **vectors[] = {&s->g, &s->w, &s->best_x, &s->best_gradient};
    for (int k = 0; k < 4; k++)
        NEW(run->pool, *vectors[k], run->space.n);
    TRY(abt_run_new_face(run, &s->wider));
    TRY(abt_face_create(run, &s->face));

    double reference = 1, whole = 10; /* a face solve counts in shares of a cold start */
    if (!run->qp->solve_face)
        TRY(abt_run_cold_residual(run, &reference, &whole));
    abt_stop_begin(run, reference, whole);
    return ABUT_OK;
}

void abt_outer_report(const abt_outer *outer)
{
    const abt_run *run = outer->run;
    abt_report_integer(run->report, "max_face_iterations", outer->face.most_steps);
    abt_report_integer(run->report, "dual_planing_steps", run->planing.dual_steps);
    abt_report_integer(run->report, "primal_planing_steps", run->planing.primal_steps);
    if (!run->qp->solve_face)
        abt_report_real(run->report, "condition_estimate", outer->face.condition);
}

abut_status abt_outer_active_set(abt_run *run)
{
    const abt_qp *qp = run->qp;
    abt_outer s;
    int64_t guess_steps = 0;
    TRY(abt_outer_create(run, &s));
    bool bounded = abt_any(run->space.comm, run->bounds.count > 0);
    abt_outer_restart(&s, bounded && !run->answer->warm ? run->stop.reference : 0);
    if (qp->first_guess && !run->answer->warm) {
        TRY(qp->first_guess(qp->user, run->x, &guess_steps));
        TRY(abt_run_adopt_guess(run));
    }
    while (!run->done)
        TRY(abt_outer_visit(&s));
    if (qp->first_guess)
        abt_report_integer(run->report, "first_guess_iterations", guess_steps);
    abt_outer_report(&s);
    return ABUT_OK;
}
