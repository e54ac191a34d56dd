/* Between multipliers and displacements. */
#include <math.h>

#include "feti/feti.h"
#include "linalg/dense.h"

typedef struct {
    abt_feti *feti;
    bool loaded; /* or only the motion is wanted */
    const double *mu;
    double *u;
} recovery;

static abut_status add_motions(void *data, int32_t index, const abt_subdomain *s, double *work)
{
    (void)work;
    const recovery *job = data;
    abt_motions_add(&job->feti->motions[index], s->size, -1, job->mu, job->feti->w + s->offset);
    return ABUT_OK;
}

/* The interior follows the averaged boundary, so it is in equilibrium to rounding. */
static abut_status extend(void *data, int32_t index, const abt_subdomain *s, double *work)
{
    (void)index;
    const recovery *job = data;
    const abt_feti *feti = job->feti;
    const abt_assembly *a = feti->base.assembly;
    const int32_t *node = s->part->node;
    int32_t nodes = s->part->piece.k.nodes, b = a->b;
    double *f = work + nodes * b, *u = f + nodes * b;
    abt_feti_part_load(feti, s, f);
    abt_subdomain_place(s, feti->w + s->offset, u);
    for (int c = 0; c < b; c++)
        for (int32_t i = 0; i < nodes; i++)
            if (a->supported[node[i] * b + c])
                u[i * b + c] = job->loaded ? feti->base.rhs.support[node[i] * b + c] : 0;
    abt_subdomain_solve_interior(s, job->loaded ? f : NULL, u, NULL, work);
    for (int c = 0; c < b; c++)
        for (int32_t i = 0; i < nodes; i++)
            if (feti->tearing.place[node[i]] < 0)
                job->u[node[i] * b + c] = u[i * b + c];
    return ABUT_OK;
}

/* w = K^+ (g - B'x) */
static abut_status respond(abt_feti *feti, const double *x, double *w)
{
    if (!feti->kind->solve)
        return feti->kind->displace(feti, x, w);
    TRY(abt_feti_net_load(feti, x, w));
    return feti->kind->solve(feti, w);
}

abut_status abt_feti_displace(abt_backend *b, const double *x, const double *mu, double *u,
                              double *lambda)
{
    (void)lambda;
    abt_feti *feti = (abt_feti *)b;
    const abt_assembly *a = b->assembly;
    const abt_tearing *t = &feti->tearing;
    recovery job = {feti, x != NULL, mu, u};
    if (x)
        TRY(respond(feti, x, feti->w));
    else
        ZERO(feti->w, t->size);
    TRY(abt_tearing_each(t, add_motions, &job));
    TRY(abt_tearing_average(t, feti->w));
    abt_assign(b->context, a->n, x ? b->rhs.support : NULL, u);
    for (int32_t node = 0; node < t->nodes; node++)
        for (int32_t c = 0, i = t->node[node] * t->b; c < t->b; c++, i++)
            if (!a->supported[i] && a->diagonal[i] > 0)
                u[i] = t->mean[node * t->b + c] / sqrt(a->diagonal[i]);
    return abt_tearing_each(t, extend, &job);
}

/* w -= S times the subdomain's copy of u. */
static abut_status subtract_forces(void *data, int32_t index, const abt_subdomain *s, double *work)
{
    (void)index;
    const recovery *job = data;
    int b = job->feti->tearing.b;
    SCRATCH(scratch, job->feti->base.context);
    double *force;
    NEW(&scratch, force, s->size);
    for (int32_t i = 0; i < s->size; i++)
        force[i] = s->root[i] * job->u[s->part->node[s->boundary[i / b]] * b + i % b];
    abt_subdomain_multiply(s, force, work);
    abt_axpy_local(s->size, -1, force, job->feti->w + s->offset);
    return ABUT_OK;
}

/* The rows that glue and support are orthonormal, so they take up B (g - B'x - S u). */
abut_status abt_feti_glue(abt_backend *b, const double *u, double *x)
{
    abt_feti *feti = (abt_feti *)b;
    int32_t supports = b->glued + b->rows.given;
    TRY(abt_feti_net_load(feti, x, feti->w));
    TRY(abt_tearing_each(&feti->tearing, subtract_forces,
                         &(recovery){.feti = feti, .u = (double *)u}));
    TRY(abt_gluing_apply(&feti->gluing, feti->w, feti->y));
    COPY(x, feti->y, b->glued);
    COPY(x + supports, feti->y + supports, b->size - supports);
    return ABUT_OK;
}

abut_status abt_feti_weigh_motions(abt_backend *backend, abt_pool *pool, int32_t share,
                                   const double *u, abt_motion_share *result)
{
    const abt_feti *feti = (abt_feti *)backend;
    const abt_subdomain *s = &feti->tearing.subdomains[share];
    const abt_motions *m = &feti->motions[share];
    *result = (abt_motion_share){m->first, m->count, NULL};
    if (m->count == 0)
        return ABUT_OK;
    SCRATCH(scratch, backend->context);
    int b = feti->tearing.b, k = m->count, n = s->part->piece.k.nodes * b;
    double *work, *fields;
    NEW(&scratch, work, n);
    NEW(&scratch, fields, (int64_t)n * (k + 1));
    NEW(pool, result->products, (int64_t)k * (k + 1));
    for (int64_t j = 0; j < k; j++) {
        abt_subdomain_place(s, m->vectors + j * s->size, fields + j * n);
        abt_subdomain_solve_interior(s, NULL, fields + j * n, NULL, work);
    }
    abt_assembly_restrict(backend->assembly, s->part, u, fields + (int64_t)k * n);
    for (int64_t j = 0; j <= k; j++) /* so that each shared node counts once in all */
        for (int32_t i = 0; i < s->size; i++)
            fields[j * n + s->boundary[i / b] * b + i % b] *= feti->tearing.weight[s->offset + i];
    abt_dense_product(k, k + 1, n, fields, true, fields, false, result->products);
    return ABUT_OK;
}
