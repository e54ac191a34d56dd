/* The options' values. option_table.c holds their names, defaults, ranges and help. */
#ifndef ABT_CORE_OPTIONS_H
#define ABT_CORE_OPTIONS_H

#include "abut/options.h"
#include "core/status.h"

/* A choice is stored as its place in the table's list of values. */
enum {
    ABT_AUTO = 0
};
enum {
    ABT_METHOD_FETI = 1,
    ABT_METHOD_TOTAL_FETI,
    ABT_METHOD_FETI_DP,
    ABT_METHOD_HYBRID,
    ABT_METHOD_DIRECT
};
enum {
    ABT_QP_ACTIVE_SET = 1,
    ABT_QP_OUTER_ACTIVE_SET,
    ABT_QP_MPRGP,
    ABT_QP_SMALBE,
    ABT_QP_AUGMENTED_LAGRANGIAN,
    ABT_QP_PROPORTIONING,
    ABT_QP_POLYAK,
    ABT_QP_GRADIENT_PROJECTION,
    ABT_QP_INTERIOR_POINT,
};
enum {
    ABT_PRECONDITIONER_DIRICHLET = 1,
    ABT_PRECONDITIONER_LUMPED,
    ABT_PRECONDITIONER_NONE,
    ABT_PRECONDITIONER_INTERFACE
};
enum {
    ABT_PRIMAL_CORNERS = 1,
    ABT_PRIMAL_EDGES,
    ABT_PRIMAL_FACES,
    ABT_PRIMAL_AVERAGES /* faces, with no corners and no short edges: only a plan has it */
};
enum {
    ABT_PARTITION_GEOMETRIC = 1,
    ABT_PARTITION_METIS
};
enum {
    ABT_STOP_CERTIFICATE = 0,
    ABT_STOP_DUAL
};
enum {
    ABT_OPERATORS_DENSE = 1,
    ABT_OPERATORS_IMPLICIT
};

enum {
    ABT_EXPANSION_PROJECTED = 0,
    ABT_EXPANSION_FIXED
};
enum {
    ABT_PROPORTIONING_MONOTONE = 0,
    ABT_PROPORTIONING_FEASIBLE
};
enum {
    ABT_SMALBE_PENALTY = 0,
    ABT_SMALBE_BALANCE
};

typedef struct {
    int method, qp, preconditioner, primal, partition, stopping, operators;
    int64_t subdomains, threads, max_iterations;
    double tolerance, memory_limit;
    int serial_callbacks, warm_start, normalize_rows;

    int inner, expansion, proportioning, smalbe_update;
    int64_t directions;
    double release_threshold, proportioning_ratio, expansion_step;
    double penalty, penalty_growth, balance, precision, precision_decay;
} abt_options;

typedef enum {
    ABT_OPTION_CHOICE,  /* int */
    ABT_OPTION_SWITCH,  /* int, 0 or 1 */
    ABT_OPTION_INTEGER, /* int64_t */
    ABT_OPTION_REAL,    /* double */
} abt_option_type;

typedef struct {
    const char *name;
    size_t offset; /* in abt_options */
    abt_option_type type;
    const char *values; /* "a|b|c", or "LOW..HIGH" with both ends allowed */
    const char *initial;
    const char *help;
} abt_option;

/* Ends with a NULL name. */
extern const abt_option abt_option_table[];

/* Sets every option of the context to its default. */
void abt_options_reset(abut_context *context);

/* Writes the name of value `choice` of an option, such as "feti-dp", and returns `text`. */
const char *abt_choice_name(const char *option, int choice, char text[32]);

#endif
