#include "problem/scaled_rows.h"

#include <math.h>

#include "linalg/vector.h"

/* A coefficient below this share of its row's largest is the rounding of a normal. */
static const double negligible = 1e-10;
/* A row on supports alone holds if it is off by this share of its terms. */
static const double slack = 1e-12;

bool abt_scaled_rows_moves(const abt_scaled_rows *s, int32_t unknown)
{
    const abt_assembly *a = s->assembly;
    return a->diagonal[unknown] > 0 && !(s->supports_eliminated && a->supported[unknown]);
}

static bool is_live(const abt_scaled_rows *s, int32_t row)
{
    const abt_sparse *c = &s->assembly->c;
    double left = 0, whole = 0;
    for (int64_t k = c->start[row]; k < c->start[row + 1]; k++) {
        whole = MAX(whole, fabs(c->value[k]));
        left = MAX(left, abt_scaled_rows_moves(s, c->index[k]) ? fabs(c->value[k]) : 0);
    }
    return left > negligible * whole;
}

static void add_row(abt_scaled_rows *s, int32_t source, bool normalize, int64_t count,
                    const int32_t *unknowns, const double *coefficients)
{
    abt_sparse *c = &s->c;
    int64_t begin = c->start[c->rows], end = begin;
    for (int64_t k = 0; k < count; k++)
        if (abt_scaled_rows_moves(s, unknowns[k])) {
            c->index[end] = unknowns[k];
            c->value[end++] = coefficients[k] / sqrt(s->assembly->diagonal[unknowns[k]]);
        }
    double length = normalize ? abt_length(end - begin, c->value + begin) : 1;
    for (int64_t k = begin; k < end; k++)
        c->value[k] /= length;
    s->source[c->rows] = source;
    s->length[c->rows++] = length;
    c->start[c->rows] = end;
}

abut_status abt_scaled_rows_create(abt_pool *pool, const abt_assembly *a, bool eliminate_supports,
                                   abt_scaled_rows *s)
{
    const abt_sparse *c = &a->c;
    *s = (abt_scaled_rows){.assembly = a, .supports_eliminated = eliminate_supports};
    int32_t supports = 0;
    for (int32_t i = 0; !eliminate_supports && i < a->n; i++)
        supports += a->supported[i];
    TRY(abt_sparse_create(pool, c->rows + supports, a->n, c->start[c->rows] + supports, &s->c));
    NEW(pool, s->source, s->c.rows);
    NEW(pool, s->length, s->c.rows);
    s->c.rows = 0;
    for (int32_t row = 0; row < c->rows; row++)
        if (is_live(s, row))
            add_row(s, row, a->context->options.normalize_rows, c->start[row + 1] - c->start[row],
                    c->index + c->start[row], c->value + c->start[row]);
    s->given = s->c.rows;
    for (int32_t i = 0; supports > 0 && i < a->n; i++)
        if (a->supported[i] && a->counted[i / a->b] && abt_scaled_rows_moves(s, i))
            add_row(s, i, true, 1, &i, &(double){1});
    return ABUT_OK;
}

abut_status abt_scaled_rows_select(abt_pool *pool, const abt_scaled_rows *all, const uint8_t *mark,
                                   bool wanted, abt_scaled_rows *s)
{
    const abt_sparse *c = &all->c;
    int64_t entries = 0;
    for (int32_t r = 0; r < c->rows; r++)
        entries += mark[r] == wanted ? c->start[r + 1] - c->start[r] : 0;
    *s = (abt_scaled_rows){.assembly = all->assembly, .supports_eliminated = true};
    TRY(abt_sparse_create(pool, c->rows, c->columns, entries, &s->c));
    NEW(pool, s->source, c->rows);
    NEW(pool, s->length, c->rows);
    for (int32_t r = 0; r < c->rows; r++)
        if (mark[r] == wanted) {
            int64_t at = s->c.start[s->given], count = c->start[r + 1] - c->start[r];
            COPY(s->c.index + at, c->index + c->start[r], count);
            COPY(s->c.value + at, c->value + c->start[r], count);
            s->source[s->given] = all->source[r];
            s->length[s->given++] = all->length[r];
            s->c.start[s->given] = at + count;
        }
    s->c.rows = s->given;
    return ABUT_OK;
}

int32_t abt_scaled_rows_gaps(const abt_scaled_rows *s, const abt_rhs *rhs, double *gaps)
{
    const abt_assembly *a = s->assembly;
    int32_t r = 0, violated = -1;
    for (int32_t row = 0; row < a->c.rows; row++) {
        double gap = rhs->gap[row], size = fabs(gap);
        for (int64_t k = a->c.start[row]; k < a->c.start[row + 1]; k++)
            if (!abt_scaled_rows_moves(s, a->c.index[k])) {
                gap -= a->c.value[k] * rhs->support[a->c.index[k]];
                size += fabs(a->c.value[k] * rhs->support[a->c.index[k]]);
            }
        if (r < s->given && s->source[r] == row) {
            gaps[r] = gap / s->length[r];
            r++;
        } else if (violated < 0 && (a->inequality[row] ? -gap : fabs(gap)) > slack * size &&
                   !is_live(s, row)) {
            violated = row;
        }
    }
    for (; r < s->c.rows; r++)
        gaps[r] = rhs->support[s->source[r]] / s->length[r];
    return violated;
}
