/* The setup of the FETI back end, and its operator. */
#include "feti/feti.h"

#include <math.h>

static const abt_feti_kind *const kinds[] = {
    [ABT_METHOD_FETI] = &abt_one_level,
    [ABT_METHOD_TOTAL_FETI] = &abt_one_level,
    [ABT_METHOD_FETI_DP] = &abt_feti_dp,
    [ABT_METHOD_HYBRID] = &abt_hybrid,
};

abut_status abt_feti_product(void *backend, const double *x, double *y)
{
    abt_feti *feti = backend;
    TRY(abt_gluing_spread(&feti->gluing, x, feti->w));
    TRY(feti->kind->solve(feti, feti->w));
    return abt_gluing_apply(&feti->gluing, feti->w, y);
}

abut_status abt_feti_net_load(abt_feti *feti, const double *x, double *w)
{
    abt_space torn = abt_torn_space(feti);
    TRY(abt_gluing_spread(&feti->gluing, x, w));
    abt_combine(&torn, 1, feti->g, -1, w, w);
    return ABUT_OK;
}

static abut_status factor(abt_backend *b)
{
    abt_feti *feti = (abt_feti *)b;
    if (!feti->tearing.assembly)
        abt_tearing_init(&feti->tearing, b->assembly);
    return abt_tearing_update(&feti->tearing, b->rows.supports_eliminated, b->plan.dense_limit);
}

static abut_status couple(abt_backend *b)
{
    abt_feti *feti = (abt_feti *)b;
    const abt_feti_kind *kind = feti->kind = kinds[b->plan.options.method];
    feti->glued_motions = false;
    feti->partial = NULL;
    feti->interface = (abt_face_factor){0};
    NEW(&b->pool, feti->motions, b->motion_shares = feti->tearing.count);
    TRY(kind->setup(feti));
    b->glued = feti->gluing.glued;
    if (b->motion_count > 0)
        TRY(abt_feti_build_equalities(feti));
    TRY(abt_overlap_create(&b->pool, &feti->gluing.rows, &feti->gluing.columns, &feti->overlap));
    NEW(&b->pool, feti->g, feti->tearing.size);
    NEW(&b->pool, feti->w, feti->tearing.size);
    NEW(&b->pool, feti->y, feti->gluing.size);
    b->qp.apply = kind->solve ? abt_feti_product : NULL;
    b->qp.solve_face = kind->solve_face;
    b->qp.find_ray = kind->find_ray;
    b->qp.first_guess = kind->first_guess;
    return ABUT_OK;
}

static void report(abt_backend *b, bool rebuilt, abut_report *report)
{
    enum {
        KERNELS,
        ANALYSED,
        FACTORED,
        IMPLICIT,
        FLOPS,
        BYTES,
        COUNTS
    };
    static const char *const names[COUNTS] = {"subdomain_kernels",     "subdomains_analyzed",
                                              "subdomains_factorized", "subdomains_implicit",
                                              "subdomain_flops",       "boundary_bytes"};
    const abt_tearing *t = &((const abt_feti *)b)->tearing;
    double count[COUNTS] = {0};
    for (const abt_subdomain *s = t->subdomains; s < t->subdomains + t->count; s++) {
        count[KERNELS] += s->nullity;
        count[ANALYSED] += rebuilt && s->analysed;
        count[FACTORED] += rebuilt && s->factored;
        count[IMPLICIT] += s->implicit;
        count[FLOPS] += abt_analysis_flops(s->analysis) +
                        (s->implicit ? abt_analysis_flops(s->whole) : pow(s->size, 3) / 3);
        count[BYTES] += s->implicit ? 0 : (double)abt_triangle_size(s->size) * sizeof(double);
    }
    abt_sum(b->comm, COUNTS, count);
    for (int k = 0; k < COUNTS; k++)
        abt_report_integer(report, names[k], (int64_t)count[k]);
}

static void clear(abt_backend *b)
{
    abt_tearing_clear(&((abt_feti *)b)->tearing);
}

const abt_backend_kind abt_feti_backend = {.size = sizeof(abt_feti),
                                           .factor = factor,
                                           .couple = couple,
                                           .tune = abt_feti_choose_preconditioner,
                                           .pose = abt_feti_pose,
                                           .displace = abt_feti_displace,
                                           .glue = abt_feti_glue,
                                           .weigh_motions = abt_feti_weigh_motions,
                                           .report = report,
                                           .clear = clear};
