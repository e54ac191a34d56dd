/* All that `auto` decides. It counts sizes and steps, never time. */
#ifndef ABT_SOLVER_PLAN_H
#define ABT_SOLVER_PLAN_H

#include "solver/chain.h"

/* What a plan goes by, besides the options and the assembly. */
typedef struct {
    bool decomposed; /* the host gave the decomposition */
    bool changed;    /* the first course has proved slow on this problem */
} abt_situation;

/* Follows one pass of a QP method. */
typedef struct {
    abt_chain *chain;
    const abt_situation *situation;
    double patience; /* the steps that the second course is worth; infinite if there is none */
    double best;     /* the least relative residual, */
    int64_t best_at; /* and when it last halved */
    bool slow;       /* it gave up for the second course */
} abt_watch;

abt_cut_rule abt_plan_cut(const abut_problem *problem);

/* For an assembled chain. Collective. */
abut_status abt_plan_choose(abt_chain *chain, const abt_situation *situation, abt_plan *plan);

/* Sets a watch on the QP of a prepared chain. `situation` is NULL where the course must not change.
 * Collective. */
abut_status abt_plan_watch(abt_chain *chain, const abt_situation *situation, abt_watch *watch,
                           abt_qp *qp);

#endif
