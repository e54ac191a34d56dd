#include "problem/iterate.h"

#include <stdlib.h>

#include "linalg/vector.h"

abut_status abt_iterate_keep(abt_iterate *iterate, const abt_assembly *a, const abt_solution *x)
{
    SCRATCH(made, a->context);
    abt_iterate next = {.n = a->n, .rows = a->c.rows};
    NEW(&made, next.u, next.n);
    NEW(&made, next.forces, next.rows);
    COPY(next.u, x->u, next.n);
    for (int32_t row = 0; row < next.rows; row++)
        next.forces[row] =
            (struct abt_row_force){a->problem->rows.rows[row].id, x->multiplier[row]};
    abt_iterate_clear(iterate);
    *iterate = next;
    abt_pool_adopt(&iterate->pool, &made);
    return ABUT_OK;
}

void abt_iterate_clear(abt_iterate *iterate)
{
    abt_pool_clear(&iterate->pool);
    *iterate = (abt_iterate){0};
}

/* An id is the first member of a row's force, so this compares either. */
static int compare_ids(const void *first, const void *second)
{
    const abt_row_id *a = first, *b = second;
    if (a->node != b->node)
        return a->node < b->node ? -1 : 1;
    return a->source != b->source ? a->source - b->source : a->member - b->member;
}

abut_status abt_iterate_read(const abt_iterate *iterate, const abt_assembly *a, double *u,
                             double *lambda)
{
    SCRATCH(scratch, a->context);
    struct abt_row_force *sorted = NULL;
    abt_assign(a->context, a->n, iterate->n == a->n ? iterate->u : NULL, u);
    for (int32_t row = 0; row < a->c.rows; row++) {
        const abt_row_id *id = &a->problem->rows.rows[row].id;
        if (row < iterate->rows && compare_ids(id, &iterate->forces[row]) == 0) {
            lambda[row] = iterate->forces[row].lambda;
            continue;
        }
        if (!sorted) {
            NEW(&scratch, sorted, iterate->rows);
            COPY(sorted, iterate->forces, iterate->rows);
            qsort(sorted, (size_t)iterate->rows, sizeof *sorted, compare_ids);
        }
        const struct abt_row_force *found =
            bsearch(id, sorted, (size_t)iterate->rows, sizeof *sorted, compare_ids);
        lambda[row] = found ? found->lambda : 0;
    }
    return ABUT_OK;
}
