/* A user's QP: checks its data, and presents it to the methods as an abt_qp. */
#include "qp/handle.h"

#include <math.h>

#include "linalg/matrix.h"

#define NEED_OWN(qp)                                                                               \
    do {                                                                                           \
        NEED_HANDLE(qp);                                                                           \
        if ((qp)->borrowed)                                                                        \
            return FAIL(context_of(qp), ABUT_ERROR_ARGUMENT, "a dual's QP cannot be changed");     \
    } while (0)

static abut_context *context_of(const abut_qp *qp)
{
    return qp->problem.space.context;
}

static abut_status apply(void *user, const double *x, double *y)
{
    const abut_qp *qp = user;
    if (qp->hessian)
        abt_sparse_multiply(context_of(qp), &qp->hessian->sparse, x, y);
    else if (qp->multiply(qp->multiply_user, qp->problem.space.n, x, y) != ABUT_OK)
        return FAIL(context_of(qp), ABUT_ERROR_CALLBACK, "the Hessian's callback failed");
    return ABUT_OK;
}

static abut_status apply_preconditioner(void *user, const uint8_t *face, const double *r, double *z)
{
    const abut_qp *qp = user;
    int64_t n = qp->problem.space.n;
    if (qp->precondition(qp->precondition_user, n, face, r, z) != ABUT_OK)
        return FAIL(context_of(qp), ABUT_ERROR_CALLBACK, "the preconditioner's callback failed");
    for (int64_t i = 0; face && i < n; i++)
        z[i] = face[i] ? z[i] : 0;
    return ABUT_OK;
}

static void fill(int64_t count, const double *values, double otherwise, double *array)
{
    for (int64_t i = 0; i < count; i++)
        array[i] = values ? values[i] : otherwise;
}

abut_status abut_qp_create(abut_context *context, int64_t size, abut_qp **qp)
{
    if (qp)
        *qp = NULL;
    NEED_HANDLE(context);
    NEED(context, qp && size >= 0);
    if (size > INT32_MAX - 2)
        return FAIL(context, ABUT_ERROR_UNSUPPORTED, "a QP has at most %d variables",
                    INT32_MAX - 2);
    SCRATCH(scratch, context);
    abut_qp *made;
    NEW_ZERO(&scratch, made, 1);
    NEW_ZERO(&scratch, made->b, size);
    NEW(&scratch, made->lower, size);
    NEW(&scratch, made->upper, size);
    fill(size, NULL, -INFINITY, made->lower);
    fill(size, NULL, INFINITY, made->upper);
    made->problem = (abt_qp){.space = {abt_context_retain(context), NULL, size},
                             .b = made->b,
                             .lower = made->lower,
                             .upper = made->upper,
                             .user = made};
    made->pool = made->equality_pool = (abt_pool){.context = context};
    abt_pool_adopt(&made->pool, &scratch);
    *qp = made;
    return ABUT_OK;
}

void abut_qp_destroy(abut_qp *qp)
{
    if (!qp || qp->borrowed)
        return;
    abut_context *context = context_of(qp);
    abut_matrix_destroy(qp->hessian);
    abt_pool_clear(&qp->equality_pool);
    abt_pool_clear(&qp->pool);
    abut_context_destroy(context);
}

abut_status abut_qp_get_size(const abut_qp *qp, int64_t *size, int64_t *equalities)
{
    NEED_HANDLE(qp);
    if (size)
        *size = qp->problem.space.n;
    if (equalities)
        *equalities = qp->problem.gt ? qp->problem.gt->columns : 0;
    return ABUT_OK;
}

abut_status abt_check_entries(abut_context *context, const char *name, int64_t count,
                              const double *values, double allowed)
{
    for (int64_t i = 0; values && i < count; i++)
        if (!isfinite(values[i]) && values[i] != allowed)
            return FAIL(context, ABUT_ERROR_DATA, "entry %" PRId64 " of %s is %g", i, name,
                        values[i]);
    return ABUT_OK;
}

static abut_status check_matrix(const abut_qp *qp, const char *name, const abut_matrix *matrix)
{
    abut_context *context = context_of(qp);
    const abt_sparse *a = &matrix->sparse;
    if (matrix->context != context)
        return FAIL(context, ABUT_ERROR_ARGUMENT, "%s belongs to another context", name);
    if (a->columns != qp->problem.space.n)
        return FAIL(context, ABUT_ERROR_ARGUMENT,
                    "%s has %d columns, but the QP has %" PRId64 " variables", name, a->columns,
                    qp->problem.space.n);
    for (int32_t i = 0; i < a->rows; i++)
        for (int64_t k = a->start[i]; k < a->start[i + 1]; k++)
            if (!isfinite(a->value[k]))
                return FAIL(context, ABUT_ERROR_DATA, "%s is infinite in row %d and column %d",
                            name, i, a->index[k]);
    return ABUT_OK;
}

/* Symmetry, and as much of semidefiniteness as each pair of variables shows. */
static abut_status check_hessian(abut_context *context, const abt_sparse *a)
{
    double noise = 0;
    for (int32_t i = 0; i < a->rows; i++)
        noise = fmax(noise, 1e-10 * abt_sparse_entry(a, i, i));
    for (int32_t i = 0; i < a->rows; i++)
        if (abt_sparse_entry(a, i, i) < -noise)
            return FAIL(context, ABUT_ERROR_DATA,
                        "the Hessian is not positive semidefinite: see entry (%d, %d)", i, i);
    for (int32_t i = 0; i < a->rows; i++)
        for (int64_t k = a->start[i]; k < a->start[i + 1]; k++) {
            int32_t j = a->index[k];
            double ii = abt_sparse_entry(a, i, i) + noise, jj = abt_sparse_entry(a, j, j) + noise;
            if (fabs(a->value[k] - abt_sparse_entry(a, j, i)) > noise)
                return FAIL(
                    context, ABUT_ERROR_DATA,
                    "the Hessian is not symmetric: entry (%d, %d) is %g, and (%d, %d) is %g", i, j,
                    a->value[k], j, i, abt_sparse_entry(a, j, i));
            if (!(fabs(a->value[k]) <= 1.000001 * sqrt(ii) * sqrt(jj) + noise))
                return FAIL(context, ABUT_ERROR_DATA,
                            "the Hessian is not positive semidefinite: see entry (%d, %d)", i, j);
        }
    return ABUT_OK;
}

abut_status abut_qp_set_hessian(abut_qp *qp, abut_matrix *a)
{
    NEED_OWN(qp);
    NEED(context_of(qp), a);
    TRY(check_matrix(qp, "the Hessian", a));
    if (a->sparse.rows != a->sparse.columns)
        return FAIL(context_of(qp), ABUT_ERROR_ARGUMENT, "the Hessian is %d by %d, not square",
                    a->sparse.rows, a->sparse.columns);
    TRY(check_hessian(context_of(qp), &a->sparse));
    abut_matrix *old = qp->hessian;
    qp->hessian = abt_matrix_retain(a);
    abut_matrix_destroy(old);
    qp->problem.matrix = &a->sparse;
    qp->problem.apply = apply;
    return ABUT_OK;
}

abut_status abut_qp_set_hessian_callback(abut_qp *qp, abut_product_callback multiply, void *user)
{
    NEED_OWN(qp);
    NEED(context_of(qp), multiply);
    abut_matrix_destroy(qp->hessian);
    qp->hessian = NULL;
    qp->multiply = multiply;
    qp->multiply_user = user;
    qp->problem.matrix = NULL;
    qp->problem.apply = apply;
    return ABUT_OK;
}

abut_status abut_qp_set_preconditioner(abut_qp *qp, abut_precondition_callback precondition,
                                       void *user)
{
    NEED_OWN(qp);
    qp->precondition = precondition;
    qp->precondition_user = user;
    qp->problem.precondition = precondition ? apply_preconditioner : NULL;
    return ABUT_OK;
}

abut_status abut_qp_set_load(abut_qp *qp, const double *b)
{
    NEED_OWN(qp);
    TRY(abt_check_entries(context_of(qp), "b", qp->problem.space.n, b, 0));
    fill(qp->problem.space.n, b, 0, qp->b);
    return ABUT_OK;
}

abut_status abut_qp_set_bounds(abut_qp *qp, const double *lower, const double *upper)
{
    NEED_OWN(qp);
    int64_t n = qp->problem.space.n;
    TRY(abt_check_entries(context_of(qp), "the lower bounds", n, lower, -INFINITY));
    TRY(abt_check_entries(context_of(qp), "the upper bounds", n, upper, INFINITY));
    fill(n, lower, -INFINITY, qp->lower);
    fill(n, upper, INFINITY, qp->upper);
    return ABUT_OK;
}

abut_status abut_qp_set_equalities(abut_qp *qp, const abut_matrix *g, const double *e)
{
    NEED_OWN(qp);
    SCRATCH(scratch, context_of(qp));
    abt_sparse gt = {0};
    double *copy = NULL;
    if (g) {
        TRY(check_matrix(qp, "G", g));
        TRY(abt_check_entries(context_of(qp), "e", g->sparse.rows, e, 0));
        TRY(abt_sparse_transpose(&scratch, &g->sparse, &gt));
        NEW(&scratch, copy, g->sparse.rows);
        fill(g->sparse.rows, e, 0, copy);
    }
    abt_pool_clear(&qp->equality_pool);
    abt_pool_adopt(&qp->equality_pool, &scratch);
    qp->gt = gt;
    qp->problem.gt = g ? &qp->gt : NULL;
    qp->problem.e = copy;
    return ABUT_OK;
}
