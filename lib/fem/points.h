/* Rows at single points, for what touches where no two faces look at each other: a narrow tip on a
 * face, or two edges that cross. */
#ifndef ABT_FEM_POINTS_H
#define ABT_FEM_POINTS_H

#include "fem/nearest.h"
#include "fem/search.h"
#include "fem/writer.h"

/* Keeps a node in front of its foot. */
abut_status abt_write_point(abt_writer *writer, int32_t node, const abt_foot *foot);

/* For each narrow tip that points at a face, unless the writer's rows hold it already. Those must
 * come by rising node. */
abut_status abt_write_tips(const abt_search *search, abt_writer *writer);

/* For each two convex edges that cross, no further apart than a face's size and `reach`. */
abut_status abt_write_crossings(const abt_search *search, double reach, abt_writer *writer);

#endif
