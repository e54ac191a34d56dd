#include "qp/face.h"

#include <math.h>

/* The share of the cost of a new factor that PCG may spend on an old one. */
static const double old_factor_share = 0.5;
enum {
    FIRST_STEPS = 20 /* on the face's own factor; each solve that is cut short gets twice more */
};

abut_status abt_face_create(abt_run *run, abt_face_problem *face)
{
    *face = (abt_face_problem){.run = run};
    NEW(run->pool, face->y, run->space.n);
    NEW(run->pool, face->gradient, run->space.n);
    NEW(run->pool, face->step, run->space.n);
    NEW(run->pool, face->least, run->space.n);
    NEW(run->pool, face->ray, run->space.n);
    TRY(abt_run_new_face(run, &face->counted));
    return abt_run_new_face(run, &face->served);
}

abut_status abt_face_inherit(abt_face_problem *face)
{
    abt_run *run = face->run;
    face->is_counted = false;
    abt_bounds_copy_face(&run->bounds, run->face, face->served);
    return abt_preconditioner_is_exact(&run->preconditioner)
               ? ABUT_OK
               : abt_preconditioner_renew(&run->preconditioner, run->face);
}

typedef struct {
    abt_face_system on_face; /* first, as the system's callbacks take it */
    int64_t *counter;
} watched_system;

static abut_status monitor(void *user, double residual, bool *stop)
{
    const watched_system *watched = user;
    abt_run *run = watched->on_face.run;
    bool due;
    ++*watched->counter;
    TRY(abt_stop_check(run, residual, &due));
    *stop = run->done || (due && residual > run->stop.target); /* the latter is stagnation */
    return ABUT_OK;
}

/* Moves y by at most `limit` steps of PCG, and keeps its gradient. */
static abut_status improve(abt_face_problem *face, double accuracy, int64_t limit)
{
    abt_run *run = face->run;
    watched_system watched = {{run, run->face},
                              face->inner ? &run->inner_iterations : &run->iterations};
    abt_system system = abt_system_on_face(&watched.on_face);
    system.monitor = monitor;
    abt_krylov krylov = {.target = accuracy,
                         .limit = face->inner ? limit : MIN(limit, run->limit - run->iterations),
                         .norm = run->norm,
                         .least =
                             abt_preconditioner_is_exact(&run->preconditioner) ? face->least : NULL,
                         .ray = face->ray};
    run->stop.best = INFINITY;
    TRY(abt_pcg(&system, face->gradient, face->step, &krylov));
    /* A factor magnifies the noise in the kernel of A, and steps along that only do harm. */
    abt_axpy(&run->space, -1, krylov.least ? krylov.least : face->step, face->y);
    face->flat = krylov.flat;
    if (face->flat)
        abt_combine(&run->space, -1, face->ray, 0, face->ray, face->ray);
    face->cut_short = !krylov.converged && krylov.steps == krylov.limit;
    face->steps += krylov.steps;
    face->condition = fmax(face->condition, krylov.condition);
    run->norm = krylov.norm;
    return krylov.steps > 0 ? abt_run_gradient(run, face->y, face->gradient) : ABUT_OK;
}

/* The steps that the present factor deserves before a new one is made. Each variable by which its
 * face differs takes PCG up to two. */
static int64_t steps_on_old_factor(const abt_face_problem *face)
{
    const abt_run *run = face->run;
    int64_t budget = (int64_t)(old_factor_share * run->preconditioner.factor_cost);
    int64_t changes = abt_bounds_changes(&run->bounds, face->served, run->face);
    return run->preconditioner.chosen && 2 * changes < budget ? budget : 0;
}

static abut_status by_pcg(abt_face_problem *face, double accuracy)
{
    abt_run *run = face->run;
    COPY(face->y, run->x, run->space.n);
    TRY(abt_run_gradient(run, face->y, face->gradient));
    if (abt_preconditioner_is_exact(&run->preconditioner) &&
        !abt_preconditioner_fits(&run->preconditioner, run->face)) {
        TRY(improve(face, accuracy, steps_on_old_factor(face)));
        if (!face->cut_short || run->done)
            return ABUT_OK;
        abt_bounds_copy_face(&run->bounds, run->face, face->served);
        TRY(abt_preconditioner_renew(&run->preconditioner, run->face));
    }
    /* A face that is nearly unbounded leads far from the bounds, and is not worth finishing. */
    int64_t patience = 50 + run->variables + (run->iterations + run->inner_iterations) / 10;
    if (abt_preconditioner_is_exact(&run->preconditioner))
        patience = MIN(patience, FIRST_STEPS + 2 * face->unfinished);
    TRY(improve(face, accuracy, patience));
    face->unfinished = face->cut_short ? patience : 0;
    return ABUT_OK;
}

/* A face counts once, however often its solve is taken up again, and only if x moves on it. */
static abut_status count_face(abt_face_problem *face)
{
    abt_run *run = face->run;
    bool is_new =
        abt_bounds_changes(&run->bounds, face->counted, run->face) > 0 || !face->is_counted;
    if (run->done || !(face->flat || face->cut_short || (is_new && face->steps > 0)))
        return ABUT_OK;
    abt_bounds_copy_face(&run->bounds, run->face, face->counted);
    face->is_counted = true;
    run->iterations++;
    return abt_stop_progress(run, run->stop.residual);
}

/* The residual of a face solve is its own affair, so progress shows the accuracy it aims at. */
static abut_status count_step(void *user, bool *stop)
{
    abt_face_problem *face = user;
    face->steps++;
    face->run->iterations++;
    TRY(abt_stop_progress(face->run, face->accuracy));
    *stop = face->run->done;
    return ABUT_OK;
}

abut_status abt_face_minimize(abt_face_problem *face, double accuracy)
{
    abt_run *run = face->run;
    const abt_qp *qp = run->qp;
    face->steps = 0;
    if (qp->find_ray) {
        TRY(qp->find_ray(qp->user, run->face, face->ray, &face->flat));
        if (face->flat) {
            COPY(face->y, run->x, run->space.n);
            COPY(face->gradient, qp->ray_gradient, run->space.n);
            return ABUT_OK;
        }
    }
    if (qp->solve_face) {
        COPY(face->y, run->x, run->space.n);
        face->accuracy = accuracy;
        abt_face_steps steps = {run->limit - run->iterations, count_step, face};
        TRY(qp->solve_face(qp->user, run->face, accuracy, face->y, face->gradient, &steps));
        face->cut_short = run->iterations >= run->limit;
    } else {
        TRY(by_pcg(face, accuracy / 2)); /* the other half is for the held variables */
    }
    face->most_steps = MAX(face->most_steps, face->steps);
    if (face->inner)
        TRY(count_face(face));
    return abt_comm_status(run->space.comm);
}
