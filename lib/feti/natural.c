/* The natural coarse space G' = B R, as a sparse matrix. */
#include "core/parallel.h"
#include "feti/feti.h"

void abt_motions_add(const abt_motions *m, int32_t size, double a, const double *alpha, double *w)
{
    for (int64_t j = 0; j < m->count; j++)
        abt_axpy_local(size, a * alpha[m->first + j], m->vectors + j * size, w);
}

/* Appends `factor` times the row of R at one component of a copy; or, with no room, counts it. */
static int64_t append_copy(const abt_feti *feti, int32_t copy, int c, double factor, abt_sparse *a,
                           int64_t at)
{
    const struct abt_copy *k = &feti->tearing.copies[copy];
    const abt_subdomain *s = &feti->tearing.subdomains[k->subdomain];
    const abt_motions *m = &feti->motions[k->subdomain];
    if (factor == 0)
        return at;
    for (int64_t j = 0; a->index && j < m->count; j++) {
        a->index[at + j] = m->first + (int32_t)j;
        a->value[at + j] = factor * m->vectors[j * s->size + k->offset - s->offset + c];
    }
    return at + m->count;
}

/* This rank's share of the mean of R, at the unknowns where a supplied row or another rank needs
 * it. */
static abut_status mean_motions(abt_pool *pool, const abt_feti *feti, abt_sparse *mean)
{
    const abt_tearing *t = &feti->tearing;
    const abt_sparse *columns = &feti->gluing.columns;
    uint8_t *shared;
    NEW_ZERO(pool, shared, t->nodes);
    for (int64_t k = 0; k < abt_shared_count(&t->sharing); k++)
        shared[t->sharing.items[k]] = 1;
    *mean = (abt_sparse){0};
    for (int pass = 0; pass < 2; pass++) {
        int64_t at = 0;
        for (int32_t i = 0; i < t->n; i++) {
            int32_t node = i / t->b, c = i % t->b;
            bool needed = shared[node] || columns->start[i + 1] > columns->start[i];
            for (int32_t k = t->first[node]; needed && k < t->first[node + 1]; k++)
                at = append_copy(feti, k, c, t->weight[t->copies[k].offset + c], mean, at);
            if (pass == 1)
                mean->start[i + 1] = at;
        }
        if (pass == 0)
            TRY(abt_sparse_create(pool, t->n, feti->base.motion_count, at, mean));
    }
    return ABUT_OK; /* a row may repeat a column, which sums and products allow */
}

typedef struct {
    const abt_feti *feti;
    const abt_sparse *lower; /* the mean over the lower ranks' copies */
    abt_sparse *gt;
} glue_job;

/* Fills the gluing rows at some nodes or, while there is no room, counts them. */
static void glue_rows(void *data, int64_t begin, int64_t end)
{
    const glue_job *job = data;
    const abt_tearing *t = &job->feti->tearing;
    abt_sparse *gt = job->gt;
    for (int64_t node = begin; node < end; node++)
        for (int32_t k = t->first[node]; k < t->first[node + 1]; k++)
            for (int c = 0; c < t->b; c++) {
                const struct abt_glue *glue = &job->feti->gluing.glue[k * t->b + c];
                if (glue->row < 0)
                    continue;
                int64_t at = gt->index ? gt->start[glue->row] : 0, i = node * t->b + c;
                for (int64_t l = job->lower->start[i]; l < job->lower->start[i + 1]; l++, at++)
                    if (gt->index) {
                        gt->index[at] = job->lower->index[l];
                        gt->value[at] = glue->before * job->lower->value[l];
                    }
                for (int32_t l = t->first[node]; l < k; l++)
                    at = append_copy(job->feti, l, c,
                                     glue->before * t->weight[t->copies[l].offset + c], gt, at);
                at = append_copy(job->feti, k, c, -glue->own, gt, at);
                if (!gt->index)
                    gt->start[glue->row + 1] = at;
            }
}

/* A motion that no row sees leaves rounding noise in G, which must not pass for a constraint. */
static abut_status clear_noise(abt_feti *feti)
{
    SCRATCH(scratch, feti->base.context);
    abt_sparse *gt = &feti->base.gt;
    double *length;
    bool any = false;
    NEW_ZERO(&scratch, length, gt->columns);
    for (int64_t k = 0; k < gt->start[gt->rows]; k++)
        length[gt->index[k]] += gt->value[k] * gt->value[k];
    abt_sum(feti->base.comm, gt->columns, length);
    for (int32_t j = 0; j < gt->columns; j++)
        any |= length[j] < 1e-20;
    for (int64_t k = 0; any && k < gt->start[gt->rows]; k++)
        gt->value[k] = length[gt->index[k]] < 1e-20 ? 0 : gt->value[k];
    return abt_comm_status(feti->base.comm);
}

abut_status abt_feti_build_equalities(abt_feti *feti)
{
    SCRATCH(scratch, feti->base.context);
    const abt_tearing *t = &feti->tearing;
    const abt_gluing *g = &feti->gluing;
    abt_sparse mine, lower, mean, supplied, *gt = &feti->base.gt;
    TRY(mean_motions(&scratch, feti, &mine));
    TRY(abt_share_rows(&scratch, &t->sharing, true, t->b, &mine, &lower));
    TRY(abt_share_rows(&scratch, &t->sharing, false, t->b, &mine, &mean));
    TRY(abt_sparse_product(&scratch, &g->rows, &mean, false, &supplied));

    glue_job job = {feti, &lower, gt};
    int32_t nodes = feti->glued_motions ? 0 : t->nodes;
    *gt = (abt_sparse){.rows = g->size, .columns = feti->base.motion_count};
    NEW_ZERO(&feti->base.pool, gt->start, (int64_t)g->size + 1);
    abt_for(feti->base.context, nodes, 1024, glue_rows, &job);
    for (int32_t i = 0; i < g->size; i++)
        gt->start[i + 1] = i < g->glued ? gt->start[i] + gt->start[i + 1]
                                        : gt->start[g->glued] + supplied.start[i + 1 - g->glued];
    NEW(&feti->base.pool, gt->index, gt->start[g->size]);
    NEW(&feti->base.pool, gt->value, gt->start[g->size]);
    abt_for(feti->base.context, nodes, 1024, glue_rows, &job);
    COPY(gt->index + gt->start[g->glued], supplied.index, supplied.start[supplied.rows]);
    COPY(gt->value + gt->start[g->glued], supplied.value, supplied.start[supplied.rows]);
    return clear_noise(feti);
}
