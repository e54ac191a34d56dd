#include "feti/precondition/overlap.h"

#include <math.h>

static bool stands_alone(const abt_sparse *rows, const abt_sparse *columns, int32_t i)
{
    double length = 0;
    for (int64_t k = rows->start[i]; k < rows->start[i + 1]; k++) {
        if (columns->start[rows->index[k] + 1] - columns->start[rows->index[k]] > 1)
            return false;
        length += rows->value[k] * rows->value[k];
    }
    return fabs(length - 1) < 1e-6;
}

abut_status abt_overlap_create(abt_pool *pool, const abt_sparse *rows, const abt_sparse *columns,
                               abt_face_factor *overlap)
{
    SCRATCH(scratch, pool->context);
    *overlap = (abt_face_factor){0};
    abt_sparse chosen, transposed, gram;
    int32_t *place;
    NEW(pool, place, rows->rows);
    TRY(abt_sparse_create(&scratch, rows->rows, rows->columns, rows->start[rows->rows], &chosen));
    chosen.rows = 0;
    for (int32_t i = 0; i < rows->rows; i++) {
        place[i] = stands_alone(rows, columns, i) ? -1 : chosen.rows;
        if (place[i] >= 0) {
            int64_t at = chosen.start[chosen.rows], length = rows->start[i + 1] - rows->start[i];
            COPY(chosen.index + at, rows->index + rows->start[i], length);
            COPY(chosen.value + at, rows->value + rows->start[i], length);
            chosen.start[++chosen.rows] = at + length;
        }
    }
    if (chosen.rows == 0)
        return ABUT_OK;
    TRY(abt_sparse_transpose(&scratch, &chosen, &transposed));
    TRY(abt_sparse_product(&scratch, &chosen, &transposed, true, &gram));
    abt_saddle *matrix;
    uint8_t *role;
    NEW_ZERO(&scratch, role, gram.rows);
    TRY(abt_saddle_analyse(pool, &gram, role, 0, NULL, &matrix));
    TRY(abt_saddle_reserve(pool, matrix));
    TRY(abt_face_factor_create(pool, matrix, gram.rows, rows->rows, place, overlap));
    for (int32_t i = 0; i < gram.rows; i++)
        overlap->floor[i] = ABT_OVERLAP_SHIFT * gram.value[gram.start[i + 1] - 1];
    return ABUT_OK;
}
