/* The kernels of tiles.h, for vectors of LANES doubles. A product is accumulated in a block of
 * STRIPS vectors by WIDTH columns, which must fit the registers. Each tiles_*.c defines the three
 * numbers, picks an instruction set, and includes this file. */
#include <math.h>

#include "linalg/tiles.h"

typedef double vec __attribute__((vector_size(8 * LANES), aligned(8), may_alias));

typedef float half_vec __attribute__((vector_size(4 * LANES), aligned(4), may_alias));

enum {
    PARTS = 8 / LANES
}; /* vectors in a column of a tile */

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 8")
#define ROLLED _Pragma("GCC unroll 1") /* where unrolling would spill the sums */
#define AT(pointer) (*(vec *)(pointer))
#define GET(pointer) (*(const vec *)(pointer))

INLINE double lane_sum(vec v)
{
    UNROLL for (int half = LANES / 2; half > 0; half /= 2)
    {
        UNROLL for (int l = 0; l < half; l++) v[l] += v[l + half];
    }
    return v[0];
}

/* sum -= sign A B' over k columns, where A is `strips` strips of LANES rows, and b[across * c] is
 * row c of B. Both advance by one column: A by 8, B by `along`. */
INLINE void accumulate(int strips, vec sum[STRIPS][WIDTH], int sign, double *const *a, int64_t from,
                       const double *b, int across, int along, int64_t k)
{
    ROLLED for (int64_t l = 0; l < k; l++)
    {
        vec column[STRIPS];
        UNROLL for (int s = 0; s < strips; s++) column[s] = GET(a[s] + 8 * (from + l));
        UNROLL for (int s = 0; s < strips; s++) column[s] = sign > 0 ? column[s] : -column[s];
        UNROLL for (int c = 0; c < WIDTH; c++)
        {
            UNROLL for (int s = 0; s < strips; s++) sum[s][c] -=
                column[s] * b[along * l + across * c];
        }
    }
}

INLINE void load(int strips, vec sum[STRIPS][WIDTH], double *const *a, int64_t j, int columns)
{
    UNROLL for (int c = 0; c < WIDTH; c++)
    {
        UNROLL for (int s = 0; s < strips; s++) sum[s][c] =
            c < columns ? GET(a[s] + 8 * (j + c)) : (vec){0};
    }
}

INLINE void store(int strips, vec sum[STRIPS][WIDTH], double *const *a, int64_t j, int columns)
{
    UNROLL for (int c = 0; c < WIDTH; c++)
    {
        if (c < columns) {
            UNROLL for (int s = 0; s < strips; s++) AT(a[s] + 8 * (j + c)) = sum[s][c];
        }
    }
}

/* Calls a block function with its count of strips as a constant, so that it unrolls. */
#define WITH_STRIPS(strips, function, ...)                                                         \
    ((strips) == STRIPS ? function(STRIPS, __VA_ARGS__)                                            \
     : (strips) == 2    ? function(2, __VA_ARGS__)                                                 \
                        : function(1, __VA_ARGS__))

#include "linalg/tiles_extend.h"
#include "linalg/tiles_factor.h"
#include "linalg/tiles_solve.h"

#define KERNELS                                                                                    \
    eliminate, update, extend_add, invert, forward, backward, subtract, subtract_transposed,       \
        subtract_window, solve_rows, multiply, narrow, multiply_single, multiply_rows
