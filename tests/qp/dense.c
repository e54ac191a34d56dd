#include "dense.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>

static const double regularization = 1e-10;

static void *zeros(dense *d, int64_t count, size_t size)
{
    void *memory = abt_alloc_zero(&d->pool, count, size);
    assert_non_null(memory);
    return memory;
}

static abut_status apply(void *user, const double *x, double *y)
{
    const dense *d = user;
    for (int i = 0; i < d->n; i++)
        y[i] = abt_dot_local(d->n, d->a + i * d->n, x);
    return ABUT_OK;
}

static abut_status shift(void *user, const double *values)
{
    dense *d = user;
    for (int i = 0; i < d->n; i++) {
        d->current &= d->shift[i] == (values ? values[i] : 0);
        d->shift[i] = values ? values[i] : 0;
    }
    return ABUT_OK;
}

static void factorize(dense *d)
{
    int n = d->n, size = n + d->m;
    ZERO(d->saddle, size * size);
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < size && d->face[i]; j++)
            d->saddle[i * size + j] = j >= n ? d->g[(j - n) * n + i] : d->face[j] * d->a[i * n + j];
        d->saddle[i * size + i] += d->face[i] ? d->shift[i] + regularization : 1;
    }
    for (int k = n; k < size; k++)
        d->saddle[k * size + k] = -regularization;
    assert_int_equal(LAPACKE_dsytrf(LAPACK_COL_MAJOR, 'L', size, d->saddle, size, d->pivots), 0);
    d->factorizations++;
    d->current = true;
}

static abut_status precondition(void *user, const uint8_t *face, const double *r, double *z)
{
    dense *d = user;
    int size = d->n + d->m;
    for (int i = 0; i < d->n; i++) {
        assert_true(!face || face[i] || r[i] == 0);
        d->current &= d->face[i] == (!face || face[i]);
        d->face[i] = !face || face[i];
    }
    if (!d->current)
        factorize(d);
    ZERO(d->work, size);
    COPY(d->work, r, d->n);
    LAPACKE_dsytrs_work(LAPACK_COL_MAJOR, 'L', size, 1, d->saddle, size, d->pivots, d->work, size);
    COPY(z, d->work, d->n);
    return ABUT_OK;
}

/* What is left of a sum beyond its rounding error. */
static double beyond_rounding(double sum, double terms)
{
    return fmax(fabs(sum) - 64 * DBL_EPSILON * terms, 0);
}

static double error_of(const dense *d, const double *x, const double *mu)
{
    double worst = 0;
    for (int i = 0; i < d->n; i++) {
        double gap = -d->b[i], terms = fabs(gap);
        for (int j = 0; j < d->n + d->m; j++) {
            double term =
                j < d->n ? d->a[i * d->n + j] * x[j] : d->g[(j - d->n) * d->n + i] * mu[j - d->n];
            gap += term;
            terms += j < d->n ? fabs(term) : 0;
        }
        if (!(d->lower[i] <= x[i] && x[i] <= d->upper[i]) || !isfinite(gap))
            return INFINITY;
        if (x[i] != (gap > 0 ? d->lower[i] : d->upper[i]))
            worst = fmax(worst, beyond_rounding(gap, terms) / d->length);
    }
    for (int k = 0; k < d->m; k++)
        worst = fmax(worst, fabs(abt_dot_local(d->n, d->g + k * d->n, x) - d->e[k]) / d->force);
    return worst;
}

static abut_status certify(void *user, const double *x, const double *mu, double *excess)
{
    const dense *d = user;
    *excess = error_of(d, x, mu) / d->pool.context->options.tolerance;
    return ABUT_OK;
}

double dense_error(const dense *d)
{
    return error_of(d, d->answer.x, d->answer.mu);
}

void dense_create(abut_context *context, int n, int m, dense *d)
{
    *d = (dense){.pool = {.context = context}, .n = n, .m = m, .length = 1, .force = 1};
    double **vectors[] = {&d->b,     &d->lower, &d->upper,    &d->e,
                          &d->shift, &d->work,  &d->answer.x, &d->answer.mu};
    for (int k = 0; k < COUNT(vectors); k++)
        *vectors[k] = zeros(d, n + m, sizeof(double));
    d->a = zeros(d, n * n, sizeof(double));
    d->g = zeros(d, m * n, sizeof(double));
    d->saddle = zeros(d, (n + m) * (n + m), sizeof(double));
    d->face = zeros(d, n, 1);
    d->pivots = zeros(d, n + m, sizeof(int));
    for (int i = 0; i < n; i++)
        d->upper[i] = INFINITY;
    assert_ok(context, abt_sparse_create(&d->pool, n, m, n * m, &d->gt));
    d->qp = (abt_qp){.space = {context, NULL, n},
                     .b = d->b,
                     .lower = d->lower,
                     .upper = d->upper,
                     .gt = m > 0 ? &d->gt : NULL,
                     .e = d->e,
                     .dual = true,
                     .user = d,
                     .apply = apply,
                     .precondition = precondition,
                     .shift = shift,
                     .factor_cost = 20,
                     .certify = certify};
}

void dense_from_sample(abut_context *context, const sample *s, dense *d)
{
    dense_create(context, s->n, s->m, d);
    for (int i = 0; i < s->n; i++)
        COPY(d->a + i * s->n, s->a[i], s->n);
    for (int k = 0; k < s->m; k++)
        COPY(d->g + k * s->n, s->g[k], s->n);
    COPY(d->b, s->b, s->n);
    COPY(d->lower, s->lower, s->n);
    COPY(d->upper, s->upper, s->n);
    COPY(d->e, s->e, s->m);
}

void dense_destroy(dense *d)
{
    abt_pool_clear(&d->pool);
}

abut_outcome dense_solve(dense *d)
{
    abut_context *context = d->pool.context;
    for (int i = 0, at = 0; i < d->n; d->gt.start[++i] = at)
        for (int k = 0; k < d->m; k++)
            if (d->g[k * d->n + i] != 0) {
                d->gt.index[at] = k;
                d->gt.value[at++] = d->g[k * d->n + i];
            }
    d->factorizations = 0;
    d->report = (abut_report){.context = context};
    assert_ok(context, abt_qp_solve(&d->qp, &context->options, &d->answer, &d->report));
    return d->answer.outcome;
}

int64_t dense_line(const dense *d, const char *name)
{
    int64_t value = 0;
    assert_ok(d->pool.context, abut_report_get_integer(&d->report, name, &value));
    return value;
}
