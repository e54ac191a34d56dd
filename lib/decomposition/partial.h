/* The partially assembled stiffness: subdomains joined in their primal unknowns alone. Its inverse
 * is FETI-DP's K^+, and the heart of BDDC. */
#ifndef ABT_DECOMPOSITION_PARTIAL_H
#define ABT_DECOMPOSITION_PARTIAL_H

#include "coarse/coarse.h"
#include "decomposition/condensed.h"

typedef struct abt_partial {
    const abt_tearing *tearing;
    abt_condensed *locals;
    abt_coarse coarse;
    double *z; /* the primal unknowns */
} abt_partial;

/* `fixed` marks interface unknowns whose values are prescribed, and may be NULL. Collective. */
abut_status abt_partial_create(abt_pool *pool, const abt_topology *topology, const uint8_t *fixed,
                               abt_partial *partial);

/* w = K^+ w. Collective. */
abut_status abt_partial_solve(const abt_partial *partial, double *w);
/* Replaces the values of w at the fixed unknowns by the forces that hold them there, and all else
 * by zero. Collective. */
abut_status abt_partial_react(const abt_partial *partial, double *w);

#endif
