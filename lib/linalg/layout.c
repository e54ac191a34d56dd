/* The symbolic factorisation: each front's rows, and the cut of the forest for the threads. */
#include <math.h>

#include "core/sorting.h"
#include "linalg/analysis.h"
#include "linalg/tiles.h"

enum {
    LEAST_CUT = 1 << 19, /* entries of L: a smaller factor is solved before threads can help */
    BRANCH_SHARE = 16,   /* no branch has more than this part of the flops, or of the entries */
    WEIGHT_CLASSES = 6   /* halvings of that share; the order of lighter branches does not matter */
};

/* A set of rows as bits, with a list of the words that have any. */
typedef struct {
    uint64_t *bits;
    int32_t *words, count;
    int32_t least; /* earlier rows are ignored */
} row_set;

static inline void include(row_set *set, int32_t row)
{
    if (row < set->least)
        return;
    if (!set->bits[row >> 6])
        set->words[set->count++] = row >> 6;
    set->bits[row >> 6] |= (uint64_t)1 << (row & 63);
}

/* A front's rows are the later nodes that its blocks, its cliques, or its children's rows name. */
static void collect_rows(abt_analysis *s, const abt_supernode *front, row_set *set)
{
    int32_t addends = 0;
    int64_t added = 0;
    set->least = front->first + front->pivots;
    for (int64_t k = s->link_start[front->first]; k < s->link_start[set->least]; k++)
        include(set, s->links[k].row);
    for (int32_t c = front->clique; c >= 0; c = s->cliques[c].next, addends++)
        for (int32_t k = 0; k < s->cliques[c].size; k++, added++)
            include(set, s->clique_rows[s->cliques[c].row_start + k]);
    for (int32_t c = front->child; c >= 0; c = s->fronts[c].sibling, addends++)
        for (int32_t k = 0; k < s->fronts[c].rows; k++, added++)
            include(set, s->rows[s->fronts[c].row_start + k]);
    for (int32_t k = 0; front->depth == 0 && k < s->boundary; k++)
        include(set, s->interior + k);
    s->most_addends = MAX(s->most_addends, addends);
    s->most_added = MAX(s->most_added, added * s->size);
}

/* Empties the set into the front's rows, in rising order. */
static void list_rows(abt_analysis *s, abt_supernode *front, row_set *set)
{
    abt_sort_indices(set->count, set->words);
    front->row_start = s->row_count;
    for (const int32_t *word = set->words; word < set->words + set->count; word++)
        for (uint64_t *bits = &set->bits[*word]; *bits; *bits &= *bits - 1) {
            int32_t row = 64 * *word + __builtin_ctzll(*bits);
            s->rows[s->row_count++] = row;
            front->inner += row < s->interior;
        }
    front->rows = (int32_t)(s->row_count - front->row_start);
    set->count = 0;
}

static abut_status find_rows(abt_pool *pool, abt_analysis *s)
{
    SCRATCH(scratch, pool->context);
    row_set set = {0};
    int32_t *waiting, waiters = 0;
    int64_t capacity = 4 * (int64_t)s->nodes;
    NEW_ZERO(&scratch, set.bits, s->nodes / 64 + 1);
    NEW(&scratch, set.words, s->nodes / 64 + 1);
    NEW(&scratch, waiting, s->count);
    NEW(&scratch, s->rows, capacity);
    for (int32_t f = 0; f < s->count + s->gathers; f++) {
        abt_supernode *front = &s->fronts[f];
        int32_t *link = &front->child;
        for (; waiters > 0 && s->fronts[waiting[waiters - 1]].depth > front->depth;
             link = &s->fronts[*link].sibling)
            *link = waiting[--waiters];
        *link = -1;
        collect_rows(s, front, &set);
        GROW(&scratch, s->rows, capacity, s->row_count + 64 * (int64_t)set.count);
        list_rows(s, front, &set);
        int32_t p = front->pivots * s->size;
        s->widest = MAX(s->widest, abt_padded(p) + abt_padded(front->rows * s->size));
        front->factor = s->factor_size;
        s->factor_size += abt_triangle_size(p) + (int64_t)p * abt_padded(front->inner * s->size);
        if (f < s->count)
            waiting[waiters++] = f;
    }
    const int32_t *found = s->rows;
    NEW(pool, s->rows, s->row_count);
    COPY(s->rows, found, s->row_count);
    NEW(pool, s->roots, s->pieces = waiters);
    COPY(s->roots, waiting, waiters);
    return ABUT_OK;
}

/* A front and all below it. */
typedef struct {
    double flops, entries;
    int32_t first;
} subtree;

static subtree own_work(const abt_analysis *s, int32_t f)
{
    double p = s->fronts[f].pivots * s->size, u = s->fronts[f].rows * s->size;
    return (subtree){abt_front_flops(p, u), p * (p / 2 + u), f};
}

static void add_work(subtree *sum, subtree part)
{
    *sum = (subtree){sum->flops + part.flops, sum->entries + part.entries,
                     MIN(sum->first, part.first)};
}

/* Its weight, where 1 is the most that a branch may have. */
static double weight_of(subtree t, subtree all)
{
    return BRANCH_SHARE * fmax(t.flops / all.flops, t.entries / all.entries);
}

static abut_status cut_forest(abt_pool *pool, abt_analysis *s, subtree all)
{
    SCRATCH(scratch, pool->context);
    subtree *below;
    NEW(&scratch, below, s->count);
    for (int32_t f = 0; f < s->count; f++) {
        below[f] = own_work(s, f);
        for (int32_t c = s->fronts[f].child; c >= 0; c = s->fronts[c].sibling)
            add_work(&below[f], below[c]);
    }
    for (int32_t f = s->count - 1; f >= 0; f--)
        if (weight_of(below[f], all) > 1) {
            s->trunk_count++;
        } else {
            s->fronts[f].heads_branch = true;
            s->branch_count++;
            f = below[f].first;
        }
    NEW(pool, s->trunk, s->trunk_count);
    NEW(pool, s->branches, s->branch_count);
    for (int32_t f = 0, k = 0; f < s->count; f++)
        if (weight_of(below[f], all) > 1)
            s->trunk[k++] = f;
    for (int32_t halvings = 0, k = 0; halvings <= WEIGHT_CLASSES; halvings++)
        for (int32_t f = 0; f < s->count; f++)
            if (s->fronts[f].heads_branch &&
                (int)fmin(WEIGHT_CLASSES, -log2(weight_of(below[f], all))) == halvings)
                s->branches[k++] = (abt_branch){below[f].first, f};
    return ABUT_OK;
}

/* What a branch has for the trunk lies in the rows of its head, which get a slot each. */
static abut_status give_slots(abt_pool *pool, abt_analysis *s)
{
    SCRATCH(scratch, pool->context);
    int32_t *slot;
    NEW(&scratch, slot, s->interior);
    NEW(pool, s->slots, s->row_count);
    COPY(s->slots, s->rows, s->row_count);
    for (const abt_branch *b = s->branches; b < s->branches + s->branch_count; b++) {
        const abt_supernode *head = &s->fronts[b->head];
        for (int32_t k = 0; k < head->inner; k++)
            slot[s->rows[head->row_start + k]] = s->interior + s->slot_count++;
        for (const abt_supernode *front = s->fronts + b->first; front <= head; front++)
            for (int64_t k = front->row_start; k < front->row_start + front->inner; k++)
                if (s->rows[k] >= head->first + head->pivots)
                    s->slots[k] = slot[s->rows[k]];
    }
    return ABUT_OK;
}

abut_status abt_lay_out(abt_pool *pool, abt_analysis *s)
{
    TRY(find_rows(pool, s));
    subtree all = {0};
    for (int32_t f = 0; f < s->count; f++)
        add_work(&all, own_work(s, f));
    s->slots = s->rows;
    s->trunk_count = all.entries < LEAST_CUT ? s->count : 0;
    if (all.entries < LEAST_CUT)
        return ABUT_OK;
    TRY(cut_forest(pool, s, all));
    return give_slots(pool, s);
}

int32_t abt_analysis_boundary(const abt_analysis *s, const int32_t **nodes)
{
    *nodes = s->order + s->interior;
    return s->boundary;
}

int32_t abt_analysis_pieces(const abt_analysis *s)
{
    return s->pieces;
}

int32_t abt_analysis_piece(const abt_analysis *s, int32_t piece, int32_t *nodes)
{
    const abt_supernode *root = &s->fronts[s->roots[piece]];
    for (int32_t k = 0; nodes && k < root->rows; k++)
        nodes[k] = s->order[s->rows[root->row_start + k]];
    return root->rows;
}

double abt_analysis_flops(const abt_analysis *s)
{
    double flops = 0;
    for (int32_t f = 0; f < s->count; f++)
        flops += own_work(s, f).flops;
    return flops;
}
