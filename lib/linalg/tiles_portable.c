/* The tile kernels for any processor, and the choice among all of them. */
#define LANES 2
#define STRIPS 2
#define WIDTH 4
#include "linalg/tiles_kernels.h"

static const abt_kernels portable = {"portable", KERNELS};

const abt_kernels *abt_kernels_available(int rank)
{
#ifdef __x86_64__
    extern const abt_kernels abt_kernels_avx512, abt_kernels_avx2;
    if (__builtin_cpu_supports("avx512f") && rank-- == 0)
        return &abt_kernels_avx512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && rank-- == 0)
        return &abt_kernels_avx2;
#endif
    return rank == 0 ? &portable : NULL;
}
