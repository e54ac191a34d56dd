/* The central path of the QP, whose set is c(x) >= 0 with the Jacobian J:
 *
 *     Ax - b + G'mu - J'z = 0,   c(x) - s = 0,   Gx = e,   s z = gap for each inequality.
 *
 * The slacks s and the multipliers z stay positive, and x keeps Gx = e but not its bounds. So the
 * set needs no interior. Every call is collective. */
#ifndef ABT_QP_PATH_H
#define ABT_QP_PATH_H

#include "qp/newton.h"

/* A point, or a direction. */
typedef struct {
    double *x, *s, *z;
} abt_path_vector;

typedef struct {
    abt_run *run;
    abt_newton newton;
    double inequalities; /* on all ranks */
    abt_path_vector point, step, trial;
    double *mu;
    double *r, *work;   /* for each variable, */
    double *miss, *aim; /* and for each inequality: c(x) - s, and the change that s z should make */

    double gap, first_gap; /* the mean of s z */
    double infeasibility;  /* the share of the first two residuals that is left */
    double alpha;          /* the length of the last step */
    double distance;       /* |dx| / |x| for its predictor */
    uint8_t *binds;        /* the inequalities whose slack that step cut more than their z, */
    int64_t changes;       /* and the number on which the step before it disagreed */
} abt_path;

/* Finds a first point, from the run's feasible x. Needs an inequality. */
abut_status abt_path_start(abt_run *run, abt_path *path);
/* Stays where it is if newton.failed. */
abut_status abt_path_step(abt_path *path);

/* The mean over the inequalities, from this rank's sum. */
static inline double abt_path_mean(const abt_path *path, double sum)
{
    return abt_sum_of(path->run->space.comm, sum) / path->inequalities;
}

/* The share of the way that is left. */
double abt_path_left(const abt_path *path);

#endif
