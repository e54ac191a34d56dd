/* The solver handle's insides. */
#ifndef ABT_SOLVER_SOLVER_H
#define ABT_SOLVER_SOLVER_H

#include "abut/solver.h"
#include "problem/iterate.h"
#include "solver/plan.h"

struct abut_solver {
    abut_context *context;
    abt_pool pool;
    abut_problem *problem;
    abt_chain chain; /* all zeros until there is a decomposition */
    abt_situation situation;
    int64_t situation_rows; /* the version of the rows that it is about */

    /* The last answer: as the QP had it, for as long as that QP lasts, and as an iterate. */
    abt_pool answer_pool;
    abt_qp_answer answer;
    int64_t answer_build; /* of the chain; 0 for none */
    abt_iterate iterate;

    bool solved; /* there is a solution to read */
    double seconds_partition, seconds_iterations, seconds_recovery;
    abut_report report;
};

/* Solves the prepared chain's problem, and fills the report. Collective. */
abut_status abt_solver_loop(abut_solver *solver, abut_outcome *outcome);

#endif
