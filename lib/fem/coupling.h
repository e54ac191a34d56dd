/* The mortar integrals, face by face. With B_i the positive basis of a face, the multiplier
 * functions psi_i are biorthogonal to it over the part that is covered (Wohlmuth, 2000):
 *
 *     the integral of psi_i B_j is that of B_j if i = j, and otherwise 0.
 *
 * Both sets sum to 1, which is what passes the patch test. */
#ifndef ABT_FEM_COUPLING_H
#define ABT_FEM_COUPLING_H

#include "fem/search.h"

/* What a face brings to one of its nodes. */
typedef struct {
    double area;         /* the integral of B_i */
    double normal[3];    /* of B_i times the face's normal */
    double facing[3];    /* of B_i times minus the opposite surface's normal */
    double smoothing[3]; /* of psi_i times what the smooth surfaces add to the gap vector */
    double
        *weight; /* by column: of psi_i times the node's function; negated on the opposite side */
} abt_node_share;

typedef struct {
    int columns;    /* 0 if the face sees nothing */
    int32_t *nodes; /* by column: the face's own, then those of the opposite surface */
    abt_node_share *shares;
    double low, high;        /* the range of the gap, between the smooth surfaces */
    int32_t opposite;        /* the face of which it sees most */
    bool sees_flat;          /* only faces that lie in flat parts of the opposite surface */
    const abt_face *largest; /* among the face and those that it sees */
    abt_pairing pairing;
    bool wants_skin;
} abt_coupling;

/* One coupling for each face of the boundary. */
abut_status abt_couplings_create(abt_search *search, abt_pool *pool, abt_coupling **couplings);

#endif
