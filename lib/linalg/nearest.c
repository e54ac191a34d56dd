#include "linalg/nearest.h"

#include <math.h>

#include "linalg/vector.h"

/* A normal depends on the others if this share of its length is left of it. */
static const double dependent = 1e-9;

abut_status abt_nearest_create(abt_pool *pool, int k, const double *from, abt_nearest *s)
{
    *s = (abt_nearest){.k = k};
    NEW(pool, s->a, k);
    NEW(pool, s->q, s->k * k);
    NEW(pool, s->r, s->k * k);
    NEW(pool, s->force, k);
    NEW(pool, s->z, k);
    NEW(pool, s->d, k);
    NEW(pool, s->rate, k);
    COPY(s->a, from, k);
    return ABUT_OK;
}

/* n = Q d + z, and rate = R^-1 d. Returns |z|. */
static double split(const abt_nearest *s, const double *normal)
{
    int64_t k = s->k;
    COPY(s->z, normal, k);
    ZERO(s->d, s->walls);
    for (int64_t j = 0; j < 2 * s->walls; j++) { /* twice is enough */
        double along = abt_dot_local(k, s->q + j % s->walls * k, s->z);
        if (along != 0)
            abt_axpy_local(k, -along, s->q + j % s->walls * k, s->z);
        s->d[j % s->walls] += along;
    }
    COPY(s->rate, s->d, s->walls);
    for (int64_t j = s->walls - 1; j >= 0; j--) {
        s->rate[j] /= s->r[j * k + j];
        abt_axpy_local(j, -s->rate[j], s->r + j * k, s->rate);
    }
    return sqrt(abt_dot_local(k, s->z, s->z));
}

static void rotate(double c, double s, double *x, double *y)
{
    double old = *x;
    *x = c * old + s * *y;
    *y = c * *y - s * old;
}

/* Takes a column out of R, which Givens rotations make triangular again. */
static void drop(abt_nearest *s, int64_t wall)
{
    int64_t k = s->k, left = --s->walls - wall;
    memmove(s->r + wall * k, s->r + (wall + 1) * k, (size_t)(left * k) * sizeof *s->r);
    memmove(s->force + wall, s->force + wall + 1, (size_t)left * sizeof *s->force);
    for (int64_t j = wall; j < s->walls; j++) {
        double length = hypot(s->r[j * k + j], s->r[j * k + j + 1]);
        double cosine = s->r[j * k + j] / length, sine = s->r[j * k + j + 1] / length;
        for (int64_t l = j; l < s->walls; l++)
            rotate(cosine, sine, &s->r[l * k + j], &s->r[l * k + j + 1]);
        for (int64_t i = 0; i < k; i++)
            rotate(cosine, sine, &s->q[j * k + i], &s->q[(j + 1) * k + i]);
    }
}

static void add(abt_nearest *s, double length, double force)
{
    int64_t k = s->k, wall = s->walls++;
    for (int64_t i = 0; i < k; i++)
        s->q[wall * k + i] = s->z[i] / length;
    COPY(s->r + wall * k, s->d, wall);
    s->r[wall * k + wall] = length;
    s->force[wall] = force;
}

bool abt_nearest_obey(abt_nearest *s, const double *normal, double level)
{
    double least = dependent * sqrt(abt_dot_local(s->k, normal, normal));
    for (double force = 0;;) { /* raises the wall's force until it holds, or another lets go */
        double length = split(s, normal), excess = abt_dot_local(s->k, normal, s->a) - level;
        bool moves = length > least && s->walls < s->k;
        double step = moves ? MAX(0, excess) / (length * length) : INFINITY;
        int64_t released = -1;
        for (int64_t j = 0; j < s->walls; j++)
            if (s->rate[j] * s->r[j * s->k + j] > least && s->force[j] < step * s->rate[j])
                step = MAX(0, s->force[released = j]) / s->rate[j];
        if (!(step < INFINITY))
            return false;
        if (moves)
            abt_axpy_local(s->k, -step, s->z, s->a);
        abt_axpy_local(s->walls, -step, s->rate, s->force);
        force += step;
        if (released < 0) {
            add(s, length, force);
            return true;
        }
        drop(s, released);
    }
}
