/* The tile kernels for x86-64 processors with AVX2 and FMA. */
#include "linalg/tiles.h"

#ifdef __x86_64__
#include <immintrin.h>
#include <math.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC target("avx2,fma")
#endif

#define LANES 4
#define STRIPS 3
#define WIDTH 4
#include "linalg/tiles_kernels.h"

const abt_kernels abt_kernels_avx2 = {"avx2", KERNELS};

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
