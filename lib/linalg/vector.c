#include "linalg/vector.h"

#include <float.h>
#include <math.h>

#include "core/parallel.h"

enum {
    GRAIN = 16384,
    PARTIALS = 256
};

double abt_dot_local(int64_t n, const double *x, const double *y)
{
    double lane[8] = {0}; /* independent sums, which the compiler may vectorise */
    int64_t i = 0;
    for (; i + 8 <= n; i += 8)
        for (int k = 0; k < 8; k++)
            lane[k] += x[i + k] * y[i + k];
    double sum = 0;
    for (; i < n; i++)
        sum += x[i] * y[i];
    for (int k = 0; k < 8; k++)
        sum += lane[k];
    return sum;
}

double abt_length(int64_t n, const double *x)
{
    double squares = abt_dot_local(n, x, x), length = 0;
    if (squares > DBL_MIN / DBL_EPSILON && squares < DBL_MAX)
        return sqrt(squares);
    for (int64_t i = 0; i < n; i++)
        length = hypot(length, x[i]);
    return length;
}

void abt_axpy_local(int64_t n, double a, const double *x, double *y)
{
#pragma omp simd
    for (int64_t i = 0; i < n; i++)
        y[i] += a * x[i];
}

double abt_orthonormalise(int64_t n, int count, const double *basis, double *v)
{
    for (int k = 0; k < 2 * count; k++) /* twice is enough */
        abt_axpy_local(n, -abt_dot_local(n, basis + k % count * n, v), basis + k % count * n, v);
    double length = sqrt(abt_dot_local(n, v, v));
    for (int64_t i = 0; i < n && length > 0; i++)
        v[i] /= length;
    return length;
}

typedef struct {
    const double *x, *y;
    int64_t grain;
    double partial[PARTIALS];
} dot_job;

static void dot_range(void *data, int64_t begin, int64_t end)
{
    dot_job *job = data;
    job->partial[begin / job->grain] = abt_dot_local(end - begin, job->x + begin, job->y + begin);
}

double abt_dot(const abt_space *space, const double *x, const double *y)
{
    if (space->n <= GRAIN)
        return abt_sum_of(space->comm, abt_dot_local(space->n, x, y));
    dot_job job = {x, y, MAX(GRAIN, space->n / PARTIALS + 1), {0}};
    abt_for(space->context, space->n, job.grain, dot_range, &job);
    double sum = 0;
    for (int k = 0; k < PARTIALS; k++)
        sum += job.partial[k];
    return abt_sum_of(space->comm, sum);
}

double abt_norm(const abt_space *space, const double *x)
{
    return sqrt(abt_dot(space, x, x));
}

typedef struct {
    double a, b;
    const double *x, *y;
    double *z;
} combine_job;

static void combine_range(void *data, int64_t begin, int64_t end)
{
    const combine_job job = *(combine_job *)data;
#pragma omp simd
    for (int64_t i = begin; i < end; i++)
        job.z[i] = job.a * job.x[i] + job.b * job.y[i];
}

void abt_combine(const abt_space *space, double a, const double *x, double b, const double *y,
                 double *z)
{
    abt_for(space->context, space->n, GRAIN, combine_range, &(combine_job){a, b, x, y, z});
}

void abt_axpy(const abt_space *space, double a, const double *x, double *y)
{
    abt_combine(space, a, x, 1, y, y);
}

static void assign_range(void *data, int64_t begin, int64_t end)
{
    const combine_job *job = data;
    job->x ? COPY(job->z + begin, job->x + begin, end - begin) : ZERO(job->z + begin, end - begin);
}

void abt_assign(const abut_context *context, int64_t n, const double *x, double *y)
{
    abt_for(context, n, 4 * GRAIN, assign_range, &(combine_job){.x = x, .z = y});
}
