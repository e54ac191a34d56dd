/* Mortar rows, judged without a solve. */
#include <stdio.h>

#include "abut/options.h"
#include "fem/blocks.h"

static const abut_cell_type flat_types[] = {ABUT_CELL_TRI3, ABUT_CELL_QUAD4, ABUT_CELL_TRI6,
                                            ABUT_CELL_QUAD9};
static const abut_cell_type solid_types[] = {ABUT_CELL_TET4, ABUT_CELL_HEX8, ABUT_CELL_TET10,
                                             ABUT_CELL_HEX20, ABUT_CELL_HEX27};

static abut_model *paired(abut_context *context, int count, const block *blocks,
                          abut_pair_kind kind, const char *first, const char *second)
{
    abut_model *model = blocks_model(context, ABUT_PHYSICS_ELASTICITY, count, blocks);
    assert_ok(context, abut_model_add_pair(model, kind, first, second));
    return model;
}

static const abt_mortar *rows_of(const abut_model *model)
{
    assert_true(model->pair_count == 1);
    return &model->pairs->mortar;
}

/* The largest of |c'u| over the rows, for u = shift + spin x x. */
static double worst_on_rigid_motion(const abut_model *model, const double shift[3],
                                    const double spin[3])
{
    const abt_mortar *m = rows_of(model);
    const abt_mortar_term *t = m->terms;
    double worst = 0;
    for (int64_t r = 0; r < m->count; r++) {
        double sum = 0, x[3], u[3];
        for (int32_t k = 0; k < m->rows[r].term_count; k++, t++) {
            abt_node_position(model->mesh, t->node, x);
            abt_cross3(spin, x, u);
            sum += t->value * (shift[t->component] + u[t->component]);
        }
        worst = fmax(worst, fabs(sum));
    }
    return worst;
}

/* With the multipliers of a unit pressure, -C'lambda must be the consistent load on both sides. */
static double patch_error(abut_model *model, const char *first, const char *second)
{
    const abt_mortar *m = rows_of(model);
    const abt_mortar_term *t = m->terms;
    double worst = 0, least = INFINITY;
    assert_ok(model->context,
              abut_model_add_load(model, ABUT_LOAD_PRESSURE, first, 1, &(double){1}));
    if (second)
        assert_ok(model->context,
                  abut_model_add_load(model, ABUT_LOAD_PRESSURE, second, 1, &(double){1}));
    for (const abt_mortar_row *row = m->rows; row < m->rows + m->count; row++) {
        double area = row->area * (m->kind == ABUT_ROW_EQUAL ? model->components : 1);
        assert_true(area > 0 && row->gap == 0);
        least = fmin(least, area);
        for (int32_t k = 0; k < row->term_count; k++, t++)
            model->force[t->node * model->components + t->component] += t->value * row->push * area;
    }
    for (int64_t k = 0; k < abt_model_unknowns(model); k++)
        worst = fmax(worst, fabs(model->force[k]));
    return worst / least;
}

static void check_stack(abut_context *context, abut_cell_type upper, abut_cell_type lower,
                        abut_pair_kind kind)
{
    bool solid = abt_cell_kinds[upper].dimension == 3;
    const char *first = solid ? "upper.z0" : "upper.y0", *second = solid ? "lower.z1" : "lower.y1";
    block blocks[2];
    blocks_stack(upper, lower, 0.15, blocks);
    blocks[0].warp = blocks[1].warp = solid ? turn_in_space : turn_in_plane;
    blocks[0].scramble = 3;
    blocks[1].scramble = 1;
    abut_model *model = paired(context, 2, blocks, kind, first, second);

    assert_near(patch_error(model, first, second), 0, 1e-7);
    assert_true(worst_on_rigid_motion(model, (double[3]){1, -2, 1}, (double[3]){0}) == 0);
    assert_near(worst_on_rigid_motion(model, (double[3]){0}, (double[3]){solid, solid, 1}), 0,
                1e-8);
    abut_model_destroy(model);
}

static void rows_pass_the_patch_test_for_every_mix_of_faces(void **state)
{
    for (int k = 0; k < 2 * 16; k++)
        check_stack(*state, flat_types[k % 4], flat_types[k / 4 % 4], k / 16);
    for (int k = 0; k < 25; k++)
        check_stack(*state, solid_types[k % 5], solid_types[k / 5], k % 2);
    check_stack(*state, ABUT_CELL_WEDGE15, ABUT_CELL_PYRAMID14, ABUT_PAIR_CONTACT);
}

static void matching_meshes_give_rows_of_two_exact_terms(void **state)
{
    for (int k = 0; k < 2; k++) {
        block blocks[2];
        blocks_stack(solid_types[k], solid_types[k], 0, blocks);
        COPY(blocks[1].cells, blocks[0].cells, 3);
        abut_model *model = paired(*state, 2, blocks, ABUT_PAIR_CONTACT, "upper.z0", "lower.z1");
        const abt_mortar *m = rows_of(model);
        assert_int_equal(m->count, 5 * 4);
        assert_int_equal(m->term_count, 2 * m->count);
        for (int64_t t = 0; t < m->term_count; t++) {
            assert_int_equal(m->terms[t].component, 2);
            assert_near(m->terms[t].value, m->terms[t].node == m->rows[t / 2].node ? -1 : 1, 1e-14);
        }
        abut_model_destroy(model);
    }
}

/* The sum of the rows' areas. Each row must have this gap, and modest coefficients. */
static double covered_area(abut_model *model, double gap)
{
    double area = 0;
    for (int64_t p = 0; p < model->pair_count; p++) {
        const abt_mortar *m = &model->pairs[p].mortar;
        for (int64_t r = 0; r < m->count; r++) {
            assert_near(m->rows[r].gap, gap, 1e-9 * fabs(gap));
            area += m->rows[r].area;
        }
        for (int64_t t = 0; t < m->term_count; t++)
            assert_true(fabs(m->terms[t].value) < 10);
    }
    abut_model_destroy(model);
    return area;
}

static void overhangs_carry_only_the_part_that_is_covered(void **state)
{
    static const double overlaps[] = {1e-9, 1e-4, 0.01, 0.1, 0.25 + 1e-9, 0.2501, 0.26, 0.6};
    for (int t = 0; t < COUNT(solid_types); t++)
        for (int k = 0; k < COUNT(overlaps); k++) {
            block blocks[2];
            blocks_stack(solid_types[t], ABUT_CELL_HEX8, 0, blocks);
            blocks[0].low[0] += 1 - overlaps[k];
            blocks[0].high[0] += 1 - overlaps[k];
            abut_model *model =
                paired(*state, 2, blocks, ABUT_PAIR_CONTACT, "upper.z0", "lower.z1");
            assert_int_equal(rows_of(model)->count > 0, k > 0);
            assert_near(covered_area(model, 0), overlaps[k], 1e-7);
        }
}

/* The narrow block is covered in full, so its loads are known, though the multipliers overhang it.
 */
static void an_overhanging_surface_passes_the_patch_test(void **state)
{
    static const double ends[] = {0.5001, 0.51, 0.6, 0.74};
    for (int k = 0; k < 4 * COUNT(solid_types); k++) {
        block blocks[2];
        blocks_stack(solid_types[k / 4], ABUT_CELL_TET4, 0, blocks);
        blocks[1].high[0] = blocks[1].high[1] = ends[k % 4];
        abut_model *model = paired(*state, 2, blocks, ABUT_PAIR_CONTACT, "upper.z0", "lower.z1");
        patch_error(model, "lower.z1", NULL);
        int32_t first_lower =
            model->mesh->cells.nodes[model->mesh->cells.start[model->mesh->cells.count - 72]];
        for (int64_t i = 3 * first_lower; i < abt_model_unknowns(model); i++)
            assert_near(model->force[i], 0, 1e-7);
        abut_model_destroy(model);
    }
}

static void closed_boundaries_see_only_their_near_sides(void **state)
{
    static const double gaps[] = {0.3, 0, -0.001}, heights[] = {1, 0.01};
    static const char *const names[][2] = {{"upper.skin", "lower.skin"}, {"all", "all"}};
    for (int k = 0; k < 24; k++) {
        double gap = gaps[k % 3], height = heights[k / 3 % 2];
        int up = 1 + k / 12;
        block blocks[2];
        blocks_stack(up == 1 ? ABUT_CELL_TRI3 : ABUT_CELL_TET4,
                     up == 1 ? ABUT_CELL_QUAD4 : ABUT_CELL_HEX8, 0, blocks);
        blocks[0].low[up] = 1 + gap;
        blocks[0].high[up] = 1 + gap + height;
        blocks[1].low[up] = 1 - height;
        abut_model *model =
            paired(*state, 2, blocks, ABUT_PAIR_CONTACT, names[k / 6 % 2][0], names[k / 6 % 2][1]);
        assert_near(covered_area(model, gap), 1, 1e-6);
    }
}

static void far_sides_alone_make_no_rows_but_a_deep_overlap_does(void **state)
{
    block blocks[2];
    blocks_stack(ABUT_CELL_QUAD4, ABUT_CELL_TRI3, 0, blocks);
    blocks[0].cells[1] = blocks[1].cells[1] = 20;
    assert_true(
        covered_area(paired(*state, 2, blocks, ABUT_PAIR_CONTACT, "upper.y1", "lower.y0"), 0) == 0);
    blocks[0].low[1] = 0.8; /* four cells deep */
    assert_near(covered_area(
                    paired(*state, 2, blocks, ABUT_PAIR_CONTACT, "upper.skin", "lower.skin"), -0.2),
                1, 1e-12);
}

static void slope_down(double x[3])
{
    x[1] *= 1 - x[0] / 25;
}

/* Behind most of the frame's end lies the frame; behind its top, the air and then the pin. */
static void a_body_in_a_recess_is_no_overlap(void **state)
{
    block blocks[2] = {{"frame", ABUT_CELL_TRI3, {20, 1}, {0}, {20, 1}, .warp = slope_down},
                       {"pin", ABUT_CELL_QUAD4, {2, 1}, {4, 0.9}, {5, 1}, .jitter = 0}};
    assert_true(
        covered_area(paired(*state, 2, blocks, ABUT_PAIR_CONTACT, "frame.x0", "pin.x1"), 0) == 0);
}

static void a_sunken_body_does_not_overlap_the_sides_of_its_bed(void **state)
{
    block blocks[2] = {{"pin", ABUT_CELL_QUAD4, {4, 4}, {0.4, 0.99}, {0.6, 1.2}, .jitter = 0},
                       {"bed", ABUT_CELL_TRI3, {9, 9}, {0}, {1, 1}, .jitter = 0}};
    assert_near(
        covered_area(paired(*state, 2, blocks, ABUT_PAIR_CONTACT, "bed.skin", "pin.skin"), -0.01),
        0.2, 1e-12);
}

static void lean(double x[3])
{
    x[1] += (x[0] - 1) * tan(89 * M_PI / 180);
}

static void faces_at_89_degrees_make_no_rows(void **state)
{
    block blocks[2] = {{"upper", ABUT_CELL_QUAD4, {3, 3}, {1, 1}, {1.02, 2}, .warp = lean},
                       {"lower", ABUT_CELL_QUAD4, {3, 3}, {0, 0}, {2, 1}, .jitter = 0.1}};
    assert_true(
        covered_area(paired(*state, 2, blocks, ABUT_PAIR_CONTACT, "upper.y0", "lower.y1"), 0) == 0);
    assert_true(
        covered_area(paired(*state, 2, blocks, ABUT_PAIR_CONTACT, "lower.y1", "upper.y0"), 0) == 0);
}

/* No row may average the gaps on the two sides of a step, wherever in a face it falls. */
static void a_step_in_the_second_surface_keeps_its_two_gaps(void **state)
{
    for (int k = 0; k < 2; k++) {
        double edge = k ? 0.6 : 0.5, touching = 0;
        block blocks[3] = {{"upper", ABUT_CELL_QUAD4, {4, 1}, {0, 1}, {1, 2}, .jitter = 0},
                           {"high", ABUT_CELL_QUAD4, {3, 1}, {0, 0}, {edge, 1}, .jitter = 0},
                           {"low", ABUT_CELL_QUAD4, {3, 1}, {edge, 0}, {1, 0.9}, .jitter = 0}};
        abut_model *model = paired(*state, 3, blocks, ABUT_PAIR_CONTACT, "upper.y0", "y1");
        const abt_mortar *m = rows_of(model);
        for (const abt_mortar_row *row = m->rows; row < m->rows + m->count; row++) {
            assert_true(row->gap == 0 || fabs(row->gap - 0.1) < 1e-14);
            touching += row->gap == 0 ? row->area : 0;
        }
        assert_near(touching, edge, 1e-14);
        abut_model_destroy(model);
    }
}

static void curl(double x[3])
{
    x[1] += 2 * (x[0] - 0.4) * (x[0] - 0.4);
}

static void a_coarse_flat_surface_finds_no_overlap_with_a_round_one(void **state)
{
    block blocks[2] = {{"upper", ABUT_CELL_QUAD4, {40, 1}, {0, 1}, {1, 2}, .warp = curl},
                       {"lower", ABUT_CELL_QUAD4, {5, 1}, {0, 0}, {1, 1}, .jitter = 0}};
    abut_model *model = paired(*state, 2, blocks, ABUT_PAIR_CONTACT, "lower.y1", "upper.y0");
    const abt_mortar *m = rows_of(model);
    assert_true(m->count >= 4);
    for (int64_t r = 0; r < m->count; r++)
        assert_true(m->rows[r].gap >= 0);
    abut_model_destroy(model);
}

static void sharpen(double x[3])
{
    x[1] += fabs(x[0] - 0.5);
}

static void a_steep_tip_far_above_keeps_its_lowest_rows_only(void **state)
{
    block blocks[2] = {{"upper", ABUT_CELL_QUAD4, {20, 1}, {0, 1.1}, {1, 2}, .warp = sharpen},
                       {"lower", ABUT_CELL_QUAD4, {9, 1}, {-2, 0}, {3, 1}, .jitter = 0}};
    abut_model *model = paired(*state, 2, blocks, ABUT_PAIR_CONTACT, "upper.y0", "lower.y1");
    const abt_mortar *m = rows_of(model);
    double least = INFINITY;
    for (int64_t r = 0; r < m->count; r++)
        least = fmin(least, m->rows[r].gap);
    for (int64_t t = 0; t < m->term_count; t++)
        assert_int_equal(m->terms[t].component, 1); /* the flat side's normal */
    assert_near(least, 0.1, 1e-14);
    assert_int_equal(m->count, 4);
    abut_model_destroy(model);
}

static void taper(double x[3])
{
    x[1] *= 1 - x[0];
}

static void the_flanks_of_a_sharp_edge_do_not_overlap(void **state)
{
    block wedge = {"a", ABUT_CELL_QUAD4, {7, 2}, {0}, {1, 0.5}, 0.2, .warp = taper};
    assert_true(covered_area(paired(*state, 1, &wedge, ABUT_PAIR_CONTACT, "all", "all"), 0) == 0);
}

static void a_curved_tie_does_not_resist_a_rigid_motion(void **state)
{
    for (int k = 0; k < COUNT(flat_types) + COUNT(solid_types); k++) {
        int solid = k >= COUNT(flat_types);
        abut_cell_type type = solid ? solid_types[k - COUNT(flat_types)] : flat_types[k];
        block blocks[2] = {
            {"ring", type, {1, 7, 2 * solid}, {2}, {3, 1, 1}, .warp = bend_into_ring},
            {"core", type, {1, 4, solid}, {1}, {1.99, 1, 1}, .warp = bend_into_ring}};
        abut_model *model = paired(*state, 2, blocks, ABUT_PAIR_TIE, "ring.x0", "core.x1");
        assert_near(worst_on_rigid_motion(model, (double[3]){0}, (double[3]){solid, -solid, 1}), 0,
                    1e-8);
        assert_true(worst_on_rigid_motion(model, (double[3]){1, 1, 1}, (double[3]){0}) == 0);
        assert_near(covered_area(model, 0), M_PI, 0.05); /* chords, not arcs */
    }
}

static void turn_far_away(double x[3])
{
    turn_in_space(x);
    abt_add3(1e6, (double[3]){1, 2, -3}, x);
}

static void rounding_far_from_the_origin_makes_no_gap(void **state)
{
    for (int k = 0; k < COUNT(solid_types); k++) {
        block blocks[2];
        blocks_stack(solid_types[k], ABUT_CELL_TET4, 0.1, blocks);
        blocks[0].warp = blocks[1].warp = turn_far_away;
        assert_near(
            covered_area(paired(*state, 2, blocks, ABUT_PAIR_CONTACT, "upper.skin", "lower.skin"),
                         0),
            1, 1e-6);
    }
}

static void a_rigid_plane_takes_the_faces_that_look_at_it(void **state)
{
    for (int k = 0; k < 2 * COUNT(solid_types); k++) {
        block b = {"a", solid_types[k / 2], {2, 3, 1}, {0}, {1, 1, 1}, 0.15, .warp = turn_in_space};
        double point[3] = {5, 7, -0.25 * (k % 2)}, normal[3] = {0, 0, 3};
        turn_in_space(point);
        turn_in_space(normal);
        abut_model *model = blocks_model(*state, ABUT_PHYSICS_ELASTICITY, 1, &b);
        assert_ok(*state, abut_model_add_rigid_plane(model, "all", point, normal));
        if (k % 2 == 0)
            assert_near(patch_error(model, "z0", NULL), 0, 1e-7);
        assert_near(covered_area(model, 0.25 * (k % 2)), 1, 1e-9);
    }
}

static void rows_are_the_same_on_any_number_of_threads(void **state)
{
    block blocks[2];
    blocks_stack(ABUT_CELL_TET4, ABUT_CELL_HEX8, 0.2, blocks);
    blocks[0].cells[0] = blocks[0].cells[1] = 9;
    assert_ok(*state, abut_option_set(*state, "threads", "1"));
    abut_model *model = paired(*state, 2, blocks, ABUT_PAIR_CONTACT, "upper.z0", "lower.z1");
    assert_ok(*state, abut_option_set(*state, "threads", "3"));
    abut_model *again = paired(*state, 2, blocks, ABUT_PAIR_CONTACT, "upper.z0", "lower.z1");
    const abt_mortar *m = rows_of(model), *n = rows_of(again);
    assert_int_equal(m->term_count, n->term_count);
    for (int64_t t = 0; t < m->term_count; t++)
        assert_true(m->terms[t].node == n->terms[t].node && m->terms[t].value == n->terms[t].value);
    abut_model_destroy(model);
    abut_model_destroy(again);
}

static void a_pair_given_both_ways_or_within_all_makes_one_set_of_rows(void **state)
{
    for (int kind = ABUT_PAIR_CONTACT; kind <= ABUT_PAIR_TIE; kind++) {
        block blocks[2];
        blocks_stack(ABUT_CELL_TET4, ABUT_CELL_HEX8, 0.2, blocks);
        abut_model *model = paired(*state, 2, blocks, kind, "upper.z0", "lower.z1");
        assert_ok(*state, abut_model_add_pair(model, kind, "lower.z1", "upper.z0"));
        assert_ok(*state, abut_model_add_pair(model, kind, "all", "all"));
        assert_near(covered_area(model, 0), 1, 1e-9);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(rows_pass_the_patch_test_for_every_mix_of_faces),
        context_test(matching_meshes_give_rows_of_two_exact_terms),
        context_test(overhangs_carry_only_the_part_that_is_covered),
        context_test(an_overhanging_surface_passes_the_patch_test),
        context_test(closed_boundaries_see_only_their_near_sides),
        context_test(far_sides_alone_make_no_rows_but_a_deep_overlap_does),
        context_test(a_body_in_a_recess_is_no_overlap),
        context_test(a_sunken_body_does_not_overlap_the_sides_of_its_bed),
        context_test(faces_at_89_degrees_make_no_rows),
        context_test(a_step_in_the_second_surface_keeps_its_two_gaps),
        context_test(a_coarse_flat_surface_finds_no_overlap_with_a_round_one),
        context_test(a_steep_tip_far_above_keeps_its_lowest_rows_only),
        context_test(the_flanks_of_a_sharp_edge_do_not_overlap),
        context_test(a_curved_tie_does_not_resist_a_rigid_motion),
        context_test(rounding_far_from_the_origin_makes_no_gap),
        context_test(a_rigid_plane_takes_the_faces_that_look_at_it),
        context_test(a_pair_given_both_ways_or_within_all_makes_one_set_of_rows),
        context_test(rows_are_the_same_on_any_number_of_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
