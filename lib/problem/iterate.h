/* A solution in terms that outlast a change of the rows, of the partition or of the back end:
 * u by unknown, and lambda by the id of its row. It is only ever a guess. */
#ifndef ABT_PROBLEM_ITERATE_H
#define ABT_PROBLEM_ITERATE_H

#include "problem/solution.h"

typedef struct {
    abt_pool pool;
    int32_t n, rows;
    double *u; /* NULL for no iterate */
    struct abt_row_force {
        abt_row_id id;
        double lambda;
    } * forces;
} abt_iterate;

/* Replaces the iterate. After a failure the old one stands. */
abut_status abt_iterate_keep(abt_iterate *iterate, const abt_assembly *assembly,
                             const abt_solution *solution);
void abt_iterate_clear(abt_iterate *iterate);

/* Writes it for the assembly as that is now. A row that it does not know gets no force, and u is
 * zero if the unknowns are others. */
abut_status abt_iterate_read(const abt_iterate *iterate, const abt_assembly *assembly, double *u,
                             double *lambda);

#endif
