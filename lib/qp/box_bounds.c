/* The set lower <= x <= upper. */
#include <float.h>
#include <math.h>

#include "qp/bounds.h"

/* The inequality sign (x[variable] - bound) >= 0. A variable with equal bounds has none. */
typedef struct {
    int64_t variable;
    double sign, bound;
} side;

typedef struct {
    double *lower, *upper, *work; /* on the list */
    side *sides;
} box;

static int64_t find_empty(const abt_bounds *bounds)
{
    const box *b = bounds->shape;
    for (int64_t k = 0; k < bounds->count; k++)
        if (b->lower[k] > b->upper[k])
            return bounds->index[k];
    return -1;
}

static void clip(const abt_bounds *bounds, double *x)
{
    const box *b = bounds->shape;
    for (int64_t k = 0; k < bounds->count; k++)
        x[bounds->index[k]] = abt_clip(x[bounds->index[k]], b->lower[k], b->upper[k]);
}

static void clip_step(const abt_bounds *bounds, const double *x, double *s)
{
    const box *b = bounds->shape;
    for (int64_t k = 0; k < bounds->count; k++) {
        int64_t i = bounds->index[k];
        s[i] = abt_clip(s[i], b->lower[k] - x[i], b->upper[k] - x[i]);
    }
}

static void interior(const abt_bounds *bounds, const double *x, uint8_t *face)
{
    const box *b = bounds->shape;
    for (int64_t k = 0; k < bounds->count; k++) {
        int64_t i = bounds->index[k];
        face[i] = b->lower[k] < x[i] && x[i] < b->upper[k];
    }
}

static double chop(const abt_bounds *bounds, const uint8_t *face, const double *x, const double *g,
                   double *chopped)
{
    const box *b = bounds->shape;
    double square = 0;
    for (int64_t k = 0; k < bounds->count; k++) {
        int64_t i = bounds->index[k];
        if (face[i] || !(g[i] < 0 ? x[i] < b->upper[k] : x[i] > b->lower[k]))
            continue;
        square += g[i] * g[i];
        if (chopped)
            chopped[i] = g[i];
    }
    return square;
}

/* The bound that lies ahead along p. */
static double wall(const box *b, int64_t k, double p)
{
    return p < 0 ? b->lower[k] : b->upper[k];
}

static double room(const abt_bounds *bounds, const double *x, const double *p, double noise)
{
    double least = INFINITY;
    for (int64_t k = 0; k < bounds->count; k++) {
        int64_t i = bounds->index[k];
        if (fabs(p[i]) > noise) {
            double reach = (wall(bounds->shape, k, p[i]) - x[i]) / p[i];
            least = MIN(least, reach);
        }
    }
    return least;
}

static void move(const abt_bounds *bounds, double alpha, const double *p, double noise, double *x,
                 uint8_t *face)
{
    const box *b = bounds->shape;
    for (int64_t k = 0; k < bounds->count; k++) {
        int64_t i = bounds->index[k];
        double ahead = wall(b, k, p[i]), step = alpha * p[i];
        bool stops = p[i] != 0 && fabs(step) >= fabs(ahead - x[i]) * (1 - 4 * DBL_EPSILON);
        b->work[k] = stops ? ahead : abt_clip(x[i] + step, b->lower[k], b->upper[k]);
        if (face && stops && fabs(p[i]) > noise)
            face[i] = 0;
    }
    abt_axpy(&bounds->space, alpha, p, x);
    for (int64_t k = 0; k < bounds->count; k++)
        x[bounds->index[k]] = b->work[k];
}

static void react(const abt_bounds *bounds, const double *x, const double *g, double *z)
{
    for (int64_t k = 0; k < bounds->count; k++) {
        int64_t i = bounds->index[k];
        if (x[i] == wall(bounds->shape, k, -g[i]))
            z[i] = g[i];
    }
}

static void recede(const abt_bounds *bounds, double *p, uint8_t *face)
{
    for (int64_t k = 0; k < bounds->count; k++) {
        int64_t i = bounds->index[k];
        if (isinf(wall(bounds->shape, k, p[i])))
            continue;
        p[i] = 0;
        if (face)
            face[i] = 0;
    }
}

static void inner_box(const abt_bounds *bounds, const double *x, double *lower, double *upper)
{
    const box *b = bounds->shape;
    (void)x;
    COPY(lower, b->lower, bounds->count);
    COPY(upper, b->upper, bounds->count);
}

static void descent_box(const abt_bounds *bounds, const double *x, double *lower, double *upper)
{
    const box *b = bounds->shape;
    for (int64_t k = 0; k < bounds->count; k++) {
        lower[k] = x[bounds->index[k]] == b->upper[k] ? 0 : -INFINITY;
        upper[k] = x[bounds->index[k]] == b->lower[k] ? 0 : INFINITY;
    }
}

static void widest_face(const abt_bounds *bounds, uint8_t *face)
{
    const box *b = bounds->shape;
    for (int64_t k = 0; k < bounds->count; k++)
        face[bounds->index[k]] = b->lower[k] < b->upper[k];
}

static const side *sides_of(const abt_bounds *bounds)
{
    return ((const box *)bounds->shape)->sides;
}

static void slacks(const abt_bounds *bounds, const double *x, double *c)
{
    const side *sides = sides_of(bounds);
    for (int64_t j = 0; j < bounds->inequalities; j++)
        c[j] = sides[j].sign * (x[sides[j].variable] - sides[j].bound);
}

static void slopes(const abt_bounds *bounds, const double *x, const double *p, double *slope)
{
    const side *sides = sides_of(bounds);
    (void)x;
    for (int64_t j = 0; j < bounds->inequalities; j++)
        slope[j] = sides[j].sign * p[sides[j].variable];
}

static void add_forces(const abt_bounds *bounds, const double *x, const double *z, double *force)
{
    const side *sides = sides_of(bounds);
    (void)x;
    for (int64_t j = 0; j < bounds->inequalities; j++)
        force[sides[j].variable] += sides[j].sign * z[j];
}

static void add_stiffness(const abt_bounds *bounds, const double *x, const double *s,
                          const double *z, double *d)
{
    const side *sides = sides_of(bounds);
    (void)x;
    for (int64_t j = 0; j < bounds->inequalities; j++)
        d[sides[j].variable] += z[j] / s[j];
}

static void sample(const abt_bounds *bounds, const double *v, double *sampled)
{
    const side *sides = sides_of(bounds);
    for (int64_t j = 0; j < bounds->inequalities; j++)
        sampled[j] = v[sides[j].variable];
}

/* Where both sides of a variable are marked, the nearer wins. */
static void land(const abt_bounds *bounds, const uint8_t *marked, double *x, uint8_t *face)
{
    const side *sides = sides_of(bounds);
    for (int64_t j = 0; j < bounds->inequalities; j++) {
        int64_t i = sides[j].variable;
        bool both = j + 1 < bounds->inequalities && sides[j + 1].variable == i && marked[j + 1];
        if (!marked[j] || !face[i] || (both && x[i] - sides[j].bound > sides[j + 1].bound - x[i]))
            continue;
        x[i] = sides[j].bound;
        face[i] = 0;
    }
}

static const abt_bounds_kind box_kind = {
    .find_empty = find_empty,
    .clip = clip,
    .clip_step = clip_step,
    .interior = interior,
    .chop = chop,
    .room = room,
    .move = move,
    .react = react,
    .recede = recede,
    .inner_box = inner_box,
    .descent_box = descent_box,
    .widest_face = widest_face,
    .slacks = slacks,
    .slopes = slopes,
    .add_forces = add_forces,
    .add_stiffness = add_stiffness,
    .sample = sample,
    .land = land,
};

abut_status abt_bounds_create(abt_pool *pool, const abt_qp *qp, abt_bounds *bounds)
{
    int64_t count = 0, finite = 0;
    for (int64_t i = 0; i < qp->space.n; i++) {
        int ends = (qp->lower && qp->lower[i] > -INFINITY) + (qp->upper && qp->upper[i] < INFINITY);
        count += ends > 0;
        finite += ends;
    }
    box *b;
    NEW(pool, b, 1);
    *bounds = (abt_bounds){.kind = &box_kind, .shape = b, .space = qp->space};
    NEW(pool, bounds->index, count);
    NEW(pool, b->lower, count);
    NEW(pool, b->upper, count);
    NEW(pool, b->work, count);
    NEW(pool, b->sides, finite);
    for (int64_t i = 0; i < qp->space.n; i++) {
        double lower = qp->lower ? qp->lower[i] : -INFINITY;
        double upper = qp->upper ? qp->upper[i] : INFINITY;
        if (!(lower > -INFINITY || upper < INFINITY))
            continue;
        b->lower[bounds->count] = lower;
        b->upper[bounds->count] = upper;
        bounds->index[bounds->count++] = i;
        if (lower < upper && lower > -INFINITY)
            b->sides[bounds->inequalities++] = (side){i, 1, lower};
        if (lower < upper && upper < INFINITY)
            b->sides[bounds->inequalities++] = (side){i, -1, upper};
    }
    return ABUT_OK;
}
