/* Dense matrices in tiles, and the kernels that work on them.
 *
 * Rows are taken eight at a time. A tile row stores its columns one after another, eight values
 * each, so a product streams both operands with no packing. Rows past the last are zero. A triangle
 * keeps columns 0 .. 8I + 7 of tile row I; what lies above the diagonal there has no meaning. */
#ifndef ABT_LINALG_TILES_H
#define ABT_LINALG_TILES_H

#include "core/context.h"

static inline int32_t abt_padded(int32_t n)
{
    return (n + 7) & ~7;
}

/* The place of entry (i, j) in a triangle, and in a rectangle of `columns` columns. */
static inline int64_t abt_in_triangle(int64_t i, int64_t j)
{
    return 32 * (i >> 3) * ((i >> 3) + 1) + 8 * j + (i & 7);
}

static inline int64_t abt_in_rectangle(int64_t columns, int64_t i, int64_t j)
{
    return 8 * ((i >> 3) * columns + j) + (i & 7);
}

static inline int64_t abt_triangle_size(int32_t n)
{
    return abt_in_triangle(abt_padded(n), 0);
}

/* A frontal matrix [A11, .; A21, A22] = [L11; L21] D [L11; L21]' + [0, .; 0, update], with p
 * pivots and u other rows. D is 1, and then -1 for the last `negative` pivots. Rows and columns are
 * numbered with the pivots padded to whole tiles. */
typedef struct {
    int32_t p, u;
    double *pivots; /* A11, a triangle */
    double *below;  /* A21, a rectangle */
    double *update; /* a triangle of order u */
    /* abt_padded(p) values. On entry, what each pivot times its sign must exceed; then 1 / L_jj, or
     * 0 if it was skipped. */
    double *reciprocal;
    int32_t negative;
} abt_front;

/* Row i, column 0 of [A11; A21]. */
static inline double *abt_front_row(const abt_front *f, int32_t i)
{
    int32_t top = abt_padded(f->p);
    return i < top ? f->pivots + abt_in_triangle(i, 0)
                   : f->below + abt_in_rectangle(f->p, i - top, 0);
}

/* Rows [top, bottom) of columns [left, right), as far as they lie in the lower triangle. */
typedef struct {
    int32_t top, bottom, left, right;
} abt_window;

/* A triangle to be added to a front. Its row from[i], or i if `from` is NULL, goes to row to[i],
 * for i < size. Both lists rise. */
typedef struct {
    const double *tiles;
    const int32_t *from, *to;
    int32_t size;
} abt_addend;

/* One set of kernels for each instruction set. Vectors are padded to whole tiles. `work` has room
 * for 8 values a column, and is aligned like the tiles, to 64 bytes. Windows begin at whole tiles,
 * and how a front is cut into them does not change a bit of the result. */
typedef struct {
    const char *name;

    /* Turns a window of [A11; A21] into L. Its rows are done to its left, and so are the rows of
     * the pivots that lie above it. */
    void (*eliminate)(const abt_front *front, abt_window w);
    /* Writes a window of -L21 D L21', in the update's own numbering. */
    void (*update)(const abt_front *front, abt_window w);
    /* Adds a window of the addend, in the numbering of its lists, which may begin anywhere. The
     * columns go all to the pivots, or all to the update. */
    void (*extend_add)(const abt_front *front, const abt_addend *addend, abt_window w);
    /* Replaces each diagonal tile of L11 by its inverse, which the solves below expect. The tiles
     * themselves go to `saved`, unless that is NULL. */
    void (*invert)(int32_t p, double *pivots, const double *reciprocal, double *saved);
    /* x = L^-1 x, and x = L^-T x, for the diagonal block [first, last) of L11. */
    void (*forward)(int32_t first, int32_t last, const double *pivots, double *x);
    void (*backward)(int32_t first, int32_t last, const double *pivots, double *x, double *work);
    /* y -= R x, and x -= R'y, for a rectangle R of u rows and p columns. */
    void (*subtract)(int32_t u, int32_t p, const double *r, const double *x, double *y);
    void (*subtract_transposed)(int32_t u, int32_t p, const double *r, const double *y, double *x,
                                double *work);
    /* x[columns] -= W'x[rows] for a window W of L. */
    void (*subtract_window)(const abt_front *front, abt_window w, double *x, double *work);
    /* R = R (L11 L11')^-1 for a rectangle of u rows and abt_padded(p) columns. */
    void (*solve_rows)(int32_t u, int32_t p, const double *pivots, double *r);
    /* x = L11 L11' x. */
    void (*multiply)(int32_t p, const double *pivots, const double *saved, double *x, double *work);
    /* A triangle in single precision, with its diagonal tiles filled in; and y = A x with that. */
    void (*narrow)(int32_t n, const double *a, float *single);
    void (*multiply_single)(int32_t n, const float *a, const double *x, double *y, double *work);
    /* y[0 .. bottom) = the share of A x that comes from rows [top, bottom) of a triangle with its
     * diagonal tiles filled in. Unless it is NULL, `nonzero` lists where x may not be zero, in
     * rising order and ended by INT32_MAX. */
    void (*multiply_rows)(int32_t top, int32_t bottom, const double *a, const int32_t *nonzero,
                          const double *x, double *y, double *work);
} abt_kernels;

/* The kernels this processor can run, best first; NULL past the last. */
const abt_kernels *abt_kernels_available(int rank);

#endif
