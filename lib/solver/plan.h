/* All that `auto` decides. It counts sizes, flops and steps, never time. */
#ifndef ABT_SOLVER_PLAN_H
#define ABT_SOLVER_PLAN_H

#include "solver/census.h"
#include "solver/chain.h"

/* A back end, a preconditioner and a QP method that go together. */
typedef enum {
    ABT_COURSE_NONE,
    ABT_COURSE_DIRECT,    /* with the interior point method */
    ABT_COURSE_TORN,      /* what `auto` picks where it stays decomposed */
    ABT_COURSE_FETI,      /* with the active set */
    ABT_COURSE_INTERFACE, /* FETI-DP with that preconditioner */
    ABT_COURSE_FACES      /* the outer active set, on the back end as it is */
} abt_course;

/* What a plan goes by, besides the options and the assembly. It starts as zeros. */
typedef struct {
    bool decomposed;   /* the host gave the decomposition */
    abt_course second; /* taken since the first proved slow on these rows */
    int64_t changes;   /* of the assembly, when these were found: */
    bool cramped;      /* the direct back end has run out of memory */
    abt_census census;
    abt_probe probe;
} abt_situation;

/* Follows one pass of a QP method. */
typedef struct {
    abt_chain *chain;
    const abt_situation *situation; /* NULL if the course must not change */
    double best;                    /* the least relative residual, */
    int64_t best_at;                /* and when it last halved */
    bool priced;                    /* these are known: */
    abt_course second;
    double price;       /* of that course, in steps of this one */
    abut_status status; /* of finding that out */
    bool slow;          /* the pass gave up for it */
} abt_watch;

abt_cut_rule abt_plan_cut(const abut_problem *problem);

/* Plans for an assembled chain, and prepares it. Collective. */
abut_status abt_plan_prepare(abt_chain *chain, abt_situation *situation, bool *cancelled);

/* Sets a watch on the QP of a prepared chain. `situation` is NULL where the course must not change.
 */
void abt_plan_watch(abt_chain *chain, const abt_situation *situation, abt_watch *watch, abt_qp *qp);

/* The course to take after a pass that was slow or has stalled, if there is one. */
abut_status abt_plan_second_course(abt_watch *watch, abt_course *course);

#endif
