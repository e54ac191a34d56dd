/* The optimality conditions of a QP, recomputed from its own data. The multiplier z of a bound is
 * the gradient where that presses x on it, so z has its sign and is complementary by construction.
 */
#include <float.h>
#include <math.h>

#include "qp/run.h"

static const double rounding = 32 * DBL_EPSILON;

/* Records a measure that may be tolerance * scale + floor. Returns its plain ratio. */
static double weigh(abt_run *run, double value, double scale, double floor)
{
    abt_certificate *certificate = &run->certificate;
    double tolerance = run->options->tolerance;
    double excess = value == 0 ? 0 : value / (tolerance * scale + floor);
    if (!(excess <= certificate->excess)) {
        certificate->excess = excess;
        certificate->residual = excess * tolerance;
    }
    return value == 0 ? 0 : value / (scale > 0 ? scale : floor);
}

/* Turns g = Ax - b into the forces out of balance, Ax - b + G'mu - z. Returns |G'mu - z|. */
static double balance(abt_run *run, double *g, double *force, double *z)
{
    const abt_space *space = &run->space;
    abt_equalities_add(run->equalities, 1, run->mu, force);
    abt_axpy(space, 1, force, g);
    run->bounds.kind->react(&run->bounds, run->x, g, z);
    abt_axpy(space, -1, z, force);
    abt_axpy(space, -1, z, g);
    if (run->answer->z)
        COPY(run->answer->z, z, space->n);
    return abt_norm(space, force);
}

abut_status abt_run_certify(abt_run *run)
{
    const abt_space *space = &run->space;
    const abt_equalities *equalities = run->equalities;
    const double *x = run->x, *b = run->qp->b;
    SCRATCH(scratch, space->context);
    double *g, *force, *z, *r;
    NEW(&scratch, g, space->n);
    NEW_ZERO(&scratch, force, space->n);
    NEW_ZERO(&scratch, z, space->n);
    NEW(&scratch, r, equalities->m);
    TRY(abt_run_gradient(run, x, g));
    double bx = abt_dot(space, b, x), xAx = abt_dot(space, x, g) + bx;
    double load = abt_norm(space, b), length = abt_norm(space, x);
    run->certificate = (abt_certificate){.energy = xAx / 2 - bx};

    /* Equilibrium. An x that has run away must not raise the floor to the size of the load. */
    double forces = fmax(load, balance(run, g, force, z)), noise = rounding * run->norm * length;
    noise = (load > 0 ? fmin(noise, 1e-4 * forces) : noise) + rounding * forces;
    run->certificate.equilibrium = weigh(run, abt_norm(space, g), forces, noise);

    /* Penetration and complementarity, which only the equalities can spoil. */
    double largest = 0, violation = 0;
    for (int64_t i = 0; i < space->n; i++)
        largest = fmax(largest, fabs(x[i]));
    abt_equalities_residual(equalities, x, run->qp->e, r);
    for (int32_t i = 0; i < equalities->m; i++)
        violation = fmax(violation, fabs(r[i]) / equalities->unit[i]);
    double blur = rounding * (length + (run->norm > 0 ? load / run->norm : 0));
    run->certificate.penetration = weigh(run, violation, abt_max_of(space->comm, largest), blur);
    run->certificate.complementarity =
        weigh(run, fabs(abt_dot_local(equalities->m, run->mu, r)), fmax(xAx, fabs(bx)),
              blur * abt_multiplier_norm(equalities, run->mu));
    return abt_comm_status(space->comm);
}
