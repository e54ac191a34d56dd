/* The problem in this rank's own numbering: the pieces of K, and f, the supports and C as arrays
 * over the rank's nodes. Those are the nodes of its pieces and of its rows. A value at a node that
 * several ranks know is the same on all of them. */
#ifndef ABT_PROBLEM_ASSEMBLY_H
#define ABT_PROBLEM_ASSEMBLY_H

#include "problem/piece.h"
#include "problem/sharing.h"

/* Subdomain s has the cells[start[s] .. start[s + 1]). Without a mesh, only the count is set. */
typedef struct {
    int32_t count;
    int32_t *start, *cells;
} abt_partition;

typedef struct {
    abt_piece piece;
    int64_t version;         /* of the problem's stiffness that it holds */
    int64_t pattern, values; /* count the changes to each */
    int32_t *node;           /* the rank's number for each of its nodes */
    int64_t offset;          /* of its unknowns, among those of all parts in turn */
} abt_part;

/* All that may change with no new factorisation: K u + C'lambda = f, with C u <= gap, and
 * u = support on the supported unknowns. */
typedef struct {
    double *f, *gap;
    double *support; /* zero off the supports */
} abt_rhs;

typedef struct {
    abut_context *context;
    abt_comm *comm;
    const abut_problem *problem;
    const abt_partition *partition;
    int b; /* components */
    abt_pool pool, layout_pool;

    int32_t part_count;
    abt_part *parts;
    int64_t first_part, total_parts, part_unknowns;
    int dimension; /* of the coordinates, or 0 unless every part has them */

    abt_versions version; /* of the problem that the layout reflects */
    int32_t nodes, n;     /* n = nodes * b */
    int64_t *global;      /* of each node; NULL for a mesh, whose own numbers serve */
    abt_sharing sharing;
    uint8_t *counted; /* by node: this rank counts it in sums */
    uint8_t *present; /* by node: it is in a part of this rank */
    double *diagonal; /* of the assembled K */
    abt_sparse c;
    uint8_t *inequality;

    uint8_t *supported;
    abt_rhs rhs;

    int64_t changes; /* counts the changes to K, to C and to which unknowns are supported */
} abt_assembly;

void abt_assembly_init(abt_assembly *assembly, const abut_problem *problem,
                       const abt_partition *partition);
void abt_assembly_clear(abt_assembly *assembly);

/* Catches up with the problem. Collective. After a failure only another update may follow. */
abut_status abt_assembly_update(abt_assembly *assembly);

/* Its last step, and all of it when only loads, supports and gaps have changed. */
abut_status abt_assembly_read_values(abt_assembly *assembly);

/* Room for a right-hand side of zeros. */
abut_status abt_rhs_create(abt_pool *pool, const abt_assembly *assembly, abt_rhs *rhs);

/* The rank's number for a global unknown of its own parts, or -1. */
int64_t abt_assembly_find(const abt_assembly *assembly, int64_t unknown);
int64_t abt_assembly_global(const abt_assembly *assembly, int64_t unknown);

/* Between the rank's unknowns and one part's. */
void abt_assembly_restrict(const abt_assembly *assembly, const abt_part *part, const double *x,
                           double *local);
/* Sums values, stored part after part, at the rank's unknowns and over the ranks. */
abut_status abt_assembly_sum(const abt_assembly *assembly, const double *by_part, double *x);

#endif
