/* The hybrid method's first guess (Lee 2009, chapter 5): solve with every row closed and BDDC in
 * place of the bodies' inverse, then project on the bounds in the preconditioner's metric. */
#include <math.h>

#include "feti/kinds/hybrid.h"
#include "qp/krylov.h"

/* y = B M w, for the w in the workspace. */
static abut_status respond(abt_hybrid_state *h, double *y)
{
    abt_feti *feti = h->feti;
    SCRATCH(scratch, feti->base.context);
    double *w;
    NEW(&scratch, w, feti->tearing.size);
    TRY(abt_hybrid_bddc(h, feti->w, w));
    return abt_gluing_apply(&feti->gluing, w, y);
}

static abut_status inexact_product(void *hybrid, const double *x, double *y)
{
    abt_hybrid_state *h = hybrid;
    TRY(abt_gluing_spread(&h->feti->gluing, x, h->feti->w));
    return respond(h, y);
}

static abut_status close_all_rows(abt_hybrid_state *h, double *x, double *b, double *step,
                                  int64_t *steps)
{
    abt_feti *feti = h->feti;
    abt_system system = {.space = feti->base.qp.space,
                         .user = h,
                         .apply = inexact_product,
                         .precondition = abt_hybrid_dirichlet,
                         .project = abt_hybrid_project};
    abt_krylov krylov = {.tolerance = 1e-5, .limit = 100};
    TRY(abt_feti_net_load(feti, x, feti->w));
    TRY(respond(h, b));
    abt_axpy(&system.space, -1, feti->base.gaps, b);
    TRY(abt_pcg(&system, b, step, &krylov));
    abt_axpy(&system.space, 1, step, x);
    *steps = krylov.steps;
    return ABUT_OK;
}

/* With N the preconditioner, the nearest point is x + N nu, where nu >= 0 minimises
 * 1/2 nu'N nu + nu'x. It is zero on the equality rows. */
abut_status abt_hybrid_first_guess(void *backend, double *x, int64_t *steps)
{
    abt_feti *feti = backend;
    abt_hybrid_state *h = feti->state;
    SCRATCH(scratch, feti->base.context);
    int32_t m = feti->gluing.size;
    *steps = 0;
    h->loads = 0; /* a cold start forgets the last w too */

    if (!abt_any(feti->base.comm, feti->base.bounds.count > 0))
        return abt_comm_status(feti->base.comm);
    double *b, *nu, *lower, *upper;
    abut_report *ignored;
    NEW(&scratch, b, m);
    NEW(&scratch, nu, m);
    NEW_ZERO(&scratch, lower, m);
    NEW(&scratch, upper, m);
    NEW_ZERO(&scratch, ignored, 1);
    h->face = NULL;
    bool conflict; /* then the rows cannot all be closed */
    TRY(abt_hybrid_find_ray(feti, NULL, nu, &conflict));
    if (conflict)
        return ABUT_OK;
    TRY(close_all_rows(h, x, b, nu, steps));
    for (int32_t i = 0; i < m; i++) {
        upper[i] = feti->base.lower[i] == 0 ? INFINITY : 0;
        b[i] = -x[i];
    }
    abt_qp nearest = {.space = feti->base.qp.space,
                      .b = b,
                      .lower = lower,
                      .upper = upper,
                      .dual = true,
                      .user = h,
                      .apply = abt_hybrid_dirichlet,
                      .quiet = true};
    abt_qp_answer answer = {.x = nu};
    abt_options options = feti->base.plan.options;
    options.qp = ABT_QP_ACTIVE_SET;
    options.stopping = ABT_STOP_DUAL;
    options.tolerance = 1e-3;
    options.max_iterations = 200;
    ignored->context = feti->base.context;
    TRY(abt_qp_solve(&nearest, &options, &answer, ignored));
    if (answer.outcome == ABUT_UNBOUNDED)
        return ABUT_OK;
    TRY(abt_hybrid_dirichlet(h, nu, b));
    for (int32_t i = 0; i < m; i++)
        x[i] = nu[i] > 0 ? 0 : x[i] + b[i];
    return ABUT_OK;
}
