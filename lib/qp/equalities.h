/* The equalities Gx = e on a face. With Z the face's mask, the Gram matrix S = G Z^2 G' and its
 * sparse factor orthonormalise the rows implicitly. S is whole on each rank, and may be singular.
 * Every call is collective, and does the right thing for m = 0. */
#ifndef ABT_QP_EQUALITIES_H
#define ABT_QP_EQUALITIES_H

#include "qp/bounds.h"
#include "qp/gram.h"

typedef struct abt_equalities {
    abt_space space;
    const abt_bounds *bounds;
    int32_t m;
    const abt_sparse *gt;
    abt_sparse g;
    abt_sparse bounded_gt, bounded_g; /* the columns of G that are on the list of bounds */
    double *unit;                     /* each row's length; the longest for a row that is zero */

    abt_blocks gram;     /* S */
    abt_blocks constant; /* the part of S from variables with no bound, on the same pattern */
    abt_sparse changing; /* the rest */
    int64_t *place;      /* of its entries in S */
    double *own;         /* this rank's share of those entries, */
    uint8_t *stale;      /* and the rows in which a weight has changed since */
    abt_gram inverse;
    double *weight; /* Z^2 in the factor, on the list of bounds */
    int64_t factorizations;
    double *work, *shift;
    bool current; /* the factor is that of `weight` */
} abt_equalities;

abut_status abt_equalities_create(abt_pool *pool, const abt_qp *qp, const abt_bounds *bounds,
                                  abt_equalities *equalities);

/* r = Gx - e, where e may be NULL. */
void abt_equalities_residual(const abt_equalities *equalities, const double *x, const double *e,
                             double *r);
/* x += a G'mu. Not collective. */
void abt_equalities_add(const abt_equalities *equalities, double a, const double *mu, double *x);
/* The norms of multipliers and of residuals, as if each row had unit length. Not collective. */
double abt_multiplier_norm(const abt_equalities *equalities, const double *mu);
double abt_residual_norm(const abt_equalities *equalities, const double *r);

/* Factorises S for this face (NULL for the whole space), unless that is done already. */
abut_status abt_equalities_use(abt_equalities *equalities, const uint8_t *face);

/* Adds to g the G'delta that makes it shortest on the face, and adds delta to mu (which may be
 * NULL). Then w = Zg is the projection of g on {Gw = 0} in the face; w may be g. *norm = |w|. */
abut_status abt_equalities_project(abt_equalities *equalities, const uint8_t *face, double *g,
                                   double *mu, double *w, double *norm);
/* The same for Z = diag(root), which is 1 where a variable has no bounds, and within 0 and 1
 * elsewhere. Then GZw = 0. w is not g. */
abut_status abt_equalities_project_weighted(abt_equalities *equalities, const double *root,
                                            double *g, double *mu, double *w, double *norm);

#endif
