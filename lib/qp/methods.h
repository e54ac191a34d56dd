/* The methods. Each starts from the run's feasible x, and returns once the run is done. */
#ifndef ABT_QP_METHODS_H
#define ABT_QP_METHODS_H

#include "qp/box.h"

abut_status abt_active_set(abt_run *run);
abut_status abt_outer_active_set(abt_run *run);
abut_status abt_interior_point(abt_run *run);
abut_status abt_smalbe(abt_run *run);
abut_status abt_augmented_lagrangian(abt_run *run);
abut_status abt_solve_bounded(abt_run *run, abt_box_step step);

/* The step of the method that the option `inner` names, or that the outer method prefers. */
abt_box_step abt_inner_step(const abt_options *options);

#endif
