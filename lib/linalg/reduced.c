/* An analysis less its held nodes, which then cost no flops. Nothing grows, so whatever was laid
 * out for the whole has room for it. */
#include "linalg/analysis.h"

abut_status abt_reduced_create(abt_pool *pool, const abt_analysis *s, abt_analysis *r)
{
    *r = *s;
    NEW(pool, r->order, s->nodes);
    NEW(pool, r->link_start, (int64_t)s->nodes + 1);
    NEW(pool, r->links, s->link_start[s->nodes]);
    NEW(pool, r->cliques, s->clique_count);
    NEW(pool, r->clique_rows, s->clique_row_count);
    NEW(pool, r->clique_from, s->clique_row_count);
    NEW(pool, r->fronts, s->count);
    NEW(pool, r->rows, s->row_count);
    NEW(pool, r->slots, s->row_count);
    return ABUT_OK;
}

/* place[] takes a place of the whole to that in the reduced order, or to -1. */
static void reduce_pivots(const abt_analysis *s, const uint8_t *held, int32_t *place,
                          abt_analysis *r)
{
    r->interior = 0;
    for (int32_t f = 0; f < s->count; f++) {
        const abt_supernode *whole = &s->fronts[f];
        abt_supernode *front = &r->fronts[f];
        *front = *whole;
        front->first = r->interior;
        for (int32_t end = whole->first + whole->pivots, k = whole->first; k < end; k++) {
            bool gone = held[s->order[k]];
            place[k] = gone ? -1 : r->interior;
            if (!gone)
                r->order[r->interior++] = s->order[k];
            front->negative -= gone && k >= end - whole->negative;
        }
        front->pivots = r->interior - front->first;
    }
}

static void reduce_rows(const abt_analysis *s, const int32_t *place, abt_analysis *r)
{
    for (abt_supernode *front = r->fronts; front < r->fronts + r->count; front++) {
        int64_t at = front->row_start;
        for (int64_t k = at; k < front->row_start + front->rows; k++) {
            int32_t row = place[s->rows[k]];
            r->rows[at] = row;
            r->slots[at] = s->slots[k] < s->interior ? row : s->slots[k];
            at += row >= 0;
        }
        front->inner = front->rows = (int32_t)(at - front->row_start);
    }
}

static void reduce_links(const abt_analysis *s, const int32_t *place, abt_analysis *r)
{
    int64_t at = r->link_start[0] = 0;
    for (int32_t node = 0; node < s->interior; node++) {
        if (place[node] < 0)
            continue;
        for (int64_t k = s->link_start[node]; k < s->link_start[node + 1]; k++)
            if (place[s->links[k].row] >= 0)
                r->links[at++] = (abt_link){place[s->links[k].row], s->links[k].source};
        r->link_start[place[node] + 1] = at;
    }
}

static void reduce_cliques(const abt_analysis *s, const int32_t *place, abt_analysis *r)
{
    for (int32_t k = 0; k < s->clique_count; k++) {
        abt_placed_clique c = s->cliques[k];
        int64_t at = c.row_start;
        for (int32_t i = 0; i < c.size; i++) {
            r->clique_from[at] = i;
            r->clique_rows[at] = place[s->clique_rows[c.row_start + i]];
            at += r->clique_rows[at] >= 0;
        }
        c.size = (int32_t)(at - c.row_start);
        r->cliques[k] = c;
    }
}

void abt_reduce(const abt_analysis *whole, const uint8_t *held, int32_t *place,
                abt_analysis *reduced)
{
    reduce_pivots(whole, held, place, reduced);
    reduce_rows(whole, place, reduced);
    reduce_links(whole, place, reduced);
    reduce_cliques(whole, place, reduced);
}
