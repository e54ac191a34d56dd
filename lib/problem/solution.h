/* A candidate solution, and the certificate: the optimality conditions, recomputed from the user's
 * K, f and C with no help from the method that found it. */
#ifndef ABT_PROBLEM_SOLUTION_H
#define ABT_PROBLEM_SOLUTION_H

#include "core/report.h"
#include "problem/assembly.h"

/* How far one condition is from holding. */
typedef struct {
    double plain;  /* its violation, over the size of what it is about */
    double judged; /* at most the tolerance when it holds, its rounding floor included */
} abt_measure;

typedef struct {
    double *u, *multiplier; /* the candidate */
    double *reaction, *force, *gap;
    double *product, *bound; /* workspace: K u part after part, and two sums per part */

    abt_measure equilibrium, penetration, complementarity;
    double energy, max_displacement, contact_force;
    int64_t active_rows;
} abt_solution;

abut_status abt_solution_create(abt_pool *pool, const abt_assembly *assembly,
                                abt_solution *solution);

/* Fills in everything from u and the multipliers. Collective. */
abut_status abt_solution_check(const abt_assembly *assembly, double tolerance,
                               abt_solution *solution);
/* The worst of the three measures, as judged. */
double abt_solution_residual(const abt_solution *solution);

void abt_solution_report(const abt_solution *solution, abut_report *report);
/* As abut_solver_get. */
abut_status abt_solution_get(const abt_assembly *assembly, const abt_solution *solution,
                             abut_field field, int64_t count, const int64_t *indices,
                             double *values);

#endif
