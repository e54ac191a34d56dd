/* A host code in miniature. It holds a generated problem as plain arrays, hands it to the library
 * by cells or by subdomains, and checks the answer by its own arithmetic. */
#ifndef ABUT_TESTS_HOST_H
#define ABUT_TESTS_HOST_H

#include <pthread.h>

#include "generated/lattice.h"
#include "support/check.h"

enum {
    HOST_UNKNOWNS = 4400,
    HOST_CELLS = 1024,
    HOST_ROWS = 100,
    HOST_DECOMPOSED = 4, /* the first methods, which tear and take several ranks */
    HOST_METHODS = 5
};
extern const char *const host_methods[HOST_METHODS];

typedef struct {
    abut_row_kind kind;
    int count;
    int64_t unknowns[2];
    double coefficients[2], gap;
} host_row;

/* Which entries of a subdomain's matrix are given. */
typedef enum {
    HOST_FULL,
    HOST_LOWER,
    HOST_UPPER,
    HOST_EITHER /* each from one triangle or the other */
} host_storage;

typedef struct {
    int dimension, components, corners, size, cells, parts, row_count;
    double x[2 * HOST_UNKNOWNS], matrix[24 * 24]; /* all cells have one shape */
    int64_t nodes[8 * HOST_CELLS], part[HOST_CELLS];
    double modulus[HOST_CELLS]; /* a factor on the matrix */
    double load[HOST_UNKNOWNS], support[HOST_UNKNOWNS];
    bool held[HOST_UNKNOWNS];
    host_row rows[HOST_ROWS];

    bool by_cells, own_partition; /* the second leaves the parts of the cells to the library */
    host_storage storage;
    bool shuffled;   /* the rows come in a random order */
    int64_t skipped; /* unused global node numbers before each used one */
    int coordinates; /* so many subdomains give theirs */
    int kernel;      /* a subdomain gives up to so many of its rigid motions */
} host;

/* Cuts each body into grid[0] x grid[1] (x grid[2]) subdomains. */
void host_from_lattice(host *h, lattice l, const int *grid);
/* One square pressed on another across an uneven gap, with n x n cells in each. Both are held along
 * x at x = 0, and the lower along y at y = 0. */
void host_stack(host *h, int n, int across, int up);
/* Takes the supports off the stack's upper square. */
void host_let_slide(host *h);

typedef enum {
    CALL_CELL,
    CALL_SUBDOMAIN,
    CALL_ROWS,
    CALL_LOG,
    CALL_PROGRESS,
    CALL_CANCEL, /* the progress callback again, which then cancels and does not fail */
    CALL_KINDS
} host_call;

typedef struct {
    double u[HOST_UNKNOWNS], lambda[HOST_ROWS];
} host_answer;

/* The handles of one rank. Zero it, and set `host` and `context`. */
typedef struct {
    const host *host;
    abut_context *context;
    abut_mesh *mesh;
    abut_problem *problem;
    abut_solver *solver;
    abut_outcome outcome;

    /* Subdomain s is on rank owner[s]; NULL for a single rank. Row i is on rank i % ranks. A shared
     * unknown's load and support each come from one rank only. */
    const int *owner;
    int rank, ranks;

    _Atomic int64_t calls[CALL_KINDS];
    int64_t fail_at[CALL_KINDS]; /* the call that fails, from 1 */
    pthread_t thread;            /* that opened the session */
    _Atomic int64_t strays;      /* callbacks on other threads */
    char warning[1024];          /* the last one */
} session;

/* These assert nothing, so any thread may call them, and each may be repeated after a failure. */
abut_status session_open(session *s);  /* makes the handles, and sends */
abut_status session_send(session *s);  /* the loads, supports and rows as they now are */
abut_status session_solve(session *s); /* sets s->outcome */
/* Fills in the entries that this rank can read. */
abut_status session_read(const session *s, host_answer *answer);
/* Leaves the context. */
void session_close(session *s);

int64_t host_global(const host *h, int64_t unknown);
/* A line of the solver's report. */
double session_figure(const session *s, const char *name);

/* The worst relative error in supports, equilibrium, penetration, sign and complementarity.
 * Equilibrium has the certificate's floor for rounding. */
double host_error(const host *h, const host_answer *answer);
/* max |u - u'| / max |u'|. */
double host_distance(const host *h, const host_answer *answer, const host_answer *expected);
/* The last solve converged, and host_error agrees. `answer` may be NULL. */
void assert_optimal(const session *s, host_answer *answer);
/* Solves to a tolerance of 1e-9 on handles of its own, and returns the energy. */
double host_solve_afresh(const host *h, const char *method, host_answer *answer);

#endif
