/* The tile kernels for x86-64 processors with AVX-512. */
#include "linalg/tiles.h"

#ifdef __x86_64__
#include <immintrin.h>
#include <math.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,fma"))), apply_to = function)
#else
#pragma GCC target("avx512f,fma")
#endif

#define LANES 8
#define STRIPS 3
#define WIDTH 8
#include "linalg/tiles_kernels.h"

const abt_kernels abt_kernels_avx512 = {"avx512", KERNELS};

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
