#include "backend/backend.h"

#include <math.h>

abut_status abt_backend_create(const abt_backend_kind *kind, const abt_assembly *assembly,
                               abt_backend **backend)
{
    abt_pool pool = {.context = assembly->context};
    abt_backend *b = abt_alloc_zero(&pool, 1, kind->size);
    if (!b)
        return ABUT_ERROR_MEMORY;
    b->kind = kind;
    b->context = b->pool.context = assembly->context;
    b->comm = assembly->comm;
    b->assembly = assembly;
    b->own_pool = pool;
    *backend = b;
    return ABUT_OK;
}

void abt_backend_destroy(abt_backend *b)
{
    if (!b)
        return;
    b->kind->clear(b);
    abt_pool_clear(&b->pool);
    abt_pool_clear(&b->own_pool);
}

bool abt_backend_is_stale(abt_backend *b, const abt_plan *plan)
{
    const abt_options *old = &b->plan.options, *new = &plan->options;
    bool stale = abt_any(b->comm, b->changes != b->assembly->changes ||
                                      old->method != new->method || old->primal != new->primal ||
                                      b->plan.dense_limit != plan->dense_limit ||
                                      old->normalize_rows != new->normalize_rows);
    b->plan = *plan;
    if (stale) {
        b->changes = 0;
        abt_pool_clear(&b->pool);
    }
    return stale;
}

abut_status abt_backend_factor(abt_backend *b)
{
    TRY(abt_scaled_rows_create(&b->pool, b->assembly,
                               b->plan.options.method != ABT_METHOD_TOTAL_FETI, &b->rows));
    return b->kind->factor(b);
}

static void set_bounds(abt_backend *b, const double *x0)
{
    for (int32_t i = 0; i < b->size; i++) {
        int32_t r = i - b->glued;
        bool bounded = r >= 0 && r < b->rows.given && b->assembly->inequality[b->rows.source[r]];
        b->lower[i] = !bounded ? -INFINITY : x0 ? -x0[i] : 0;
    }
}

abut_status abt_backend_couple(abt_backend *b, abt_certify certify)
{
    b->qp = (abt_qp){.dual = true, .user = b, .certify = certify, .equalities = &b->equalities};
    TRY(b->kind->couple(b));
    b->size = b->glued + b->rows.c.rows;
    NEW_ZERO(&b->pool, b->gaps, b->size);
    NEW(&b->pool, b->d, b->size);
    NEW(&b->pool, b->lower, b->size);
    NEW(&b->pool, b->e, b->motion_count);
    b->qp.space = (abt_space){b->context, b->comm, b->size};
    b->qp.b = b->qp.apply ? b->d : NULL;
    b->qp.lower = b->lower;
    b->qp.gt = b->motion_count > 0 ? &b->gt : NULL;
    b->qp.e = b->e;
    b->qp.ray_gradient = b->gaps;
    set_bounds(b, NULL);
    TRY(abt_bounds_create(&b->pool, &b->qp, &b->bounds));
    TRY(abt_equalities_create(&b->pool, &b->qp, &b->bounds, &b->equalities));
    TRY(abt_comm_status(b->comm));
    b->changes = b->assembly->changes;
    return ABUT_OK;
}

abut_status abt_backend_pose(abt_backend *b, const abt_rhs *rhs, const double *x0)
{
    b->rhs = *rhs;
    b->epoch++;
    b->violated = abt_scaled_rows_gaps(&b->rows, rhs, b->gaps + b->glued);
    set_bounds(b, x0);
    return b->kind->pose(b);
}

abut_status abt_backend_start(abt_backend *b, const double *u, const double *lambda, double *x)
{
    ZERO(x, b->size);
    for (int32_t r = 0; r < b->rows.given; r++)
        x[b->glued + r] = lambda[b->rows.source[r]] * b->rows.length[r];
    return b->kind->glue ? b->kind->glue(b, u, x) : ABUT_OK;
}

void abt_backend_forces(const abt_backend *b, const double *x, const double *x0, double *lambda)
{
    for (int32_t r = 0, i = b->glued; r < b->rows.given; r++, i++)
        lambda[b->rows.source[r]] = (x[i] + (x0 ? x0[i] : 0)) / b->rows.length[r];
}
