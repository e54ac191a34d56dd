/* One dense front, with every kernel set that this processor can run. */
#include "linalg/front.h"

#include "linalg/reference.h"

enum {
    SOLVED_ROWS = 27 /* more than a group of any kernel set, and no whole number of tiles */
};

/* A front and its dense twin, which is diagonally dominant but for one pivot of zero. */
typedef struct {
    abt_front f;
    int n, dead;
    double *dense, *saved;
    float *single;
} sample;

static int front_row(const abt_front *f, int i)
{
    return i < f->p ? i : i - f->p + abt_padded(f->p);
}

static abt_front empty_front(abt_pool *pool, int p, int u, int negative)
{
    return (abt_front){p,
                       u,
                       ARRAY(pool, abt_triangle_size(p)),
                       ARRAY(pool, abt_padded(u) * p),
                       ARRAY(pool, abt_triangle_size(u)),
                       ARRAY(pool, abt_padded(p)),
                       negative};
}

static sample factorised(abt_pool *pool, const abt_engine *e, int p, int u, int negative,
                         uint64_t seed)
{
    int n = p + u, dead = p > 4 ? random_index(&seed, p) : -1;
    sample s = {empty_front(pool, p, u, negative),
                n,
                dead,
                ARRAY(pool, n * n),
                ARRAY(pool, 8 * abt_padded(p)),
                abt_alloc(pool, abt_triangle_size(p), sizeof(float))};
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= MIN(i, p - 1); j++) {
            double value = i != j ? random_real(&seed, -1, 1) / n : i < p - negative ? 1 : -1;
            s.dense[i * n + j] = s.dense[j * n + i] = i == dead || j == dead ? 0 : value;
            abt_front_row(&s.f, front_row(&s.f, i))[8 * j] = s.dense[i * n + j];
        }
    for (int j = 0; j < p; j++)
        s.f.reciprocal[j] = 1e-8;
    e->kernels->narrow(p, s.f.pivots, s.single);
    abt_front_eliminate(e, &s.f);
    e->kernels->invert(p, s.f.pivots, s.f.reciprocal, s.saved);
    abt_front_update(e, &s.f, 0, NULL);
    return s;
}

static void check_front(const abt_engine *e, abut_context *context, int p, int u, int negative,
                        uint64_t *seed)
{
    SCRATCH(pool, context);
    sample s = factorised(&pool, e, p, u, negative, *seed);
    int n = s.n, top = abt_padded(p);
    uint8_t *live = FLAGS(&pool, n);
    double *x = ARRAY(&pool, top + abt_padded(u)), *wanted = random_vector(&pool, n, seed);
    for (int i = 0; i < p; i++) {
        live[i] = i != s.dead;
        x[i] = wanted[i];
        assert_int_equal(s.f.reciprocal[i] > 0, live[i]);
    }
    solve_densely(&pool, n, s.dense, live, wanted);
    abt_front_forward(e, &s.f, x);
    for (int i = 0; i < u; i++) { /* x2 = -A21 A11^-1 x1 */
        for (int j = 0; j < p; j++)
            x[top + i] += s.dense[(p + i) * n + j] * wanted[j];
        assert_near(x[top + i], 0, 1e-13);
        x[top + i] = 0;
    }
    abt_front_backward(e, &s.f, x);
    for (int i = 0; i < p; i++)
        assert_near(x[i], wanted[i], 1e-13);
    eliminate_densely(&pool, n, s.dense, live);
    for (int i = 0; i < u; i++)
        for (int j = 0; j <= i; j++)
            assert_near(s.f.update[abt_in_triangle(i, j)], s.dense[(p + i) * n + p + j], 1e-13);
}

static void every_kernel_set_factorises_and_solves_with_pivots_of_both_signs(void **state)
{
    static const int large[][3] = {{203, 77, 0}, {1, 300, 1},   {96, 200, 50},  {601, 0, 333},
                                   {0, 250, 0},  {290, 301, 7}, {410, 555, 190}};
    uint64_t seed = 1;
    for (int rank = 0; abt_kernels_available(rank); rank++) {
        abt_engine e = {*state, abt_kernels_available(rank)};
        for (int trial = 0; trial < 60; trial++) {
            int p = 1 + random_index(&seed, 60), u = random_index(&seed, 60);
            check_front(&e, *state, p, u, trial % 2 ? random_index(&seed, p + 1) : 0, &seed);
        }
        for (int k = 0; k < COUNT(large); k++)
            check_front(&e, *state, large[k][0], large[k][1], large[k][2], &seed);
    }
}

static void check_products(const abt_engine *e, abut_context *context, int p, uint64_t *seed)
{
    SCRATCH(pool, context);
    sample s = factorised(&pool, e, p, 0, 0, *seed);
    int size = abt_padded(p);
    double *x = ARRAY(&pool, size), *y = ARRAY(&pool, size), *rough = ARRAY(&pool, size);
    double *work = ARRAY(&pool, 8 * size), *rows = ARRAY(&pool, abt_padded(SOLVED_ROWS) * size);
    for (int i = 0; i < p; i++)
        x[i] = i == s.dead ? 0 : random_real(seed, -1, 1);
    for (int i = 0; i < p; i++) {
        for (int j = 0; j < p; j++)
            y[i] += s.dense[i * p + j] * x[j];
        for (int r = 0; r < SOLVED_ROWS; r++)
            rows[abt_in_rectangle(size, r, i)] = r * y[i];
    }
    abt_solve_rows(e, SOLVED_ROWS, p, s.f.pivots, rows);
    for (int i = 0; i < p; i++)
        for (int r = 0; r < SOLVED_ROWS; r++)
            assert_near(rows[abt_in_rectangle(size, r, i)], r * x[i], 1e-12);
    e->kernels->multiply_single(p, s.single, x, rough, work);
    e->kernels->multiply(p, s.f.pivots, s.saved, x, work);
    for (int i = 0; i < p; i++) {
        assert_near(rough[i], y[i], 1e-7);
        assert_near(x[i], y[i], 1e-13);
    }
}

static void every_kernel_set_multiplies_and_solves_for_rows(void **state)
{
    uint64_t seed = 2;
    for (int rank = 0; abt_kernels_available(rank); rank++)
        for (int trial = 0; trial < 30; trial++)
            check_products(&(abt_engine){*state, abt_kernels_available(rank)}, *state,
                           trial == 0 ? 300 : 1 + random_index(&seed, 60), &seed);
}

/* Takes each row of the front with one chance in `sparseness`, and may leave out rows of its own.
 */
static abt_addend random_addend(abt_pool *pool, const abt_front *f, int sparseness, bool drops,
                                double *sum, uint64_t *seed)
{
    int n = f->p + f->u, size = 0, order = 0;
    int32_t *from = INDICES(pool, n), *to = INDICES(pool, n), *row = INDICES(pool, n);
    for (int i = 0; i < n; i++)
        if (random_index(seed, sparseness) == 0) {
            order += drops ? random_index(seed, 3) : 0;
            from[size] = order++;
            row[size] = i;
            to[size++] = front_row(f, i);
        }
    double *tiles = random_vector(pool, (int)abt_triangle_size(order), seed);
    for (int i = 0; i < size; i++)
        for (int j = 0; j <= i; j++)
            sum[row[i] * n + row[j]] += tiles[abt_in_triangle(from[i], from[j])];
    return (abt_addend){tiles, drops ? from : NULL, to, size};
}

static void check_addends(const abt_engine *e, abut_context *context, int p, int u, uint64_t *seed)
{
    SCRATCH(pool, context);
    int n = p + u;
    abt_front f = empty_front(&pool, p, u, 0);
    abt_addend addends[6];
    double *sum = ARRAY(&pool, n * n);
    for (int k = 0; k < COUNT(addends); k++)
        addends[k] = random_addend(&pool, &f, 1 + k / 2 * (k / 2), k % 2, sum, seed);
    abt_front_update(e, &f, COUNT(addends), addends); /* while L21 is zero */
    abt_front_assemble(e, &f, COUNT(addends), addends);
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++)
            assert_near(j < p ? abt_front_row(&f, front_row(&f, i))[8 * j]
                              : f.update[abt_in_triangle(i - p, j - p)],
                        sum[i * n + j], 0);
}

static void every_kernel_set_extends_and_adds(void **state)
{
    uint64_t seed = 3;
    for (int rank = 0; abt_kernels_available(rank); rank++)
        for (int trial = 0; trial < 40; trial++) {
            int most = trial < 4 ? 400 : 40, p = random_index(&seed, most);
            check_addends(&(abt_engine){*state, abt_kernels_available(rank)}, *state, p,
                          random_index(&seed, most), &seed);
        }
}

static void the_thread_count_changes_no_bit_of_a_front(void **state)
{
    enum {
        P = 611,
        U = 333,
        ROWS = P + U + 16
    };
    SCRATCH(pool, *state);
    abt_engine e = abt_best_engine(*state);
    sample s[3];
    double *x[3];
    for (int k = 0; k < 3; k++) {
        uint64_t seed = 4;
        use_threads(*state, k + 1);
        s[k] = factorised(&pool, &e, P, U, 100, seed);
        x[k] = random_vector(&pool, ROWS, &seed);
        abt_front_forward(&e, &s[k].f, x[k]);
        abt_front_backward(&e, &s[k].f, x[k]);
        assert_memory_equal(x[k], x[0], ROWS * sizeof(double));
        assert_memory_equal(s[k].f.update, s[0].f.update, abt_triangle_size(U) * sizeof(double));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(every_kernel_set_factorises_and_solves_with_pivots_of_both_signs),
        context_test(every_kernel_set_multiplies_and_solves_for_rows),
        context_test(every_kernel_set_extends_and_adds),
        context_test(the_thread_count_changes_no_bit_of_a_front),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
