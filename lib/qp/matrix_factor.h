/* For a QP that is given as matrices: a sparse factor of [A + diag(shift), G'; G, 0] on a face,
 * made quasi-definite. It serves as the QP's `precondition` and `shift`, on one rank. */
#ifndef ABT_QP_MATRIX_FACTOR_H
#define ABT_QP_MATRIX_FACTOR_H

#include "qp/qp.h"

typedef struct abt_matrix_factor abt_matrix_factor;

/* `unit` is a positive stand-in for the diagonal of A, and is kept. *cost is as `factor_cost`. */
abut_status abt_matrix_factor_create(abt_pool *pool, const abt_qp *qp, const double *unit,
                                     abt_matrix_factor **factor, double *cost);

abut_status abt_matrix_factor_shift(void *factor, const double *shift);
/* The face may change only with the shift. */
abut_status abt_matrix_factor_solve(void *factor, const uint8_t *face, const double *r, double *z);

#endif
