#include "feti/precondition/interface.h"

#include "linalg/dense.h"

/* Both diagonal blocks may be singular: rows repeat, and bodies float. With these shifts any order
 * of elimination has its pivots, and keeps the few digits that a preconditioner needs. */
static const double row_shift = 1e-6, coarse_shift = 1e-9;

typedef struct {
    const abt_feti *feti;
    abt_sparse touched; /* subdomains by rows */
    abt_saddle *matrix;
} builder;

static abut_status find_touched(abt_pool *pool, const abt_feti *feti, abt_sparse *by_row)
{
    const abt_tearing *t = &feti->tearing;
    const abt_sparse *rows = &feti->gluing.rows;
    abt_sparse copies;
    TRY(abt_sparse_create(pool, t->n, t->count, (int64_t)t->first[t->nodes] * t->b, &copies));
    for (int32_t i = 0, at = 0; i < t->n; copies.start[++i] = at)
        for (int32_t k = t->first[i / t->b]; k < t->first[i / t->b + 1]; k++) {
            copies.index[at] = t->copies[k].subdomain;
            copies.value[at++] = 1;
        }
    return abt_sparse_product(pool, rows, &copies, false, by_row);
}

/* The rows that touch a subdomain, on its boundary. */
static abut_status local_rows(abt_pool *pool, const builder *w, int32_t index, abt_sparse *local)
{
    const abt_tearing *t = &w->feti->tearing;
    const abt_sparse *rows = &w->feti->gluing.rows;
    const abt_subdomain *s = &t->subdomains[index];
    const int32_t *mine = w->touched.index + w->touched.start[index];
    int32_t count = (int32_t)(w->touched.start[index + 1] - w->touched.start[index]);
    int64_t at = 0;
    for (int32_t j = 0; j < count; j++)
        at += rows->start[mine[j] + 1] - rows->start[mine[j]];
    TRY(abt_sparse_create(pool, count, s->size, at, local));
    at = 0;
    for (int32_t j = 0; j < count; local->start[++j] = at)
        for (int64_t e = rows->start[mine[j]]; e < rows->start[mine[j] + 1]; e++)
            for (int32_t node = rows->index[e] / t->b, k = t->first[node]; k < t->first[node + 1];
                 k++)
                if (t->copies[k].subdomain == index) {
                    int32_t i = t->copies[k].offset + rows->index[e] % t->b;
                    local->index[at] = i - s->offset;
                    local->value[at++] = rows->value[e] * t->weight[i];
                }
    return ABUT_OK;
}

/* p = B Phi, column after column. */
static abut_status trace_coarse_basis(abt_pool *pool, const abt_subdomain *s,
                                      const abt_condensed *l, const abt_sparse *b, double *work,
                                      double *p)
{
    double *phi;
    NEW(pool, phi, s->size);
    for (int64_t j = 0; j < l->count; j++) {
        ZERO(phi, s->size);
        ZERO(l->force, l->count);
        ZERO(l->z, l->count);
        l->z[j] = 1;
        abt_condensed_end(l, s, phi, work);
        abt_sparse_multiply(pool->context, b, phi, p + j * b->rows);
    }
    return ABUT_OK;
}

/* a = B N B' = E S^+ E', where E = B - B Phi C is blind to the primal unknowns. */
static abut_status find_flexibility(abt_pool *pool, const abt_subdomain *s, const abt_condensed *l,
                                    const abt_sparse *b, const double *p, double *work, double *a)
{
    int64_t m = b->rows, columns = abt_padded(s->size);
    double *rows, *seen, *direct;
    NEW_ZERO(pool, rows, abt_padded(b->rows) * columns);
    NEW(pool, seen, m * l->count);
    NEW(pool, direct, m);
    for (int64_t i = 0; i < m; i++) {
        double *row = rows + abt_in_rectangle(columns, i, 0);
        for (int64_t k = b->start[i]; k < b->start[i + 1]; k++)
            row[8 * b->index[k]] = b->value[k];
        for (int64_t j = 0; j < l->count; j++)
            for (int64_t k = l->c.start[j]; k < l->c.start[j + 1]; k++)
                row[8 * l->c.index[k]] -= p[j * m + i] * l->c.value[k];
    }
    TRY(abt_subdomain_solve_rows(s, b->rows, rows, work));
    for (int64_t i = 0; i < m; i++)
        abt_sparse_multiply_strided(&l->c, rows + abt_in_rectangle(columns, i, 0), 8,
                                    seen + i * l->count);
    abt_dense_product(b->rows, b->rows, l->count, p, false, seen, false, a);
    for (int64_t i = 0; i < m; i++) {
        abt_sparse_multiply_strided(b, rows + abt_in_rectangle(columns, i, 0), 8, direct);
        for (int64_t j = 0; j < m; j++)
            a[i * m + j] = direct[j] - a[i * m + j];
    }
    return ABUT_OK;
}

static abut_status build_clique(void *data, int32_t index, const abt_subdomain *s, double *work)
{
    const builder *w = data;
    const abt_condensed *l = &w->feti->partial->locals[index];
    SCRATCH(scratch, w->feti->base.context);
    abt_sparse b;
    TRY(local_rows(&scratch, w, index, &b));
    int64_t m = b.rows, n = m + l->count;
    if (n == 0)
        return ABUT_OK;
    double *p, *a, *clique;
    NEW(&scratch, p, m * l->count);
    NEW(&scratch, a, m * m);
    NEW_ZERO(&scratch, clique, abt_triangle_size((int32_t)n));
    if (m > 0) {
        TRY(trace_coarse_basis(&scratch, s, l, &b, work, p));
        TRY(find_flexibility(&scratch, s, l, &b, p, work, a));
    }
    for (int64_t i = 0; i < n; i++)
        for (int64_t j = 0; j <= i; j++)
            clique[abt_in_triangle(i, j)] =
                i < m   ? a[i * m + j]
                : j < m ? l->scale[i - m] * p[(i - m) * m + j]
                        : -l->scale[i - m] * l->scale[j - m] * l->t[(i - m) * l->count + j - m];
    abt_saddle_set_clique(w->matrix, index, 1, clique);
    return ABUT_OK;
}

/* Each subdomain's clique has the rows that touch it, and then its primal unknowns. */
static abut_status analyse(abt_pool *pool, int32_t rows, int32_t size, builder *w)
{
    SCRATCH(scratch, pool->context);
    const abt_partial *partial = w->feti->partial;
    int32_t count = w->feti->tearing.count;
    abt_clique *cliques;
    abt_sparse none;
    uint8_t *role;
    NEW(&scratch, cliques, count);
    NEW(&scratch, role, size);
    for (int32_t s = 0; s < count; s++) {
        const abt_condensed *l = &partial->locals[s];
        int32_t m = (int32_t)(w->touched.start[s + 1] - w->touched.start[s]), *unknown;
        NEW(&scratch, unknown, m + l->count);
        COPY(unknown, w->touched.index + w->touched.start[s], m);
        for (int j = 0; j < l->count; j++)
            unknown[m + j] = rows + l->number[j];
        cliques[s] = (abt_clique){m + l->count, unknown};
    }
    for (int32_t i = 0; i < size; i++)
        role[i] = i < rows ? ABT_NODE_INTERIOR : ABT_NODE_NEGATIVE;
    TRY(abt_sparse_create(&scratch, size, size, 0, &none));
    return abt_saddle_analyse(pool, &none, role, count, cliques, &w->matrix);
}

abut_status abt_interface_create(abt_pool *pool, const abt_feti *feti, abt_face_factor *factor)
{
    SCRATCH(scratch, pool->context);
    int32_t rows = feti->gluing.rows.rows, size = rows + feti->partial->coarse.size;
    builder w = {.feti = feti};
    abt_sparse by_row;
    TRY(find_touched(&scratch, feti, &by_row));
    TRY(abt_sparse_transpose(&scratch, &by_row, &w.touched));
    TRY(analyse(pool, rows, size, &w));
    TRY(abt_saddle_reserve(pool, w.matrix));
    TRY(abt_tearing_each(&feti->tearing, build_clique, &w));
    TRY(abt_face_factor_create(pool, w.matrix, size, rows, NULL, factor));
    for (int32_t i = 0; i < size; i++)
        factor->floor[i] = i < rows ? row_shift : -coarse_shift;
    return ABUT_OK;
}
