/* Multifrontal Cholesky factorisation of a symmetric positive semidefinite matrix, which can stop
 * before a set of boundary nodes and leave their dense Schur complement.
 *
 * The matrix is scaled to a unit diagonal. A pivot below the threshold is skipped: that unknown is
 * held at zero, and the factor is that of the others. See semidefinite.h for telling a true kernel
 * from what is merely small.
 *
 * Outside a task of parallel.h, large factorisations and solves use the context's threads. Their
 * number changes no bit of a result. */
#ifndef ABT_LINALG_CHOLESKY_H
#define ABT_LINALG_CHOLESKY_H

#include "linalg/blocks.h"
#include "linalg/dissection.h"

/* What becomes of a node. */
enum {
    ABT_NODE_INTERIOR, /* it is eliminated */
    ABT_NODE_BOUNDARY, /* it goes to the Schur complement */
    ABT_NODE_LAST,     /* the same, and is placed at the end */
    ABT_NODE_ABSENT,   /* it is held at zero */
    ABT_NODE_NEGATIVE, /* it is eliminated, with a negative pivot: the matrix is quasi-definite */
};

typedef struct abt_analysis abt_analysis;
typedef struct abt_cholesky abt_cholesky;

/* Orders the pattern by nested dissection, and lays out the fronts. `role` may be NULL (all
 * interior), and so may `coordinates` (three per node), which make the ordering cheaper. */
abut_status abt_analyse(abt_pool *pool, const abt_blocks *a, const uint8_t *role,
                        const double *coordinates, abt_analysis **analysis);

/* The same along the caller's forest, for abt_cholesky_condense. `tree->order` holds each interior
 * node of `a` once, and a node's later interior neighbours lie in its own front or an ancestor's.
 * The k-th front of depth 1 is the root of piece k. Fronts may be empty: an empty root sums the
 * updates of its children into one piece, and with no children it is a piece of no nodes. */
abut_status abt_analyse_along(abt_pool *pool, const abt_blocks *a, const uint8_t *role,
                              const abt_dissection *tree, abt_analysis **analysis);

int32_t abt_analysis_pieces(const abt_analysis *analysis);
/* Counts the boundary nodes that a piece touches. Unless `nodes` is NULL, it receives them in the
 * order of the piece's update. */
int32_t abt_analysis_piece(const abt_analysis *analysis, int32_t piece, int32_t *nodes);

/* The boundary nodes, in the order of the Schur complement. */
int32_t abt_analysis_boundary(const abt_analysis *analysis, const int32_t **nodes);

/* The floating-point operations of one factorisation. */
double abt_analysis_flops(const abt_analysis *analysis);

/* The memory of a factor and of its workspace, which is about the same for any thread count. */
double abt_analysis_bytes(const abt_analysis *analysis);

/* Room for a factor, which can be computed many times. */
abut_status abt_cholesky_create(abt_pool *pool, const abt_analysis *analysis,
                                abt_cholesky **factor);

/* For a matrix that comes scaled: its pivots are then judged against 1, not against its diagonal.
 */
void abt_cholesky_keep_scale(abt_cholesky *factor);

/* Factorises a matrix of the analysed pattern. Unknowns marked in `held` (which may be NULL) are
 * held at zero; those with no diagonal are skipped. `schur` is NULL without boundary nodes, and
 * otherwise receives the scaled Schur complement as tiles (see tiles.h). */
abut_status abt_cholesky_factor(abt_cholesky *factor, const abt_blocks *a, const uint8_t *held,
                                double threshold, double *schur);

/* Receives a piece's update -A_BI A_II^-1 A_IB, unscaled, as a triangle of tiles that lasts for the
 * call. Several threads call it at once, each piece once. */
typedef abut_status (*abt_take_update)(void *user, int32_t piece, const double *update);

/* Factorises the interior of a matrix analysed by abt_analyse_along, and hands each piece's update
 * to `take`. A_BB is not read, and held boundary unknowns give rows of zeros. */
abut_status abt_cholesky_condense(abt_cholesky *factor, const abt_blocks *a, const uint8_t *held,
                                  double threshold, abt_take_update take, void *user);

/* Overwrites x with the solution on the interior, and zero elsewhere. Uses the factor's own
 * workspace, so one thread at a time. */
void abt_cholesky_solve(abt_cholesky *factor, double *x);

/* The unknowns skipped by the last factorisation, in the order they were met. */
int32_t abt_cholesky_skipped(const abt_cholesky *factor, const int32_t **unknowns);

#endif
