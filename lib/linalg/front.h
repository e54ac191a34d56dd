/* The steps of one dense front. A large one is cut into windows that fit the cache, and these go to
 * the threads. */
#ifndef ABT_LINALG_FRONT_H
#define ABT_LINALG_FRONT_H

#include "linalg/tiles.h"

/* Whose threads do the work, and with which kernels. */
typedef struct {
    const abut_context *context;
    const abt_kernels *kernels;
} abt_engine;

static inline abt_engine abt_best_engine(const abut_context *context)
{
    return (abt_engine){context, abt_kernels_available(0)};
}

/* [A11; A21] = the addends' share of it. */
void abt_front_assemble(const abt_engine *engine, const abt_front *front, int32_t count,
                        const abt_addend *addends);
/* Turns [A11; A21] into [L11; L21]. */
void abt_front_eliminate(const abt_engine *engine, const abt_front *front);
/* update = the addends' share of it - L21 D L21' */
void abt_front_update(const abt_engine *engine, const abt_front *front, int32_t count,
                      const abt_addend *addends);

/* Once the diagonal tiles are inverted, for an x that goes by the rows of the front:
 * x1 = L11^-1 x1, x2 -= L21 x1, and x1 = D x1. */
void abt_front_forward(const abt_engine *engine, const abt_front *front, double *x);
/* x1 = L11^-T (x1 - L21' x2) */
void abt_front_backward(const abt_engine *engine, const abt_front *front, double *x);
/* The kernel solve_rows, threaded. */
void abt_solve_rows(const abt_engine *engine, int32_t u, int32_t p, const double *pivots,
                    double *rows);

#endif
