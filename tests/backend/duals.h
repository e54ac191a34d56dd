/* A small problem under every back end, and dense matrices to judge them by. */
#ifndef ABUT_TESTS_DUALS_H
#define ABUT_TESTS_DUALS_H

#include "solver/dual.h"
#include "support/oracle.h"

enum {
    KINDS = 8
};
/* Options: each back end and kind, and two ways to cut and apply the subdomains. */
extern const char *const kinds[KINDS], *const cuts[2];

/* A soft lid on a clamped base, over a curved gap. A floating lid is held only sideways. */
rig *lid_on_base(abut_context *context, int dimension, bool floating);
abut_dual *dual_of(rig *r);
/* With a floating lid, in 2D and 3D, under each kind and cut. */
void for_each_dual(abut_context *context, void (*check)(rig *r, abut_dual *d));

double *reals(rig *r, int64_t count);
/* op(a) op(b), m by n, column after column. */
double *product(rig *r, int m, int n, int k, const double *a, bool a_transposed, const double *b,
                bool b_transposed);
/* The matrix of an operator of order n, such as these two on an abut_dual. */
double *matrix_of(rig *r, int n, abt_apply apply, void *user);
abut_status apply_dual(void *dual, const double *x, double *y);
abut_status precondition_dual(void *dual, const double *x, double *y);
/* To the tolerance times the largest expected value. */
void assert_same(int count, const double *value, const double *expected, double tolerance);

#endif
