#include "qp/newton.h"

#include <math.h>

/* The share of its residual that a solve may leave: a step needs no more, and gains nothing from
 * less. */
static const double roughest = 0.1, finest = 1e-10;
/* The D, in units, at which its inverse takes over from a preconditioner for A alone. */
static const double blend = 1;
/* Keeps the weight of a variable that is all but held from underflow when it is squared. */
static const double least_weight = 1e-30;
enum {
    MOST_STEPS_ON_A_FACTOR = 20 /* PCG is then mending a factor that rounding has spoilt */
};

abut_status abt_newton_create(abt_run *run, abt_newton *newton)
{
    abt_newton *s = newton;
    *s = (abt_newton){.run = run};
    double **vectors[] = {&s->d, &s->root, &s->y, &s->least, &s->work};
    for (int k = 0; k < 5; k++)
        NEW(run->pool, *vectors[k], run->space.n);
    TRY(abt_run_new_face(run, &s->face));
    run->bounds.kind->widest_face(&run->bounds, s->face);
    double logarithms = 0;
    for (int64_t i = 0; i < run->space.n; i++)
        logarithms += log(run->preconditioner.unit[i]);
    s->unit = exp(abt_sum_of(run->space.comm, logarithms) / (double)MAX(run->variables, 1));
    return abt_comm_status(run->space.comm);
}

abut_status abt_newton_update(abt_newton *newton)
{
    abt_newton *s = newton;
    abt_run *run = s->run;
    abt_preconditioner *m = &run->preconditioner;
    for (int64_t i = 0; i < run->space.n; i++) {
        s->root[i] = s->face[i] ? sqrt(fmax(1 / (1 + s->d[i] / m->unit[i]), least_weight)) : 0;
        s->d[i] += m->spring * m->unit[i]; /* proximal: the kernel of A gets a finite step */
    }
    s->solves = 0;
    s->direct = s->failed = false;
    return abt_preconditioner_shift(m, s->face, s->d);
}

static void weigh(const abt_newton *s, const double *x, double *y)
{
    for (int64_t i = 0; i < s->run->space.n; i++)
        y[i] = s->root[i] * x[i];
}

static void unweigh(const abt_newton *s, const double *x, double *y)
{
    for (int64_t i = 0; i < s->run->space.n; i++)
        y[i] = s->face[i] ? x[i] / s->root[i] : 0;
}

abut_status abt_newton_balance(abt_newton *newton, double *r, double *mu)
{
    double length;
    return abt_equalities_project_weighted(newton->run->equalities, newton->root, r, mu,
                                           newton->work, &length);
}

/* W^1/2 (A + D) W^1/2 */
static abut_status apply(void *user, const double *y, double *image)
{
    abt_newton *s = user;
    weigh(s, y, s->work);
    TRY(abt_run_apply(s->run, s->work, image));
    for (int64_t i = 0; i < s->run->space.n; i++)
        image[i] = s->root[i] * (image[i] + s->d[i] * s->work[i]);
    return ABUT_OK;
}

static abut_status project(void *user, double *y)
{
    abt_newton *s = user;
    double length;
    if (s->run->equalities->m == 0)
        return ABUT_OK;
    unweigh(s, y, s->work);
    return abt_equalities_project_weighted(s->run->equalities, s->root, s->work, NULL, y, &length);
}

/* W^-1/2 M W^-1/2, where M stands for the inverse of A + D. */
static abut_status precondition_shifted(void *user, const double *r, double *z)
{
    abt_newton *s = user;
    unweigh(s, r, s->work);
    TRY(abt_preconditioner_apply(&s->run->preconditioner, s->face, s->work, z));
    unweigh(s, z, z);
    return ABUT_OK;
}

/* Where M stands only for the inverse of A: V M V + (1 - V)^2 / D stands for that of A + D. */
static abut_status precondition_blended(void *user, const double *r, double *z)
{
    abt_newton *s = user;
    int64_t n = s->run->space.n;
    double tau = blend * s->unit;
    unweigh(s, r, s->work);
    for (int64_t i = 0; i < n; i++)
        s->work[i] /= 1 + s->d[i] / tau;
    TRY(abt_preconditioner_apply(&s->run->preconditioner, s->face, s->work, z));
    unweigh(s, z, z);
    for (int64_t i = 0; i < n; i++) {
        double v = 1 / (1 + s->d[i] / tau);
        z[i] = s->face[i] ? v * z[i] + (1 - v) * (1 - v) / s->d[i] * r[i] / pow(s->root[i], 2) : 0;
    }
    return ABUT_OK;
}

static abut_status iterate(abt_newton *s, const abt_system *system, const double *r, double energy)
{
    abt_run *run = s->run;
    bool exact = abt_preconditioner_is_exact(&run->preconditioner);
    double first = abt_norm(&run->space, r);
    abt_krylov krylov = {.least = s->least,
                         .target =
                             abt_clip(sqrt(energy * s->unit), finest * first, roughest * first),
                         .limit = exact ? MOST_STEPS_ON_A_FACTOR : 100 + 2 * run->variables};
    TRY(abt_pcg(system, r, s->y, &krylov));
    abt_swap(&s->y, &s->least);
    s->failed |= !krylov.converged && !(krylov.residual <= roughest * first);
    run->inner_iterations += krylov.steps;
    s->direct = exact && s->solves++ == 0 && krylov.converged && krylov.steps == 1;
    return ABUT_OK;
}

abut_status abt_newton_solve(abt_newton *newton, double *r, double energy, double *p)
{
    abt_newton *s = newton;
    const abt_preconditioner *m = &s->run->preconditioner;
    abt_system system = {.space = s->run->space,
                         .user = s,
                         .apply = apply,
                         .precondition = m->shift   ? precondition_shifted
                                         : m->apply ? precondition_blended
                                                    : NULL,
                         .project = project};
    weigh(s, r, r);
    TRY(project(s, r));
    if (s->direct) {
        TRY(precondition_shifted(s, r, s->y));
        TRY(project(s, s->y));
    } else {
        TRY(iterate(s, &system, r, energy));
    }
    weigh(s, s->y, p);
    return abt_comm_status(s->run->space.comm);
}
