/* Products and solves with one subdomain. */
#include "decomposition/subdomain.h"

static int32_t unknowns_of(const abt_subdomain *s)
{
    return s->part->piece.k.nodes * s->part->piece.k.size;
}

int64_t abt_subdomain_work(const abt_subdomain *s)
{
    return MAX(10 * (int64_t)abt_padded(s->size), 3 * (int64_t)abt_padded(unknowns_of(s)));
}

/* Displacements are divided by the root on the way in and multiplied on the way out, and forces
 * the other way round. */
static void spread(const abt_subdomain *s, const double *w, bool divide, double *x)
{
    int b = s->part->piece.k.size;
    ZERO(x, unknowns_of(s));
    for (int32_t j = 0; j < s->boundary_count; j++)
        for (int32_t i = j * b, to = s->boundary[j] * b; i < (j + 1) * b; i++, to++)
            if (s->root[i] > 0)
                x[to] = divide ? w[i] / s->root[i] : w[i] * s->root[i];
}

static void collect(const abt_subdomain *s, const double *x, bool divide, double *w)
{
    int b = s->part->piece.k.size;
    for (int32_t j = 0; j < s->boundary_count; j++)
        for (int32_t i = j * b, from = s->boundary[j] * b; i < (j + 1) * b; i++, from++)
            w[i] = divide && s->root[i] > 0 ? x[from] / s->root[i] : x[from] * s->root[i];
}

void abt_subdomain_place(const abt_subdomain *s, const double *w, double *x)
{
    spread(s, w, true, x);
}

/* r = f - K x. Returns whether it is other than zero. */
static bool residual(const abt_subdomain *s, const double *f, const double *x, double *r)
{
    int32_t n = unknowns_of(s), first = 0;
    while (first < n && x[first] == 0)
        first++;
    first < n ? abt_blocks_multiply(&s->part->piece.k, x, r) : ZERO(r, n);
    bool any = false;
    for (int32_t i = 0; i < n; i++) {
        r[i] = (f ? f[i] : 0) - r[i];
        any |= r[i] != 0;
    }
    return any;
}

void abt_subdomain_solve_interior(const abt_subdomain *s, const double *f, double *x, double *g,
                                  double *work)
{
    if (residual(s, f, x, work)) {
        abt_cholesky_solve(s->interior, work);
        for (int32_t i = 0, n = unknowns_of(s); i < n; i++)
            x[i] += work[i];
        if (g)
            residual(s, f, x, work);
    }
    if (g)
        collect(s, work, true, g);
}

void abt_subdomain_solve(const abt_subdomain *s, double *w, double *work)
{
    if (!s->implicit) {
        abt_dense_solve(&s->dense, w, work);
        return;
    }
    spread(s, w, false, work);
    abt_sparse_solve(&s->sparse, work);
    collect(s, work, false, w);
}

void abt_subdomain_multiply(const abt_subdomain *s, double *w, double *work)
{
    if (!s->implicit) {
        abt_dense_multiply(&s->dense, w, work);
        return;
    }
    spread(s, w, true, work);
    abt_subdomain_solve_interior(s, NULL, work, w, work + unknowns_of(s));
    for (int32_t i = 0; i < s->size; i++)
        w[i] = -w[i];
}

void abt_subdomain_apply_schur(const abt_subdomain *s, double *w, double *work)
{
    s->implicit ? abt_subdomain_multiply(s, w, work)
                : abt_dense_multiply_roughly(&s->dense, w, work);
}

void abt_subdomain_apply_kbb(const abt_subdomain *s, double *w, double *work)
{
    spread(s, w, true, work);
    abt_blocks_multiply(&s->part->piece.k, work, work + unknowns_of(s));
    collect(s, work + unknowns_of(s), true, w);
}

abut_status abt_subdomain_solve_rows(const abt_subdomain *s, int32_t count, double *rows,
                                     double *work)
{
    if (!s->implicit)
        return abt_dense_solve_rows(s->factor_pool.context, &s->dense, count, rows);
    double *w = work + unknowns_of(s);
    for (int32_t j = 0; j < count; j++) {
        for (int32_t i = 0; i < s->size; i++)
            w[i] = rows[abt_in_rectangle(abt_padded(s->size), j, i)];
        abt_subdomain_solve(s, w, work);
        for (int32_t i = 0; i < s->size; i++)
            rows[abt_in_rectangle(abt_padded(s->size), j, i)] = w[i];
    }
    return ABUT_OK;
}
