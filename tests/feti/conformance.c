/* Every kind of dual, under both partitioners, against dense matrices assembled from the cells. */
#include <cblas.h>

#include "feti/kinds/hybrid.h"
#include "solver/dual.h"
#include "support/oracle.h"

static const char *const kinds[] = {
    "method=feti",
    "method=total-feti",
    "method=feti-dp primal=corners",
    "method=feti-dp primal=edges",
    "method=feti-dp primal=faces",
    "method=hybrid primal=corners",
    "method=hybrid primal=faces",
};
static const char *const cuts[] = {"partition=geometric operators=dense",
                                   "partition=metis operators=implicit"};

static abt_feti *feti_of(const abut_dual *d)
{
    return (abt_feti *)d->chain.feti;
}

static double *reals(rig *r, int64_t count)
{
    return rig_take(r, count, sizeof(double));
}

/* A soft lid on a clamped base, over a curved gap. A floating lid is held only sideways. */
static rig *lid_on_base(abut_context *context, int dimension, bool floating)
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

static abut_dual *dual_of(rig *r)
{
    abut_dual *dual;
    rig_build(r);
    abut_decomposition *decomposition = rig_decompose(r);
    assert_ok(r->context, abut_dual_create(decomposition, &dual));
    abut_decomposition_destroy(decomposition);
    return dual;
}

static void for_each_dual(abut_context *context, void (*check)(rig *r, abut_dual *d))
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

/* c = op(a) op(b), m by n, column after column. */
static double *product(rig *r, int m, int n, int k, const double *a, bool a_transposed,
                       const double *b, bool b_transposed)
{
    double *c = reals(r, m * n);
    if (m > 0 && n > 0 && k > 0)
        cblas_dgemm(CblasColMajor, a_transposed ? CblasTrans : CblasNoTrans,
                    b_transposed ? CblasTrans : CblasNoTrans, m, n, k, 1, a, a_transposed ? k : m,
                    b, b_transposed ? n : k, 0, c, m);
    return c;
}

/* The matrix of an operator of order n. */
static double *matrix_of(rig *r, int n, abt_apply apply, void *user)
{
    double *a = reals(r, n * n), *unit = reals(r, n);
    for (int j = 0; j < n; j++) {
        unit[j] = 1;
        assert_ok(r->context, apply(user, unit, a + j * n));
        unit[j] = 0;
    }
    return a;
}

static abut_status apply_dual(void *dual, const double *x, double *y)
{
    return abut_dual_apply(dual, x, y);
}

static abut_status precondition_dual(void *dual, const double *x, double *y)
{
    return abut_dual_precondition(dual, x, y);
}

/* The torn problem over all unknowns of all subdomains. A torn vector is root' u. */
typedef struct {
    int n;
    double *k, *root; /* n by n, and n by the size of a torn vector */
    double *held;     /* n by n, and zero on what the kind lets move */
} torn;

static torn tear(rig *r, const abut_dual *d)
{
    const abt_partition *partition = &d->chain.decomposition->partition;
    int n = (int)d->chain.assembly.part_unknowns, b = r->b;
    torn t = {n, reals(r, n * n), reals(r, n * feti_of(d)->tearing.size), reals(r, n * n)};
    for (int index = 0; index < feti_of(d)->tearing.count; index++) {
        const abt_subdomain *s = &feti_of(d)->tearing.subdomains[index];
        const int32_t *node = s->part->node;
        int64_t first = s->part->offset;
        double *k = reals(r, r->n * r->n);
        for (int c = partition->start[index]; c < partition->start[index + 1]; c++)
            rig_add_cell(r, partition->cells[c], r->modulus[partition->cells[c]], k);
        for (int i = 0, size = s->part->piece.k.nodes * b; i < size; i++) {
            int row = node[i / b] * b + i % b;
            for (int j = 0; j < size; j++)
                t.k[(first + i) * n + first + j] = k[row * r->n + node[j / b] * b + j % b];
            t.held[(first + i) * (n + 1)] = r->fixed[row] && feti_of(d)->tearing.eliminated;
        }
        for (int j = 0; j < s->size; j++) {
            int64_t i = first + s->boundary[j / b] * b + j % b;
            t.root[(s->offset + j) * n + i] = sqrt(t.k[i * (n + 1)]);
        }
    }
    return t;
}

/* Holds every copy of a primal unknown to the first. */
static void join_primal(rig *r, const abut_dual *d, torn *t)
{
    const abt_partial *partial = feti_of(d)->partial;
    double **first = rig_take(r, partial->coarse.size, sizeof *first);
    for (int s = 0; s < feti_of(d)->tearing.count; s++) {
        const abt_condensed *l = &partial->locals[s];
        for (int j = 0; j < l->count - l->n_extra; j++) {
            double *row = reals(r, t->n);
            for (int64_t k = l->c.start[j]; k < l->c.start[j + 1]; k++)
                cblas_daxpy(t->n, l->c.value[k],
                            t->root +
                                (feti_of(d)->tearing.subdomains[s].offset + l->c.index[k]) * t->n,
                            1, row, 1);
            cblas_dscal(t->n, 1 / l->scale[j], row, 1);
            if (!first[l->number[j]]) {
                first[l->number[j]] = row;
                continue;
            }
            cblas_daxpy(t->n, -1, first[l->number[j]], 1, row, 1);
            cblas_dger(CblasColMajor, t->n, t->n, 1 / cblas_ddot(t->n, row, 1, row, 1), row, 1, row,
                       1, t->held, t->n);
        }
    }
}

static void assert_same(int count, const double *value, const double *expected, double tolerance)
{
    double largest = fabs(expected[cblas_idamax(count, expected, 1)]);
    assert_true(largest > 0);
    for (int i = 0; i < count; i++)
        assert_near(value[i], expected[i], tolerance * largest);
}

/* With Z what may move, F = B Z (Z'KZ)^+ Z'B', and G' = B Z R for the kernel R of Z'KZ. */
static void check_operator(rig *r, abut_dual *d)
{
    if (feti_of(d)->kind == &abt_hybrid)
        return;
    torn t = tear(r, d);
    if (feti_of(d)->kind == &abt_feti_dp)
        join_primal(r, d, &t);
    int n = t.n, m = feti_of(d)->gluing.size, size = feti_of(d)->tearing.size;
    double *values = reals(r, n + m), *z = t.held, *scaled = reals(r, m * size),
           *w = reals(r, size);
    for (int j = 0; j < size; j++) {
        ZERO(w, size);
        w[j] = 1;
        assert_ok(r->context, abt_gluing_apply(&feti_of(d)->gluing, w, scaled + j * m));
    }
    int moving = dense_kernel(n, z, values);
    double *modes = product(r, moving, moving, n, z, true,
                            product(r, n, moving, n, t.k, false, z, false), false);
    int nullity = dense_kernel(moving, modes, values);
    assert_int_equal(d->chain.backend->motion_count, nullity);
    for (int j = nullity; j < moving; j++)
        cblas_dscal(moving, 1 / sqrt(values[j]), modes + j * moving, 1);
    double *b = product(r, m, n, size, scaled, false, t.root, true);
    double *seen = product(r, m, moving, moving, product(r, m, moving, n, b, false, z, false),
                           false, modes, false);
    double *p = product(r, m, m, nullity, seen, false, seen, true); /* becomes a basis of ker G */
    int k = dense_kernel(m, p, values);
    double *half = product(r, k, moving - nullity, m, p, true, seen + nullity * m, false);
    double *f = matrix_of(r, m, apply_dual, d);
    assert_same(k * k, product(r, k, k, m, p, true, product(r, m, k, m, f, false, p, false), false),
                product(r, k, k, moving - nullity, half, false, half, true), 1e-9);

    double *gt = reals(r, m * nullity);
    for (int i = 0; i < m; i++)
        for (int64_t e = d->chain.backend->gt.start[i]; e < d->chain.backend->gt.start[i + 1]; e++)
            gt[d->chain.backend->gt.index[e] * m + i] = d->chain.backend->gt.value[e];
    double *missed = product(r, k, nullity, m, p, true, gt, false);
    assert_near(cblas_dnrm2(k * nullity, missed, 1), 0, 1e-9 * cblas_dnrm2(m * nullity, gt, 1));
}

static void the_projected_operator_equals_a_dense_one(void **state)
{
    for_each_dual(*state, check_operator);
}

/* On the face, two rows in three are equalities, and the third is absent. */
static void check_face(rig *r, abut_dual *d)
{
    int m = feti_of(d)->gluing.size, kept = 0;
    double *lower = reals(r, m), *upper = reals(r, m);
    for (int i = 0; i < m; i++) {
        const abt_backend *b = d->chain.backend;
        int row = i < b->glued || i >= b->glued + b->rows.given ? -1 : b->rows.source[i - b->glued];
        upper[i] = row % 3 == 1 ? 0 : INFINITY;
        lower[i] = -upper[i];
    }
    for (int k = 0; k < r->row_count; k++)
        if (k % 3 != 1) {
            r->rows[kept] = r->rows[k];
            r->rows[kept++].kind = ABUT_ROW_EQUAL;
        }
    r->row_count = kept;
    abt_qp face = d->chain.backend->qp;
    face.lower = lower;
    face.upper = upper;
    face.first_guess = NULL;
    face.equalities = NULL; /* the dual's are for its own bounds */
    abt_options options = r->context->options;
    options.qp = ABT_QP_OUTER_ACTIVE_SET;
    options.stopping = ABT_STOP_DUAL;
    options.tolerance = 1e-12;
    abt_qp_answer answer = {.x = reals(r, m), .mu = reals(r, d->chain.backend->motion_count)};
    abut_report *report = rig_take(r, 1, sizeof *report);
    report->context = r->context;
    assert_ok(r->context, abt_qp_solve(&face, &options, &answer, report));
    assert_int_equal(answer.outcome, ABUT_CONVERGED);
    assert_ok(r->context, abt_chain_map_back(&d->chain, answer.x, answer.mu));
    assert_same(r->n, d->chain.solution.u, oracle_solve(r).u, 1e-8);
}

static void the_face_solve_equals_a_dense_one(void **state)
{
    for_each_dual(*state, check_face);
}

static void check_preconditioner(rig *r, abut_dual *d)
{
    int m = feti_of(d)->gluing.size;
    double *a = matrix_of(r, m, precondition_dual, d), *values = reals(r, m);
    for (int i = 0; i < m * m; i++)
        assert_near(a[i], a[i % m * m + i / m], 1e-10);
    dense_kernel(m, a, values);
    assert_true(values[0] > -1e-10 && values[m - 1] > 0.1);
}

static void the_preconditioner_is_symmetric_and_semidefinite(void **state)
{
    for_each_dual(*state, check_preconditioner);
}

static void check_chain(rig *r, abut_dual *d)
{
    abut_context *context = r->context;
    const abut_qp *qp;
    abut_qp_solver *solver;
    const abut_report *report;
    double energy;
    assert_ok(context, abut_qp_solver_create(context, &solver));
    assert_fails(context, abut_dual_recover(d, solver, &r->outcome), ABUT_ERROR_ORDER, "no answer");
    for (int step = 0; step < 2; step++) {
        assert_ok(context, abut_dual_get_qp(d, &qp));
        assert_ok(context, abut_qp_solver_solve(solver, qp, &r->outcome));
        assert_int_equal(r->outcome, ABUT_CONVERGED);
        assert_ok(context, abut_dual_recover(d, solver, &r->outcome));
        assert_ok(context, abut_dual_get(d, ABUT_FIELD_DISPLACEMENT, r->n, NULL, r->u));
        assert_ok(context, abut_dual_get_report(d, &report));
        assert_ok(context, abut_report_get_real(report, "energy", &energy));
        oracle o = oracle_solve(r);
        assert_same(r->n, r->u, o.u, 1e-8);
        assert_near(energy, o.energy, 1e-9 * o.work);
        cblas_dscal(r->n, 3, r->load, 1);
        assert_ok(context, abut_problem_set_loads(r->problem, r->n, NULL, r->load));
        assert_ok(context, abut_dual_update(d));
    }
    abut_qp_solver_destroy(solver);
}

static void the_chain_runs_by_hand_and_follows_a_new_load(void **state)
{
    for_each_dual(*state, check_chain);
}

static void by_hand_a_body_that_is_pulled_away_is_unbounded(void **state)
{
    abut_context *context = *state;
    rig *r = rig_lattice(context, ABUT_PHYSICS_DIFFUSION, 2, (int[]){1, 2}, 4, 1, 0);
    rig_fix(r, 0, 1, 0, 0, 0);
    rig_push(r, 1, 1, 1, 0, 1);
    rig_build(r);
    abut_decomposition *decomposition = rig_decompose(r);
    abut_dual *d;
    const abut_qp *qp;
    abut_qp_solver *solver;
    assert_ok(context, abut_dual_create(decomposition, &d));
    assert_ok(context, abut_dual_get_qp(d, &qp));
    assert_ok(context, abut_qp_solver_create(context, &solver));
    assert_ok(context, abut_qp_solver_solve(solver, qp, &r->outcome));
    assert_int_equal(r->outcome, ABUT_INFEASIBLE);
    assert_ok(context, abut_dual_recover(d, solver, &r->outcome));
    assert_int_equal(r->outcome, ABUT_UNBOUNDED);
    assert_fails(context, abut_dual_get(d, ABUT_FIELD_DISPLACEMENT, r->n, NULL, r->u),
                 ABUT_ERROR_ORDER, "no solution");
    abut_qp_solver_destroy(solver);
    abut_dual_destroy(d);
    abut_decomposition_destroy(decomposition);
    rig_destroy(r);
}

static void every_pair_with_a_qp_method_solves_or_names_one_that_can(void **state)
{
    static const char *const methods[] = {"outer-active-set",
                                          "active-set",
                                          "smalbe",
                                          "augmented-lagrangian",
                                          "mprgp",
                                          "proportioning",
                                          "polyak",
                                          "gradient-projection"};
    for (int k = 0; k < 4; k++) {
        bool floating = k % 2;
        rig *r = lid_on_base(*state, 2, floating);
        oracle o = oracle_solve(r);
        set_options(*state, cuts[k / 2]);
        set_options(*state, "tolerance=1e-8");
        for (int pair = 0; pair < COUNT(kinds) * COUNT(methods); pair++) {
            const char *kind = kinds[pair / COUNT(methods)];
            int method = pair % COUNT(methods);
            set_options(*state, kind);
            assert_ok(*state, abut_option_set(*state, "qp", methods[method]));
            if (method > 0 && strstr(kind, "hybrid")) {
                assert_fails(*state, rig_try(r), ABUT_ERROR_UNSUPPORTED, "qp=outer-active-set");
            } else if (method >= 4 && (floating || !strstr(kind, "feti-dp"))) {
                assert_fails(*state, rig_try(r), ABUT_ERROR_UNSUPPORTED, "qp=smalbe");
            } else {
                assert_ok(*state, rig_try(r));
                const char *objection = oracle_objection(r, &o, 1e-8);
                if (objection)
                    fail_msg("%s qp=%s %s: %s", kind, methods[method], cuts[k / 2], objection);
            }
        }
        rig_destroy(r);
    }
}

static void the_hybrid_kind_refuses_a_product(void **state)
{
    rig *r = lid_on_base(*state, 2, true);
    set_options(*state, "method=hybrid");
    abut_dual *d = dual_of(r);
    assert_fails(*state, abut_dual_apply(d, r->load, r->u), ABUT_ERROR_UNSUPPORTED, "feti-dp");
    abut_dual_destroy(d);
    rig_destroy(r);
}

static abut_status multiply_assembled(void *dual, const double *w, double *y)
{
    const abt_tearing *t = &feti_of(dual)->tearing;
    COPY(y, w, t->size);
    TRY(abt_tearing_average(t, y));
    TRY(abt_tearing_apply(t, abt_subdomain_multiply, y));
    return abt_tearing_average(t, y);
}

/* The eigenvalues of M A, falling. None lies between 0 and 1. */
static double *spectrum(rig *r, int n, const double *m, double *a)
{
    double *values = reals(r, n), *falling = reals(r, n + 1);
    dense_kernel(n, a, values);
    for (int j = 0; j < n; j++)
        cblas_dscal(n, sqrt(fmax(0, values[j])), a + j * n, 1);
    dense_kernel(n, product(r, n, n, n, a, true, product(r, n, n, n, m, false, a, false), false),
                 values);
    for (int j = 0; j < n; j++) {
        falling[j] = values[n - 1 - j];
        assert_true(falling[j] < 1e-8 || falling[j] > 1 - 1e-8);
    }
    return falling;
}

/* Mandel, Dohrmann and Tezaur (2005): they differ only in the eigenvalues 0 and 1. */
static void bddc_and_feti_dp_share_their_spectrum(void **state)
{
    static const char *const levels[] = {"primal=corners", "primal=edges", "primal=faces"};
    for (int k = 0; k < 4 * COUNT(levels); k++) {
        int dimension = 2 + k % 2;
        rig *r = rig_lattice(*state, ABUT_PHYSICS_ELASTICITY, dimension, (int[]){1, 1, 1},
                             dimension == 2 ? 12 : 4, 1, 0);
        for (int c = 0; c < dimension; c++)
            rig_fix(r, 0, 0, 0, c, 0);
        set_options(*state, dimension == 2 ? "subdomains=9" : "subdomains=4");
        set_options(*state, cuts[k / 2 % 2]);
        set_options(*state, levels[k / 4]);
        set_options(*state, "method=feti-dp");
        abut_dual *d = dual_of(r);
        int m = feti_of(d)->gluing.size, count = 0;
        double *dp =
            spectrum(r, m, matrix_of(r, m, precondition_dual, d), matrix_of(r, m, apply_dual, d));
        set_options(*state, "method=hybrid");
        assert_ok(*state, abut_dual_update(d));
        int n = feti_of(d)->tearing.size;
        double *bddc = spectrum(r, n, matrix_of(r, n, abt_hybrid_bddc, feti_of(d)->state),
                                matrix_of(r, n, multiply_assembled, d));
        for (; dp[count] > 1 + 1e-6 || bddc[count] > 1 + 1e-6; count++)
            assert_near(bddc[count], dp[count], 1e-7 * dp[count]);
        assert_true(count >= 10);
        abut_dual_destroy(d);
        rig_destroy(r);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(the_projected_operator_equals_a_dense_one),
        context_test(the_face_solve_equals_a_dense_one),
        context_test(the_preconditioner_is_symmetric_and_semidefinite),
        context_test(the_chain_runs_by_hand_and_follows_a_new_load),
        context_test(by_hand_a_body_that_is_pulled_away_is_unbounded),
        context_test(every_pair_with_a_qp_method_solves_or_names_one_that_can),
        context_test(the_hybrid_kind_refuses_a_product),
        context_test(bddc_and_feti_dp_share_their_spectrum),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
