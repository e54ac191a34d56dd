/* The linear system of an interior step: (A + D) p + G'nu = r with Gp = 0, for a diagonal D >= 0
 * whose entries are of all sizes. Projected PCG solves it for y = W^-1/2 p, where the weights
 * W = 1 / (1 + D / unit) take the size of D out of the matrix. Every call is collective. */
#ifndef ABT_QP_NEWTON_H
#define ABT_QP_NEWTON_H

#include "qp/run.h"

typedef struct {
    abt_run *run;
    uint8_t *face; /* all that is not fixed */
    double *d;     /* D, which the caller fills */
    double *root;  /* W^1/2 */
    double *y, *least, *work;
    double unit; /* the mean of the preconditioner's */
    int solves;  /* with this D */
    bool direct; /* the factor has shown that it needs no PCG */
    bool failed; /* a solve with this D came nowhere near */
} abt_newton;

abut_status abt_newton_create(abt_run *run, abt_newton *newton);

/* Follows a change of D. */
abut_status abt_newton_update(abt_newton *newton);
/* Adds to r the G'nu that makes it least, and adds nu to mu (which may be NULL). */
abut_status abt_newton_balance(abt_newton *newton, double *r, double *mu);
/* Solves until the error e has about e'(A + D)e <= energy. Overwrites r. */
abut_status abt_newton_solve(abt_newton *newton, double *r, double energy, double *p);

#endif
