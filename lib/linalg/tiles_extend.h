/* The kernel that adds a triangle to a front; a part of tiles_kernels.h. */

typedef int64_t lanes __attribute__((vector_size(8 * LANES)));

/* Lane l is v[pick[l]], or zero where pick[l] is negative. */
INLINE vec spread(vec v, lanes pick)
{
#if LANES == 8
    lanes moved = (lanes)_mm512_permutexvar_pd((__m512i)pick, v);
#elif LANES == 4
    lanes low = 2 * (pick & 3), halves = low | (low + 1) << 32;
    lanes moved = (lanes)_mm256_permutevar8x32_ps((__m256)v, (__m256i)halves);
#else
    lanes moved = (lanes)(vec){v[pick[0] & 1], v[pick[1] & 1]};
#endif
    return (vec)(moved & (pick >= 0));
}

/* Takes together the rows that come from one vector of the source, and go to one of the target. */
INLINE void add_window(const abt_front *f, const double *tiles, const int32_t *from,
                       const int32_t *to, abt_window w)
{
    lanes lane;
    UNROLL for (int l = 0; l < LANES; l++) lane[l] = l;
    int32_t shift = to[w.left] < f->p ? 0 : abt_padded(f->p);
    bool to_update = to[w.left] >= f->p;
    for (int32_t i = MAX(w.top, w.left); i < w.bottom;) {
        int32_t first = from ? from[i] : i, row = to[i] & -LANES;
        first = MIN(first, (first | 7) + 1 - LANES);
        lanes pick = (lanes){0} - 1;
        for (; i < w.bottom && to[i] < row + LANES && (from ? from[i] : i) < first + LANES; i++)
            pick += (lane == to[i] - row) & ((from ? from[i] : i) - first + 1);
        const double *source = tiles + abt_in_triangle(first, 0);
        double *target =
            to_update ? f->update + abt_in_triangle(row - shift, 0) : abt_front_row(f, row);
        int64_t right = MIN(w.right, i);
        _Pragma("GCC unroll 2") for (int64_t j = w.left; j < right; j++)
        {
            AT(target + 8 * ((int64_t)to[j] - shift)) +=
                spread(GET(source + 8 * (from ? from[j] : j)), pick);
        }
    }
}

static void extend_add(const abt_front *f, const abt_addend *a, abt_window w)
{
    if (w.left >= w.right)
        return;
    if (a->from)
        add_window(f, a->tiles, a->from, a->to, w);
    else
        add_window(f, a->tiles, NULL, a->to, w);
}
