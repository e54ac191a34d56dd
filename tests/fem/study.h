/* A model of blocks, solved to the end. */
#ifndef ABUT_TESTS_FEM_STUDY_H
#define ABUT_TESTS_FEM_STUDY_H

#include "abut/abut.h"
#include "fem/blocks.h"

typedef struct {
    abut_context *context;
    abt_pool pool;
    abut_model *model;
    abut_problem *problem;
    abut_solver *solver;
    abut_outcome outcome;
    double *u, *reaction, *pressure, *on_both, *von_mises, force, penetration;
} study;

#define OK(s, call) assert_ok((s)->context, call)

/* Those since the last study began, apart from the solver's about free motions. */
extern char warnings[4096];

study begin(abut_context *context, abut_physics physics, int count, const block *blocks);
void end(study *s);

/* `components` is for instance "xz". */
void hold(study *s, const char *group, const char *components);
void load(study *s, abut_load_kind kind, const char *group, double value);
void touch(study *s, const char *first, const char *second);

/* Only sets the outcome. */
void attempt(study *s);
/* Must converge, and fills the results. */
void solve(study *s);
/* The same until the check adds no rows. Returns the number of solves. */
int solve_and_mend(study *s);

double *room(study *s, int64_t count);
double *field(study *s, abut_field which, int64_t count);
double figure(const study *s, const char *name);
double total_reaction(const study *s, int component);
/* Every node of the group has this value in a field with `stride` values per node. */
void assert_uniform(study *s, const char *name, const double *values, int stride, double expected,
                    double relative);

/* To so many significant digits, as in a short text field. */
double rounded(double x, int digits);

#endif
