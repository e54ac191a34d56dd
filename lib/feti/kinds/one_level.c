/* One-level FETI (Farhat and Roux): every subdomain stands alone, and each floating one adds its
 * kernel to the equalities. Total FETI enforces the supports by multipliers too, so all float. */
#include "feti/feti.h"

static abut_status setup(abt_feti *feti)
{
    const abt_tearing *t = &feti->tearing;
    int64_t mine = 0, first, total;
    for (int32_t s = 0; s < t->count; s++)
        mine += t->subdomains[s].nullity;
    TRY(abt_offset(feti->base.comm, mine, &first, &total));
    for (int32_t s = 0; s < t->count; first += t->subdomains[s++].nullity)
        feti->motions[s] =
            (abt_motions){(int32_t)first, t->subdomains[s].nullity, t->subdomains[s].kernel};
    feti->base.motion_count = feti->base.coarse = (int32_t)total;
    return abt_gluing_create(&feti->base.pool, t, &feti->base.rows, true, NULL, &feti->gluing);
}

static abut_status solve(abt_feti *feti, double *w)
{
    return abt_tearing_apply(&feti->tearing, abt_subdomain_solve, w);
}

const abt_feti_kind abt_one_level = {.setup = setup, .solve = solve};
