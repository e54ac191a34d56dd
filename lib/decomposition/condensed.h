/* One subdomain under primal constraints C w = z. With S its stiffness and R its kernel,
 *
 *     w = S^+ (r - C'mu) + R alpha,    R'(r - C'mu) = 0,
 *
 * and the constraint forces are mu = mu(r) - T z. T is the subdomain's coarse stiffness. All comes
 * from the subdomain's one factorisation, by a solve for each constraint. */
#ifndef ABT_DECOMPOSITION_CONDENSED_H
#define ABT_DECOMPOSITION_CONDENSED_H

#include "decomposition/primal.h"

typedef struct {
    int count,
        n_extra; /* the last n_extra constraints hold motions that the primal ones leave free */
    int nullity;
    abt_sparse c;    /* rows of unit length */
    double *scale;   /* z = scale * the primal unknown */
    int32_t *number; /* of that unknown, or -1 if it is prescribed */
    double *t;
    double *cr_pinv;   /* (C R)^+, transposed: count by nullity */
    double *coupled;   /* C S^+ C' cr_pinv */
    double *gram;      /* (C C')^-1 */
    double *y;         /* C S^+, as tiles */
    double *load_part; /* the load's part along the constraints, which goes straight to them */
    double *force, *z; /* mu, and the constraints' values */
    double *cw;        /* workspace: C w */
} abt_condensed;

abut_status abt_condensed_create(abt_pool *pool, const abt_subdomain *subdomain,
                                 const abt_constraints *constraints, double *work,
                                 abt_condensed *local);

/* The first half of a solve: w = S^+ w, and the forces for z = 0. */
void abt_condensed_begin(const abt_condensed *local, const abt_subdomain *subdomain, double *w,
                         double *work);
/* The second half, once local->z is set. */
void abt_condensed_end(const abt_condensed *local, const abt_subdomain *subdomain, double *w,
                       double *work);
/* w += the motion in the kernel that has the values local->z. */
void abt_condensed_add_motion(const abt_condensed *local, const abt_subdomain *subdomain,
                              double *w);
/* force += sign T z */
void abt_condensed_add_force(const abt_condensed *local, double sign);

#endif
