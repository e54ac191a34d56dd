/* A dense dual QP as a direct back end presents it: a product, an exact factorisation with a tiny
 * regularisation, and a certificate from outside. */
#ifndef ABUT_TESTS_QP_DENSE_H
#define ABUT_TESTS_QP_DENSE_H

#include "qp/qp.h"
#include "sample.h"

typedef struct {
    abt_pool pool;
    int n, m;
    double *a, *b, *lower, *upper, *g, *e; /* matrices row after row */
    double length, force; /* the sizes of gaps and of forces, below which neither counts */

    abt_qp qp;
    abt_qp_answer answer;
    abut_report report;
    int factorizations;

    abt_sparse gt;
    double *shift, *saddle, *work;
    uint8_t *face;
    int *pivots;
    bool current;
} dense;

/* Zeros, with x >= 0. */
void dense_create(abut_context *context, int n, int m, dense *d);
void dense_from_sample(abut_context *context, const sample *s, dense *d);
void dense_destroy(dense *d);

/* With the context's options, from d->answer if that is warm. */
abut_outcome dense_solve(dense *d);
int64_t dense_line(const dense *d, const char *name);
/* The worst relative error in the optimality conditions of d->answer, beyond rounding. */
double dense_error(const dense *d);

typedef struct {
    int layers, nodes;
    bool floating;  /* all but the lowest beam, and otherwise each is clamped at one end */
    bool staggered; /* the beams' nodes differ */
    bool both_ways; /* rows at the nodes of both beams of a pair: they repeat, or nearly */
    bool curved;    /* there are gaps */
    bool idle;      /* the top beam has no load, and so touches with no force */
    bool scaled;    /* the rows' lengths differ a hundredfold */
} stack;

/* Beams that lie on each other, under seeded loads. A's condition is about nodes^4. */
void dense_stack(abut_context *context, uint64_t seed, stack how, dense *d);

#endif
