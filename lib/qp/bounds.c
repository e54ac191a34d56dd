/* What is the same for every kind of set: faces, and sums over the ranks. */
#include "qp/bounds.h"

#include <math.h>

void abt_bounds_mask(const abt_bounds *bounds, const uint8_t *face, double *v)
{
    for (int64_t k = 0; k < bounds->count; k++)
        if (!face[bounds->index[k]])
            v[bounds->index[k]] = 0;
}

void abt_bounds_copy_face(const abt_bounds *bounds, const uint8_t *from, uint8_t *to)
{
    for (int64_t k = 0; k < bounds->count; k++)
        to[bounds->index[k]] = from[bounds->index[k]];
}

void abt_bounds_join_face(const abt_bounds *bounds, const uint8_t *from, uint8_t *to)
{
    for (int64_t k = 0; k < bounds->count; k++)
        to[bounds->index[k]] |= from[bounds->index[k]];
}

void abt_bounds_cut_face(const abt_bounds *bounds, const uint8_t *from, uint8_t *to)
{
    for (int64_t k = 0; k < bounds->count; k++)
        if (from[bounds->index[k]])
            to[bounds->index[k]] = 0;
}

void abt_bounds_drop_faint(const abt_bounds *bounds, const uint8_t *face, const double *v,
                           double faint, uint8_t *wider)
{
    for (int64_t k = 0; k < bounds->count; k++) {
        int64_t i = bounds->index[k];
        if (!face[i] && fabs(v[i]) <= faint)
            wider[i] = 0;
    }
}

int64_t abt_bounds_changes(const abt_bounds *bounds, const uint8_t *a, const uint8_t *b)
{
    int64_t changes = 0;
    for (int64_t k = 0; k < bounds->count; k++)
        changes += a[bounds->index[k]] != b[bounds->index[k]];
    return (int64_t)abt_sum_of(bounds->space.comm, (double)changes);
}

static abt_entries sum_entries(const abt_bounds *bounds, int64_t count, double square)
{
    double sums[] = {(double)count, square};
    abt_sum(bounds->space.comm, 2, sums);
    return (abt_entries){(int64_t)sums[0], sqrt(sums[1])};
}

abt_entries abt_bounds_gained(const abt_bounds *bounds, const uint8_t *face, const uint8_t *wider,
                              const double *v)
{
    int64_t count = 0;
    double square = 0;
    for (int64_t k = 0; k < bounds->count; k++) {
        int64_t i = bounds->index[k];
        if (wider[i] && !face[i]) {
            count++;
            square += v[i] * v[i];
        }
    }
    return sum_entries(bounds, count, square);
}

abt_entries abt_bounds_overshoot(const abt_bounds *bounds, const double *x, double *work)
{
    int64_t count = 0;
    double square = 0;
    COPY(work, x, bounds->space.n);
    bounds->kind->clip(bounds, work);
    for (int64_t k = 0; k < bounds->count; k++) {
        double past = x[bounds->index[k]] - work[bounds->index[k]];
        count += past != 0;
        square += past * past;
    }
    return sum_entries(bounds, count, square);
}

double abt_bounds_chop(const abt_bounds *bounds, const uint8_t *face, const double *x,
                       const double *g, double *chopped)
{
    return sqrt(abt_sum_of(bounds->space.comm, bounds->kind->chop(bounds, face, x, g, chopped)));
}

double abt_bounds_room(const abt_bounds *bounds, const double *x, const double *p, double noise)
{
    return -abt_max_of(bounds->space.comm, -bounds->kind->room(bounds, x, p, noise));
}
