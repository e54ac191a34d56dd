/* The QP's preconditioner, as the methods use it. Where it is a factorisation, a new one is dear:
 * the last one then serves every face, until a method asks for another. Every call is collective.
 */
#ifndef ABT_QP_PRECONDITIONER_H
#define ABT_QP_PRECONDITIONER_H

#include "qp/bounds.h"

typedef struct {
    const abt_bounds *bounds;
    void *user; /* with the next three, as in abt_qp */
    abt_precondition apply;
    abut_status (*shift)(void *user, const double *shift);
    double factor_cost;

    double *unit;  /* for each variable, a curvature that counts as 1 */
    double spring; /* this share of it keeps a factor from magnifying noise in the kernel of A */

    uint8_t *face; /* of the factor */
    bool chosen;   /* a shift and that face are set */
    bool of_face;  /* and the shift is just the spring */
    int64_t factorizations;
    double *work;
} abt_preconditioner;

/* `norm` estimates that of A. With `own_factor`, a QP that has a matrix gets a factor of it. */
abut_status abt_preconditioner_create(abt_pool *pool, const abt_qp *qp, const abt_bounds *bounds,
                                      double norm, bool own_factor,
                                      abt_preconditioner *preconditioner);

static inline bool abt_preconditioner_is_exact(const abt_preconditioner *preconditioner)
{
    return preconditioner->factor_cost > 0;
}

/* Asks for the inverse of A + diag(shift) on this face, where that can be had. */
abut_status abt_preconditioner_shift(abt_preconditioner *preconditioner, const uint8_t *face,
                                     const double *shift);
/* The same for A itself. */
abut_status abt_preconditioner_renew(abt_preconditioner *preconditioner, const uint8_t *face);

/* Whether the factor is that of A on this face. */
bool abt_preconditioner_fits(const abt_preconditioner *preconditioner, const uint8_t *face);

/* An abt_precondition, for a preconditioner whose `apply` is set. */
abut_status abt_preconditioner_apply(void *preconditioner, const uint8_t *face, const double *r,
                                     double *z);

#endif
