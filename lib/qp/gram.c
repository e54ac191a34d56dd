#include "qp/gram.h"

#include <math.h>

#include "linalg/vector.h"

/* A pivot of rounding noise that passes does little harm, as G' maps its direction to nothing. A
 * true pivot that is skipped loses an equality. So the threshold is low. */
static const double smallest_pivot = 1e-12;
/* A kernel vector may be this much longer than its entries on the rows that hold it. */
static const double most_leverage = 1e3;
/* For rows of unit length. Rounding comes back over its square, and eigenvalues near it are solved
 * for slowly. */
static const double shift = 1e-9;
/* A solve with the shift ends when a round changes it by this share, or after so many. */
static const double settled = 1e-8;
enum {
    MOST_ROUNDS = 30,
    KERNEL_ROUNDS = 3
};

abut_status abt_gram_create(abt_pool *pool, const abt_blocks *s, const double *unit, abt_gram *g)
{
    *g = (abt_gram){.s = s, .unit = unit};
    double **vectors[] = {&g->diagonal, &g->work, &g->left, &g->sum};
    for (int k = 0; k < 4; k++)
        NEW(pool, *vectors[k], s->nodes);
    NEW(pool, g->vanishes, s->nodes);
    return abt_coarse_analyse(pool, s, &g->coarse);
}

static double norm_of(const abt_gram *g, const double *d)
{
    double sum = 0;
    for (int32_t i = 0; i < g->s->nodes; i++)
        sum += pow(d[i] * g->unit[i], 2);
    return sqrt(sum);
}

/* Changes v on the rows of the factor, so that S v = 0. */
static void extend_to_kernel(const abt_gram *g, double *v)
{
    abt_blocks_multiply(g->s, v, g->work);
    abt_coarse_solve(&g->coarse, g->work);
    abt_axpy_local(g->s->nodes, -1, g->work, v);
}

/* By one irregular sum of the rows that were left out. */
static double find_leverage(const abt_gram *g)
{
    const int32_t *skipped;
    int32_t count = abt_coarse_skipped(&g->coarse, &skipped);
    if (count == 0)
        return 0;
    ZERO(g->left, g->s->nodes);
    for (int32_t k = 0; k < count; k++)
        g->left[skipped[k]] = (1.5 + sin(skipped[k])) / g->unit[skipped[k]];
    double before = norm_of(g, g->left);
    extend_to_kernel(g, g->left);
    return norm_of(g, g->left) / before;
}

static abut_status factor_shifted(abt_gram *g)
{
    const abt_blocks *s = g->s;
    for (int32_t i = 0; i < s->nodes; i++)
        if (!g->vanishes[i]) {
            g->diagonal[i] = abt_gram_diagonal(s, i);
            s->value[s->start[i + 1] - 1] += shift * g->unit[i] * g->unit[i];
        }
    abut_status status = abt_coarse_factor(&g->coarse, s, g->vanishes, smallest_pivot);
    for (int32_t i = 0; i < s->nodes; i++)
        if (!g->vanishes[i])
            s->value[s->start[i + 1] - 1] = g->diagonal[i];
    return status;
}

abut_status abt_gram_factor(abt_gram *g, bool of_face)
{
    for (int32_t i = 0; i < g->s->nodes; i++)
        g->vanishes[i] = abt_gram_diagonal(g->s, i) <= pow(ABT_SMALLEST_ROW * g->unit[i], 2);
    TRY(abt_coarse_factor(&g->coarse, g->s, g->vanishes, smallest_pivot));
    g->shifted = of_face && find_leverage(g) > most_leverage;
    return g->shifted ? factor_shifted(g) : ABUT_OK;
}

/* With M for the shifted S, each round adds M^-1 S M^-1 (r - S d), which has no part in the kernel.
 */
void abt_gram_solve(const abt_gram *g, double *r)
{
    int32_t m = g->s->nodes;
    if (!g->shifted) {
        abt_coarse_solve(&g->coarse, r);
        return;
    }
    double *d = g->sum, before = INFINITY;
    ZERO(d, m);
    COPY(g->left, r, m);
    for (int round = 0; round < MOST_ROUNDS; round++) {
        abt_coarse_solve(&g->coarse, g->left);
        abt_blocks_multiply(g->s, g->left, g->work);
        abt_coarse_solve(&g->coarse, g->work);
        abt_axpy_local(m, 1, g->work, d);
        abt_blocks_multiply(g->s, g->work, g->left);
        double change = abt_dot_local(m, g->work, g->left); /* blind to the kernel */
        if (change <= settled * settled * abt_dot_local(m, d, r) || !(change < before / 2))
            break;
        before = change;
        abt_blocks_multiply(g->s, d, g->left);
        for (int32_t i = 0; i < m; i++)
            g->left[i] = r[i] - g->left[i];
    }
    COPY(r, d, m);
}

/* The shift times M^-1 keeps the kernel, and all but removes the rest. */
static void filter_kernel(const abt_gram *g, const double *left, double *kernel)
{
    int32_t m = g->s->nodes;
    COPY(kernel, left, m);
    for (int round = 0; round < KERNEL_ROUNDS; round++) {
        for (int32_t i = 0; i < m; i++)
            kernel[i] *= shift * g->unit[i] * g->unit[i];
        abt_coarse_solve(&g->coarse, kernel);
    }
    for (int32_t i = 0; i < m; i++)
        kernel[i] = g->vanishes[i] ? left[i] : kernel[i];
}

bool abt_gram_kernel(const abt_gram *g, const double *r, const double *d, double *kernel)
{
    const int32_t *skipped;
    int32_t m = g->s->nodes, count = abt_coarse_skipped(&g->coarse, &skipped);
    if (count == 0 && !g->shifted && !memchr(g->vanishes, 1, (size_t)m))
        return false;
    double *left = g->left;
    abt_blocks_multiply(g->s, d, left);
    for (int32_t i = 0; i < m; i++)
        left[i] = (r[i] - left[i]) / (g->unit[i] * g->unit[i]);
    if (g->shifted) {
        filter_kernel(g, left, kernel);
        return true;
    }
    for (int32_t i = 0; i < m; i++) /* r - Sd is left on the rows that were left out */
        kernel[i] = g->vanishes[i] ? left[i] : 0;
    for (int32_t k = 0; k < count; k++)
        kernel[skipped[k]] = left[skipped[k]];
    extend_to_kernel(g, kernel);
    return true;
}
