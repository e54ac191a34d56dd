/* The constraint operator B, from torn vectors to multipliers: the gluing rows, then the supplied
 * rows.
 *
 * Each copy of an unknown but the first has a gluing row, which compares it with the weighted mean
 * of the copies before it. These rows are orthonormal, and belong to the rank that has the copy.
 * A supplied row acts on the mean of all copies, which makes it orthogonal to them. */
#ifndef ABT_DECOMPOSITION_GLUING_H
#define ABT_DECOMPOSITION_GLUING_H

#include "decomposition/tearing.h"
#include "problem/scaled_rows.h"

typedef struct {
    const abt_tearing *tearing;
    int32_t glued, size; /* the gluing rows, and all rows */

    struct abt_glue {
        int32_t row;   /* or -1 */
        double weight; /* the copy's, at hand */
        double before,
            own; /* the row is before * (sum of weight * w over earlier copies) - own * w */
    } * glue;    /* for each copy and component */

    abt_sparse rows, columns; /* the supplied rows over the interface, and their transpose */
    double *passed, *other;   /* workspace for the sums of other ranks */
} abt_gluing;

/* `continuous` marks the interface unknowns that need no gluing, and may be NULL; with `glue` false
 * none does. It borrows the rows. Collective. */
abut_status abt_gluing_create(abt_pool *pool, const abt_tearing *tearing,
                              const abt_scaled_rows *rows, bool glue, const uint8_t *continuous,
                              abt_gluing *gluing);

/* y = B w, and w = B'y. Collective. */
abut_status abt_gluing_apply(const abt_gluing *gluing, const double *w, double *y);
abut_status abt_gluing_spread(const abt_gluing *gluing, const double *y, double *w);

#endif
