#include "problem/solution.h"

#include <float.h>
#include <math.h>

#include "core/parallel.h"
#include "linalg/vector.h"

/* Rounding floors are this many times the sum of the magnitudes that went into a result. */
static const double rounding = 8 * DBL_EPSILON;

abut_status abt_solution_create(abt_pool *pool, const abt_assembly *s, abt_solution *x)
{
    *x = (abt_solution){0};
    NEW(pool, x->u, s->n);
    NEW(pool, x->reaction, s->n);
    NEW(pool, x->force, s->n);
    NEW(pool, x->multiplier, s->c.rows);
    NEW(pool, x->gap, s->c.rows);
    NEW(pool, x->product, s->part_unknowns);
    NEW(pool, x->bound, 2 * (int64_t)s->part_count);
    return ABUT_OK;
}

typedef struct {
    const abt_assembly *assembly;
    abt_solution *solution;
} check_job;

/* K u on one part, with the square of the norm of |K| |u|, and |u|' |K| |u|. */
static abut_status multiply_part(void *data, int64_t p, int thread)
{
    (void)thread;
    const check_job *job = data;
    const abt_part *part = &job->assembly->parts[p];
    SCRATCH(scratch, job->assembly->context);
    int32_t n = part->piece.k.nodes * job->assembly->b;
    double *u, *magnitude, squares = 0, energy = 0;
    NEW(&scratch, u, n);
    NEW(&scratch, magnitude, n);
    abt_assembly_restrict(job->assembly, part, job->solution->u, u);
    abt_blocks_multiply_bounded(&part->piece.k, u, job->solution->product + part->offset,
                                magnitude);
    for (int32_t i = 0; i < n; i++) {
        squares += magnitude[i] * magnitude[i];
        energy += magnitude[i] * fabs(u[i]);
    }
    job->solution->bound[2 * p] = squares;
    job->solution->bound[2 * p + 1] = energy;
    return ABUT_OK;
}

enum {
    IMBALANCE,
    LOADS,
    FORCES,
    REACTIONS,
    UKU,
    FU,
    KU_BOUND,
    UKU_BOUND,
    SLACK,
    SLACK_BOUND,
    PUSH,
    ACTIVE,
    SUMS
};
enum {
    LONGEST,
    LARGEST,
    VIOLATION,
    REAL_VIOLATION, /* what is beyond the rounding of its own row */
    MAXIMA
};

/* The gaps, and the constraint force -C'lambda. */
static abut_status sum_rows(const abt_assembly *s, abt_solution *x, double *sums, double *maxima)
{
    abt_assign(s->context, s->n, NULL, x->force);
    for (int32_t row = 0; row < s->c.rows; row++) {
        double gap = s->rhs.gap[row], bound = fabs(gap), lambda = x->multiplier[row];
        double length =
            abt_length(s->c.start[row + 1] - s->c.start[row], s->c.value + s->c.start[row]);
        for (int64_t k = s->c.start[row]; k < s->c.start[row + 1]; k++) {
            double c = s->c.value[k], u = x->u[s->c.index[k]];
            gap -= c * u;
            bound += fabs(c * u);
            x->force[s->c.index[k]] -= c * lambda;
        }
        x->gap[row] = gap;
        double violation = s->inequality[row] ? -gap : fabs(gap);
        if (s->inequality[row] && lambda < 0)
            violation = INFINITY; /* the sign must be exact */
        if (length > 0) {
            maxima[VIOLATION] = MAX(maxima[VIOLATION], violation / length);
            maxima[REAL_VIOLATION] =
                MAX(maxima[REAL_VIOLATION], (violation - rounding * bound) / length);
        }
        sums[SLACK] += fabs(lambda * gap);
        sums[SLACK_BOUND] += fabs(lambda) * bound;
        sums[PUSH] += s->inequality[row] ? lambda : 0;
        sums[ACTIVE] += s->inequality[row] && lambda > 0;
    }
    return abt_share(&s->sharing, ABT_SHARE_SUM, s->b, x->force, x->force);
}

enum {
    GRAIN = 8192
};

typedef struct {
    check_job check;
    double (*partial)[SUMS + MAXIMA];
} node_job;

/* x->reaction comes in as K u. */
static void sum_nodes(void *data, int64_t begin, int64_t end)
{
    const node_job *job = data;
    const abt_assembly *s = job->check.assembly;
    const abt_solution *x = job->check.solution;
    int moving = s->dimension > 0 ? MIN(s->b, s->dimension) : MIN(s->b, 3); /* not the rotations */
    double sums[SUMS + MAXIMA] = {0}, *maxima = sums + SUMS;
    for (int64_t node = begin; node < end; node++) {
        double length = 0, weight = s->counted[node];
        for (int64_t i = node * s->b, c = 0; c < s->b; i++, c++) {
            double ku = x->reaction[i], rest = ku - s->rhs.f[i] - x->force[i];
            x->reaction[i] = s->supported[i] ? rest : 0;
            sums[REACTIONS] += s->supported[i] ? weight * rest * rest : 0;
            sums[IMBALANCE] += s->supported[i] ? 0 : weight * rest * rest;
            sums[LOADS] += weight * s->rhs.f[i] * s->rhs.f[i];
            sums[FORCES] += weight * x->force[i] * x->force[i];
            sums[UKU] += weight * x->u[i] * ku;
            sums[FU] += weight * x->u[i] * s->rhs.f[i];
            length += c < moving ? x->u[i] * x->u[i] : 0;
            maxima[LARGEST] = MAX(maxima[LARGEST], fabs(x->u[i]));
        }
        maxima[LONGEST] = MAX(maxima[LONGEST], length);
    }
    COPY(job->partial[begin / GRAIN], sums, SUMS + MAXIMA);
}

static double ratio(double value, double reference)
{
    return value == 0 ? 0 : isnan(value / reference) ? INFINITY : value / reference;
}

/* It is judged at most the tolerance exactly when value <= tolerance * reference + floor. */
static abt_measure measure(double value, double reference, double floor, double tolerance)
{
    return (abt_measure){ratio(value, reference), ratio(value, reference + floor / tolerance)};
}

abut_status abt_solution_check(const abt_assembly *s, double tolerance, abt_solution *x)
{
    SCRATCH(scratch, s->context);
    double sums[SUMS] = {0}, maxima[MAXIMA] = {0};
    node_job job = {.check = {s, x}};
    int64_t ranges = (s->nodes + GRAIN - 1) / GRAIN;
    NEW(&scratch, job.partial, ranges);
    TRY(abt_parallel(s->context, s->part_count, multiply_part, &job.check));
    TRY(abt_assembly_sum(s, x->product, x->reaction));
    TRY(sum_rows(s, x, sums, maxima));
    abt_for(s->context, s->nodes, GRAIN, sum_nodes, &job);
    for (int64_t r = 0; r < ranges; r++) {
        for (int k = 0; k < SUMS; k++)
            sums[k] += job.partial[r][k];
        for (int k = 0; k < MAXIMA; k++)
            maxima[k] = MAX(maxima[k], job.partial[r][SUMS + k]);
    }
    for (int64_t p = 0; p < s->part_count; p++) {
        sums[KU_BOUND] += x->bound[2 * p];
        sums[UKU_BOUND] += x->bound[2 * p + 1];
    }
    abt_sum(s->comm, SUMS, sums);
    abt_max(s->comm, MAXIMA, maxima);

    double forces = sqrt(MAX(sums[LOADS], MAX(sums[FORCES], sums[REACTIONS])));
    x->max_displacement = sqrt(maxima[LONGEST]);
    double floor = rounding * sqrt(sums[KU_BOUND]);
    if (sums[LOADS] > 0) /* a runaway u must not excuse a load that nothing carries */
        floor = MIN(floor, 1e-3 * forces);
    x->equilibrium = measure(sqrt(sums[IMBALANCE]), forces, floor, tolerance);
    double moved = MAX(x->max_displacement, maxima[LARGEST]);
    x->penetration = measure(maxima[REAL_VIOLATION], moved, rounding * maxima[LARGEST], tolerance);
    x->penetration.plain = ratio(maxima[VIOLATION], moved);
    x->complementarity = measure(sums[SLACK], fabs(sums[UKU]),
                                 rounding * (sums[SLACK_BOUND] + sums[UKU_BOUND]), tolerance);
    x->energy = sums[UKU] / 2 - sums[FU];
    x->contact_force = sums[PUSH];
    x->active_rows = (int64_t)sums[ACTIVE];
    return abt_comm_status(s->comm);
}

double abt_solution_residual(const abt_solution *x)
{
    return MAX(x->equilibrium.judged, MAX(x->penetration.judged, x->complementarity.judged));
}

void abt_solution_report(const abt_solution *x, abut_report *report)
{
    abt_report_integer(report, "active_rows", x->active_rows);
    abt_report_real(report, "energy", x->energy);
    abt_report_real(report, "max_displacement", x->max_displacement);
    abt_report_real(report, "contact_force", x->contact_force);
    abt_report_real(report, "kkt_residual", abt_solution_residual(x));
    abt_report_real(report, "kkt_equilibrium", x->equilibrium.judged);
    abt_report_real(report, "kkt_penetration", x->penetration.judged);
    abt_report_real(report, "kkt_complementarity", x->complementarity.judged);
    abt_report_real(report, "relative_imbalance", x->equilibrium.plain);
    abt_report_real(report, "relative_penetration", x->penetration.plain);
    abt_report_real(report, "relative_complementarity", x->complementarity.plain);
}

abut_status abt_solution_get(const abt_assembly *s, const abt_solution *x, abut_field field,
                             int64_t count, const int64_t *indices, double *values)
{
    const double *const fields[] = {
        [ABUT_FIELD_DISPLACEMENT] = x->u,
        [ABUT_FIELD_REACTION] = x->reaction,
        [ABUT_FIELD_CONSTRAINT_FORCE] = x->force,
        [ABUT_FIELD_MULTIPLIER] = x->multiplier,
        [ABUT_FIELD_GAP] = x->gap,
    };
    if ((size_t)field >= sizeof fields / sizeof *fields)
        return FAIL(s->context, ABUT_ERROR_ARGUMENT, "there is no field %d", (int)field);
    if (count < 0 || (count > 0 && !values))
        return FAIL(s->context, ABUT_ERROR_ARGUMENT, "a field needs a count and an array");
    bool by_row = field == ABUT_FIELD_MULTIPLIER || field == ABUT_FIELD_GAP;
    for (int64_t k = 0; k < count; k++) {
        int64_t index = abt_listed(indices, k), i = by_row ? index : abt_assembly_find(s, index);
        if (i < 0 || (by_row && i >= s->c.rows))
            return FAIL(s->context, ABUT_ERROR_ARGUMENT, "the solution has no %s %" PRId64 "%s",
                        by_row ? "row" : "unknown", index, s->comm ? " on this rank" : "");
        values[k] = fields[field][i];
    }
    return ABUT_OK;
}
