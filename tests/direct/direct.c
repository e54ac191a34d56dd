/* The direct back end, on each of its layouts, against dense matrices. */
#include <cblas.h>
#include <stdio.h>

#include "backend/duals.h"
#include "fem/blocks.h"

/* A membrane over a bumpy floor, with a row at each node. Its edge is held, or it floats. */
static rig *membrane(abut_context *context, int cells, bool floating)
{
    rig *r = rig_lattice(context, ABUT_PHYSICS_DIFFUSION, 2, (int[]){1, 1}, cells, 1, 0);
    set_options(context, "method=direct");
    if (!floating)
        rig_fix(r, 0, 0, 0, 0, 0.01);
    for (int i = 0; i < r->nodes; i++) {
        const double *x = rig_position(r, i);
        r->load[i] = -0.5 / r->nodes;
        rig_add_row(
            r,
            (rig_row){ABUT_ROW_AT_MOST, 1, {i}, {-1}, 0.02 + 0.02 * sin(9 * x[0]) * cos(7 * x[1])});
    }
    return r;
}

/* Three blocks on each other. The top two are tied, and rest on the first, which is clamped. */
static rig *tied_pair_on_base(abut_context *context, abut_cell_type type, int dimension)
{
    static const char *const names[] = {"base", "middle", "top"};
    block blocks[3];
    int up = dimension - 1;
    for (int k = 0; k < 3; k++) {
        blocks[k] = (block){names[k], type, .cells = {2, dimension == 2 ? 3 : 1, up - 1},
                            .high = {1, 1, up - 1}};
        blocks[k].low[up] = k;
        blocks[k].high[up] = k + 1;
    }
    rig *r = rig_create(blocks_mesh(context, 3, blocks), ABUT_PHYSICS_ELASTICITY);
    set_options(context, "method=direct");
    rig_set_modulus(r, 1, 0.01);
    rig_join(r, 0, 1, up, ABUT_ROW_AT_MOST, 0);
    for (int i = 0; i < r->nodes; i++)
        for (int c = 0; c <= up; c++) {
            r->fixed[i * r->b + c] = rig_is_at_end(r, i, 0, up, 0);
            r->load[i * r->b + c] = c == up ? -1e-5 * (1 + rig_position(r, i)[0]) : 0;
            if (rig_is_at_end(r, i, 2, up, 0))
                rig_add_row(
                    r, (rig_row){ABUT_ROW_EQUAL,
                                 2,
                                 {i * r->b + c, rig_nearest(r, 1, rig_position(r, i)) * r->b + c},
                                 {1, -1},
                                 1e-4 * c});
        }
    return r;
}

static void many_rows_cut_a_body_into_pieces(void **state)
{
    for (int floating = 0; floating < 2; floating++) {
        rig *r = membrane(*state, 19, floating);
        assert_solved(r, 1e-6);
        assert_true(rig_figure(r, "direct_pieces") > 3);
        assert_true(rig_figure(r, "direct_step_flops") < pow(r->nodes, 3) / 3 / 10);
        assert_near(rig_figure(r, "rigid_modes"), floating, 0);
        assert_in_range(rig_figure(r, "iterations"), 1, 25);
        rig_destroy(r);
    }
}

static void ties_are_absorbed_and_keep_their_forces(void **state)
{
    static const abut_cell_type types[] = {ABUT_CELL_QUAD4, ABUT_CELL_TRI6,  ABUT_CELL_QUAD8,
                                           ABUT_CELL_HEX8,  ABUT_CELL_TET10, ABUT_CELL_HEX20};
    for (int k = 0; k < COUNT(types); k++) {
        rig *r = tied_pair_on_base(*state, types[k], 2 + k / 3);
        assert_solved(r, 1e-6);
        assert_near(rig_figure(r, "multipliers"), rig_figure(r, "contact_rows"), 0);
        assert_near(rig_figure(r, "direct_ties"),
                    (double)r->row_count - rig_figure(r, "contact_rows"), 0);
        assert_near(rig_figure(r, "rigid_modes"), k < 3 ? 3 : 6, 0);
        rig_destroy(r);
    }
}

static void a_tie_that_repeats_another_goes_to_the_qp_where_a_conflict_names_both(void **state)
{
    rig *r = tied_pair_on_base(*state, ABUT_CELL_QUAD4, 2);
    int last = (int)r->row_count - 1;
    char words[64];
    rig_add_row(r, r->rows[last]);
    assert_solved(r, 1e-6);
    assert_near(rig_figure(r, "multipliers"), rig_figure(r, "contact_rows") + 1, 0);
    r->rows[last].gap += 1e-3;
    assert_ok(r->context, rig_try(r));
    assert_int_equal(r->outcome, ABUT_INFEASIBLE);
    snprintf(words, sizeof words, "cannot all hold: %d, %d", last, last + 1);
    assert_contains(abut_context_message(r->context), words);
    rig_destroy(r);
}

/* For x on the face with G x = 0, M (F + D) x = x, up to the factor's compliance. */
static void check_inverse(rig *r, abt_backend *b, uint64_t *seed)
{
    int m = b->size;
    double *x = reals(r, 4 * m), *y = x + m, *z = y + m, *shift = z + m, norm;
    uint8_t *face = rig_take(r, m, 1);
    for (int i = 0; i < m; i++) {
        face[i] = random_index(seed, 6) > 0;
        x[i] = random_real(seed, -1, 1);
        shift[i] = random_index(seed, 2) * pow(10, random_real(seed, -3, 3));
    }
    assert_ok(r->context, abt_equalities_project(&b->equalities, face, x, NULL, x, &norm));
    assert_ok(r->context, b->qp.apply(b, x, y));
    for (int i = 0; i < m; i++)
        y[i] = face[i] ? y[i] + shift[i] * x[i] : 0;
    assert_ok(r->context, b->qp.shift(b, shift));
    assert_ok(r->context, b->qp.precondition(b, face, y, z));
    assert_same(m, z, x, 1e-5);
}

static void the_factor_inverts_the_shifted_operator_on_each_face(void **state)
{
    uint64_t seed = 1;
    for (int k = 0; k < 4; k++) {
        rig *r = k < 2 ? membrane(*state, 19, k)
                       : tied_pair_on_base(*state, k == 2 ? ABUT_CELL_TRI6 : ABUT_CELL_TET10, k);
        abut_dual *d = dual_of(r);
        for (int turn = 0; turn < 4; turn++)
            check_inverse(r, d->chain.backend, &seed);
        abut_dual_destroy(d);
        rig_destroy(r);
    }
}

/* Each row is a single unknown, so F = D^1/2 K^-1 D^1/2 on those that move, and K F' = I. */
static void the_operator_of_a_cut_body_is_the_inverse_of_its_stiffness(void **state)
{
    rig *r = membrane(*state, 19, false);
    abut_dual *d = dual_of(r);
    const abt_scaled_rows *rows = &d->chain.backend->rows;
    int m = rows->given;
    double *k = reals(r, r->n * r->n), *scaled = reals(r, m * m), *unit = reals(r, m * m);
    for (int cell = 0; cell < r->cells; cell++)
        rig_add_cell(r, cell, 1, k);
    for (int e = 0; e < m * m; e++) {
        int i = rows->source[e / m], j = rows->source[e % m];
        scaled[e] = k[i * r->n + j] / sqrt(k[i * (r->n + 1)] * k[j * (r->n + 1)]);
        unit[e] = i == j;
    }
    assert_int_equal(m, r->n - 20);
    assert_same(m * m, product(r, m, m, m, scaled, false, matrix_of(r, m, apply_dual, d), false),
                unit, 1e-11);
    abut_dual_destroy(d);
    rig_destroy(r);
}

static void the_answer_has_the_same_bits_on_any_number_of_threads(void **state)
{
    double *first = NULL;
    rig *r = membrane(*state, 90, true);
    for (int threads = 1; threads <= 3; threads++) {
        assert_ok(r->context, abut_option_set_integer(r->context, "threads", threads));
        rig_solve(r);
        if (!first)
            first = memcpy(reals(r, r->n), r->u, (size_t)r->n * sizeof *first);
        assert_memory_equal(first, r->u, (size_t)r->n * sizeof *first);
    }
    rig_destroy(r);
}

static void too_little_memory_is_an_error_with_the_size_needed(void **state)
{
    rig *r = membrane(*state, 19, false);
    rig_solve(r);
    double needed = rig_figure(r, "direct_bytes") / 1e6;
    char words[64];
    snprintf(words, sizeof words, "method=direct needs %.4g MB", needed);
    assert_ok(r->context, abut_option_set_real(r->context, "memory_limit", 0.9 * needed));
    assert_fails(r->context, rig_try(r), ABUT_ERROR_MEMORY, words);
    assert_ok(r->context, abut_option_set_real(r->context, "memory_limit", 1.1 * needed));
    assert_ok(r->context, abut_solver_solve(r->solver, &r->outcome));
    assert_int_equal(r->outcome, ABUT_CONVERGED);
    rig_destroy(r);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(many_rows_cut_a_body_into_pieces),
        context_test(ties_are_absorbed_and_keep_their_forces),
        context_test(a_tie_that_repeats_another_goes_to_the_qp_where_a_conflict_names_both),
        context_test(the_factor_inverts_the_shifted_operator_on_each_face),
        context_test(the_operator_of_a_cut_body_is_the_inverse_of_its_stiffness),
        context_test(the_answer_has_the_same_bits_on_any_number_of_threads),
        context_test(too_little_memory_is_an_error_with_the_size_needed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
