/* Motions that no force resists at the solution, such as a slide along a frictionless contact. Any
 * amount of them that closes no gap too far is a solution, so take the one with the least
 * displacement. */
#include <math.h>

#include "linalg/dense.h"
#include "linalg/nearest.h"
#include "solver/chain.h"

/* Each of these shares is rounding. */
static const double no_force = 1e-13;   /* of the forces and gaps, in one force */
static const double no_length = 1e-14;  /* of a motion's length squared, in what others leave */
static const double no_closing = 1e-11; /* of a motion, in a gap */
static const double no_motion = 1e-12;  /* of mu, in what is left of it */

/* A certificate is relative to the displacements. It vouches for nothing if they shrink to this. */
static const double void_share = 0.1;

enum {
    WALLS_PER_MOTION = 20 /* the search ends after so many; it mostly meets fewer than two */
};

typedef struct {
    abt_chain *chain;
    abt_backend *backend;
    uint8_t *loaded; /* the rows that carry force, or have no bound */
    int count;
    double *basis; /* of the free motions, over the columns of R */
} drift;

/* The kernel of G Z G', where Z keeps the loaded rows. */
static abut_status find_free_motions(abt_pool *pool, const double *x, drift *f)
{
    abt_backend *b = f->backend;
    abt_equalities *q = &b->equalities;
    const double *x0 = f->chain->base.x;
    double noise = no_force * (abt_norm(&b->qp.space, x) + abt_norm(&b->qp.space, b->gaps) +
                               (x0 ? abt_norm(&b->qp.space, x0) : 0));
    NEW(pool, f->loaded, b->size);
    for (int32_t i = 0; i < b->size; i++)
        f->loaded[i] = x[i] > b->lower[i] + noise;
    TRY(abt_equalities_use(q, f->loaded));
    return abt_coarse_kernel(pool, &q->inverse.coarse, &q->gram, &f->count, &f->basis);
}

/* Adds one share of R'R basis, and then of R'u. */
static abut_status add_share(const drift *f, int32_t share, double *weighed)
{
    abt_backend *b = f->backend;
    SCRATCH(scratch, b->context);
    abt_motion_share s;
    TRY(b->kind->weigh_motions(b, &scratch, share, f->chain->solution.u, &s));
    int64_t m = b->motion_count, k = s.count;
    for (int64_t i = 0; i < k; i++) {
        for (int64_t j = 0; j < f->count; j++)
            weighed[j * m + s.first + i] +=
                abt_dot_local(k, s.products + i * k, f->basis + j * m + s.first);
        weighed[f->count * m + s.first + i] += s.products[k * k + i];
    }
    return ABUT_OK;
}

/* Replaces A by L^-T, where A = L L'. A column that depends on those before it becomes zero. */
static void invert_root(int64_t k, double *a, double *work)
{
    for (int64_t j = 0; j < k; j++) {
        double *column = a + j * k, whole = column[j];
        for (int64_t i = 0; i < j; i++) /* row j of L */
            work[i] = abt_dot_local(i + 1, a + i * k, column);
        double left = whole - abt_dot_local(j, work, work);
        double scale = left > no_length * whole ? 1 / sqrt(left) : 0;
        ZERO(column, k);
        column[j] = scale;
        for (int64_t i = 0; i < j; i++)
            abt_axpy_local(i + 1, -scale * work[i], a + i * k, column);
    }
}

/* Makes the basis orthonormal as displacements. `wanted` is then the move that leaves u least. */
static abut_status orthonormalise(abt_pool *pool, drift *f, double *wanted)
{
    abt_backend *b = f->backend;
    int64_t k = f->count;
    double *weighed, *products, *basis;
    NEW_ZERO(pool, weighed, (k + 1) * b->motion_count);
    NEW(pool, products, k * (k + 1));
    NEW(pool, basis, k * b->motion_count);
    for (int32_t s = 0; s < b->motion_shares; s++)
        TRY(add_share(f, s, weighed));
    abt_dense_product(f->count, f->count + 1, b->motion_count, f->basis, true, weighed, false,
                      products);
    abt_sum(b->comm, k * (k + 1), products);
    TRY(abt_comm_status(b->comm));
    invert_root(k, products, wanted);
    abt_dense_product(b->motion_count, f->count, f->count, f->basis, false, products, false, basis);
    for (int64_t j = 0; j < k; j++)
        wanted[j] = -abt_dot_local(k, products + j * k, products + k * k);
    f->basis = basis;
    return ABUT_OK;
}

/* How the free motions close one row, and then its gap. Zeros for a row of -1. */
static void write_wall(const drift *f, int32_t row, const double *gap, double *wall)
{
    const abt_sparse *gt = &f->backend->gt;
    ZERO(wall, f->count + 1);
    if (row < 0)
        return;
    for (int64_t k = gt->start[row]; k < gt->start[row + 1]; k++)
        for (int64_t j = 0; j < f->count; j++)
            wall[j] += gt->value[k] * f->basis[j * gt->columns + gt->index[k]];
    wall[f->count] = gap[row];
}

/* alpha = the amounts of R's columns in the free motion `a`. */
static void combine(const drift *f, const double *a, double *alpha)
{
    int64_t m = f->backend->motion_count;
    ZERO(alpha, m);
    for (int64_t j = 0; j < f->count; j++)
        abt_axpy_local(m, a[j], f->basis + j * m, alpha);
}

/* Finds the move nearest to `wanted` that closes no open row by more than its gap. */
static abut_status slide(abt_pool *pool, const drift *f, const double *wanted, double *alpha)
{
    abt_backend *b = f->backend;
    abt_nearest nearest;
    double *wall, *gap, *closing;
    NEW(pool, wall, f->count + 1);
    NEW_ZERO(pool, gap, b->size);
    NEW(pool, closing, b->size);
    TRY(abt_nearest_create(pool, f->count, wanted, &nearest));
    for (int32_t r = 0; r < b->rows.given; r++)
        gap[b->glued + r] = MAX(0, f->chain->solution.gap[b->rows.source[r]] / b->rows.length[r]);
    combine(f, wanted, alpha);
    double noise = no_closing * sqrt(abt_dot_local(b->motion_count, alpha, alpha));
    for (int met = 0; met < WALLS_PER_MOTION * f->count; met++) {
        abt_sparse_multiply(b->context, &b->gt, alpha, closing);
        double excess = noise;
        int32_t row = -1;
        for (int32_t i = b->glued; i < b->size; i++)
            if (!f->loaded[i] && closing[i] - gap[i] > excess)
                excess = closing[row = i] - gap[i];
        double worst = abt_max_of(b->comm, excess);
        int rank = (int)abt_max_of(b->comm, excess == worst && row >= 0 ? abt_rank(b->comm) : -1);
        if (rank < 0)
            break;
        write_wall(f, rank == abt_rank(b->comm) ? row : -1, gap, wall);
        abt_sum(b->comm, f->count + 1, wall);
        if (abt_comm_status(b->comm) != ABUT_OK ||
            !abt_nearest_obey(&nearest, wall, wall[f->count]))
            break;
        combine(f, nearest.a, alpha);
    }
    return abt_comm_status(b->comm);
}

/* Names the free motion that lies nearest to one column of R, as that stays with one body. */
static abut_status warn(abt_pool *pool, const drift *f)
{
    int64_t m = f->backend->motion_count, largest = 0;
    double *mu;
    char motion[512];
    NEW_ZERO(pool, mu, m);
    for (int64_t i = 0; i < m; i++)
        largest = fabs(f->basis[i]) > fabs(f->basis[largest]) ? i : largest;
    for (int64_t j = 0; j < f->count; j++)
        abt_axpy_local(m, -f->basis[j * m + largest], f->basis + j * m, mu);
    TRY(abt_chain_name_motion(f->chain, mu, motion, sizeof motion));
    return abt_log(f->chain->context, ABUT_LOG_WARNING,
                   "nothing resists %d free motion%s, so the solution with the least displacement "
                   "is taken; %s %s",
                   f->count, f->count > 1 ? "s" : "", f->count > 1 ? "one is on" : "it is on",
                   motion);
}

abut_status abt_chain_remove_drift(abt_chain *c, const abt_qp_answer *answer, abut_outcome *outcome)
{
    SCRATCH(scratch, c->context);
    abt_backend *b = c->backend;
    drift f = {.chain = c, .backend = b};
    TRY(find_free_motions(&scratch, answer->x, &f));
    abt_report_integer(&c->report, "free_motions", f.count);
    if (f.count == 0)
        return ABUT_OK;
    double *wanted, *mu, before = abt_solution_residual(&c->solution);
    double drifted = c->solution.max_displacement, tolerance = c->context->options.tolerance;
    NEW(&scratch, wanted, f.count);
    NEW(&scratch, mu, b->motion_count);
    TRY(orthonormalise(&scratch, &f, wanted));
    TRY(slide(&scratch, &f, wanted, mu));
    double noise = no_motion * sqrt(abt_dot_local(b->motion_count, answer->mu, answer->mu));
    for (int32_t j = 0; j < b->motion_count; j++) { /* a body that goes back does so exactly */
        mu[j] = answer->mu[j] - mu[j];
        mu[j] *= fabs(mu[j]) > noise;
    }
    if (!c->warned)
        TRY(warn(&scratch, &f));
    c->warned = true;
    TRY(abt_chain_map_back(c, answer->x, mu));
    double after = abt_solution_residual(&c->solution);
    if (after <= MAX(before, tolerance))
        return ABUT_OK;
    if (c->solution.max_displacement > void_share * drifted)
        return abt_chain_map_back(c, answer->x, answer->mu); /* keep what the certificate saw */
    if (*outcome == ABUT_CONVERGED)
        abt_say(c->context,
                "the solve has stalled at %.3g times the tolerance: free motions had drifted by "
                "%.3g, which hid that error",
                after / tolerance, drifted);
    *outcome = ABUT_ITERATION_LIMIT;
    return ABUT_OK;
}
