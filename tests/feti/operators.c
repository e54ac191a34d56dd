/* The operators of every kind of FETI, under both partitioners, against dense matrices assembled
 * from the cells. */
#include <cblas.h>

#include "backend/duals.h"
#include "feti/kinds/hybrid.h"

static abt_feti *feti_of(const abut_dual *d)
{
    return (abt_feti *)d->chain.feti;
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

/* With Z what may move, F = B Z (Z'KZ)^+ Z'B', and G' = B Z R for the kernel R of Z'KZ. */
static void check_operator(rig *r, abut_dual *d)
{
    if (!feti_of(d) || feti_of(d)->kind == &abt_hybrid)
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
        context_test(the_hybrid_kind_refuses_a_product),
        context_test(bddc_and_feti_dp_share_their_spectrum),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
