/* Brings a chain up to date with its problem and a plan, phase by phase. */
#include "solver/chain.h"

#include "core/text.h"
#include "direct/direct.h"
#include "feti/feti.h"

void abt_chain_init(abt_chain *c, abut_decomposition *decomposition)
{
    abut_context *context = decomposition->problem->context;
    *c = (abt_chain){.context = context,
                     .comm = context->comm,
                     .decomposition = abt_decomposition_retain(decomposition),
                     .solution_pool = {.context = context},
                     .report = {.context = context}};
    abt_assembly_init(&c->assembly, decomposition->problem, &decomposition->partition);
}

void abt_chain_clear(abt_chain *c)
{
    abt_backend_destroy(c->feti);
    abt_backend_destroy(c->direct);
    abt_pool_clear(&c->base.pool);
    abt_pool_clear(&c->solution_pool);
    abt_assembly_clear(&c->assembly);
    abut_decomposition_destroy(c->decomposition);
    *c = (abt_chain){0};
}

static void stop_clock(abt_chain *c)
{
    double now = abt_clock();
    if (c->phase < ABT_PHASES)
        c->seconds[c->phase] += now - c->clock;
    c->clock = now;
    c->phase = ABT_PHASES;
}

static abut_status begin_phase(abt_chain *c, int phase, bool *cancelled)
{
    static const char *const names[ABT_PHASES] = {"assembly", "factorization", "coarse"};
    stop_clock(c);
    c->phase = phase;
    return abt_progress(c->context, c->comm, names[phase], 0, 1, cancelled);
}

static double value_of(const abt_options *options, const abt_option *option)
{
    const void *field = (const char *)options + option->offset;
    return option->type == ABT_OPTION_REAL      ? *(const double *)field
           : option->type == ABT_OPTION_INTEGER ? (double)*(const int64_t *)field
                                                : *(const int *)field;
}

static bool is_local(const abt_option *option)
{
    return option->offset == offsetof(abt_options, threads) ||
           option->offset == offsetof(abt_options, serial_callbacks) ||
           option->offset == offsetof(abt_options, operators) ||
           option->offset == offsetof(abt_options, memory_limit);
}

/* Ranks that differ in these would take different branches, and wait for each other. */
static abut_status check_agreement(abt_chain *c)
{
    enum {
        MOST = sizeof(abt_options) / sizeof(int)
    };
    double range[2 * (MOST + 1)]; /* the largest of each value, and minus the least */
    int count = 0;
    for (const abt_option *option = abt_option_table; option->name; option++, count++)
        range[2 * count] = is_local(option) ? 0 : value_of(&c->context->options, option);
    range[2 * count] = c->assembly.b;
    for (int k = 0; k <= count; k++)
        range[2 * k + 1] = -range[2 * k];
    abt_max(c->comm, 2 * (count + 1), range);
    TRY(abt_comm_status(c->comm));
    for (int k = 0; k <= count; k++)
        if (range[2 * k] != -range[2 * k + 1])
            return FAIL(c->context, ABUT_ERROR_ARGUMENT, "the ranks differ in %s%s",
                        k < count ? "their options: " : "the components of a node",
                        k < count ? abt_option_table[k].name : "");
    return ABUT_OK;
}

abut_status abt_chain_assemble(abt_chain *c, bool *cancelled)
{
    c->ready = c->recovered = false;
    c->report.count = 0;
    c->phase = ABT_PHASES;
    TRY(check_agreement(c));
    TRY(begin_phase(c, ABT_PHASE_ASSEMBLY, cancelled));
    if (*cancelled)
        return ABUT_OK;
    TRY(abt_assembly_update(&c->assembly));
    stop_clock(c);
    c->phase = ABT_PHASE_FACTORIZATION; /* the plan may analyse */
    return ABUT_OK;
}

static abut_status need_backend(abt_chain *c, const abt_backend_kind *kind, abt_backend **slot)
{
    if (!*slot)
        TRY(abt_backend_create(kind, &c->assembly, slot));
    (*slot)->owner = c;
    return ABUT_OK;
}

abut_status abt_chain_direct(abt_chain *c, abt_backend **direct)
{
    TRY(need_backend(c, &abt_direct_backend, &c->direct));
    *direct = c->direct;
    return ABUT_OK;
}

void abt_chain_drop_direct(abt_chain *c)
{
    c->backend = c->backend == c->direct ? NULL : c->backend;
    abt_backend_destroy(c->direct);
    c->direct = NULL;
}

/* Only one back end keeps factors. */
static abut_status choose_backend(abt_chain *c, const abt_plan *plan)
{
    bool direct = plan->options.method == ABT_METHOD_DIRECT;
    abt_backend **other = direct ? &c->feti : &c->direct;
    if (c->backend == *other) {
        abt_backend_destroy(*other);
        c->backend = *other = NULL;
    }
    abt_backend **wanted = direct ? &c->direct : &c->feti;
    TRY(need_backend(c, direct ? &abt_direct_backend : &abt_feti_backend, wanted));
    c->backend = *wanted;
    return ABUT_OK;
}

static abut_status make_room(abt_chain *c)
{
    abt_pool_clear(&c->solution_pool);
    NEW(&c->solution_pool, c->last_x, c->backend->size);
    NEW(&c->solution_pool, c->last_mu, c->backend->motion_count);
    return abt_solution_create(&c->solution_pool, &c->assembly, &c->solution);
}

static abut_status pose(abt_chain *c)
{
    abt_pool_clear(&c->base.pool);
    c->base = (struct abt_base){0};
    c->warned = false;
    TRY(abt_backend_pose(c->backend, &c->assembly.rhs, NULL));
    char rank[32] = "";
    c->conflict[0] = '\0';
    if (c->comm)
        abt_format(c->context, rank, sizeof rank, " of rank %d", c->comm->rank);
    if (c->backend->violated >= 0)
        abt_format(c->context, c->conflict, sizeof c->conflict,
                   "row %d%s cannot hold: the supports fix all of its unknowns, and violate it",
                   c->backend->violated, rank);
    abt_share_text(c->comm, c->conflict, sizeof c->conflict);
    return abt_comm_status(c->comm);
}

/* The lines of one back end are 0 under the other. */
static const char *const own_lines[] = {
    "subdomain_kernels", "subdomains_analyzed", "subdomains_factorized", "subdomains_implicit",
    "subdomain_flops",   "boundary_bytes",      "direct_analyzed",       "direct_condensed",
    "direct_pieces",     "direct_ties",         "direct_flops",          "direct_step_flops",
    "direct_bytes"};

static void report_sizes(abt_chain *c, bool rebuilt)
{
    const abt_assembly *a = &c->assembly;
    abt_backend *b = c->backend;
    enum {
        UNKNOWNS,
        MULTIPLIERS,
        CONTACT_ROWS,
        SUMS
    };
    double sums[SUMS] = {[MULTIPLIERS] = b->size};
    for (int32_t i = 0; i < a->nodes; i++)
        sums[UNKNOWNS] += a->counted[i] * a->b;
    for (int32_t i = 0; i < a->c.rows; i++)
        sums[CONTACT_ROWS] += a->inequality[i];
    abt_sum(c->comm, SUMS, sums);
    char text[32];
    abt_report_text(&c->report, "method", abt_choice_name("method", b->plan.options.method, text));
    abt_report_integer(&c->report, "unknowns", (int64_t)sums[UNKNOWNS]);
    abt_report_integer(&c->report, "subdomains", a->total_parts);
    abt_report_integer(&c->report, "multipliers", (int64_t)sums[MULTIPLIERS]);
    abt_report_integer(&c->report, "coarse", b->coarse);
    abt_report_integer(&c->report, "contact_rows", (int64_t)sums[CONTACT_ROWS]);
    for (size_t k = 0; k < sizeof own_lines / sizeof *own_lines; k++)
        abt_report_integer(&c->report, own_lines[k], 0);
    b->kind->report(b, rebuilt, &c->report);
    abt_report_integer(&c->report, "rigid_modes", b->motion_count);
}

abut_status abt_chain_prepare(abt_chain *c, const abt_plan *plan, bool *cancelled)
{
    c->ready = c->recovered = false;
    c->report.count = 0;
    TRY(choose_backend(c, plan));
    abt_backend *b = c->backend;
    bool stale = abt_backend_is_stale(b, plan);
    c->builds += stale;
    TRY(begin_phase(c, ABT_PHASE_FACTORIZATION, cancelled));
    if (*cancelled)
        return ABUT_OK;
    if (stale)
        TRY(abt_backend_factor(b));

    TRY(begin_phase(c, ABT_PHASE_COARSE, cancelled));
    if (*cancelled)
        return ABUT_OK;
    if (stale)
        TRY(abt_backend_couple(b, abt_chain_certify));
    if (b->kind->tune)
        TRY(b->kind->tune(b));
    TRY(make_room(c));
    TRY(pose(c));
    report_sizes(c, stale);
    TRY(abt_comm_status(c->comm));
    stop_clock(c);
    c->ready = true;
    return ABUT_OK;
}
