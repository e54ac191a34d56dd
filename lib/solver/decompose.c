/* The public call that makes a decomposition. It stands here because the plan says how to cut. */
#include "solver/plan.h"

abut_status abut_decomposition_create(abut_problem *problem, const int64_t *parts,
                                      abut_decomposition **decomposition)
{
    if (decomposition)
        *decomposition = NULL;
    NEED_HANDLE(problem);
    NEED(problem->context, decomposition);
    abt_cut_rule rule = abt_plan_cut(problem);
    return abt_decomposition_new(problem, parts, &rule, decomposition);
}
