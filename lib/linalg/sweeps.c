/* Solves with a factor: up the forest with L D, and down again with L'. The cut into branches is
 * the analysis's for any thread count, so the sums are too. */
#include "core/parallel.h"
#include "linalg/multifrontal.h"

/* The front's part of the factor. `work` gets its pivots' part of x, and zeros for the rest. */
ABT_INLINE abt_front open_front(int b, const abt_cholesky *c, const abt_supernode *node,
                                double *work)
{
    abt_front f = {.p = node->pivots * b,
                   .u = node->inner * b,
                   .negative = node->negative * b,
                   .pivots = c->values + node->factor};
    f.below = f.pivots + abt_triangle_size(f.p);
    ZERO(work, abt_padded(f.p) + abt_padded(f.u));
    COPY(work, c->x + node->first * b, f.p);
    return f;
}

ABT_INLINE void forward(int b, const abt_cholesky *c, const abt_supernode *node, double *work)
{
    abt_front f = open_front(b, c, node, work);
    const int32_t *slots = c->analysis->slots + node->row_start;
    const double *others = work + abt_padded(f.p);
    abt_front_forward(&c->engine, &f, work);
    COPY(c->x + node->first * b, work, f.p);
    for (int32_t k = 0; k < node->inner; k++)
        for (int r = 0; r < b; r++)
            c->x[(int64_t)slots[k] * b + r] += others[k * b + r];
}

ABT_INLINE void backward(int b, const abt_cholesky *c, const abt_supernode *node, double *work)
{
    abt_front f = open_front(b, c, node, work);
    const int32_t *rows = c->analysis->rows + node->row_start;
    double *others = work + abt_padded(f.p);
    for (int32_t k = 0; k < node->inner; k++)
        for (int r = 0; r < b; r++)
            others[k * b + r] = c->x[rows[k] * b + r];
    abt_front_backward(&c->engine, &f, work);
    COPY(c->x + node->first * b, work, f.p);
}

static abut_status forward_branch(void *data, int64_t k, int thread)
{
    const abt_cholesky *c = data;
    const abt_analysis *s = c->analysis;
    double *work = c->front + (int64_t)thread * s->widest;
    const abt_supernode *head = &s->fronts[s->branches[k].head];
    for (int64_t at = head->row_start; at < head->row_start + head->inner; at++)
        for (int r = 0; r < s->size; r++)
            c->x[(int64_t)s->slots[at] * s->size + r] = 0;
    for (const abt_supernode *node = s->fronts + s->branches[k].first; node <= head; node++)
        WITH_BLOCK_SIZE(s->size, forward, c, node, work);
    return ABUT_OK;
}

static abut_status backward_branch(void *data, int64_t k, int thread)
{
    const abt_cholesky *c = data;
    const abt_analysis *s = c->analysis;
    double *work = c->front + (int64_t)thread * s->widest;
    for (int32_t f = s->branches[k].head; f >= s->branches[k].first; f--)
        WITH_BLOCK_SIZE(s->size, backward, c, &s->fronts[f], work);
    return ABUT_OK;
}

ABT_INLINE void empty_slots(int b, const abt_cholesky *c)
{
    const abt_analysis *s = c->analysis;
    for (int32_t k = 0; k < s->branch_count; k++) {
        const abt_supernode *head = &s->fronts[s->branches[k].head];
        for (int64_t at = head->row_start; at < head->row_start + head->inner; at++)
            for (int r = 0; r < b; r++)
                c->x[s->rows[at] * b + r] += c->x[(int64_t)s->slots[at] * b + r];
    }
}

ABT_INLINE void solve(int b, abt_cholesky *c, double *x)
{
    const abt_analysis *s = c->analysis;
    for (int32_t k = 0; k < s->interior; k++)
        for (int r = 0; r < b; r++)
            c->x[k * b + r] = x[s->order[k] * b + r] * c->scale[k * b + r];
    (void)abt_parallel_within(c->context, c->lanes, s->branch_count, forward_branch, c);
    empty_slots(b, c);
    for (int32_t k = 0; k < s->trunk_count; k++)
        forward(b, c, &s->fronts[abt_trunk_front(s, k)], c->front);
    for (int32_t k = s->trunk_count - 1; k >= 0; k--)
        backward(b, c, &s->fronts[abt_trunk_front(s, k)], c->front);
    (void)abt_parallel_within(c->context, c->lanes, s->branch_count, backward_branch, c);
    ZERO(x, (int64_t)s->nodes * b);
    for (int32_t k = 0; k < s->interior; k++)
        for (int r = 0; r < b; r++)
            x[s->order[k] * b + r] = c->x[k * b + r] * c->scale[k * b + r];
}

void abt_cholesky_solve(abt_cholesky *c, double *x)
{
    WITH_BLOCK_SIZE(c->analysis->size, solve, c, x);
}
