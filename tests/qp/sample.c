#include "sample.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

const variant variants[] = {
    {"active-set", "inner", "auto", true},
    {"active-set", "release_threshold", "1", true},
    {"active-set", "directions", "4", true},
    {"active-set", "directions", "200", true},
    {"outer-active-set", "inner", "auto", true},
    {"interior-point", "inner", "auto", true},
    {"smalbe", "inner", "auto", true},
    {"smalbe", "smalbe_update", "balance", true},
    {"smalbe", "inner", "proportioning", true},
    {"smalbe", "directions", "10", true},
    {"smalbe", "inner", "polyak", true},
    {"augmented-lagrangian", "inner", "auto", true},
    {"augmented-lagrangian", "inner", "mprgp", true},
    {"mprgp", "inner", "auto", false},
    {"mprgp", "expansion", "fixed", false},
    {"mprgp", "directions", "10", false},
    {"proportioning", "inner", "auto", false},
    {"proportioning", "proportioning", "feasible", false},
    {"polyak", "inner", "auto", false},
    {"gradient-projection", "inner", "auto", false},
    {0},
};

void use_variant(abut_context *context, const variant *v)
{
    const char *name, *initial;
    for (int i = 0; abut_option_describe(i, &name, NULL, &initial, NULL) == ABUT_OK && name; i++)
        for (const variant *other = variants; other->qp; other++)
            if (strcmp(name, other->option) == 0)
                assert_ok(context, abut_option_set(context, name, initial));
    assert_ok(context, abut_option_set(context, "qp", v->qp));
    assert_ok(context, abut_option_set(context, v->option, v->value));
}

static void draw_hessian(uint64_t *seed, int nullity, sample *s)
{
    for (int k = 0; k < s->n - nullity; k++) {
        double v[MOST] = {0};
        for (int i = 0; i < s->n; i++)
            v[i] = random_real(seed, -1, 1) / sqrt(s->n) + (i == k ? 1.5 : 0);
        for (int i = 0; i < s->n; i++)
            for (int j = 0; j < s->n; j++)
                s->a[i][j] += v[i] * v[j];
    }
}

/* Draws x[i] and its bounds, and returns the multiplier of the bound. */
static double draw_variable(uint64_t *seed, recipe how, int i, sample *s)
{
    double x = s->x[i] = random_real(seed, -1, 1), force = random_real(seed, 0.1, 1);
    s->lower[i] = how.unbounded || random_index(seed, 2) ? -INFINITY : x - random_real(seed, 0, 1);
    s->upper[i] = how.unbounded || random_index(seed, 2) ? INFINITY : x + random_real(seed, 0, 1);
    int place = how.unbounded ? 4 : random_index(seed, 5);
    bool both = how.fixed && place <= 1 && random_index(seed, 2);
    if (place == 0 || both)
        s->lower[i] = x;
    if (place == 1 || both)
        s->upper[i] = x;
    if (place > 1 || (how.degenerate && random_index(seed, 2)))
        return 0;
    return place == 0 ? force : -force;
}

void sample_draw(uint64_t seed, recipe how, sample *s)
{
    *s = (sample){.n = how.n, .m = how.m};
    draw_hessian(&seed, how.nullity, s);
    for (int i = 0; i < s->n; i++)
        s->b[i] = -draw_variable(&seed, how, i, s);
    for (int k = 0; k < s->m; k++)
        for (int i = 0; i < s->n; i++)
            s->g[k][i] = i == k || random_index(&seed, 3) == 0 ? random_real(&seed, -1, 1) : 0;
    if (how.dependent && s->m >= 2) {
        for (int i = 0; i < s->n; i++)
            s->g[s->m][i] = s->g[0][i] - 2 * s->g[1][i];
        s->m += 2;
    }
    for (int k = 0; k < s->m; k++) { /* b = Ax + G'mu - z, and e = Gx */
        double mu = random_real(&seed, -1, 1);
        for (int i = 0; i < s->n; i++) {
            s->b[i] += s->g[k][i] * mu;
            s->e[k] += s->g[k][i] * s->x[i];
        }
    }
    for (int i = 0; i < s->n; i++)
        for (int j = 0; j < s->n; j++)
            s->b[i] += s->a[i][j] * s->x[j];
}

void sample_scale(sample *s, double stiffness, double length, double rows)
{
    for (int i = 0; i < s->n; i++) {
        for (int j = 0; j < s->n; j++)
            s->a[i][j] *= stiffness;
        for (int k = 0; k < s->m; k++)
            s->g[k][i] *= k % 2 ? rows : 1;
        s->b[i] *= stiffness * length;
        s->lower[i] *= length;
        s->upper[i] *= length;
        s->x[i] *= length;
    }
    for (int k = 0; k < s->m; k++)
        s->e[k] *= length * (k % 2 ? rows : 1);
}

static double dot(int n, const double *x, const double *y)
{
    double sum = 0;
    for (int i = 0; i < n; i++)
        sum += x[i] * y[i];
    return sum;
}

double sample_objective(const sample *s, const double *x)
{
    double sum = 0;
    for (int i = 0; i < s->n; i++)
        sum += x[i] * (dot(s->n, s->a[i], x) / 2 - s->b[i]);
    return sum;
}

/* Digit i of `code` in base 3 puts x[i] on its lower bound, on its upper bound, or leaves it free.
 */
static double objective_on_face(const sample *s, int code)
{
    enum {
        SIZE = 16
    };
    int n = s->n, size = n + s->m, pivots[SIZE] = {0}, rank;
    double kkt[SIZE][SIZE] = {{0}}, x[SIZE] = {0};
    assert_true(n >= 0 && n <= size && size <= SIZE);
    for (int i = 0; i < n; i++, code /= 3) {
        x[i] = code % 3 == 0 ? s->lower[i] : code % 3 == 1 ? s->upper[i] : s->b[i];
        if (isinf(x[i]))
            return INFINITY;
        for (int j = 0; j < size; j++)
            kkt[i][j] = code % 3 < 2 ? i == j : j < n ? s->a[i][j] : s->g[j - n][i];
    }
    for (int k = 0; k < s->m; k++) {
        memcpy(kkt[n + k], s->g[k], (size_t)n * sizeof(double));
        x[n + k] = s->e[k];
    }
    if (size > 0)
        assert_int_equal(LAPACKE_dgelsy(LAPACK_ROW_MAJOR, size, size, 1, kkt[0], SIZE, x, 1, pivots,
                                        1e-12, &rank),
                         0);
    for (int i = 0; i < n; i++)
        if (x[i] < s->lower[i] - 1e-10 || x[i] > s->upper[i] + 1e-10)
            return INFINITY;
    for (int k = 0; k < s->m; k++)
        if (fabs(dot(n, s->g[k], x) - s->e[k]) > 1e-10)
            return INFINITY;
    return sample_objective(s, x);
}

double sample_enumerate(const sample *s)
{
    double least = INFINITY;
    for (int code = 0; code < (int)pow(3, s->n); code++)
        least = fmin(least, objective_on_face(s, code));
    return least;
}

static abut_matrix *matrix_of(abut_context *context, int rows, int n, const double (*values)[MOST])
{
    double packed[MOST * MOST];
    for (int i = 0; i < rows; i++)
        memcpy(packed + i * n, values[i], (size_t)n * sizeof(double));
    abut_matrix *matrix;
    assert_ok(context, abut_matrix_create_dense(context, rows, n, packed, &matrix));
    return matrix;
}

abut_qp *sample_qp(abut_context *context, const sample *s)
{
    abut_qp *qp;
    abut_matrix *a = matrix_of(context, s->n, s->n, s->a),
                *g = matrix_of(context, s->m, s->n, s->g);
    assert_ok(context, abut_qp_create(context, s->n, &qp));
    assert_ok(context, abut_qp_set_hessian(qp, a));
    assert_ok(context, abut_qp_set_load(qp, s->b));
    assert_ok(context, abut_qp_set_bounds(qp, s->lower, s->upper));
    assert_ok(context, abut_qp_set_equalities(qp, g, s->e));
    abut_matrix_destroy(a);
    abut_matrix_destroy(g);
    return qp;
}

abut_status sample_multiply(void *s, int64_t n, const double *x, double *y)
{
    for (int i = 0; i < n; i++)
        y[i] = dot((int)n, ((const sample *)s)->a[i], x);
    return ABUT_OK;
}

abut_status sample_jacobi(void *s, int64_t n, const uint8_t *face, const double *r, double *z)
{
    (void)face;
    for (int i = 0; i < n; i++)
        z[i] = r[i] / ((const sample *)s)->a[i][i];
    return ABUT_OK;
}

result solve_with(abut_context *context, abut_qp_solver *solver, const abut_qp *qp)
{
    result r = {0};
    int64_t n, m;
    const abut_report *report;
    assert_ok(context, abut_qp_get_size(qp, &n, &m));
    assert_ok(context, abut_qp_solver_solve(solver, qp, &r.outcome));
    assert_ok(context, abut_qp_solver_get(solver, ABUT_QP_SOLUTION, n, NULL, r.x));
    assert_ok(context, abut_qp_solver_get(solver, ABUT_QP_EQUALITY_MULTIPLIERS, m, NULL, r.mu));
    assert_ok(context, abut_qp_solver_get(solver, ABUT_QP_BOUND_MULTIPLIERS, n, NULL, r.z));
    assert_ok(context, abut_qp_solver_get_report(solver, &report));
    assert_ok(context, abut_report_get_integer(report, "iterations", &r.iterations));
    assert_ok(context, abut_report_get_integer(report, "operator_products", &r.products));
    return r;
}

result solve_sample(abut_context *context, const sample *s)
{
    abut_qp *qp = sample_qp(context, s);
    abut_qp_solver *solver;
    assert_ok(context, abut_qp_solver_create(context, &solver));
    result r = solve_with(context, solver, qp);
    abut_qp_solver_destroy(solver);
    abut_qp_destroy(qp);
    return r;
}

int is_optimal(const sample *s, const result *r, double objective, double tolerance)
{
    if (r->outcome != ABUT_CONVERGED) {
        print_error("%s after %d iterations\n", abut_outcome_name(r->outcome), (int)r->iterations);
        return false;
    }
    double length = sqrt(dot(s->n, r->x, r->x)), force = sqrt(dot(s->n, s->b, s->b));
    for (int i = 0; i < s->n; i++)
        force += s->a[i][i] * length;
    int good = check_near(sample_objective(s, r->x), objective, tolerance * force * length);
    for (int i = 0; i < s->n && good; i++) {
        double left = dot(s->n, s->a[i], r->x) - s->b[i] - r->z[i];
        for (int k = 0; k < s->m; k++)
            left += s->g[k][i] * r->mu[k];
        good = check_near(left, 0, tolerance * force) && s->lower[i] <= r->x[i] &&
               r->x[i] <= s->upper[i] &&
               (r->z[i] == 0 || r->x[i] == (r->z[i] > 0 ? s->lower[i] : s->upper[i]));
    }
    for (int k = 0; k < s->m && good; k++)
        good = check_near(dot(s->n, s->g[k], r->x), s->e[k],
                          tolerance * length * sqrt(dot(s->n, s->g[k], s->g[k])));
    return good;
}
