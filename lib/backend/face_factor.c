#include "backend/face_factor.h"

abut_status abt_face_factor_create(abt_pool *pool, const abt_sparse *lower, const uint8_t *role,
                                   int32_t rows, const int32_t *place, abt_face_factor *f)
{
    *f = (abt_face_factor){.rows = rows, .place = place, .matrix = abt_blocks_of(lower)};
    abt_analysis *analysis;
    NEW_ZERO(pool, f->held, lower->rows);
    NEW(pool, f->x, lower->rows);
    TRY(abt_analyse(pool, &f->matrix, role, NULL, &analysis));
    return abt_cholesky_create(pool, analysis, &f->factor);
}

abut_status abt_face_factor_solve(abt_face_factor *f, const uint8_t *face, double *y)
{
    if (f->rows == 0)
        return ABUT_OK;
    ZERO(f->x, f->matrix.nodes);
    for (int32_t r = 0; r < f->rows; r++)
        if (f->place[r] >= 0) {
            uint8_t held = face && !face[r];
            f->factored &= held == f->held[f->place[r]];
            f->held[f->place[r]] = held;
            f->x[f->place[r]] = y[r];
        }
    if (!f->factored)
        TRY(abt_cholesky_factor(f->factor, &f->matrix, f->held, 1e-13, NULL));

    f->factored = true;
    abt_cholesky_solve(f->factor, f->x);
    for (int32_t r = 0; r < f->rows; r++)
        if (f->place[r] >= 0)
            y[r] = f->x[f->place[r]];
    return ABUT_OK;
}
