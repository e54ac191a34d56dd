/* What the example drivers share: arguments, the report, progress, exit codes and VTU output.
 *
 * A driver lists its flags in a driver_program and hands it to driver_main, which deals with
 * --set, --output and --help, calls `run`, and frees whatever `run` left in the driver. */
#ifndef ABUT_EXAMPLES_DRIVER_H
#define ABUT_EXAMPLES_DRIVER_H

#include <stdbool.h>

#include <abut/abut.h>

/* Returns from the calling function if the call fails. */
#define CHECK(call)                                                                                \
    do {                                                                                           \
        abut_status checked_ = (call);                                                             \
        if (checked_ != ABUT_OK)                                                                   \
            return checked_;                                                                       \
    } while (0)

typedef struct driver driver;

typedef struct {
    const char *name;  /* "--n" */
    const char *value; /* "N", as --help shows it; NULL if the flag takes none */
    const char *help;
} driver_flag;

typedef struct {
    const char *name;
    const char *operand; /* "MESH.msh": the one argument that is no flag; NULL if there is none */
    const char *summary;
    const char *output;       /* what --output writes; NULL for the usual VTU file */
    const driver_flag *flags; /* ends with a NULL name; may be NULL */
    abut_status (*run)(driver *d);
    bool silent; /* prints nothing, as on all ranks but the first */
} driver_program;

typedef struct {
    const char *flag, *value; /* a flag that takes no value has "" */
} driver_argument;

struct driver {
    const driver_program *program;
    abut_context *context;
    const char *operand, *output; /* output is NULL without --output */
    int count;                    /* the program's own flags, in the order they were given */
    driver_argument *arguments;

    /* `run` fills those it needs, and driver_main destroys them. */
    abut_mesh *mesh;
    abut_model *model;
    abut_problem *problem;
    abut_decomposition *decomposition;
    abut_solver *solver;
    abut_outcome outcome; /* decides the exit code; it starts as ABUT_CONVERGED */
    double force_scale;   /* the force of a unit multiplier, for `contact_force`; it starts as 1 */

    /* The helper's own. */
    double started, solving, shown;
    bool live_line;
    char phase[64], message[1024];
    union driver_block *blocks;
};

/* Returns the exit code: 0 converged, 1 no solution or not converged, 2 bad input. */
int driver_main(int argc, char **argv, const driver_program *program);

/* Records a message about bad input and yields the status: return DRIVER_FAIL(d, "no %s", x) */
#define DRIVER_FAIL(d, ...) (driver_say(d, __VA_ARGS__), ABUT_ERROR_ARGUMENT)
void driver_say(driver *d, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Points `pointer` at `count` zeroed items, which driver_main frees; returns if there is no room.
 */
#define DRIVER_NEW(d, pointer, count)                                                              \
    do {                                                                                           \
        (pointer) = driver_allocate(d, count, sizeof *(pointer));                                  \
        if (!(pointer))                                                                            \
            return ABUT_ERROR_MEMORY;                                                              \
    } while (0)
void *driver_allocate(driver *d, int64_t count, size_t size);

/* The value that a flag was last given, or NULL. */
const char *driver_value(const driver *d, const char *flag);
/* Reads `least` to `most` finite numbers between commas from `text`, which belongs to `flag`.
 * `count` may be NULL. */
abut_status driver_parse_reals(driver *d, const char *flag, const char *text, int least, int most,
                               double *values, int *count);
/* Reads a flag of the form N, or NxM with `count` positive numbers. One number stands for all.
 * If the flag was not given, `values` stay as they are. */
abut_status driver_counts(driver *d, const char *flag, int count, int *values);

/* Starts the clock behind `seconds`: call it when the mesh is finished. */
void driver_start(driver *d);
/* Solves d->problem, on d->decomposition if there is one, and prints the report. Fills d->solver,
 * unless it exists, and d->outcome. */
abut_status driver_solve(driver *d);
/* Its two halves, for a driver that solves more than once. */
abut_status driver_solve_quietly(driver *d);
abut_status driver_report_solve(driver *d);
/* Prints a report, with the time since driver_start as its `seconds`. */
abut_status driver_report(driver *d, const abut_report *report);
/* Print one more line of the report. */
void driver_print_text(driver *d, const char *name, const char *value);
void driver_print_integer(driver *d, const char *name, int64_t value);
void driver_print_real(driver *d, const char *name, double value);

/* Whether to write d->output: it was asked for, and the solve converged. */
bool driver_wants_output(const driver *d);
/* If so, writes the solution of d->model as VTU. `pressure` has a value for each node; with NULL it
 * comes from the model's contact pairs. */
abut_status driver_write_vtu(driver *d, abut_physics physics, const double *pressure);

/* Writes these fields on d->mesh, and the stresses of d->model, whatever the outcome. */
typedef struct {
    const double *u, *force, *pressure;
    const int64_t *bodies, *subdomains;
    const double *surface_pressure; /* may be NULL */
} driver_fields;
abut_status driver_write_fields(driver *d, abut_physics physics, const driver_fields *fields,
                                const char *path);

#endif
