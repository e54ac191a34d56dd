/* The hybrid method (Lee 2009, 4.2). Each body stays continuous, and multipliers act only between
 * bodies. A face is the saddle point problem
 *
 *     [ S   B' ] [ w ]   [ g    ]
 *     [ B   0  ] [ x ] = [ gaps ],
 *
 * solved by PCR. BDDC preconditions the first block. The second takes the bodies' stiffness as seen
 * from the constrained unknowns, with their interiors joined only in the primal unknowns: inexact
 * like Lee's, but semidefinite for any material and partition. */
#include "feti/kinds/hybrid.h"

#include <float.h>

#include "qp/krylov.h"

enum {
    MOST_STEPS = 1000
}; /* on one face; by then rounding has stalled it */

static abut_status setup(abt_feti *feti)
{
    SCRATCH(scratch, feti->base.context);
    const abt_tearing *t = &feti->tearing;
    abt_hybrid_state *h;
    abt_topology topology;
    NEW_ZERO(&feti->base.pool, h, 1);
    h->feti = feti;
    feti->state = h;
    TRY(abt_feti_join_bodies(feti, &topology, &h->neumann));
    TRY(abt_gluing_create(&feti->base.pool, t, &feti->base.rows, false, NULL, &feti->gluing));
    NEW_ZERO(&feti->base.pool, h->solution, (int64_t)t->size + feti->gluing.size);
    NEW(&feti->base.pool, h->r, feti->gluing.size);
    uint8_t *fixed;
    NEW(&scratch, fixed, t->n);
    for (int32_t i = 0; i < t->n; i++)
        t->mean[i] = feti->gluing.columns.start[i + 1] > feti->gluing.columns.start[i];
    TRY(abt_share(&t->sharing, ABT_SHARE_MAX, t->b, t->mean, t->mean));
    for (int32_t i = 0; i < t->n; i++)
        fixed[i] = t->mean[i] > 0;
    return abt_partial_create(&feti->base.pool, &topology, fixed, &h->dirichlet);
}

static abut_status apply_schur(abt_feti *feti, double *w)
{
    return abt_partial_react(&((abt_hybrid_state *)feti->state)->dirichlet, w);
}

abut_status abt_hybrid_bddc(void *hybrid, const double *r, double *z)
{
    const abt_hybrid_state *h = hybrid;
    COPY(z, r, h->feti->tearing.size);
    TRY(abt_tearing_average(&h->feti->tearing, z));
    TRY(abt_partial_solve(&h->neumann, z));
    return abt_tearing_average(&h->feti->tearing, z);
}

abut_status abt_hybrid_project(void *hybrid, double *x)
{
    abt_hybrid_state *h = hybrid;
    double norm;
    return abt_equalities_project(&h->feti->base.equalities, h->face, x, NULL, x, &norm);
}

abut_status abt_hybrid_dirichlet(void *hybrid, const double *r, double *z)
{
    abt_hybrid_state *h = hybrid;
    COPY(h->r, r, h->feti->gluing.size);
    TRY(abt_hybrid_project(h, h->r));
    TRY(abt_feti_precondition(h->feti, h->face, h->r, z));
    return abt_hybrid_project(h, z);
}

/* The assembled S, on continuous vectors. */
static abut_status multiply(void *hybrid, const double *w, double *y)
{
    const abt_tearing *t = &((abt_hybrid_state *)hybrid)->feti->tearing;
    COPY(y, w, t->size);
    TRY(abt_tearing_apply(t, abt_subdomain_multiply, y));
    return abt_tearing_average(t, y);
}

static abut_status apply_saddle(void *hybrid, const double *x, double *y)
{
    abt_hybrid_state *h = hybrid;
    abt_feti *feti = h->feti;
    int32_t n = feti->tearing.size;
    TRY(multiply(h, x, y));
    TRY(abt_gluing_spread(&feti->gluing, x + n, feti->w));
    abt_axpy(&(abt_space){feti->base.context, feti->base.comm, n}, 1, feti->w, y);
    return abt_gluing_apply(&feti->gluing, x, y + n); /* the preconditioner drops the held rows */
}

static abut_status precondition_saddle(void *hybrid, const double *r, double *z)
{
    int32_t n = ((abt_hybrid_state *)hybrid)->feti->tearing.size;
    TRY(abt_hybrid_bddc(hybrid, r, z));
    return abt_hybrid_dirichlet(hybrid, r + n, z + n);
}

/* r = g - B'x, assembled. */
static abut_status net_load(abt_feti *feti, const double *x, double *r)
{
    TRY(abt_feti_net_load(feti, x, r));
    return abt_tearing_average(&feti->tearing, r);
}

static abut_status monitor(void *hybrid, double residual, bool *stop)
{
    (void)residual;
    const abt_face_steps *steps = ((abt_hybrid_state *)hybrid)->steps;
    return steps->count(steps->user, stop);
}

/* Collective: a failure may have stopped some ranks inside a face, and others before it. */
static bool has_last_face(const abt_hybrid_state *h)
{
    return !abt_any(h->feti->base.comm, h->loads == 0);
}

/* Solves for the change of x, which keeps Gx = e. Each face starts from the last one's w. */
static abut_status solve_face(void *backend, const uint8_t *face, double tolerance, double *x,
                              double *gradient, abt_face_steps *steps)
{
    abt_feti *feti = backend;
    abt_hybrid_state *h = feti->state;
    SCRATCH(scratch, feti->base.context);
    int32_t n = feti->tearing.size, m = feti->gluing.size;
    abt_system saddle = {.space = {feti->base.context, feti->base.comm, (int64_t)n + m},
                         .user = h,
                         .apply = apply_saddle,
                         .precondition = precondition_saddle,
                         .monitor = monitor};
    abt_krylov krylov = {
        .guess = has_last_face(h), .tolerance = tolerance, .limit = MIN(steps->limit, MOST_STEPS)};
    double *b;
    NEW(&scratch, b, saddle.space.n);

    h->face = face;
    h->steps = steps;

    h->loads = 0;
    feti->base.epoch++; /* w moves, even if x does not */
    TRY(net_load(feti, x, b));
    for (int32_t i = 0; i < m; i++)
        b[n + i] = face[i] ? feti->base.gaps[i] : 0;
    /* If a rigid motion meets the gaps, all that the preconditioner leaves of b is rounding. */
    krylov.target = 16 * DBL_EPSILON * abt_norm(&saddle.space, b);
    ZERO(h->solution + n, m);
    TRY(abt_pcr(&saddle, b, h->solution, &krylov));

    abt_axpy(&feti->base.qp.space, 1, h->solution + n, x);
    COPY(h->solution + n, x, m);
    h->loads = feti->loads;
    TRY(abt_gluing_apply(&feti->gluing, h->solution, gradient));
    abt_combine(&feti->base.qp.space, 1, feti->base.gaps, -1, gradient, gradient);
    return ABUT_OK;
}

static abut_status displace(abt_feti *feti, const double *x, double *w)
{
    abt_hybrid_state *h = feti->state;
    int32_t n = feti->tearing.size;
    bool known = h->loads == feti->loads;
    for (int32_t i = 0; i < feti->gluing.size; i++)
        known &= x[i] == h->solution[n + i];
    COPY(w, h->solution, n);
    if (!abt_any(feti->base.comm, !known))
        return abt_comm_status(feti->base.comm);
    SCRATCH(scratch, feti->base.context);
    abt_system body = {.space = {feti->base.context, feti->base.comm, n},
                       .user = h,
                       .apply = multiply,
                       .precondition = abt_hybrid_bddc};
    abt_krylov krylov = {.guess = has_last_face(h),
                         .tolerance = MAX(1e-15, 1e-3 * feti->base.plan.options.tolerance),
                         .limit = 500};
    double *b;
    NEW(&scratch, b, n);
    TRY(net_load(feti, x, b));
    return abt_pcr(&body, b, w, &krylov);
}

const abt_feti_kind abt_hybrid = {.setup = setup,
                                  .solve_face = solve_face,
                                  .find_ray = abt_hybrid_find_ray,
                                  .first_guess = abt_hybrid_first_guess,
                                  .displace = displace,
                                  .apply_schur = apply_schur};
