/* The direct back end's factorisations. */
#include "direct/direct.h"

#include <math.h>

#include "core/machine.h"

/* Rows may repeat, and may lie on coarse nodes alone, so F0 is singular. It gets a compliance: this
 * much, which costs Kc an error of eps over it, and this share of its diagonal, which outweighs its
 * own rounding. The QP's iteration takes both out again. */
static const double compliance = 1e-7, relative_compliance = 1e-12;

/* A row that depends on absorbed ties has no flexibility, but for the rounding of two that cancel.
 */
static const double cancelled_flexibility = 1e-11;

/* A factorisation runs this many times faster, in flops, than a product or a solve. */
static const double flops_per_streamed_flop = 10;

abut_status abt_direct_count(abt_backend *backend, abt_direct_cost *cost)
{
    abt_direct *d = (abt_direct *)backend;
    bool analysed;
    abut_status status = abt_layout_update(&d->layout, backend->assembly, &analysed);
    if (analysed) /* the factors stand on the old one */
        backend->changes = 0;
    d->analysed |= analysed;
    *cost = (abt_direct_cost){d->layout.border.once, d->layout.border.step, d->layout.border.bytes};
    return status;
}

static abut_status check_memory(abt_direct *d)
{
    double needed = d->layout.border.bytes, allowed = abt_memory_limit(d->base.context);
    if (needed <= allowed)
        return ABUT_OK;
    return FAIL(d->base.context, ABUT_ERROR_MEMORY,
                "method=direct needs %.4g MB for its factors, and may take %.4g MB (see the option "
                "memory_limit); method=feti and method=feti-dp need less",
                needed / 1e6, allowed / 1e6);
}

static abut_status take_update(void *direct, int32_t piece, const double *update)
{
    abt_saddle_set_clique(((abt_direct *)direct)->reduced, piece, -1, update);
    return ABUT_OK;
}

static bool is_on_rim(const abt_border *border, int32_t node)
{
    return border->role[node] == ABT_NODE_BOUNDARY || border->role[node] == ABT_NODE_LAST;
}

static abut_status copy_rim(abt_pool *pool, const abt_border *border, const abt_blocks *a,
                            abt_blocks *rim)
{
    int64_t block = (int64_t)a->size * a->size;
    *rim = (abt_blocks){.nodes = a->nodes, .size = a->size};
    NEW_ZERO(pool, rim->start, (int64_t)a->nodes + 1);
    for (int64_t i = 0, count = 0; i < a->nodes; rim->start[++i] = count)
        for (int64_t k = a->start[i]; k < a->start[i + 1]; k++)
            count += is_on_rim(border, (int32_t)i) || is_on_rim(border, a->index[k]);
    NEW(pool, rim->index, rim->start[a->nodes]);
    NEW(pool, rim->value, rim->start[a->nodes] * block);
    for (int32_t i = 0; i < a->nodes; i++)
        for (int64_t k = a->start[i], at = rim->start[i]; at < rim->start[i + 1]; k++)
            if (is_on_rim(border, i) || is_on_rim(border, a->index[k])) {
                rim->index[at] = a->index[k];
                COPY(rim->value + at * block, a->value + k * block, block);
                at++;
            }
    return ABUT_OK;
}

static abut_status condense(abt_direct *d)
{
    const abt_assembly *s = d->base.assembly;
    const abt_border *border = &d->layout.border;
    abt_pool *pool = &d->factor_pool;
    abt_pool_clear(pool);
    TRY(check_memory(d));
    d->a = border->a;
    NEW(pool, d->a.value, d->a.start[d->a.nodes] * s->b * s->b);
    NEW(pool, d->scale, s->n);
    NEW(pool, d->held, d->a.nodes * s->b);
    COPY(d->held, d->layout.whole.held, s->n);
    memset(d->held + s->n, 1, (size_t)(d->a.nodes * s->b - s->n)); /* where no row fills it */
    for (int32_t r = 0; r < d->base.rows.given; r++)
        d->held[border->row_unknown[r]] = 0;
    for (int32_t i = 0; i < s->n; i++)
        d->scale[i] = s->diagonal[i] > 0 ? 1 / sqrt(s->diagonal[i]) : 0;
    abt_whole_fill(&d->layout.whole, border, &d->base.rows.c, d->scale, &d->a);
    TRY(copy_rim(pool, border, &d->a, &d->rim));
    TRY(abt_border_reduce(pool, border, d->a.value, &d->reduced));
    TRY(abt_saddle_reserve(pool, d->reduced));
    TRY(abt_cholesky_create(pool, border->analysis, &d->interior));
    abt_cholesky_keep_scale(d->interior);
    return abt_cholesky_condense(d->interior, &d->a, d->held, ABT_DIRECT_PIVOT, take_update, d);
}

/* Leaves the back end with the rows of the QP. */
static abut_status set_ties_apart(abt_direct *d)
{
    abt_backend *b = &d->base;
    SCRATCH(scratch, b->context);
    abt_scaled_rows all = b->rows;
    uint8_t *absorbed;
    NEW(&scratch, absorbed, all.given);
    NEW(&b->pool, d->tie_unknown, all.given);
    for (int32_t r = 0, k = 0; r < all.given; r++)
        if ((absorbed[r] = d->layout.elimination.top[r] >= 0))
            d->tie_unknown[k++] = d->layout.border.row_unknown[r];
    TRY(abt_scaled_rows_select(&b->pool, &all, absorbed, true, &d->ties));
    return abt_scaled_rows_select(&b->pool, &all, absorbed, false, &b->rows);
}

static abut_status factor(abt_backend *backend)
{
    abt_direct *d = (abt_direct *)backend;
    abt_direct_cost cost;
    d->factor_pool.context = backend->context;
    abt_pool_clear(&d->factor_pool);
    TRY(abt_direct_count(backend, &cost));
    for (int32_t count, delayed = 0;;) {
        const int32_t *skipped;
        TRY(condense(d));
        count = abt_cholesky_skipped(d->interior, &skipped);
        if (count == 0)
            return set_ties_apart(d);
        for (int32_t k = 0; k < count; k++)
            delayed += skipped[k] < backend->assembly->n;
        if (delayed > (int64_t)ABT_MOST_MODES * d->layout.whole.bodies.count)
            return FAIL(backend->context, ABUT_ERROR_DATA,
                        "the matrix is not positive semidefinite, or has %d mechanisms", delayed);
        TRY(abt_layout_delay(&d->layout, count, skipped));
    }
}

static abut_status precondition(void *direct, const uint8_t *face, const double *r, double *z)
{
    abt_direct *d = direct;
    COPY(z, r, d->base.size);
    return abt_face_factor_solve(&d->inverse, face, z);
}

static abut_status shift(void *direct, const double *diagonal)
{
    abt_face_factor_shift(&((abt_direct *)direct)->inverse, diagonal);
    return ABUT_OK;
}

static abut_status prepare_inverse(abt_direct *d)
{
    const abt_border *border = &d->layout.border;
    double *size = d->s;
    TRY(abt_face_factor_create(&d->base.pool, d->reduced, border->size, border->rows, NULL,
                               &d->inverse));
    abt_saddle_diagonal(d->reduced, size);
    for (int32_t r = 0; r < border->rows; r++)
        d->inverse.floor[r] = compliance + relative_compliance * size[r];
    for (int32_t k = 0; k < border->size; k++) /* Kc's diagonal may be rounding noise */
        size[k] = k < border->rows ? size[k] + compliance : 1;
    abt_saddle_set_scale(d->reduced, size);
    return ABUT_OK;
}

static abut_status couple(abt_backend *b)
{
    abt_direct *d = (abt_direct *)b;
    const abt_border *border = &d->layout.border;
    int32_t n = d->a.nodes * d->a.size;
    b->coarse = border->size - border->rows;
    NEW_ZERO(&b->pool, d->load, n);
    NEW(&b->pool, d->g, b->coarse);
    NEW(&b->pool, d->v, n);
    NEW(&b->pool, d->w, n);
    NEW(&b->pool, d->s, border->size);
    NEW(&b->pool, d->t, border->size);
    TRY(abt_direct_find_motions(d));
    TRY(prepare_inverse(d));
    b->qp.apply = abt_direct_product;
    b->qp.precondition = precondition;
    b->qp.shift = shift;
    b->qp.a_noise = d->ties.given > 0 ? cancelled_flexibility : 0;
    /* A step of PCG reads the cliques and the factor, at two flops for each number, twice. */
    double streamed = 4 * abt_saddle_bytes(d->reduced) / sizeof(double);
    b->qp.factor_cost = 1 + border->step / (flops_per_streamed_flop * MAX(1, streamed));
    return ABUT_OK;
}

static void report(abt_backend *b, bool rebuilt, abut_report *report)
{
    abt_direct *d = (abt_direct *)b;
    const abt_border *border = &d->layout.border;
    abt_report_integer(report, "direct_analyzed", d->analysed);
    abt_report_integer(report, "direct_condensed", rebuilt);
    abt_report_integer(report, "direct_pieces", border->piece_count);
    abt_report_integer(report, "direct_ties", d->ties.given);
    abt_report_integer(report, "direct_flops", (int64_t)border->once);
    abt_report_integer(report, "direct_step_flops", (int64_t)border->step);
    abt_report_integer(report, "direct_bytes", (int64_t)border->bytes);
    d->analysed = false;
}

static void clear(abt_backend *b)
{
    abt_pool_clear(&((abt_direct *)b)->factor_pool);
    abt_layout_clear(&((abt_direct *)b)->layout);
}

const abt_backend_kind abt_direct_backend = {.size = sizeof(abt_direct),
                                             .factor = factor,
                                             .couple = couple,
                                             .pose = abt_direct_pose,
                                             .displace = abt_direct_displace,
                                             .complete_ray = abt_direct_complete_ray,
                                             .weigh_motions = abt_direct_weigh_motions,
                                             .report = report,
                                             .clear = clear};
