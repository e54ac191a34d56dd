/* The dual's public handle: the solver's chain, for a user to run by hand. */
#include "solver/dual.h"

#include "solver/plan.h"

void abut_dual_destroy(abut_dual *dual)
{
    if (!dual)
        return;
    abut_context *context = abt_context_retain(dual->chain.context);
    abt_chain_clear(&dual->chain);
    abt_pool_clear(&dual->pool);
    abut_context_destroy(context);
}

static abut_status update(abt_chain *c, bool *cancelled)
{
    TRY(abt_chain_assemble(c, cancelled));
    if (*cancelled)
        return ABUT_OK;
    return abt_plan_prepare(c, &(abt_situation){.decomposed = true}, cancelled);
}

/* These calls have no outcome, so here a cancellation is an error. */
static abut_status refresh(abut_dual *dual)
{
    abt_chain *c = &dual->chain;
    bool cancelled = false;
    dual->handle = abt_qp_borrowed(&(abt_qp){.space = {c->context, c->comm, 0}}); /* until ready */
    TRY(update(c, &cancelled));
    if (cancelled)
        return FAIL(c->context, ABUT_ERROR_CALLBACK,
                    "the progress callback cancelled the dual's update");
    dual->handle = abt_qp_borrowed(&c->backend->qp);
    return ABUT_OK;
}

static abut_status create(abut_decomposition *decomposition, abut_dual **dual)
{
    abt_pool pool = {.context = decomposition->problem->context};
    NEED(pool.context, dual);
    NEW_ZERO(&pool, *dual, 1);
    (*dual)->pool = pool;
    abt_chain_init(&(*dual)->chain, decomposition);
    return refresh(*dual);
}

abut_status abut_dual_create(abut_decomposition *decomposition, abut_dual **dual)
{
    if (dual)
        *dual = NULL;
    NEED_HANDLE(decomposition);
    abut_status status =
        abt_comm_finish(decomposition->problem->context->comm, create(decomposition, dual));
    if (status != ABUT_OK && dual) {
        abut_dual_destroy(*dual);
        *dual = NULL;
    }
    return status;
}

abut_status abut_dual_update(abut_dual *dual)
{
    NEED_HANDLE(dual);
    abut_status status = abt_comm_finish(dual->chain.comm, refresh(dual));
    dual->chain.ready &= status == ABUT_OK;
    return status;
}

static abut_status need_ready(const abt_chain *c)
{
    return c->ready ? ABUT_OK
                    : FAIL(c->context, ABUT_ERROR_ORDER,
                           "the dual's last update failed: update it again");
}

abut_status abut_dual_get_size(const abut_dual *dual, int64_t *size)
{
    NEED_HANDLE(dual);
    NEED(dual->chain.context, size);
    TRY(need_ready(&dual->chain));
    *size = dual->chain.backend->size;
    return ABUT_OK;
}

static abut_status multiply(abt_chain *c, bool precondition, const double *x, double *y)
{
    TRY(need_ready(c));
    const abt_qp *qp = &c->backend->qp;
    if (qp->space.n > 0 && (!x || !y || x == y))
        return FAIL(c->context, ABUT_ERROR_ARGUMENT, "a product needs two different vectors");
    if (precondition && qp->precondition)
        return qp->precondition(qp->user, NULL, x, y);
    if (!precondition && !qp->apply)
        return FAIL(c->context, ABUT_ERROR_UNSUPPORTED,
                    "method=hybrid has no product with its dual operator; feti and feti-dp have");
    if (!precondition)
        return qp->apply(qp->user, x, y);
    COPY(y, x, qp->space.n);
    return ABUT_OK;
}

abut_status abut_dual_apply(abut_dual *dual, const double *x, double *y)
{
    NEED_HANDLE(dual);
    return abt_comm_finish(dual->chain.comm, multiply(&dual->chain, false, x, y));
}

abut_status abut_dual_precondition(abut_dual *dual, const double *x, double *y)
{
    NEED_HANDLE(dual);
    return abt_comm_finish(dual->chain.comm, multiply(&dual->chain, true, x, y));
}

abut_status abut_dual_get_qp(const abut_dual *dual, const abut_qp **qp)
{
    if (qp)
        *qp = NULL;
    NEED_HANDLE(dual);
    NEED(dual->chain.context, qp);
    TRY(need_ready(&dual->chain));
    if (dual->chain.conflict[0])
        return FAIL(dual->chain.context, ABUT_ERROR_DATA, "%s", dual->chain.conflict);
    *qp = &dual->handle;
    return ABUT_OK;
}

static abut_status recover(abt_chain *c, const abut_qp_solver *solver, abut_outcome *outcome)
{
    NEED(c->context, solver && outcome);
    TRY(need_ready(c));
    if (!solver->solved || solver->n != c->backend->size || solver->m != c->backend->motion_count)
        return FAIL(c->context, ABUT_ERROR_ORDER,
                    "the QP solver holds no answer to this dual's QP");
    c->warned = false;
    return abt_chain_conclude(c, &solver->answer, outcome);
}

abut_status abut_dual_recover(abut_dual *dual, const abut_qp_solver *solver, abut_outcome *outcome)
{
    NEED_HANDLE(dual);
    return abt_comm_finish(dual->chain.comm, recover(&dual->chain, solver, outcome));
}

abut_status abut_dual_get(const abut_dual *dual, abut_field field, int64_t count,
                          const int64_t *indices, double *values)
{
    NEED_HANDLE(dual);
    if (!dual->chain.recovered)
        return FAIL(dual->chain.context, ABUT_ERROR_ORDER, "there is no solution to read");
    return abt_solution_get(&dual->chain.assembly, &dual->chain.solution, field, count, indices,
                            values);
}

abut_status abut_dual_get_report(const abut_dual *dual, const abut_report **report)
{
    if (report)
        *report = NULL;
    NEED_HANDLE(dual);
    NEED(dual->chain.context, report);
    *report = &dual->chain.report;
    return ABUT_OK;
}
