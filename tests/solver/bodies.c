/* Bodies that float, slide, hinge or escape; many of them; other units and materials. */
#include "solver/stack.h"

static void a_body_above_a_gap_comes_to_rest(void **state)
{
    static const double gaps[] = {1e-9, 0.02, 50};
    for (int k = 0; k < COUNT(gaps); k++) {
        rig *r = stack_create(*state, true, gaps[k], 0.01);
        rig_solve(r);
        assert_compressed(r, 0.01, gaps[k]);
        assert_string_equal(r->warnings, "");
        rig_destroy(r);
    }
}

static void a_body_pulled_away_is_unbounded_and_named_with_its_motion(void **state)
{
    rig *r = stack_create(*state, true, 0.02, -0.01);
    assert_verdict(r, ABUT_UNBOUNDED, "body 1 ('lid'): translation along (0, 1)");
    rig_destroy(r);
}

static void a_body_pushed_along_its_contact_is_unbounded(void **state)
{
    rig *r = stack_create(*state, false, 0, 0.01);
    rig_push(r, LID, Y, 0, X, -1e-5);
    assert_verdict(r, ABUT_UNBOUNDED, "body 1 ('lid'): translation along (-1, 0)");
    rig_destroy(r);
}

static void a_body_that_tips_over_names_its_pivot(void **state)
{
    rig *r = stack_create(*state, false, 0, 0.01);
    r->fixed[2 * rig_nearest(r, LID, (double[]){0, 1}) + X] = true;
    r->row_count = 2; /* the load's centre overhangs the last row, at x = 0.25 */
    assert_verdict(r, ABUT_UNBOUNDED, "body 1 ('lid'): rotation about the point (0.25, 1)");
    rig_destroy(r);
}

static void a_body_free_to_slide_does_not_drift_and_is_named_in_a_warning(void **state)
{
    rig *r = stack_create(*state, false, 0.02, 0.01);
    rig_solve(r);
    for (int i = 0; i < r->nodes; i++) /* it spreads about its middle */
        r->u[2 * i + X] += r->node_body[i] == LID ? POISSON * 0.01 / 2 : 0;
    assert_compressed(r, 0.01, 0.02);
    assert_contains(r->warnings, "1 free motion");
    assert_contains(r->warnings, "body 1 ('lid'): translation along (");
    assert_contains(r->warnings, "1, 0)");
    rig_destroy(r);
}

static void a_cube_free_to_slide_and_spin_does_not_drift(void **state)
{
    rig *r = rig_lattice(*state, ABUT_PHYSICS_ELASTICITY, 3, (int[]){1, 1, 2}, 2, 1, 0);
    set_options(*state, "subdomains=8 tolerance=1e-9");
    for (int c = X; c <= Z; c++)
        rig_fix(r, BASE, c, 0, c, 0);
    rig_join(r, BASE, LID, Z, ABUT_ROW_AT_MOST, 0);
    rig_push(r, LID, Z, 1, Z, -0.01);
    rig_solve(r);
    for (int i = 0; i < r->n; i++) {
        double x = rig_position(r, i / 3)[i % 3], middle = 0.5 * (r->node_body[i / 3] == LID);
        assert_near(r->u[i], i % 3 == Z ? -0.01 * x : POISSON * 0.01 * (x - middle), 1e-9);
    }
    assert_contains(r->warnings, "3 free motions");
    rig_destroy(r);
}

static void an_unloaded_body_stays_put_or_is_lifted_just_clear(void **state)
{
    for (int overlap = 0; overlap < 2; overlap++) {
        rig *r = stack_create(*state, true, overlap ? -0.02 : 0.02, 0);
        rig_solve(r);
        for (int i = 0; i < r->n; i++)
            assert_near(r->u[i], overlap && i % 2 == Y && r->node_body[i / 2] == LID ? 0.02 : 0,
                        1e-10);
        rig_destroy(r);
    }
}

/* A parabolic gap closes over part of the face. Displacements are a thousandth of the side. */
static rig *press(abut_context *context, double side, double origin, double lid, double base)
{
    rig *r = rig_lattice(context, ABUT_PHYSICS_ELASTICITY, 2, (int[]){1, 2}, 24, side, origin);
    set_options(context, "subdomains=18");
    rig_set_modulus(r, BASE, base);
    rig_set_modulus(r, LID, lid);
    rig_fix(r, BASE, Y, 0, Y, 0);
    rig_fix(r, BASE, X, 0, X, 0);
    rig_fix(r, LID, X, 0, X, 0);
    rig_join(r, BASE, LID, Y, ABUT_ROW_AT_MOST, 0);
    for (int k = 0; k <= 24; k++)
        r->rows[k].gap =
            8e-3 / side * pow(rig_position(r, (int)r->rows[k].unknowns[0] / 2)[X] - origin, 2);
    rig_push(r, LID, Y, 1, Y, -2e-3 * side / (1 / lid + 1 / base));
    rig_solve(r);
    assert_in_range(rig_figure(r, "active_rows"), 5, 20);
    return r;
}

static void units_and_a_far_origin_change_neither_the_answer_nor_the_iterations(void **state)
{
    static const struct {
        double side, origin, modulus;
    } cases[] = {{50, 0, 2.1e5}, {0.05, 1e4, 2.1e11}, {5e-8, 0, 2.1e20}, {5e4, -3e9, 2.1e-7}};
    rig *metres = press(*state, 0.05, 0, 2.1e11, 2.1e11);
    double iterations = rig_figure(metres, "iterations");
    for (int k = 0; k < COUNT(cases); k++) {
        rig *r = press(*state, cases[k].side, cases[k].origin, cases[k].modulus, cases[k].modulus);
        for (int i = 0; i < r->n; i++)
            assert_near(r->u[i] / cases[k].side, metres->u[i] / 0.05, 2e-8);
        assert_near(rig_figure(r, "iterations"), iterations, 0.1 * iterations);
        rig_destroy(r);
    }
    rig_destroy(metres);
}

static void steel_and_rubber_take_at_most_twice_the_iterations_of_steel(void **state)
{
    rig *steel = press(*state, 1, 0, STEEL, STEEL);
    for (int soft = BASE; soft <= LID; soft++) {
        rig *r = press(*state, 1, 0, soft == LID ? 2.1 : STEEL, soft == BASE ? 2.1 : STEEL);
        assert_near(rig_figure(r, "contact_force"), 2e-3 / (1 / 2.1 + 1 / STEEL), 1e-8);
        assert_in_range(rig_figure(r, "iterations"), 1, 2 * rig_figure(steel, "iterations"));
        rig_destroy(r);
    }
    rig_destroy(steel);
}

/* Unit blocks in two by two subdomains, pressed from above and from the right. Every other layer
 * has the modulus `soft`. A pinch inside each block keeps the solution from being linear, which
 * some methods would find in one step. Returns the iterations. */
static double build_wall(abut_context *context, int across, int high, abut_row_kind joint,
                         double soft, double pinch)
{
    rig *r = rig_lattice(context, ABUT_PHYSICS_PLANE_STRESS, 2, (int[]){across, high}, 4, 1, 0);
    double sideways = across > 1 ? 0.5 : 0, sunk = 0;
    rig_cut_boxes(r, 0.5);
    for (int body = 0; body < across * high; body++) {
        int i = body % across, j = body / across;
        rig_set_modulus(r, body, j % 2 ? soft : 1);
        i > 0 ? rig_join(r, body - 1, body, X, joint, 0) : rig_fix(r, body, X, 0, X, 0);
        j > 0 ? rig_join(r, body - across, body, Y, joint, 0) : rig_fix(r, body, Y, 0, Y, 0);
        rig_push(r, body, X, 1, X, i == across - 1 ? -sideways : 0);
        rig_push(r, body, Y, 1, Y, j == high - 1 ? -1 : 0);
        for (int k = -1; k <= 1; k += 2)
            r->load[2 * rig_nearest(r, body, (double[]){i + 0.25, j + 0.5 + k / 4.0}) + Y] +=
                k * pinch * sin(body + 1);
    }
    rig_solve(r);
    for (int j = 0; j < high; j++)
        sunk += (1 - POISSON * sideways) / (j % 2 ? soft : 1);
    int corner = rig_nearest(r, across * high - 1, (double[]){across, high});
    if (pinch == 0)
        assert_near(r->u[2 * corner + Y], -sunk, 1e-4 * sunk);
    double force = across * (high - 1) + sideways * high * (across - 1);
    if (joint == ABUT_ROW_AT_MOST)
        assert_near(rig_figure(r, "contact_force"), force, 1e-4 * force);
    double iterations = rig_figure(r, "iterations");
    rig_destroy(r);
    return iterations;
}

static void assert_wall_is_cheap(abut_context *context, int across, int high)
{
    double joined = build_wall(context, across, high, ABUT_ROW_EQUAL, 1, 0.1);
    double floating = build_wall(context, across, high, ABUT_ROW_AT_MOST, 1, 0.1);
    if (context->options.method == ABT_METHOD_DIRECT) /* which takes a joined one in one step */
        joined = 5;
    assert_in_range(floating, 0, 2 * joined);
    assert_in_range(build_wall(context, across, high, ABUT_ROW_AT_MOST, 1e-5, 0.1), 0,
                    2 * floating);
    build_wall(context, across, high, ABUT_ROW_AT_MOST, 1e-5, 0);
}

static void a_stack_of_100_bodies_takes_at_most_twice_the_iterations_of_a_joined_one(void **state)
{
    assert_wall_is_cheap(*state, 1, 101);
}

static void a_wall_of_100_bodies_takes_at_most_twice_the_iterations_of_a_joined_one(void **state)
{
    assert_wall_is_cheap(*state, 10, 10);
}

/* Quarter rings, 1 < r < 2 + overlap inside 2 < r < 3. */
static void a_shrink_fit_has_the_pressure_of_lame(void **state)
{
    const double overlap = 1e-3;
    const block rings[] = {
        {"hub", ABUT_CELL_QUAD9, {3, 18}, {1, 0}, {2 + overlap, 1}, .warp = bend_into_ring},
        {"tyre", ABUT_CELL_QUAD9, {3, 14}, {2, 0}, {3, 1}, .warp = bend_into_ring}};
    abut_model *model = blocks_model(*state, ABUT_PHYSICS_PLANE_STRESS, 2, rings);
    abut_problem *problem;
    abut_solver *solver;
    abut_outcome outcome;
    double multipliers[37], pressure[7 * (37 + 29)];
    int64_t rows, loaded = 0;
    set_options(*state, "subdomains=6");
    assert_ok(*state, abut_model_add_support(model, "y0", Y, 0));
    assert_ok(*state, abut_model_add_support(model, "y1", X, 0));
    assert_ok(*state, abut_model_add_pair(model, ABUT_PAIR_CONTACT, "hub.x1", "tyre.x0"));
    assert_ok(*state, abut_model_get_row_count(model, &rows));
    assert_in_range(rows, 1, COUNT(multipliers));
    assert_ok(*state, abut_model_create_problem(model, &problem));
    assert_ok(*state, abut_solver_create(problem, &solver));
    assert_ok(*state, abut_solver_solve(solver, &outcome));
    assert_int_equal(outcome, ABUT_CONVERGED);
    assert_ok(*state, abut_solver_get(solver, ABUT_FIELD_MULTIPLIER, rows, NULL, multipliers));
    assert_ok(*state, abut_model_get_pressure(model, multipliers, pressure));
    double sum = 0;
    double lame = STEEL * overlap / 2 / ((9.0 + 4) / (9 - 4) + (4.0 + 1) / (4 - 1));
    for (int i = 0; i < COUNT(pressure); i++)
        if (pressure[i] != 0) {
            assert_near(pressure[i], lame, 0.02 * lame);
            sum += pressure[i];
            loaded++;
        }
    assert_true(loaded >= rows);
    assert_near(sum / (double)loaded, lame, 0.005 * lame);
    abut_solver_destroy(solver);
    abut_problem_destroy(problem);
    abut_model_destroy(model);
}

/* The cells of a cube of side 4 that lie in (0, 2)^d, or in that box moved by 2 along the first
 * `axes` axes. The two pieces share an edge or one node. */
static rig *hinged(abut_context *context, int dimension, int axes)
{
    rig *whole =
        rig_lattice(context, ABUT_PHYSICS_ELASTICITY, dimension, (int[]){1, 1, 1}, 4, 4, 0);
    abut_mesh *mesh;
    int64_t nodes[8], moved = axes == 2 ? 0x101 : 0x10101;
    abut_cell_type type;
    assert_ok(context,
              abut_mesh_create(context, dimension, whole->nodes, rig_position(whole, 0), &mesh));
    rig_cut_boxes(whole, 2);
    for (int cell = 0; cell < whole->cells; cell++) {
        assert_ok(context, abut_mesh_get_cell(whole->mesh, cell, &type, NULL, nodes));
        if (whole->parts[cell] == 0 || whole->parts[cell] == moved)
            assert_ok(context, abut_mesh_add_cells(mesh, type, 1, 1 << dimension, nodes));
    }
    rig_destroy(whole);
    rig *r = rig_create(mesh, ABUT_PHYSICS_ELASTICITY);
    for (int c = 0; c < dimension; c++)
        rig_fix(r, 0, Y, 0, c, 0);
    return r;
}

static void pieces_joined_at_a_node_or_an_edge_swing_until_a_contact_stops_them(void **state)
{
    static const char *const cuts[] = {"subdomains=1", "subdomains=2 partition=geometric",
                                       "subdomains=5 partition=metis", "subdomains=100"};
    set_options(*state, "tolerance=1e-9");
    for (int k = 0; k < 3 * COUNT(cuts); k++) {
        int dimension = k % 3 ? 3 : 2, axes = k % 3 == 2 ? 3 : 2;
        rig *r = hinged(*state, dimension, axes);
        set_options(*state, cuts[k / 3]);
        rig_push(r, 0, Y, 1, Y, -0.01);
        assert_verdict(r, ABUT_UNBOUNDED, "body 0");
        for (int i = 0; i < r->nodes; i++)
            if (rig_is_at_end(r, i, 0, X, 1) && rig_position(r, i)[Y] == 2)
                rig_add_row(r, (rig_row){ABUT_ROW_AT_MOST, 1, {i * dimension + Y}, {-1}, 0.02});
        assert_solved(r, 1e-9);
        assert_near(rig_figure(r, "contact_force"), 0.005, 1e-9); /* by the lever's law */
        rig_destroy(r);
    }
}

static void subdomains_in_pieces_and_across_bodies_change_nothing(void **state)
{
    for (int parts = 1; parts <= 5; parts++) {
        rig *r = stack_create(*state, true, 0.02, 0.01);
        r->parts = rig_take(r, r->cells, sizeof *r->parts);
        for (int cell = 0; cell < r->cells; cell++) /* two parts make a chessboard */
            r->parts[cell] = (cell + cell / CELLS) % parts;
        rig_solve(r);
        assert_compressed(r, 0.01, 0.02);
        rig_destroy(r);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_body_above_a_gap_comes_to_rest),
        cmocka_unit_test(a_body_pulled_away_is_unbounded_and_named_with_its_motion),
        cmocka_unit_test(a_body_pushed_along_its_contact_is_unbounded),
        cmocka_unit_test(a_body_that_tips_over_names_its_pivot),
        cmocka_unit_test(a_body_free_to_slide_does_not_drift_and_is_named_in_a_warning),
        cmocka_unit_test(a_cube_free_to_slide_and_spin_does_not_drift),
        cmocka_unit_test(an_unloaded_body_stays_put_or_is_lifted_just_clear),
        cmocka_unit_test(units_and_a_far_origin_change_neither_the_answer_nor_the_iterations),
        cmocka_unit_test(steel_and_rubber_take_at_most_twice_the_iterations_of_steel),
        cmocka_unit_test(a_stack_of_100_bodies_takes_at_most_twice_the_iterations_of_a_joined_one),
        cmocka_unit_test(a_wall_of_100_bodies_takes_at_most_twice_the_iterations_of_a_joined_one),
        cmocka_unit_test(a_shrink_fit_has_the_pressure_of_lame),
        cmocka_unit_test(pieces_joined_at_a_node_or_an_edge_swing_until_a_contact_stops_them),
        cmocka_unit_test(subdomains_in_pieces_and_across_bodies_change_nothing),
    };
    return run_under_each_method(tests, COUNT(tests));
}
