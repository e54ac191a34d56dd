/* Iterative refinement. Large jumps in stiffness, and parts that bend far more easily than they
 * stretch, cost digits in every product with F. The correction to a solution is the same kind of
 * problem, with the imbalance as its load, and there the lost digits are those of something small.
 */
#include <math.h>

#include "solver/chain.h"

/* A correction is not expected to move anything by more than this share of the displacements, or
 * by that multiple of the residual. */
static const double narrow_gap = 1e-5, narrow_residuals = 100;

/* f = the imbalance, gap = what is left of each gap, and no support moves. */
static abut_status find_residual(const abt_chain *c, bool narrow, const abt_rhs *rest)
{
    const abt_assembly *a = &c->assembly;
    const abt_solution *now = &c->solution;
    double share = MAX(narrow_gap, narrow_residuals * abt_solution_residual(now));
    for (int32_t row = 0; row < a->c.rows; row++) {
        const double *entries = a->c.value + a->c.start[row];
        double wide = share * now->max_displacement *
                      sqrt(abt_dot_local(a->c.start[row + 1] - a->c.start[row], entries, entries));
        bool open = a->inequality[row] && now->multiplier[row] == 0;
        rest->gap[row] = narrow && open ? MIN(now->gap[row], wide) : now->gap[row];
    }
    TRY(abt_assembly_sum(a, now->product, rest->f));
    for (int32_t i = 0; i < a->n; i++) /* f - C'lambda - K u */
        rest->f[i] = a->supported[i] ? 0 : a->rhs.f[i] + now->force[i] - rest->f[i];
    return ABUT_OK;
}

abut_status abt_chain_refine(abt_chain *c, const double *x, bool narrow)
{
    SCRATCH(made, c->context);
    const abt_assembly *a = &c->assembly;
    abt_backend *b = c->backend;
    struct abt_base base = {0};
    abt_rhs rest;
    NEW(&made, base.u, a->n);
    NEW(&made, base.multiplier, a->c.rows);
    NEW(&made, base.x, b->size);
    TRY(abt_rhs_create(&made, a, &rest));
    TRY(find_residual(c, narrow, &rest));
    COPY(base.u, c->solution.u, a->n);
    COPY(base.multiplier, c->solution.multiplier, a->c.rows);
    for (int32_t i = 0; i < b->size; i++)
        base.x[i] = x[i] + (c->base.x ? c->base.x[i] : 0);

    abt_pool_clear(&c->base.pool);
    c->base = base;
    abt_pool_adopt(&c->base.pool, &made);
    c->recovered = false;
    double noise = b->qp.e_noise; /* the imbalance carries the rounding of the whole load */
    TRY(abt_backend_pose(b, &rest, base.x));
    if (noise == 0) /* no free motion is loaded, so all of e is rounding */
        noise = sqrt(abt_dot_local(b->motion_count, b->e, b->e));
    b->qp.e_noise = MAX(b->qp.e_noise, noise);
    return ABUT_OK;
}

abut_status abt_chain_undo_refinement(abt_chain *c)
{
    COPY(c->solution.u, c->base.u, c->assembly.n);
    COPY(c->solution.multiplier, c->base.multiplier, c->assembly.c.rows);
    TRY(abt_solution_check(&c->assembly, c->context->options.tolerance, &c->solution));
    c->recovered = true;
    c->last_epoch = 0;
    abt_solution_report(&c->solution, &c->report);
    return ABUT_OK;
}
