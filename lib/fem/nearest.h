/* The nearest point of the opposite surface. */
#ifndef ABT_FEM_NEAREST_H
#define ABT_FEM_NEAREST_H

#include "fem/boundary.h"

/* The foot of a node on a face. */
typedef struct {
    int32_t face; /* or ABT_NO_FACE */
    double xi[3];
    double distance; /* from the smooth surface */
} abt_foot;

/* The nearest foot within `radius`, on a face that looks towards one of the node's own. `start` has
 * the same faces as they stood when the rows were made, and may be the boundary itself. Faces of
 * the node's body count only where they were in front of it then; those of another body may have
 * been up to half a cell deep. */
abt_foot abt_nearest_foot(const abt_boundary *boundary, const abt_boundary *start, int32_t node,
                          double radius);

/* A node as it stands to the smooth surface at its foot. */
typedef struct {
    double value[ABT_MOST_SIDE_NODES]; /* of the face's shape functions */
    double normal[3];                  /* out of the face */
    double gap, aside;                 /* along that normal, and across the face's own */
} abt_stance;

/* The smooth surface stands as far off the face as it does in `start`. */
void abt_stance_of(const abt_boundary *boundary, const abt_boundary *start, int32_t node,
                   const abt_foot *foot, abt_stance *stance);

/* The face at the node that looks most directly at the given one, or ABT_NO_FACE. */
int32_t abt_facing_face(const abt_boundary *boundary, int32_t node, int32_t face);

/* Whether the smooth surface has no one normal at the node: it ends there, or has a kink. */
bool abt_is_sharp(const abt_boundary *boundary, int32_t node);
/* Whether a sharp node of this face meets a surface with that normal as a tip or an edge does: the
 * face does not lie against the surface, and no face at the node runs further towards it. */
bool abt_is_tip(const abt_boundary *boundary, int32_t node, int32_t face, const double normal[3]);

#endif
