/* The choice of the coarse nodes, and of the ties to absorb. */
#include "decomposition/landmarks.h"
#include "direct/layout.h"

/* The unknowns that one front and its subtree have to do with. */
typedef struct {
    double own, own_rows;     /* its nodes', and the rows that lie in no smaller subtree */
    double outer, outer_rows; /* those of its ancestors that the subtree touches */
    double inner_rows;        /* all that lie in the subtree */
    double below, condensing; /* the least cost of its children, and that of condensing them */
    int32_t visitor;
    bool coarse;
} tally;

static abut_status count_nodes(const abt_whole *w, const abt_node_tree *t, tally *n)
{
    SCRATCH(scratch, w->assembly->context);
    abt_sparse lower = {w->nodes, w->nodes, w->k.start, w->k.index, NULL}, upper;
    TRY(abt_sparse_transpose(&scratch, &lower, &upper));
    for (int32_t i = 0; i < w->nodes; i++) {
        int32_t top = t->front[i];
        for (int side = 0; top >= 0 && side < 2; side++) {
            const abt_sparse *half = side ? &upper : &lower;
            for (int64_t e = half->start[i]; e < half->start[i + 1]; e++)
                for (int32_t f = t->front[half->index[e]];
                     f >= 0 && f < top && n[f].visitor != i + 1; f = t->parent[f]) {
                    n[f].visitor = i + 1;
                    n[f].outer += w->b;
                }
        }
        if (top >= 0)
            n[top].own += w->b;
    }
    return ABUT_OK;
}

/* The root of the least subtree that holds all of a row's nodes, or -1. */
static int32_t top_of(const abt_sparse *terms, const abt_node_tree *t, int32_t r)
{
    int32_t top = t->front[terms->index[terms->start[r]]];
    for (int64_t e = terms->start[r]; e < terms->start[r + 1]; e++)
        while (top >= 0 && !abt_lies_under(t, t->front[terms->index[e]], top))
            top = t->parent[top];
    return top;
}

/* A tie counts as an unknown of its top. */
static void count_rows(const abt_whole *w, const abt_elimination *el, tally *n)
{
    const abt_sparse *terms = &w->terms;
    const abt_node_tree *t = &el->tree;
    for (int32_t r = 0; r < terms->rows; r++) {
        int32_t top = el->top[r];
        if (top >= 0)
            *(w->tie[r] ? &n[top].own : &n[top].own_rows) += 1;
        for (int64_t e = terms->start[r]; e < terms->start[r + 1]; e++)
            for (int32_t f = t->front[terms->index[e]];
                 f >= 0 && f != top && n[f].visitor != -r - 1; f = t->parent[f]) {
                n[f].visitor = -r - 1;
                n[f].outer_rows++;
            }
    }
}

/* The flops of a front with p pivots and u other rows. */
static double flops(double p, double u)
{
    return p * (p * p / 3 + p * u + u * u);
}

/* A subtree is either condensed whole, and each step eliminates all its rows in one front, or its
 * separator is coarse, and each step eliminates that too. The cheaper is found from the leaves up.
 */
static abut_status cut_separators(const abt_whole *w, const abt_elimination *el)
{
    SCRATCH(scratch, w->assembly->context);
    const abt_node_tree *t = &el->tree;
    tally *n;
    NEW_ZERO(&scratch, n, t->count);
    TRY(count_nodes(w, t, n));
    count_rows(w, el, n);
    for (int32_t f = 0; f < t->count; f++) {
        tally *m = &n[f];
        double outer = m->outer + m->outer_rows;
        m->inner_rows += m->own_rows;
        m->condensing += flops(m->own, outer + m->inner_rows);
        double whole = m->condensing + ABT_USUAL_STEPS * flops(m->inner_rows, outer);
        double cut = m->below + flops(m->own, m->outer) + /* K's coarse factor */
                     ABT_USUAL_STEPS * flops(m->own + m->own_rows, outer);
        m->coarse = t->lowest[f] < f && cut < whole;
        if (t->parent[f] >= 0) {
            n[t->parent[f]].inner_rows += m->inner_rows;
            n[t->parent[f]].condensing += m->condensing;
            n[t->parent[f]].below += m->coarse ? cut : whole;
        }
    }
    for (int32_t f = t->count - 1; f >= 0; f--)
        n[f].coarse &= t->parent[f] < 0 || n[t->parent[f]].coarse;
    for (int32_t i = 0; i < w->nodes; i++)
        if (t->front[i] >= 0 && n[t->front[i]].coarse)
            el->role[i] = ABT_NODE_BOUNDARY;
    for (int32_t r = 0; r < w->terms.rows; r++)
        if (el->top[r] >= 0 && n[el->top[r]].coarse)
            el->top[r] = -1;
    return ABUT_OK;
}

/* Anchors are far apart, and under no tie if that leaves as many. */
static abut_status choose_anchors(const abt_whole *w, const abt_elimination *el)
{
    SCRATCH(scratch, w->assembly->context);
    const abt_bodies *bodies = &w->bodies;
    int wanted = w->assembly->dimension == 2 ? 2 : 4;
    uint8_t *tied;
    int32_t *loose, picked[4], others[4];
    NEW_ZERO(&scratch, tied, w->nodes);
    NEW(&scratch, loose, w->nodes);
    for (int32_t r = 0; r < w->terms.rows; r++)
        for (int64_t e = w->terms.start[r]; w->tie[r] && e < w->terms.start[r + 1]; e++)
            tied[w->terms.index[e]] = 1;
    for (int32_t body = 0; body < bodies->count; body++) {
        const int32_t *nodes = bodies->nodes + bodies->start[body];
        int32_t count = bodies->start[body + 1] - bodies->start[body], untied = 0;
        for (int32_t k = 0; k < count; k++)
            if (!tied[nodes[k]])
                loose[untied++] = nodes[k];
        int found = abt_pick_landmarks(count, nodes, w->position, wanted, picked);
        int spare =
            untied < count ? abt_pick_landmarks(untied, loose, w->position, wanted, others) : 0;
        bool enough = spare >= MIN(found, 3);
        for (int k = 0; k < (enough ? spare : found); k++)
            el->role[enough ? loose[others[k]] : nodes[picked[k]]] = ABT_NODE_LAST;
    }
    return ABUT_OK;
}

void abt_keep_coarse_ties(const abt_whole *w, const abt_elimination *el)
{
    for (int32_t r = 0; r < w->terms.rows; r++)
        for (int64_t e = w->terms.start[r]; el->top[r] >= 0 && e < w->terms.start[r + 1]; e++)
            if (!w->tie[r] || el->role[w->terms.index[e]] != ABT_NODE_INTERIOR)
                el->top[r] = -1;
}

abut_status abt_choose_coarse_nodes(abt_pool *pool, const abt_whole *w, bool cut,
                                    abt_elimination *el)
{
    NEW(pool, el->role, w->nodes);
    NEW(pool, el->top, w->terms.rows);
    for (int32_t i = 0; i < w->nodes; i++)
        el->role[i] = w->bodies.of[i] < 0 ? ABT_NODE_ABSENT : ABT_NODE_INTERIOR;
    for (int32_t r = 0; r < w->terms.rows; r++)
        el->top[r] = top_of(&w->terms, &el->tree, r);
    if (cut)
        TRY(cut_separators(w, el));
    TRY(choose_anchors(w, el));
    abt_keep_coarse_ties(w, el);
    return ABUT_OK;
}
