#include "feti/precondition/interface.h"

#include <stdlib.h>

#include "linalg/dense.h"

/* Both diagonal blocks may be singular: rows repeat, and bodies float. With these shifts any order
 * of elimination has its pivots, and keeps the few digits that a preconditioner needs. */
static const double row_shift = 1e-6, coarse_shift = 1e-9;

typedef struct {
    const abt_feti *feti;
    abt_sparse touched; /* subdomains by rows */
    const int32_t *place;
    abt_pool *pools;
    abt_summand *elements;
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

typedef struct {
    const int32_t *subdomains;
    int32_t count, row;
} row_key;

static int compare_keys(const void *a, const void *b)
{
    const row_key *p = a, *q = b;
    for (int32_t k = 0; k < MIN(p->count, q->count); k++)
        if (p->subdomains[k] != q->subdomains[k])
            return p->subdomains[k] - q->subdomains[k];
    return p->count != q->count ? p->count - q->count : p->row - q->row;
}

/* Rows that touch the same subdomains stand together, so that the ordering takes them as one. */
static abut_status place_rows(abt_pool *scratch, const abt_sparse *by_row, int32_t *place)
{
    row_key *keys;
    NEW(scratch, keys, by_row->rows);
    for (int32_t r = 0; r < by_row->rows; r++)
        keys[r] = (row_key){by_row->index + by_row->start[r],
                            (int32_t)(by_row->start[r + 1] - by_row->start[r]), r};
    qsort(keys, (size_t)by_row->rows, sizeof *keys, compare_keys);
    for (int32_t k = 0; k < by_row->rows; k++)
        place[keys[k].row] = k;
    return ABUT_OK;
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

static abut_status build_element(void *data, int32_t index, const abt_subdomain *s, double *work)
{
    const builder *w = data;
    const abt_condensed *l = &w->feti->partial->locals[index];
    SCRATCH(scratch, w->feti->base.context);
    abt_sparse b;
    TRY(local_rows(&scratch, w, index, &b));
    int64_t m = b.rows, n = m + l->count;
    double *p, *a, *matrix, *scale;
    int32_t *number;
    NEW(&scratch, p, m * l->count);
    NEW(&scratch, a, m * m);
    NEW(&w->pools[index], matrix, n * n);
    NEW(&w->pools[index], scale, n);
    NEW(&w->pools[index], number, n);
    if (m > 0) {
        TRY(trace_coarse_basis(&scratch, s, l, &b, work, p));
        TRY(find_flexibility(&scratch, s, l, &b, p, work, a));
    }
    for (int64_t i = 0; i < n; i++) {
        number[i] = i < m ? w->place[w->touched.index[w->touched.start[index] + i]]
                          : w->feti->gluing.rows.rows + l->number[i - m];
        scale[i] = i < m ? 1 : l->scale[i - m];
        for (int64_t j = 0; j < n; j++)
            matrix[i * n + j] = MAX(i, j) < m   ? a[i * m + j]
                                : MIN(i, j) < m ? p[(MAX(i, j) - m) * m + MIN(i, j)]
                                                : -l->t[(i - m) * l->count + j - m];
    }
    w->elements[index] = (abt_summand){(int32_t)n, number, scale, matrix};
    return ABUT_OK;
}

abut_status abt_interface_create(abt_pool *pool, const abt_feti *feti, abt_face_factor *factor)
{
    SCRATCH(scratch, feti->base.context);
    const abt_tearing *t = &feti->tearing;
    int32_t rows = feti->gluing.rows.rows, size = rows + feti->partial->coarse.size;
    builder w = {.feti = feti};
    int32_t *place;
    abt_sparse by_row, matrix;
    NEW(pool, place, rows);
    NEW(&scratch, w.elements, t->count);
    w.place = place;
    TRY(find_touched(&scratch, feti, &by_row));
    TRY(place_rows(&scratch, &by_row, place));
    TRY(abt_sparse_transpose(&scratch, &by_row, &w.touched));
    TRY(abt_tearing_build(t, &scratch, &w.pools, build_element, &w));
    TRY(abt_sparse_assemble(pool, size, t->count, w.elements, &matrix));
    abt_pool_clear(&scratch);

    uint8_t *role;
    NEW(&scratch, role, size);
    for (int32_t i = 0; i < size; i++) {
        role[i] = i < rows ? ABT_NODE_INTERIOR : ABT_NODE_NEGATIVE;
        matrix.value[matrix.start[i + 1] - 1] += i < rows ? row_shift : -coarse_shift;
    }
    return abt_face_factor_create(pool, &matrix, role, rows, place, factor);
}
