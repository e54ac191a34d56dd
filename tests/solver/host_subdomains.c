/* A host's own subdomain matrices, with no mesh. */
#include <stdlib.h>

#include "core/context.h"
#include "support/files.h"
#include "support/host.h"

static host h;

static double reference_energy(const char *problem)
{
    char *at =
        strstr(load_file(path_under("ABUT_SOURCE", "tests", "reference.tsv"), NULL), problem);
    assert_non_null(at);
    at += strlen(problem);
    for (int column = 0; column < 3; column++)
        (void)strtol(at, &at, 10);
    return strtod(at, NULL);
}

typedef struct {
    const char *name;
    int kernels, motions; /* of the subdomains with their supports, and of one that has none */
} model_problem;

enum {
    MODEL_PROBLEMS = 3
};

/* Each body is cut in two along each axis. */
static model_problem load_model_problem(int index)
{
    const lattice lattices[] = {lattice_membranes(16, -3, -1, false), lattice_six_blocks(10),
                                lattice_cubes(4)};
    static const model_problem problems[] = {
        /* Two of eight touch the support. */
        {"membranes --n 16 --loads -3,-1\t", 6, 1},
        /* Of 6 x 4, fifteen are free, and eight slide along one support. */
        {"six-blocks --n 10\t", 15 * 3 + 8, 3},
        /* Of 2 x 2 x 4, three are free, seven lie on one plane, and five on two. */
        {"cubes --n 4\t", 3 * 6 + 7 * 3 + 5, 6}};
    host_from_lattice(&h, lattices[index], (int[]){2, 2, 2});
    return problems[index];
}

/* Checks the kernels and the optimality of the answer, and returns the energy. */
static double solve(abut_context *context, model_problem p, int method)
{
    session s = {.host = &h, .context = context};
    assert_ok(context, abut_option_set(context, "method", host_methods[method]));
    assert_ok(context, session_open(&s));
    assert_ok(context, session_solve(&s));
    assert_optimal(&s, NULL);
    bool total = !strcmp(host_methods[method], "total-feti");
    int torn = method < HOST_DECOMPOSED;
    assert_near(session_figure(&s, "subdomain_kernels"),
                total ? h.parts * p.motions : torn * p.kernels, 0);
    assert_near(session_figure(&s, "unknowns"), h.size, 0);
    assert_near(session_figure(&s, "subdomains"), h.parts, 0);
    assert_near(session_figure(&s, "subdomains_implicit"),
                context->options.operators == ABT_OPERATORS_IMPLICIT ? torn * h.parts : 0, 0);
    double energy = session_figure(&s, "energy");
    session_close(&s);
    return energy;
}

static void match_references(abut_context *context, void (*vary)(int turn))
{
    assert_ok(context, abut_option_set(context, "tolerance", "1e-8"));
    for (int turn = 0; turn < MODEL_PROBLEMS * HOST_METHODS; turn++) {
        model_problem p = load_model_problem(turn / HOST_METHODS);
        if (vary)
            vary(turn);
        assert_near(solve(context, p, turn % HOST_METHODS) / reference_energy(p.name), 1, 1e-7);
    }
}

static void matrices_alone_give_the_reference_energies(void **state)
{
    match_references(*state, NULL);
}

static void implicit_operators_give_the_reference_energies(void **state)
{
    assert_ok(*state, abut_option_set(*state, "operators", "implicit"));
    match_references(*state, NULL);
}

static void scramble(int turn)
{
    h.storage = (host_storage)((turn + turn / HOST_METHODS) % 4);
    h.shuffled = true;
    h.skipped = turn % 2 ? 2 : 100000000000;
}

static void triangles_order_and_global_numbers_do_not_matter(void **state)
{
    match_references(*state, scramble);
}

static void give_all_extras(int turn)
{
    scramble(turn);
    h.coordinates = h.parts;
    h.kernel = 6;
}

static void give_some_extras(int turn)
{
    h.coordinates = turn % 2 ? h.parts / 2 : 0;
    h.kernel = 1;
}

static void coordinates_and_kernels_may_be_given_in_full_or_in_part(void **state)
{
    match_references(*state, give_all_extras);
    match_references(*state, give_some_extras);
}

/* The jumps lie between bodies, between subdomains, or inside them. */
static void solve_with_jumps(abut_context *context, int pattern)
{
    assert_ok(context, abut_option_set(context, "tolerance", "1e-8"));
    for (int index = 0; index < MODEL_PROBLEMS; index++) {
        model_problem p = load_model_problem(index);
        for (int cell = 0; cell < h.cells; cell++) {
            int64_t region[] = {h.part[cell] / h.corners, h.part[cell] + h.part[cell] / 2, cell};
            h.modulus[cell] = region[pattern] % 2 ? 1e5 : 1;
        }
        double energy = solve(context, p, 0);
        for (int method = 1; method < HOST_METHODS; method++)
            assert_near(solve(context, p, method) / energy, 1, 10 * context->options.tolerance);
    }
}

static void bodies_may_be_1e5_apart(void **state)
{
    solve_with_jumps(*state, 0);
}

static void subdomains_may_be_1e5_apart(void **state)
{
    solve_with_jumps(*state, 1);
}

static void cells_of_a_subdomain_may_be_1e5_apart(void **state)
{
    solve_with_jumps(*state, 2);
}

static void implicit_operators_find_the_kernels_across_jumps(void **state)
{
    assert_ok(*state, abut_option_set(*state, "operators", "implicit"));
    solve_with_jumps(*state, 1);
    solve_with_jumps(*state, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(matrices_alone_give_the_reference_energies),
        context_test(implicit_operators_give_the_reference_energies),
        context_test(triangles_order_and_global_numbers_do_not_matter),
        context_test(coordinates_and_kernels_may_be_given_in_full_or_in_part),
        context_test(bodies_may_be_1e5_apart),
        context_test(subdomains_may_be_1e5_apart),
        context_test(cells_of_a_subdomain_may_be_1e5_apart),
        context_test(implicit_operators_find_the_kernels_across_jumps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
