/* From the QP's answer back to displacements and forces, or to the reason why there are none. */
#include <math.h>

#include "core/text.h"
#include "solver/chain.h"

static bool same(int64_t count, const double *a, const double *b)
{
    return count == 0 || !memcmp(a, b, (size_t)count * sizeof *a);
}

abut_status abt_chain_map_back(abt_chain *c, const double *x, const double *mu)
{
    const abt_assembly *a = &c->assembly;
    abt_backend *b = c->backend;
    bool known = c->recovered && c->last_epoch == b->epoch && same(b->size, x, c->last_x) &&
                 same(b->motion_count, mu, c->last_mu);
    if (!abt_any(c->comm, !known))
        return abt_comm_status(c->comm);
    c->recovered = false;
    abt_assign(c->context, a->c.rows, c->base.multiplier, c->solution.multiplier);
    TRY(b->kind->displace(b, x, mu, c->solution.u, c->solution.multiplier));
    if (c->base.u)
        abt_axpy(&(abt_space){c->context, c->comm, a->n}, 1, c->base.u, c->solution.u);
    abt_backend_forces(b, x, c->base.x, c->solution.multiplier);
    TRY(abt_solution_check(a, c->context->options.tolerance, &c->solution));
    COPY(c->last_x, x, b->size);
    COPY(c->last_mu, mu, b->motion_count);
    c->last_epoch = b->epoch;
    c->recovered = true;
    return ABUT_OK;
}

abut_status abt_chain_certify(void *backend, const double *x, const double *mu, double *excess)
{
    abt_chain *c = ((abt_backend *)backend)->owner;
    TRY(abt_chain_map_back(c, x, mu));
    *excess = abt_solution_residual(&c->solution) / c->context->options.tolerance;
    return ABUT_OK;
}

/* No forces can balance the load along R mu. The load does positive work on -R mu. */
static abut_status explain_unbounded(abt_chain *c, const double *mu)
{
    char motion[512];
    TRY(abt_chain_name_motion(c, mu, motion, sizeof motion));
    abt_say(c->context, "the problem is unbounded: nothing resists the load on %s", motion);
    return ABUT_OK;
}

/* The ray is a combination of rows that adds up to a contradiction. */
static abut_status explain_infeasible(abt_chain *c, const double *ray)
{
    enum {
        MOST_NAMED = 8
    };
    SCRATCH(scratch, c->context);
    abt_backend *b = c->backend;
    int32_t count = c->assembly.c.rows;
    double *weight, largest = 0;
    NEW_ZERO(&scratch, weight, count);
    for (int32_t r = 0; r < b->rows.given; r++)
        weight[b->rows.source[r]] = ray[b->glued + r];
    if (b->kind->complete_ray)
        TRY(b->kind->complete_ray(b, ray, weight));
    for (int32_t r = 0; r < count; r++)
        largest = MAX(largest, fabs(weight[r]));
    largest = abt_max_of(c->comm, largest);
    char rows[256] = "";
    for (int32_t r = 0, named = 0; r < count && named <= MOST_NAMED; r++)
        if (fabs(weight[r]) > 0.01 * largest) {
            size_t used = strlen(rows);
            abt_format(c->context, rows + used, sizeof rows - used,
                       named == MOST_NAMED ? ", ..."
                       : named             ? ", %d"
                                           : "%d",
                       r);
            named++;
        }
    if (c->comm && rows[0])
        abt_format(c->context, rows + strlen(rows), 32, " of rank %d", c->comm->rank);
    abt_share_text(c->comm, rows, sizeof rows);
    abt_say(c->context,
            "the problem is infeasible: the supports and these rows cannot all hold: %s", rows);
    return abt_comm_status(c->comm);
}

abut_status abt_chain_conclude(abt_chain *c, const abt_qp_answer *answer, abut_outcome *outcome)
{
    *outcome = answer->outcome;
    if (answer->outcome == ABUT_INFEASIBLE || answer->outcome == ABUT_UNBOUNDED) {
        c->recovered = false;
        *outcome = answer->outcome == ABUT_INFEASIBLE ? ABUT_UNBOUNDED : ABUT_INFEASIBLE;
        return *outcome == ABUT_UNBOUNDED ? explain_unbounded(c, answer->mu)
                                          : explain_infeasible(c, answer->x);
    }
    TRY(abt_chain_map_back(c, answer->x, answer->mu));
    abt_report_integer(&c->report, "free_motions", 0);
    bool near = answer->outcome == ABUT_ITERATION_LIMIT && answer->ending != ABT_OUT_OF_STEPS &&
                abt_solution_residual(&c->solution) < ABT_NEAR_ENOUGH;
    if ((answer->outcome == ABUT_CONVERGED || near) && c->backend->motion_count > 0)
        TRY(abt_chain_remove_drift(c, answer, outcome));
    abt_solution_report(&c->solution, &c->report);
    return ABUT_OK;
}
