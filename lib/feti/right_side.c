/* g, d and e, from the loads and the support values. */
#include <math.h>

#include "feti/feti.h"

/* A shared node's load is split in proportion to the stiffness of its copies. */
void abt_feti_part_load(const abt_feti *feti, const abt_subdomain *s, double *f)
{
    const double *weight = feti->tearing.weight + s->offset;
    abt_assembly_restrict(feti->base.assembly, s->part, feti->base.rhs.f, f);
    for (int32_t j = 0, b = feti->tearing.b; j < s->boundary_count; j++)
        for (int c = 0; c < b; c++)
            f[s->boundary[j] * b + c] *= weight[j * b + c] * weight[j * b + c];
}

static abut_status condense(void *data, int32_t index, const abt_subdomain *s, double *work)
{
    (void)index;
    abt_feti *feti = data;
    int32_t n = s->part->piece.k.nodes * feti->tearing.b;
    double *f = work + n, *u = f + n;
    abt_feti_part_load(feti, s, f);
    feti->tearing.eliminated
        ? abt_assembly_restrict(feti->base.assembly, s->part, feti->base.rhs.support, u)
        : ZERO(u, n);
    abt_subdomain_solve_interior(s, f, u, feti->g + s->offset, work);
    return ABUT_OK;
}

abut_status abt_feti_pose(abt_backend *b)
{
    abt_feti *feti = (abt_feti *)b;
    const abt_tearing *t = &feti->tearing;
    abt_space torn = abt_torn_space(feti);
    feti->loads++;
    TRY(abt_tearing_each(t, condense, feti));
    double floating = 0; /* |g|^2 on what floats */
    ZERO(b->e, b->motion_count);
    for (int32_t index = 0; index < t->count; index++) {
        const abt_subdomain *s = &t->subdomains[index];
        const abt_motions *m = &feti->motions[index];
        const double *g = feti->g + s->offset;
        for (int64_t j = 0; j < m->count; j++) /* e = R'g */
            b->e[m->first + j] += abt_dot_local(s->size, m->vectors + j * s->size, g);
        floating += m->count > 0 ? abt_dot_local(s->size, g, g) : 0;
    }
    abt_sum(b->comm, b->motion_count, b->e);
    b->qp.e_noise = ABT_KERNEL_ERROR * sqrt(abt_sum_of(b->comm, floating));
    b->unloaded = abt_norm(&torn, feti->g) == 0;
    if (!feti->kind->solve)
        return abt_comm_status(b->comm);
    COPY(feti->w, feti->g, t->size);
    TRY(feti->kind->solve(feti, feti->w));
    b->qp.b_scale = abt_norm(&torn, feti->w);
    TRY(abt_gluing_apply(&feti->gluing, feti->w, b->d));
    abt_axpy(&b->qp.space, -1, b->gaps, b->d); /* d = B K^+ g - gaps */
    return ABUT_OK;
}
