/* What the machine allows. */
#ifndef ABT_CORE_MACHINE_H
#define ABT_CORE_MACHINE_H

#include "core/status.h"

/* The bytes that factors may take: the option memory_limit or, if that is 0, a share of the least
 * of the machine's memory, the container's and the process's. It does not follow what is free, so
 * a plan is the same from run to run. */
double abt_memory_limit(const abut_context *context);

#endif
