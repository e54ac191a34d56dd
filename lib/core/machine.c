#include "core/machine.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "core/context.h"

/* The rest is for the host, the mesh and the assembled parts. */
static const double share = 0.75;

static double process_limit(int resource)
{
    struct rlimit limit;
    bool set = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return set ? (double)limit.rlim_cur : INFINITY;
}

/* A control group's file holds a number of bytes, or a word for no limit. */
static double container_limit(const char *path)
{
    char text[32] = "";
    FILE *file = fopen(path, "re");
    if (!file)
        return INFINITY;
    long long bytes = fgets(text, sizeof text, file) ? strtoll(text, NULL, 10) : 0;
    (void)fclose(file);
    return bytes > 0 ? (double)bytes : INFINITY;
}

double abt_memory_limit(const abut_context *context)
{
    if (context->options.memory_limit > 0)
        return 1e6 * context->options.memory_limit;
    long pages = sysconf(_SC_PHYS_PAGES), page = sysconf(_SC_PAGESIZE);
    double least = pages > 0 && page > 0 ? (double)pages * (double)page : INFINITY;
    least = fmin(least, fmin(process_limit(RLIMIT_AS), process_limit(RLIMIT_DATA)));
    least = fmin(least, container_limit("/sys/fs/cgroup/memory.max"));
    return share * fmin(least, container_limit("/sys/fs/cgroup/memory/memory.limit_in_bytes"));
}
