/* Chooses between two layouts by their flops: each body in one piece, which is best with few rows,
 * and bodies cut along one dissection of them all. */
#include "direct/layout.h"

/* Counting the second layout costs about this many flops for each unknown. Where it pays, it saves
 * about that share of the work on the first one's cliques. */
static const double analysis_flops = 6e4, saved_share = 0.3;

void abt_layout_clear(abt_layout *l)
{
    abt_pool_clear(&l->border_pool);
    abt_pool_clear(&l->pool);
    *l = (abt_layout){0};
}

static double cost_of(const abt_border *border)
{
    return border->once + ABT_USUAL_STEPS * border->step;
}

static double clique_flops(const abt_border *border)
{
    double flops = 0;
    for (const abt_clique *c = border->cliques; c < border->cliques + border->piece_count; c++)
        flops += (double)c->size * c->size * c->size / 3;
    return flops;
}

/* Takes this layout, if it is the first or the cheaper. */
static abut_status try_layout(abt_layout *l, const abt_skeleton *skeleton, bool cut)
{
    SCRATCH(pool, l->pool.context);
    SCRATCH(border_pool, l->pool.context);
    abt_elimination elimination;
    abt_border border;
    TRY(abt_skeleton_dissect(&pool, skeleton, cut, &elimination.tree));
    TRY(abt_choose_coarse_nodes(&pool, &l->whole, cut, &elimination));
    TRY(abt_border_create(&border_pool, &l->whole, &elimination, &border));
    if (l->elimination.role && cost_of(&l->border) <= cost_of(&border))
        return ABUT_OK;
    abt_pool_clear(&l->border_pool);
    abt_pool_adopt(&l->border_pool, &border_pool);
    abt_pool_adopt(&l->pool, &pool);
    l->elimination = elimination;
    l->border = border;
    return ABUT_OK;
}

static abut_status analyse(abt_layout *l, const abt_assembly *a)
{
    SCRATCH(scratch, a->context);
    abt_scaled_rows rows;
    abt_skeleton *skeleton;
    TRY(abt_scaled_rows_create(&scratch, a, true, &rows));
    TRY(abt_whole_create(&l->pool, &rows, &l->whole));
    TRY(abt_skeleton_create(&scratch, &l->whole, &skeleton));
    TRY(try_layout(l, skeleton, false));
    if (saved_share * ABT_USUAL_STEPS * clique_flops(&l->border) > analysis_flops * a->n)
        TRY(try_layout(l, skeleton, true));
    return ABUT_OK;
}

abut_status abt_layout_update(abt_layout *l, const abt_assembly *a, bool *analysed)
{
    int64_t patterns = 1;
    for (const abt_part *part = a->parts; part < a->parts + a->part_count; part++)
        patterns += part->pattern;
    *analysed = l->patterns != patterns || l->rows_version != a->version.rows;
    for (int32_t i = 0; !*analysed && i < a->n; i++)
        *analysed = l->whole.held[i] != (a->supported[i] || a->diagonal[i] == 0);
    if (!*analysed)
        return ABUT_OK;
    abt_layout_clear(l);
    l->pool.context = a->context;
    TRY(analyse(l, a));
    l->patterns = patterns;
    l->rows_version = a->version.rows;
    return ABUT_OK;
}

abut_status abt_layout_delay(abt_layout *l, int32_t count, const int32_t *unknowns)
{
    SCRATCH(scratch, l->pool.context);
    int64_t patterns = l->patterns;
    uint8_t *delayed;
    NEW_ZERO(&scratch, delayed, l->border.a.nodes * l->whole.b);
    for (int32_t k = 0; k < count; k++) {
        delayed[unknowns[k]] = 1;
        if (unknowns[k] / l->whole.b < l->whole.nodes)
            l->elimination.role[unknowns[k] / l->whole.b] = ABT_NODE_LAST;
    }
    for (int32_t r = 0; r < l->whole.terms.rows; r++)
        if (delayed[l->border.row_unknown[r]])
            l->elimination.top[r] = -1;
    abt_keep_coarse_ties(&l->whole, &l->elimination);
    l->patterns = 0;
    abt_pool_clear(&l->border_pool);
    TRY(abt_border_create(&l->border_pool, &l->whole, &l->elimination, &l->border));
    l->patterns = patterns;
    return ABUT_OK;
}
