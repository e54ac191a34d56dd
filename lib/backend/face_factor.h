/* A factor on the supplied rows that follows the face and a diagonal shift: it is computed again
 * when it is next needed after either has changed. */
#ifndef ABT_BACKEND_FACE_FACTOR_H
#define ABT_BACKEND_FACE_FACTOR_H

#include "linalg/saddle.h"

typedef struct {
    int32_t rows;         /* 0 for the identity */
    const int32_t *place; /* of each row in the matrix, or -1 where it acts as the identity */
    int32_t size;         /* the matrix may have further unknowns, which get no load */
    abt_saddle *matrix;
    double *floor; /* is always added to its diagonal; the caller fills it before the first use */
    double *shift; /* by row */
    double *x;
    uint8_t *held;
    bool current;
} abt_face_factor;

/* Keeps the matrix, with its numbers set, and `place`, which is NULL if the rows come first. */
abut_status abt_face_factor_create(abt_pool *pool, abt_saddle *matrix, int32_t size, int32_t rows,
                                   const int32_t *place, abt_face_factor *factor);
/* Copies the shift. NULL is zero. */
void abt_face_factor_shift(abt_face_factor *factor, const double *shift);
/* Solves in place, on the face, which may be NULL. */
abut_status abt_face_factor_solve(abt_face_factor *factor, const uint8_t *face, double *y);

#endif
