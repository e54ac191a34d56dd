/* The multifrontal factorisation and the generalised inverses, against plain sums. */
#include <math.h>

#include "linalg/reference.h"
#include "linalg/semidefinite.h"
#include "linalg/vector.h"

/* Random springs between near points of a square. Each component's constant is in the kernel. */
typedef struct {
    int n;
    double *dense, *coordinates;
    abt_blocks blocks;
} network;

static void copy_blocks(network *w)
{
    abt_blocks *a = &w->blocks;
    for (int i = 0, b = a->size; i < a->nodes; i++)
        for (int64_t k = a->start[i]; k < a->start[i + 1]; k++)
            for (int r = 0; r < b * b; r++)
                a->value[k * b * b + r] =
                    w->dense[(i * b + r / b) * w->n + a->index[k] * b + r % b];
}

static network make_network(abt_pool *pool, int side, int b, double weak, uint64_t *seed)
{
    int nodes = side * side, n = nodes * b;
    network w = {n, ARRAY(pool, n * n), ARRAY(pool, 3 * nodes), {.nodes = nodes, .size = b}};
    abt_blocks *a = &w.blocks;
    a->start = abt_alloc_zero(pool, nodes + 1, sizeof *a->start);
    a->index = abt_alloc(pool, 3 * nodes, sizeof *a->index);
    a->value = ARRAY(pool, 3 * nodes * b * b);
    for (int i = 0, k = 0; i < nodes; a->start[++i] = k) {
        int column = i % side, line = i / side;
        w.coordinates[3 * i] = column;
        w.coordinates[3 * i + 1] = line;
        if (line > 0)
            a->index[k++] = i - side;
        if (column > 0)
            a->index[k++] = i - 1;
        for (int64_t e = a->start[i]; e < k; e++)
            for (int spring = 0, j = a->index[e]; spring <= b; spring++) {
                double v[4], stiffness = column == side / 2 && j == i - 1 ? weak : 1;
                for (int r = 0; r < b; r++)
                    v[r] = random_real(seed, -1, 1) + 2 * (r == spring);
                for (int r = 0; r < b * b; r++) {
                    double value = stiffness * v[r / b] * v[r % b];
                    w.dense[(i * b + r / b) * n + i * b + r % b] += value;
                    w.dense[(j * b + r / b) * n + j * b + r % b] += value;
                    w.dense[(i * b + r / b) * n + j * b + r % b] -= value;
                    w.dense[(j * b + r / b) * n + i * b + r % b] -= value;
                }
            }
        a->index[k++] = i;
    }
    copy_blocks(&w);
    return w;
}

static void check_schur(abut_context *context, int side, int b, bool geometric, uint64_t *seed)
{
    SCRATCH(pool, context);
    network w = make_network(&pool, side, b, 1, seed);
    uint8_t role[256] = {0}, gone[1024];
    for (int i = 0; i < side * side; i++)
        role[i] = i == 0                  ? ABT_NODE_LAST
                  : random_index(seed, 5) ? ABT_NODE_INTERIOR
                                          : ABT_NODE_BOUNDARY;
    abt_analysis *analysis;
    abt_cholesky *factor;
    const int32_t *boundary;
    assert_ok(context,
              abt_analyse(&pool, &w.blocks, role, geometric ? w.coordinates : NULL, &analysis));
    int m = abt_analysis_boundary(analysis, &boundary) * b;
    assert_int_equal(boundary[m / b - 1], 0);
    double *schur = ARRAY(&pool, abt_triangle_size(m)), *diagonal = ARRAY(&pool, w.n);
    double *x = ARRAY(&pool, w.n), *y = ARRAY(&pool, w.n);
    assert_ok(context, abt_cholesky_create(&pool, analysis, &factor));
    assert_ok(context, abt_cholesky_factor(factor, &w.blocks, NULL, 1e-10, schur));
    for (int i = 0; i < w.n; i++) {
        gone[i] = role[i / b] == ABT_NODE_INTERIOR;
        x[i] = gone[i] ? random_real(seed, -1, 1) : 0;
        diagonal[i] = w.dense[i * w.n + i];
    }
    abt_blocks_multiply(&w.blocks, x, y);
    abt_cholesky_solve(factor, y);
    for (int i = 0; i < w.n; i++)
        assert_near(y[i], x[i], 1e-11);
    eliminate_densely(&pool, w.n, w.dense, gone);
    for (int i = 0; i < m; i++)
        for (int j = 0; j <= i; j++) {
            int r = boundary[i / b] * b + i % b, c = boundary[j / b] * b + j % b;
            assert_near(schur[abt_in_triangle(i, j)] * sqrt(diagonal[r] * diagonal[c]),
                        w.dense[r * w.n + c], 1e-11);
        }
}

static void the_partial_factor_leaves_the_schur_complement(void **state)
{
    uint64_t seed = 3;
    for (int trial = 0; trial < 24; trial++)
        check_schur(*state, 2 + random_index(&seed, 11), 1 + trial % 4, trial / 4 % 2, &seed);
}

/* Grounds the network, and turns the sign of the block on the negative nodes: [A B'; B -C]. */
static void make_quasi_definite(network *w, const uint8_t *role)
{
    int b = w->blocks.size;
    for (int i = 0; i < w->n; i++)
        for (int j = 0; j < w->n; j++) {
            bool turned = role[i / b] == ABT_NODE_NEGATIVE && role[j / b] == ABT_NODE_NEGATIVE;
            w->dense[i * w->n + j] = (turned ? -1 : 1) * (w->dense[i * w->n + j] + (i == j));
        }
    copy_blocks(w);
}

static void check_quasi_definite(abut_context *context, int side, int b, int negative_in_ten,
                                 bool geometric, uint64_t *seed)
{
    SCRATCH(pool, context);
    network w = make_network(&pool, side, b, 1, seed);
    uint8_t role[256] = {0}, held[1024] = {0};
    for (int i = 0; i < side * side; i++)
        role[i] = random_index(seed, 10) < negative_in_ten ? ABT_NODE_NEGATIVE : ABT_NODE_INTERIOR;
    make_quasi_definite(&w, role);
    abt_analysis *analysis;
    abt_cholesky *factor;
    const int32_t *skipped;
    double *x = ARRAY(&pool, w.n), *y = ARRAY(&pool, w.n);
    assert_ok(context,
              abt_analyse(&pool, &w.blocks, role, geometric ? w.coordinates : NULL, &analysis));
    assert_ok(context, abt_cholesky_create(&pool, analysis, &factor));
    for (int face = 0; face < 2; face++) {
        for (int i = 0; i < w.n; i++) {
            held[i] = face > 0 && random_index(seed, 4) == 0;
            x[i] = held[i] ? 0 : random_real(seed, -1, 1);
        }
        for (int i = 0; i < w.n; i++) {
            y[i] = 0;
            for (int j = 0; j < w.n; j++)
                y[i] += w.dense[i * w.n + j] * x[j];
        }
        assert_ok(context, abt_cholesky_factor(factor, &w.blocks, held, 1e-10, NULL));
        assert_int_equal(abt_cholesky_skipped(factor, &skipped), 0);
        abt_cholesky_solve(factor, y);
        for (int i = 0; i < w.n; i++)
            assert_near(y[i], x[i], 1e-11);
    }
}

static void a_quasi_definite_matrix_is_solved_with_and_without_held_unknowns(void **state)
{
    static const int negative_in_ten[] = {1, 5, 9, 10, 0};
    uint64_t seed = 5;
    for (int trial = 0; trial < 30; trial++)
        check_quasi_definite(*state, 1 + random_index(&seed, 14), 1 + trial % 3,
                             negative_in_ten[trial % 5], trial % 2, &seed);
}

/* Two halves joined by springs of stiffness `weak`: they float apart only if that is zero. */
static void check_inverses(abut_context *context, int b, double weak, uint64_t *seed)
{
    SCRATCH(pool, context);
    network w = make_network(&pool, 10, b, weak, seed);
    int n = w.n;
    double *tiles = ARRAY(&pool, abt_triangle_size(n)), *work = ARRAY(&pool, 10 * abt_padded(n));
    double *x = ARRAY(&pool, n), *f = ARRAY(&pool, n), *y = ARRAY(&pool, n), *z = ARRAY(&pool, n);
    const double scale = 100; /* above any diagonal entry */
    for (int i = 0; i < n; i++) {
        x[i] = random_real(seed, -1, 1);
        for (int j = 0; j <= i; j++)
            tiles[abt_in_triangle(i, j)] = w.dense[i * n + j] / scale;
    }
    abt_blocks_multiply(&w.blocks, x, f);
    abt_analysis *analysis;
    abt_sparse_inverse sparse;
    abt_dense_inverse dense;
    const double noise = 1e-14;
    abt_inverse_rule rule = {.anchor_count = 2, .anchors = (int32_t[]){0, 5 * b}, .noise = noise};
    assert_ok(context, abt_analyse(&pool, &w.blocks, NULL, NULL, &analysis));
    assert_ok(context, abt_sparse_inverse_create(&pool, &w.blocks, analysis, &rule, &sparse));
    assert_ok(context, abt_dense_inverse_create(&pool, n, tiles, NULL, noise, &dense));
    assert_int_equal(sparse.modes.nullity, weak > 0 ? b : 2 * b);
    assert_int_equal(dense.modes.nullity, sparse.modes.nullity);
    for (int kind = 0; kind < 2; kind++) {
        COPY(y, f, n);
        kind ? abt_dense_solve(&dense, y, work) : abt_sparse_solve(&sparse, y);
        abt_blocks_multiply(&w.blocks, y, z);
        for (int i = 0; i < n; i++)
            assert_near(z[i] / (kind ? scale : 1), f[i], 1e-10);
        abt_blocks_multiply(&w.blocks, kind ? dense.modes.modes : sparse.modes.modes, z);
        for (int i = 0; i < n; i++)
            assert_near(z[i], 0, 1e-11);
    }
    assert_int_equal(dense.single == NULL, weak > 0 && weak < 1); /* it would lose a soft mode */
    COPY(y, x, n);
    abt_dense_multiply_roughly(&dense, y, work);
    for (int i = 0; i < n; i++)
        assert_near(y[i], f[i] / scale, 1e-6);
    COPY(y, dense.modes.modes, n);
    abt_dense_multiply_roughly(&dense, y, work);
    assert_true(abt_dot_local(n, dense.modes.modes, y) > (dense.single ? 0 : -1e-15));
    abt_dense_multiply(&dense, x, work);
    for (int i = 0; i < n; i++)
        assert_near(x[i] * scale, f[i], 1e-10);
}

static void a_weak_link_is_told_from_a_kernel(void **state)
{
    uint64_t seed = 4;
    for (int b = 1; b <= 3; b++) {
        check_inverses(*state, b, 1, &seed);
        check_inverses(*state, b, 1e-8, &seed);
        check_inverses(*state, b, 0, &seed);
    }
}

static void an_indefinite_matrix_is_refused(void **state)
{
    SCRATCH(pool, *state);
    double *tiles = ARRAY(&pool, 64);
    tiles[abt_in_triangle(0, 0)] = tiles[abt_in_triangle(1, 1)] = 1;
    tiles[abt_in_triangle(1, 0)] = 1.001;
    abt_dense_inverse dense;
    assert_fails(*state, abt_dense_inverse_create(&pool, 2, tiles, NULL, 1e-14, &dense),
                 ABUT_ERROR_DATA, "not positive semidefinite");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(the_partial_factor_leaves_the_schur_complement),
        context_test(a_quasi_definite_matrix_is_solved_with_and_without_held_unknowns),
        context_test(a_weak_link_is_told_from_a_kernel),
        context_test(an_indefinite_matrix_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
