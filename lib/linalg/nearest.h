/* The nearest point of a polyhedron in few dimensions, by the dual method of Goldfarb and Idnani
 * (1983). The caller hands in one violated wall n'a <= level after another, until none is left. */
#ifndef ABT_LINALG_NEAREST_H
#define ABT_LINALG_NEAREST_H

#include "core/memory.h"

typedef struct {
    int64_t k, walls; /* the dimension, and the walls that the point lies on */
    double *a;        /* the point */
    double *q, *r;    /* their normals are Q R, each with columns of k values */
    double *force;    /* their multipliers */
    double *z, *d, *rate;
} abt_nearest;

/* Starts at `from`, with no walls. */
abut_status abt_nearest_create(abt_pool *pool, int k, const double *from, abt_nearest *nearest);

/* Moves to the nearest point within this wall and those it lies on. Returns false if there is
 * none. */
bool abt_nearest_obey(abt_nearest *nearest, const double *normal, double level);

#endif
