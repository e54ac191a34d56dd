/* Sums of cliques and a sparse matrix, against their dense twins. */
#include <math.h>

#include "linalg/reference.h"
#include "linalg/saddle_parts.h"
#include "support/faults.h"

typedef struct {
    abt_pool *pool;
    int n, count;
    uint8_t *role;
    abt_clique *cliques;
    double **tiles; /* each is -1/2 times its clique */
    abt_entry *entries;
    int64_t entry_count, capacity;
    double *dense; /* NULL if it would be too large */
    double *diagonal, *size;
    uint8_t *held;
} model;

static model empty_model(abt_pool *pool, int n, int most_cliques)
{
    return (model){.pool = pool,
                   .n = n,
                   .role = FLAGS(pool, n),
                   .cliques = abt_alloc(pool, most_cliques, sizeof(abt_clique)),
                   .tiles = abt_alloc(pool, most_cliques, sizeof(double *)),
                   .dense = n < 2000 ? ARRAY(pool, n * n) : NULL,
                   .diagonal = ARRAY(pool, n)};
}

static void add_densely(model *m, int i, int j, double value)
{
    if (!m->dense || i < 0 || j < 0)
        return;
    m->dense[i * m->n + j] += value;
    m->dense[j * m->n + i] = m->dense[i * m->n + j];
}

static void add_entry(model *m, int i, int j, double value)
{
    m->entries = abt_grow(m->pool, m->entries, &m->capacity, m->entry_count + 1, sizeof(abt_entry));
    m->entries[m->entry_count++] = (abt_entry){MAX(i, j), MIN(i, j), value};
    add_densely(m, i, j, value);
}

static double sign_of(const model *m, int i)
{
    return i < 0 || m->role[i] == ABT_NODE_INTERIOR ? 1 : -1;
}

/* Diagonally dominant, with the signs of the roles. */
static void add_clique(model *m, int size, const int32_t *unknown, uint64_t *seed)
{
    double *tiles = random_vector(m->pool, (int)abt_triangle_size(size), seed);
    for (int i = 0; i < size; i++)
        for (int j = 0; j <= i; j++) {
            double value = i == j ? sign_of(m, unknown[i]) : random_real(seed, -1, 1) / size;
            tiles[abt_in_triangle(i, j)] = -value / 2;
            add_densely(m, unknown[i], unknown[j], value);
        }
    m->tiles[m->count] = tiles;
    m->cliques[m->count++] = (abt_clique){size, unknown};
}

static void add_spring(model *m, int i, int j, double value)
{
    add_entry(m, i, j, value);
    add_entry(m, i, i, fabs(value) * sign_of(m, i));
    add_entry(m, j, j, fabs(value) * sign_of(m, j));
}

static void choose_roles(model *m, uint64_t *seed)
{
    static const uint8_t roles[6] = {ABT_NODE_NEGATIVE, ABT_NODE_LAST};
    for (int i = 0; i < m->n; i++) {
        m->role[i] = roles[random_index(seed, COUNT(roles))];
        m->diagonal[i] = sign_of(m, i) * random_real(seed, 0.5, 2);
    }
}

static uint8_t *random_face(const model *m, uint64_t *seed)
{
    uint8_t *held = FLAGS(m->pool, m->n);
    for (int i = 0, share = random_index(seed, 11); i < m->n; i++)
        held[i] = random_index(seed, 10) < share;
    return held;
}

static model random_model(abt_pool *pool, int n, int cliques, int springs, uint64_t *seed)
{
    model m = empty_model(pool, n, cliques);
    choose_roles(&m, seed);
    for (int k = 0; k < cliques; k++) {
        int size = random_index(seed, n / 2 + 1), at = random_index(seed, n + 1);
        int32_t *unknown = INDICES(pool, size);
        for (int i = 0; i < size; i++) { /* in a shuffled order, with a few rows dropped */
            int place = random_index(seed, i + 1);
            unknown[i] = unknown[place];
            at += 1 + (random_index(seed, 8) == 0);
            unknown[place] = random_index(seed, 10) ? at % n : -1;
        }
        add_clique(&m, size, unknown, seed);
    }
    for (int k = 0; k < springs && n > 1; k++) {
        int i = random_index(seed, n), j = (i + 1 + random_index(seed, MIN(n - 1, 20))) % n;
        add_spring(&m, i, j, random_real(seed, -1, 1));
    }
    return m;
}

/* A periodic grid of cliques, side^3 of them, that share `width` unknowns with each neighbour. */
static model grid_model(abt_pool *pool, int side, int width, uint64_t *seed)
{
    int cells = side * side * side;
    model m = empty_model(pool, 3 * cells * width, cells);
    choose_roles(&m, seed);
    for (int cell = 0; cell < cells; cell++) {
        int32_t *unknown = INDICES(pool, 6 * width);
        for (int axis = 0, step = 1, k = 0; axis < 3; axis++, step *= side) {
            int next = cell / step % side + 1 < side ? cell + step : cell - (side - 1) * step;
            for (int i = 0; i < 2 * width; i++)
                unknown[k++] = (3 * (i < width ? cell : next) + axis) * width + i % width;
        }
        add_clique(&m, 6 * width, unknown, seed);
    }
    return m;
}

static abut_status factorise(abt_pool *pool, const model *m, abt_saddle **s)
{
    abt_sparse lower;
    TRY(abt_sparse_from_entries(pool, m->n, m->n, m->entry_count, m->entries, &lower));
    TRY(abt_saddle_analyse(pool, &lower, m->role, m->count, m->cliques, s));
    abt_release(pool, lower.value);
    TRY(abt_saddle_reserve(pool, *s));
    for (int k = 0; k < m->count; k++)
        abt_saddle_set_clique(*s, k, -2, m->tiles[k]);
    if (m->size)
        abt_saddle_set_scale(*s, m->size);
    return abt_saddle_factor(*s, m->diagonal, m->held, 1e-10);
}

/* Compares in the scale of the added diagonal, where that is large. */
static void check_solve(const model *m, abt_saddle *s, int skips, uint64_t *seed)
{
    SCRATCH(pool, m->pool->context);
    int n = m->n;
    const int32_t *skipped;
    uint8_t *live = FLAGS(&pool, n);
    double *wanted = random_vector(&pool, n, seed), *x = ARRAY(&pool, n), *root = ARRAY(&pool, n);
    double *a = ARRAY(&pool, n * n);
    for (int i = 0; i < n; i++) {
        live[i] = !(m->held && m->held[i]);
        root[i] = sqrt(1 + fabs(m->diagonal[i]));
        x[i] = wanted[i] * root[i];
    }
    for (int k = 0; k < n * n; k++)
        a[k] = (m->dense[k] + (k / n == k % n) * m->diagonal[k / n]) / root[k / n] / root[k % n];
    assert_int_equal(abt_saddle_skipped(s, &skipped), skips);
    for (int k = 0; k < skips; k++)
        live[skipped[k]] = 0;
    solve_densely(&pool, n, a, live, wanted);
    abt_saddle_solve(s, x);
    for (int i = 0; i < n; i++)
        assert_near(x[i] * root[i], wanted[i], 1e-11 * (1 + fabs(wanted[i])));
}

static void check_products(const model *m, abt_saddle *s, uint64_t *seed)
{
    double *x = random_vector(m->pool, m->n, seed), *y = random_vector(m->pool, m->n, seed);
    for (int negative = 0; negative < 2; negative++) {
        for (int i = 0; i < m->n; i++)
            x[i] *= !negative || sign_of(m, i) < 0;
        (negative ? abt_saddle_multiply_negative : abt_saddle_multiply)(s, x, y);
        for (int i = 0; i < m->n; i++) {
            for (int j = 0; j < m->n; j++)
                y[i] -= m->dense[i * m->n + j] * x[j];
            assert_near(y[i], 0, 1e-13);
        }
    }
}

static void check_parts(const model *m, abt_saddle *s)
{
    abt_sparse part;
    double *diagonal = ARRAY(m->pool, m->n);
    int row = 0;
    abt_saddle_diagonal(s, diagonal);
    assert_ok(m->pool->context, abt_saddle_negative_part(m->pool, s, &part));
    for (int i = 0; i < m->n; i++) {
        assert_near(diagonal[i], m->dense[i * m->n + i], 1e-13);
        if (sign_of(m, i) > 0)
            continue;
        assert_int_equal(part.index[part.start[row + 1] - 1], row);
        for (int j = 0, column = 0; j <= i; j++)
            if (sign_of(m, j) < 0)
                assert_near(abt_sparse_entry(&part, row, column++), -m->dense[i * m->n + j], 1e-13);
        row++;
    }
    assert_int_equal(part.rows, row);
}

static void random_sums_are_multiplied_and_solved_on_one_face_after_another(void **state)
{
    uint64_t seed = 1;
    for (int trial = 0; trial < 200; trial++) {
        SCRATCH(pool, *state);
        int n = trial == 0 ? 0 : trial == 1 ? 1700 : random_index(&seed, trial % 20 ? 60 : 600);
        model m = random_model(&pool, n, trial % 7 * 2, trial % 3 * n, &seed);
        abt_saddle *s;
        assert_ok(*state, factorise(&pool, &m, &s));
        check_products(&m, s, &seed);
        check_parts(&m, s);
        for (int face = 0; face < 3; face++) {
            check_solve(&m, s, 0, &seed);
            m.held = face == 0 ? random_face(&m, &seed) : NULL;
            for (int i = 0; i < n; i++)
                m.diagonal[i] = sign_of(&m, i) * pow(10, random_real(&seed, 0, 30));
            assert_ok(*state, abt_saddle_factor(s, m.diagonal, m.held, 1e-10));
        }
    }
}

/* [I G; G' -K]. Each body is a chain of springs, held only by a row, given twice, that ties it to
 * an earlier one. A body of one unknown has rounding noise for a stiffness. */
static model floating_model(abt_pool *pool, int bodies, int length, uint64_t *seed)
{
    int stride = length + 2;
    model m = empty_model(pool, bodies * stride, 0);
    m.size = ARRAY(pool, m.n);
    for (int body = 0; body < bodies; body++) {
        int first = body * stride, row = first + length;
        int own = first + random_index(seed, length);
        int other = body > 0 ? random_index(seed, body) * stride + random_index(seed, length) : -1;
        for (int i = first; i < row; i++)
            m.role[i] = ABT_NODE_NEGATIVE;
        m.role[first + random_index(seed, length)] = ABT_NODE_LAST;
        add_entry(&m, first, first, random_real(seed, -1e-17, 1e-17));
        for (int i = first + 1; i < row; i++)
            add_spring(&m, i, i - 1, 1);
        for (int r = row; r < row + 2; r++) {
            add_entry(&m, r, own, 1);
            if (other >= 0)
                add_entry(&m, r, other, -1);
            m.diagonal[r] = 1;
        }
    }
    for (int i = 0; i < m.n; i++)
        m.size[i] = 1;
    return m;
}

static void floating_bodies_are_held_by_their_rows(void **state)
{
    uint64_t seed = 2;
    for (int trial = 0; trial < 60; trial++) {
        SCRATCH(pool, *state);
        model m = floating_model(&pool, 1 + trial % 12, 1 + trial % 5, &seed);
        abt_saddle *s;
        assert_ok(*state, factorise(&pool, &m, &s));
        check_solve(&m, s, 0, &seed);
        /* Without its rows, each body's anchor is left with no pivot. */
        const int32_t *skipped;
        m.held = FLAGS(&pool, m.n);
        for (int i = 0; i < m.n; i++)
            m.held[i] = m.role[i] == ABT_NODE_INTERIOR;
        assert_ok(*state, abt_saddle_factor(s, m.diagonal, m.held, 1e-10));
        check_solve(&m, s, 1 + trial % 12, &seed);
        for (int k = abt_saddle_skipped(s, &skipped); k-- > 0;)
            assert_int_equal(m.role[skipped[k]], ABT_NODE_LAST);
    }
}

static void dependent_rows_are_skipped_in_any_units(void **state)
{
    enum {
        N = 40,
        RANK = 25
    };
    SCRATCH(pool, *state);
    uint64_t seed = 3;
    model m = empty_model(&pool, N + 1, 1); /* the last unknown has no entry at all */
    double *v = random_vector(&pool, N * RANK, &seed), *unit = ARRAY(&pool, N);
    double *x = random_vector(&pool, N + 1, &seed), *f = ARRAY(&pool, N + 1);
    int32_t *unknown = INDICES(&pool, N);
    m.tiles[0] = ARRAY(&pool, abt_triangle_size(N));
    m.cliques[m.count++] = (abt_clique){N, unknown};
    for (int i = 0; i < N; i++) {
        unknown[i] = i;
        x[i] /= unit[i] = pow(10, random_real(&seed, -8, 8));
        for (int k = 0; k < (i + 1) * RANK; k++)
            m.tiles[0][abt_in_triangle(i, k / RANK)] -=
                unit[i] * unit[k / RANK] * v[i * RANK + k % RANK] * v[k];
    }
    abt_saddle *s;
    const int32_t *skipped;
    double *product = ARRAY(&pool, N + 1);
    assert_ok(*state, factorise(&pool, &m, &s));
    assert_int_equal(abt_saddle_skipped(s, &skipped), N + 1 - RANK);
    abt_saddle_multiply(s, x, f);
    COPY(x, f, N + 1);
    abt_saddle_solve(s, x);
    abt_saddle_multiply(s, x, product);
    for (int i = 0; i < N; i++)
        assert_near(product[i] / unit[i], f[i] / unit[i], 1e-10);
}

static double flops_of(const model *m)
{
    abt_sparse lower;
    abt_saddle *s;
    abut_context *context = m->pool->context;
    assert_ok(context,
              abt_sparse_from_entries(m->pool, m->n, m->n, m->entry_count, m->entries, &lower));
    assert_ok(context, abt_saddle_analyse(m->pool, &lower, m->role, m->count, m->cliques, &s));
    return abt_saddle_flops(s);
}

static void many_bodies_and_a_full_row_cost_flops_in_proportion(void **state)
{
    SCRATCH(pool, *state);
    uint64_t seed = 4;
    model bodies = floating_model(&pool, 3000, 3, &seed), arrow = empty_model(&pool, 20000, 0);
    assert_true(flops_of(&bodies) < 2000. * bodies.n);
    for (int i = 1; i < arrow.n; i++) {
        add_spring(&arrow, i, 0, 1);
        add_spring(&arrow, i, i - 1, 1);
    }
    assert_true(flops_of(&arrow) < 2000. * arrow.n);
}

static void the_thread_count_changes_no_bit(void **state)
{
    SCRATCH(pool, *state);
    uint64_t seed = 5;
    model m = grid_model(&pool, 5, 11, &seed);
    double *f = random_vector(&pool, m.n, &seed), *x[3], *y[3];
    uint8_t *face = FLAGS(&pool, m.n);
    for (int i = 0; i < m.n; i++)
        face[i] = i < m.n / 4 || random_index(&seed, 3) == 0;
    for (int k = 0; k < 6; k++) {
        abt_saddle *s;
        int t = k % 3;
        m.held = k < 3 ? NULL : face;
        use_threads(*state, t + 1);
        assert_ok(*state, factorise(&pool, &m, &s));
        assert_true(s->analysis->branch_count > 2);
        x[t] = ARRAY(&pool, m.n);
        COPY(x[t], f, m.n);
        abt_saddle_solve(s, x[t]);
        abt_saddle_multiply(s, x[t], y[t] = ARRAY(&pool, m.n));
        assert_memory_equal(x[t], x[0], m.n * sizeof(double));
        assert_memory_equal(y[t], y[0], m.n * sizeof(double));
        for (int i = 0; i < m.n; i++)
            assert_near(m.held && face[i] ? x[t][i] : y[t][i] + m.diagonal[i] * x[t][i] - f[i], 0,
                        1e-13);
    }
}

static void the_estimate_of_memory_is_near_what_is_reserved(void **state)
{
    static test_allocator allocator;
    use_allocator(*state, &allocator);
    SCRATCH(pool, *state);
    model m = grid_model(&pool, 5, 11, &(uint64_t){7});
    abt_sparse lower;
    abt_saddle *s;
    assert_ok(*state, abt_sparse_create(&pool, m.n, m.n, 0, &lower));
    assert_ok(*state, abt_saddle_analyse(&pool, &lower, m.role, m.count, m.cliques, &s));
    for (int threads = 1; threads <= 3; threads++) {
        int64_t before = allocator.bytes;
        use_threads(*state, threads);
        assert_ok(*state, abt_saddle_reserve(&pool, s));
        double share = (double)(allocator.bytes - before) / abt_saddle_bytes(s);
        assert_true(0.7 < share && share < 1.02);
    }
}

static void factorise_with_a_fault(abut_context *context, void *data)
{
    SCRATCH(pool, context);
    abt_saddle *s = NULL;
    abt_sparse part;
    assert_recovers(context, factorise(&pool, data, &s));
    assert_recovers(context, abt_saddle_negative_part(&pool, s, &part));
    int64_t calls = ((test_allocator *)context->allocator_user)->calls;
    assert_ok(context, abt_saddle_factor(s, NULL, ((model *)data)->held, 1e-10));
    assert_int_equal(((test_allocator *)context->allocator_user)->calls, calls);
}

static void each_allocation_may_fail_and_a_factorisation_makes_none(void **state)
{
    SCRATCH(pool, *state);
    uint64_t seed = 6;
    model m = grid_model(&pool, 3, 6, &seed); /* large enough for nested dissection */
    add_spring(&m, 0, m.n / 2, 1);
    m.held = random_face(&m, &seed);
    fail_each_allocation(factorise_with_a_fault, &m);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(random_sums_are_multiplied_and_solved_on_one_face_after_another),
        context_test(floating_bodies_are_held_by_their_rows),
        context_test(dependent_rows_are_skipped_in_any_units),
        context_test(many_bodies_and_a_full_row_cost_flops_in_proportion),
        context_test(the_thread_count_changes_no_bit),
        context_test(the_estimate_of_memory_is_near_what_is_reserved),
        context_test(each_allocation_may_fail_and_a_factorisation_makes_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
