/* Mehrotra's predictor and corrector (1992), with Gondzio's correctors for centrality (1996). The
 * residuals fall no faster than the gap, which keeps mu and z bounded where their optimal set is
 * not. */
#include "qp/path.h"

#include <math.h>

/* The energy of a direction's error, over the gap: each s z is then right to a tenth. */
static const double error_share = 0.01;
/* Every step aims at some gain, and at no more than rounding can deliver. */
static const double least_sigma = 1e-6, most_sigma = 0.9;
/* With correctors, steps are far longer than their predictors. So after a long one, the next aims
 * at least this low. */
static const double long_step = 0.7, bold_sigma = 0.02;
/* Gondzio's aims at a step of growth alpha + reach, with products within `spread` of the goal. */
static const double growth = 1.5, reach = 0.2, spread = 3;
static const double long_enough = 0.95;  /* a step that needs none */
static const double to_boundary = 0.995; /* the share of the way there that a step goes */
/* The term of second order is that of a whole predictor. One shorter than this scales it down. */
static const double short_predictor = 0.3;
/* A corrector for centrality is taken at the best of these weights. */
static const double weights[] = {1.5, 1.25, 1, 0.75, 0.5, 0.25};
enum {
    MOST_REPEATS = 3,   /* of Mehrotra's corrector, */
    MOST_CORRECTORS = 4 /* and for centrality */
};
/* The predictor takes all of a slack that binds, and none of one that does not. Where z tends to
 * zero as well it takes half, and a face is then exact only if that bound is held. */
static const double binding_share = 0.35;

static abt_space slack_space(const abt_path *p)
{
    return (abt_space){p->run->space.context, p->run->space.comm, p->run->bounds.inequalities};
}

/* w = a u + b v */
static void combine(const abt_path *p, double a, const abt_path_vector *u, double b,
                    const abt_path_vector *v, abt_path_vector *w)
{
    abt_space slacks = slack_space(p);
    abt_combine(&p->run->space, a, u->x, b, v->x, w->x);
    abt_combine(&slacks, a, u->s, b, v->s, w->s);
    abt_combine(&slacks, a, u->z, b, v->z, w->z);
}

/* s z of inequality j, after the share alpha of a direction. */
static double product(const abt_path *p, const abt_path_vector *d, double alpha, int64_t j)
{
    return (p->point.s[j] + alpha * d->s[j]) * (p->point.z[j] + alpha * d->z[j]);
}

static double gap_after(const abt_path *p, const abt_path_vector *d, double alpha)
{
    double sum = 0;
    for (int64_t j = 0; j < p->run->bounds.inequalities; j++)
        sum += product(p, d, alpha, j);
    return abt_path_mean(p, sum);
}

/* The length at which a slack or a multiplier reaches zero, along step + weight trial. */
static double room_with(const abt_path *p, double weight)
{
    double fastest = 0;
    for (int64_t j = 0; j < p->run->bounds.inequalities; j++) {
        double ds = p->step.s[j] + (weight > 0 ? weight * p->trial.s[j] : 0);
        double dz = p->step.z[j] + (weight > 0 ? weight * p->trial.z[j] : 0);
        fastest = MAX(fastest, MAX(-ds / p->point.s[j], -dz / p->point.z[j]));
    }
    return 1 / abt_max_of(p->run->space.comm, fastest);
}

static double room(const abt_path *p)
{
    return room_with(p, 0);
}

/* Newton's direction for z ds + s dz = aim, ds = J dx + miss and A dx + G'nu - J'dz = r. */
static abut_status solve(abt_path *p, abt_path_vector *d)
{
    const abt_bounds *bounds = &p->run->bounds;
    const double *x = p->point.x, *s = p->point.s, *z = p->point.z;
    for (int64_t j = 0; j < bounds->inequalities; j++)
        d->z[j] = (p->aim[j] - z[j] * p->miss[j]) / s[j];
    bounds->kind->add_forces(bounds, x, d->z, p->r);
    TRY(abt_newton_solve(&p->newton, p->r, error_share * p->gap, d->x));
    bounds->kind->slopes(bounds, x, d->x, d->s);
    for (int64_t j = 0; j < bounds->inequalities; j++) {
        d->s[j] += p->miss[j];
        d->z[j] = (p->aim[j] - z[j] * d->s[j]) / s[j];
    }
    return ABUT_OK;
}

/* The direction to s z = 0, with no residual left. */
static abut_status predict(abt_path *p)
{
    abt_run *run = p->run;
    const abt_bounds *bounds = &run->bounds;
    const double *x = p->point.x, *s = p->point.s, *z = p->point.z;
    ZERO(p->newton.d, run->space.n);
    bounds->kind->add_stiffness(bounds, x, s, z, p->newton.d);
    TRY(abt_newton_update(&p->newton));

    TRY(abt_run_gradient(run, x, p->work));
    ZERO(p->r, run->space.n);
    bounds->kind->add_forces(bounds, x, z, p->r);
    abt_axpy(&run->space, -1, p->r, p->work);
    abt_equalities_add(run->equalities, 1, p->mu, p->work);
    TRY(abt_newton_balance(&p->newton, p->work, p->mu));
    abt_combine(&run->space, -1, p->work, 0, p->work, p->r); /* -(Ax - b + G'mu - J'z) */
    bounds->kind->slacks(bounds, x, p->miss);
    for (int64_t j = 0; j < bounds->inequalities; j++) {
        p->miss[j] -= s[j];
        p->aim[j] = -s[j] * z[j];
    }
    return solve(p, &p->step);
}

/* The direction that changes s z by `aim`, and no residual. */
static abut_status correct(abt_path *p)
{
    ZERO(p->r, p->run->space.n);
    ZERO(p->miss, p->run->bounds.inequalities);
    return solve(p, &p->trial);
}

/* Further solves pay only where a factor makes them cheap. */
static bool has_correctors(const abt_path *p)
{
    return abt_preconditioner_is_exact(&p->run->preconditioner);
}

static void take_trial(abt_path *p)
{
    abt_path_vector spare = p->step;
    p->step = p->trial;
    p->trial = spare;
}

/* Turns the predictor towards s z = sigma gap, and makes up for its term of second order. */
static abut_status center(abt_path *p, double *sigma)
{
    double alpha = fmin(room(p), 1);
    double trust = fmin(alpha / short_predictor, 1);
    double most = has_correctors(p) && p->alpha >= long_step ? bold_sigma : most_sigma;
    *sigma = abt_clip(pow(gap_after(p, &p->step, alpha) / p->gap, 3), least_sigma, most);
    for (int64_t j = 0; j < p->run->bounds.inequalities; j++)
        p->aim[j] =
            *sigma * (p->gap - p->point.s[j] * p->point.z[j]) - trust * p->step.s[j] * p->step.z[j];
    TRY(correct(p));
    combine(p, 1 - *sigma, &p->step, 1, &p->trial, &p->step);
    return ABUT_OK;
}

/* Makes up for the term of second order once more, now that of the corrected step. */
static abut_status repeat_corrector(abt_path *p, double goal, bool *better)
{
    for (int64_t j = 0; j < p->run->bounds.inequalities; j++)
        p->aim[j] = goal - product(p, &p->step, 1, j);
    TRY(correct(p));
    double before = fmin(room(p), 1), after = fmin(room_with(p, 1), 1);
    combine(p, 1, &p->step, 1, &p->trial, &p->trial);
    *better =
        after > 0.9 * before && gap_after(p, &p->trial, after) < gap_after(p, &p->step, before);
    if (*better)
        take_trial(p);
    return ABUT_OK;
}

/* Aims at a longer step, and moves the products that would stray there back towards the goal. */
static abut_status lengthen(abt_path *p, double goal, bool *longer)
{
    double alpha = room(p), wanted = fmin(growth * alpha + reach, 1);
    *longer = false;
    if (alpha >= long_enough)
        return ABUT_OK;
    for (int64_t j = 0; j < p->run->bounds.inequalities; j++) {
        double there = product(p, &p->step, wanted, j);
        p->aim[j] = fmax(abt_clip(there, goal / spread, goal * spread) - there, -goal * spread);
    }
    TRY(correct(p));
    double longest = 1.01 * alpha, best = 0;
    for (size_t k = 0; k < sizeof weights / sizeof *weights; k++) {
        double length = room_with(p, weights[k]);
        best = length > longest ? weights[k] : best;
        longest = fmax(longest, length);
    }
    if ((*longer = best > 0))
        combine(p, 1, &p->step, best, &p->trial, &p->step);
    return ABUT_OK;
}

/* Tapia's indicator, which needs no scale. */
static void mark_binding(abt_path *p)
{
    int64_t changes = 0;
    for (int64_t j = 0; j < p->run->bounds.inequalities; j++) {
        uint8_t binds = -p->step.s[j] > binding_share * p->point.s[j];
        changes += binds != p->binds[j];
        p->binds[j] = binds;
    }
    p->changes = (int64_t)abt_sum_of(p->run->space.comm, (double)changes);
}

abut_status abt_path_step(abt_path *path)
{
    abt_path *p = path;
    double sigma;
    TRY(predict(p));
    if (p->newton.failed)
        return ABUT_OK;
    mark_binding(p);
    p->distance = abt_norm(&p->run->space, p->step.x) / abt_norm(&p->run->space, p->point.x);
    TRY(center(p, &sigma));
    bool better = has_correctors(p), longer = better;
    for (int k = 0; k < MOST_REPEATS && better; k++)
        TRY(repeat_corrector(p, sigma * p->gap, &better));
    for (int k = 0; k < MOST_CORRECTORS && longer; k++)
        TRY(lengthen(p, sigma * p->gap, &longer));
    p->alpha = fmin(to_boundary * room(p), 1);
    p->gap = gap_after(p, &p->step, p->alpha);
    p->infeasibility *= 1 - p->alpha * (1 - sigma);
    combine(p, 1, &p->point, p->alpha, &p->step, &p->point);
    return abt_comm_status(p->run->space.comm);
}

double abt_path_left(const abt_path *path)
{
    return fmax(path->gap / path->first_gap, path->infeasibility);
}
