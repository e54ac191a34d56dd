/* The first point of the path. One solve with a spring for each inequality shows the size of the
 * slacks, and one product that of the multipliers. Both start well above those: steps are long
 * while they shrink, and short while they must grow. */
#include <math.h>

#include "qp/path.h"

/* The slacks are raised by this multiple of the springs' mean stretch, and the multipliers by at
 * least that multiple of their mean force. */
static const double slack_shift = 0.3, multiplier_shift = 30;
/* The multipliers are raised by this multiple of the gradient that clipping x would cause. */
static const double response_shift = 0.01;
/* No first product s z exceeds their harmonic mean by more, however far its bound. */
static const double widest_start = 1e4;

typedef struct {
    abt_path *path;
    double *anchor, *v, *Av;       /* for each variable, */
    double *unit, *stretch, *work; /* and for each inequality */
} start;

/* The mean of unit^power |v|. */
static double mean_size(const start *s, double power, const double *v)
{
    double sum = 0;
    for (int64_t j = 0; j < s->path->run->bounds.inequalities; j++)
        sum += pow(s->unit[j], power) * fabs(v[j]);
    return abt_path_mean(s->path, sum);
}

/* x minimises the objective plus unit/2 |J(x - anchor)|^2, for the anchor nearest to 0 in the set.
 */
static abut_status solve_on_springs(start *s)
{
    abt_path *p = s->path;
    abt_run *run = p->run;
    const abt_bounds *bounds = &run->bounds;
    double *x = p->point.x, *d = p->newton.d;
    bounds->kind->clip(bounds, s->anchor);
    bounds->kind->sample(bounds, run->preconditioner.unit, s->unit);
    for (int64_t j = 0; j < bounds->inequalities; j++)
        s->work[j] = 1;
    ZERO(d, run->space.n);
    bounds->kind->add_stiffness(bounds, s->anchor, s->work, s->unit, d);
    TRY(abt_run_gradient(run, run->x, s->v));
    for (int64_t i = 0; i < run->space.n; i++)
        s->v[i] = -s->v[i] - d[i] * (run->x[i] - s->anchor[i]);
    TRY(abt_newton_update(&p->newton));
    TRY(abt_newton_solve(&p->newton, s->v, 0, x));
    abt_axpy(&run->space, 1, run->x, x);
    abt_combine(&run->space, 1, x, -1, s->anchor, s->v);
    bounds->kind->slopes(bounds, x, s->v, s->stretch);
    bounds->kind->slacks(bounds, x, p->point.s);
    return ABUT_OK;
}

/* The mean change of the gradient, were x moved into the set. It is vast where parts are thin. */
static abut_status find_response(start *s, double *response)
{
    abt_path *p = s->path;
    abt_run *run = p->run;
    const abt_bounds *bounds = &run->bounds;
    double curvature;
    for (int64_t j = 0; j < bounds->inequalities; j++)
        s->work[j] = fmax(-p->point.s[j], 0);
    ZERO(s->v, run->space.n);
    bounds->kind->add_forces(bounds, p->point.x, s->work, s->v);
    TRY(abt_newton_balance(&p->newton, s->v, NULL));
    TRY(abt_run_apply(run, s->v, s->Av));
    TRY(abt_curvature(&run->space, s->v, s->Av, run->qp->a_noise, &run->norm, &curvature));
    TRY(abt_newton_balance(&p->newton, s->Av, NULL));
    bounds->kind->slopes(bounds, p->point.x, s->Av, s->work);
    *response = mean_size(s, -0.5, s->work);
    return ABUT_OK;
}

static void shift_inward(const start *from, double response)
{
    abt_path *p = from->path;
    int64_t count = p->run->bounds.inequalities;
    double *s = p->point.s, *z = p->point.z;
    double stretch = mean_size(from, 0.5, from->stretch), inverses = 0, sum = 0;
    double force = fmax(response_shift * response, multiplier_shift * stretch);
    if (stretch == 0) /* x is the minimiser, and the gap stays 0 */
        return;
    for (int64_t j = 0; j < count; j++) {
        double root = sqrt(from->unit[j]);
        s[j] = fmax(s[j], 0) + slack_shift * stretch / root;
        z[j] = fmax(-from->unit[j] * from->stretch[j], 0) + force * root;
        inverses += 1 / (s[j] * z[j]);
    }
    double most = widest_start / abt_path_mean(p, inverses);
    for (int64_t j = 0; j < count; j++) {
        z[j] = fmin(z[j], most / s[j]);
        sum += s[j] * z[j];
    }
    p->gap = p->first_gap = abt_path_mean(p, sum);
}

static abut_status create(abt_run *run, abt_path *p)
{
    int64_t count = run->bounds.inequalities;
    *p = (abt_path){.run = run,
                    .inequalities = abt_sum_of(run->space.comm, (double)count),
                    .infeasibility = 1,
                    .alpha = 1};
    abt_path_vector *vectors[] = {&p->point, &p->step, &p->trial};
    for (int k = 0; k < 3; k++) {
        NEW(run->pool, vectors[k]->x, run->space.n);
        NEW(run->pool, vectors[k]->s, count);
        NEW(run->pool, vectors[k]->z, count);
    }
    NEW_ZERO(run->pool, p->mu, run->equalities->m);
    NEW(run->pool, p->r, run->space.n);
    NEW(run->pool, p->work, run->space.n);
    NEW(run->pool, p->miss, count);
    NEW(run->pool, p->aim, count);
    NEW_ZERO(run->pool, p->binds, count);
    return abt_newton_create(run, &p->newton);
}

abut_status abt_path_start(abt_run *run, abt_path *path)
{
    SCRATCH(scratch, run->space.context);
    start s = {.path = path};
    double **vectors[] = {&s.anchor, &s.v, &s.Av, &s.unit, &s.stretch, &s.work}, response;
    for (int k = 0; k < 6; k++)
        NEW_ZERO(&scratch, *vectors[k], k < 3 ? run->space.n : run->bounds.inequalities);
    TRY(create(run, path));
    TRY(solve_on_springs(&s));
    TRY(find_response(&s, &response));
    shift_inward(&s, response);
    return abt_comm_status(run->space.comm);
}
