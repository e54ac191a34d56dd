/* The subdomains' kernels and the gluing rows, on partitions of every quality. */
#include "decomposition/decomposition.h"
#include "decomposition/gluing.h"
#include "linalg/vector.h"
#include "support/oracle.h"

typedef struct {
    abut_decomposition *decomposition;
    abt_assembly assembly;
    abt_tearing tearing;
    abt_gluing gluing;
} torn;

/* Two bodies in contact, with some cells far softer, in boxes, METIS parts or scattered cells. */
static rig *draw(abut_context *context, uint64_t seed)
{
    int dimension = 2 + random_index(&seed, 2), cut = random_index(&seed, 3);
    abut_physics physics =
        random_index(&seed, 3) ? ABUT_PHYSICS_ELASTICITY : ABUT_PHYSICS_DIFFUSION;
    rig *r =
        rig_lattice(context, physics, dimension, (int[]){2, 1, 1}, dimension == 2 ? 6 : 2, 3, 9);
    set_options(context, cut ? "partition=metis subdomains=7" : "partition=geometric subdomains=8");
    r->parts = cut == 2 ? rig_take(r, r->cells, sizeof *r->parts) : NULL;
    for (int cell = 0; cell < r->cells; cell++) {
        r->modulus[cell] = cell < r->cells / 3 ? 1e7 : 1e11;
        if (r->parts)
            r->parts[cell] = random_index(&seed, 4);
    }
    rig_fix(r, 0, 0, 0, 0, 0);
    r->fixed[r->n - 1] = true;
    rig_join(r, 0, 1, 0, ABUT_ROW_AT_MOST, 0);
    return r;
}

static void for_each_tearing(abut_context *context, void (*check)(rig *r, const torn *t))
{
    for (int seed = 0; seed < 40; seed++) {
        rig *r = draw(context, (uint64_t)seed);
        rig_build(r);
        torn t = {.decomposition = rig_decompose(r)};
        abt_assembly_init(&t.assembly, r->problem, &t.decomposition->partition);
        abt_tearing_init(&t.tearing, &t.assembly);
        assert_ok(context, abt_assembly_update(&t.assembly));
        assert_ok(context, abt_tearing_update(&t.tearing, seed % 2, seed % 4 < 2 ? INT32_MAX : -1));
        abt_scaled_rows rows;
        assert_ok(context, abt_scaled_rows_create(&r->pool, &t.assembly, seed % 2, &rows));
        assert_ok(context, abt_gluing_create(&r->pool, &t.tearing, &rows, true, NULL, &t.gluing));
        check(r, &t);
        abt_tearing_clear(&t.tearing);
        abt_assembly_clear(&t.assembly);
        abut_decomposition_destroy(t.decomposition);
        rig_destroy(r);
    }
}

static int dense_nullity(rig *r, const torn *t, int index)
{
    const abt_partition *p = &t->decomposition->partition;
    double *k = rig_take(r, r->n * r->n, sizeof *k);
    for (int c = p->start[index]; c < p->start[index + 1]; c++)
        rig_add_cell(r, p->cells[c], 1, k);
    for (int i = 0; i < r->n; i++)
        k[i * r->n + i] += k[i * r->n + i] == 0 || (r->fixed[i] && t->tearing.eliminated);
    return dense_kernel(r->n, k, rig_take(r, r->n, sizeof *k));
}

static void check_kernels(rig *r, const torn *t)
{
    for (int index = 0; index < t->tearing.count; index++) {
        const abt_subdomain *s = &t->tearing.subdomains[index];
        double *w = rig_take(r, s->size, sizeof *w);
        assert_int_equal(s->nullity, dense_nullity(r, t, index));
        for (int j = 0; j < s->nullity; j++) {
            const double *mode = s->kernel + j * s->size;
            for (int i = 0; i <= j; i++)
                assert_near(abt_dot_local(s->size, mode, s->kernel + i * s->size), i == j, 1e-12);
            COPY(w, mode, s->size);
            abt_subdomain_multiply(s, w, rig_take(r, abt_subdomain_work(s), sizeof *w));
            assert_near(sqrt(abt_dot_local(s->size, w, w)), 0, 1e-10);
        }
    }
}

static void each_kernel_is_orthonormal_and_as_large_as_a_dense_one(void **state)
{
    for_each_tearing(*state, check_kernels);
}

/* These supplied rows share no unknown, so they are orthonormal too. */
static void check_rows(rig *r, const torn *t)
{
    int m = t->gluing.size;
    double *y = rig_take(r, m, sizeof *y), *w = rig_take(r, t->tearing.size, sizeof *w);
    for (int j = 0; j < m; j++) {
        ZERO(y, m);
        y[j] = 1;
        assert_ok(r->context, abt_gluing_spread(&t->gluing, y, w));
        assert_ok(r->context, abt_gluing_apply(&t->gluing, w, y));
        for (int i = 0; i < m; i++)
            assert_near(y[i], i == j, 1e-13);
    }
}

static void the_rows_are_orthonormal(void **state)
{
    for_each_tearing(*state, check_rows);
}

/* With one row for each copy but the first, independent rows leave nothing else unseen. */
static void check_continuity(rig *r, const torn *t)
{
    double *y = rig_take(r, t->gluing.size, sizeof *y),
           *w = rig_take(r, t->tearing.size, sizeof *w);
    int *copies = rig_take(r, r->n, sizeof *copies), repeats = 0;
    for (int index = 0; index < t->tearing.count; index++) {
        const abt_subdomain *s = &t->tearing.subdomains[index];
        for (int j = 0; j < s->size; j++) {
            int i = s->part->node[s->boundary[j / r->b]] * r->b + j % r->b;
            if (r->fixed[i] && t->tearing.eliminated)
                continue;
            w[s->offset + j] = s->root[j] * 1e-6 * sin(i);
            repeats += copies[i]++ > 0;
        }
    }
    assert_int_equal(t->gluing.glued, repeats);
    assert_ok(r->context, abt_gluing_apply(&t->gluing, w, y));
    assert_near(sqrt(abt_dot_local(repeats, y, y)), 0, 1e-13);
}

static void the_gluing_rows_vanish_just_on_continuous_displacements(void **state)
{
    for_each_tearing(*state, check_continuity);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(each_kernel_is_orthonormal_and_as_large_as_a_dense_one),
        context_test(the_rows_are_orthonormal),
        context_test(the_gluing_rows_vanish_just_on_continuous_displacements),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
