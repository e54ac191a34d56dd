/* Models solved to the end, against closed forms. */
#include "fem/study.h"

static void check_patch(abut_context *context, abut_cell_type upper, abut_cell_type lower,
                        abut_pair_kind kind)
{
    bool solid = abt_cell_kinds[upper].dimension == 3;
    block blocks[2];
    blocks_stack(upper, lower, 0.2, blocks);
    blocks[0].scramble = 2;
    blocks[1].scramble = 1;
    study s = begin(context, ABUT_PHYSICS_ELASTICITY, 2, blocks);
    hold(&s, "x0", "x");
    hold(&s, solid ? "y0" : "lower.y0", "y");
    if (solid)
        hold(&s, "lower.z0", "z");
    load(&s, ABUT_LOAD_PRESSURE, solid ? "upper.z1" : "upper.y1", 100);
    const char *first = solid ? "upper.z0" : "upper.y0";
    OK(&s, abut_model_add_pair(s.model, kind, first, solid ? "lower.z1" : "lower.y1"));
    solve(&s);
    assert_uniform(&s, first, s.pressure, 1, 100, 1e-6);
    assert_near(figure(&s, "energy"), -1e4 * (solid ? 1 : 1 - POISSON * POISSON) / STEEL, 1e-9);
    assert_near(total_reaction(&s, 1 + solid), 100, 1e-6);
    assert_near(s.force, kind == ABUT_PAIR_CONTACT ? 100 : 0, 1e-6);
    end(&s);
}

static void stacks_pass_the_patch_test_in_contact_and_tied(void **state)
{
    static const abut_cell_type pairs[][2] = {
        {ABUT_CELL_TRI3, ABUT_CELL_QUAD4},     {ABUT_CELL_QUAD4, ABUT_CELL_TRI3},
        {ABUT_CELL_TRI6, ABUT_CELL_QUAD8},     {ABUT_CELL_QUAD9, ABUT_CELL_TRI3},
        {ABUT_CELL_TET4, ABUT_CELL_HEX8},      {ABUT_CELL_HEX8, ABUT_CELL_TET10},
        {ABUT_CELL_TET10, ABUT_CELL_HEX20},    {ABUT_CELL_HEX20, ABUT_CELL_WEDGE6},
        {ABUT_CELL_HEX27, ABUT_CELL_PYRAMID5}, {ABUT_CELL_WEDGE18, ABUT_CELL_PYRAMID13}};
    for (int k = 0; k < 2 * COUNT(pairs); k++)
        check_patch(*state, pairs[k / 2][0], pairs[k / 2][1], k % 2);
}

/* The tie carries the shear stress up to the held wall, where its rows are merged. */
static void a_tie_that_meets_a_support_passes_the_patch_test_in_shear(void **state)
{
    for (int k = 0; k < 2; k++) {
        block blocks[2];
        blocks_stack(k ? ABUT_CELL_HEX20 : ABUT_CELL_TET4, k ? ABUT_CELL_TET10 : ABUT_CELL_HEX8,
                     0.2, blocks);
        study s = begin(*state, ABUT_PHYSICS_ELASTICITY, 2, blocks);
        OK(&s, abut_model_add_pair(s.model, ABUT_PAIR_TIE, "upper.z0", "lower.z1"));
        solve(&s);
        hold(&s, "x0", "xyz");
        OK(&s, abut_model_add_load(s.model, ABUT_LOAD_TRACTION, "x1", 3, (double[3]){0, 0, 50}));
        OK(&s, abut_model_add_load(s.model, ABUT_LOAD_TRACTION, "upper.z1", 3, (double[3]){50}));
        OK(&s, abut_model_add_load(s.model, ABUT_LOAD_TRACTION, "lower.z0", 3, (double[3]){-50}));
        solve(&s);
        for (int32_t c = 0; c < s.model->mesh->cells.count; c++)
            assert_near(s.von_mises[c], 50 * sqrt(3), 1e-4);
        assert_uniform(&s, "x1", s.u + 2, 3, 100 * (1 + POISSON) / STEEL, 1e-6);
        end(&s);
    }
}

/* A ring from 2 to 3 on a core from 1 to 2, too large by an overlap or by its heat. */
static void check_shrink_fit(abut_context *context, abut_cell_type type, int n, bool heated,
                             double relative)
{
    bool solid = abt_cell_kinds[type].dimension == 3;
    double excess = 0.002, radius = heated ? 2 : 2 + excess;
    block blocks[2] = {
        {"ring", type, {n, 4 * n + 1, solid}, {2}, {3, 1, 0.2}, .warp = bend_into_ring},
        {"core", type, {n, 3 * n, solid}, {1}, {radius, 1, 0.2}, .warp = bend_into_ring}};
    study s =
        begin(context, solid ? ABUT_PHYSICS_ELASTICITY : ABUT_PHYSICS_PLANE_STRESS, 2, blocks);
    hold(&s, "y0", "y");
    hold(&s, "y1", "x");
    if (solid)
        hold(&s, "z0", "z");
    if (heated)
        load(&s, ABUT_LOAD_TEMPERATURE, "core", excess / 2 / EXPANSION);
    touch(&s, "ring.skin", "core.skin");
    solve(&s);
    double lame = STEEL * excess / 2 / ((9.0 + 4) / (9 - 4) + (4.0 + 1) / (4 - 1));
    assert_uniform(&s, "ring.x0", s.pressure, 1, lame, relative);
    assert_near(s.force, lame * M_PI * (solid ? 0.2 : 1), 0.005 * s.force);
    end(&s);
}

static void a_shrink_fit_has_the_pressure_of_lame(void **state)
{
    check_shrink_fit(*state, ABUT_CELL_QUAD9, 6, false, 0.005);
    check_shrink_fit(*state, ABUT_CELL_TRI6, 6, true, 0.01);
    check_shrink_fit(*state, ABUT_CELL_QUAD4, 20, false, 0.02);
    check_shrink_fit(*state, ABUT_CELL_HEX20, 7, false, 0.01);
    check_shrink_fit(*state, ABUT_CELL_HEX8, 20, false, 0.02);
}

static void a_heated_bar_between_walls_has_the_thermal_stress(void **state)
{
    block bar = {"a", ABUT_CELL_TET10, {3, 2, 2}, {0}, {3, 1, 1}, .jitter = 0.2};
    study s = begin(*state, ABUT_PHYSICS_ELASTICITY, 1, &bar);
    hold(&s, "x0", "x");
    hold(&s, "y0", "y");
    hold(&s, "z0", "z");
    load(&s, ABUT_LOAD_TEMPERATURE, "all", 100);
    OK(&s, abut_model_add_rigid_plane(s.model, "all", (double[3]){3.0006}, (double[3]){-1}));
    solve(&s);
    double stress = STEEL * (100 * EXPANSION - 0.0002);
    for (int32_t c = 0; c < s.model->mesh->cells.count; c++)
        assert_near(s.von_mises[c], stress, 1e-6 * stress);
    assert_uniform(&s, "x1", s.pressure, 1, stress, 1e-6);
    assert_near(total_reaction(&s, 0), stress, 1e-6 * stress);
    end(&s);
}

static study begin_stack(abut_context *context, const block blocks[2])
{
    study s = begin(context, ABUT_PHYSICS_PLANE_STRESS, 2, blocks);
    hold(&s, "x0", "x");
    hold(&s, "lower.y0", "y");
    return s;
}

static void a_body_falls_through_a_gap_and_cannot_be_pulled_away(void **state)
{
    block blocks[2];
    blocks_stack(ABUT_CELL_TRI6, ABUT_CELL_QUAD4, 0.2, blocks);
    blocks[0].low[1] += 3;
    blocks[0].high[1] += 3;
    study s = begin_stack(*state, blocks);
    touch(&s, "all", "all");
    load(&s, ABUT_LOAD_PRESSURE, "upper.y1", 100);
    solve(&s);
    assert_uniform(&s, "upper.y0", s.u + 1, 2, -3 - 100 / STEEL, 1e-9);
    load(&s, ABUT_LOAD_PRESSURE, "upper.y1", -101);
    attempt(&s);
    assert_int_equal(s.outcome, ABUT_UNBOUNDED);
    end(&s);
}

static void bodies_apart_and_held_feel_no_force_from_closed_boundaries(void **state)
{
    block blocks[2];
    blocks_stack(ABUT_CELL_TRI3, ABUT_CELL_QUAD4, 0.2, blocks);
    blocks[0].low[1] += 0.01;
    study s = begin_stack(*state, blocks);
    OK(&s, abut_model_add_support(s.model, "upper.y1", 1, -0.005));
    touch(&s, "upper.skin", "lower.skin");
    solve(&s);
    assert_true(s.force == 0);
    assert_uniform(&s, "upper", s.u + 1, 2, -0.005, 1e-8);
    end(&s);
}

/* The overhang grows through a node of the upper mesh, which leaves slivers on either side. */
static void the_force_does_not_jump_where_an_overhang_leaves_a_sliver(void **state)
{
    static const double slivers[] = {0, 1e-12, 1e-8, -1e-8, 1e-5, -1e-5};
    double force = 0, iterations = 0;
    for (int k = 0; k < COUNT(slivers); k++) {
        block blocks[2];
        blocks_stack(ABUT_CELL_QUAD4, ABUT_CELL_QUAD4, 0, blocks);
        blocks[1].high[0] = 0.5 + slivers[k];
        study s = begin_stack(*state, blocks);
        OK(&s, abut_model_add_support(s.model, "upper.y1", 1, -0.001));
        touch(&s, "upper.y0", "lower.y1");
        solve(&s);
        force = k == 0 ? s.force : force;
        iterations = k == 0 ? figure(&s, "iterations") : iterations;
        assert_true(force > 50);
        assert_near(s.force, force, (1e-8 + 10 * fabs(slivers[k])) * force);
        assert_true(figure(&s, "iterations") <= iterations + 2);
        end(&s);
    }
}

/* The corner node needs a row for each wall: the two pressures differ. */
static void a_block_in_a_corner_presses_on_both_walls(void **state)
{
    block blocks[3] = {{"a", ABUT_CELL_QUAD4, {4, 4}, {0}, {1, 1}, .jitter = 0.2},
                       {"floor", ABUT_CELL_TRI3, {3, 1}, {0, -1}, {1, 0}, .jitter = 0},
                       {"wall", ABUT_CELL_TRI3, {1, 5}, {-1, 0}, {0, 1}, .jitter = 0}};
    for (int apart = 0; apart < 2; apart++) {
        study s = begin(*state, ABUT_PHYSICS_PLANE_STRESS, 3, blocks);
        hold(&s, "floor.y0", "y");
        hold(&s, "floor.x0", "x");
        hold(&s, "wall.x0", "x");
        hold(&s, "wall.y0", "y");
        load(&s, ABUT_LOAD_PRESSURE, "a.y1", 100);
        load(&s, ABUT_LOAD_PRESSURE, "a.x1", 30);
        touch(&s, "a.skin", apart ? "floor.y1" : "all");
        if (apart)
            touch(&s, "a.x0", "wall.x1");
        solve(&s);
        assert_near(s.force, 130, 1e-6);
        assert_near(s.von_mises[0], sqrt(100 * 100 + 30 * 30 - 100 * 30), 1e-6);
        end(&s);
    }
}

static void to_metres(double x[3])
{
    abt_add3(-0.999, x, x);
}

static void to_far_away(double x[3])
{
    abt_add3(1e6, (double[3]){1, 3}, x);
}

static void units_and_position_change_neither_answer_nor_effort(void **state)
{
    void (*const warps[])(double x[3]) = {NULL, to_metres, to_far_away};
    double energy = 0, iterations = 0;
    for (int k = 0; k < COUNT(warps); k++) {
        double length = k == 1 ? 1e-3 : 1, stress = k == 1 ? 1e6 : 1;
        block blocks[2] = {
            {"upper", ABUT_CELL_QUAD4, {13, 9}, {0, 1}, {1.3, 2}, 0.2, .warp = warps[k]},
            {"lower", ABUT_CELL_TRI3, {9, 7}, {0}, {1, 1}, 0.2, .warp = warps[k]}};
        study s = begin_stack(*state, blocks);
        OK(&s, abut_option_set(*state, "tolerance", "1e-7"));
        OK(&s, abut_model_set_material(s.model, "all", STEEL * stress, POISSON, 0));
        load(&s, ABUT_LOAD_PRESSURE, "upper.y1", 100 * stress);
        touch(&s, "upper.y0", "lower.y1");
        solve(&s);
        energy = k == 0 ? figure(&s, "energy") : energy;
        iterations = k == 0 ? figure(&s, "iterations") : iterations;
        assert_near(figure(&s, "energy") / (stress * length * length), energy, -1e-6 * energy);
        assert_near(figure(&s, "iterations"), iterations, 1 + 0.1 * iterations);
        end(&s);
    }
}

static void an_updated_problem_follows_loads_supports_materials_and_pairs(void **state)
{
    block blocks[2];
    blocks_stack(ABUT_CELL_QUAD4, ABUT_CELL_TRI3, 0.2, blocks);
    study s = begin_stack(*state, blocks);
    touch(&s, "upper.y0", "lower.y1");
    solve(&s);
    assert_true(figure(&s, "max_displacement") == 0);
    load(&s, ABUT_LOAD_PRESSURE, "upper.y1", 100);
    OK(&s, abut_model_set_material(s.model, "upper", STEEL / 2, POISSON, 0));
    solve(&s);
    assert_uniform(&s, "upper.y1", s.u + 1, 2, -300 / STEEL, 1e-7);
    OK(&s, abut_model_clear_loads(s.model));
    OK(&s, abut_model_clear_supports(s.model));
    hold(&s, "x0", "x");
    OK(&s, abut_model_add_support(s.model, "lower.y0", 1, 0.5));
    OK(&s,
       abut_model_add_rigid_plane(s.model, "upper.y1", (double[2]){0, 2.497}, (double[2]){0, -1}));
    solve(&s);
    assert_uniform(&s, "upper.y0", s.pressure, 1, 0.001 * STEEL, 1e-6);
    end(&s);
}

/* Two strips, held at 0 at their far ends, with a unit source in the left: joined, u(1) = 1/4. */
static void membranes_meet_only_where_the_inequality_binds(void **state)
{
    static const struct {
        abut_pair_kind kind;
        bool left_first, joined;
    } cases[] = {{ABUT_PAIR_TIE, true, true},
                 {ABUT_PAIR_CONTACT, true, true},
                 {ABUT_PAIR_CONTACT, false, false},
                 {ABUT_PAIR_CONTACT_REVERSED, false, true},
                 {ABUT_PAIR_CONTACT_REVERSED, true, false}};
    block blocks[2] = {{"left", ABUT_CELL_QUAD4, {4, 5}, {0}, {1, 1}, .jitter = 0},
                       {"right", ABUT_CELL_TRI6, {3, 3}, {1}, {2, 1}, .jitter = 0.2}};
    for (int k = 0; k < COUNT(cases); k++) {
        const char *sides[] = {"right.x0", "left.x1"};
        study s = begin(*state, ABUT_PHYSICS_DIFFUSION, 2, blocks);
        hold(&s, "left.x0", "x");
        hold(&s, "right.x1", "x");
        load(&s, ABUT_LOAD_BODY_FORCE, "left", STEEL);
        OK(&s, abut_model_add_pair(s.model, cases[k].kind, sides[cases[k].left_first],
                                   sides[!cases[k].left_first]));
        solve(&s);
        assert_uniform(&s, "left.x1", s.u, 1, cases[k].joined ? 0.25 : 0.5, 1e-8);
        end(&s);
    }
}

/* The host's stiffness is a unit spring from each unknown of a cell to the ground. */
static abut_status grounded_cell(void *user, int64_t cell, double *matrix)
{
    (void)user, (void)cell;
    for (int i = 0; i < 12; i++)
        matrix[13 * i] = 1;
    return ABUT_OK;
}

static abut_status borrowed_rows(void *user, abut_rows *rows)
{
    return abut_model_add_rows(user, 3, rows);
}

static void a_host_with_more_components_borrows_the_rows(void **state)
{
    block blocks[2] = {{"upper", ABUT_CELL_QUAD4, {1, 1}, {0, 0.9}, {1, 2}, .jitter = 0},
                       {"lower", ABUT_CELL_QUAD4, {1, 1}, {0}, {1, 1}, .jitter = 0}};
    abut_mesh *mesh = blocks_mesh(*state, 2, blocks);
    study s = {*state, .pool.context = *state};
    OK(&s, abut_model_create(mesh, ABUT_PHYSICS_ELASTICITY, &s.model));
    touch(&s, "upper.y0", "lower.y1");
    OK(&s, abut_problem_create(mesh, 3, grounded_cell, NULL, &s.problem));
    OK(&s, abut_problem_set_constraints(s.problem, borrowed_rows, s.model));
    OK(&s, abut_solver_create(s.problem, &s.solver));
    OK(&s, abut_solver_solve(s.solver, &s.outcome));
    double *u = field(&s, ABUT_FIELD_DISPLACEMENT, 3 * 8);
    assert_uniform(&s, "upper.y0", u + 1, 3, 0.05, 1e-6);
    assert_uniform(&s, "lower.y1", u + 1, 3, -0.05, 1e-6);
    assert_fails(*state, abut_model_update_problem(s.model, s.problem), ABUT_ERROR_ARGUMENT,
                 "not made by this model");
    abut_mesh_destroy(mesh);
    end(&s);
}

static void turn_inside_out(double x[3])
{
    x[0] = -x[0];
}

static void a_solve_names_an_inverted_cell_after_the_model_is_gone(void **state)
{
    block b = {"a", ABUT_CELL_HEX8, {1, 1, 1}, {0}, {1, 1, 1}, .warp = turn_inside_out};
    study s = begin(*state, ABUT_PHYSICS_ELASTICITY, 1, &b);
    OK(&s, abut_model_create_problem(s.model, &s.problem));
    abut_model_destroy(s.model);
    s.model = NULL;
    OK(&s, abut_solver_create(s.problem, &s.solver));
    assert_int_not_equal(abut_solver_solve(s.solver, &s.outcome), ABUT_OK);
    assert_contains(abut_context_message(*state), "cell 0, a hex8");
    end(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(stacks_pass_the_patch_test_in_contact_and_tied),
        context_test(a_tie_that_meets_a_support_passes_the_patch_test_in_shear),
        context_test(a_shrink_fit_has_the_pressure_of_lame),
        context_test(a_heated_bar_between_walls_has_the_thermal_stress),
        context_test(a_body_falls_through_a_gap_and_cannot_be_pulled_away),
        context_test(bodies_apart_and_held_feel_no_force_from_closed_boundaries),
        context_test(the_force_does_not_jump_where_an_overhang_leaves_a_sliver),
        context_test(a_block_in_a_corner_presses_on_both_walls),
        context_test(units_and_position_change_neither_answer_nor_effort),
        context_test(an_updated_problem_follows_loads_supports_materials_and_pairs),
        context_test(membranes_meet_only_where_the_inequality_binds),
        context_test(a_host_with_more_components_borrows_the_rows),
        context_test(a_solve_names_an_inverted_cell_after_the_model_is_gone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
