/* Work is counted in flops of a dense factorisation. docs/methods.md has the measurements behind
 * each constant. */
#include "solver/plan.h"

#include <math.h>

#include "core/machine.h"
#include "direct/direct.h"

/* A decomposed step streams each subdomain's dense boundary, at this work for an entry. Its setup
 * is worth so many steps. */
static const double work_per_boundary_entry = 45, setup_steps = 20;
/* The direct back end orders, gathers and solves at this work for an entry of K. Its steps and
 * faces, with their solves, are worth so many factorisations. */
static const double work_per_stiffness_entry = 2000, direct_steps = 10;

/* The steps of a decomposed solve: on bulky parts, and the most that the probe is trusted to
 * foretell. They rise with the square of the slenderness and the root of the bulk ratio, from where
 * those pass their usual values. */
static const double usual_steps = 30, most_foretold_steps = 150;
static const double usual_slenderness = 10, usual_bulk_ratio = 10;
/* From this slenderness FETI beats FETI-DP, as its coarse problem holds the rows. */
static const double stack_slenderness = 18;
/* An interior point method takes this many times the steps of an active set, in its inner solves.
 */
static const double inner_step_factor = 5;
/* Above so many unknowns, bulky parts are not worth the direct back end's analysis, unless
 * its work on K is at most that share of the decomposed solve. */
static const double most_bulky_unknowns = 80000, idle_share = 0.03;
/* Of the default limit on memory, which a host that has not asked for direct may need itself. */
static const double unasked_share = 2.0 / 3;

/* A pass is left alone for so many steps, and while it has no more than those left. */
static const double free_steps = 20;
/* A forecast is of the steps to this residual. With the tolerance in its place, a looser one could
 * keep a slow course that a tighter one leaves. */
static const double forecast_goal = 1e-6;
/* Early steps look for the face, so a forecast waits for this share of the second course's price.
 */
static const double trial_share = 1.0 / 3;
/* Another decomposed course may be slow too, so direct is taken at up to this multiple of its work.
 */
static const double direct_premium = 4;
/* A step with the interface preconditioner is worth so many others, and a solve has so many of its
 * factorisations. */
static const double interface_step = 2, interface_factorizations = 30;
/* Its dense blocks may have so many entries, and so many more for each unknown. */
static const double interface_entries = 1e7, entries_each = 400;
static const double faces_steps = 500; /* the price of the outer active set */
/* A pass has stalled if its residual is below the first, and has not halved in twice the steps that
 * it took to get there, and the second. */
static const double stall_residual = 1e-5, stall_steps = 100;

enum {
    MOST_DENSE_BOUNDARY = 2500,   /* unknowns; above this, sparse factors are faster */
    LEAN_BOUNDARY_NODES = 60,     /* from so many to a subdomain, averages make corners needless */
    MOST_PARTS_WITH_CORNERS = 400 /* under the interface preconditioner, which gains from them */
};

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

static bool has_several_ranks(const abt_chain *c)
{
    return c->comm && c->comm->size > 1;
}

/* Programs that speak of the decomposition, or of a method for it, keep it. */
static bool may_go_direct(const abt_chain *c, const abt_situation *s)
{
    const abt_options *o = &c->context->options;
    bool hosts_own = s->decomposed || (!c->assembly.problem->mesh && c->assembly.total_parts > 1);
    return !hosts_own && !s->cramped && !has_several_ranks(c) && o->method == ABT_AUTO &&
           o->subdomains == 0 && o->partition == ABT_AUTO && o->preconditioner == ABT_AUTO &&
           o->primal == ABT_AUTO && o->operators == ABT_AUTO &&
           o->stopping == ABT_STOP_CERTIFICATE &&
           (o->qp == ABT_AUTO || o->qp == ABT_QP_INTERIOR_POINT);
}

static bool may_use_interface(const abt_chain *c, const abt_census *n)
{
    const abt_options *o = &c->context->options;
    return !c->comm && o->preconditioner == ABT_AUTO &&
           (o->method == ABT_AUTO || o->method == ABT_METHOD_FETI_DP) && n->clique_entries > 0 &&
           n->clique_entries < interface_entries + entries_each * c->assembly.n;
}

static bool takes_bounds_alone(int qp)
{
    return qp == ABT_QP_MPRGP || qp == ABT_QP_PROPORTIONING || qp == ABT_QP_POLYAK ||
           qp == ABT_QP_GRADIENT_PROJECTION;
}

static double step_work(const abt_census *n)
{
    return work_per_boundary_entry * MAX(1, n->squares);
}

/* Infinite if its factors would not fit. */
static abut_status count_direct_work(abt_chain *c, const abt_census *n, double *work)
{
    abt_backend *direct;
    abt_direct_cost cost;
    TRY(abt_chain_direct(c, &direct));
    TRY(abt_direct_count(direct, &cost));
    double share = c->context->options.memory_limit > 0 ? 1 : unasked_share;
    *work = cost.bytes > share * abt_memory_limit(c->context)
                ? INFINITY
                : cost.once + direct_steps * cost.step + work_per_stiffness_entry * n->entries;
    return ABUT_OK;
}

static double foretell_steps(const abt_probe *probe)
{
    double factor = MAX(pow(probe->slenderness / usual_slenderness, 2),
                        sqrt(probe->bulk_ratio / usual_bulk_ratio));
    return MIN(usual_steps * MAX(1, factor), most_foretold_steps);
}

static abut_status first_course(abt_chain *c, const abt_situation *s, abt_course *course)
{
    const abt_options *o = &c->context->options;
    bool interior_point = o->qp == ABT_QP_INTERIOR_POINT;
    double steps = foretell_steps(&s->probe) * (interior_point ? inner_step_factor : 1);
    double direct = INFINITY, decomposed = (setup_steps + steps) * step_work(&s->census);
    bool worth_counting = steps > usual_steps || c->assembly.n <= most_bulky_unknowns ||
                          work_per_stiffness_entry * s->census.entries <= idle_share * decomposed;
    if (worth_counting && may_go_direct(c, s))
        TRY(count_direct_work(c, &s->census, &direct));
    bool stack = s->probe.slenderness >= stack_slenderness;
    bool may_bend = stack || s->probe.slenderness == 0;
    *course = ABT_COURSE_NONE;
    if (direct <= decomposed)
        *course = ABT_COURSE_DIRECT;
    else if (interior_point && may_bend && may_use_interface(c, &s->census))
        *course = ABT_COURSE_INTERFACE;
    else if (o->method == ABT_AUTO && o->qp == ABT_AUTO && o->primal == ABT_AUTO && stack)
        *course = ABT_COURSE_FETI;
    return ABUT_OK;
}

/* Whether the options and the memory, which may have changed, allow a second course. */
static abut_status is_open(abt_chain *c, const abt_situation *s, abt_course course, bool *open)
{
    const abt_options *o = &c->context->options;
    double direct = INFINITY;
    *open = false;
    if (o->qp != ABT_AUTO || o->stopping != ABT_STOP_CERTIFICATE || o->method == ABT_METHOD_DIRECT)
        return ABUT_OK;
    if (course == ABT_COURSE_DIRECT && may_go_direct(c, s))
        TRY(count_direct_work(c, &s->census, &direct));
    *open = course == ABT_COURSE_DIRECT ? isfinite(direct)
            : course == ABT_COURSE_TORN
                ? may_go_direct(c, s) && s->probe.slenderness < stack_slenderness &&
                      foretell_steps(&s->probe) < most_foretold_steps
            : course == ABT_COURSE_INTERFACE ? may_use_interface(c, &s->census)
            : course == ABT_COURSE_FETI      ? o->method == ABT_AUTO && o->primal == ABT_AUTO
                                             : course == ABT_COURSE_FACES;
    return ABUT_OK;
}

static void follow(const abt_chain *c, abt_course course, abt_options *o)
{
    if (course == ABT_COURSE_DIRECT)
        o->method = ABT_METHOD_DIRECT;
    if (course == ABT_COURSE_FETI && o->preconditioner != ABT_PRECONDITIONER_INTERFACE)
        o->method = ABT_METHOD_FETI;
    if (course == ABT_COURSE_INTERFACE) {
        o->preconditioner = ABT_PRECONDITIONER_INTERFACE;
        if (o->primal == ABT_AUTO && c->assembly.total_parts <= MOST_PARTS_WITH_CORNERS)
            o->primal = ABT_PRIMAL_FACES;
    }
    if (o->qp == ABT_AUTO && (course == ABT_COURSE_INTERFACE || course == ABT_COURSE_FACES))
        o->qp = ABT_QP_OUTER_ACTIVE_SET;
}

static int decomposed_method(const abt_chain *c, const abt_options *o)
{
    if (o->preconditioner == ABT_PRECONDITIONER_INTERFACE)
        return ABT_METHOD_FETI_DP; /* no other has it */
    if (takes_bounds_alone(o->qp))
        return ABT_METHOD_FETI_DP; /* only its floating bodies give equalities */
    bool jagged = c->assembly.dimension == 3 && !c->decomposition->flat;
    return jagged ? ABT_METHOD_FETI_DP : ABT_METHOD_FETI;
}

/* Settles all that the user and the course have left to `auto`. */
static abut_status complete(const abt_chain *c, const abt_census *n, abt_plan *plan)
{
    const abt_assembly *a = &c->assembly;
    abt_options *o = &plan->options;
    if (o->method == ABT_AUTO)
        o->method = decomposed_method(c, o);
    if (o->preconditioner == ABT_PRECONDITIONER_INTERFACE &&
        (o->method != ABT_METHOD_FETI_DP || c->comm))
        return FAIL(c->context, ABUT_ERROR_UNSUPPORTED,
                    "preconditioner=interface needs method=feti-dp on one rank; "
                    "preconditioner=dirichlet works everywhere");
    if (o->method == ABT_METHOD_DIRECT && has_several_ranks(c))
        return FAIL(c->context, ABUT_ERROR_UNSUPPORTED,
                    "method=direct needs one rank; method=feti and method=feti-dp take several");
    if (o->method == ABT_METHOD_DIRECT)
        o->preconditioner = ABT_PRECONDITIONER_NONE;
    if (o->preconditioner == ABT_AUTO)
        o->preconditioner = ABT_PRECONDITIONER_DIRICHLET;
    if (o->qp == ABT_AUTO)
        o->qp = o->method == ABT_METHOD_DIRECT   ? ABT_QP_INTERIOR_POINT
                : o->method == ABT_METHOD_HYBRID ? ABT_QP_OUTER_ACTIVE_SET
                                                 : ABT_QP_ACTIVE_SET;
    bool lean = a->dimension == 3 && a->b >= 3 &&
                n->boundary >= (double)(LEAN_BOUNDARY_NODES * a->b) * (double)a->total_parts;
    if (o->primal == ABT_AUTO)
        o->primal = lean ? ABT_PRIMAL_AVERAGES : ABT_PRIMAL_FACES;
    plan->dense_limit = o->operators == ABT_AUTO              ? MOST_DENSE_BOUNDARY
                        : o->operators == ABT_OPERATORS_DENSE ? INT32_MAX
                                                              : -1;
    return ABUT_OK;
}

static abut_status survey(abt_chain *c, abt_situation *s)
{
    if (!abt_any(c->comm, s->changes != c->assembly.changes))
        return abt_comm_status(c->comm);
    s->changes = 0;
    s->cramped = false;
    s->second = s->second == ABT_COURSE_TORN ? ABT_COURSE_NONE : s->second;
    TRY(abt_take_census(&c->assembly, &s->census));
    if (!has_several_ranks(c))
        TRY(abt_take_probe(&c->assembly, &s->probe));
    s->changes = c->assembly.changes;
    return ABUT_OK;
}

static abut_status follow_plan(abt_chain *c, abt_situation *s, bool *cancelled)
{
    abt_plan plan = {.options = c->context->options};
    bool open;
    abt_course first;
    TRY(survey(c, s));
    TRY(first_course(c, s, &first));
    TRY(is_open(c, s, s->second, &open));
    if (!open || (first == ABT_COURSE_DIRECT && s->second != ABT_COURSE_TORN))
        s->second = ABT_COURSE_NONE;
    follow(c, s->second != ABT_COURSE_NONE ? s->second : first, &plan.options);
    TRY(complete(c, &s->census, &plan));
    return abt_chain_prepare(c, &plan, cancelled);
}

/* No count foresees a host's own limit on memory, or the pivots that a factor must delay. */
abut_status abt_plan_prepare(abt_chain *c, abt_situation *s, bool *cancelled)
{
    abut_status status = follow_plan(c, s, cancelled);
    if (status != ABUT_ERROR_MEMORY || !c->direct || (c->feti && c->backend == c->feti) ||
        !may_go_direct(c, s))
        return status;
    abt_chain_drop_direct(c);
    s->cramped = true;
    return follow_plan(c, s, cancelled);
}

static abut_status offer(abt_watch *w, abt_course course, double price, double premium)
{
    bool open;
    TRY(is_open(w->chain, w->situation, course, &open));
    if (open && (w->second == ABT_COURSE_NONE || price < premium * w->price)) {
        w->second = course;
        w->price = price;
    }
    return ABUT_OK;
}

/* Picks the second course. On several ranks no count of a single rank enters. */
static abut_status find_price(abt_watch *w)
{
    abt_chain *c = w->chain;
    const abt_census *n = &w->situation->census;
    const abt_options *now = &c->backend->plan.options;
    double fresh = setup_steps + most_foretold_steps, direct;
    w->priced = true;
    if (now->method == ABT_METHOD_DIRECT) /* it has stalled: nothing else prices it */
        return offer(w, ABT_COURSE_TORN, fresh, 1);
    if (now->qp == ABT_QP_ACTIVE_SET)
        TRY(offer(w, ABT_COURSE_FACES, faces_steps, 1));
    if (now->method == ABT_METHOD_FETI_DP && now->preconditioner != ABT_PRECONDITIONER_INTERFACE)
        TRY(offer(w, ABT_COURSE_FETI, fresh, 1));
    double factors = interface_factorizations * n->clique_flops / step_work(n);
    TRY(offer(w, ABT_COURSE_INTERFACE, interface_step * fresh + factors, 1));
    if (!may_go_direct(c, w->situation))
        return ABUT_OK;
    TRY(count_direct_work(c, n, &direct));
    return offer(w, ABT_COURSE_DIRECT, direct / step_work(n), direct_premium);
}

/* The steps that are left at the rate so far. A pass that has run long is not about to end. */
static double forecast(const abt_watch *w, double done, double residual)
{
    double share = log(MIN(residual, w->best)) / log(forecast_goal);
    return share > 0 ? MAX(done / share - done, done / 2) : INFINITY;
}

static bool give_up(void *watcher, int64_t iterations, double residual)
{
    abt_watch *w = watcher;
    if (residual < w->best / 2) {
        w->best = residual;
        w->best_at = iterations;
    }
    double done = (double)iterations, left = forecast(w, done, residual);
    if (w->situation && done > free_steps && left > free_steps) {
        if (!w->priced && (w->status = find_price(w)) != ABUT_OK)
            return true;
        w->slow = MAX(left, done) > w->price && done > trial_share * w->price;
    }
    bool stalled = w->chain->context->options.stopping == ABT_STOP_CERTIFICATE &&
                   w->best < stall_residual && done > 2 * (double)w->best_at + stall_steps;
    return w->slow || stalled;
}

void abt_plan_watch(abt_chain *c, const abt_situation *situation, abt_watch *w, abt_qp *qp)
{
    int method = c->backend->plan.options.qp;
    *w = (abt_watch){.chain = c, .best = INFINITY, .price = INFINITY};
    if (situation && situation->second == ABT_COURSE_NONE && qp->precondition)
        w->situation = situation;
    if (!qp->apply || (method != ABT_QP_ACTIVE_SET && method != ABT_QP_OUTER_ACTIVE_SET))
        return;
    qp->give_up = give_up;
    qp->watcher = w;
}

abut_status abt_plan_second_course(abt_watch *w, abt_course *course)
{
    if (w->situation && !w->priced)
        TRY(find_price(w));
    *course = w->second;
    return ABUT_OK;
}
