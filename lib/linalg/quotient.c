/* The quotient graph. Its vertices come from refining a partition of the unknowns by each clique
 * and by each unknown's neighbours, in time linear in the pattern. */
#include "linalg/quotient.h"

#include "core/sorting.h"

/* Lists, for each of `count` items, the lists that hold it. */
static abut_status transpose(abt_pool *pool, const abt_lists *a, int32_t count, abt_lists *t)
{
    t->count = count;
    NEW_ZERO(pool, t->start, (int64_t)count + 2);
    NEW(pool, t->item, a->start[a->count]);
    for (int64_t k = 0; k < a->start[a->count]; k++)
        t->start[a->item[k] + 2]++;
    abt_open_buckets(count, t->start);
    for (int32_t i = 0; i < a->count; i++)
        for (int64_t k = a->start[i]; k < a->start[i + 1]; k++)
            t->item[t->start[a->item[k] + 1]++] = i;
    return ABUT_OK;
}

static abut_status create_lists(abt_pool *pool, int64_t count, int64_t items, abt_lists *lists)
{
    lists->count = 0;
    NEW(pool, lists->start, count + 2);
    NEW(pool, lists->item, items);
    lists->start[0] = lists->start[1] = 0;
    return ABUT_OK;
}

/* These two fill the list after the last. */
static void append(abt_lists *lists, int32_t item)
{
    lists->item[lists->start[lists->count + 1]++] = item;
}

static void close_list(abt_lists *lists)
{
    lists->count++;
    lists->start[lists->count + 1] = lists->start[lists->count];
}

static abut_status list_cliques(abt_pool *pool, int32_t count, const abt_clique *cliques,
                                abt_lists *lists)
{
    int64_t items = 0;
    for (int32_t k = 0; k < count; k++)
        items += cliques[k].size;
    TRY(create_lists(pool, count, items, lists));
    for (int32_t k = 0; k < count; k++, close_list(lists))
        for (int32_t i = 0; i < cliques[k].size; i++)
            if (cliques[k].unknown[i] >= 0)
                append(lists, cliques[k].unknown[i]);
    return ABUT_OK;
}

/* Each unknown and the neighbours that share no clique with it. The list is empty if there are
 * none, and the unknown has a clique to tell it from others. */
static abut_status list_neighbours(abt_pool *pool, const abt_sparse *whole,
                                   const abt_lists *cliques, abt_lists *lists)
{
    abt_lists of;
    int32_t *holds; /* by clique: one more than the last unknown found in it */
    TRY(transpose(pool, cliques, whole->rows, &of));
    NEW_ZERO(pool, holds, cliques->count);
    TRY(create_lists(pool, whole->rows, whole->start[whole->rows] + whole->rows, lists));
    for (int32_t i = 0; i < whole->rows; i++, close_list(lists)) {
        for (int64_t k = of.start[i]; k < of.start[i + 1]; k++)
            holds[of.item[k]] = i + 1;
        for (int64_t k = whole->start[i]; k < whole->start[i + 1]; k++) {
            int32_t j = whole->index[k];
            bool covered = j == i;
            for (int64_t l = of.start[j]; !covered && l < of.start[j + 1]; l++)
                covered = holds[of.item[l]] == i + 1;
            if (!covered)
                append(lists, j);
        }
        if (lists->start[i + 1] > lists->start[i] || of.start[i] == of.start[i + 1])
            append(lists, i);
    }
    return ABUT_OK;
}

/* A class of the partition. */
typedef struct {
    int32_t size;
    int32_t met;  /* its unknowns in the list at hand */
    int32_t heir; /* the class that those go to */
} part;

typedef struct {
    int32_t count, *class_of;
    part *classes;
} partition;

/* Splits each class that lies partly in a list. */
static void refine(partition *p, const abt_lists *lists)
{
    for (int32_t l = 0; l < lists->count; l++) {
        for (int64_t k = lists->start[l]; k < lists->start[l + 1]; k++)
            p->classes[p->class_of[lists->item[k]]].met++;
        for (int64_t k = lists->start[l]; k < lists->start[l + 1]; k++) {
            int32_t *own = &p->class_of[lists->item[k]];
            part *c = &p->classes[*own];
            if (c->met == c->size) {
                c->heir = *own;
            } else if (c->met > 0) {
                p->classes[c->heir = p->count++] = (part){.size = c->met};
                c->size -= c->met;
            }
            c->met = 0;
            *own = c->heir;
        }
    }
}

/* Vertices are numbered by their first unknowns. */
static abut_status find_vertices(abt_pool *pool, const uint8_t *role, const abt_lists *cliques,
                                 const abt_lists *neighbours, int32_t *vertex, abt_quotient *q)
{
    SCRATCH(scratch, pool->context);
    int32_t n = neighbours->count, count = 0;
    partition p = {.count = 2, .class_of = vertex};
    abt_lists singles;
    NEW_ZERO(&scratch, p.classes, (int64_t)n + 2);
    for (int32_t i = 0; i < n; i++)
        p.classes[vertex[i] = role[i] == ABT_NODE_LAST].size++;
    refine(&p, cliques);
    refine(&p, neighbours);
    for (int32_t c = 0; c < p.count; c++)
        p.classes[c].heir = -1;
    TRY(create_lists(&scratch, n, n, &singles));
    for (int32_t i = 0; i < n; i++, close_list(&singles)) {
        part *c = &p.classes[vertex[i]];
        c->heir = c->heir < 0 ? count++ : c->heir;
        append(&singles, vertex[i] = c->heir);
    }
    TRY(transpose(pool, &singles, count, &q->unknowns));
    NEW_ZERO(pool, q->weight, count);
    NEW_ZERO(pool, q->role, count);
    for (int32_t i = 0; i < n; i++) {
        q->weight[vertex[i]]++;
        if (role[i] != ABT_NODE_INTERIOR)
            q->role[vertex[i]] = role[i];
    }
    return ABUT_OK;
}

static bool leads(const abt_quotient *q, const int32_t *vertex, int32_t i)
{
    return q->unknowns.item[q->unknowns.start[vertex[i]]] == i;
}

abut_status abt_quotient_create(abt_pool *pool, const abt_sparse *whole, const uint8_t *role,
                                int32_t count, const abt_clique *cliques, abt_quotient *q)
{
    SCRATCH(scratch, pool->context);
    abt_lists dense, sparse, *members = &q->members;
    int32_t *vertex;
    NEW(&scratch, vertex, whole->rows);
    TRY(list_cliques(&scratch, count, cliques, &dense));
    TRY(list_neighbours(&scratch, whole, &dense, &sparse));
    TRY(find_vertices(pool, role, &dense, &sparse, vertex, q));
    int64_t ends = sparse.start[sparse.count];
    TRY(create_lists(pool, count + ends / 2, dense.start[count] + ends, members));
    for (int32_t c = 0; c < count; c++, close_list(members))
        for (int64_t k = dense.start[c]; k < dense.start[c + 1]; k++)
            if (leads(q, vertex, dense.item[k]))
                append(members, vertex[dense.item[k]]);
    for (int32_t i = 0; i < whole->rows; i++)
        for (int64_t k = sparse.start[i]; leads(q, vertex, i) && k < sparse.start[i + 1]; k++)
            if (sparse.item[k] < i && leads(q, vertex, sparse.item[k])) {
                append(members, vertex[sparse.item[k]]);
                append(members, vertex[i]);
                close_list(members);
            }
    return transpose(pool, members, q->unknowns.count, &q->elements);
}
