/* Threads. Work is cut the same way for any thread count, so the count never changes a result. */
#ifndef ABT_CORE_PARALLEL_H
#define ABT_CORE_PARALLEL_H

#include "core/status.h"

/* The threads that a loop may use: the option, or OpenMP's default. */
int abt_threads(const abut_context *context);
/* Those that a loop started here would get: one inside a task. */
int abt_team(const abut_context *context);

/* Runs task(data, i, thread) for i < count, with thread < abt_threads(). After a failure no new
 * task starts, and the first failure is returned. Inside a task, loops run on that one thread. */
typedef abut_status (*abt_task)(void *data, int64_t index, int thread);
abut_status abt_parallel(abut_context *context, int64_t count, abt_task task, void *data);
/* The same with thread < most, for workspace that was made earlier. */
abut_status abt_parallel_within(abut_context *context, int most, int64_t count, abt_task task,
                                void *data);
/* The same for tasks that run a host's callback: one thread, if the host asked for that. */
abut_status abt_parallel_callbacks(abut_context *context, int64_t count, abt_task task, void *data);

/* Runs body(data, begin, end) over [0, count) in ranges of `grain`. For loops that cannot fail. */
typedef void (*abt_range)(void *data, int64_t begin, int64_t end);
void abt_for(const abut_context *context, int64_t count, int64_t grain, abt_range body, void *data);

#endif
