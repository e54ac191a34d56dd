#include <float.h>
#include <math.h>

#include "linalg/dense.h"
#include "qp/krylov.h"

enum {
    LANCZOS_STEPS = 1000 /* the extreme eigenvalues have long settled by then */
};

abut_status abt_curvature(const abt_space *space, const double *p, const double *Ap, double noise,
                          double *norm, double *curvature)
{
    const abt_space here = {space->context, NULL, space->n};
    double sums[] = {abt_dot(&here, p, Ap), abt_dot(&here, p, p)};
    abt_sum(space->comm, 2, sums);
    TRY(abt_comm_status(space->comm));
    double pAp = sums[0], pp = sums[1];
    if (!isfinite(pAp))
        return FAIL(space->context, ABUT_ERROR_DATA,
                    "a product with the Hessian or the preconditioner is not finite");
    if (pp > 0)
        *norm = fmax(*norm, pAp / pp);
    if (pAp < -1e-8 * *norm * pp)
        return FAIL(space->context, ABUT_ERROR_DATA,
                    "the Hessian is not positive semidefinite: a direction has curvature %.3g",
                    pAp / pp);
    *curvature = pAp > fmax(noise, 16 * DBL_EPSILON * *norm) * pp ? pAp : 0;
    return ABUT_OK;
}

typedef struct {
    const abt_system *system;
    double *r, *z, *p, *Ap;
    double rz;
    bool plain; /* the preconditioner gave no descent, and is left out */
    int order;  /* of Lanczos's tridiagonal matrix */
    double *diagonal, *beside, alpha;
} pcg;

static abut_status project(const abt_system *system, double *x)
{
    return system->project ? system->project(system->user, x) : ABUT_OK;
}

/* p = z + beta p, with z = PMr. */
static abut_status next_direction(pcg *s, double residual, double *beta)
{
    const abt_system *system = s->system;
    double before = s->rz;
    if (!s->plain) {
        TRY(system->precondition(system->user, s->r, s->z));
        TRY(project(system, s->z));
        s->rz = abt_dot(&system->space, s->r, s->z);
        if (s->rz <= 1e-10 * residual * abt_norm(&system->space, s->z)) {
            s->plain = true;
            s->order = 0;
            before = 0;
        }
    }
    if (s->plain)
        s->rz = residual * residual;
    *beta = before > 0 ? s->rz / before : 0;
    abt_combine(&system->space, 1, s->plain ? s->r : s->z, *beta, s->p, s->p);
    return ABUT_OK;
}

static void extend_lanczos(pcg *s, double alpha, double beta)
{
    if (s->order == LANCZOS_STEPS)
        return;
    s->diagonal[s->order] = 1 / alpha;
    if (s->order > 0) {
        s->diagonal[s->order] += beta / s->alpha;
        s->beside[s->order - 1] = sqrt(beta) / s->alpha;
    }
    s->alpha = alpha;
    s->order++;
}

static abut_status iterate(pcg *s, double target, double *x, abt_krylov *krylov)
{
    const abt_system *system = s->system;
    const abt_space *space = &system->space;
    bool stop = false;
    double least = krylov->residual;
    if (krylov->least)
        COPY(krylov->least, x, space->n);
    while (!(krylov->residual <= target) && krylov->steps < krylov->limit && !stop) {
        double beta, curvature;
        TRY(next_direction(s, krylov->residual, &beta));
        TRY(system->apply(system->user, s->p, s->Ap));
        TRY(abt_curvature(space, s->p, s->Ap, system->noise, &krylov->norm, &curvature));
        krylov->flat = curvature == 0;
        if (krylov->flat)
            break;
        double alpha = s->rz / curvature;
        abt_axpy(space, alpha, s->p, x);
        abt_axpy(space, -alpha, s->Ap, s->r);
        TRY(project(system, s->r)); /* in place, or what P removes would swamp the rest */
        extend_lanczos(s, alpha, beta);
        krylov->residual = abt_norm(space, s->r);
        krylov->steps++;
        if (krylov->least && krylov->residual < least)
            COPY(krylov->least, x, space->n);
        least = fmin(least, krylov->residual);
        if (system->monitor)
            TRY(system->monitor(system->user, krylov->residual, &stop));
    }
    krylov->converged = krylov->residual <= target;
    return abt_comm_status(space->comm);
}

abut_status abt_pcg(const abt_system *system, const double *b, double *x, abt_krylov *krylov)
{
    const abt_space *space = &system->space;
    SCRATCH(scratch, space->context);
    pcg s = {.system = system, .plain = !system->precondition};
    NEW(&scratch, s.r, space->n);
    NEW(&scratch, s.z, space->n);
    NEW_ZERO(&scratch, s.p, space->n);
    NEW(&scratch, s.Ap, space->n);
    NEW(&scratch, s.diagonal, LANCZOS_STEPS);
    NEW(&scratch, s.beside, LANCZOS_STEPS);

    COPY(s.r, b, space->n);
    TRY(project(system, s.r));
    double target = fmax(krylov->target, krylov->tolerance * abt_norm(space, s.r));
    if (krylov->guess) {
        TRY(system->apply(system->user, x, s.Ap));
        abt_combine(space, 1, b, -1, s.Ap, s.r);
        TRY(project(system, s.r));
    } else {
        ZERO(x, space->n);
    }
    krylov->initial = krylov->residual = abt_norm(space, s.r);
    krylov->steps = 0;
    krylov->flat = false;
    krylov->condition = 1;
    TRY(iterate(&s, target, x, krylov));

    if (krylov->flat && krylov->ray)
        COPY(krylov->ray, s.p, space->n);
    if (s.order > 1) {
        TRY(abt_tridiagonal_eigenvalues(space->context, s.order, s.diagonal, s.beside));
        double largest = s.diagonal[s.order - 1];
        krylov->condition = largest / fmax(s.diagonal[0], DBL_EPSILON * largest);
    }
    return ABUT_OK;
}
