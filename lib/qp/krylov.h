/* Krylov methods for a symmetric system A x = b. Both are collective. */
#ifndef ABT_QP_KRYLOV_H
#define ABT_QP_KRYLOV_H

#include "linalg/vector.h"

typedef struct {
    abt_space space;
    void *user;
    abt_apply apply;
    abt_apply precondition; /* symmetric positive semidefinite; NULL for none */
    /* PCG only; may be NULL. An orthogonal projector P, in place: x moves within its range. */
    abut_status (*project)(void *user, double *x);
    /* May be NULL. Follows each step, and may set *stop, on all ranks alike. */
    abut_status (*monitor)(void *user, double residual, bool *stop);
    double noise; /* PCG only: see abt_qp.a_noise */
} abt_system;

/* PCG measures a residual r by |Pr|, and PCR by sqrt(r'Mr) with the preconditioner M. */
typedef struct {
    bool guess;       /* x comes in as a guess; otherwise it starts from zero */
    double tolerance; /* stop at this multiple of the measure of b, */
    double target;    /* or at this residual, whichever is larger, */
    int64_t limit;    /* or after this many steps */
    double norm;      /* PCG: a lower bound on |A|, or 0; it sets the scale of `flat` */
    double *least;    /* PCG: may be NULL; receives the iterate with the least residual */
    double *ray;      /* PCG: may be NULL; receives the direction when `flat` */

    int64_t steps;
    double initial, residual;
    bool converged;
    bool flat;        /* PCG met a direction of descent with no curvature */
    double condition; /* PCG: Lanczos's estimate for the preconditioned operator */
} abt_krylov;

/* Projected preconditioned conjugate gradients, for A positive semidefinite: P(b - Ax) = 0. */
abut_status abt_pcg(const abt_system *system, const double *b, double *x, abt_krylov *krylov);

/* Preconditioned conjugate residuals, for A that may be indefinite: M(b - Ax) = 0. */
abut_status abt_pcr(const abt_system *system, const double *b, double *x, abt_krylov *krylov);

static inline void abt_swap(double **a, double **b)
{
    double *kept = *a;
    *a = *b;
    *b = kept;
}

/* *curvature = p'Ap, or 0 if that is lost in rounding or is below noise p'p. Raises *norm to what p
 * shows of |A|. A negative curvature, or one that is not finite, is ABUT_ERROR_DATA. */
abut_status abt_curvature(const abt_space *space, const double *p, const double *Ap, double noise,
                          double *norm, double *curvature);

#endif
