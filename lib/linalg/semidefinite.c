#include "linalg/semidefinite.h"

#include <float.h>
#include <math.h>

#include "linalg/dense.h"
#include "linalg/vector.h"

static const double indefinite = -1e-9; /* no rounding gives a Rayleigh quotient below this */

/* The matrix, sparse or as tiles. */
typedef struct {
    const abt_blocks *blocks;
    const double *diagonal; /* NULL for ones */
    const abt_kernels *kernels;
    const double *tiles;
} operand;

/* y = H x, for some H with H + H' = 2 A. Both have room to whole tiles. */
static void half_multiply(const operand *a, int32_t n, const double *x, double *y)
{
    if (a->blocks) {
        abt_blocks_multiply(a->blocks, x, y);
        return;
    }
    ZERO(y, abt_padded(n));
    for (int32_t top = 0; top < n; top += 8) {
        a->kernels->subtract(8, top, a->tiles + abt_in_triangle(top, 0), x, y + top);
        for (int32_t i = top; i < MIN(n, top + 8); i++) {
            y[i] = a->tiles[abt_in_triangle(i, i)] * x[i] - 2 * y[i];
            for (int32_t j = top; j < i; j++)
                y[i] += 2 * a->tiles[abt_in_triangle(i, j)] * x[j];
        }
    }
}

/* Gram and Schmidt by blocks, so that many modes go through products of matrices. */
static abut_status orthonormalise_columns(abut_context *context, int n, int count, double *q)
{
    enum {
        BLOCK = 16
    };
    SCRATCH(scratch, context);
    double *along, *part;
    NEW(&scratch, along, count > BLOCK ? (int64_t)count * BLOCK : 0);
    NEW(&scratch, part, count > BLOCK ? (int64_t)n * BLOCK : 0);
    for (int done = 0; done < count; done += BLOCK) {
        int width = MIN(BLOCK, count - done);
        double *block = q + (int64_t)done * n;
        for (int pass = 0; pass < (done > 0 ? 2 : 1); pass++) { /* twice is enough */
            if (done > 0) {
                abt_dense_product(done, width, n, q, true, block, false, along);
                abt_dense_product(n, width, done, q, false, along, false, part);
                abt_axpy_local((int64_t)n * width, -1, part, block);
            }
            for (int j = 0; j < width; j++)
                abt_orthonormalise(n, j, block, block + (int64_t)j * n);
        }
    }
    return ABUT_OK;
}

/* q = the basis, made orthonormal against the diagonal. */
static abut_status orthonormalise(abut_context *context, const abt_modes *m, const double *diagonal,
                                  double *root, double *q)
{
    int64_t n = m->n;
    for (int64_t i = 0; i < n; i++)
        root[i] = diagonal && diagonal[i] > 0 ? sqrt(diagonal[i]) : 1;
    for (int64_t j = 0; j < m->count; j++)
        for (int64_t i = 0; i < n; i++)
            q[j * n + i] = m->basis[j * n + i] * root[i];
    TRY(orthonormalise_columns(context, m->n, m->count, q));
    for (int64_t j = 0; diagonal && j < m->count; j++)
        for (int64_t i = 0; i < n; i++)
            q[j * n + i] /= root[i];
    return ABUT_OK;
}

/* On entry m->modes holds the skipped columns of A, and m->basis the solves with them. The basis
 * can be far from orthogonal, which would magnify the rounding in its energies. So the quotients
 * come from the matrix itself. */
static abut_status find_modes(abt_pool *pool, abt_modes *m, const operand *a, double noise)
{
    SCRATCH(scratch, pool->context);
    int64_t n = m->n, k = m->count;
    double *q, *y, *ritz, *quotient;
    NEW(pool, m->energy, a->tiles ? k * k : 0);
    NEW(&scratch, q, n * k);
    NEW(&scratch, y, abt_padded(m->n));
    NEW(&scratch, ritz, k * k);
    NEW(&scratch, quotient, k);
    for (int64_t i = 0; i < n * k; i++)
        m->basis[i] = -m->basis[i];
    for (int64_t j = 0; j < k; j++)
        m->basis[j * n + m->skipped[j]] = 1;
    if (a->tiles) /* for the dense product; A basis is zero off the skipped rows */
        for (int64_t j = 0; j < k; j++)
            for (int64_t i = j; i < k; i++)
                m->energy[j * k + i] = m->energy[i * k + j] =
                    abt_dot_local(n, m->modes + i * n, m->basis + j * n);
    TRY(orthonormalise(pool->context, m, a->diagonal, y, q));
    for (int64_t j = 0; j < k; j++) {
        half_multiply(a, m->n, q + j * n, y);
        COPY(m->modes + j * n, y, n);
    }
    abt_dense_product(m->count, m->count, m->n, q, true, m->modes, false, ritz);
    for (int64_t j = 0; j < k; j++)
        for (int64_t i = 0; i < j; i++)
            ritz[j * k + i] = ritz[i * k + j] = (ritz[j * k + i] + ritz[i * k + j]) / 2;
    bool finite = isfinite(abt_dot_local(k * k, ritz, ritz));
    if (finite)
        TRY(abt_dense_eigen(pool->context, m->count, ritz, quotient));
    if (!finite || (k > 0 && quotient[0] < MIN(indefinite, -noise)))
        return FAIL(pool->context, ABUT_ERROR_DATA, "the matrix is not positive semidefinite");
    for (int64_t j = 0; j < k; j++) {
        m->nullity += quotient[j] <= noise;
        double scale = quotient[j] <= noise ? 1 : 1 / sqrt(quotient[j]);
        for (int64_t i = 0; i < k; i++)
            ritz[j * k + i] *= scale;
    }
    abt_dense_product(m->n, m->count, m->count, q, false, ritz, false, m->modes);
    return ABUT_OK;
}

static abut_status make_room(abt_pool *pool, abt_modes *m)
{
    if (m->count > ABT_MOST_MODES)
        return FAIL(pool->context, ABUT_ERROR_DATA,
                    "the matrix is not positive semidefinite, or has %d mechanisms where at most "
                    "%d are supported",
                    m->count, ABT_MOST_MODES);
    NEW_ZERO(pool, m->basis, (int64_t)m->n * m->count);
    NEW_ZERO(pool, m->modes, (int64_t)m->n * m->count);
    return ABUT_OK;
}

/* A^+ is the inverse of the factorised part, plus v v' for each soft mode v. */
static void measure_soft(const abt_modes *m, const double *x, double *amounts)
{
    for (int64_t j = m->nullity; j < m->count; j++)
        amounts[j] = abt_dot_local(m->n, m->modes + j * m->n, x);
}

static void add_soft(const abt_modes *m, const double *amounts, double *x)
{
    for (int64_t j = m->nullity; j < m->count; j++)
        abt_axpy_local(m->n, amounts[j], m->modes + j * m->n, x);
}

/* Between vectors of n values and the rows of a rectangle. */
static void move_rows(int32_t n, int32_t count, double *vectors, double *rows, bool to_rows)
{
    for (int64_t j = 0; j < count; j++)
        for (int64_t i = 0; i < n; i++) {
            double *in_row = rows + abt_in_rectangle(abt_padded(n), j, i),
                   *in_vector = vectors + j * n + i;
            *(to_rows ? in_row : in_vector) = *(to_rows ? in_vector : in_row);
        }
}

abut_status abt_dense_inverse_create(abt_pool *pool, int32_t n, const double *matrix,
                                     const uint8_t *live, double noise, abt_dense_inverse *d)
{
    SCRATCH(scratch, pool->context);
    *d = (abt_dense_inverse){.engine = abt_best_engine(pool->context), .n = n, .modes = {.n = n}};
    abt_modes *m = &d->modes;
    abt_front front = {.p = n};
    NEW(pool, d->factor, abt_triangle_size(n));
    NEW(pool, d->saved, 8 * abt_padded(n));
    NEW(&scratch, front.reciprocal, abt_padded(n));
    COPY(front.pivots = d->factor, matrix, abt_triangle_size(n));
    for (int32_t i = 0; i < n; i++)
        front.reciprocal[i] = ABT_SMALL_PIVOT;
    abt_front_eliminate(&d->engine, &front);
    d->engine.kernels->invert(n, d->factor, front.reciprocal, d->saved);

    int32_t *skipped;
    for (int32_t i = 0; i < n; i++)
        m->count += front.reciprocal[i] == 0 && (!live || live[i]);
    NEW(pool, skipped, m->count);
    for (int32_t i = 0, j = 0; i < n; i++)
        if (front.reciprocal[i] == 0 && (!live || live[i]))
            skipped[j++] = i;
    m->skipped = skipped;
    TRY(make_room(pool, m));
    double *rows;
    NEW_ZERO(&scratch, rows, (int64_t)abt_padded(m->count) * abt_padded(n));
    for (int64_t j = 0; j < m->count; j++)
        for (int32_t i = 0; i < n; i++)
            m->modes[j * n + i] = matrix[abt_in_triangle(MAX(i, skipped[j]), MIN(i, skipped[j]))];
    move_rows(n, m->count, m->modes, rows, true);
    abt_solve_rows(&d->engine, m->count, n, d->factor, rows);
    move_rows(n, m->count, m->basis, rows, false);
    TRY(find_modes(pool, m, &(operand){.kernels = d->engine.kernels, .tiles = matrix}, noise));
    if (n >= 96 && m->nullity == m->count) { /* a smaller one costs its calls, not its traffic */
        NEW(pool, d->single, abt_triangle_size(n));
        d->engine.kernels->narrow(n, matrix, d->single);
    }
    return ABUT_OK;
}

void abt_dense_solve(const abt_dense_inverse *d, double *x, double *work)
{
    int32_t size = abt_padded(d->n);
    double *padded = work, *amounts = padded + size;
    const abt_front front = {.p = d->n, .pivots = d->factor};
    measure_soft(&d->modes, x, amounts);
    COPY(padded, x, d->n);
    ZERO(padded + d->n, size - d->n);
    abt_front_forward(&d->engine, &front, padded);
    abt_front_backward(&d->engine, &front, padded);
    COPY(x, padded, d->n);
    add_soft(&d->modes, amounts, x);
}

/* With Q x = x - basis x_skipped, A = Q' L L' Q plus the energy on the skipped unknowns. */
void abt_dense_multiply(const abt_dense_inverse *d, double *x, double *work)
{
    const abt_modes *m = &d->modes;
    int32_t size = abt_padded(d->n);
    double *padded = work + 8 * size, *amounts = padded + size;
    COPY(padded, x, d->n);
    ZERO(padded + d->n, size - d->n);
    for (int64_t j = 0; j < m->count; j++)
        abt_axpy_local(d->n, -(amounts[j] = x[m->skipped[j]]), m->basis + j * d->n, padded);
    d->engine.kernels->multiply(d->n, d->factor, d->saved, padded, work);
    for (int j = 0; j < m->count; j++)
        padded[m->skipped[j]] = 0;
    COPY(x, padded, d->n);
    for (int64_t j = 0; j < m->count; j++) {
        x[m->skipped[j]] = -abt_dot_local(d->n, m->basis + j * d->n, padded);
        if (m->nullity < m->count) /* otherwise the energy is rounding noise */
            x[m->skipped[j]] += abt_dot_local(m->count, m->energy + j * m->count, amounts);
    }
}

void abt_dense_multiply_roughly(const abt_dense_inverse *d, double *x, double *work)
{
    if (!d->single) {
        abt_dense_multiply(d, x, work);
        return;
    }
    int32_t size = abt_padded(d->n);
    double *padded = work + 8 * size, *product = padded + size;
    COPY(padded, x, d->n);
    ZERO(padded + d->n, size - d->n);
    d->engine.kernels->multiply_single(d->n, d->single, padded, product, work);
    for (int32_t i = 0; i < d->n;
         i++) /* the shift outweighs the rounding, which could be negative */
        x[i] = product[i] + 2 * FLT_EPSILON * x[i];
}

abut_status abt_dense_solve_rows(abut_context *context, const abt_dense_inverse *d, int32_t count,
                                 double *rows)
{
    SCRATCH(scratch, context);
    const abt_modes *m = &d->modes;
    int64_t soft = m->count - m->nullity, size = abt_padded(d->n);
    const double *modes = m->modes + (int64_t)m->nullity * d->n;
    double *amounts;
    NEW_ZERO(&scratch, amounts, soft * count);
    for (int64_t k = 0; k < soft * count; k++)
        for (int64_t i = 0; i < d->n; i++)
            amounts[k] += modes[k / count * d->n + i] * rows[abt_in_rectangle(size, k % count, i)];
    abt_solve_rows(&d->engine, count, d->n, d->factor, rows);
    for (int64_t k = 0; k < soft * count; k++)
        for (int64_t i = 0; i < d->n; i++)
            rows[abt_in_rectangle(size, k % count, i)] += amounts[k] * modes[k / count * d->n + i];
    return ABUT_OK;
}

abut_status abt_sparse_inverse_create(abt_pool *pool, const abt_blocks *a,
                                      const abt_analysis *analysis, const abt_inverse_rule *rule,
                                      abt_sparse_inverse *s)
{
    SCRATCH(scratch, pool->context);
    int32_t n = a->nodes * a->size, *skipped;
    uint8_t *out;
    double *diagonal;
    NEW_ZERO(&scratch, out, n);
    NEW(&scratch, diagonal, n);
    if (rule->held)
        COPY(out, rule->held, n);
    for (int j = 0; j < rule->anchor_count; j++)
        out[rule->anchors[j]] = 1;
    TRY(abt_cholesky_create(pool, analysis, &s->factor));
    if (rule->scaled)
        abt_cholesky_keep_scale(s->factor);
    TRY(abt_cholesky_factor(s->factor, a, out, rule->pivot > 0 ? rule->pivot : ABT_SMALL_PIVOT,
                            NULL));

    const int32_t *small;
    int32_t small_count = abt_cholesky_skipped(s->factor, &small);
    abt_modes *m = &s->modes;
    *m = (abt_modes){.n = n, .count = rule->anchor_count + small_count};
    NEW(pool, skipped, m->count);
    NEW(pool, s->amounts, m->count);
    COPY(skipped, rule->anchors, rule->anchor_count);
    COPY(skipped + rule->anchor_count, small, small_count);
    m->skipped = skipped;
    TRY(make_room(pool, m));
    for (int64_t j = 0; j < m->count; j++) {
        abt_blocks_column(a, skipped[j], m->modes + j * n);
        COPY(m->basis + j * n, m->modes + j * n, n);
        abt_cholesky_solve(s->factor, m->basis + j * n);
    }
    abt_blocks_diagonal(a, diagonal);
    TRY(find_modes(pool, m, &(operand){.blocks = a, .diagonal = rule->scaled ? NULL : diagonal},
                   rule->noise));
    abt_release(pool, m->basis); /* only the dense product needs it */
    m->basis = NULL;
    return ABUT_OK;
}

void abt_sparse_solve(const abt_sparse_inverse *s, double *x)
{
    measure_soft(&s->modes, x, s->amounts);
    abt_cholesky_solve(s->factor, x);
    add_soft(&s->modes, s->amounts, x);
}
