/* Choosing further rows to bond, so that the peers' matrix is regular. */
#ifndef ABUT_BENCH_JOIN_H
#define ABUT_BENCH_JOIN_H

#include <petscsys.h>

#include "problem/problem.h"

/* A body that touches nothing, or touches along one line, would float or hinge. This sets bonded[]
 * on open rows, in the order of what is left of their gaps, until all bodies that share rows are
 * rigidly joined. `bodies` holds the body of each node. */
PetscErrorCode join_bodies(const abut_problem *problem, const PetscInt *bodies, PetscInt count,
                           const double *gaps, bool *bonded);

#endif
