/* Products with F, its right-hand side, and the way back to u. */
#include <math.h>

#include "direct/direct.h"

/* y += B Kc^+ c, for the c in the coarse part of d->s. */
static void add_coarse_response(abt_direct *d, double *y)
{
    int32_t rows = d->base.size;
    ZERO(d->s, rows);
    abt_coarse_solve(&d->coarse, d->s + rows);
    abt_saddle_multiply_negative(d->reduced, d->s, d->t);
    abt_axpy_local(rows, -1, d->t, y);
}

/* d->s = (F0 x, -B'x) */
static void multiply_rows(abt_direct *d, const double *x)
{
    COPY(d->t, x, d->base.size);
    ZERO(d->t + d->base.size, d->base.coarse);
    abt_saddle_multiply(d->reduced, d->t, d->s);
}

abut_status abt_direct_product(void *direct, const double *x, double *y)
{
    abt_direct *d = direct;
    multiply_rows(d, x);
    COPY(y, d->s, d->base.size);
    for (int32_t k = d->base.size; k < d->layout.border.size; k++)
        d->s[k] = -d->s[k];
    add_coarse_response(d, y); /* F0 x + B Kc^+ B'x */
    return ABUT_OK;
}

/* d->w = load - A d->v, where `load` may be NULL. The rim serves for A if v is zero off the
 * unknowns of S, or if w is wanted only there. */
static void find_residual(abt_direct *d, const abt_blocks *a, const double *load)
{
    abt_blocks_multiply(a, d->v, d->w);
    for (int32_t i = 0, n = d->a.nodes * d->a.size; i < n; i++)
        d->w[i] = (load ? load[i] : 0) - d->w[i];
}

void abt_direct_extend(abt_direct *d, const double *load, const double *reduced)
{
    const abt_border *border = &d->layout.border;
    ZERO(d->v, d->a.nodes * d->a.size);
    for (int32_t k = 0; k < border->size; k++)
        d->v[border->unknown[k]] = reduced[k];
    find_residual(d, &d->rim, load);
    abt_cholesky_solve(d->interior, d->w);
    for (int32_t k = border->rows; k < border->size; k++)
        d->w[border->unknown[k]] = reduced[k];
}

/* f - K u, for the supports' values in u; and the gaps of the ties. */
static void find_load(abt_direct *d)
{
    abt_backend *b = &d->base;
    int32_t n = b->assembly->n;
    bool moved = false;
    ZERO(d->v, d->a.nodes * d->a.size);
    for (int32_t i = 0; i < n; i++) {
        d->load[i] = b->rhs.f[i] * d->scale[i];
        d->v[i] = d->scale[i] > 0 ? b->rhs.support[i] / d->scale[i] : 0;
        moved |= d->v[i] != 0;
    }
    if (moved)
        find_residual(d, &d->a, d->load);
    for (int32_t i = 0; i < n; i++)
        d->load[i] = d->held[i] ? 0 : moved ? d->w[i] : d->load[i];
    abt_scaled_rows_gaps(&d->ties, &b->rhs, d->v);
    for (int32_t k = 0; k < d->ties.given; k++)
        d->load[d->tie_unknown[k]] = d->v[k];
    /* Along a ray that leans on a tie with a gap, the QP's own gaps do not tell the slope. */
    b->qp.ray_gradient = abt_dot_local(d->ties.given, d->v, d->v) > 0 ? NULL : b->gaps;
}

/* e = R'f */
static void balance_bodies(abt_direct *d)
{
    const abt_bodies *bodies = &d->layout.border.bodies;
    double noise = 0;
    for (int32_t body = 0; body < bodies->count; body++) {
        const abt_body_motions *m = &d->motions[body];
        int32_t size = m->count > 0 ? abt_body_size(bodies, body) : 0;
        for (int32_t i = 0; i < size; i++)
            d->w[i] = d->load[abt_body_unknown(bodies, body, i)];
        for (int64_t j = 0; j < m->count; j++)
            d->base.e[m->first + j] = abt_dot_local(size, m->vectors + j * size, d->w);
        noise += abt_dot_local(size, m->vectors, m->vectors) * abt_dot_local(size, d->w, d->w);
    }
    d->base.qp.e_noise = ABT_KERNEL_ERROR * sqrt(noise);
}

abut_status abt_direct_pose(abt_backend *b)
{
    abt_direct *d = (abt_direct *)b;
    const abt_border *border = &d->layout.border;
    find_load(d);
    balance_bodies(d);
    b->unloaded = abt_dot_local(d->a.nodes * d->a.size, d->load, d->load) == 0;
    COPY(d->v, d->load, d->a.nodes * d->a.size);
    abt_cholesky_solve(d->interior, d->v); /* y = K_II^-1 f_I */
    find_residual(d, &d->rim, d->load);
    for (int32_t r = 0; r < border->rows; r++) /* C_I y */
        b->d[r] = -d->w[border->unknown[r]];
    for (int32_t k = 0; k < b->coarse; k++) /* g = f_c - K_cI y */
        d->s[border->rows + k] = d->g[k] = d->w[border->unknown[border->rows + k]];
    b->qp.b_scale = sqrt(abt_dot_local(border->rows, b->d, b->d));
    add_coarse_response(d, b->d);
    b->qp.b_scale += sqrt(abt_dot_local(border->rows, b->d, b->d));
    abt_axpy_local(border->rows, -1, b->gaps, b->d); /* d = C_I y + B Kc^+ g - gaps */
    return ABUT_OK;
}

/* d->w = the displacements and the ties' forces under x, with or without the load. */
static void respond(abt_direct *d, bool loaded, const double *x)
{
    int32_t rows = d->base.size;
    multiply_rows(d, x);
    if (loaded)
        abt_axpy_local(d->base.coarse, 1, d->g, d->s + rows);
    abt_coarse_solve(&d->coarse, d->s + rows); /* c = Kc^+ (g - B'x) */
    COPY(d->s, x, rows);
    abt_direct_extend(d, loaded ? d->load : NULL, d->s);
}

abut_status abt_direct_complete_ray(abt_backend *b, const double *ray, double *weight)
{
    abt_direct *d = (abt_direct *)b;
    respond(d, false, ray);
    for (int32_t k = 0; k < d->ties.given; k++)
        weight[d->ties.source[k]] = d->w[d->tie_unknown[k]];
    return ABUT_OK;
}

abut_status abt_direct_displace(abt_backend *b, const double *x, const double *mu, double *u,
                                double *lambda)
{
    abt_direct *d = (abt_direct *)b;
    const abt_bodies *bodies = &d->layout.border.bodies;
    if (x) {
        respond(d, true, x);
        for (int32_t k = 0; k < d->ties.given; k++)
            lambda[d->ties.source[k]] += d->w[d->tie_unknown[k]] / d->ties.length[k];
    } else {
        ZERO(d->w, b->assembly->n);
    }
    for (int32_t body = 0; body < bodies->count; body++) {
        const abt_body_motions *m = &d->motions[body];
        int32_t size = m->count > 0 ? abt_body_size(bodies, body) : 0;
        ZERO(d->v, size);
        for (int64_t j = 0; j < m->count; j++)
            abt_axpy_local(size, mu[m->first + j], m->vectors + j * size, d->v);
        for (int32_t i = 0; i < size; i++)
            d->w[abt_body_unknown(bodies, body, i)] -= d->v[i];
    }
    for (int32_t i = 0; i < b->assembly->n; i++)
        u[i] = !d->held[i] ? d->w[i] * d->scale[i] : x ? b->rhs.support[i] : 0;
    return ABUT_OK;
}
