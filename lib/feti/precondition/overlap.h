/* Supplied rows that share unknowns, as mortar rows do, are not orthonormal. The preconditioner
 * then needs W = (B B')^-1 on their block (Avery and Farhat 2009, (31)). It is a sparse factor of
 * this rank's rows on the face: with a stiff surface on a soft one, B B' is too ill-conditioned
 * for a polynomial. */
#ifndef ABT_FETI_PRECONDITION_OVERLAP_H
#define ABT_FETI_PRECONDITION_OVERLAP_H

#include "backend/face_factor.h"

/* B B' gets this much on its diagonal, for rows that repeat or depend on each other. */
#define ABT_OVERLAP_SHIFT 1e-8

/* A row of unit length that overlaps no other is left out. */
abut_status abt_overlap_create(abt_pool *pool, const abt_sparse *rows, const abt_sparse *columns,
                               abt_face_factor *overlap);

#endif
