#include "solver/plan.h"

#include <math.h>

/* Per unknown, factorising and applying a subdomain's dense boundary grows with the subdomain's
 * size, while the coarse problem shrinks with it and grows with the whole. The constants are the
 * measured optima; the time is flat around them. */
abt_cut_rule abt_plan_cut(const abut_problem *problem)
{
    const abt_options *o = &problem->context->options;
    abt_cut_rule rule = {.boxes_if_aligned = o->partition != ABT_PARTITION_METIS,
                         .boxes_otherwise = o->partition == ABT_PARTITION_GEOMETRIC,
                         .subdomains = o->subdomains};
    if (!problem->mesh)
        return rule;
    double growth = MAX(1, (double)problem->mesh->node_count * problem->components / 1e6);
    bool solid = problem->mesh->dimension == 3;
    rule.flat_nodes = (solid ? 420 * pow(growth, 0.25) : 1400 * cbrt(growth)) / problem->components;
    rule.jagged_nodes = solid ? 900 * pow(growth, 0.25) / problem->components : rule.flat_nodes;
    return rule;
}

typedef struct {
    double boundary; /* unknowns, summed over the subdomains */
    double interface_entries;
} census;

static abut_status take_census(const abt_assembly *a, census *n)
{
    SCRATCH(scratch, a->context);
    uint8_t *copies, *under_row;
    NEW_ZERO(&scratch, copies, a->nodes);
    NEW_ZERO(&scratch, under_row, a->n);
    for (const abt_part *part = a->parts; part < a->parts + a->part_count; part++)
        for (int32_t i = 0; i < part->piece.k.nodes; i++)
            copies[part->node[i]] = copies[part->node[i]] ? 2 : 1;
    for (int64_t k = 0; k < a->c.start[a->c.rows]; k++) {
        copies[a->c.index[k] / a->b] = 2;
        under_row[a->c.index[k]] = 1;
    }
    for (int64_t k = 0; k < abt_shared_count(&a->sharing); k++)
        copies[a->sharing.items[k]] = 2;
    *n = (census){0};
    for (const abt_part *part = a->parts; part < a->parts + a->part_count; part++) {
        double touched = 0;
        for (int32_t i = 0; i < part->piece.k.nodes * a->b; i++) {
            n->boundary += copies[part->node[i / a->b]] == 2;
            touched += under_row[part->node[i / a->b] * a->b + i % a->b];
        }
        n->interface_entries += touched * touched / 2;
    }
    n->boundary = abt_sum_of(a->comm, n->boundary);
    return abt_comm_status(a->comm);
}

static bool may_use_interface(const abt_chain *c, const census *n)
{
    const abt_options *o = &c->context->options;
    return !c->comm && o->preconditioner == ABT_AUTO &&
           (o->method == ABT_AUTO || o->method == ABT_METHOD_FETI_DP) && n->interface_entries > 0 &&
           n->interface_entries < 1e7 + 400.0 * c->assembly.n;
}

static int decomposed_method(const abt_chain *c, const abt_options *o)
{
    if (o->preconditioner == ABT_PRECONDITIONER_INTERFACE)
        return ABT_METHOD_FETI_DP; /* no other has it */
    if (o->qp == ABT_QP_MPRGP || o->qp == ABT_QP_PROPORTIONING || o->qp == ABT_QP_POLYAK ||
        o->qp == ABT_QP_GRADIENT_PROJECTION)
        return ABT_METHOD_FETI_DP; /* only its floating bodies give equalities */
    bool jagged = c->assembly.dimension == 3 && !c->decomposition->flat;
    return jagged ? ABT_METHOD_FETI_DP : ABT_METHOD_FETI;
}

abut_status abt_plan_choose(abt_chain *c, const abt_situation *situation, abt_plan *plan)
{
    const abt_assembly *a = &c->assembly;
    abt_options *o = &plan->options;
    census n;
    TRY(take_census(a, &n));
    *o = c->context->options;
    if (situation->changed && o->qp == ABT_AUTO && o->stopping == ABT_STOP_CERTIFICATE) {
        o->qp = ABT_QP_OUTER_ACTIVE_SET;
        if (may_use_interface(c, &n)) {
            o->preconditioner = ABT_PRECONDITIONER_INTERFACE;
            if (o->primal == ABT_AUTO && a->total_parts <= 400)
                o->primal = ABT_PRIMAL_FACES;
        }
    }
    if (o->method == ABT_AUTO)
        o->method = decomposed_method(c, o);
    if (o->preconditioner == ABT_PRECONDITIONER_INTERFACE &&
        (o->method != ABT_METHOD_FETI_DP || c->comm))
        return FAIL(c->context, ABUT_ERROR_UNSUPPORTED,
                    "preconditioner=interface needs method=feti-dp on one rank; "
                    "preconditioner=dirichlet works everywhere");
    if (o->method == ABT_METHOD_DIRECT && c->comm && c->comm->size > 1)
        return FAIL(c->context, ABUT_ERROR_UNSUPPORTED,
                    "method=direct needs one rank; method=feti and method=feti-dp take several");
    if (o->method == ABT_METHOD_DIRECT)
        o->preconditioner = ABT_PRECONDITIONER_NONE;
    if (o->method == ABT_METHOD_DIRECT && o->qp == ABT_AUTO)
        o->qp = ABT_QP_INTERIOR_POINT;
    if (o->preconditioner == ABT_AUTO)
        o->preconditioner = ABT_PRECONDITIONER_DIRICHLET;
    if (o->qp == ABT_AUTO)
        o->qp = o->method == ABT_METHOD_HYBRID ? ABT_QP_OUTER_ACTIVE_SET : ABT_QP_ACTIVE_SET;
    bool lean =
        a->dimension == 3 && a->b >= 3 && n.boundary >= 60.0 * a->b * (double)a->total_parts;
    if (o->primal == ABT_AUTO)
        o->primal = lean ? ABT_PRIMAL_AVERAGES : ABT_PRIMAL_FACES;
    plan->dense_limit = o->operators == ABT_AUTO              ? 2500
                        : o->operators == ABT_OPERATORS_DENSE ? INT32_MAX
                                                              : -1;
    return ABUT_OK;
}

static bool give_up(void *watcher, int64_t iterations, double residual)
{
    abt_watch *w = watcher;
    const abt_options *o = &w->chain->backend->plan.options;
    if (residual < w->best / 2) {
        w->best = residual;
        w->best_at = iterations;
    }
    double done = (double)iterations, share = log(MIN(residual, w->best)) / log(o->tolerance);
    w->slow = 3 * done > w->patience && share < 0.7 && done > share * w->patience;
    bool stalled =
        o->stopping == ABT_STOP_CERTIFICATE && w->best < 1e-5 && iterations > 2 * w->best_at + 100;
    return w->slow || stalled;
}

abut_status abt_plan_watch(abt_chain *c, const abt_situation *situation, abt_watch *w, abt_qp *qp)
{
    const abt_options *asked = &c->context->options, *o = &c->backend->plan.options;
    *w = (abt_watch){.chain = c, .situation = situation, .patience = INFINITY, .best = INFINITY};
    if (!qp->apply || (o->qp != ABT_QP_ACTIVE_SET && o->qp != ABT_QP_OUTER_ACTIVE_SET))
        return ABUT_OK;
    qp->give_up = give_up;
    qp->watcher = w;
    if (!situation || situation->changed || asked->qp != ABT_AUTO || o->stopping == ABT_STOP_DUAL ||
        !qp->precondition)
        return ABUT_OK;
    census n;
    TRY(take_census(&c->assembly, &n));
    w->patience = !may_use_interface(c, &n) ? 500 : o->method == ABT_METHOD_FETI_DP ? 45 : 120;
    return ABUT_OK;
}
