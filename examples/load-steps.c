/* Load stepping: one solver, whose factors and last answer serve every step. */
#include <stdio.h>

#include "generated/run.h"

static abut_status print_step(driver *d, int step, double factor)
{
    static const char *const names[] = {"active_rows", "iterations", "subdomains_factorized",
                                        "direct_condensed", "energy"};
    const abut_report *report;
    CHECK(abut_solver_get_report(d->solver, &report));
    char name[64];
    snprintf(name, sizeof name, "step_%d_load", step);
    driver_print_real(d, name, factor);
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const char *value;
        CHECK(abut_report_get_text(report, names[i], &value));
        snprintf(name, sizeof name, "step_%d_%s", step, names[i]);
        driver_print_text(d, name, value);
    }
    return ABUT_OK;
}

static abut_status take_steps(driver *d, const lattice *l, int steps, double first)
{
    int64_t size = 3 * lattice_node_count(l);
    double *full, *f;
    DRIVER_NEW(d, full, size);
    DRIVER_NEW(d, f, size);
    lattice_add_loads(l, full);

    abut_problem *problem = d->problem;
    abut_solver *solver = d->solver;
    for (int step = 1; step <= steps && d->outcome == ABUT_CONVERGED; step++) {
        double factor = step == steps ? 1 : first + (1 - first) * (step - 1) / (steps - 1);
        for (int64_t i = 0; i < size; i++)
            f[i] = factor * full[i];
        CHECK(abut_problem_set_loads(problem, size, NULL, f));
        CHECK(abut_solver_solve(solver, &d->outcome));
        if (d->outcome == ABUT_CONVERGED)
            CHECK(print_step(d, step, factor));
    }
    return ABUT_OK;
}

static abut_status run(driver *d)
{
    int n = 12, steps = 5;
    CHECK(driver_counts(d, "--n", 1, &n));
    CHECK(driver_counts(d, "--steps", 1, &steps));
    double first = 1.0 / steps;
    if (driver_value(d, "--from"))
        CHECK(driver_parse_reals(d, "--from", driver_value(d, "--from"), 1, 1, &first, NULL));
    lattice cubes = lattice_cubes(n);
    CHECK(lattice_read_grid(d, &cubes));
    CHECK(lattice_build(d, &cubes));
    CHECK(abut_solver_create(d->problem, &d->solver));
    CHECK(abut_solver_set_decomposition(d->solver, d->decomposition));
    CHECK(take_steps(d, &cubes, steps, first));

    const abut_report *report;
    CHECK(abut_solver_get_report(d->solver, &report));
    CHECK(driver_report(d, report));
    return lattice_write(d, &cubes);
}

int main(int argc, char **argv)
{
    static const driver_flag flags[] = {
        {"--n", "N", "Cells along each side of each cube; by default 12."},
        {"--steps", "S", "The number of load steps; by default 5."},
        {"--from", "SHARE", "The share of the full load at the first step; by default 1/S."},
        LATTICE_GRID_FLAG,
        {0},
    };
    static const driver_program program = {
        .name = "load-steps",
        .summary = "Raises the pressure of `cubes` in equal steps, and shows the contact spread.\n"
                   "The report is that of the last step, but its `seconds` covers them all.",
        .flags = flags,
        .run = run,
    };
    return driver_main(argc, argv, &program);
}
