#include "decomposition/condensed.h"

#include <math.h>

#include "linalg/dense.h"
#include "linalg/vector.h"

/* Copies the constraints with unit length, and leaves room for one more per kernel vector. */
static abut_status take_rows(abt_pool *pool, const abt_subdomain *s, const abt_constraints *given,
                             abt_condensed *l)
{
    const abt_sparse *c = &given->c;
    int64_t entries = c->start[c->rows];
    l->count = c->rows;
    TRY(abt_sparse_create(pool, c->rows + s->nullity, s->size,
                          entries + (int64_t)s->nullity * s->size, &l->c));
    NEW(pool, l->scale, l->c.rows);
    NEW(pool, l->number, l->c.rows);
    l->c.rows = c->rows;
    COPY(l->c.start, c->start, c->rows + 1);
    COPY(l->c.index, c->index, entries);
    COPY(l->number, given->number, c->rows);
    for (int32_t j = 0; j < c->rows; j++) {
        const double *row = c->value + c->start[j];
        l->scale[j] = 1 / sqrt(abt_dot_local(c->start[j + 1] - c->start[j], row, row));
        for (int64_t k = c->start[j]; k < c->start[j + 1]; k++)
            l->c.value[k] = c->value[k] * l->scale[j];
    }
    return ABUT_OK;
}

/* q = C R, and the eigenvectors and eigenvalues of q'q. */
static abut_status view_kernel(abut_context *context, const abt_subdomain *s,
                               const abt_condensed *l, double *q, double *vectors, double *values)
{
    for (int64_t j = 0; j < l->nullity; j++)
        abt_sparse_multiply_strided(&l->c, s->kernel + j * s->size, 1, q + j * l->count);
    abt_dense_product(l->nullity, l->nullity, l->count, q, true, q, false, vectors);
    return abt_dense_eigen(context, l->nullity, vectors, values);
}

/* Makes the local problem regular, and finds (C R)^+ and an orthonormal basis u of the range of C
 * R.
 */
static abut_status hold_kernel(abt_pool *pool, abt_pool *scratch, const abt_subdomain *s,
                               abt_condensed *l, double **u)
{
    int k = l->nullity;
    double *q, *vectors, *values;
    NEW(scratch, q, (int64_t)(l->count + k) * k);
    NEW(scratch, vectors, (int64_t)k * k);
    NEW(scratch, values, k);
    TRY(view_kernel(pool->context, s, l, q, vectors, values));
    for (; l->n_extra < k && values[l->n_extra] < 1e-8; l->n_extra++) {
        int64_t at = l->c.start[l->count];
        abt_dense_product(s->size, 1, k, s->kernel, false, vectors + (int64_t)l->n_extra * k, false,
                          l->c.value + at);
        for (int32_t i = 0; i < s->size; i++)
            l->c.index[at + i] = i;
        l->scale[l->count] = 1;
        l->c.start[l->c.rows = ++l->count] = at + s->size;
    }
    if (l->n_extra > 0)
        TRY(view_kernel(pool->context, s, l, q, vectors, values));
    int64_t n = l->count;
    double *scaled;
    NEW(scratch, *u, n * k);
    NEW(scratch, scaled, n * k);
    NEW(pool, l->cr_pinv, n * k);
    abt_dense_product(l->count, k, k, q, false, vectors, false, *u);
    for (int64_t i = 0; i < n * k; i++)
        scaled[i] = (*u)[i] / values[i / n];
    abt_dense_product(l->count, k, k, scaled, false, vectors, true, l->cr_pinv);
    for (int j = 0; j < k; j++)
        abt_orthonormalise(n, j, *u, *u + j * n);
    return ABUT_OK;
}

/* a = P a P + fill u u', where P = I - u u'. */
static abut_status project(abut_context *context, int n, int k, const double *u, double fill,
                           double *a)
{
    SCRATCH(scratch, context);
    double *v, *small, *term;
    NEW(&scratch, v, (int64_t)n * k);
    NEW(&scratch, small, (int64_t)k * k);
    NEW(&scratch, term, (int64_t)n * MAX(n, k));
    abt_dense_product(n, k, n, a, false, u, false, v);
    abt_dense_product(k, k, n, u, true, v, false, small);
    for (int j = 0; j < k; j++)
        small[j * k + j] += fill;
    abt_dense_product(n, k, k, u, false, small, false, term);
    abt_axpy_local((int64_t)n * k, -0.5, term, v);
    abt_dense_product(n, n, k, u, false, v, true, term);
    for (int64_t j = 0; j < n; j++)
        for (int64_t i = j; i < n; i++)
            a[i * n + j] = a[j * n + i] -= term[j * n + i] + term[i * n + j];
    return ABUT_OK;
}

/* T inverts C S^+ C' where the kernel does not reach. It is projected afterwards too, so that a
 * rigid motion costs no more than the rounding of that last step. */
static abut_status find_stiffness(abut_context *context, const double *u, abt_condensed *l)
{
    TRY(project(context, l->count, l->nullity, u, 1, l->t));
    TRY(abt_dense_invert(context, l->count, l->t));
    return project(context, l->count, l->nullity, u, 0, l->t);
}

/* Subtracts from w the least vector for which C gives l->cw, as C' l->load_part. A solve keeps its
 * constraints only to the subdomain's condition number, and FETI-DP's F is singular on just those
 * directions. So they are taken out of the load, and put right in the result. */
static void subtract_cw(const abt_condensed *l, double *w)
{
    for (int64_t j = 0; j < l->count; j++) {
        l->load_part[j] = abt_dot_local(l->count, l->gram + j * l->count, l->cw);
        for (int64_t k = l->c.start[j]; k < l->c.start[j + 1]; k++)
            w[l->c.index[k]] -= l->load_part[j] * l->c.value[k];
    }
}

/* product = C Y', for the present l->y. */
static void constrain_rows(const abt_condensed *l, int64_t columns, double *product)
{
    for (int64_t j = 0; j < l->count; j++)
        abt_sparse_multiply_strided(&l->c, l->y + abt_in_rectangle(columns, j, 0), 8,
                                    product + j * l->count);
}

abut_status abt_condensed_create(abt_pool *pool, const abt_subdomain *s,
                                 const abt_constraints *given, double *work, abt_condensed *l)
{
    SCRATCH(scratch, pool->context);
    double *u;
    *l = (abt_condensed){.nullity = s->nullity};
    TRY(take_rows(pool, s, given, l));
    TRY(hold_kernel(pool, &scratch, s, l, &u));
    int64_t n = l->count, columns = abt_padded(s->size);
    NEW_ZERO(pool, l->y, abt_padded(l->count) * columns);
    NEW(pool, l->t, n * n);
    NEW(pool, l->coupled, n * l->nullity);
    NEW_ZERO(pool, l->cw, 4 * abt_padded(l->count));
    NEW(pool, l->gram, n * n);
    l->force = l->cw + abt_padded(l->count);
    l->z = l->force + abt_padded(l->count);
    l->load_part = l->z + abt_padded(l->count);
    for (int32_t j = 0; j < n; j++)
        for (int64_t k = l->c.start[j]; k < l->c.start[j + 1]; k++)
            l->y[abt_in_rectangle(columns, j, l->c.index[k])] = l->c.value[k];
    constrain_rows(l, columns, l->gram);
    TRY(abt_dense_invert(pool->context, l->count, l->gram));
    TRY(abt_subdomain_solve_rows(s, l->count, l->y, work));
    constrain_rows(l, columns, l->t);
    abt_dense_product(l->count, l->nullity, l->count, l->t, false, l->cr_pinv, false, l->coupled);
    return find_stiffness(pool->context, u, l);
}

void abt_condensed_add_force(const abt_condensed *l, double sign)
{
    for (int64_t j = 0; j < l->count; j++)
        l->force[j] += sign * abt_dot_local(l->count, l->t + j * l->count, l->z);
}

void abt_condensed_begin(const abt_condensed *l, const abt_subdomain *s, double *w, double *work)
{
    abt_sparse_multiply_strided(&l->c, w, 1, l->cw);
    subtract_cw(l, w);
    ZERO(l->force, l->count);
    ZERO(l->z, l->count);
    for (int64_t j = 0; j < l->nullity; j++) { /* the least forces that balance the load */
        double load = abt_dot_local(s->size, s->kernel + j * s->size, w);
        abt_axpy_local(l->count, load, l->cr_pinv + j * l->count, l->force);
        abt_axpy_local(l->count, -load, l->coupled + j * l->count, l->z);
    }
    if (abt_dot_local(s->size, w, w) > 0) /* a load on the supplied rows misses most subdomains */
        abt_subdomain_solve(s, w, work);
    abt_sparse_multiply_strided(&l->c, w, 1, l->cw);
    abt_axpy_local(l->count, 1, l->cw, l->z);
    abt_condensed_add_force(l, 1);
}

void abt_condensed_add_motion(const abt_condensed *l, const abt_subdomain *s, double *w)
{
    for (int64_t j = 0; j < l->nullity; j++)
        abt_axpy_local(s->size, abt_dot_local(l->count, l->cr_pinv + j * l->count, l->z),
                       s->kernel + j * s->size, w);
}

void abt_condensed_end(const abt_condensed *l, const abt_subdomain *s, double *w, double *work)
{
    int32_t columns = abt_padded(s->size);
    double *padded = work + 8 * columns;
    abt_condensed_add_force(l, -1);
    ZERO(padded, columns);
    abt_kernels_available(0)->subtract_transposed(l->count, columns, l->y, l->force, padded, work);
    abt_axpy_local(s->size, 1, padded, w);
    abt_sparse_multiply_strided(&l->c, w, 1, l->cw);
    COPY(l->load_part, l->z, l->count);
    abt_axpy_local(l->count, -1, l->cw, l->z); /* what is still missing is a rigid motion */
    abt_condensed_add_motion(l, s, w);
    abt_sparse_multiply_strided(&l->c, w, 1, l->cw);
    abt_axpy_local(l->count, -1, l->load_part, l->cw);
    subtract_cw(l, w);
}
