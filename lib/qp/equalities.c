#include "qp/equalities.h"

#include <math.h>

#include "core/parallel.h"

enum {
    MOST_PASSES = 3 /* of a projection, each of which removes the rounding error of the last */
};

static abut_status copy_bounded_columns(abt_pool *pool, abt_equalities *q)
{
    const abt_bounds *bounds = q->bounds;
    const abt_sparse *gt = q->gt;
    abt_sparse *part = &q->bounded_gt;
    int64_t entries = 0;
    for (int64_t k = 0; k < bounds->count; k++)
        entries += gt->start[bounds->index[k] + 1] - gt->start[bounds->index[k]];
    TRY(abt_sparse_create(pool, (int32_t)bounds->count, q->m, entries, part));
    for (int64_t k = 0; k < bounds->count; k++) {
        int64_t from = gt->start[bounds->index[k]], count = gt->start[bounds->index[k] + 1] - from;
        COPY(part->index + part->start[k], gt->index + from, count);
        COPY(part->value + part->start[k], gt->value + from, count);
        part->start[k + 1] = part->start[k] + count;
    }
    return abt_sparse_transpose(pool, part, &q->bounded_g);
}

/* The lower triangle of a b, summed over the ranks. */
static abut_status gram_of(abt_pool *pool, abt_comm *comm, const abt_sparse *a, const abt_sparse *b,
                           abt_sparse *gram)
{
    SCRATCH(scratch, pool->context);
    abt_sparse mine;
    TRY(abt_sparse_product(comm ? &scratch : pool, a, b, true, &mine));
    return abt_sparse_sum_ranks(pool, comm, &mine, gram);
}

/* Zeros in place of the bounded columns give the constant part on the whole pattern. */
static abut_status split_gram(abt_pool *pool, abt_equalities *q)
{
    SCRATCH(scratch, pool->context);
    abt_sparse unbounded = *q->gt, constant;
    const int64_t *start = unbounded.start;
    NEW(&scratch, unbounded.value, start[unbounded.rows]);
    COPY(unbounded.value, q->gt->value, start[unbounded.rows]);
    for (int64_t k = 0; k < q->bounds->count; k++) {
        int64_t i = q->bounds->index[k];
        ZERO(unbounded.value + start[i], start[i + 1] - start[i]);
    }
    TRY(gram_of(pool, q->space.comm, &q->g, &unbounded, &constant));
    TRY(gram_of(pool, q->space.comm, &q->bounded_g, &q->bounded_gt, &q->changing));

    q->gram = q->constant = abt_blocks_of(&constant);
    NEW(pool, q->gram.value, constant.start[q->m]);
    COPY(q->gram.value, constant.value, constant.start[q->m]);
    NEW(pool, q->place, q->changing.start[q->m]);
    for (int32_t i = 0; i < q->m; i++)
        for (int64_t k = q->changing.start[i]; k < q->changing.start[i + 1]; k++) {
            q->place[k] = abt_sparse_find(&constant, i, q->changing.index[k]);
            q->gram.value[q->place[k]] += q->changing.value[k];
        }
    return ABUT_OK;
}

/* A dual's rows are alike in scale, so there a very short one is rounding noise. */
static void measure_rows(abt_equalities *q, bool dual)
{
    double longest = 0;
    for (int32_t i = 0; i < q->m; i++) {
        q->unit[i] = sqrt(abt_gram_diagonal(&q->gram, i));
        longest = fmax(longest, q->unit[i]);
    }
    for (int32_t i = 0; i < q->m; i++)
        if (q->unit[i] <= (dual ? ABT_SMALLEST_ROW * longest : 0))
            q->unit[i] = longest > 0 ? longest : 1;
}

abut_status abt_equalities_create(abt_pool *pool, const abt_qp *qp, const abt_bounds *bounds,
                                  abt_equalities *equalities)
{
    abt_equalities *q = equalities;
    *q = (abt_equalities){
        .space = qp->space, .bounds = bounds, .m = qp->gt ? qp->gt->columns : 0, .gt = qp->gt};
    NEW_ZERO(pool, q->weight, bounds->count);
    if (q->m == 0)
        return ABUT_OK;
    NEW(pool, q->unit, q->m);
    NEW(pool, q->work, q->m);
    NEW(pool, q->shift, q->m);
    TRY(abt_sparse_transpose(pool, q->gt, &q->g));
    TRY(copy_bounded_columns(pool, q));
    TRY(split_gram(pool, q));
    measure_rows(q, qp->dual);
    NEW_ZERO(pool, q->own, q->changing.start[q->m]);
    NEW_ZERO(pool, q->stale, q->m);
    return abt_gram_create(pool, &q->gram, q->unit, &q->inverse);
}

void abt_equalities_residual(const abt_equalities *equalities, const double *x, const double *e,
                             double *r)
{
    if (equalities->m == 0)
        return;
    abt_sparse_multiply(equalities->space.context, &equalities->g, x, r);
    abt_sum(equalities->space.comm, equalities->m, r);
    for (int32_t i = 0; e && i < equalities->m; i++)
        r[i] -= e[i];
}

typedef struct {
    const abt_sparse *gt;
    double a;
    const double *mu;
    double *x;
} add_job;

static void add_range(void *data, int64_t begin, int64_t end)
{
    const add_job job = *(add_job *)data;
    const abt_sparse gt = *job.gt;
    for (int64_t i = begin; i < end; i++) {
        double sum = 0;
        for (int64_t k = gt.start[i]; k < gt.start[i + 1]; k++)
            sum += gt.value[k] * job.mu[gt.index[k]];
        job.x[i] += job.a * sum;
    }
}

void abt_equalities_add(const abt_equalities *equalities, double a, const double *mu, double *x)
{
    if (equalities->m > 0)
        abt_for(equalities->space.context, equalities->space.n, 4096, add_range,
                &(add_job){equalities->gt, a, mu, x});
}

double abt_multiplier_norm(const abt_equalities *equalities, const double *mu)
{
    double sum = 0;
    for (int32_t i = 0; i < equalities->m; i++)
        sum += pow(mu[i] * equalities->unit[i], 2);
    return sqrt(sum);
}

double abt_residual_norm(const abt_equalities *equalities, const double *r)
{
    double sum = 0;
    for (int32_t i = 0; i < equalities->m; i++)
        sum += pow(r[i] / equalities->unit[i], 2);
    return sqrt(sum);
}

/* Sums the part of S from the bounded variables on the face. Nothing is ever subtracted, so a row
 * that has left the face is exactly zero. */
static void sum_changing(abt_equalities *q)
{
    const abt_sparse *g = &q->bounded_g, *gt = &q->bounded_gt;
    double *row = q->work;
    ZERO(row, q->m);
    for (int32_t i = 0; i < q->m; i++) {
        if (!q->stale[i])
            continue;
        q->stale[i] = 0;
        for (int64_t k = g->start[i]; k < g->start[i + 1]; k++) {
            int32_t v = g->index[k];
            double factor = q->weight[v] * g->value[k];
            for (int64_t l = gt->start[v], end = factor != 0 ? gt->start[v + 1] : l; l < end; l++)
                row[gt->index[l]] += gt->index[l] <= i ? factor * gt->value[l] : 0;
        }
        for (int64_t k = q->changing.start[i]; k < q->changing.start[i + 1]; k++) {
            q->own[k] = row[q->changing.index[k]];
            row[q->changing.index[k]] = 0;
        }
    }
    COPY(q->changing.value, q->own, q->changing.start[q->m]);
    abt_sum(q->space.comm, q->changing.start[q->m], q->changing.value);
}

static void set_weight(abt_equalities *q, int64_t k, double weight)
{
    if (weight == q->weight[k])
        return;
    q->current = false;
    q->weight[k] = weight;
    for (int64_t l = 0; q->m > 0 && l < q->bounded_gt.start[k + 1] - q->bounded_gt.start[k]; l++)
        q->stale[q->bounded_gt.index[q->bounded_gt.start[k] + l]] = 1;
}

static abut_status factorize(abt_equalities *q, bool of_face)
{
    if (q->m == 0 || !abt_any(q->space.comm, !q->current))
        return abt_comm_status(q->space.comm);
    q->current = false;
    sum_changing(q);
    TRY(abt_comm_status(q->space.comm));
    for (int64_t k = 0; k < q->changing.start[q->m]; k++)
        q->gram.value[q->place[k]] = q->constant.value[q->place[k]] + q->changing.value[k];
    q->factorizations++;
    TRY(abt_gram_factor(&q->inverse, of_face));
    q->current = true;
    return ABUT_OK;
}

abut_status abt_equalities_use(abt_equalities *equalities, const uint8_t *face)
{
    abt_equalities *q = equalities;
    for (int64_t k = 0; k < q->bounds->count; k++)
        set_weight(q, k, !face || face[q->bounds->index[k]]);
    return factorize(q, true);
}

/* w = Zg, for the Z of the factor; or Z^2 g if `twice`. */
static void weigh(const abt_equalities *q, bool twice, const double *g, double *w)
{
    if (w != g)
        abt_combine(&q->space, 1, g, 0, g, w);
    for (int64_t k = 0; k < q->bounds->count; k++)
        if (q->weight[k] < 1)
            w[q->bounds->index[k]] *= twice ? q->weight[k] : sqrt(q->weight[k]);
}

static abut_status project(abt_equalities *q, double *g, double *mu, double *w, double *norm)
{
    if (q->m == 0) {
        weigh(q, false, g, w);
        *norm = abt_norm(&q->space, w);
        return abt_comm_status(q->space.comm);
    }
    for (int pass = 0; pass < MOST_PASSES; pass++) {
        weigh(q, true, g, w);
        abt_equalities_residual(q, w, NULL, q->shift);
        abt_gram_solve(&q->inverse, q->shift); /* S^-1 G Z^2 g */
        abt_equalities_add(q, -1, q->shift, g);
        for (int32_t i = 0; mu && i < q->m; i++)
            mu[i] -= q->shift[i];
        weigh(q, false, g, w);
        *norm = abt_norm(&q->space, w);
        if (abt_multiplier_norm(q, q->shift) <= 1e3 * *norm) /* Gw is about eps |shift| */
            break;
    }
    return abt_comm_status(q->space.comm);
}

abut_status abt_equalities_project(abt_equalities *equalities, const uint8_t *face, double *g,
                                   double *mu, double *w, double *norm)
{
    abt_equalities *q = equalities;
    TRY(abt_equalities_use(q, face));
    return project(q, g, mu, w, norm);
}

abut_status abt_equalities_project_weighted(abt_equalities *equalities, const double *root,
                                            double *g, double *mu, double *w, double *norm)
{
    abt_equalities *q = equalities;
    for (int64_t k = 0; k < q->bounds->count; k++)
        set_weight(q, k, pow(root[q->bounds->index[k]], 2));
    TRY(factorize(q, false));
    return project(q, g, mu, w, norm);
}
