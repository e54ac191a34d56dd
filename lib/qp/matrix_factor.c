#include "qp/matrix_factor.h"

#include <math.h>

#include "linalg/cholesky.h"

/* The shares by which the two diagonal blocks are made definite. Whichever pivot comes first
 * magnifies rounding by the inverse of its share, which the other must outweigh. */
static const double variable_share = 1e-8, equality_share = 1e-7;
static const double smallest_pivot = 1e-15;

struct abt_matrix_factor {
    const abt_qp *qp;
    const double *unit;
    abt_blocks saddle; /* the variables, then the equalities; each row ends with its diagonal */
    abt_cholesky *cholesky;
    double *shift, *x;
    uint8_t *held;
    bool current;
};

static abut_status assemble(abt_pool *pool, const abt_qp *qp, abt_sparse *lower)
{
    SCRATCH(scratch, pool->context);
    const abt_sparse *a = qp->matrix;
    abt_sparse g = {0};
    if (qp->gt)
        TRY(abt_sparse_transpose(&scratch, qp->gt, &g));
    if (g.rows > INT32_MAX - 2 - a->rows)
        return FAIL(pool->context, ABUT_ERROR_UNSUPPORTED,
                    "qp=interior-point takes at most %d variables and equalities", INT32_MAX - 2);
    int32_t size = a->rows + g.rows;
    int64_t at = 0, most = (qp->gt ? g.start[g.rows] : 0) + size;
    for (int32_t i = 0; i < a->rows; i++)
        for (int64_t k = a->start[i]; k < a->start[i + 1]; k++)
            most += a->index[k] < i;
    TRY(abt_sparse_create(pool, size, size, most, lower));
    for (int32_t i = 0; i < size; lower->start[++i] = at) {
        const abt_sparse *from = i < a->rows ? a : &g;
        int32_t row = i < a->rows ? i : i - a->rows;
        for (int64_t k = from->start[row]; k < from->start[row + 1] && from->index[k] < i; k++) {
            lower->index[at] = from->index[k];
            lower->value[at++] = from->value[k];
        }
        lower->index[at] = i;
        lower->value[at++] = 0;
    }
    return ABUT_OK;
}

abut_status abt_matrix_factor_create(abt_pool *pool, const abt_qp *qp, const double *unit,
                                     abt_matrix_factor **factor, double *cost)
{
    abt_matrix_factor *f;
    abt_sparse lower;
    abt_analysis *analysis;
    uint8_t *role;
    TRY(assemble(pool, qp, &lower));
    NEW(pool, f, 1);
    *f = (abt_matrix_factor){.qp = qp, .unit = unit, .saddle = abt_blocks_of(&lower)};
    NEW_ZERO(pool, f->shift, qp->space.n);
    NEW_ZERO(pool, f->held, lower.rows);
    NEW(pool, f->x, lower.rows);
    NEW(pool, role, lower.rows);
    for (int32_t i = 0; i < lower.rows; i++)
        role[i] = i < qp->space.n ? ABT_NODE_INTERIOR : ABT_NODE_NEGATIVE;
    TRY(abt_analyse(pool, &f->saddle, role, NULL, &analysis));
    TRY(abt_cholesky_create(pool, analysis, &f->cholesky));
    /* With w entries in each column of the factor, it takes w^2 flops a column, and a solve 4 w. */
    *cost = 4 + sqrt(abt_analysis_flops(analysis) / MAX(lower.rows, 1)) / 4;
    *factor = f;
    return ABUT_OK;
}

abut_status abt_matrix_factor_shift(void *factor, const double *shift)
{
    abt_matrix_factor *f = factor;
    abt_assign(f->qp->space.context, f->qp->space.n, shift, f->shift);
    f->current = false;
    return ABUT_OK;
}

static double *diagonal(const abt_matrix_factor *f, int32_t i)
{
    return &f->saddle.value[f->saddle.start[i + 1] - 1];
}

static abut_status factorize(abt_matrix_factor *f, const uint8_t *face)
{
    const abt_blocks *s = &f->saddle;
    int32_t n = f->qp->matrix->rows;
    for (int32_t i = 0; i < n; i++) {
        f->held[i] = face && !face[i];
        *diagonal(f, i) = abt_sparse_entry(f->qp->matrix, i, i) + f->shift[i] +
                          (s->nodes > n ? variable_share * f->unit[i] : 0);
    }
    for (int32_t i = n; i < s->nodes; i++) {
        double schur = 0; /* of G (unit + shift)^-1 G' */
        for (int64_t k = s->start[i]; k < s->start[i + 1] - 1; k++) {
            int32_t j = s->index[k];
            schur += f->held[j] ? 0 : s->value[k] * s->value[k] / (f->unit[j] + f->shift[j]);
        }
        f->held[i] = schur == 0;
        *diagonal(f, i) = -equality_share * schur;
    }
    TRY(abt_cholesky_factor(f->cholesky, s, f->held, smallest_pivot, NULL));
    f->current = true;
    return ABUT_OK;
}

abut_status abt_matrix_factor_solve(void *factor, const uint8_t *face, const double *r, double *z)
{
    abt_matrix_factor *f = factor;
    if (!f->current)
        TRY(factorize(f, face));
    ZERO(f->x, f->saddle.nodes);
    COPY(f->x, r, f->qp->space.n);
    abt_cholesky_solve(f->cholesky, f->x);
    COPY(z, f->x, f->qp->space.n);
    return ABUT_OK;
}
