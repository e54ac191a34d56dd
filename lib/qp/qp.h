/* The QP as the methods see it, and the one call that solves it:
 *
 *     minimise 1/2 x'Ax - b'x  with  lower <= x <= upper  and  Gx = e.
 *
 * x is spread over the ranks; e and the multipliers mu of the equalities are whole on each. At the
 * solution Ax - b + G'mu is zero where x is free, and pushes x against its bound elsewhere. */
#ifndef ABT_QP_QP_H
#define ABT_QP_QP_H

#include "core/report.h"
#include "linalg/sparse.h"
#include "linalg/vector.h"

/* A face is a mask: face[i] is 1 where x[i] may move, and 0 where it is held. */

/* z = M r, with M near the inverse of A on the face. r is zero off the face, and z must be. A NULL
 * face is the whole space. M is symmetric and positive semidefinite. */
typedef abut_status (*abt_precondition)(void *user, const uint8_t *face, const double *r,
                                        double *z);

/* A face solve takes at most `limit` steps, and calls count(user, &stop) after each. */
typedef struct {
    int64_t limit;
    abut_status (*count)(void *user, bool *stop);
    void *user;
} abt_face_steps;

/* Minimises over the face under Gx = e, ignoring the bounds. x comes in as a guess that satisfies
 * Gx = e. Works until the residual is `tolerance` times that of a cold start. gradient = Ax - b, to
 * that accuracy. */
typedef abut_status (*abt_face_solve)(void *user, const uint8_t *face, double tolerance, double *x,
                                      double *gradient, abt_face_steps *steps);

/* *found if the objective falls without end on the face, along `ray`. */
typedef abut_status (*abt_face_ray)(void *user, const uint8_t *face, double *ray, bool *found);

/* *excess is the worst of the certificate's measures over what it may be: at most 1 passes. This
 * costs a few products with A. */
typedef abut_status (*abt_certify)(void *user, const double *x, const double *mu, double *excess);

typedef struct {
    abt_space space;
    const double *b;             /* NULL if there is no product */
    const double *lower, *upper; /* NULL for none; entries may be infinite */
    const abt_sparse *gt;        /* G', n by m: this rank's columns of G. NULL for none */
    const double *e;
    const abt_sparse *matrix; /* may be NULL: A itself, on one rank, for a method to factorise */
    struct abt_equalities
        *equalities; /* may be NULL: G, prepared already for these bounded variables */
    double e_noise; /* the norm of the rounding error in e, if known: no conflict below it counts */
    double a_noise; /* the norm of the error in A from terms that cancelled, if known */
    double b_scale; /* the size of the terms that cancelled in b, if known */
    bool dual;      /* of a contact problem: G is the natural coarse space, and b lies with PFP */

    void *user;
    abt_apply apply;               /* NULL if there is only a face solve */
    abt_precondition precondition; /* may be NULL */
    /* May be NULL. From then on `precondition` stands for the inverse of A + diag(shift), which is
     * copied; NULL is zero. It factorises when it is next called with another shift or face. */
    abut_status (*shift)(void *user, const double *shift);
    /* If `precondition` is a factorisation, and so exact within Gz = 0 but for rounding: what a new
     * one costs, in steps of PCG. Otherwise 0. */
    double factor_cost;
    abt_face_solve solve_face;  /* may be NULL: PCG on the face then serves */
    abt_face_ray find_ray;      /* comes with solve_face, and needs ray_gradient */
    const double *ray_gradient; /* may be NULL: -b on the kernel of A, without b's rounding */
    /* May be NULL. For a cold start, turns a feasible x into a better guess, which need not be. */
    abut_status (*first_guess)(void *user, double *x, int64_t *steps);
    abt_certify certify; /* NULL for the QP's own certificate */
    bool quiet;          /* its steps are not the host's: no progress is reported */
    /* May be NULL. Sees the residual, relative to the first, after each step. Returning true, on
     * all ranks alike, ends the solve as ABUT_ITERATION_LIMIT. */
    bool (*give_up)(void *watcher, int64_t iterations, double residual);
    void *watcher;
    int64_t earlier_iterations; /* of the same solve, for the progress callback */
} abt_qp;

/* Why a solve ended as ABUT_ITERATION_LIMIT. In each case x is within its bounds, and x and mu are
 * the furthest that the method came. */
typedef enum {
    ABT_OUT_OF_STEPS, /* too soon to tell more */
    ABT_STALLED,      /* further steps gain nothing, whether or not any are left */
    ABT_INEXACT,      /* the residual has fallen, but the certificate does not follow */
    ABT_GIVEN_UP,     /* by the watcher */
    ABT_SLOW,         /* out of steps, with the residual still falling */
} abt_ending;

/* The caller's arrays. When there is no solution they hold the proof: a direction of unbounded
 * descent in x, or in mu a combination of equalities with mu'(Gx - e) > 0 for every x within the
 * bounds. */
typedef struct {
    double *x, *mu;
    bool warm; /* x and mu come in as a guess, which need not be feasible */
    abut_outcome outcome;
    double *z; /* may be NULL. Without `certify`, receives the multipliers of the bounds */
    abt_ending ending;
    int64_t iterations, products;
} abt_qp_answer;

/* Solves by options->qp, and adds the method's lines to the report. Collective. */
abut_status abt_qp_solve(const abt_qp *qp, const abt_options *options, abt_qp_answer *answer,
                         abut_report *report);

#endif
