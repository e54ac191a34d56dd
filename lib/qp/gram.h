/* Solves with the Gram matrix S of the equalities on a face, which may be singular.
 *
 * Its factor leaves out the rows that depend on others, and so holds their multipliers at zero. The
 * order is fixed, and a row may hold its part of the kernel by a hair: the solution then has a vast
 * part in the kernel, and few digits. Where a probe shows that, S is shifted instead, and a filter
 * gives the shortest solution. Nothing here is collective. */
#ifndef ABT_QP_GRAM_H
#define ABT_QP_GRAM_H

#include "coarse/coarse.h"

/* A row below this share of its length has vanished. */
#define ABT_SMALLEST_ROW 1e-10

typedef struct {
    const abt_blocks *s;
    const double *unit; /* each row's length */
    abt_coarse coarse;
    uint8_t *vanishes; /* rows with nothing on the face */
    bool shifted;
    double *diagonal, *work, *left, *sum;
} abt_gram;

static inline double abt_gram_diagonal(const abt_blocks *lower, int32_t i)
{
    return lower->start[i + 1] > lower->start[i] ? lower->value[lower->start[i + 1] - 1] : 0;
}

/* Borrows S and the lengths, and analyses the pattern. */
abut_status abt_gram_create(abt_pool *pool, const abt_blocks *s, const double *unit,
                            abt_gram *gram);

/* For the present values of S. Weights other than a face's 0 and 1 give true eigenvalues of any
 * size, which a shift would drown. */
abut_status abt_gram_factor(abt_gram *gram, bool of_face);

/* Overwrites r with a solution of S d = r, for as much of r as has one. */
void abt_gram_solve(const abt_gram *gram, double *r);

/* From r and that solution d, a vector of the kernel of S along which r has a part. Returns false
 * if S is regular. */
bool abt_gram_kernel(const abt_gram *gram, const double *r, const double *d, double *kernel);

#endif
