/* The pattern of a sum of cliques and a sparse matrix, and its order of elimination. Unknowns that
 * the pattern cannot tell apart are one weighted vertex. An element is a set of vertices that all
 * meet: a clique, or an entry that lies in no clique. */
#ifndef ABT_LINALG_QUOTIENT_H
#define ABT_LINALG_QUOTIENT_H

#include "linalg/saddle.h"

/* List i is item[start[i] .. start[i + 1]). */
typedef struct {
    int32_t count;
    int64_t *start;
    int32_t *item;
} abt_lists;

typedef struct {
    abt_lists unknowns; /* of each vertex */
    abt_lists elements; /* of each vertex */
    abt_lists members;  /* of each element */
    int32_t *weight;    /* each vertex's count of unknowns */
    uint8_t *role;      /* ABT_NODE_LAST if all of them are; else ABT_NODE_NEGATIVE if any is */
} abt_quotient;

/* `whole` has both triangles of the sparse part. */
abut_status abt_quotient_create(abt_pool *pool, const abt_sparse *whole, const uint8_t *role,
                                int32_t count, const abt_clique *cliques, abt_quotient *q);

/* Orders the vertices greedily, by least fill. Those of a lower stage go first; NULL is one stage.
 */
abut_status abt_minimum_fill(abut_context *context, const abt_quotient *q, const int32_t *stage,
                             int32_t *order);

/* The fronts of an order of the vertices, once the last ones are put off as saddle.h says. The tree
 * names unknowns, with the last ones at the end of their fronts. */
abut_status abt_find_supernodes(abt_pool *pool, const abt_quotient *q, const int32_t *order,
                                abt_dissection *tree, double *flops);

/* The cheapest of minimum fill, nested dissection and multisection. */
abut_status abt_order_quotient(abt_pool *pool, const abt_quotient *q, abt_dissection *tree);

#endif
