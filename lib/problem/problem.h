/* The problem as the user gave it: callbacks, and lists in global numbers. */
#ifndef ABT_PROBLEM_PROBLEM_H
#define ABT_PROBLEM_PROBLEM_H

#include "abut/problem.h"
#include "mesh/mesh.h"

typedef struct {
    abt_pool pool;
    int64_t count;
    int64_t *unknowns; /* NULL for 0 .. count - 1 */
    double *values;
} abt_values;

static inline int64_t abt_listed(const int64_t *indices, int64_t k)
{
    return indices ? indices[k] : k;
}

/* What a row is known by when the rows are made again, as by a new contact search. Rows in a run
 * with one source and node form a group, such as the components of a tie. */
typedef struct {
    int64_t node;   /* on the first surface; for a host's row, the first that it names */
    int32_t source; /* the model's pair, or ABT_HOST_ROW */
    int32_t member; /* its place in the group */
} abt_row_id;

enum {
    ABT_HOST_ROW = -1
};

/* Row i has the terms rows[i].start .. rows[i].end. */
struct abut_rows {
    abt_pool pool;
    const abut_problem *problem;
    abut_status failure; /* of an abut_rows_add that the callback may have ignored */
    int32_t count;
    struct abt_row {
        int64_t start, end;
        double gap;
        abut_row_kind kind;
        abt_row_id id;
    } * rows;
    struct abt_term {
        int64_t unknown;
        double coefficient;
    } * terms;
    int64_t term_count, row_capacity, term_capacity;
};

/* Puts the row last added in the group of this source and node. */
void abt_rows_label(abut_rows *rows, int32_t source, int64_t node);

/* Each counts the changes to one part, so that later layers know what to redo. */
typedef struct {
    int64_t stiffness, materials, rows;
} abt_versions;

struct abut_problem {
    abut_context *context;
    int references;
    abt_pool pool;
    int components;

    abut_mesh *mesh; /* NULL with the host's own subdomains */
    abut_cell_callback cell_stiffness;
    int32_t subdomain_count;
    abut_subdomain_callback subdomain_stiffness;
    void *user;
    void (*release)(void *user); /* if set, called when the problem goes */

    int64_t *materials; /* by cell, or NULL */
    abt_values loads, supports;
    abut_rows rows;
    abt_versions version;
};

abut_problem *abt_problem_retain(abut_problem *problem);

/* Unknowns are below this. */
int64_t abt_problem_unknown_limit(const abut_problem *problem);

/* What to return when a callback did not return ABUT_OK. A message that the library left during
 * the callback, after `messages` of them, is kept as the cause. */
abut_status abt_callback_failed(abut_context *context, int64_t messages, abut_status status,
                                const char *what, int64_t index);

#endif
