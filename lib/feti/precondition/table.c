/* The preconditioners of F. */
#include "feti/precondition/interface.h"

typedef struct {
    abut_status (*prepare)(abt_feti *feti);                /* may be NULL */
    abt_precondition apply;                                /* NULL for the identity */
    abut_status (*shift)(void *feti, const double *shift); /* may be NULL */
} preconditioner;

static abut_status apply_schur(abt_feti *feti, double *w)
{
    return feti->kind->apply_schur
               ? feti->kind->apply_schur(feti, w)
               : abt_tearing_apply(&feti->tearing, abt_subdomain_apply_schur, w);
}

static abut_status apply_kbb(abt_feti *feti, double *w)
{
    return abt_tearing_apply(&feti->tearing, abt_subdomain_apply_kbb, w);
}

/* z = B S B'r */
static abut_status apply_between_rows(abt_feti *feti, const double *r, double *z)
{
    TRY(abt_gluing_spread(&feti->gluing, r, feti->w));
    bool lumped = feti->base.plan.options.preconditioner == ABT_PRECONDITIONER_LUMPED;
    TRY((lumped ? apply_kbb : apply_schur)(feti, feti->w));
    return abt_gluing_apply(&feti->gluing, feti->w, z);
}

/* M = W (B S B' + shift^2) W. The last term makes M the identity on combinations of rows that
 * cancel, so that a conflict between them shows. */
static abut_status apply_scaled(void *backend, const uint8_t *face, const double *r, double *z)
{
    abt_feti *feti = backend;
    int32_t glued = feti->base.glued, size = feti->base.size;
    const uint8_t *rows = face ? face + glued : NULL;
    if (feti->overlap.rows > 0) {
        COPY(feti->y, r, size);
        TRY(abt_face_factor_solve(&feti->overlap, rows, feti->y + glued));
        r = feti->y;
    }
    TRY(apply_between_rows(feti, r, z));
    for (int32_t i = glued; i < size; i++)
        z[i] = face && !face[i] ? 0 : z[i] + ABT_OVERLAP_SHIFT * ABT_OVERLAP_SHIFT * r[i];
    return abt_face_factor_solve(&feti->overlap, rows, z + glued);
}

/* Block elimination. Q, the interface's inverse, takes out the supplied rows exactly, and B S B'
 * stands in for the inverse of what is left on the gluing rows. */
static abut_status apply_in_blocks(void *backend, const uint8_t *face, const double *r, double *z)
{
    abt_feti *feti = backend;
    int32_t glued = feti->base.glued, size = feti->base.size, supplied = size - glued;
    const uint8_t *rows = face ? face + glued : NULL;
    double *y = feti->y;
    if (supplied == 0)
        return apply_between_rows(feti, r, z);
    ZERO(z, glued);
    COPY(z + glued, r + glued, supplied);
    TRY(abt_face_factor_solve(&feti->interface, rows, z + glued));
    if (glued == 0)
        return ABUT_OK;
    TRY(abt_feti_product(feti, z, y));
    abt_combine(&feti->base.qp.space, 1, r, -1, y, y); /* r_g - F_gc Q r_c */
    ZERO(y + glued, supplied);
    TRY(apply_between_rows(feti, y, z));
    ZERO(z + glued, supplied);
    TRY(abt_feti_product(feti, z, y));
    for (int32_t i = glued; i < size; i++) /* Q (r_c - F_cg z_g) */
        z[i] = r[i] - y[i];
    return abt_face_factor_solve(&feti->interface, rows, z + glued);
}

static abut_status shift_interface(void *backend, const double *shift)
{
    abt_feti *feti = backend;
    abt_face_factor_shift(&feti->interface, shift ? shift + feti->base.glued : NULL);
    return ABUT_OK;
}

static abut_status prepare_interface(abt_feti *feti)
{
    if (feti->interface.rows == feti->gluing.rows.rows)
        return ABUT_OK;
    SCRATCH(made, feti->base.context);
    abt_face_factor interface;
    TRY(abt_interface_create(&made, feti, &interface));
    abt_pool_adopt(&feti->base.pool, &made);
    feti->interface = interface;
    return ABUT_OK;
}

static const preconditioner *chosen(const abt_feti *feti)
{
    static const preconditioner table[] = {
        [ABT_PRECONDITIONER_DIRICHLET] = {NULL, apply_scaled, NULL},
        [ABT_PRECONDITIONER_LUMPED] = {NULL, apply_scaled, NULL},
        [ABT_PRECONDITIONER_NONE] = {NULL, NULL, NULL},
        [ABT_PRECONDITIONER_INTERFACE] = {prepare_interface, apply_in_blocks, shift_interface},
    };
    return &table[feti->base.plan.options.preconditioner];
}

abut_status abt_feti_precondition(void *backend, const uint8_t *face, const double *r, double *z)
{
    abt_feti *feti = backend;
    if (chosen(feti)->apply)
        return chosen(feti)->apply(feti, face, r, z);
    COPY(z, r, feti->base.size);
    return ABUT_OK;
}

abut_status abt_feti_choose_preconditioner(abt_backend *backend)
{
    abt_feti *feti = (abt_feti *)backend;
    backend->qp.precondition = chosen(feti)->apply;
    backend->qp.shift = chosen(feti)->shift;
    return chosen(feti)->prepare ? chosen(feti)->prepare(feti) : ABUT_OK;
}
