/* The outer active set, one face at a time, so that the interior point method can finish with it.
 * Every call is collective. */
#ifndef ABT_QP_OUTER_ACTIVE_SET_H
#define ABT_QP_OUTER_ACTIVE_SET_H

#include "qp/face.h"

typedef struct {
    abt_run *run;
    abt_face_problem face;
    enum {
        ABT_PRIMAL_DUAL,
        ABT_MONOTONE,
        ABT_FEASIBLE_STEP
    } rule;
    double accuracy; /* of the next face solve, in the units of run->stop, */
    double unit;     /* which are this much gradient */
    int64_t wrong;   /* variables on the wrong side of the last face */
    int64_t fewest, tries, idle;

    double *g, *w;       /* the gradient at y with G'mu, and its part on the wider face */
    uint8_t *wider;      /* the face after primal planing */
    double free, steep;  /* the gradient's norm on the face and on the wider one */
    abt_entries freed;   /* the gradient on the variables that the wider one adds */
    abt_entries outside; /* how far y lies past the bounds */

    bool has_best; /* the feasible y with the lowest objective */
    double *best_x, *best_gradient;
} abt_outer;

/* Also begins the run's stopping rule. */
abut_status abt_outer_create(abt_run *run, abt_outer *outer);
/* Starts afresh from run->x and run->face, which are thought to be wrong by about this residual. */
void abt_outer_restart(abt_outer *outer, double error);
/* Solves on the face, and then ends the run or chooses the next face. */
abut_status abt_outer_visit(abt_outer *outer);
void abt_outer_report(const abt_outer *outer);

#endif
