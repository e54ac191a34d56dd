/* An interior point method that ends on a face. Steps along the central path find out which
 * bounds bind, in a number that hardly depends on the problem. The outer active set then makes that
 * exact, and gives the verdict. If its faces do not settle, the path goes on from where it was. */
#include <math.h>

#include "qp/methods.h"
#include "qp/outer_active_set.h"
#include "qp/path.h"

/* A step is steady if it changes its mind on at most this share of the inequalities, and its
 * predictor would change x by at most that share. */
static const double settled_share = 0.1, near = 0.1;
/* Faces are tried after a steady step, if the way left has shrunk enough since the start, or since
 * the last try. When it has shrunk by `overdue` more, they are tried in any case. */
static const double first_try = 0.01, between_tries = 0.01, overdue = 1e-8;
/* They go on while each leaves at most this share of the last one's wrong variables, and a few. */
static const double wrong_share = 0.7, few_wrong = 3;
/* The path has no more to give when its error is this share of the gradient's noise, or after so
 * many steps with no gain. */
static const double path_end = 1e-3;
enum {
    IDLE_STEPS = 10
};

typedef struct {
    abt_run *run;
    abt_outer outer;
    abt_path path;
    int64_t steps;
    double next_try;   /* the share of the path that must be left for faces to be tried again */
    double halved;     /* that share when it last halved, */
    int64_t halved_at; /* after this many steps */
} interior_point;

/* Visits faces for as long as the number of wrong variables keeps falling fast. */
static abut_status try_faces(interior_point *s)
{
    abt_outer *outer = &s->outer;
    double allowed = INFINITY;
    while (!s->run->done) {
        int64_t before = s->run->iterations;
        TRY(abt_outer_visit(outer));
        if (outer->face.flat && outer->wrong > 0)
            break;
        if (s->run->iterations == before || outer->wrong == 0)
            continue;
        if ((double)outer->wrong > allowed + few_wrong)
            break;
        allowed = fmin(allowed - 1, wrong_share * (double)outer->wrong);
    }
    return ABUT_OK;
}

static abut_status finish_on_faces(interior_point *s)
{
    while (!s->run->done)
        TRY(abt_outer_visit(&s->outer));
    return ABUT_OK;
}

/* Makes the path's point the run's: feasible, and on the bounds that seem to bind. The path's mu
 * lies deep inside its optimal set, which may be vast, so the face finds its own. */
static abut_status land(interior_point *s)
{
    abt_run *run = s->run;
    const abt_bounds *bounds = &run->bounds;
    COPY(run->x, s->path.point.x, run->space.n);
    ZERO(run->mu, run->equalities->m);
    bounds->kind->widest_face(bounds, run->face);
    bounds->kind->land(bounds, s->path.binds, run->x, run->face);
    return abt_run_adopt_guess(run);
}

static double residual(const interior_point *s)
{
    return s->run->stop.reference * sqrt(abt_path_left(&s->path));
}

static abut_status enter_face(interior_point *s)
{
    TRY(land(s));
    s->run->stop.off_face = residual(s);
    abt_outer_restart(&s->outer, residual(s));
    return abt_face_inherit(&s->outer.face);
}

static bool has_settled(const interior_point *s)
{
    const abt_path *path = &s->path;
    bool steady =
        (double)path->changes <= settled_share * path->inequalities && path->distance <= near;
    return abt_path_left(path) <= s->next_try * (steady ? 1 : overdue);
}

static bool is_exhausted(interior_point *s)
{
    double both = s->path.gap * s->path.infeasibility;
    if (both < s->halved / 2) {
        s->halved = both;
        s->halved_at = s->steps;
    }
    return !(sqrt(s->path.gap * s->path.newton.unit * s->path.inequalities) >
             path_end * s->run->stop.noise) ||
           s->steps - s->halved_at > IDLE_STEPS;
}

static abut_status follow_path(interior_point *s)
{
    abt_run *run = s->run;
    TRY(abt_path_start(run, &s->path));
    while (!run->done && s->path.gap > 0 && !is_exhausted(s)) {
        TRY(abt_path_step(&s->path));
        if (s->path.newton.failed)
            break;
        s->steps++;
        run->iterations++;
        run->stop.off_face = 0;
        TRY(abt_stop_progress(run, residual(s)));
        TRY(abt_stop_limit(run));
        if (run->done) {
            TRY(land(s));
            COPY(run->mu, s->path.mu, run->equalities->m);
        } else if (has_settled(s)) {
            TRY(enter_face(s));
            TRY(try_faces(s));
            s->next_try = between_tries * abt_path_left(&s->path);
        }
    }
    return run->done ? ABUT_OK : enter_face(s);
}

abut_status abt_interior_point(abt_run *run)
{
    interior_point s = {.run = run, .next_try = first_try, .halved = INFINITY};
    TRY(abt_outer_create(run, &s.outer));
    s.outer.face.inner = true;
    bool has_path = abt_any(run->space.comm, run->bounds.inequalities > 0);
    if (!has_path || run->answer->warm || run->stop.reference <= run->stop.noise) {
        abt_outer_restart(&s.outer, 0);
        TRY(try_faces(&s));
    }
    if (has_path && !run->done)
        TRY(follow_path(&s));
    TRY(finish_on_faces(&s));

    abt_report_integer(run->report, "interior_steps", s.steps);
    abt_report_integer(run->report, "inner_iterations", run->inner_iterations);
    abt_outer_report(&s.outer);
    return ABUT_OK;
}
