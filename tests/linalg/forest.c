/* Condensation by pieces, and factors that are large enough to be cut into branches. */
#include <math.h>

#include "linalg/analysis.h"
#include "linalg/reference.h"
#include "linalg/tiles.h"
#include "support/faults.h"

/* Chains of interior nodes, in which each node meets a few before it. Each chain is a piece. The
 * boundary nodes follow them all. */
typedef struct {
    int pieces, length, reach, boundary, b;
} shape;

typedef struct {
    shape shape;
    int n, interior; /* unknowns, and nodes */
    abt_blocks a;
    uint8_t *role, *held;
    abt_dissection tree;
} chains;

/* A separator of `reach` nodes cuts a chain. Some fronts are left empty, roots among them. */
static void cut_chain(chains *c, int first, int count, int depth, uint64_t *seed)
{
    abt_dissection *t = &c->tree;
    int reach = c->shape.reach, left = (count - reach) / 2, own = count > 2 * reach ? reach : count;
    if (count > 0 && random_index(seed, 8) == 0) {
        cut_chain(c, first, count, depth + 1, seed);
        if (random_index(seed, 2))
            cut_chain(c, first, 0, depth + 1, seed);
        own = 0;
    } else if (own < count) {
        cut_chain(c, first, left, depth + 1, seed);
        cut_chain(c, first + left + own, count - left - own, depth + 1, seed);
        first += left;
    }
    for (int k = 0; k < own; k++)
        t->order[t->first[t->count] + k] = first + k;
    t->first[t->count + 1] = t->first[t->count] + own;
    t->depth[t->count++] = depth;
}

/* Diagonally dominant on the interior, and zero on the diagonal of every other boundary node. */
static void fill_row(chains *c, int i, uint64_t *seed)
{
    abt_blocks *a = &c->a;
    int64_t k = a->start[i];
    int b = a->size, length = c->shape.length;
    if (i < c->interior)
        for (int j = i - MIN(i % length, c->shape.reach); j < i; j++)
            a->index[k++] = j;
    else
        for (int j = 0; (j += 1 + random_index(seed, c->interior / 2 + 1)) <= c->interior;)
            a->index[k++] = j - 1;
    a->index[k] = i;
    a->start[i + 1] = k + 1;
    for (int64_t at = a->start[i] * b * b; at < k * b * b; at++)
        a->value[at] = random_real(seed, -1, 1);
    for (int r = 0; r < b && (i < c->interior || i % 2); r++)
        a->value[(k * b + r) * b + r] = (2 * c->shape.reach * b + 1) * random_real(seed, 1, 3);
}

static chains make_chains(abt_pool *pool, shape s, uint64_t *seed)
{
    int interior = s.pieces * s.length, nodes = interior + s.boundary;
    int room = nodes * (s.reach + 32), fronts = 4 * nodes + 64;
    chains c = {s, nodes * s.b, interior, .role = FLAGS(pool, nodes),
                .held = FLAGS(pool, nodes * s.b)};
    c.a = (abt_blocks){nodes, s.b, abt_alloc_zero(pool, nodes + 1, sizeof(int64_t)),
                       INDICES(pool, room), ARRAY(pool, room * s.b * s.b)};
    c.tree =
        (abt_dissection){0, INDICES(pool, nodes), INDICES(pool, fronts), INDICES(pool, fronts)};
    for (int i = 0; i < nodes; i++) {
        c.role[i] = i < interior ? ABT_NODE_INTERIOR : ABT_NODE_BOUNDARY;
        fill_row(&c, i, seed);
    }
    for (int i = 0; i < c.n; i++)
        c.held[i] = random_index(seed, 10) == 0;
    for (int piece = 0; piece < s.pieces; piece++)
        cut_chain(&c, piece * s.length, s.length, 1, seed);
    return c;
}

/* Each piece's update, spread over the whole boundary. */
typedef struct {
    const chains *c;
    const abt_analysis *analysis;
    int m;
    int32_t *nodes, *calls;
    double *updates, *x;
    int refused;
} condensed;

static abut_status take(void *user, int32_t piece, const double *update)
{
    const condensed *d = user;
    int32_t *nodes = d->nodes + piece * d->c->shape.boundary;
    int b = d->c->shape.b, size = b * abt_analysis_piece(d->analysis, piece, nodes);
    double *to = d->updates + piece * d->m * d->m;
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++)
            to[((nodes[i / b] - d->c->interior) * b + i % b) * d->m +
               (nodes[j / b] - d->c->interior) * b + j % b] =
                update[abt_in_triangle(MAX(i, j), MIN(i, j))];
    d->calls[piece]++;
    return piece == d->refused ? ABUT_ERROR_DATA : ABUT_OK;
}

static condensed make_room(abt_pool *pool, const chains *c)
{
    int m = c->shape.boundary * c->shape.b, pieces = c->shape.pieces;
    return (condensed){.c = c,
                       .m = m,
                       .nodes = INDICES(pool, pieces * c->shape.boundary),
                       .calls = INDICES(pool, pieces),
                       .updates = ARRAY(pool, pieces * m * m),
                       .x = random_vector(pool, c->n, &(uint64_t){1}),
                       .refused = -1};
}

static abut_status condense(abut_context *context, condensed *d)
{
    SCRATCH(pool, context);
    abt_analysis *analysis;
    abt_cholesky *factor;
    const int32_t *skipped;
    TRY(abt_analyse_along(&pool, &d->c->a, d->c->role, &d->c->tree, &analysis));
    assert_int_equal(abt_analysis_pieces(d->analysis = analysis), d->c->shape.pieces);
    TRY(abt_cholesky_create(&pool, analysis, &factor));
    TRY(abt_cholesky_condense(factor, &d->c->a, d->c->held, 1e-10, take, d));
    assert_int_equal(abt_cholesky_skipped(factor, &skipped), 0);
    abt_cholesky_solve(factor, d->x);
    return ABUT_OK;
}

/* The solve leaves no residual, and each update is that of its chain alone. */
static void check_condensed(abut_context *context, const condensed *d)
{
    SCRATCH(pool, context);
    const chains *c = d->c;
    int own = c->shape.length * c->shape.b, inner = c->interior * c->shape.b, n = own + d->m;
    double *column = ARRAY(&pool, c->n), *f = random_vector(&pool, c->n, &(uint64_t){1});
    abt_blocks_multiply(&c->a, d->x, column);
    for (int i = 0; i < c->n; i++)
        assert_near(i < inner && !c->held[i] ? column[i] - f[i] : d->x[i], 0, 1e-13);
    for (int piece = 0; piece < c->shape.pieces; piece++) {
        double *dense = ARRAY(&pool, n * n);
        uint8_t *gone = FLAGS(&pool, n);
        for (int j = 0; j < own; j++) {
            abt_blocks_column(&c->a, piece * own + j, column);
            gone[j] = !c->held[piece * own + j];
            for (int i = 0; i < n; i++) {
                int row = i < own ? piece * own + i : inner + i - own;
                dense[i * n + j] = dense[j * n + i] = c->held[row] || !gone[j] ? 0 : column[row];
            }
        }
        eliminate_densely(&pool, n, dense, gone);
        assert_int_equal(d->calls[piece], 1);
        for (int k = 0; k < d->m * d->m; k++)
            assert_near(d->updates[piece * d->m * d->m + k],
                        dense[(own + k / d->m) * n + own + k % d->m], 1e-13);
    }
}

static void each_piece_leaves_its_own_unscaled_update(void **state)
{
    uint64_t seed = 1;
    for (int trial = 0; trial < 60; trial++) {
        SCRATCH(pool, *state);
        shape s = {.pieces = trial % 7, .reach = 1 + trial % 3, .b = 1 + trial % 4};
        s.length = random_index(&seed, 30);
        s.boundary = random_index(&seed, 12);
        chains c = make_chains(&pool, s, &seed);
        condensed d = make_room(&pool, &c);
        assert_ok(*state, condense(*state, &d));
        check_condensed(*state, &d);
    }
}

static const shape large[] = {{2, 500, 25, 110, 3}, {40, 70, 20, 50, 3}};

static void the_thread_count_changes_no_bit_of_a_condensation(void **state)
{
    uint64_t seed = 2;
    for (int k = 0; k < COUNT(large); k++) {
        SCRATCH(pool, *state);
        chains c = make_chains(&pool, large[k], &seed);
        condensed d[3];
        for (int t = 0; t < 3; t++) {
            use_threads(*state, t + 1);
            d[t] = make_room(&pool, &c);
            assert_ok(*state, condense(*state, &d[t]));
            assert_memory_equal(d[t].x, d[0].x, c.n * sizeof(double));
            assert_memory_equal(d[t].updates, d[0].updates,
                                sizeof(double) * large[k].pieces * d[0].m * d[0].m);
        }
        check_condensed(*state, &d[2]);
        d[0].refused = 1;
        assert_int_equal(condense(*state, &d[0]), ABUT_ERROR_DATA);
    }
}

static void the_thread_count_changes_no_bit_of_a_schur_complement(void **state)
{
    uint64_t seed = 3;
    for (int k = 0; k < COUNT(large); k++) {
        SCRATCH(pool, *state);
        chains c = make_chains(&pool, large[k], &seed);
        abt_analysis *analysis;
        abt_cholesky *factor;
        int m = c.shape.boundary * c.shape.b;
        double *schur[3], *x[3];
        assert_ok(*state, abt_analyse(&pool, &c.a, c.role, NULL, &analysis));
        assert_true(analysis->branch_count > 2);
        for (int t = 0; t < 3; t++) {
            use_threads(*state, t + 1);
            schur[t] = ARRAY(&pool, abt_triangle_size(m));
            x[t] = random_vector(&pool, c.n, &(uint64_t){1});
            assert_ok(*state, abt_cholesky_create(&pool, analysis, &factor));
            assert_ok(*state, abt_cholesky_factor(factor, &c.a, c.held, 1e-10, schur[t]));
            use_threads(*state, 2 * t + 1); /* more than the factor has room for */
            abt_cholesky_solve(factor, x[t]);
            assert_memory_equal(x[t], x[0], c.n * sizeof(double));
            assert_memory_equal(schur[t], schur[0], abt_triangle_size(m) * sizeof(double));
        }
    }
}

static void the_thread_count_changes_no_order(void **state)
{
    SCRATCH(pool, *state);
    chains c = make_chains(&pool, (shape){3, 2000, 4, 0, 1}, &(uint64_t){6});
    double *coordinates = ARRAY(&pool, 3 * c.n);
    for (int i = 0; i < c.n; i++)
        coordinates[3 * i] = i;
    abt_analysis *s[3];
    for (int k = 0; k < 6; k++) { /* cut by METIS and by distance, and then by coordinates */
        use_threads(*state, k % 3 + 1);
        assert_ok(*state, abt_analyse(&pool, &c.a, c.role, k < 3 ? NULL : coordinates, &s[k % 3]));
        assert_memory_equal(s[k % 3]->order, s[0]->order, c.n * sizeof(int32_t));
        assert_near(abt_analysis_flops(s[k % 3]), abt_analysis_flops(s[0]), 0);
        assert_true(abt_analysis_flops(s[0]) < 1000. * c.n);
    }
}

static void the_estimate_of_memory_is_what_a_condensation_needs(void **state)
{
    SCRATCH(pool, *state);
    chains c = make_chains(&pool, large[0], &(uint64_t){4});
    condensed d = make_room(&pool, &c);
    abt_analysis *analysis;
    assert_ok(*state, abt_analyse_along(&pool, &c.a, c.role, &c.tree, &analysis));
    d.analysis = analysis;
    for (int tight = 0; tight < 2; tight++) {
        test_allocator allocator = {
            .cap = llround(abt_analysis_bytes(analysis) * (tight ? .7 : 1.02))};
        abut_context *context;
        abt_cholesky *factor;
        assert_int_equal(abut_context_create(&context), ABUT_OK);
        use_allocator(context, &allocator);
        use_threads(context, 3);
        abt_pool own = {.context = context};
        abut_status status = abt_cholesky_create(&own, analysis, &factor);
        if (status == ABUT_OK)
            status = abt_cholesky_condense(factor, &c.a, NULL, 1e-10, take, &d);
        assert_int_equal(status, tight ? ABUT_ERROR_MEMORY : ABUT_OK);
        abt_pool_clear(&own);
        abut_context_destroy(context);
    }
}

static void condense_with_a_fault(abut_context *context, void *data)
{
    use_threads(context, 2);
    assert_recovers(context, condense(context, data));
}

static void a_condensation_survives_each_failed_allocation(void **state)
{
    SCRATCH(pool, *state);
    chains c = make_chains(&pool, large[1], &(uint64_t){5});
    condensed d = make_room(&pool, &c);
    fail_each_allocation(condense_with_a_fault, &d);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(each_piece_leaves_its_own_unscaled_update),
        context_test(the_thread_count_changes_no_bit_of_a_condensation),
        context_test(the_thread_count_changes_no_bit_of_a_schur_complement),
        context_test(the_thread_count_changes_no_order),
        context_test(the_estimate_of_memory_is_what_a_condensation_needs),
        context_test(a_condensation_survives_each_failed_allocation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
