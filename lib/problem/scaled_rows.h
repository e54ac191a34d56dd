/* The supplied rows as every back end takes them. They act on w = sqrt(diag K) u, lack the unknowns
 * that are held, and have unit length. A row with nothing left is left out. The supports follow as
 * rows too, unless they are eliminated. */
#ifndef ABT_PROBLEM_SCALED_ROWS_H
#define ABT_PROBLEM_SCALED_ROWS_H

#include "problem/assembly.h"

typedef struct {
    const abt_assembly *assembly;
    bool supports_eliminated;
    abt_sparse c;    /* over the rank's unknowns */
    int32_t given;   /* the rows that are the user's; they come first */
    int32_t *source; /* the user's row, or the supported unknown */
    double *length;  /* what each was divided by: x = length * lambda */
} abt_scaled_rows;

/* Whether an unknown has stiffness, and is not eliminated. */
bool abt_scaled_rows_moves(const abt_scaled_rows *rows, int32_t unknown);

abut_status abt_scaled_rows_create(abt_pool *pool, const abt_assembly *assembly,
                                   bool eliminate_supports, abt_scaled_rows *rows);

/* Those whose mark is `wanted`, of rows with the supports eliminated. */
abut_status abt_scaled_rows_select(abt_pool *pool, const abt_scaled_rows *all, const uint8_t *mark,
                                   bool wanted, abt_scaled_rows *some);

/* Writes the rows' right-hand sides. Returns a row that has nothing left and does not hold, or -1.
 */
int32_t abt_scaled_rows_gaps(const abt_scaled_rows *rows, const abt_rhs *rhs, double *gaps);

#endif
