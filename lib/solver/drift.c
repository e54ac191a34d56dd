/* Motions that no force resists at the solution, such as a slide along a frictionless contact. Any
 * amount of them is a solution, so take the one with the least displacement. */
#include <math.h>

#include "linalg/dense.h"
#include "linalg/semidefinite.h"
#include "solver/chain.h"

typedef struct {
    abt_chain *chain;
    abt_backend *backend;
    const double *x;
    double noise; /* a multiplier below it carries no force */
    int count;
    double *basis; /* of the free motions, over the columns of R */
} drift;

/* The kernel of G Z G', where Z keeps the rows that carry force. */
static abut_status find_free_motions(abt_pool *pool, drift *f)
{
    abt_backend *b = f->backend;
    uint8_t *face;
    abt_equalities *q = &b->equalities;
    NEW(pool, face, b->size);
    f->noise = 1e-13 * (abt_norm(&b->qp.space, f->x) + abt_norm(&b->qp.space, b->gaps));
    for (int32_t i = 0; i < b->size; i++)
        face[i] = f->x[i] > b->lower[i] + f->noise;
    TRY(abt_equalities_use(q, face));

    abt_sparse_inverse inverse;
    TRY(abt_sparse_inverse_create(pool, &q->gram, q->analysis,
                                  &(abt_inverse_rule){.scaled = true, .noise = 1e-14}, &inverse));
    f->count = inverse.modes.nullity;
    f->basis = inverse.modes.modes;
    return ABUT_OK;
}

/* Adds one share of the free motions' products with each other, and then with u. */
static abut_status add_products(const drift *f, int32_t share, double *products)
{
    abt_backend *b = f->backend;
    SCRATCH(scratch, b->context);
    abt_motion_share m;
    TRY(b->kind->weigh_motions(b, &scratch, share, f->chain->solution.u, &m));
    int k = m.count;
    if (k == 0)
        return ABUT_OK;
    double *amounts, *half, *term;
    NEW(&scratch, amounts, (int64_t)k * f->count);
    NEW(&scratch, half, (int64_t)k * (f->count + 1));
    NEW(&scratch, term, (int64_t)f->count * (f->count + 1));
    for (int64_t j = 0; j < f->count; j++)
        COPY(amounts + j * k, f->basis + j * b->motion_count + m.first, k);
    abt_dense_product(k, f->count, k, m.products, false, amounts, false, half);
    COPY(half + (int64_t)k * f->count, m.products + (int64_t)k * k, k);
    abt_dense_product(f->count, f->count + 1, k, amounts, true, half, false, term);
    abt_axpy_local((int64_t)f->count * (f->count + 1), 1, term, products);
    return ABUT_OK;
}

/* Makes the basis orthonormal as displacements. `wanted` is then the move that leaves u least. */
static abut_status orthonormalise(abt_pool *pool, drift *f, double *wanted)
{
    abt_backend *b = f->backend;
    int64_t k = f->count;
    double *products, *values, *scale, *basis;
    NEW_ZERO(pool, products, k * (k + 1));
    NEW(pool, values, k);
    NEW(pool, scale, k);
    NEW(pool, basis, k * b->motion_count);
    for (int32_t s = 0; s < b->motion_shares; s++)
        TRY(add_products(f, s, products));
    abt_sum(b->comm, k * (k + 1), products);
    TRY(abt_comm_status(b->comm));
    for (int64_t j = 0; j < k; j++)
        scale[j] = 1 / sqrt(products[j * k + j]);
    for (int64_t i = 0; i < k * k; i++)
        products[i] *= scale[i / k] * scale[i % k];
    TRY(abt_dense_eigen(b->context, f->count, products, values));
    for (int64_t i = 0; i < k * k; i++)
        products[i] *= values[i / k] > 1e-14 ? scale[i % k] / sqrt(values[i / k]) : 0;
    abt_dense_product(b->motion_count, f->count, f->count, f->basis, false, products, false, basis);
    for (int64_t j = 0; j < k; j++)
        wanted[j] = -abt_dot_local(k, products + j * k, products + k * k);
    f->basis = basis;
    return ABUT_OK;
}

/* How the free motions change one row. */
static void normal_of(const drift *f, int32_t row, double *normal)
{
    const abt_sparse *gt = &f->backend->gt;
    ZERO(normal, f->count);
    for (int64_t k = gt->start[row]; k < gt->start[row + 1]; k++)
        for (int64_t j = 0; j < f->count; j++)
            normal[j] += gt->value[k] * f->basis[j * gt->columns + gt->index[k]];
}

/* Goes towards `wanted`, and on along each open gap that closes on the way. Lowers mu to match. */
static abut_status slide(abt_pool *pool, const drift *f, double *wanted, double *mu)
{
    abt_backend *b = f->backend;
    int64_t k = f->count;
    double *walls, *alpha, *gap, *closing;
    NEW(pool, walls, k * k);
    NEW(pool, alpha, b->motion_count);
    NEW_ZERO(pool, gap, b->size);
    NEW(pool, closing, b->size);
    for (int32_t r = 0; r < b->rows.given; r++)
        gap[b->glued + r] = MAX(0, f->chain->solution.gap[b->rows.source[r]] / b->rows.length[r]);
    for (int met = 0; met < k; met++) {
        abt_dense_product(b->motion_count, 1, f->count, f->basis, false, wanted, false, alpha);
        abt_sparse_multiply(b->context, &b->gt, alpha, closing);
        double step = 1, noise = 1e-11 * sqrt(abt_dot_local(b->motion_count, alpha, alpha));
        int32_t blocking = -1;
        for (int32_t i = b->glued; i < b->size; i++)
            if (f->x[i] <= b->lower[i] + f->noise && closing[i] > noise &&
                gap[i] < step * closing[i])
                step = gap[blocking = i] / closing[i];
        double least = -abt_max_of(b->comm, -step), *wall = walls + met * k;
        abt_axpy_local(b->motion_count, -least, alpha, mu);
        if (least == 1)
            break;
        int rank = (int)abt_max_of(b->comm, step == least ? abt_rank(b->comm) : -1);
        rank == abt_rank(b->comm) && blocking >= 0 ? normal_of(f, blocking, wall) : ZERO(wall, k);
        abt_sum(b->comm, k, wall);
        abt_orthonormalise(k, met, walls, wall);
        for (int32_t i = b->glued; i < b->size; i++)
            if (f->x[i] <= b->lower[i] + f->noise)
                gap[i] = MAX(0, gap[i] - least * closing[i]);
        abt_axpy_local(k, -least, wanted, wanted);
        abt_axpy_local(k, -abt_dot_local(k, wall, wanted), wall, wanted);
    }
    return abt_comm_status(b->comm);
}

/* Names the free motion that lies nearest to one column of R, as that stays with one body. */
static abut_status warn(abt_pool *pool, const drift *f)
{
    abt_backend *b = f->backend;
    int64_t m = b->motion_count, largest = 0;
    double *alpha;
    char motion[512];
    NEW_ZERO(pool, alpha, m);
    for (int64_t i = 0; i < m; i++)
        largest = fabs(f->basis[i]) > fabs(f->basis[largest]) ? i : largest;
    for (int64_t j = 0; j < f->count; j++)
        abt_axpy_local(m, -f->basis[j * m + largest], f->basis + j * m, alpha);
    TRY(abt_chain_name_motion(f->chain, alpha, motion, sizeof motion));
    return abt_log(b->context, ABUT_LOG_WARNING,
                   "nothing resists %d free motion%s, so the solution with the least displacement "
                   "is taken; %s %s",
                   f->count, f->count > 1 ? "s" : "", f->count > 1 ? "one is on" : "it is on",
                   motion);
}

abut_status abt_chain_remove_drift(abt_chain *c, const abt_qp_answer *answer)
{
    SCRATCH(scratch, c->context);
    abt_backend *b = c->backend;
    drift f = {.chain = c, .backend = b, .x = answer->x};
    TRY(find_free_motions(&scratch, &f));
    abt_report_integer(&c->report, "free_motions", f.count);
    if (f.count == 0)
        return ABUT_OK;
    double *wanted, *mu, before = abt_solution_residual(&c->solution);
    NEW(&scratch, wanted, f.count);
    NEW(&scratch, mu, b->motion_count);
    COPY(mu, answer->mu, b->motion_count);
    TRY(orthonormalise(&scratch, &f, wanted));
    TRY(slide(&scratch, &f, wanted, mu));
    double noise = 1e-12 * sqrt(abt_dot_local(b->motion_count, answer->mu, answer->mu));
    for (int32_t j = 0; j < b->motion_count; j++) /* a body that goes back does so exactly */
        mu[j] *= fabs(mu[j]) > noise;
    TRY(warn(&scratch, &f));
    TRY(abt_chain_map_back(c, answer->x, mu));
    if (abt_solution_residual(&c->solution) > MAX(before, b->context->options.tolerance))
        return abt_chain_map_back(c, answer->x, answer->mu); /* keep what the certificate passed */
    return ABUT_OK;
}
