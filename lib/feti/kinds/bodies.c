/* The motions of floating bodies, from the kernel of the coarse problem. */
#include <math.h>

#include "feti/feti.h"

static abut_status find_motions(abt_pool *pool, const abt_partial *p, abt_motions *motions)
{
    for (int32_t index = 0; index < p->tearing->count; index++) {
        const abt_subdomain *s = &p->tearing->subdomains[index];
        const abt_condensed *l = &p->locals[index];
        motions[index] = (abt_motions){0};
        if (l->nullity == 0)
            continue;
        const abt_coarse_part *part = &p->coarse.parts[p->coarse.part_of[l->number[0]]];
        const abt_modes *modes = &part->inverse.modes;
        double *vectors;
        NEW_ZERO(pool, vectors, (int64_t)modes->nullity * s->size);
        for (int64_t m = 0; m < modes->nullity; m++) {
            for (int j = 0; j < l->count; j++)
                l->z[j] = l->scale[j] *
                          modes->modes[m * modes->n + p->coarse.place[l->number[j]] - part->first];
            abt_condensed_add_motion(l, s, vectors + m * s->size);
        }
        motions[index] = (abt_motions){part->first_motion, modes->nullity, vectors};
    }
    return ABUT_OK;
}

/* A motion that tears the interface is a hinge that the body does not have. Each subdomain makes
 * the node where a mix of all motions jumps most a corner. */
static abut_status close_hinges(abt_feti *feti, abt_topology *topology, bool *closed)
{
    SCRATCH(scratch, feti->base.context);
    const abt_tearing *t = &feti->tearing;
    double *mix, *w, *mean;
    NEW(&scratch, mix, feti->base.motion_count);
    NEW_ZERO(&scratch, w, t->size);
    NEW(&scratch, mean, t->size);
    for (int32_t m = 0; m < feti->base.motion_count; m++)
        mix[m] = 1 + fmod((double)m * m * 0.6180339887498949, 1);
    for (int32_t s = 0; s < t->count; s++)
        abt_motions_add(&feti->motions[s], t->subdomains[s].size, 1, mix,
                        w + t->subdomains[s].offset);
    COPY(mean, w, t->size);
    TRY(abt_tearing_average(t, mean));
    *closed = false;
    for (const abt_subdomain *s = t->subdomains; s < t->subdomains + t->count; s++) {
        double size = 0, jump = 0;
        int32_t worst = -1;
        for (int32_t i = 0; i < s->size; i++) {
            int32_t node = t->place[s->part->node[s->boundary[i / t->b]]];
            size = MAX(size, fabs(w[s->offset + i]));
            if (node >= 0 && topology->corner[node] == 0 &&
                fabs(w[s->offset + i] - mean[s->offset + i]) > jump) {
                jump = fabs(w[s->offset + i] - mean[s->offset + i]);
                worst = node;
            }
        }
        if (jump > 1e-5 * size + 1e-9) { /* the motions have about unit length */
            topology->corner[worst] = 1;
            *closed = true;
        }
    }
    *closed = abt_any(feti->base.comm, *closed);
    return abt_share(&t->sharing, ABT_SHARE_MAX, 1, topology->corner, topology->corner);
}

abut_status abt_feti_join_bodies(abt_feti *feti, abt_topology *topology, abt_partial *partial)
{
    SCRATCH(attempt, feti->base.context);
    TRY(abt_topology_create(&feti->base.pool, &feti->tearing, feti->base.plan.options.primal,
                            topology));
    for (bool again = true; again;) {
        abt_pool_clear(&attempt);
        TRY(abt_partial_create(&attempt, topology, NULL, partial));
        TRY(find_motions(&attempt, partial, feti->motions));
        feti->base.motion_count = partial->coarse.motion_count;
        again = false;
        if (feti->base.motion_count > 0)
            TRY(close_hinges(feti, topology, &again));
    }
    feti->base.coarse = partial->coarse.size;
    feti->glued_motions = true;
    abt_pool_adopt(&feti->base.pool, &attempt);
    return ABUT_OK;
}
