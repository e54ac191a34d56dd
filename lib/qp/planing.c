/* The point nearest to x is clip(x - G'phi), where phi maximises a concave, piecewise quadratic
 * function with the gradient r = G clip(x - G'phi) - e and the Hessian -S. Newton's method finds
 * phi. Variables with no bound enter through the constant part of S, and move only at the end. */
#include "qp/planing.h"

#include <float.h>
#include <math.h>

/* Equalities that disagree by less than this share of the data are taken to agree. */
static const double disagreement = 1e-9;
/* A proof of conflict must hold for points this many times the size of the data. */
static const double leak_margin = 100;
/* A search that is out of steps has served if it leaves this share. The certificate has the last
 * word. */
static const double good_enough = 1e-7;

typedef struct {
    const double *e; /* NULL for zero, and then the box holds 0 */
    double size;     /* of the clipped point and of e */
    int64_t steps;
    bool slid; /* along the kernel of S */
} search;

abut_status abt_planing_create(abt_pool *pool, const abt_qp *qp, const abt_bounds *bounds,
                               abt_equalities *equalities, abt_planing *planing)
{
    abt_planing *p = planing;
    *p = (abt_planing){
        .equalities = equalities, .bounds = bounds, .e = qp->e, .e_noise = qp->e_noise};
    double **listed[] = {&p->lower, &p->upper, &p->y, &p->s, &p->change};
    for (int k = 0; k < 5; k++)
        NEW(pool, *listed[k], p->bounds->count);
    double **rows[] = {&p->r, &p->phi, &p->newton, &p->direction, &p->pushed, &p->work};
    for (int k = 0; k < 6; k++)
        NEW_ZERO(pool, *rows[k], equalities->m);
    return ABUT_OK;
}

static double clipped(const abt_planing *p, int64_t k, double y)
{
    return abt_clip(y, p->lower[k], p->upper[k]);
}

static bool is_inside(const abt_planing *p, int64_t k, double y)
{
    return p->lower[k] <= y && y <= p->upper[k] && p->lower[k] < p->upper[k];
}

/* Returns whether this rank's part of the face changed. */
static bool update_face(const abt_planing *p, uint8_t *face)
{
    bool changed = false;
    for (int64_t k = 0; k < p->bounds->count; k++) {
        uint8_t inside = is_inside(p, k, p->y[k]);
        changed |= inside != face[p->bounds->index[k]];
        face[p->bounds->index[k]] = inside;
    }
    return changed;
}

/* r += G change */
static void add_change(abt_planing *p)
{
    const abt_equalities *q = p->equalities;
    abt_sparse_multiply(q->space.context, &q->bounded_g, p->change, p->work);
    abt_sum(q->space.comm, q->m, p->work);
    for (int32_t i = 0; i < q->m; i++)
        p->r[i] += p->work[i];
}

/* Along phi + t d, with s = G'd: the slope d'r, and the rate at which it falls. */
typedef struct {
    double slope, fall;
} line;

static line line_at(const abt_planing *p, line start, double t)
{
    double sums[2] = {0, 0};
    for (int64_t k = 0; k < p->bounds->count; k++) {
        double s = p->s[k], y = p->y[k] - t * s;
        sums[0] += s * (clipped(p, k, p->y[k]) - clipped(p, k, y));
        sums[1] += is_inside(p, k, y) ? s * s : 0;
    }
    abt_sum(p->bounds->space.comm, 2, sums);
    return (line){start.slope - t * start.fall - sums[0], start.fall + sums[1]};
}

/* The root of the piecewise linear slope in (0, high], by Newton's method from t and bisection. */
static double line_search(const abt_planing *p, line start, double t, double high)
{
    double low = 0;
    for (int round = 0; round < 60; round++) {
        line here = line_at(p, start, t);
        if (fabs(here.slope) <= 1e-6 * start.slope)
            break;
        *(here.slope > 0 ? &low : &high) = t;
        double next = here.fall > 0 ? t + here.slope / here.fall : INFINITY;
        if (next == t || high - low <= 4 * DBL_EPSILON * low)
            break;
        t = low < next && next < high ? next : (low + high) / 2;
    }
    return t;
}

/* phi += t d. `pushed` is the constant part of S times d. */
static void advance(abt_planing *p, double t, const double *d)
{
    for (int64_t k = 0; k < p->bounds->count; k++) {
        double before = clipped(p, k, p->y[k]);
        p->y[k] -= t * p->s[k];
        p->change[k] = clipped(p, k, p->y[k]) - before;
    }
    for (int32_t i = 0; i < p->equalities->m; i++) {
        p->phi[i] += t * d[i];
        p->r[i] -= t * p->pushed[i];
    }
    add_change(p);
}

/* Sets s for a direction in the kernel of S, and returns the last t at which it meets a bound.
 * *leak is the norm of what had to be dropped from s, as the direction is not quite in it. */
static double aim_along_kernel(abt_planing *p, double length, double *leak)
{
    const abt_equalities *q = p->equalities;
    abt_sparse_multiply(q->space.context, &q->bounded_gt, p->direction, p->s);
    ZERO(p->pushed, q->m);
    double last = 0, dropped = 0;
    for (int64_t k = 0; k < p->bounds->count; k++) {
        if (is_inside(p, k, p->y[k]) || fabs(p->s[k]) <= 1e-10 * length) {
            dropped += p->s[k] * p->s[k];
            p->s[k] = 0;
        }
        if (p->s[k] == 0 || p->lower[k] == p->upper[k])
            continue;
        double low = (p->y[k] - p->lower[k]) / p->s[k], high = (p->y[k] - p->upper[k]) / p->s[k];
        last = fmax(last, fmax(isfinite(low) ? low : 0, isfinite(high) ? high : 0));
    }
    *leak = sqrt(abt_sum_of(q->space.comm, dropped));
    return abt_max_of(q->space.comm, last);
}

/* A part of r in the kernel of S is a load on something that the face does not hold. Slides that
 * way until clipped variables come in to carry it. Returns false if there is nothing to do. */
static bool slide(abt_planing *p, search *job)
{
    const abt_equalities *q = p->equalities;
    double length = abt_multiplier_norm(q, p->direction);
    line start = {abt_dot_local(q->m, p->direction, p->r), 0};
    if (!(start.slope > 64 * DBL_EPSILON * length * job->size))
        return false;
    double leak, t = 2 * aim_along_kernel(p, length, &leak);
    if (start.slope <= leak * job->size) /* the face's own variables may give all of it */
        return false;
    line far = line_at(p, start, t);
    if (far.slope <= 0) {
        t = line_search(p, start, t, t);
    } else if (far.fall > 0) {
        t += far.slope / far.fall;
    } else {
        double noise = p->e_noise * sqrt(abt_dot_local(q->m, p->direction, p->direction));
        if (job->e &&
            far.slope > (disagreement * length + leak_margin * leak) * job->size + noise) {
            p->result = ABT_PLANING_EMPTY;
            return true;
        }
        if (far.slope > start.slope / 2)
            return false;
        t /= 2;
    }
    advance(p, t, p->direction);
    job->slid = true;
    return true;
}

/* One step. *exact tells that it was Newton's full step, which ends the search on a fixed face. */
static void step(abt_planing *p, search *job, bool *exact)
{
    const abt_equalities *q = p->equalities;
    double *d = p->newton;
    *exact = false;
    COPY(d, p->r, q->m);
    abt_gram_solve(&q->inverse, d);
    if (abt_gram_kernel(&q->inverse, p->r, d, p->direction) && slide(p, job))
        return;
    double slope = abt_dot_local(q->m, d, p->r);
    if (slope <= 4 * DBL_EPSILON * pow(abt_multiplier_norm(q, d), 2)) {
        COPY(p->direction, d, q->m); /* d'Sd is lost in rounding: a pivot was noise */
        *exact = !slide(p, job);
        return;
    }
    abt_sparse_multiply(q->space.context, &q->bounded_gt, d, p->s);
    abt_blocks_multiply(&q->constant, d, p->pushed);
    double t = line_search(p, (line){slope, fmax(abt_dot_local(q->m, d, p->pushed), 0)}, 1, 16);
    advance(p, t, d);
    *exact = fabs(t - 1) < 1e-3;
}

static abut_status newton(abt_planing *p, search *job, uint8_t *face)
{
    abt_equalities *q = p->equalities;
    ZERO(p->phi, q->m);
    bool exact = false;
    double least = INFINITY;
    for (int64_t left = 200 + 4 * (int64_t)q->m; p->result == ABT_PLANED; left--) {
        bool changed = abt_any(q->space.comm, update_face(p, face));
        TRY(abt_comm_status(q->space.comm));
        double left_over = abt_residual_norm(q, p->r);
        double noise = 1e-11 * job->size + 16 * DBL_EPSILON * abt_multiplier_norm(q, p->phi);
        if (job->steps > 30) /* it is circling a degenerate point, within what e is known to */
            noise = 100 * (noise + (job->e ? p->e_noise : 0));
        bool stalled = left_over > 0.9 * least && left_over <= noise;
        if ((exact && !changed) || stalled || !(left_over > 4 * DBL_EPSILON * job->size))
            break;
        least = fmin(least, left_over);
        TRY(abt_equalities_use(q, face));
        step(p, job, &exact);
        job->steps++;
        if (left == 0 && p->result == ABT_PLANED && left_over <= good_enough * job->size)
            break;
        if (left == 0 && p->result == ABT_PLANED)
            p->result = ABT_PLANING_STUCK;
    }
    return abt_comm_status(q->space.comm);
}

static void scatter_clipped(const abt_planing *p, double *x)
{
    for (int64_t k = 0; k < p->bounds->count; k++)
        x[p->bounds->index[k]] = clipped(p, k, p->y[k]);
}

/* Planes x into the box p->lower, p->upper, and leaves its unclipped entries in p->y. With no e, x
 * comes in with G Z x = 0, which saves a product with G. mu may be NULL. */
static abut_status plane(abt_planing *p, const double *e, double *x, double *mu, uint8_t *face,
                         int64_t *steps)
{
    const abt_equalities *q = p->equalities;
    p->result = ABT_PLANED;
    for (int64_t k = 0; k < p->bounds->count; k++) {
        int64_t i = p->bounds->index[k];
        p->y[k] = x[i];
        p->change[k] = clipped(p, k, x[i]) - (face[i] ? x[i] : 0);
    }
    scatter_clipped(p, x);
    update_face(p, face);
    if (q->m == 0)
        return ABUT_OK;
    search job = {.e = e, .size = abt_norm(&q->space, x) + (e ? abt_residual_norm(q, e) : 0)};
    for (int pass = 0; pass < 3 && p->result == ABT_PLANED; pass++) {
        if (pass == 0 && !e) {
            ZERO(p->r, q->m);
            add_change(p);
        } else {
            abt_equalities_residual(q, x, e, p->r);
        }
        job.slid = false;
        TRY(newton(p, &job, face));
        abt_equalities_add(q, -1, p->phi, x);
        scatter_clipped(p, x);
        for (int32_t i = 0; mu && i < q->m; i++)
            mu[i] -= p->phi[i];
        double norm = abt_norm(&q->space, x);
        job.size = fmax(job.size, norm);
        if (!job.slid && abt_multiplier_norm(q, p->phi) <= 1e3 * norm) /* r is about eps |phi| */
            break;
    }
    *steps += job.steps;
    return abt_comm_status(q->space.comm);
}

abut_status abt_plane_point(abt_planing *planing, bool keep, double *x, uint8_t *face)
{
    const abt_bounds *bounds = planing->bounds;
    bounds->kind->inner_box(bounds, x, planing->lower, planing->upper);
    for (int64_t k = 0; keep && k < bounds->count; k++)
        if (!face[bounds->index[k]])
            planing->lower[k] = planing->upper[k] = x[bounds->index[k]];
    return plane(planing, planing->e, x, NULL, face, &planing->dual_steps);
}

abut_status abt_plane_step(abt_planing *planing, const double *x, double *s, uint8_t *face)
{
    const abt_bounds *bounds = planing->bounds;
    bounds->kind->inner_box(bounds, x, planing->lower, planing->upper);
    for (int64_t k = 0; k < bounds->count; k++) {
        int64_t i = bounds->index[k];
        planing->lower[k] = face[i] ? planing->lower[k] - x[i] : 0;
        planing->upper[k] = face[i] ? planing->upper[k] - x[i] : 0;
    }
    return plane(planing, NULL, s, NULL, face, &planing->dual_steps);
}

abut_status abt_plane_gradient(abt_planing *planing, const double *x, double *g, double *mu,
                               uint8_t *face)
{
    const abt_bounds *bounds = planing->bounds;
    bounds->kind->descent_box(bounds, x, planing->lower, planing->upper);
    TRY(plane(planing, NULL, g, mu, face, &planing->primal_steps));
    for (int64_t k = 0; k < bounds->count; k++)
        g[bounds->index[k]] = planing->y[k];
    return ABUT_OK;
}
