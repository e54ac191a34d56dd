/* The interface preconditioner: the inverse of FETI-DP's F on the supplied rows of a face.
 *
 * The Dirichlet preconditioner sees a constraint row from its own subdomains alone. It misses how
 * whole bodies bend, and a gasket or a sheet bends 10^6 times more easily than that suggests. With
 * N the subdomains' inverses under their primal constraints, Phi the coarse basis and Kc its
 * matrix, the block is B N B' + B Phi Kc^+ Phi'B', and its inverse is the first block of the
 * inverse of
 *
 *     [ B N B'    B Phi ]
 *     [ Phi'B'    -Kc   ].
 *
 * That matrix is sparse, with one dense block for each subdomain. It is factorised at each change
 * of the face or of the shift on the rows, and lives on one rank. */
#ifndef ABT_FETI_PRECONDITION_INTERFACE_H
#define ABT_FETI_PRECONDITION_INTERFACE_H

#include "feti/feti.h"

abut_status abt_interface_create(abt_pool *pool, const abt_feti *feti, abt_face_factor *factor);

#endif
