/* Either surface may be named first: tips, edges, and the pressure on both sides. */
#include "fem/curvature.h"
#include "fem/study.h"

static const abut_cell_type types[] = {ABUT_CELL_QUAD4, ABUT_CELL_TRI6, ABUT_CELL_HEX8,
                                       ABUT_CELL_TET10};
static double slope, shift, angle, lift; /* of the warps */

static bool is_solid(abut_cell_type type)
{
    return abt_cell_kinds[type].dimension == 3;
}

/* 0 and 1 are the two orders, 2 is both, and 3 is everything. */
static void touch_in_order(study *s, int order, const char *a, const char *b)
{
    touch(s, order == 3 ? "all" : order == 1 ? b : a, order == 3 ? "all" : order == 1 ? a : b);
    if (order == 2)
        touch(s, b, a);
}

static study begin_press(abut_context *context, const block blocks[2])
{
    const char *components = is_solid(blocks->type) ? "xyz" : "xy";
    study s = begin(context, ABUT_PHYSICS_ELASTICITY, 2, blocks);
    OK(&s, abut_option_set(context, "tolerance", "1e-8"));
    hold(&s, "lower.y0", components);
    hold(&s, "upper.y1", is_solid(blocks->type) ? "xz" : "x");
    return s;
}

/* The top stays flat. */
static void raise_flanks(double x[3], double off_tip)
{
    x[1] += lift + slope * (off_tip + x[1] * (0.4 - off_tip));
    x[0] += shift;
}

static void sharpen(double x[3])
{
    raise_flanks(x, fabs(x[0]));
}

static void sharpen_to_a_point(double x[3])
{
    raise_flanks(x, fabs(x[0]) + fabs(x[2] - 0.45));
}

/* A tip that starts above the flat is pushed down, so its force is known. It must come to rest on
 * the flat, however fine that is and whichever is named first. */
static void a_tip_or_a_knife_edge_of_any_angle_meets_a_flat(void **state)
{
    static const double slopes[] = {0.15, 1, 3, 12};
    uint64_t seed = 5;
    for (int k = 0; k < 80; k++) {
        abut_cell_type type = types[MIN(k / 16, 3)];
        int solid = is_solid(type);
        double gap = random_index(&seed, 2) * 0.05, peak = 0, volume;
        lift = gap;
        slope = slopes[k % 4];
        shift = random_real(&seed, -0.1, 0.1);
        block blocks[2] = {
            {"upper",
             type,
             {4, 2, 4 * solid},
             {-0.2, 0, 0.25},
             {0.2, 1, 0.65},
             .warp = k < 64 ? sharpen : sharpen_to_a_point},
            {"lower", type, {13, 2, 5 * solid}, {-0.6, -0.5}, {0.6, 0, 1}, .jitter = 0.2}};
        study s = begin_press(*state, blocks);
        OK(&s, abut_model_add_load(s.model, ABUT_LOAD_BODY_FORCE, "upper", 2 + solid,
                                   (double[3]){0, -10}));
        OK(&s, abut_model_get_measure(s.model, "upper", &volume));
        hold(&s, "upper", solid ? "xz" : "x");
        touch_in_order(&s, k / 4 % 4, "upper.y0", "lower.y1");
        solve_and_mend(&s);
        for (int32_t i = 0; i < s.model->mesh->node_count; i++)
            peak = fmax(peak, s.on_both[i]);
        assert_true(peak > 0);
        assert_near(s.force, 10 * volume, 1e-5);
        assert_near(figure(&s, "max_displacement"), gap, 2e-3);
        assert_true(s.penetration < 1e-4);
        assert_string_equal(warnings, "");
        end(&s);
    }
}

static void ridge_above(double x[3])
{
    double along = x[2], across = x[0];
    x[1] += slope * fabs(across);
    x[0] = cos(angle) * across + sin(angle) * along;
    x[2] = cos(angle) * along - sin(angle) * across;
}

static void ridge_below(double x[3])
{
    x[1] -= slope * fabs(x[0]);
}

static void crossed_ridges_meet_edge_on_edge(void **state)
{
    static const double slopes[] = {0.3, 1, 5};
    uint64_t seed = 7;
    for (int k = 0; k < 12; k++) {
        double gap = k % 2 * (k % 3 == 2 ? 0.4 : 0.01), forces[4];
        slope = slopes[k % 3];
        angle = random_real(&seed, 0.5, M_PI / 2);
        shift = random_real(&seed, -0.1, 0.1);
        abut_cell_type type = types[2 + k / 6];
        block blocks[2] = {{"upper",
                            type,
                            {4, 2, 5},
                            {-0.2, gap, shift - 0.6},
                            {0.2, 1, 0.7},
                            .warp = ridge_above},
                           {"lower",
                            type,
                            {4, 2, 4},
                            {-0.2, -1, -0.7},
                            {0.2, 0, 0.6 + shift},
                            .warp = ridge_below}};
        for (int order = 0; order < 4; order++) {
            study s = begin_press(*state, blocks);
            OK(&s, abut_model_add_support(s.model, "upper.y1", 1, -gap - 1e-3));
            touch_in_order(&s, order, "upper.y0", "lower.y1");
            solve_and_mend(&s);
            forces[order] = s.force;
            assert_true(s.force > 1e-3 * STEEL / 100 && s.force < 1e-3 * STEEL);
            assert_near(forces[order], forces[0], 0.05 * forces[0]);
            assert_true(s.penetration < 1e-4);
            end(&s);
        }
    }
}

static void pressure_is_on_the_first_surface_whichever_carries_the_rows(void **state)
{
    for (int k = 0; k < 32; k++) {
        abut_cell_type type = types[k % 4];
        int solid = is_solid(type), order = k / 4 % 4;
        block blocks[2] = {{"upper", type, {2, 1, 2 * solid}, {0, 1}, {1, 2, 1}, .jitter = 0.2},
                           {"lower", type, {7, 1, 5 * solid}, {0}, {1, 1, 1}, .jitter = 0}};
        blocks[0].jitter = type == ABUT_CELL_HEX8 ? 0 : 0.2;
        const char *names[] = {"upper.y0", "lower.y1"};
        study s = begin(*state, ABUT_PHYSICS_ELASTICITY, 2, blocks);
        hold(&s, "x0", "x");
        hold(&s, "lower.y0", "y");
        if (solid)
            hold(&s, "z0", "z");
        load(&s, ABUT_LOAD_PRESSURE, "upper.y1", 100);
        if (k < 16)
            touch_in_order(&s, order, names[0], names[1]);
        else
            OK(&s,
               abut_model_add_pair(s.model, ABUT_PAIR_TIE, names[order % 2], names[1 - order % 2]));
        assert_int_equal(solve_and_mend(&s), 1);
        int first = k < 16 ? order == 1 : order % 2;
        assert_int_equal(
            s.model
                ->body[s.model->pairs->boundary.faces[s.model->pairs->mortar.rows->faces[0]].cell],
            1);
        assert_uniform(&s, names[first], s.pressure, 1, 100, 1e-6);
        assert_uniform(&s, names[!first], s.pressure, 1, k < 16 && order == 3 ? 100 : 0, 1e-6);
        for (int side = 0; side < 2; side++)
            assert_uniform(&s, names[side], s.on_both, 1, 100, 1e-6);
        assert_near(s.penetration, 0, 1e-10);
        end(&s);
    }
}

/* Rows on the fine side would ask more of the coarse block than it can do. */
static void a_held_surface_leaves_the_rows_to_the_other_however_fine_it_is(void **state)
{
    for (int k = 0; k < 16; k++) {
        abut_cell_type type = types[k % 4];
        int solid = is_solid(type), order = abt_cell_order(type);
        block blocks[2] = {{"upper", type, {2, 1, solid}, {0, 1}, {1, 2, 1}, .jitter = 0},
                           {"lower", type, {9, 1, 3 * solid}, {0}, {1, 1, 1}, .jitter = 0}};
        study s = begin_press(*state, blocks);
        OK(&s, abut_model_set_material(s.model, "all", STEEL, 0, 0));
        load(&s, ABUT_LOAD_PRESSURE, "upper.y1", 100);
        hold(&s, "lower.y1", "y");
        touch_in_order(&s, k / 4, "upper.y0", "lower.y1");
        solve(&s);
        assert_int_equal(figure(&s, "contact_rows"), (2 * order + 1) * (solid * order + 1));
        assert_uniform(&s, "upper.y0", s.on_both, 1, 100, 1e-5);
        end(&s);
    }
}

/* The edge of a punch is singular, but on these meshes no node should show thrice the mean. */
static void no_pressure_shows_beyond_the_edge_of_a_punch(void **state)
{
    uint64_t seed = 11;
    for (int k = 0; k < 48; k++) {
        abut_cell_type type = types[k % 4];
        int solid = is_solid(type);
        double edge = random_real(&seed, 0.4, 0.6);
        block blocks[2] = {
            {"upper", type, {2 + k / 4 % 3 * 2, 2, 2 * solid}, {0, 1}, {edge, 2, 0.3}, .jitter = 0},
            {"lower", type, {8, 4, 2 * solid}, {0}, {1, 1, 0.3}, .jitter = 0}};
        study s = begin_press(*state, blocks);
        load(&s, ABUT_LOAD_PRESSURE, "upper.y1", 100);
        touch_in_order(&s, k / 12, "lower.y1", "upper.y0");
        assert_int_equal(solve_and_mend(&s), 1);
        for (int32_t i = 0; i < s.model->mesh->node_count; i++) {
            double x[3];
            abt_node_position(s.model->mesh, i, x);
            assert_true(s.on_both[i] >= 0 && s.on_both[i] < 300);
            assert_true(x[0] < edge + 2e-4 || s.on_both[i] == 0);
            assert_true(x[0] > edge - 0.15 || x[1] != 1 || s.on_both[i] > 50);
        }
        end(&s);
    }
}

static void open_wedge(double x[3])
{
    x[1] += slope * x[0];
}

/* The gap is least at the edge of the lower block, inside a face of the upper. */
static void no_row_closes_across_a_gap_that_is_open(void **state)
{
    uint64_t seed = 13;
    for (int k = 0; k < 64; k++) {
        abut_cell_type type = types[k % 4];
        double edge = random_real(&seed, 0.3, 0.6);
        slope = random_real(&seed, 0.05, 0.6);
        block blocks[2] = {
            {"upper",
             type,
             {5, 1, is_solid(type)},
             {0, 0.01 - slope * edge},
             {1, 1, 0.2},
             .warp = open_wedge},
            {"lower", type, {3, 1, is_solid(type)}, {edge, -1}, {1, 0, 0.2}, .jitter = 0}};
        study s = begin_press(*state, blocks);
        OK(&s, abut_model_add_support(s.model, "upper.y1", 1, -0.0099));
        touch_in_order(&s, k / 4 % 2, "upper.y0", "lower.y1");
        solve(&s);
        assert_true(s.force == 0);
        end(&s);
    }
}

static void a_pairing_tells_the_share_and_the_range_of_the_gap(void **state)
{
    slope = 0.01;
    block blocks[2] = {{"upper", ABUT_CELL_TRI6, {3, 1}, {0, -0.001}, {1, 1}, .warp = open_wedge},
                       {"lower", ABUT_CELL_QUAD4, {29, 3}, {-0.5, -1}, {0.6, 0}, .jitter = 0}};
    study s = begin_press(*state, blocks);
    double share, least, largest;
    touch_in_order(&s, 2, "upper.y0", "lower.y1");
    touch(&s, "upper.y1", "lower.y1");
    for (int k = 0; k < 3; k++) {
        OK(&s, abut_model_get_pairing(s.model, k, &share, &least, &largest));
        assert_near(share, ((double[]){0.6, 0.6 / 1.1, 0})[k], 1e-3);
        assert_near(least, k < 2 ? -0.001 : 0, 1e-6);
        assert_near(largest, k < 2 ? 0.005 : 0, 1e-6);
    }
    assert_fails(*state, abut_model_get_pairing(s.model, 3, NULL, NULL, NULL), ABUT_ERROR_ARGUMENT,
                 "no pair 3");
    end(&s);
}

static void a_tie_warns_of_a_gap_too_wide_but_not_of_an_overhang(void **state)
{
    for (int k = 0; k < 8; k++) {
        abut_cell_type type = types[k % 4];
        slope = k < 4 ? 0 : 0.05;
        block blocks[2] = {
            {"upper", type, {12, 1, is_solid(type)}, {0}, {1.2, 1, 0.1}, .warp = open_wedge},
            {"lower", type, {12, 1, is_solid(type)}, {-0.2, -1}, {1, 0, 0.1}, .jitter = 0}};
        study s = begin_press(*state, blocks);
        OK(&s, abut_model_add_pair(s.model, ABUT_PAIR_TIE, "upper.y0", "lower.y1"));
        if (k < 4)
            assert_string_equal(warnings, "");
        else
            assert_contains(warnings, "% of the faces that lie close together loose, as at node");
        end(&s);
    }
}

static void later_materials_and_supports_keep_the_count_of_rows(void **state)
{
    block blocks[2] = {{"upper", ABUT_CELL_QUAD4, {4, 1}, {0, 1}, {1, 2}, .jitter = 0},
                       {"lower", ABUT_CELL_QUAD4, {9, 1}, {0}, {1, 1}, .jitter = 0}};
    for (int k = 0; k < 2; k++) {
        study s = begin_press(*state, blocks);
        int64_t before, after;
        touch(&s, "upper.y0", "lower.y1");
        OK(&s, abut_model_get_row_count(s.model, &before));
        if (k == 0)
            OK(&s, abut_model_set_material(s.model, "lower", 1000 * STEEL, 0, 0));
        else
            hold(&s, "lower.y1", "y");
        OK(&s, abut_model_create_problem(s.model, &s.problem));
        OK(&s, abut_model_get_row_count(s.model, &after));
        assert_int_equal(after, before);
        end(&s);
    }
}

static void chamfer(double x[3])
{
    x[1] += lift + slope * x[0] + 0.2 * fmax(fabs(x[0]) - 0.25, 0);
}

static study begin_punch(abut_context *context, abut_cell_type type, int order)
{
    int solid = is_solid(type);
    block blocks[2] = {{"upper", type, {3, 1, 4 * solid}, {-0.75}, {0.75, 1, 2}, .warp = chamfer},
                       {"lower", type, {21, 1, 12 * solid}, {-1, -1}, {1, 0, 2}, .jitter = 0}};
    study s = begin_press(context, blocks);
    hold(&s, "upper.y1", "y");
    touch_in_order(&s, order, "upper.y0", "lower.y1");
    return s;
}

/* The arc through the punch's corners has a radius of sqrt(2.55^2 + 0.25^2). */
static void a_flat_one_face_wide_is_not_bulged_into_a_parallel_plane(void **state)
{
    static const abut_cell_type linear[] = {ABUT_CELL_QUAD4, ABUT_CELL_HEX8, ABUT_CELL_TET4};
    slope = 0;
    for (int k = 0; k < 26; k++) {
        double least;
        lift = k < 12 ? 0.001 : k < 24 ? 0.05 : hypot(2.55, 0.25) - 2.55;
        study s = begin_punch(*state, linear[k < 24 ? k / 4 % 3 : 0], k % 4);
        OK(&s, abut_model_get_pairing(s.model, 0, NULL, &least, NULL));
        if (k < 24) {
            assert_int_equal(solve_and_mend(&s), 1);
            assert_true(s.force == 0 && s.penetration == 0);
            assert_near(least, lift, 1e-9);
        } else {
            const abt_boundary *b = &s.model->pairs->boundary;
            for (int32_t f = 0; f < b->count; f++)
                assert_false(b->bends[f].mated);
        }
        end(&s);
    }
}

static void bend_into_dodecagon(double x[3])
{
    double side = floor(12 * x[1]), t = 12 * x[1] - side, r = x[0];
    double from = side * M_PI / 6, to = from + M_PI / 6;
    x[0] = r * ((1 - t) * cos(from) + t * cos(to));
    x[1] = r * ((1 - t) * sin(from) + t * sin(to));
}

static void a_polygon_with_clearance_in_a_polygon_carries_nothing(void **state)
{
    for (int k = 0; k < 4; k++) {
        block blocks[2] = {{"inner",
                            ABUT_CELL_QUAD4,
                            {1, k < 2 ? 12 : 36},
                            {0.5},
                            {0.99, 1},
                            .warp = bend_into_dodecagon,
                            .closed = true},
                           {"outer",
                            ABUT_CELL_QUAD4,
                            {1, k < 2 ? 36 : 12},
                            {1},
                            {1.5, 1},
                            .warp = bend_into_dodecagon,
                            .closed = true}};
        study s = begin(*state, ABUT_PHYSICS_ELASTICITY, 2, blocks);
        double least;
        hold(&s, "inner.x0", "xy");
        hold(&s, "outer.x1", "xy");
        touch_in_order(&s, k % 2, "inner.x1", "outer.x0");
        solve_and_mend(&s);
        OK(&s, abut_model_get_pairing(s.model, 0, NULL, &least, NULL));
        assert_true(s.force == 0 && s.penetration == 0);
        assert_near(least, 0.01 * cos(M_PI / 12), 1e-9);
        end(&s);
    }
}

static void the_range_of_the_gap_is_that_of_the_side_with_the_rows(void **state)
{
    double least[2], largest[2];
    slope = lift = 0.001;
    for (int k = 0; k < 2; k++) {
        study s = begin_punch(*state, ABUT_CELL_QUAD4, k);
        const abt_mortar *m = &s.model->pairs->mortar;
        OK(&s, abut_model_get_pairing(s.model, 0, NULL, &least[k], &largest[k]));
        for (int64_t r = 0; r < m->count; r++)
            assert_true(m->rows[r].gap > least[k] - 1e-12);
        end(&s);
    }
    assert_near(least[0], least[1], 1e-12);
    assert_near(largest[0], largest[1], 1e-12);
}

static void a_part_narrower_than_a_face_shows_its_pressure(void **state)
{
    for (int k = 0; k < 4; k++) {
        abut_cell_type type = k < 2 ? ABUT_CELL_QUAD4 : ABUT_CELL_HEX8;
        int solid = is_solid(type);
        block blocks[2] = {
            {"upper", type, {2, 1, 2 * solid}, {0.4, 1, 0.4}, {0.6, 1.3, 0.6}, .jitter = 0},
            {"lower", type, {3, 1, 3 * solid}, {-1, 0, -1}, {2, 1, 2}, .jitter = 0}};
        study s = begin_press(*state, blocks);
        double peak = 0;
        load(&s, ABUT_LOAD_PRESSURE, "upper.y1", 100);
        touch_in_order(&s, k % 2, "lower.y1", "upper.y0");
        solve(&s);
        for (int32_t i = 0; i < s.model->mesh->node_count; i++) {
            double x[3];
            abt_node_position(s.model->mesh, i, x);
            if (fabs(x[0] - 0.5) > 0.4) /* on the lower block */
                peak = fmax(peak, (k % 2 ? s.on_both : s.pressure)[i]);
        }
        assert_near(peak, 100, 1e-3);
        end(&s);
    }
}

static void chamfer_steeply(double x[3])
{
    x[1] += slope * fmax(fabs(x[0]) - 0.6, 0);
}

static void a_tie_does_not_warn_of_a_chamfer(void **state)
{
    for (int k = 0; k < 4; k++) {
        slope = k < 2 ? 1 : 0.5;
        block blocks[2] = {
            {"upper", ABUT_CELL_QUAD4, {10, 1}, {-1}, {1, 1}, .warp = chamfer_steeply},
            {"lower", ABUT_CELL_QUAD4, {17, 1}, {-1.5, -1}, {1.5, 0}, .jitter = 0}};
        const char *names[] = {"upper.y0", "lower.y1"};
        study s = begin_press(*state, blocks);
        OK(&s, abut_model_add_pair(s.model, ABUT_PAIR_TIE, names[k % 2], names[1 - k % 2]));
        assert_string_equal(warnings, "");
        end(&s);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(a_tip_or_a_knife_edge_of_any_angle_meets_a_flat),
        context_test(crossed_ridges_meet_edge_on_edge),
        context_test(pressure_is_on_the_first_surface_whichever_carries_the_rows),
        context_test(a_held_surface_leaves_the_rows_to_the_other_however_fine_it_is),
        context_test(no_pressure_shows_beyond_the_edge_of_a_punch),
        context_test(no_row_closes_across_a_gap_that_is_open),
        context_test(a_pairing_tells_the_share_and_the_range_of_the_gap),
        context_test(a_tie_warns_of_a_gap_too_wide_but_not_of_an_overhang),
        context_test(later_materials_and_supports_keep_the_count_of_rows),
        context_test(a_flat_one_face_wide_is_not_bulged_into_a_parallel_plane),
        context_test(a_polygon_with_clearance_in_a_polygon_carries_nothing),
        context_test(the_range_of_the_gap_is_that_of_the_side_with_the_rows),
        context_test(a_part_narrower_than_a_face_shows_its_pressure),
        context_test(a_tie_does_not_warn_of_a_chamfer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
