/* Where the updates lie during a factorisation.
 *
 * They wait on two stacks that grow toward each other, by the parity of their depth: a front then
 * builds its own on one while its children's lie on top of the other, and none is ever moved. Each
 * thread has such a pair for its branches, and afterwards the trunk takes over their room. */
#include "core/parallel.h"
#include "linalg/multifrontal.h"

enum {
    NOMINAL_LANES = 4 /* for an estimate; further ones add only the stack of a branch each */
};

typedef struct {
    const abt_analysis *s;
    bool cut;
    abt_berth *berths; /* NULL to count only */
    int64_t top[2];
    int64_t parked, branch, trunk; /* the room needed */
} planner;

static int64_t update_size(const abt_analysis *s, const abt_supernode *front)
{
    return abt_triangle_size(front->rows * s->size);
}

static int64_t push(planner *p, int side, int64_t size)
{
    p->top[side] += size;
    return side ? -p->top[side] : p->top[side] - size;
}

static void plan_front(planner *p, int32_t f, int64_t *peak)
{
    const abt_analysis *s = p->s;
    const abt_supernode *front = &s->fronts[f];
    int side = front->depth & 1;
    bool parked = abt_is_parked(s, p->cut, front);
    int64_t update = update_size(s, front), below = 0;
    if (front->inner < front->rows)
        below = (int64_t)front->pivots * s->size * abt_padded(front->rows * s->size);
    abt_berth berth = {.update = parked ? p->parked : push(p, side, update)};
    berth.below = push(p, side, below);
    if (p->berths)
        p->berths[f] = berth;
    *peak = MAX(*peak, p->top[0] + p->top[1]);
    p->top[side] -= below;
    if (parked)
        p->parked += update;
    else if (front->depth == 1 && !s->gathers) /* it is handed over at once */
        p->top[side] -= update;
    for (int32_t c = front->child; c >= 0; c = s->fronts[c].sibling)
        if (!abt_is_parked(s, p->cut, &s->fronts[c]))
            p->top[!side] -= update_size(s, &s->fronts[c]);
}

static planner plan(const abt_analysis *s, bool cut, abt_berth *berths)
{
    planner p = {.s = s, .cut = cut, .berths = berths};
    for (int32_t k = 0; cut && k < s->branch_count; k++)
        for (int32_t f = s->branches[k].first; f <= s->branches[k].head; f++)
            plan_front(&p, f, &p.branch);
    for (int32_t k = 0; k < (cut ? s->trunk_count : s->count); k++)
        plan_front(&p, cut ? abt_trunk_front(s, k) : k, &p.trunk);
    return p;
}

abut_status abt_workspace_create(abt_pool *pool, const abt_analysis *s, abt_workspace *w)
{
    double *stacks;
    w->lanes = MAX(1, MIN(s->branch_count, abt_team(pool->context)));
    NEW(pool, w->berths, s->count);
    NEW(pool, w->lane, w->lanes);
    planner p = plan(s, w->lanes > 1, w->berths);
    int64_t room = MAX(p.trunk, w->lanes * p.branch);
    NEW(pool, stacks, room + p.parked);
    w->parked = stacks + room;
    for (int k = 0; k < w->lanes; k++) {
        abt_lane *lane = &w->lane[k];
        lane->stack = stacks + k * p.branch;
        lane->stack_end = lane->stack + p.branch;
        NEW(pool, lane->reciprocal, s->widest);
        NEW(pool, lane->position, s->nodes + s->most_added);
        NEW(pool, lane->addends, s->most_addends);
        lane->to = lane->position + s->nodes;
    }
    w->trunk = w->lane[0];
    w->trunk.stack_end = stacks + p.trunk;
    return ABUT_OK;
}

double abt_analysis_bytes(const abt_analysis *s)
{
    planner alone = plan(s, false, NULL), cut = plan(s, true, NULL);
    int64_t stacks = MAX(alone.trunk, cut.parked + MAX(cut.trunk, NOMINAL_LANES * cut.branch));
    int64_t vectors = (2 * (int64_t)s->nodes + s->slot_count) * s->size + 2 * s->widest;
    int64_t lists = (int64_t)s->nodes * s->size + NOMINAL_LANES * (s->nodes + s->most_added);
    return (double)(s->factor_size + stacks + vectors) * sizeof(double) +
           (double)lists * sizeof(int32_t) + (double)s->count * sizeof(abt_berth);
}
