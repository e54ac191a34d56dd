/* From an order of the vertices to fronts: the elimination tree, the size of each column, and the
 * merging of children into parents. All take time nearly linear in the quotient graph. */
#include "core/sets.h"
#include "core/sorting.h"
#include "linalg/analysis.h"
#include "linalg/quotient.h"

/* What a front costs beyond its flops, in flops that take as long. */
enum {
    PER_FRONT = 8000, /* its lists and calls, in the factorisation and in a few solves */
    PER_UPDATE = 32,  /* writing an entry of its update, and adding that to the parent */
    PER_ENTRY = 64    /* reading an entry of L in those solves */
};

typedef struct {
    int32_t parent, child, sibling; /* or -1 */
    int32_t pivots, rows;           /* unknowns: its own and those merged into it, and later ones */
    double waste;                   /* the cost of the zeros that merging brought in */
    bool merged;                    /* into its parent */
    int32_t front, depth;
} column;

typedef struct {
    abt_pool *scratch;
    const abt_quotient *q;
    int32_t count;
    int32_t *order;
    int32_t *first; /* each element's earliest vertex */
    int32_t *link;  /* toward the root, with short cuts */
    column *c;
} forest;

/* Joins the negative vertices of each element. body[] gets one of them for each element, or -1. */
static void find_bodies(forest *t, int32_t *body)
{
    const abt_quotient *q = t->q;
    for (int32_t v = 0; v < t->count; v++)
        t->link[v] = v;
    for (int32_t e = 0; e < q->members.count; e++) {
        body[e] = -1;
        for (int64_t k = q->members.start[e]; k < q->members.start[e + 1]; k++) {
            int32_t v = q->members.item[k];
            if (q->role[v] != ABT_NODE_INTERIOR)
                body[e] = body[e] < 0 ? v : abt_join(t->link, body[e], v);
        }
    }
}

/* Moves each last vertex behind the latest other one that meets its body, if that is later. */
static abut_status put_off_last(forest *t, const int32_t *order)
{
    const abt_quotient *q = t->q;
    int32_t *body, *latest, *turn;
    int64_t *start;
    NEW(t->scratch, body, q->members.count);
    NEW_ZERO(t->scratch, latest, t->count);
    NEW(t->scratch, turn, t->count);
    NEW_ZERO(t->scratch, start, 2 * (int64_t)t->count + 2);
    find_bodies(t, body);
    for (int32_t i = 0; i < t->count; i++)
        for (int64_t k = q->elements.start[order[i]]; k < q->elements.start[order[i] + 1]; k++)
            if (q->role[order[i]] != ABT_NODE_LAST && body[q->elements.item[k]] >= 0)
                latest[abt_root(t->link, body[q->elements.item[k]])] = i;
    for (int32_t i = 0; i < t->count; i++) {
        int32_t after = latest[abt_root(t->link, order[i])];
        turn[i] = q->role[order[i]] == ABT_NODE_LAST ? 2 * MAX(i, after) + 1 : 2 * i;
        start[turn[i] + 2]++;
    }
    abt_open_buckets(2 * (int64_t)t->count, start);
    for (int32_t i = 0; i < t->count; i++)
        t->order[start[turn[i] + 1]++] = order[i];
    return ABUT_OK;
}

/* A vertex adopts the roots of the trees that hold the first vertices of its elements. */
static void find_parents(forest *t)
{
    const abt_lists *elements = &t->q->elements;
    for (int32_t e = 0; e < t->q->members.count; e++)
        t->first[e] = -1;
    for (int32_t i = 0; i < t->count; i++) {
        int32_t v = t->order[i];
        t->link[v] = v;
        t->c[v] = (column){.parent = -1, .child = -1, .sibling = -1, .pivots = t->q->weight[v]};
        for (int64_t k = elements->start[v]; k < elements->start[v + 1]; k++) {
            int32_t *first = &t->first[elements->item[k]];
            *first = *first < 0 ? v : *first;
            int32_t root = abt_root(t->link, *first);
            if (root != v) {
                t->c[root].parent = t->link[root] = v;
                t->c[root].sibling = t->c[v].child;
                t->c[v].child = root;
            }
        }
    }
}

static void order_children_first(forest *t)
{
    int32_t done = 0;
    for (int32_t root = 0; root < t->count; root++)
        for (int32_t v = t->c[root].parent < 0 ? root : -1; v >= 0; v = t->c[v].sibling) {
            while (t->c[v].child >= 0)
                v = t->c[v].child;
            for (t->order[done++] = v; v != root && t->c[v].sibling < 0;)
                t->order[done++] = v = t->c[v].parent;
        }
}

/* Vertex i is a row on the paths up to i from the first vertices of its elements. Its weight is
 * added where a path starts, and taken off where it joins the one before, and at i. The sum over a
 * subtree is then the weight of the rows of its root. */
static abut_status count_rows(forest *t)
{
    const abt_quotient *q = t->q;
    int32_t *previous; /* where the vertex's last path started */
    NEW(t->scratch, previous, t->count);
    for (int32_t v = 0; v < t->count; v++) {
        t->link[v] = v;
        previous[v] = -1;
    }
    for (const int32_t *v = t->order; v < t->order + t->count; v++) {
        column *c = &t->c[*v];
        for (int64_t k = q->elements.start[*v]; k < q->elements.start[*v + 1]; k++) {
            int32_t e = q->elements.item[k];
            for (int64_t l = q->members.start[e]; t->first[e] == *v && l < q->members.start[e + 1];
                 l++) {
                int32_t i = q->members.item[l];
                if (i == *v)
                    continue;
                c->rows += q->weight[i];
                t->c[previous[i] < 0 ? i : abt_root(t->link, previous[i])].rows -= q->weight[i];
                previous[i] = *v;
            }
        }
        if (c->parent >= 0)
            t->c[t->link[*v] = c->parent].rows += c->rows;
    }
    return ABUT_OK;
}

static double cost(double p, double u)
{
    return abt_front_flops(p, u) + PER_ENTRY * p * (p / 2 + u);
}

/* A child merges if that adds no zeros, or if all the zeros of the front then cost less than the
 * child's update would. Weighing only the new zeros would let a band grow into one dense front. */
static void amalgamate(forest *t)
{
    for (const int32_t *v = t->order; v < t->order + t->count; v++) {
        column *c = &t->c[*v];
        for (int32_t k = c->child; k >= 0; k = t->c[k].sibling) {
            column *child = &t->c[k];
            double u = child->rows, widened = (double)c->pivots + c->rows;
            double waste =
                c->waste + child->waste + cost(child->pivots, widened) - cost(child->pivots, u);
            child->merged = widened == u || waste <= PER_FRONT + PER_UPDATE * u * u / 2;
            if (child->merged) {
                c->pivots += child->pivots;
                c->waste = waste;
            }
        }
    }
}

static abut_status list_unknowns(abt_pool *pool, const forest *t, abt_dissection *tree,
                                 double *flops)
{
    const abt_lists *unknowns = &t->q->unknowns;
    NEW(pool, tree->order, unknowns->start[t->count]);
    NEW(pool, tree->first, (int64_t)t->count + 2);
    NEW(pool, tree->depth, t->count);
    *flops = tree->count = tree->first[0] = tree->first[1] = 0;
    for (int32_t i = 0; i < t->count; i++) {
        column *c = &t->c[t->order[i]];
        if (c->merged)
            continue;
        c->front = tree->count++; /* first[front + 1] is where its next unknown goes */
        tree->first[c->front + 2] = tree->first[c->front + 1] + c->pivots;
        *flops += abt_front_flops(c->pivots, c->rows);
    }
    for (int32_t i = t->count - 1; i >= 0; i--) {
        column *c = &t->c[t->order[i]];
        c->front = c->merged ? t->c[c->parent].front : c->front;
        c->depth = c->parent < 0 ? 1 : t->c[c->parent].depth + !c->merged;
        tree->depth[c->front] = c->depth;
    }
    for (int last = 0; last < 2; last++)
        for (const int32_t *v = t->order; v < t->order + t->count; v++)
            for (int64_t k = unknowns->start[*v]; k < unknowns->start[*v + 1]; k++)
                if ((t->q->role[*v] == ABT_NODE_LAST) == last)
                    tree->order[tree->first[t->c[*v].front + 1]++] = unknowns->item[k];
    return ABUT_OK;
}

abut_status abt_find_supernodes(abt_pool *pool, const abt_quotient *q, const int32_t *order,
                                abt_dissection *tree, double *flops)
{
    SCRATCH(scratch, pool->context);
    forest t = {.scratch = &scratch, .q = q, .count = q->elements.count};
    NEW(&scratch, t.order, t.count);
    NEW(&scratch, t.first, q->members.count);
    NEW(&scratch, t.link, t.count);
    NEW(&scratch, t.c, t.count);
    TRY(put_off_last(&t, order));
    find_parents(&t);
    order_children_first(&t);
    TRY(count_rows(&t));
    amalgamate(&t);
    return list_unknowns(pool, &t, tree, flops);
}
