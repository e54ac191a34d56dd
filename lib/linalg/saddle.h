/* A quasi-definite matrix S = (a sparse matrix) + (dense cliques), analysed once, and factorised
 * many times with a diagonal added. One thread at a time may use it, except where noted. */
#ifndef ABT_LINALG_SADDLE_H
#define ABT_LINALG_SADDLE_H

#include "linalg/cholesky.h"

/* Row i of the clique belongs to unknown[i] or, if that is negative, is dropped. No unknown comes
 * twice. */
typedef struct {
    int32_t size;
    const int32_t *unknown;
} abt_clique;

typedef struct abt_saddle abt_saddle;

/* Orders the unknowns and lays out the fronts, with no room yet for numbers. `lower` is the lower
 * triangle of the sparse part; it and the cliques are copied.
 *
 * An unknown's role is ABT_NODE_INTERIOR for a positive pivot, and ABT_NODE_NEGATIVE or
 * ABT_NODE_LAST for a negative one. Negative unknowns that share a clique or an entry form a body.
 * Its last unknowns, on which it may be singular, follow all others that lie in it or meet it.
 * Its other unknowns may precede any positive one, so it must be definite on those. */
abut_status abt_saddle_analyse(abt_pool *pool, const abt_sparse *lower, const uint8_t *role,
                               int32_t count, const abt_clique *cliques, abt_saddle **saddle);

/* The floating-point operations of one factorisation with nothing held. */
double abt_saddle_flops(const abt_saddle *saddle);
/* What abt_saddle_reserve takes: the cliques, the factor and the workspace. */
double abt_saddle_bytes(const abt_saddle *saddle);

/* Makes room for the numbers. What follows needs this, and then each clique to be set. */
abut_status abt_saddle_reserve(abt_pool *pool, abt_saddle *saddle);

/* Clique k = factor times a triangle of tiles, of the clique's size and in its order. Several
 * threads may set different cliques at once. */
void abt_saddle_set_clique(abt_saddle *saddle, int32_t k, double factor, const double *tiles);

/* From now on, pivot i is judged against size[i] + |diagonal[i]|, not |S_ii| + |diagonal[i]|. For
 * an S_ii that may be rounding noise. The sizes are positive, and are copied. */
void abt_saddle_set_scale(abt_saddle *saddle, const double *size);

/* Factorises S + diag(diagonal), with the unknowns marked in `held` held at zero. Either may be
 * NULL. A pivot that is below the threshold, or has the wrong sign, is skipped as in cholesky.h. */
abut_status abt_saddle_factor(abt_saddle *saddle, const double *diagonal, const uint8_t *held,
                              double threshold);

/* Overwrites x with the solution, which is zero on held and skipped unknowns. */
void abt_saddle_solve(abt_saddle *saddle, double *x);

/* The unknowns that the last factorisation skipped, held ones apart, in the order of elimination.
 */
int32_t abt_saddle_skipped(const abt_saddle *saddle, const int32_t **unknowns);

/* What follows is about S itself, with no diagonal added and nothing held. */
void abt_saddle_diagonal(const abt_saddle *saddle, double *diagonal);
/* y = S x */
void abt_saddle_multiply(abt_saddle *saddle, const double *x, double *y);
/* The same for an x that is zero on the positive unknowns, whose columns are not read. */
void abt_saddle_multiply_negative(abt_saddle *saddle, const double *x, double *y);
/* The lower triangle of minus the block of the negative and last unknowns, numbered in rising
 * order. Its rows are sorted, and each has its diagonal. */
abut_status abt_saddle_negative_part(abt_pool *pool, const abt_saddle *saddle, abt_sparse *lower);

#endif
