/* Augmented Lagrangians around a method for bounds: SMALBE (Lee, 2009, figure 6.7), which is SMALE
 * when there are no bounds, and algorithm 6.1 of Dostal, Gomes and Santos (1998).
 *
 * Q = G'(GG')^+ G and P = I - Q are applied through the sparse factor. The violation of the
 * equalities, with orthonormal rows, is v = G'(GG')^+ (Gx - e). The function that is minimised is
 *
 *     L(x) = f(x - v) + lambda'(Gx - e) + rho/2 |v|^2,  with the Hessian PAP + rho Q.
 *
 * That is the papers' homogenised problem, left unshifted so that x meets its bounds exactly. */
#include <math.h>

#include "qp/methods.h"

typedef struct lagrangian lagrangian;
struct lagrangian {
    abt_run *run;
    abt_box box;
    double norm;                /* of PAP */
    double rho, balance, eta;   /* the penalty, M and eta of the papers */
    double *lambda, *r, *d;     /* r = Gx - e, and v = G'd */
    double violation, gradient; /* |v| and the norm of the projected gradient */
    double *work, *shift;

    double *x_before, *g_before; /* at the last update, */
    double rise;                 /* which raised L by this much */
    double earlier_violation;
    int idle; /* updates since the last step */
};

/* y = P B P x + weight Q x, with B the Hessian or the preconditioner. */
static abut_status split_product(lagrangian *s, bool inverse, const double *x, double *y)
{
    abt_run *run = s->run;
    abt_equalities *equalities = run->equalities;
    double length, weight = inverse ? 1 / s->rho : s->rho;
    COPY(s->work, x, run->space.n);
    TRY(abt_equalities_project(equalities, NULL, s->work, NULL, s->work, &length));
    TRY(inverse ? abt_preconditioner_apply(&run->preconditioner, NULL, s->work, y)
                : abt_run_apply(run, s->work, y));
    TRY(abt_equalities_project(equalities, NULL, y, NULL, y, &length));
    abt_combine(&run->space, 1, x, -1, s->work, s->work);
    abt_axpy(&run->space, weight, s->work, y);
    return ABUT_OK;
}

static abut_status multiply(void *user, const double *x, double *y)
{
    return split_product(user, false, x, y);
}

static abut_status precondition(void *user, const uint8_t *face, const double *r, double *z)
{
    (void)face; /* Pr is not zero off the face */
    return split_product(user, true, r, z);
}

static void measure_violation(lagrangian *s)
{
    const abt_equalities *equalities = s->run->equalities;
    abt_equalities_residual(equalities, s->run->x, s->run->qp->e, s->r);
    COPY(s->d, s->r, equalities->m);
    if (equalities->m > 0)
        abt_gram_solve(&equalities->inverse, s->d);
    s->violation = sqrt(fmax(abt_dot_local(equalities->m, s->d, s->r), 0));
}

/* g = P(A(x - v) - b) = A(x - v) - b + G'shift. *whole is its norm before the projection. */
static abut_status project_gradient(lagrangian *s, double *whole)
{
    abt_run *run = s->run;
    double *g = s->box.descent.g, length;
    TRY(abt_equalities_use(run->equalities, NULL));
    measure_violation(s);
    COPY(s->work, run->x, run->space.n);
    abt_equalities_add(run->equalities, -1, s->d, s->work);
    TRY(abt_run_gradient(run, s->work, g));
    *whole = abt_norm(&run->space, g);
    ZERO(s->shift, run->equalities->m);
    return abt_equalities_project(run->equalities, NULL, g, s->shift, g, &length);
}

/* Completes the gradient of L, and with it the multipliers mu of the original problem. */
static void add_multipliers(lagrangian *s)
{
    abt_run *run = s->run;
    for (int32_t i = 0; i < run->equalities->m; i++)
        run->mu[i] = s->lambda[i] + s->rho * s->d[i];
    abt_equalities_add(run->equalities, 1, run->mu, s->box.descent.g);
    for (int32_t i = 0; i < run->equalities->m; i++)
        run->mu[i] += s->shift[i];
}

static abut_status refresh(lagrangian *s)
{
    double whole;
    TRY(project_gradient(s, &whole));
    add_multipliers(s);
    return ABUT_OK;
}

/* The penalty multiplies the rounding error of v, which must stay below the present residual. */
static bool may_grow(const lagrangian *s)
{
    double noise = s->run->stop.noise * s->rho / s->norm;
    return s->rho < 1e8 * s->norm && 100 * noise < s->norm * s->violation;
}

/* Adds `step` times v to the multipliers, and multiplies the penalty by `growth`. */
static void update(lagrangian *s, double step, double growth)
{
    abt_run *run = s->run;
    abt_descent *d = &s->box.descent;
    s->idle++;
    double rho = s->rho * (may_grow(s) ? growth : 1);
    for (int32_t i = 0; i < run->equalities->m; i++)
        s->lambda[i] += step * s->d[i];
    abt_equalities_add(run->equalities, step + rho - s->rho, s->d, d->g);
    s->rise = (step + (rho - s->rho) / 2) * s->violation * s->violation;
    if (rho != s->rho)
        d->history.count = 0;
    s->rho = rho;
    d->norm = fmax(d->norm, rho);
    COPY(s->x_before, run->x, run->space.n);
    COPY(s->g_before, d->g, run->space.n);
    abt_box_restart(&s->box);
    run->outer_iterations++;
}

/* SMALBE asks L to rise by rho/2 |v|^2 from one update to the next. If it does not, the penalty
 * grows, or M shrinks. */
static bool update_smalbe(lagrangian *s)
{
    abt_run *run = s->run;
    if (s->gradient > fmin(s->balance * s->violation, s->eta))
        return false;
    double growth = 1;
    if (run->outer_iterations > 0) {
        abt_combine(&run->space, 1, run->x, -1, s->x_before, s->x_before);
        abt_axpy(&run->space, 1, s->box.descent.g, s->g_before);
        double rise = s->rise + abt_dot(&run->space, s->x_before, s->g_before) / 2;
        if (rise < s->rho / 2 * s->violation * s->violation)
            growth = run->options->penalty_growth;
    }
    bool lower_balance = run->options->smalbe_update == ABT_SMALBE_BALANCE;
    s->balance /= lower_balance ? sqrt(growth) : 1; /* the theory weighs rho against M^2 */
    growth = lower_balance ? 1 : growth;
    /* That rule assures convergence, but not its rate. Where |v| creeps, the penalty is too low. */
    if (run->outer_iterations % 8 == 0) {
        if (run->outer_iterations > 0 && s->violation > s->earlier_violation / 4)
            growth = run->options->penalty_growth;
        s->earlier_violation = s->violation;
    }
    update(s, s->rho, growth);
    return true;
}

/* Algorithm 6.1 updates the multipliers if |v| <= eta, and the penalty if not. */
static bool update_classic(lagrangian *s)
{
    const abt_options *options = s->run->options;
    if (s->gradient > s->balance * s->violation)
        return false;
    if (s->violation <= s->eta || !may_grow(s)) {
        s->eta *= options->precision_decay;
        update(s, s->rho, 1);
    } else {
        update(s, 0, options->penalty_growth);
    }
    return true;
}

static abut_status iterate(lagrangian *s, bool (*try_update)(lagrangian *s))
{
    abt_run *run = s->run;
    abt_box_step step = abt_inner_step(run->options);
    bool judged = false, restart;
    while (!run->done) {
        bool due;
        TRY(abt_box_split(&s->box, &s->gradient));
        TRY(abt_stop_check(run, fmax(s->gradient, s->norm * s->violation), &due));
        if (run->done)
            return run->answer->outcome == ABUT_UNBOUNDED ? ABUT_OK : refresh(s);
        judged = due && !(judged && s->gradient > 0);
        if (judged) {
            TRY(refresh(s));
            TRY(abt_stop_judge(run, &restart));
            if (restart)
                abt_box_restart(&s->box);
        } else if (s->idle > 100 || !try_update(s)) {
            TRY(step(&s->box));
            run->iterations++;
            s->idle = 0;
            measure_violation(s);
        }
    }
    return ABUT_OK;
}

static abut_status begin(abt_run *run, lagrangian *s)
{
    abt_descent *d = &s->box.descent;
    *s = (lagrangian){.run = run};
    TRY(abt_descent_create(run, false, 1, d));
    d->hessian = (abt_hessian){s, multiply, s, run->qp->precondition ? precondition : NULL};
    double **rows[] = {&s->lambda, &s->r, &s->d, &s->shift};
    for (int k = 0; k < 4; k++)
        NEW_ZERO(run->pool, *rows[k], run->equalities->m);
    NEW(run->pool, s->work, run->space.n);
    NEW(run->pool, s->x_before, run->space.n);
    NEW(run->pool, s->g_before, run->space.n);

    double whole;
    TRY(project_gradient(s, &whole));
    double reference = abt_norm(&run->space, d->g);
    if (abt_stop_needs_cold_residual(run))
        TRY(abt_run_cold_residual(run, &reference, &whole));
    /* The paper of algorithm 6.1 measures against its right-hand side before the projection. */
    bool unprojected =
        run->options->qp == ABT_QP_AUGMENTED_LAGRANGIAN && run->options->stopping == ABT_STOP_DUAL;
    abt_stop_begin(run, unprojected ? whole : reference, whole);
    for (int32_t i = 0; run->answer->warm && i < run->equalities->m; i++)
        s->lambda[i] = run->mu[i] - s->shift[i];

    TRY(abt_estimate_norm(&run->space, multiply, s, 4, &s->norm));
    s->norm = fmax(s->norm, 1e-3 * run->norm);
    if (s->norm == 0) { /* a linear objective: any scale of the right units */
        double length = abt_norm(&run->space, run->x);
        s->norm = whole > 0 && length > 0 ? whole / length : 1;
    }
    return ABUT_OK;
}

/* The arguments are the defaults of rho, M and eta. */
static abut_status solve(lagrangian *s, bool (*try_update)(lagrangian *s), double rho,
                         double balance, double eta)
{
    abt_run *run = s->run;
    const abt_options *options = run->options;
    s->rho = options->penalty > 0 ? options->penalty : rho;
    s->balance = options->balance > 0 ? options->balance : balance;
    s->eta = options->precision > 0 ? options->precision : eta;
    s->box.descent.norm = fmax(s->norm, s->rho);
    add_multipliers(s);
    TRY(iterate(s, try_update));
    abt_box_report(&s->box);
    abt_report_real(run->report, "operator_norm", s->norm);
    abt_report_real(run->report, "final_penalty", s->rho);
    abt_report_real(run->report, "final_balance", s->balance);
    return ABUT_OK;
}

abut_status abt_smalbe(abt_run *run)
{
    lagrangian s;
    TRY(begin(run, &s));
    return solve(&s, update_smalbe, s.norm, s.norm, run->stop.reference + run->stop.noise);
}

abut_status abt_augmented_lagrangian(abt_run *run)
{
    lagrangian s;
    TRY(begin(run, &s));
    return solve(&s, update_classic, 10 * s.norm, 10 * s.norm, run->stop.reference / s.norm);
}
