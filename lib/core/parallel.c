#include "core/parallel.h"

#include <limits.h>
#include <omp.h>

#include "core/context.h"

int abt_threads(const abut_context *context)
{
    return context->options.threads > 0 ? (int)context->options.threads : omp_get_max_threads();
}

/* No team is nested in another, be it ours or the host's. */
int abt_team(const abut_context *context)
{
    return omp_in_parallel() ? 1 : abt_threads(context);
}

static int team_size(const abut_context *context, int64_t count)
{
    return count < 2 ? 1 : abt_team(context);
}

static abut_status run(int threads, int64_t count, abt_task task, void *data)
{
    if (threads == 1) {
        for (int64_t i = 0; i < count; i++)
            TRY(task(data, i, 0));
        return ABUT_OK;
    }
    _Atomic int failure = ABUT_OK;
#pragma omp parallel for num_threads(threads) schedule(dynamic)
    for (int64_t i = 0; i < count; i++) {
        int none = ABUT_OK;
        abut_status status = failure == ABUT_OK ? task(data, i, omp_get_thread_num()) : ABUT_OK;
        if (status != ABUT_OK)
            atomic_compare_exchange_strong(&failure, &none, (int)status);
    }
    return (abut_status)failure;
}

abut_status abt_parallel(abut_context *context, int64_t count, abt_task task, void *data)
{
    return abt_parallel_within(context, INT_MAX, count, task, data);
}

abut_status abt_parallel_within(abut_context *context, int most, int64_t count, abt_task task,
                                void *data)
{
    bool host_allocates = context->allocate != NULL; /* any task may allocate */
    int team = host_allocates && context->options.serial_callbacks ? 1 : team_size(context, count);
    return run(MIN(team, most), count, task, data);
}

abut_status abt_parallel_callbacks(abut_context *context, int64_t count, abt_task task, void *data)
{
    return run(context->options.serial_callbacks ? 1 : team_size(context, count), count, task,
               data);
}

void abt_for(const abut_context *context, int64_t count, int64_t grain, abt_range body, void *data)
{
    int64_t ranges = (count + grain - 1) / grain;
    int threads = team_size(context, ranges);
    if (threads == 1) {
        for (int64_t begin = 0; begin < count; begin += grain)
            body(data, begin, MIN(count, begin + grain));
        return;
    }
#pragma omp parallel for num_threads(threads) schedule(dynamic)
    for (int64_t r = 0; r < ranges; r++)
        body(data, r * grain, MIN(count, (r + 1) * grain));
}
