/* The dual handle's insides. */
#ifndef ABT_SOLVER_DUAL_H
#define ABT_SOLVER_DUAL_H

#include "abut/dual.h"
#include "qp/handle.h"
#include "solver/chain.h"

struct abut_dual {
    abt_pool pool;
    abt_chain chain;
    abut_qp handle;
};

#endif
