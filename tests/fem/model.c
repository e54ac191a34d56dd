/* The model's bad input, and its conduct when memory runs out. */
#include <stdlib.h>

#include "abut/options.h"
#include "fem/blocks.h"
#include "problem/problem.h"

#define assert_refused(call, status, words) assert_fails(*state, call, ABUT_ERROR_##status, words)

static abut_model *stack(abut_context *context, abut_physics physics)
{
    block blocks[2];
    blocks_stack(ABUT_CELL_QUAD4, ABUT_CELL_TRI3, 0, blocks);
    return blocks_model(context, physics, 2, blocks);
}

static void bad_values_are_refused_by_name(void **state)
{
    abut_model *m = stack(*state, ABUT_PHYSICS_ELASTICITY);
    double two[2] = {1, NAN}, zero[2] = {0};
    assert_refused(abut_model_set_material(m, "all", 0, 0.3, 0), DATA, "modulus");
    assert_refused(abut_model_set_material(m, "all", 1, 0.5, 0), DATA, "Poisson");
    assert_refused(abut_model_set_material(m, "all", 1, 0.3, INFINITY), DATA, "expansion");
    assert_refused(abut_model_set_material(m, "x0", 1, 0.3, 0), ARGUMENT, "has dimension 1");
    assert_refused(abut_model_add_support(m, "x0", 2, 0), ARGUMENT, "component 2");
    assert_refused(abut_model_add_support(m, "x0", 0, NAN), DATA, "support");
    assert_refused(abut_model_add_load(m, ABUT_LOAD_TRACTION, "x0", 1, two), ARGUMENT,
                   "takes 2 values");
    assert_refused(abut_model_add_load(m, ABUT_LOAD_FORCE, "x0", 2, two), DATA, "force cannot be");
    assert_refused(abut_model_add_load(m, ABUT_LOAD_PRESSURE, "upper", 1, two), ARGUMENT,
                   "has dimension 2");
    assert_refused(abut_model_add_pair(m, ABUT_PAIR_TIE, "x0", "x9"), ARGUMENT, "no group 'x9'");
    assert_refused(abut_model_add_pair(m, ABUT_PAIR_CONTACT_REVERSED, "x0", "x1"), ARGUMENT,
                   "diffusion only");
    assert_refused(abut_model_add_rigid_plane(m, "x0", zero, zero), DATA, "normal");
    assert_refused(abut_model_add_rigid_plane(m, "x0", two, (double[2]){1}), DATA, "finite point");
    abut_model_destroy(m);

    m = stack(*state, ABUT_PHYSICS_DIFFUSION);
    assert_refused(abut_model_add_load(m, ABUT_LOAD_PRESSURE, "x0", 1, two), ARGUMENT,
                   "no pressure");
    assert_refused(abut_model_get_stress(m, two, NULL, NULL), ARGUMENT, "no stresses");
    abut_model_destroy(m);
}

static void a_cell_with_no_material_is_named(void **state)
{
    abut_model *full = stack(*state, ABUT_PHYSICS_ELASTICITY), *m;
    abut_problem *problem;
    assert_ok(*state, abut_model_create(full->mesh, ABUT_PHYSICS_ELASTICITY, &m));
    assert_ok(*state, abut_model_set_material(m, "upper", 1, 0, 0));
    assert_refused(abut_model_create_problem(m, &problem), ORDER, "cell 8, of group 'lower'");
    assert_null(problem);
    abut_model_destroy(m);
    abut_model_destroy(full);
}

static void faces_need_a_cell_behind_and_for_pressure_none_in_front(void **state)
{
    abut_model *m = stack(*state, ABUT_PHYSICS_ELASTICITY);
    double one[2] = {1, 0}, sum = 0;
    assert_ok(*state, abut_mesh_add_boundary_group(m->mesh, "diagonal", ABUT_CELL_LINE2, 1, 2,
                                                   (int64_t[]){0, 2}));
    assert_ok(*state, abut_mesh_add_boundary_group(m->mesh, "inner", ABUT_CELL_LINE2, 2, 2,
                                                   (int64_t[]){1, 2, 2, 1}));
    assert_refused(abut_model_add_load(m, ABUT_LOAD_TRACTION, "diagonal", 2, one), DATA,
                   "not a side of any cell");
    assert_refused(abut_model_add_load(m, ABUT_LOAD_PRESSURE, "inner", 1, one), DATA,
                   "has no outside");
    assert_refused(abut_model_add_pair(m, ABUT_PAIR_CONTACT, "x0", "inner"), DATA,
                   "has no outside");
    assert_ok(*state, abut_model_add_load(m, ABUT_LOAD_TRACTION, "inner", 2, one));
    assert_ok(*state, abut_model_add_load(m, ABUT_LOAD_FORCE, "inner", 2, one));
    for (int64_t k = 0; k < abt_model_unknowns(m); k++)
        sum += m->force[k];
    assert_near(sum, 0.5 + 2, 1e-15); /* the face is listed twice, and counts once */
    abut_model_destroy(m);
}

static abut_status remember(void *user, abut_log_level level, const char *message)
{
    *(int *)user += level == ABUT_LOG_WARNING && strstr(message, "'upper.y1'");
    return ABUT_OK;
}

static void a_pair_that_finds_nothing_gives_a_warning(void **state)
{
    abut_model *m = stack(*state, ABUT_PHYSICS_ELASTICITY);
    int warnings = 0;
    assert_ok(*state, abut_context_set_log(*state, remember, &warnings));
    assert_ok(*state, abut_model_add_pair(m, ABUT_PAIR_TIE, "upper.y1", "lower.y1"));
    assert_int_equal(warnings, 1);
    abut_model_destroy(m);
}

static abut_status allocate(void *user, size_t bytes, void **memory)
{
    *memory = --*(int *)user == 0 ? NULL : malloc(bytes);
    return *memory ? ABUT_OK : ABUT_ERROR_MEMORY;
}

static abut_status release(void *user, void *memory)
{
    (void)user;
    free(memory);
    return ABUT_OK;
}

static abut_status build_step(int step, abut_mesh *mesh, abut_model **m, abut_problem **problem)
{
    const double two[2] = {1, 2};
    if (step == 0)
        return abut_model_create(mesh, ABUT_PHYSICS_ELASTICITY, m);
    if (step <= 2)
        return abut_model_set_material(*m, step == 1 ? "all" : "upper", step, 0.3, 0.1);
    if (step == 3)
        return abut_model_add_support(*m, "x0", 0, 1);
    if (step <= 5)
        return abut_model_add_pair(*m, step - 4, "upper.skin", "lower.skin");
    if (step == 6)
        return abut_model_add_rigid_plane(*m, "all", two, two);
    if (step <= 11)
        return abut_model_add_load(*m, step - 7, "all", step == 7 || step == 11 ? 1 : 2, two);
    if (step == 12) /* which moves the rows to the lower block */
        return abut_model_add_support(*m, "upper.y0", 1, 0);
    double field[2 * 27] = {0}, multipliers[200] = {1, 1, 1};
    int64_t added;
    assert_int_equal(abt_model_unknowns(*m), COUNT(field));
    field[1] = 0.01;
    if (step == 13)
        return abut_model_set_geometry(*m, field, 0);
    if (step == 14)
        return abut_model_check(*m, field, &added, NULL);
    if (step == 15)
        return abut_model_get_surface_pressure(*m, multipliers, field);
    return abut_model_create_problem(*m, problem);
}

/* A call that fails is made again, and the problem must come out the same. */
static void each_allocation_may_fail_and_leaves_the_model_unchanged(void **state)
{
    int countdown = 0;
    block blocks[2];
    assert_ok(*state, abut_option_set(*state, "threads", "1"));
    assert_ok(*state, abut_context_set_allocator(*state, allocate, release, &countdown));
    blocks_stack(ABUT_CELL_QUAD4, ABUT_CELL_TRI3, 0, blocks);
    blocks[0].low[1] = 0.6;
    abut_mesh *mesh = blocks_mesh(*state, 2, blocks);
    abut_problem *first = NULL;
    for (int turn = 0; countdown <= 0; turn++) {
        abut_model *m;
        abut_problem *p = NULL;
        countdown = turn;
        for (int step = 0; step <= 16; step++) {
            abut_status status = build_step(step, mesh, &m, &p);
            if (status != ABUT_OK) {
                assert_contains(abut_context_message(*state), "out of memory");
                assert_ok(*state, build_step(step, mesh, &m, &p));
            }
        }
        abut_model_destroy(m);
        assert_non_null(p);
        first = first ? first : p;
        assert_int_equal(p->rows.term_count, first->rows.term_count);
        assert_int_equal(p->supports.count, first->supports.count);
        assert_memory_equal(p->loads.values, first->loads.values, p->loads.count * sizeof(double));
        if (p != first)
            abut_problem_destroy(p);
    }
    abut_problem_destroy(first);
    abut_mesh_destroy(mesh);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(bad_values_are_refused_by_name),
        context_test(a_cell_with_no_material_is_named),
        context_test(faces_need_a_cell_behind_and_for_pressure_none_in_front),
        context_test(a_pair_that_finds_nothing_gives_a_warning),
        context_test(each_allocation_may_fail_and_leaves_the_model_unchanged),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
