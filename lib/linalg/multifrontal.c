/* A front's arithmetic does not depend on who does it, or when. So the branches go to a thread
 * each, and then the threads share each front of the trunk.
 *
 * A front's boundary rows feed its update and are then dropped: the matrix itself couples the
 * boundary to the interior more cheaply. */
#include "linalg/multifrontal.h"

#include "core/parallel.h"

typedef struct {
    abt_cholesky *c;
    const abt_workspace *w;
    const abt_factor_input *input;
} factor_job;

static double *on_stack(const abt_lane *lane, int64_t place)
{
    return (place < 0 ? lane->stack_end : lane->stack) + place;
}

static double *update_of(const factor_job *job, const abt_lane *lane, int32_t f)
{
    const abt_analysis *s = job->c->analysis;
    int64_t place = job->w->berths[f].update;
    return abt_is_parked(s, job->w->lanes > 1, &s->fronts[f]) ? job->w->parked + place
                                                              : on_stack(lane, place);
}

/* Writes where some nodes' unknowns lie in the front, and returns the end of that list. */
ABT_INLINE int32_t *locate(int b, const abt_lane *lane, int32_t count, const int32_t *nodes,
                           int32_t *to)
{
    for (int32_t k = 0; k < count; k++)
        for (int r = 0; r < b; r++)
            *to++ = lane->position[nodes[k]] + r;
    return to;
}

/* Numbers the front's rows, and lists its cliques and its children's updates. */
static int32_t list_addends(const factor_job *job, const abt_lane *lane, const abt_supernode *node)
{
    const abt_analysis *s = job->c->analysis;
    int32_t b = s->size, count = 0, *to = lane->to;
    for (int32_t k = 0; k < node->pivots; k++)
        lane->position[node->first + k] = k * b;
    for (int32_t k = 0; k < node->rows; k++)
        lane->position[s->rows[node->row_start + k]] = abt_padded(node->pivots * b) + k * b;
    for (int32_t k = node->clique; k >= 0; k = s->cliques[k].next) {
        const abt_placed_clique *clique = &s->cliques[k];
        const int32_t *from = s->clique_from ? s->clique_from + clique->row_start : NULL;
        lane->addends[count++] =
            (abt_addend){job->input->cliques + clique->values, from, to, clique->size};
        to = locate(1, lane, clique->size, s->clique_rows + clique->row_start, to);
    }
    for (int32_t k = node->child; k >= 0; k = s->fronts[k].sibling) {
        const abt_supernode *child = &s->fronts[k];
        lane->addends[count++] = (abt_addend){update_of(job, lane, k), NULL, to, child->rows * b};
        to = WITH_BLOCK_SIZE(b, locate, lane, child->rows, s->rows + child->row_start, to);
    }
    return count;
}

/* Adds the matrix's own blocks in the columns of the nodes from `first` on, which are f's pivots.
 */
ABT_INLINE void add_blocks(int b, const factor_job *job, const abt_lane *lane, int32_t first,
                           abt_front f)
{
    const abt_analysis *s = job->c->analysis;
    const double *scale = job->c->scale, *value = job->input->a->value;
    for (int32_t node = first, j = 0; j < f.p; node++, j += b)
        for (int64_t k = s->link_start[node]; k < s->link_start[node + 1]; k++) {
            abt_link link = s->links[k];
            const double *block = value + (int64_t)(link.source >> 1) * b * b;
            int down = link.source & 1 ? 1 : b, across = link.source & 1 ? b : 1;
            for (int r = 0; r < b; r++) {
                double *to = abt_front_row(&f, lane->position[link.row] + r) + 8 * j;
                for (int c = 0; c < b; c++)
                    if (link.row > node || c <= r)
                        to[8 * c] += block[r * down + c * across] * scale[link.row * b + r] *
                                     scale[node * b + c];
            }
        }
}

/* Adds the diagonal, and says what each pivot must exceed. */
static void prepare_pivots(const factor_job *job, const abt_supernode *node, const abt_front *f)
{
    const abt_analysis *s = job->c->analysis;
    const abt_factor_input *input = job->input;
    for (int32_t k = 0, j = 0; k < node->pivots; k++)
        for (int32_t r = 0, i = s->order[node->first + k] * s->size; r < s->size; r++, i++, j++) {
            if (input->diagonal)
                f->pivots[abt_in_triangle(j, j)] += input->diagonal[i];
            f->reciprocal[j] = input->threshold * (input->size ? input->size[i] : 1);
        }
}

static abut_status hand_over(const factor_job *job, int32_t root, const double *update)
{
    const abt_analysis *s = job->c->analysis;
    int32_t piece = 0;
    for (int32_t n = s->pieces; n > 1; n -= n / 2)
        piece += s->roots[piece + n / 2] <= root ? n / 2 : 0;
    return job->input->take(job->input->user, piece, update);
}

static abut_status factor_front(const factor_job *job, const abt_lane *lane, int32_t index)
{
    abt_cholesky *c = job->c;
    const abt_supernode *node = &c->analysis->fronts[index];
    int b = c->analysis->size;
    abt_front f = {.p = node->pivots * b,
                   .u = node->rows * b,
                   .negative = node->negative * b,
                   .pivots = c->values + node->factor,
                   .update = update_of(job, lane, index),
                   .reciprocal = lane->reciprocal};
    double *kept = f.pivots + abt_triangle_size(f.p);
    f.below = node->inner < node->rows ? on_stack(lane, job->w->berths[index].below) : kept;
    int32_t count = list_addends(job, lane, node);
    abt_front_assemble(&c->engine, &f, count, lane->addends);
    WITH_BLOCK_SIZE(b, add_blocks, job, lane, node->first, f);
    prepare_pivots(job, node, &f);
    abt_front_eliminate(&c->engine, &f);
    c->engine.kernels->invert(f.p, f.pivots, f.reciprocal, NULL);
    if (f.below != kept)
        COPY(kept, f.below, (int64_t)f.p * abt_padded(node->inner * b));
    abt_front_update(&c->engine, &f, count, lane->addends);
    for (int32_t j = 0; j < f.p; j++) /* flags by place, until all fronts are done */
        c->skipped[node->first * b + j] = f.reciprocal[j] == 0;
    return node->depth == 1 && job->input->take ? hand_over(job, index, f.update) : ABUT_OK;
}

static abut_status factor_branch(void *data, int64_t k, int thread)
{
    const factor_job *job = data;
    abt_branch branch = job->c->analysis->branches[k];
    for (int32_t f = branch.first; f <= branch.head; f++)
        TRY(factor_front(job, &job->w->lane[thread], f));
    return ABUT_OK;
}

/* schur = A_BB + the roots' updates: the assembly of a front that is all pivots. */
static void gather(const factor_job *job)
{
    const abt_analysis *s = job->c->analysis;
    const abt_lane *lane = &job->w->trunk;
    abt_front f = {.p = s->boundary * s->size, .pivots = job->input->schur};
    int32_t count = list_addends(job, lane, &s->fronts[s->count]);
    abt_front_assemble(&job->c->engine, &f, count, lane->addends);
    WITH_BLOCK_SIZE(s->size, add_blocks, job, lane, s->interior, f);
}

static void list_skipped(abt_cholesky *c, const uint8_t *held)
{
    const abt_analysis *s = c->analysis;
    for (int32_t b = s->size, k = 0; k < s->interior * b; k++) {
        int32_t i = c->skipped[k] ? s->order[k / b] * b + k % b : -1;
        if (i >= 0 && !(held && held[i]))
            c->skipped[c->skipped_count++] = i;
    }
}

abut_status abt_multifrontal(abt_cholesky *c, const abt_workspace *w, const abt_factor_input *input)
{
    const abt_analysis *s = c->analysis;
    factor_job job = {c, w, input};
    bool cut = w->lanes > 1;
    c->skipped_count = 0;
    if (cut)
        TRY(abt_parallel_within(c->context, w->lanes, s->branch_count, factor_branch, &job));
    for (int32_t k = 0; k < (cut ? s->trunk_count : s->count); k++)
        TRY(factor_front(&job, &w->trunk, cut ? abt_trunk_front(s, k) : k));
    if (s->gathers && input->schur)
        gather(&job);
    list_skipped(c, input->held);
    return ABUT_OK;
}
