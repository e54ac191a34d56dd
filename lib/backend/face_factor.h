/* A sparse factor on the supplied rows that follows the face: it is computed again when that
 * changes. */
#ifndef ABT_BACKEND_FACE_FACTOR_H
#define ABT_BACKEND_FACE_FACTOR_H

#include "linalg/cholesky.h"

typedef struct {
    int32_t rows;         /* 0 for the identity */
    const int32_t *place; /* of each row in the matrix, or -1 where it acts as the identity */
    abt_blocks matrix;    /* it may have further unknowns, which get no load */
    abt_cholesky *factor;
    uint8_t *held;
    bool factored;
    double *x;
} abt_face_factor;

/* Keeps the lower triangle and `place`, which must be the pool's. `role` is as for abt_analyse. */
abut_status abt_face_factor_create(abt_pool *pool, const abt_sparse *lower, const uint8_t *role,
                                   int32_t rows, const int32_t *place, abt_face_factor *factor);
/* Solves in place, on the face, which may be NULL. */
abut_status abt_face_factor_solve(abt_face_factor *factor, const uint8_t *face, double *y);

#endif
