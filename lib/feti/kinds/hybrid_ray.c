/* A face whose rows depend on each other, and disagree, has no saddle point for PCR to find. Its
 * ray is the part of the gaps that no displacement can meet: the residual of a least-squares solve
 * with B B'. */
#include "feti/kinds/hybrid.h"
#include "qp/krylov.h"

typedef struct {
    abt_feti *feti;
    const uint8_t *face;
} rows_on_face;

static void mask(const rows_on_face *rows, double *y)
{
    for (int32_t i = 0; rows->face && i < rows->feti->gluing.size; i++)
        y[i] = rows->face[i] ? y[i] : 0;
}

static abut_status multiply(void *user, const double *x, double *y)
{
    const rows_on_face *rows = user;
    TRY(abt_gluing_spread(&rows->feti->gluing, x, rows->feti->w));
    TRY(abt_gluing_apply(&rows->feti->gluing, rows->feti->w, y));
    mask(rows, y);
    return ABUT_OK;
}

static abut_status precondition(void *user, const double *r, double *z)
{
    const rows_on_face *rows = user;
    COPY(z, r, rows->feti->gluing.size);
    return abt_face_factor_solve(&rows->feti->overlap, rows->face, z);
}

abut_status abt_hybrid_find_ray(void *backend, const uint8_t *face, double *ray, bool *found)
{
    abt_feti *feti = backend;
    SCRATCH(scratch, feti->base.context);
    const abt_space *space = &feti->base.qp.space;
    rows_on_face rows = {feti, face};
    abt_system system = {
        .space = *space, .user = &rows, .apply = multiply, .precondition = precondition};
    double *r, *y;
    NEW(&scratch, r, space->n);
    NEW(&scratch, y, space->n);
    abt_combine(space, -1, feti->base.gaps, 0, feti->base.gaps, r);
    mask(&rows, r);
    double whole = abt_norm(space, r);
    *found = false;
    for (int round = 0; round < 10 && !*found; round++) { /* each cleans up after the one before */
        abt_krylov krylov = {.tolerance = 1e-12, .limit = 1 + 4 * round};
        TRY(abt_pcr(&system, r, y, &krylov));
        TRY(multiply(&rows, y, ray));
        abt_axpy(space, -1, ray, r);
        if (abt_norm(space, r) <= 1e-11 * whole)
            break;
        TRY(precondition(&rows, r, ray));
        TRY(abt_gluing_spread(&feti->gluing, ray, feti->w));
        *found = abt_norm(&(abt_space){feti->base.context, feti->base.comm, feti->tearing.size},
                          feti->w) <= 1e-10 * abt_norm(space, ray);
    }
    return abt_comm_status(feti->base.comm);
}
