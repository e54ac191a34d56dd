/* The primal unknowns of FETI-DP and BDDC: values at corners, and averages over globs. A glob is
 * the interface nodes that the same subdomains share: a face if those are two and the space has
 * three dimensions, and otherwise an edge. */
#ifndef ABT_DECOMPOSITION_PRIMAL_H
#define ABT_DECOMPOSITION_PRIMAL_H

#include "decomposition/tearing.h"

/* Who shares what. All arrays are over the interface, and agree between ranks. */
typedef struct {
    const abt_tearing *tearing;
    abt_sparse sharers; /* row i: the subdomains with a copy of node i, numbered over all ranks */
    double *live;       /* by unknown: its copies that are not held */
    int level;          /* an ABT_PRIMAL_* */
    double *corner;     /* by node: 1 or 0 */
} abt_topology;

/* Also picks the corners, for that level. Collective. */
abut_status abt_topology_create(abt_pool *pool, const abt_tearing *tearing, int level,
                                abt_topology *topology);

/* Row j of c, on a subdomain's boundary vector, is primal unknown number[j]. Number -1 is an
 * unknown whose value is prescribed. */
typedef struct {
    abt_sparse c;
    int32_t *number;
} abt_constraints;

typedef struct {
    int32_t count;          /* over all ranks */
    abt_constraints *local; /* of each subdomain */
} abt_primal;

/* `fixed` marks interface unknowns whose values are prescribed, and may be NULL. Collective. */
abut_status abt_primal_create(abt_pool *pool, const abt_topology *topology, const uint8_t *fixed,
                              abt_primal *primal);

#endif
