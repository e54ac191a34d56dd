/* Approximate minimum fill. Eliminating a vertex merges its elements into a new one, so the graph
 * never grows. Degrees are the bounds of the approximate minimum degree method. */
#include <math.h>

#include "linalg/quotient.h"

/* A vertex in more than this times sqrt(vertices) elements would be scanned at nearly every step.
 * It is left out, and goes last. */
static const double crowded = 10;

typedef struct {
    int32_t weight; /* 0 once it is eliminated, or merged into another */
    int32_t *elements, length;
    int32_t next, last; /* the chain of vertices merged into it */
    int32_t stage, heap_place;
    int32_t seen;    /* the last pivot whose element took it in */
    int32_t outside; /* bounds the weight of its neighbours outside that element */
    uint32_t hash;
    int32_t same_hash;
    double score;
} vertex;

typedef struct {
    int64_t start; /* in `members` */
    int32_t length;
    int32_t weight;  /* 0 once it is absorbed */
    int32_t outside; /* its weight outside the new element */
    int64_t seen;
} element;

typedef struct {
    abt_pool *pool;
    int32_t count, first_new; /* vertices; pivot p makes element first_new + p */
    vertex *v;
    element *e;
    int32_t *members;
    int64_t used, capacity, stamp;
    int32_t *heap, waiting;
    int32_t *bucket; /* by hash */
    int32_t *order, done;
    int32_t remaining; /* weight */
} eliminator;

static bool goes_before(const eliminator *m, int32_t a, int32_t b)
{
    const vertex *u = &m->v[a], *v = &m->v[b];
    return u->stage != v->stage   ? u->stage < v->stage
           : u->score != v->score ? u->score < v->score
                                  : a < b;
}

static void put(eliminator *m, int32_t place, int32_t v)
{
    m->heap[m->v[v].heap_place = place] = v;
}

/* Moves v up or down the heap, from this place. */
static void settle(eliminator *m, int32_t place, int32_t v)
{
    for (; place > 0 && goes_before(m, v, m->heap[(place - 1) / 2]); place = (place - 1) / 2)
        put(m, place, m->heap[(place - 1) / 2]);
    for (int32_t child; (child = 2 * place + 1) < m->waiting; place = child) {
        child += child + 1 < m->waiting && goes_before(m, m->heap[child + 1], m->heap[child]);
        if (!goes_before(m, m->heap[child], v))
            break;
        put(m, place, m->heap[child]);
    }
    put(m, place, v);
}

/* Of its d neighbours, the c in one element meet already: the fill is at most (d^2 - c^2) / 2. */
static void rate(eliminator *m, int32_t index, int32_t element_weight)
{
    vertex *v = &m->v[index];
    double c = element_weight - v->weight, d = fmin(c + v->outside, m->remaining - v->weight);
    v->score = (d * d - c * c) / v->weight;
    settle(m, v->heap_place, index);
}

static void emit(eliminator *m, int32_t index)
{
    m->remaining -= m->v[index].weight;
    m->v[index].weight = 0;
    for (; index >= 0; index = m->v[index].next)
        m->order[m->done++] = index;
}

/* The new element is the union of the pivot's, which it absorbs. */
static abut_status merge_elements(eliminator *m, int32_t p, element *merged)
{
    GROW(m->pool, m->members, m->capacity, m->used + m->count);
    *merged = (element){.start = m->used};
    for (int32_t k = 0; k < m->v[p].length; k++) {
        element *e = &m->e[m->v[p].elements[k]];
        for (int64_t at = e->start; e->weight > 0 && at < e->start + e->length; at++) {
            vertex *v = &m->v[m->members[at]];
            if (v->weight > 0 && v->seen != p) {
                v->seen = p;
                merged->weight += v->weight;
                m->members[m->used + merged->length++] = m->members[at];
            }
        }
        e->weight = 0;
    }
    return ABUT_OK;
}

/* |e \ new| for each element e that meets the new one. */
static void measure_outside(eliminator *m, const element *merged)
{
    m->stamp++;
    for (int32_t i = 0; i < merged->length; i++) {
        const vertex *v = &m->v[m->members[merged->start + i]];
        for (int32_t k = 0; k < v->length; k++) {
            element *e = &m->e[v->elements[k]];
            e->outside = (e->seen == m->stamp ? e->outside : e->weight) - v->weight;
            e->seen = m->stamp;
        }
    }
}

/* Drops the elements that lie inside the new one, and sums the others. */
static void prune(eliminator *m, vertex *v)
{
    int32_t kept = 0;
    int64_t outside = 0;
    v->hash = 0;
    for (int32_t k = 0; k < v->length; k++) {
        element *e = &m->e[v->elements[k]];
        if (e->outside <= 0) {
            e->weight = 0;
            continue;
        }
        outside += e->outside;
        v->hash += (uint32_t)v->elements[k];
        v->elements[kept++] = v->elements[k];
    }
    v->length = kept;
    v->outside = (int32_t)MIN(outside, m->remaining);
}

/* Merges a vertex into an earlier one with the same elements, or else files it under its hash. The
 * lists rise in the order that the elements were made. */
static void merge_twin(eliminator *m, int32_t index)
{
    vertex *v = &m->v[index];
    int32_t *bucket = &m->bucket[v->hash % (uint32_t)m->count];
    for (int32_t other = *bucket; other >= 0; other = m->v[other].same_hash) {
        vertex *u = &m->v[other];
        if (u->hash != v->hash || u->length != v->length ||
            memcmp(u->elements, v->elements, (size_t)v->length * sizeof *v->elements) != 0)
            continue;
        u->weight += v->weight;
        u->stage = MIN(u->stage, v->stage);
        settle(m, u->heap_place, other);
        m->v[u->last].next = index;
        u->last = v->last;
        v->weight = 0;
        return;
    }
    v->same_hash = *bucket;
    *bucket = index;
}

static abut_status eliminate(eliminator *m, int32_t p)
{
    element *merged = &m->e[m->first_new + p];
    emit(m, p);
    TRY(merge_elements(m, p, merged));
    measure_outside(m, merged);
    int32_t *members = m->members + merged->start, kept = 0;
    for (int32_t i = 0; i < merged->length; i++) {
        vertex *v = &m->v[members[i]];
        prune(m, v);
        if (v->length == 0) { /* it has no other neighbours, and goes with the pivot at no cost */
            merged->weight -= v->weight;
            emit(m, members[i]);
            continue;
        }
        v->elements[v->length++] = m->first_new + p; /* in place of one that was absorbed */
        merge_twin(m, members[i]);
        if (v->weight > 0)
            members[kept++] = members[i];
    }
    m->used += merged->length = kept;
    for (int32_t i = 0; i < kept; i++) {
        m->bucket[m->v[members[i]].hash % (uint32_t)m->count] = -1;
        rate(m, members[i], merged->weight);
    }
    return ABUT_OK;
}

static abut_status copy_graph(eliminator *m, const abt_quotient *q, const int32_t *stage)
{
    int32_t *elements, last_place = m->count;
    m->capacity = 2 * (m->used = q->members.start[m->first_new]) + m->count;
    NEW(m->pool, m->v, m->count);
    NEW_ZERO(m->pool, m->e, (int64_t)m->first_new + m->count);
    NEW(m->pool, m->members, m->capacity);
    NEW(m->pool, elements, m->used);
    COPY(m->members, q->members.item, m->used);
    COPY(elements, q->elements.item, m->used);
    for (int32_t k = 0; k < m->first_new; k++) {
        m->e[k].start = q->members.start[k];
        m->e[k].length = (int32_t)(q->members.start[k + 1] - q->members.start[k]);
    }
    for (int32_t i = 0; i < m->count; i++) {
        vertex *v = &m->v[i];
        *v = (vertex){.weight = q->weight[i],
                      .elements = elements + q->elements.start[i],
                      .length = (int32_t)(q->elements.start[i + 1] - q->elements.start[i]),
                      .next = -1,
                      .last = i,
                      .stage = stage ? stage[i] : 0,
                      .seen = -1};
        if (v->length > crowded * sqrt(m->count)) {
            m->order[--last_place] = i;
            v->weight = 0;
        }
        m->remaining += v->weight;
        for (int32_t k = 0; k < v->length; k++)
            m->e[v->elements[k]].weight += v->weight;
    }
    return ABUT_OK;
}

static void enqueue(eliminator *m, int32_t index)
{
    vertex *v = &m->v[index];
    int64_t neighbours = 0;
    int32_t largest = v->weight;
    for (int32_t k = 0; k < v->length; k++) {
        neighbours += m->e[v->elements[k]].weight - v->weight;
        largest = MAX(largest, m->e[v->elements[k]].weight);
    }
    v->outside = (int32_t)MIN(m->remaining, neighbours - (largest - v->weight));
    v->heap_place = m->waiting++;
    rate(m, index, largest);
}

abut_status abt_minimum_fill(abut_context *context, const abt_quotient *q, const int32_t *stage,
                             int32_t *order)
{
    SCRATCH(scratch, context);
    eliminator m = {.pool = &scratch,
                    .count = q->elements.count,
                    .first_new = q->members.count,
                    .order = order};
    NEW(&scratch, m.heap, m.count);
    NEW(&scratch, m.bucket, m.count);
    TRY(copy_graph(&m, q, stage));
    for (int32_t i = 0; i < m.count; i++) {
        m.bucket[i] = -1;
        if (m.v[i].weight > 0)
            enqueue(&m, i);
    }
    while (m.waiting > 0) {
        int32_t p = m.heap[0];
        m.waiting--;
        settle(&m, 0, m.heap[m.waiting]);
        if (m.v[p].weight > 0)
            TRY(eliminate(&m, p));
    }
    return ABUT_OK;
}
