/* The kernels that solve and multiply; a part of tiles_kernels.h. */

/* y = keep y + sign A x, for one tile row of k columns. y may be x. */
INLINE void row_product(const double *a, int64_t k, const double *x, double keep, double sign,
                        double *y)
{
    enum {
        CHAINS = LANES / 2
    };
    vec sum[CHAINS][PARTS] = {0};
    int64_t l = 0;
    for (; l + CHAINS <= k; l += CHAINS) {
        UNROLL for (int c = 0; c < CHAINS; c++)
        {
            __builtin_prefetch(a + 8 * (l + c) + 512, 0, 2);
            UNROLL for (int s = 0; s < PARTS; s++) sum[c][s] +=
                GET(a + 8 * (l + c) + s * LANES) * x[l + c];
        }
    }
    for (; l < k; l++) {
        UNROLL for (int s = 0; s < PARTS; s++) sum[0][s] += GET(a + 8 * l + s * LANES) * x[l];
    }
    UNROLL for (int s = 0; s < PARTS; s++)
    {
        UNROLL for (int c = 1; c < CHAINS; c++) sum[0][s] += sum[c][s];
        AT(y + s * LANES) = keep * GET(y + s * LANES) + sign * sum[0][s];
    }
}

/* Adds A'y, for one tile row of k columns, to sums that are still spread over the lanes. */
INLINE void column_products(const double *a, int64_t k, const double *y, vec *sums, bool stream)
{
    vec weight[PARTS];
    UNROLL for (int s = 0; s < PARTS; s++) weight[s] = GET(y + s * LANES);
    _Pragma("GCC unroll 4") for (int64_t l = 0; l < k; l++)
    {
        vec sum = sums[l];
        if (stream)
            __builtin_prefetch(a + 8 * l + 512, 0, 2);
        UNROLL for (int s = 0; s < PARTS; s++) sum += GET(a + 8 * l + s * LANES) * weight[s];
        sums[l] = sum;
    }
}

static void forward(int32_t first, int32_t last, const double *pivots, double *x)
{
    for (int32_t i = first; i < last; i += 8) {
        row_product(pivots + abt_in_triangle(i, first), i - first, x + first, 1, -1, x + i);
        row_product(pivots + abt_in_triangle(i, i), 8, x + i, 0, 1, x + i);
    }
}

static void backward(int32_t first, int32_t last, const double *pivots, double *x, double *work)
{
    vec *sums = (vec *)work;
    ZERO(sums, abt_padded(last) - first);
    for (int32_t i = abt_padded(last) - 8; i >= first; i -= 8) {
        vec own[8] = {0};
        UNROLL for (int c = 0; c < 8; c++) x[i + c] -= lane_sum(sums[i - first + c]);
        column_products(pivots + abt_in_triangle(i, i), 8, x + i, own, false);
        UNROLL for (int c = 0; c < 8; c++) x[i + c] = lane_sum(own[c]);
        column_products(pivots + abt_in_triangle(i, first), i - first, x + i, sums, false);
    }
}

static void subtract(int32_t u, int32_t p, const double *r, const double *x, double *y)
{
    for (int32_t i = 0; i < u; i += 8)
        row_product(r + abt_in_rectangle(p, i, 0), p, x, 1, -1, y + i);
}

static void subtract_transposed(int32_t u, int32_t p, const double *r, const double *y, double *x,
                                double *work)
{
    vec *sums = (vec *)work;
    ZERO(sums, p);
    for (int32_t i = 0; i < u; i += 8)
        column_products(r + abt_in_rectangle(p, i, 0), p, y + i, sums, true);
    for (int32_t j = 0; j < p; j++)
        x[j] -= lane_sum(sums[j]);
}

static void subtract_window(const abt_front *f, abt_window w, double *x, double *work)
{
    vec *sums = (vec *)work;
    ZERO(sums, w.right - w.left);
    for (int32_t i = w.top; i < w.bottom; i += 8)
        column_products(abt_front_row(f, i) + 8 * w.left, w.right - w.left, x + i, sums, true);
    for (int32_t j = w.left; j < w.right; j++)
        x[j] -= lane_sum(sums[j - w.left]);
}

static void multiply(int32_t p, const double *pivots, const double *saved, double *x, double *work)
{
    vec *sums = (vec *)work;
    ZERO(sums, abt_padded(p));
    for (int32_t i = 0; i < p; i += 8) {
        column_products(pivots + abt_in_triangle(i, 0), i, x + i, sums, true);
        column_products(saved + 8 * i, 8, x + i, sums + i, false);
    }
    for (int32_t j = 0; j < abt_padded(p); j++)
        x[j] = lane_sum(sums[j]);
    for (int32_t i = abt_padded(p) - 8; i >= 0; i -= 8) { /* the last rows are still in cache */
        row_product(saved + 8 * i, 8, x + i, 0, 1, x + i);
        row_product(pivots + abt_in_triangle(i, 0), i, x, 1, 1, x + i);
    }
}

static void narrow(int32_t n, const double *a, float *single)
{
    for (int64_t k = 0; k < abt_triangle_size(n); k += LANES)
        *(half_vec *)(single + k) = __builtin_convertvector(GET(a + k), half_vec);
    for (int32_t top = 0; top < n; top += 8) {
        float *tile = single + abt_in_triangle(top, top);
        for (int j = 1; j < 8; j++)
            for (int i = 0; i < j; i++)
                tile[8 * j + i] = tile[8 * i + j];
    }
}

INLINE vec widen(const float *a)
{
#if LANES == 8
    return _mm512_cvtps_pd(_mm256_loadu_ps(a));
#elif LANES == 4
    return _mm256_cvtps_pd(_mm_loadu_ps(a));
#else
    return __builtin_convertvector(*(const half_vec *)a, vec);
#endif
}

/* One pass over the triangle: each tile row serves as rows, and as columns of the mirror image. */
static void multiply_single(int32_t n, const float *a, const double *x, double *y, double *work)
{
    enum {
        CHAINS = LANES / 2
    };
    vec *sums = (vec *)work;
    ZERO(sums, abt_padded(n));
    for (int32_t i = 0; i < n; i += 8) {
        vec row[CHAINS][PARTS] = {0}, weight[PARTS];
        UNROLL for (int s = 0; s < PARTS; s++) weight[s] = GET(x + i + s * LANES);
        for (int64_t l = 0; l < i; l += CHAINS, a += 8 * CHAINS) {
            UNROLL for (int c = 0; c < CHAINS; c++)
            {
                if (c % 2 == 0)
                    __builtin_prefetch(a + 8 * c + 1024, 0, 2);
                vec sum = sums[l + c];
                UNROLL for (int s = 0; s < PARTS; s++)
                {
                    vec column = widen(a + 8 * c + s * LANES);
                    row[c][s] += column * x[l + c];
                    sum += column * weight[s];
                }
                sums[l + c] = sum;
            }
        }
        UNROLL for (int c = 0; c < 8; c++, a += 8)
        {
            UNROLL for (int s = 0; s < PARTS; s++) row[c % CHAINS][s] +=
                widen(a + s * LANES) * x[i + c];
        }
        UNROLL for (int s = 0; s < PARTS; s++)
        {
            UNROLL for (int c = 1; c < CHAINS; c++) row[0][s] += row[c][s];
            AT(y + i + s * LANES) = row[0][s];
        }
    }
    for (int32_t j = 0; j < n; j++)
        y[j] += lane_sum(sums[j]);
}

/* The tile row at i serves as rows, and left of the diagonal as columns of the mirror image. */
INLINE void multiply_both_ways(const double *a, int32_t i, const double *x, double *y, vec *sums)
{
    vec row[2][PARTS] = {0}, weight[PARTS];
    UNROLL for (int s = 0; s < PARTS; s++) weight[s] = GET(x + i + s * LANES);
    for (int64_t l = 0; l < i; l += 2) {
        UNROLL for (int c = 0; c < 2; c++)
        {
            vec sum = sums[l + c];
            __builtin_prefetch(a + 8 * (l + c) + 512, 0, 2);
            UNROLL for (int s = 0; s < PARTS; s++)
            {
                vec column = GET(a + 8 * (l + c) + s * LANES);
                row[c][s] += column * x[l + c];
                sum += column * weight[s];
            }
            sums[l + c] = sum;
        }
    }
    UNROLL for (int s = 0; s < PARTS; s++) AT(y + i + s * LANES) = row[0][s] + row[1][s];
    row_product(a + 8 * i, 8, x + i, 1, 1, y + i);
}

static void multiply_rows(int32_t top, int32_t bottom, const double *a, const int32_t *nonzero,
                          const double *x, double *y, double *work)
{
    vec *sums = (vec *)work;
    ZERO(sums, bottom);
    ZERO(y, bottom);
    for (int32_t i = top, before = 0; i < bottom; i += 8) {
        const double *row = a + abt_in_triangle(i, 0);
        while (nonzero && nonzero[before] < i)
            before++;
        if (!nonzero || nonzero[before] < i + 8) {
            multiply_both_ways(row, i, x, y, sums);
            continue;
        }
        vec sum[PARTS] = {0};
        for (int32_t k = 0; k < before; k++) {
            UNROLL for (int s = 0; s < PARTS; s++) sum[s] +=
                GET(row + 8 * nonzero[k] + s * LANES) * x[nonzero[k]];
        }
        UNROLL for (int s = 0; s < PARTS; s++) AT(y + i + s * LANES) = sum[s];
    }
    for (int32_t j = 0; j < bottom; j++)
        y[j] += lane_sum(sums[j]);
}

/* Tile column j of some strips of R L^-T or, going `back`, of R L^-1. */
INLINE void solve_tile(int strips, double *const *a, const double *pivots, int32_t n, int32_t j,
                       bool back)
{
    vec sum[STRIPS][WIDTH];
    _Alignas(64) double reduced[STRIPS][64];
    double *t[STRIPS];
    UNROLL for (int s = 0; s < strips; s++) t[s] = reduced[s];
    for (int c = 0; c < 8; c += WIDTH) {
        load(strips, sum, a, j + c, WIDTH);
        if (!back)
            accumulate(strips, sum, 1, a, 0, pivots + abt_in_triangle(j + c, 0), 1, 8, j);
        for (int32_t i = j + 8; back && i < n; i += 8)
            accumulate(strips, sum, 1, a, i, pivots + abt_in_triangle(i, j + c), 8, 1, 8);
        UNROLL for (int d = 0; d < WIDTH; d++)
        {
            UNROLL for (int s = 0; s < strips; s++) AT(t[s] + 8 * (c + d)) = -sum[s][d];
        }
    }
    const double *inverse = pivots + abt_in_triangle(j, j);
    for (int c = 0; c < 8; c += WIDTH) {
        load(strips, sum, a, 0, 0);
        accumulate(strips, sum, 1, t, 0, inverse + (back ? 8 * c : c), back ? 8 : 1, back ? 1 : 8,
                   8);
        store(strips, sum, a, j + c, WIDTH);
    }
}

static void solve_rows(int32_t u, int32_t p, const double *pivots, double *r)
{
    int32_t n = abt_padded(p);
    for (int32_t i = 0; i < u; i += STRIPS * LANES) {
        int strips = MIN(STRIPS, (u - i + LANES - 1) / LANES);
        double *a[STRIPS];
        for (int s = 0; s < STRIPS; s++)
            a[s] = r + abt_in_rectangle(n, i + MIN(s, strips - 1) * LANES, 0);
        for (int32_t j = 0; j < n; j += 8)
            WITH_STRIPS(strips, solve_tile, a, pivots, n, j, false);
        for (int32_t j = n - 8; j >= 0; j -= 8)
            WITH_STRIPS(strips, solve_tile, a, pivots, n, j, true);
    }
}
