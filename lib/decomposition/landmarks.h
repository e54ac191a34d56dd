/* Nodes that lie far apart: a subdomain's anchors, and an interface's corners. */
#ifndef ABT_DECOMPOSITION_LANDMARKS_H
#define ABT_DECOMPOSITION_LANDMARKS_H

#include "problem/piece.h"

/* Picks up to `wanted` (at most 4) of the points, each as far as can be from the point, line or
 * plane through those before. Point k is at position[3 * points[k]], or at position[3 * k] if
 * `points` is NULL. Returns how many span something new, and their places in `picked`. */
int abt_pick_landmarks(int32_t count, const int32_t *points, const double *position, int wanted,
                       int32_t *picked);

/* Three values per node that stand in for coordinates, from distances in the matrix's graph. Each
 * of the bodies is measured by itself. `body` labels the nodes, with -1 for none, or is NULL for
 * one. */
abut_status abt_graph_positions(abut_context *context, const abt_blocks *a, int32_t bodies,
                                const int32_t *body, double *position);

#endif
