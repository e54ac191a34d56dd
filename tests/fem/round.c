/* Round parts that are free to spin, and flat ones that are free to slide, on coarse meshes with
 * rounded coordinates. The arguments COUNT, SEED and METHOD make a sweep with finer meshes too. */
#include <stdio.h>
#include <stdlib.h>

#include "fem/study.h"

typedef enum {
    FIT,
    PIN,
    CONE,
    BALL,
    SHAPES
} shape;

/* An inner and an outer ring, which meet at RADIUS. Blocks are drawn in (radius, turns, height). */
typedef struct {
    shape shape;
    abut_cell_type types[2];
    int faces[2], digits;
    bool exact, swapped, askew, held;
    double phases[2], jitter, height, lean;
    double excess;    /* of the inner ring's size */
    double oval, key; /* departures from the circle, on both rings */
} rings;

static const double RADIUS = 0.9, OVERLAP = 1e-3, CLEARANCE = 0.01;
static rings drawn;
static int sweep_count = 24, most_faces = 40;
static uint64_t sweep_seed = 1;
static const char *method = "direct";

static bool is_solid(void)
{
    return abt_cell_kinds[drawn.types[0]].dimension == 3;
}

static void revolve(int ring, double x[3])
{
    double angle = 2 * M_PI * x[1] + drawn.phases[ring], r = x[0], z = x[2];
    if (drawn.shape == BALL) {
        z = r * sin(x[2] - drawn.height / 2);
        r = r * cos(x[2] - drawn.height / 2);
    }
    r += drawn.lean * z;
    r *= 1 + drawn.oval * cos(2 * angle) + (cos(angle) > 1 - 1e-9 ? drawn.key : 0);
    double size = ring == 0 ? 1 + drawn.excess : 1;
    COPY(x, ((double[3]){size * r * cos(angle), size * r * sin(angle), size * z}), 3);
    if (drawn.askew)
        (is_solid() ? turn_in_space : turn_in_plane)(x);
    for (int i = 0; i < 3; i++)
        x[i] = rounded(x[i], drawn.digits);
}

static void revolve_inner(double x[3])
{
    revolve(0, x);
}

static void revolve_outer(double x[3])
{
    revolve(1, x);
}

static study begin_rings(abut_context *context)
{
    block blocks[2];
    for (int k = 0; k < 2; k++) {
        int along = drawn.faces[k] > drawn.faces[1 - k] ? 4 : 3;
        blocks[k] = (block){k ? "outer" : "inner",
                            drawn.types[k],
                            {is_solid() ? 1 : 2, drawn.faces[k], is_solid() * along},
                            {k ? RADIUS : 0.8 * RADIUS},
                            {k ? 1.25 * RADIUS : RADIUS, 1, drawn.height},
                            drawn.jitter,
                            k ? revolve_outer : revolve_inner,
                            .closed = true};
    }
    study s =
        begin(context, is_solid() ? ABUT_PHYSICS_ELASTICITY : ABUT_PHYSICS_PLANE_STRESS, 2, blocks);
    OK(&s, abut_option_set(context, "tolerance", "1e-6"));
    OK(&s, abut_option_set(context, "subdomains", "0"));
    OK(&s, abut_option_set(context, "method", method));
    OK(&s, abut_model_set_material(s.model, "all", STEEL, 0, 0));
    if (drawn.shape == CONE || drawn.shape == BALL) /* a rigid seat must be known to the pair */
        hold(&s, "outer", "xyz");
    touch(&s, drawn.swapped ? "outer.x0" : "inner.x1", drawn.swapped ? "inner.x1" : "outer.x0");
    return s;
}

static void draw(uint64_t *seed, shape what)
{
    static const abut_cell_type types[2][2][3] = {
        {{ABUT_CELL_TRI3, ABUT_CELL_QUAD4, ABUT_CELL_QUAD4},
         {ABUT_CELL_TRI6, ABUT_CELL_QUAD8, ABUT_CELL_QUAD9}},
        {{ABUT_CELL_TET4, ABUT_CELL_HEX8, ABUT_CELL_WEDGE6},
         {ABUT_CELL_TET10, ABUT_CELL_HEX20, ABUT_CELL_WEDGE15}}};
    int solid = what >= CONE || random_index(seed, 3) == 0, second = random_index(seed, 2);
    drawn = (rings){.shape = what};
    for (int k = 0; k < 2; k++) {
        drawn.types[k] = types[solid][second][random_index(seed, 3)];
        drawn.faces[k] = (int)(12 * pow((most_faces + 1) / 12.0, random_real(seed, 0, 1)));
        drawn.phases[k] = random_real(seed, 0, 2 * M_PI);
    }
    drawn.digits = (int[]){6, 7, 8, 9, 17}[random_index(seed, 5)];
    drawn.jitter = 0.2 * random_index(seed, 2);
    drawn.swapped = random_index(seed, 2);
    drawn.exact = what != PIN && random_index(seed, 4) == 0;
    drawn.held = what == CONE || (what == FIT && solid && random_index(seed, 2));
    drawn.askew = !drawn.held && random_index(seed, 2);
    drawn.height = solid ? fmin(1, 6 * M_PI / MIN(drawn.faces[0], drawn.faces[1])) : 0;
    drawn.lean = what == CONE ? random_real(seed, 0.02, 0.6) : 0;
    drawn.excess = what == PIN ? -CLEARANCE : drawn.exact ? 0 : OVERLAP;
}

static double contact_area(void)
{
    if (drawn.shape == BALL)
        return 4 * M_PI * RADIUS * RADIUS * sin(drawn.height / 2);
    double length = is_solid() ? drawn.height * hypot(1, drawn.lean) : 1;
    return 2 * M_PI * (RADIUS + drawn.lean * drawn.height / 2) * length;
}

/* Returns the contact force that the closed form gives; for an exact fit, with the overlap.
 *
 * A fit has Lame's pressure. A pin rests under its weight, on a narrow strip. A cone or a ball
 * has a rigid seat, and a pressure on its free faces that would shrink it by just its excess, so
 * the stress is that pressure everywhere. */
static double add_loads(study *s)
{
    if (drawn.held)
        hold(s, "z0", "z");
    if (drawn.shape == FIT)
        return contact_area() * STEEL * OVERLAP / (2 * 1.64 / 0.36);
    if (drawn.shape == PIN) {
        double gravity[3] = {0.3, -0.4}, volume;
        if (drawn.askew && is_solid())
            turn_in_space(gravity);
        hold(s, "outer.x1", is_solid() ? "xyz" : "xy");
        OK(s,
           abut_model_add_load(s->model, ABUT_LOAD_BODY_FORCE, "inner", 2 + is_solid(), gravity));
        OK(s, abut_model_get_measure(s->model, "inner", &volume));
        return 0.5 * volume;
    }
    static const char *const free_faces[] = {"inner.x0", "inner.z0", "inner.z1"};
    double pressure = STEEL * OVERLAP;
    for (int k = 0; k < COUNT(free_faces) && !drawn.exact; k++)
        load(s, ABUT_LOAD_PRESSURE, free_faces[k], pressure);
    return pressure * contact_area() / (drawn.exact ? 5 : 1); /* without it, the ring gives way */
}

/* The error of the force, or infinity if the solve fails or anything moves too far. */
static double try_rings(abut_context *context)
{
    study s = begin_rings(context);
    double force = add_loads(&s), error = INFINITY, moved = 0;
    attempt(&s);
    if (s.outcome == ABUT_CONVERGED) {
        int solves = solve_and_mend(&s);
        moved = figure(&s, "max_displacement");
        if (solves == 1 && !warnings[0] &&
            moved < (drawn.shape == PIN ? 1.2 * CLEARANCE : 4 * OVERLAP))
            error = fabs(s.force / force - !drawn.exact);
    }
    double limit = drawn.exact ? 0.01 : MIN(drawn.faces[0], drawn.faces[1]) >= 24 ? 0.05 : 0.2;
    if (!(error < limit)) {
        print_message("shape %d, %s and %s, %d and %d faces, %d digits, jitter %g, exact %d, askew "
                      "%d: %s, force %g for %g, moved %g %s\n",
                      drawn.shape, abt_cell_kinds[drawn.types[0]].name,
                      abt_cell_kinds[drawn.types[1]].name, drawn.faces[0], drawn.faces[1],
                      drawn.digits, drawn.jitter, drawn.exact, drawn.askew,
                      s.outcome ? abut_context_message(context) : "converged", s.force, force,
                      moved, warnings);
        error = INFINITY;
    }
    end(&s);
    return error;
}

static void round_parts_neither_spin_nor_invent_a_force(void **state)
{
    int failures = 0;
    double worst[3] = {0}; /* of coarse meshes, of those from 24 faces a turn, and of exact fits */
    for (int k = 0; k < sweep_count; k++) {
        uint64_t seed = sweep_seed * 1000003 + (uint64_t)k;
        draw(&seed, k % SHAPES);
        double error = try_rings(*state);
        int kind = drawn.exact ? 2 : MIN(drawn.faces[0], drawn.faces[1]) >= 24;
        failures += isinf(error);
        worst[kind] = isinf(error) ? worst[kind] : fmax(worst[kind], error);
    }
    print_message(
        "%d of %d failed. The force is within %.2g%%, from 24 faces a turn within %.2g%%, "
        "and that of an exact fit is at most %.2g%%\n",
        failures, sweep_count, 100 * worst[0], 100 * worst[1], 100 * worst[2]);
    assert_int_equal(failures, 0);
}

/* A tangential force on each node of the inner ring's bore, which adds up to this moment. */
static void twist(study *s, double moment)
{
    abt_group group;
    int32_t count, *nodes;
    OK(s,
       abut_model_add_load(s->model, ABUT_LOAD_FORCE, "all", s->model->components, (double[3]){0}));
    OK(s, abt_mesh_find_group(s->model->mesh, &s->pool, "inner.x0", ~0u, &group));
    OK(s, abt_group_nodes(s->model->mesh, &s->pool, &group, &count, &nodes));
    for (int32_t k = 0; k < count; k++) {
        double x[3], *force = s->model->force + (int64_t)nodes[k] * s->model->components;
        abt_node_position(s->model->mesh, nodes[k], x);
        force[0] -= moment * x[1] / (x[0] * x[0] + x[1] * x[1]) / count;
        force[1] += moment * x[0] / (x[0] * x[0] + x[1] * x[1]) / count;
    }
}

static rings plain_fit(int k)
{
    static const abut_cell_type types[] = {ABUT_CELL_QUAD4, ABUT_CELL_TRI6, ABUT_CELL_TET4,
                                           ABUT_CELL_HEX20};
    return (rings){FIT,
                   {types[k % 4], types[k % 4]},
                   {36, 48},
                   7,
                   .swapped = k / 4,
                   .height = 0.5,
                   .excess = OVERLAP};
}

static void a_true_moment_on_a_smooth_pin_is_unbounded(void **state)
{
    for (int k = 0; k < 8; k++) {
        drawn = plain_fit(k);
        drawn.shape = PIN;
        drawn.excess = -CLEARANCE;
        study s = begin_rings(*state);
        twist(&s, 0.01 * RADIUS * add_loads(&s));
        attempt(&s);
        assert_int_equal(s.outcome, ABUT_UNBOUNDED);
        end(&s);
    }
}

static void a_slightly_oval_shaft_or_one_key_holds_a_moment(void **state)
{
    for (int k = 0; k < 16; k++) {
        drawn = plain_fit(k % 8);
        drawn.faces[1] = k < 8 ? 48 : 36;
        drawn.oval = k < 8 ? 1e-3 : 0;
        drawn.key = k < 8 ? 0 : 0.06;
        study s = begin_rings(*state);
        hold(&s, "outer.x1", is_solid() ? "xyz" : "xy");
        twist(&s, 1e-5);
        solve(&s);
        assert_int_equal(figure(&s, "free_motions"), is_solid());
        assert_true(figure(&s, "max_displacement") < 0.002);
        end(&s);
    }
}

/* The normal force is the thrust over the sine of the lean. */
static void a_taper_of_one_in_a_thousand_holds_a_thrust(void **state)
{
    for (int k = 2; k < 8; k += k % 2 ? 3 : 1) {
        drawn = plain_fit(k);
        drawn.lean = 1e-3;
        drawn.excess = 0;
        study s = begin_rings(*state);
        double volume;
        hold(&s, "outer.x1", "xyz");
        OK(&s, abut_model_add_load(s.model, ABUT_LOAD_BODY_FORCE, "inner", 3,
                                   (double[3]){0, 0, -0.01}));
        OK(&s, abut_model_get_measure(s.model, "inner", &volume));
        solve(&s);
        assert_near(s.force, 10 * volume, 0.1 * volume);
        assert_int_equal(figure(&s, "free_motions"), 1);
        end(&s);
    }
}

static void tilt_and_round(double x[3])
{
    (is_solid() ? turn_in_space : turn_in_plane)(x);
    for (int i = 0; i < 3; i++)
        x[i] = rounded(x[i], drawn.digits);
}

static void a_slanted_block_with_few_digits_rests_unless_it_is_pushed(void **state)
{
    for (int k = 0; k < 32; k++) {
        block blocks[2];
        drawn = plain_fit(k % 8);
        drawn.digits = 6 + k / 8;
        blocks_stack(drawn.types[0], drawn.types[1], 0.2, blocks);
        blocks[0].cells[0] = 11;
        blocks[0].warp = blocks[1].warp = tilt_and_round;
        const char *const *names =
            is_solid() ? (const char *[]){"upper.z0", "lower.z1", "lower.z0", "upper.z1"}
                       : (const char *[]){"upper.y0", "lower.y1", "lower.y0", "upper.y1"};
        study s = begin(*state, ABUT_PHYSICS_ELASTICITY, 2, blocks);
        OK(&s, abut_option_set(*state, "tolerance", "1e-8"));
        OK(&s, abut_model_set_material(s.model, "all", 1000, 0, 0));
        hold(&s, names[2], is_solid() ? "xyz" : "xy");
        load(&s, ABUT_LOAD_PRESSURE, names[3], 1);
        touch(&s, names[drawn.swapped], names[!drawn.swapped]);
        solve(&s);
        assert_near(s.force, 1, 1e-3);
        assert_near(figure(&s, "max_displacement"), 0.002, 2e-5);
        load(&s, ABUT_LOAD_PRESSURE, "upper.x0", 0.002);
        attempt(&s);
        assert_int_equal(s.outcome, ABUT_UNBOUNDED);
        end(&s);
    }
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        context_test(round_parts_neither_spin_nor_invent_a_force),
        context_test(a_true_moment_on_a_smooth_pin_is_unbounded),
        context_test(a_slightly_oval_shaft_or_one_key_holds_a_moment),
        context_test(a_taper_of_one_in_a_thousand_holds_a_thrust),
        context_test(a_slanted_block_with_few_digits_rests_unless_it_is_pushed),
    };
    sweep_count = argc > 1 ? (int)strtol(argv[1], NULL, 10) : sweep_count;
    most_faces = argc > 1 ? 128 : most_faces;
    sweep_seed = argc > 2 ? strtoull(argv[2], NULL, 10) : sweep_seed;
    method = argc > 3 ? argv[3] : method;
    return cmocka_run_group_tests(tests, NULL, NULL);
}
