/* The timed solve, and its report on standard output. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "support/internal.h"

void driver_print_text(driver *d, const char *name, const char *value)
{
    driver_end_line(d);
    if (!d->program->silent)
        printf("%s: %s\n", name, value);
}

void driver_print_integer(driver *d, const char *name, int64_t value)
{
    char text[32];
    snprintf(text, sizeof text, "%" PRId64, value);
    driver_print_text(d, name, text);
}

void driver_print_real(driver *d, const char *name, double value)
{
    char text[32];
    snprintf(text, sizeof text, "%.14e", value);
    driver_print_text(d, name, text);
}

abut_status driver_flush(driver *d)
{
    if (fflush(stdout) != 0 || ferror(stdout))
        return DRIVER_FAIL(d, "cannot write to standard output: %s", strerror(errno));
    return ABUT_OK;
}

static abut_status print_line(driver *d, const abut_report *report, const char *name)
{
    if (strcmp(name, "contact_force") == 0) {
        double sum;
        CHECK(abut_report_get_real(report, name, &sum));
        driver_print_real(d, name, d->force_scale * sum);
        return ABUT_OK;
    }
    const char *value;
    CHECK(abut_report_get_text(report, name, &value));
    driver_print_text(d, name, value);
    return ABUT_OK;
}

/* Prints the times of the phases, or all that is not a time. */
static abut_status print_lines(driver *d, const abut_report *report, bool phases)
{
    for (int64_t i = 0;; i++) {
        const char *name;
        CHECK(abut_report_get_name(report, i, &name));
        if (!name)
            return ABUT_OK;
        if (strcmp(name, "seconds") != 0 && phases == (strncmp(name, "seconds_", 8) == 0))
            CHECK(print_line(d, report, name));
    }
}

abut_status driver_report(driver *d, const abut_report *report)
{
    double seconds = driver_clock() - d->started;
    CHECK(print_lines(d, report, false));
    driver_print_real(d, "seconds", seconds);
    if (d->solving > 0)
        driver_print_real(d, "seconds_model", d->solving - d->started);
    CHECK(print_lines(d, report, true));
    return driver_flush(d); /* now, while the output file is untouched */
}

void driver_start(driver *d)
{
    d->started = driver_clock();
}

abut_status driver_solve_quietly(driver *d)
{
    if (d->solving == 0)
        d->solving = driver_clock();
    if (!d->solver) {
        CHECK(abut_solver_create(d->problem, &d->solver));
        if (d->decomposition)
            CHECK(abut_solver_set_decomposition(d->solver, d->decomposition));
    }
    CHECK(abut_solver_solve(d->solver, &d->outcome));
    if (d->outcome != ABUT_CONVERGED)
        driver_say(d, "%s", abut_context_message(d->context));
    return ABUT_OK;
}

abut_status driver_report_solve(driver *d)
{
    const abut_report *report;
    CHECK(abut_solver_get_report(d->solver, &report));
    return driver_report(d, report);
}

abut_status driver_solve(driver *d)
{
    CHECK(driver_solve_quietly(d));
    return driver_report_solve(d);
}
