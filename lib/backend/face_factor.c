#include "backend/face_factor.h"

/* A smaller pivot is that of a motion which the face leaves free. */
static const double smallest_pivot = 1e-14;

abut_status abt_face_factor_create(abt_pool *pool, abt_saddle *matrix, int32_t size, int32_t rows,
                                   const int32_t *place, abt_face_factor *f)
{
    *f = (abt_face_factor){.rows = rows, .place = place, .size = size, .matrix = matrix};
    NEW_ZERO(pool, f->floor, size);
    NEW_ZERO(pool, f->shift, rows);
    NEW_ZERO(pool, f->held, size);
    NEW(pool, f->x, size);
    return ABUT_OK;
}

void abt_face_factor_shift(abt_face_factor *f, const double *shift)
{
    for (int32_t r = 0; r < f->rows; r++) {
        double wanted = shift ? shift[r] : 0;
        f->current &= f->shift[r] == wanted;
        f->shift[r] = wanted;
    }
}

static int32_t place_of(const abt_face_factor *f, int32_t r)
{
    return f->place ? f->place[r] : r;
}

static abut_status follow(abt_face_factor *f, const uint8_t *face)
{
    for (int32_t r = 0; r < f->rows; r++)
        if (place_of(f, r) >= 0) {
            uint8_t held = face && !face[r];
            f->current &= held == f->held[place_of(f, r)];
            f->held[place_of(f, r)] = held;
        }
    if (f->current)
        return ABUT_OK;
    COPY(f->x, f->floor, f->size);
    for (int32_t r = 0; r < f->rows; r++)
        if (place_of(f, r) >= 0)
            f->x[place_of(f, r)] += f->shift[r];
    TRY(abt_saddle_factor(f->matrix, f->x, f->held, smallest_pivot));
    f->current = true;
    return ABUT_OK;
}

abut_status abt_face_factor_solve(abt_face_factor *f, const uint8_t *face, double *y)
{
    if (f->rows == 0)
        return ABUT_OK;
    TRY(follow(f, face));
    ZERO(f->x, f->size);
    for (int32_t r = 0; r < f->rows; r++)
        if (place_of(f, r) >= 0)
            f->x[place_of(f, r)] = y[r];
    abt_saddle_solve(f->matrix, f->x);
    for (int32_t r = 0; r < f->rows; r++)
        if (place_of(f, r) >= 0)
            y[r] = f->x[place_of(f, r)];
    return ABUT_OK;
}
