/* The check on the displaced surfaces, and rows on a displaced geometry. */
#include "fem/study.h"
#include "problem/problem.h"

static const abut_cell_type types[] = {ABUT_CELL_QUAD4, ABUT_CELL_TRI6, ABUT_CELL_HEX8,
                                       ABUT_CELL_TET10};

static bool is_solid(abut_cell_type type)
{
    return abt_cell_kinds[type].dimension == 3;
}

static study begin_on_base(abut_context *context, const block blocks[2])
{
    study s = begin(context, ABUT_PHYSICS_ELASTICITY, 2, blocks);
    OK(&s, abut_option_set(context, "tolerance", "1e-8"));
    OK(&s, abut_model_set_material(s.model, "all", STEEL, 0, 0));
    return s;
}

/* Holds the base, and moves the other block along x. */
static void drag(study *s, double distance)
{
    OK(s, abut_model_clear_supports(s->model));
    hold(s, "lower.y0", s->model->components == 3 ? "xyz" : "xy");
    OK(s, abut_model_add_support(s->model, "upper", 0, distance));
    if (s->model->components == 3)
        hold(s, "upper.y1", "z");
}

/* The block starts beside the base and above it, and is brought over it and 0.001 too far down. */
static void surfaces_that_meet_without_rows_get_some_or_a_warning(void **state)
{
    for (int k = 0; k < 8; k++) {
        abut_cell_type type = types[k % 4];
        block blocks[2] = {
            {"upper", type, {3, 2, is_solid(type)}, {-0.31, 0.05}, {-0.01, 1.05, 0.1}, .jitter = 0},
            {"lower", type, {3, 2, is_solid(type)}, {0, -1}, {0.3, 0, 0.1}, .jitter = 0}};
        study s = begin_on_base(*state, blocks);
        double depth, area = is_solid(type) ? 0.03 : 0.3;
        drag(&s, 0.31);
        OK(&s, abut_model_add_support(s.model, "upper.y1", 1, -0.051));
        touch(&s, k < 4 ? "upper.y0" : "lower.y1", k < 4 ? "lower.y1" : "upper.y0");
        solve(&s);
        OK(&s, abut_model_check(s.model, s.u, NULL, &depth));
        assert_true(s.force == 0);
        assert_near(depth, 0.001, 1e-9);
        assert_contains(warnings, "have passed into each other by 0.001 at node");
        assert_int_equal(solve_and_mend(&s), 2);
        assert_near(s.force, STEEL * 0.001 / 2 * area, 1e-4 * s.force);
        assert_near(s.penetration, 0, 1e-8);
        end(&s);
    }
}

static void a_face_that_turns_its_back_on_a_plane_is_still_kept_out(void **state)
{
    block b = {"a", ABUT_CELL_QUAD4, {2, 2}, {0}, {1, 1}, .jitter = 0};
    study s = begin(*state, ABUT_PHYSICS_ELASTICITY, 1, &b);
    hold(&s, "y1", "x");
    OK(&s, abut_model_add_support(s.model, "y1", 1, -0.001));
    OK(&s, abut_model_add_rigid_plane(s.model, "x0", (double[2]){0}, (double[2]){0, 1}));
    assert_int_equal(solve_and_mend(&s), 2);
    assert_true(s.force > 0);
    assert_near(s.u[1], 0, 1e-10);
    end(&s);
}

static void a_long_slide_or_a_large_turn_gives_a_warning(void **state)
{
    block blocks[2] = {{"upper", ABUT_CELL_QUAD4, {3, 2}, {0}, {0.3, 0.2}, .jitter = 0},
                       {"lower", ABUT_CELL_TRI3, {10, 2}, {0, -0.2}, {1, 0}, .jitter = 0}};
    study s = begin_on_base(*state, blocks);
    load(&s, ABUT_LOAD_PRESSURE, "upper.y1", 100);
    touch(&s, "upper.y0", "lower.y1");
    drag(&s, 0.04);
    solve_and_mend(&s);
    assert_string_equal(warnings, "");
    drag(&s, 0.25);
    solve(&s);
    OK(&s, abut_model_check(s.model, s.u, NULL, NULL));
    assert_contains(warnings, "slide by 2.5 faces at node");
    for (int32_t i = 0; i < s.model->mesh->node_count; i++) {
        double x[3];
        abt_node_position(s.model->mesh, i, x);
        COPY(s.u + 2 * (int64_t)i, ((double[2]){-0.3 * x[1], 0.3 * x[0]}), 2);
    }
    OK(&s, abut_model_check(s.model, s.u, NULL, NULL));
    assert_contains(warnings, "turns by 0.3 radians");
    s.u[3] = NAN;
    assert_fails(*state, abut_model_check(s.model, s.u, NULL, NULL), ABUT_ERROR_DATA, "unknown 3");
    assert_fails(*state, abut_model_set_geometry(s.model, s.u, 0), ABUT_ERROR_DATA, "unknown 3");
    end(&s);
}

static const double NOSE = 0.5;
static double base_radius; /* negative for a hollow base */

static void round_nose(double x[3])
{
    x[1] += (1 - x[1] / 0.4) * (NOSE - sqrt(NOSE * NOSE - x[0] * x[0]));
}

static void curve_base(double x[3])
{
    x[1] += base_radius * (sqrt(1 - pow(x[0] / base_radius, 2)) - 1);
}

/* The centre of the nose follows a circle, and the normal force is the load over a cosine. */
static void a_slider_dragged_over_ten_faces_of_a_curved_base_keeps_its_force(void **state)
{
    for (int k = 0; k < 8; k++) {
        abut_cell_type type = types[k % 4];
        int solid = is_solid(type), order = abt_cell_order(type);
        base_radius = k < 4 ? 4 : -4;
        block blocks[2] = {
            {"upper", type, {24 / order, 3, solid}, {-0.25}, {0.25, 0.4, 0.1}, .warp = round_nose},
            {"lower", type, {16, 2, solid}, {-0.3, -0.4}, {1.3, 0, 0.1}, .warp = curve_base}};
        study s = begin_on_base(*state, blocks);
        load(&s, ABUT_LOAD_PRESSURE, "upper.y1", 100);
        drag(&s, 0);
        touch(&s, "lower.y1", "upper.y0");
        for (int step = 0; step <= 10; step++) {
            double orbit = base_radius + NOSE, cosine = sqrt(1 - pow(0.1 * step / orbit, 2));
            drag(&s, 0.1 * step);
            for (int32_t i = 0; step > 0 && i < s.model->support_count;
                 i++) /* a host's predictor */
                s.u[s.model->support_unknowns[i]] = s.model->support_values[i];
            for (int pass = 0; pass < 3; pass++) {
                if (s.u)
                    OK(&s, abut_model_set_geometry(s.model, s.u, 0));
                solve(&s);
            }
            assert_int_equal(solve_and_mend(&s), 1);
            assert_near(s.force, (solid ? 5 : 50) / cosine, 0.01 * s.force);
            assert_near(s.u[1], orbit * (cosine - 1), 0.002);
        }
        assert_string_equal(warnings, "");
        end(&s);
    }
}

static void rows_made_again_start_the_solve_warm(void **state)
{
    base_radius = 4;
    block blocks[2] = {
        {"upper", ABUT_CELL_QUAD4, {60, 20}, {-0.25}, {0.25, 0.4}, .warp = round_nose},
        {"lower", ABUT_CELL_QUAD4, {50, 20}, {-0.3, -0.4}, {0.3}, .warp = curve_base}};
    study s = begin_on_base(*state, blocks);
    OK(&s, abut_option_set(*state, "method", "feti"));
    OK(&s, abut_option_set(*state, "tolerance", "1e-5"));
    load(&s, ABUT_LOAD_PRESSURE, "upper.y1", 1000);
    touch(&s, "upper.y0", "lower.y1");
    drag(&s, 0);
    solve(&s);
    double cold = figure(&s, "iterations");
    for (int pass = 0; pass < 3; pass++) {
        OK(&s, abut_model_set_geometry(s.model, s.u, 0));
        solve(&s);
    }
    assert_true(figure(&s, "iterations") < cold / 2);
    end(&s);
}

/* What a row leaves open at u is the same, whether u or only its increment is the unknown. */
static void incremental_rows_have_the_gaps_that_the_displacement_leaves(void **state)
{
    uint64_t seed = 3;
    for (int k = 0; k < 8; k++) {
        block blocks[2];
        blocks_stack(types[k % 4], types[k % 4], 0.2, blocks);
        bool solid = is_solid(types[k % 4]);
        study s = begin_on_base(*state, blocks);
        abut_problem *problems[2];
        double *u = room(&s, abt_model_unknowns(s.model));
        for (int64_t i = 0; i < abt_model_unknowns(s.model); i++)
            u[i] = random_real(&seed, -1e-3, 1e-3);
        OK(&s, abut_model_add_pair(s.model, k / 4, solid ? "upper.z0" : "upper.y0",
                                   solid ? "lower.z1" : "lower.y1"));
        for (int incremental = 0; incremental < 2; incremental++) {
            OK(&s, abut_model_set_geometry(s.model, u, incremental));
            OK(&s, abut_model_create_problem(s.model, &problems[incremental]));
        }
        const abut_rows *whole = &problems[0]->rows, *step = &problems[1]->rows;
        assert_true(whole->count > 0 && whole->count == step->count);
        for (int32_t r = 0; r < whole->count; r++) {
            double open = whole->rows[r].gap;
            for (int64_t t = whole->rows[r].start; t < whole->rows[r].end; t++)
                open -= whole->terms[t].coefficient * u[whole->terms[t].unknown];
            assert_near(step->rows[r].gap, open, 1e-14);
            assert_true(open != 0 && fabs(open) < 0.01);
        }
        abut_problem_destroy(problems[0]);
        abut_problem_destroy(problems[1]);
        end(&s);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(surfaces_that_meet_without_rows_get_some_or_a_warning),
        context_test(a_face_that_turns_its_back_on_a_plane_is_still_kept_out),
        context_test(a_long_slide_or_a_large_turn_gives_a_warning),
        context_test(a_slider_dragged_over_ten_faces_of_a_curved_base_keeps_its_force),
        context_test(rows_made_again_start_the_solve_warm),
        context_test(incremental_rows_have_the_gaps_that_the_displacement_leaves),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
