/* The kernels that factorise a front; a part of tiles_kernels.h.
 *
 * Each entry takes off its products one by one, in the order of the columns, wherever the sum is
 * stored in between. That is why no cut changes its bits. */

enum {
    GROUP = STRIPS * LANES, /* the rows of a register block */
    HEIGHT = WIDTH / LANES, /* the strips of a diagonal block */
    /* The columns of one pass. A group's then stay in the first-level cache, while the other
     * operand streams past. */
    DEPTH = 192
};

/* sum -= A D B' over the columns [from, to) of L. */
INLINE void take_off(int strips, vec sum[STRIPS][WIDTH], const abt_front *f, double *const *a,
                     const double *b, int32_t from, int32_t to)
{
    int32_t turn = MAX(from, MIN(to, f->p - f->negative));
    accumulate(strips, sum, 1, a, from, b + 8 * from, 1, 8, turn - from);
    accumulate(strips, sum, -1, a, turn, b + 8 * turn, 1, 8, to - turn);
}

/* Columns j .. j + WIDTH of some strips: takes off the columns [from, j), and divides by the
 * diagonal block. */
INLINE void divide_block(int strips, double *const *a, const abt_front *f, int32_t from, int32_t j)
{
    const double *l = f->pivots + abt_in_triangle(j, 0);
    int columns = MIN(WIDTH, f->p - j), positive = f->p - f->negative - j;
    vec sum[STRIPS][WIDTH];
    load(strips, sum, a, j, columns);
    take_off(strips, sum, f, a, l, from, j);
    UNROLL for (int c = 0; c < WIDTH; c++)
    {
        UNROLL for (int s = 0; s < strips; s++) sum[s][c] *= f->reciprocal[j + c]; /* D_c L_ic */
        UNROLL for (int d = c + 1; d < WIDTH; d++)
        {
            UNROLL for (int s = 0; s < strips; s++) sum[s][d] -= sum[s][c] * l[8 * (j + c) + d];
        }
    }
    store(strips, sum, a, j, columns);
    for (int c = MAX(0, positive); c < columns; c++) {
        UNROLL for (int s = 0; s < strips; s++) AT(a[s] + 8 * (j + c)) *= -1;
    }
}

static void divide(int strips, double *const *a, const abt_front *f, int32_t from, int32_t j)
{
    WITH_STRIPS(strips, divide_block, a, f, from, j);
}

/* Takes the columns [from, to) off columns j .. j + WIDTH of the same strips. */
INLINE void reduce_block(int strips, double *const *a, const abt_front *f, int32_t from, int32_t to,
                         int32_t j)
{
    int columns = MIN(WIDTH, f->p - j);
    vec sum[STRIPS][WIDTH];
    load(strips, sum, a, j, columns);
    take_off(strips, sum, f, a, f->pivots + abt_in_triangle(j, 0), from, to);
    store(strips, sum, a, j, columns);
}

static void reduce(int strips, double *const *a, const abt_front *f, int32_t from, int32_t to,
                   int32_t j)
{
    WITH_STRIPS(strips, reduce_block, a, f, from, to, j);
}

static void factor_diagonal_block(const abt_front *f, int32_t j)
{
    double *a = f->pivots + abt_in_triangle(j, j);
    vec block[WIDTH][HEIGHT];
    UNROLL for (int c = 0; c < WIDTH; c++)
    {
        UNROLL for (int s = 0; s < HEIGHT; s++) block[c][s] = GET(a + 8 * c + s * LANES);
    }
    UNROLL for (int c = 0; c < WIDTH; c++)
    {
        double pivot = block[c][c / LANES][c % LANES], sign = j + c < f->p - f->negative ? 1 : -1;
        /* 1 / pivot keeps the root off the chain */
        double inverse = sign * pivot > f->reciprocal[j + c] ? 1 / pivot : 0;
        double r = f->reciprocal[j + c] = sqrt(fabs(inverse));
        UNROLL for (int d = c + 1; d < WIDTH; d++)
        {
            double multiplier = block[c][d / LANES][d % LANES] * inverse;
            UNROLL for (int s = 0; s < HEIGHT; s++) block[d][s] -= block[c][s] * multiplier;
        }
        UNROLL for (int s = 0; s < HEIGHT; s++) AT(a + 8 * c + s * LANES) =
            block[c][s] * (sign * r);
    }
}

/* Points at the strips of the group that begins at row i, and counts them. */
INLINE int find_strips(const abt_front *f, int32_t i, int32_t bottom, double **a)
{
    int strips = MIN(GROUP, bottom - i) / LANES;
    UNROLL for (int s = 0; s < STRIPS; s++) a[s] = abt_front_row(f, i + MIN(s, strips - 1) * LANES);
    return strips;
}

/* Goes down the rows, a group of strips at a time. The group stays in cache while the finished
 * rows stream past it. */
static void eliminate(const abt_front *f, abt_window w)
{
    double *a[STRIPS];
    for (int32_t k = 0; k < w.left; k += DEPTH)
        for (int32_t i = w.top; i < w.bottom; i += GROUP) {
            int strips = find_strips(f, i, w.bottom, a);
            for (int32_t j = w.left; j < MIN(w.right, i + strips * LANES); j += WIDTH) {
                int above = MAX(0, j - i) / LANES; /* strips above the diagonal */
                reduce(strips - above, a + above, f, k, MIN(w.left, k + DEPTH), j);
            }
        }
    for (int32_t i = w.top; i < w.bottom; i += GROUP) {
        int strips = find_strips(f, i, w.bottom, a);
        for (int32_t j = w.left; j < MIN(i, w.right); j += WIDTH)
            divide(strips, a, f, w.left, j);
        for (int32_t s = 0, j = i; s < strips && j < w.right; s += HEIGHT, j += WIDTH) {
            reduce(HEIGHT, a + s, f, w.left, j, j);
            factor_diagonal_block(f, j);
            if (s + HEIGHT < strips)
                divide(strips - s - HEIGHT, a + s + HEIGHT, f, w.left, j);
        }
    }
}

/* Columns j .. j + WIDTH of the update, from the columns [from, to) of some strips of L21. */
INLINE void update_block(int strips, double *const *a, double *const *target, const abt_front *f,
                         int32_t from, int32_t to, int32_t j)
{
    vec sum[STRIPS][WIDTH];
    load(strips, sum, target, j, from > 0 ? WIDTH : 0);
    take_off(strips, sum, f, a, f->below + abt_in_rectangle(f->p, j, 0), from, to);
    store(strips, sum, target, j, WIDTH);
}

static void update(const abt_front *f, abt_window w)
{
    double *a[STRIPS], *target[STRIPS];
    int32_t top = abt_padded(f->p), passes = MAX(1, (f->p + DEPTH - 1) / DEPTH);
    for (int32_t pass = 0; pass < passes; pass++) {
        int32_t from = f->p / passes * pass, to = pass + 1 < passes ? from + f->p / passes : f->p;
        for (int32_t i = w.top; i < w.bottom; i += GROUP) {
            int strips = find_strips(f, top + i, top + w.bottom, a);
            for (int s = 0; s < STRIPS; s++)
                target[s] = f->update + abt_in_triangle(i + MIN(s, strips - 1) * LANES, 0);
            for (int32_t j = w.left; j < MIN(w.right, abt_padded(i + strips * LANES)); j += WIDTH) {
                int above = MAX(0, (j & ~7) - i) / LANES; /* strips with no room for the columns */
                WITH_STRIPS(strips - above, update_block, a + above, target + above, f, from, to,
                            j);
            }
        }
    }
}

static void invert(int32_t p, double *pivots, const double *reciprocal, double *saved)
{
    for (int32_t i = 0; i < p; i += 8) {
        double *l = pivots + abt_in_triangle(i, i);
        static const double unit[15] = {[7] = 1};
        vec x[8][PARTS]; /* X L = I, from the last column back */
        UNROLL for (int c = 7; c >= 0; c--)
        {
            UNROLL for (int s = 0; s < PARTS; s++)
            {
                vec sum = GET(unit + 7 - c + s * LANES);
                UNROLL for (int d = 7; d > c; d--) sum -= x[d][s] * l[8 * c + d];
                x[c][s] = sum * reciprocal[i + c];
            }
        }
        for (int k = 0; saved && k < 64; k++)
            saved[8 * i + k] = k % 8 >= k / 8 ? l[k] : 0;
        UNROLL for (int c = 0; c < 8; c++)
        {
            UNROLL for (int s = 0; s < PARTS; s++) AT(l + 8 * c + s * LANES) = x[c][s];
        }
    }
}
