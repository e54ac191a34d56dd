/* FETI-DP (Farhat, Lesoinne, Le Tallec, Pierson and Rixen): the subdomains stay joined in their
 * primal unknowns, and only floating bodies give equalities. Corners need no gluing rows. Averages
 * keep all of theirs, which leaves F semidefinite, on a subspace that no residual enters. */
#include "feti/feti.h"

static abut_status setup(abt_feti *feti)
{
    SCRATCH(scratch, feti->base.context);
    const abt_tearing *t = &feti->tearing;
    abt_partial *partial;
    abt_topology topology;
    uint8_t *continuous;
    NEW(&feti->base.pool, partial, 1);
    feti->partial = partial;
    TRY(abt_feti_join_bodies(feti, &topology, partial));
    NEW(&scratch, continuous, t->n);
    for (int32_t i = 0; i < t->n; i++)
        continuous[i] = topology.corner[i / t->b] > 0;
    return abt_gluing_create(&feti->base.pool, t, &feti->base.rows, true, continuous,
                             &feti->gluing);
}

static abut_status solve(abt_feti *feti, double *w)
{
    return abt_partial_solve(feti->partial, w);
}

const abt_feti_kind abt_feti_dp = {.setup = setup, .solve = solve};
