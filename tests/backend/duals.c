#include "backend/duals.h"

#include <cblas.h>

const char *const kinds[KINDS] = {
    "method=feti",
    "method=total-feti",
    "method=feti-dp primal=corners",
    "method=feti-dp primal=edges",
    "method=feti-dp primal=faces",
    "method=hybrid primal=corners",
    "method=hybrid primal=faces",
    "method=direct",
};
const char *const cuts[2] = {"partition=geometric operators=dense",
                             "partition=metis operators=implicit"};

double *reals(rig *r, int64_t count)
{
    return rig_take(r, count, sizeof(double));
}

rig *lid_on_base(abut_context *context, int dimension, bool floating)
{
    int up = dimension - 1, bodies[] = {1, 1, 1};
    bodies[up] = 2;
    rig *r =
        rig_lattice(context, ABUT_PHYSICS_ELASTICITY, dimension, bodies, up == 1 ? 5 : 2, 1, 0);
    set_options(context, "subdomains=7 tolerance=1e-10");
    rig_set_modulus(r, 0, 30);
    for (int c = 0; c <= up; c++) {
        rig_fix(r, 0, up, 0, c, 1e-3 * c);
        if (c < up || !floating)
            rig_fix(r, 1, c, c == up, c, c == up ? -0.01 : 0);
    }
    rig_join(r, 0, 1, up, ABUT_ROW_AT_MOST, 0);
    for (int k = 0; k < r->row_count; k++)
        r->rows[k].gap = 0.03 * pow((double)k / (double)r->row_count, 2);
    rig_push(r, 1, up, 1, up, -0.005);
    rig_push(r, 1, 0, 1, 0, 0.001);
    return r;
}

abut_dual *dual_of(rig *r)
{
    abut_dual *dual;
    rig_build(r);
    abut_decomposition *decomposition = rig_decompose(r);
    assert_ok(r->context, abut_dual_create(decomposition, &dual));
    abut_decomposition_destroy(decomposition);
    return dual;
}

void for_each_dual(abut_context *context, void (*check)(rig *r, abut_dual *d))
{
    for (int k = 0; k < 4 * COUNT(kinds); k++) {
        rig *r = lid_on_base(context, 2 + k % 2, true);
        set_options(context, cuts[k / 2 % 2]);
        set_options(context, kinds[k / 4]);
        abut_dual *d = dual_of(r);
        check(r, d);
        abut_dual_destroy(d);
        rig_destroy(r);
    }
}

double *product(rig *r, int m, int n, int k, const double *a, bool a_transposed, const double *b,
                bool b_transposed)
{
    double *c = reals(r, m * n);
    if (m > 0 && n > 0 && k > 0)
        cblas_dgemm(CblasColMajor, a_transposed ? CblasTrans : CblasNoTrans,
                    b_transposed ? CblasTrans : CblasNoTrans, m, n, k, 1, a, a_transposed ? k : m,
                    b, b_transposed ? n : k, 0, c, m);
    return c;
}

double *matrix_of(rig *r, int n, abt_apply apply, void *user)
{
    double *a = reals(r, n * n), *unit = reals(r, n);
    for (int j = 0; j < n; j++) {
        unit[j] = 1;
        assert_ok(r->context, apply(user, unit, a + j * n));
        unit[j] = 0;
    }
    return a;
}

abut_status apply_dual(void *dual, const double *x, double *y)
{
    return abut_dual_apply(dual, x, y);
}

abut_status precondition_dual(void *dual, const double *x, double *y)
{
    return abut_dual_precondition(dual, x, y);
}

void assert_same(int count, const double *value, const double *expected, double tolerance)
{
    double largest = fabs(expected[cblas_idamax(count, expected, 1)]);
    assert_true(largest > 0);
    for (int i = 0; i < count; i++)
        assert_near(value[i], expected[i], tolerance * largest);
}
