/* The factor of a sparse matrix: its room, and its scaling. */
#include <math.h>

#include "core/parallel.h"
#include "linalg/multifrontal.h"

abut_status abt_cholesky_create(abt_pool *pool, const abt_analysis *s, abt_cholesky **factor)
{
    abt_cholesky *c;
    NEW(pool, c, 1);
    *c = (abt_cholesky){.context = pool->context,
                        .engine = abt_best_engine(pool->context),
                        .analysis = s,
                        .lanes = MAX(1, MIN(s->branch_count, abt_threads(pool->context)))};
    NEW(pool, c->values, s->factor_size);
    NEW(pool, c->scale, (int64_t)s->nodes * s->size);
    NEW(pool, c->x, ((int64_t)s->interior + s->slot_count) * s->size);
    NEW(pool, c->skipped, (int64_t)s->interior * s->size);
    NEW(pool, c->front, (int64_t)c->lanes * s->widest);
    *factor = c;
    return ABUT_OK;
}

void abt_cholesky_keep_scale(abt_cholesky *c)
{
    c->scaled = true;
}

/* Scales the nodes [first, end) to a diagonal of `sign`; without a diagonal, leaves their size. */
static void scale_nodes(abt_cholesky *c, int32_t first, int32_t end, const double *diagonal,
                        double sign, const uint8_t *held)
{
    const abt_analysis *s = c->analysis;
    for (int32_t k = first; k < end; k++)
        for (int r = 0; r < s->size; r++) {
            int32_t i = s->order[k] * s->size + r;
            double size = diagonal ? sign * diagonal[i] : 1;
            c->scale[k * s->size + r] = size > 0 && !(held && held[i]) ? 1 / sqrt(size) : 0;
        }
}

static abut_status factorise(abt_cholesky *c, const abt_factor_input *input)
{
    SCRATCH(scratch, c->context);
    const abt_analysis *s = c->analysis;
    abt_workspace w;
    double *diagonal = NULL;
    if (!c->scaled) {
        NEW(&scratch, diagonal, (int64_t)s->nodes * s->size);
        abt_blocks_diagonal(input->a, diagonal);
    }
    TRY(abt_workspace_create(&scratch, s, &w));
    for (const abt_supernode *node = s->fronts; node < s->fronts + s->count; node++) {
        int32_t end = node->first + node->pivots, turn = end - node->negative;
        scale_nodes(c, node->first, turn, diagonal, 1, input->held);
        scale_nodes(c, turn, end, diagonal, -1, input->held);
    }
    scale_nodes(c, s->interior, s->interior + s->boundary, input->take ? NULL : diagonal, 1,
                input->held);
    return abt_multifrontal(c, &w, input);
}

abut_status abt_cholesky_factor(abt_cholesky *c, const abt_blocks *a, const uint8_t *held,
                                double threshold, double *schur)
{
    return factorise(
        c, &(abt_factor_input){.a = a, .held = held, .threshold = threshold, .schur = schur});
}

abut_status abt_cholesky_condense(abt_cholesky *c, const abt_blocks *a, const uint8_t *held,
                                  double threshold, abt_take_update take, void *user)
{
    return factorise(c,
                     &(abt_factor_input){
                         .a = a, .held = held, .threshold = threshold, .take = take, .user = user});
}

int32_t abt_cholesky_skipped(const abt_cholesky *c, const int32_t **unknowns)
{
    *unknowns = c->skipped;
    return c->skipped_count;
}
