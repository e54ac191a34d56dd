#include "qp/preconditioner.h"

#include <math.h>

#include "qp/matrix_factor.h"

/* A dual's unit is near the least eigenvalue that is not zero, and any other near the largest. */
static const double dual_spring = 1e-6, other_spring = 1e-12;
/* A factor of the whole space serves all faces best if the kernel of A does not stand out in it. */
static const double spring_for_all_faces = 1e-2;

/* A variable with no curvature of its own takes the geometric mean of the others'. */
static void take_diagonal(const abt_sparse *matrix, double norm, double *unit)
{
    double logarithms = 0, count = 0;
    for (int32_t i = 0; i < matrix->rows; i++) {
        unit[i] = abt_sparse_entry(matrix, i, i);
        logarithms += unit[i] > 0 ? log(unit[i]) : 0;
        count += unit[i] > 0;
    }
    double mean = count > 0 ? exp(logarithms / count) : norm;
    for (int32_t i = 0; i < matrix->rows; i++)
        unit[i] = unit[i] > 0 ? unit[i] : mean;
}

abut_status abt_preconditioner_create(abt_pool *pool, const abt_qp *qp, const abt_bounds *bounds,
                                      double norm, bool own_factor,
                                      abt_preconditioner *preconditioner)
{
    abt_preconditioner *p = preconditioner;
    int64_t n = qp->space.n;
    *p = (abt_preconditioner){.bounds = bounds,
                              .user = qp->user,
                              .apply = qp->precondition,
                              .shift = qp->precondition ? qp->shift : NULL,
                              .factor_cost = qp->precondition && qp->shift ? qp->factor_cost : 0,
                              .spring = qp->dual ? dual_spring : other_spring};
    NEW(pool, p->unit, n);
    for (int64_t i = 0; i < n; i++)
        p->unit[i] = norm;
    if (own_factor && qp->matrix) {
        abt_matrix_factor *factor;
        take_diagonal(qp->matrix, norm, p->unit);
        TRY(abt_matrix_factor_create(pool, qp, p->unit, &factor, &p->factor_cost));
        p->user = factor;
        p->apply = abt_matrix_factor_solve;
        p->shift = abt_matrix_factor_shift;
    }
    if (!abt_preconditioner_is_exact(p))
        return abt_preconditioner_renew(p, NULL); /* an earlier solve may have left a shift */
    NEW(pool, p->work, n);
    NEW(pool, p->face, n);
    memset(p->face, 1, (size_t)n);
    return ABUT_OK;
}

abut_status abt_preconditioner_shift(abt_preconditioner *preconditioner, const uint8_t *face,
                                     const double *shift)
{
    abt_preconditioner *p = preconditioner;
    if (abt_preconditioner_is_exact(p)) {
        abt_bounds_copy_face(p->bounds, face, p->face);
        p->chosen = true;
        p->of_face = false;
        p->factorizations++;
    }
    return p->shift ? p->shift(p->user, shift) : ABUT_OK;
}

static abut_status add_springs(abt_preconditioner *p, const uint8_t *face, double spring)
{
    abt_combine(&p->bounds->space, spring, p->unit, 0, p->unit, p->work);
    return abt_preconditioner_shift(p, face, p->work);
}

abut_status abt_preconditioner_renew(abt_preconditioner *preconditioner, const uint8_t *face)
{
    abt_preconditioner *p = preconditioner;
    if (!abt_preconditioner_is_exact(p))
        return abt_preconditioner_shift(p, face, NULL);
    TRY(add_springs(p, face, p->spring));
    p->of_face = true;
    return ABUT_OK;
}

bool abt_preconditioner_fits(const abt_preconditioner *preconditioner, const uint8_t *face)
{
    const abt_preconditioner *p = preconditioner;
    return p->of_face && abt_bounds_changes(p->bounds, p->face, face) == 0;
}

abut_status abt_preconditioner_apply(void *preconditioner, const uint8_t *face, const double *r,
                                     double *z)
{
    abt_preconditioner *p = preconditioner;
    if (!abt_preconditioner_is_exact(p))
        return p->apply(p->user, face, r, z);
    if (!p->chosen)
        TRY(add_springs(p, p->face, spring_for_all_faces));
    COPY(p->work, r, p->bounds->space.n);
    abt_bounds_mask(p->bounds, p->face, p->work);
    TRY(p->apply(p->user, p->face, p->work, z));
    for (int64_t i = 0; i < p->bounds->space.n; i++) /* Jacobi's, where the factor has nothing */
        z[i] = face && !face[i] ? 0 : p->face[i] ? z[i] : r[i] / p->unit[i];
    return ABUT_OK;
}
