/* A saddle matrix is factorised as it is, with each pivot's threshold scaled in place of its row
 * and column: that changes only the rounding, and lets the cliques be added with no product. */
#include <math.h>

#include "core/parallel.h"
#include "linalg/quotient.h"
#include "linalg/saddle_parts.h"

enum {
    COPIED_ROWS = 128 /* of a clique, in one task */
};

static abut_status copy_sparse(abt_pool *pool, const abt_sparse *lower, abt_saddle *s)
{
    SCRATCH(scratch, pool->context);
    abt_entry *entries;
    int64_t count = lower->start[s->n], mirrored = count;
    NEW(&scratch, entries, 2 * count);
    for (int32_t i = 0; i < s->n; i++)
        for (int64_t k = lower->start[i]; k < lower->start[i + 1]; k++) {
            entries[k] = (abt_entry){i, lower->index[k], lower->value[k]};
            if (lower->index[k] != i)
                entries[mirrored++] = (abt_entry){lower->index[k], i, lower->value[k]};
        }
    TRY(abt_sparse_from_entries(pool, s->n, s->n, count, entries, &s->lower));
    return abt_sparse_from_entries(pool, s->n, s->n, mirrored, entries, &s->whole);
}

static abut_status match_rows(abt_pool *pool, const abt_clique *cliques, abt_saddle *s)
{
    SCRATCH(scratch, pool->context);
    const abt_analysis *a = s->analysis;
    int32_t *row_of;
    NEW(&scratch, row_of, s->n);
    NEW(pool, s->unknown, a->clique_row_count);
    NEW(pool, s->given_row, a->clique_row_count);
    for (int32_t k = 0; k < a->clique_count; k++) {
        for (int32_t i = 0; i < cliques[k].size; i++)
            if (cliques[k].unknown[i] >= 0)
                row_of[cliques[k].unknown[i]] = i;
        for (int64_t i = 0, at = a->cliques[k].row_start; i < a->cliques[k].size; i++, at++) {
            s->unknown[at] = a->order[a->clique_rows[at]];
            s->given_row[at] = row_of[s->unknown[at]];
        }
    }
    return ABUT_OK;
}

abut_status abt_saddle_analyse(abt_pool *pool, const abt_sparse *lower, const uint8_t *role,
                               int32_t count, const abt_clique *cliques, abt_saddle **saddle)
{
    SCRATCH(scratch, pool->context);
    abt_saddle *s;
    abt_quotient q;
    abt_dissection tree;
    NEW(pool, s, 1);
    *s = (abt_saddle){.context = pool->context, .n = lower->rows};
    NEW(pool, s->role, s->n);
    for (int32_t i = 0; i < s->n; i++)
        s->role[i] = role[i] == ABT_NODE_INTERIOR ? ABT_NODE_INTERIOR : ABT_NODE_NEGATIVE;
    TRY(copy_sparse(pool, lower, s));
    TRY(abt_quotient_create(&scratch, &s->whole, role, count, cliques, &q));
    TRY(abt_order_quotient(&scratch, &q, &tree));
    abt_blocks blocks = abt_blocks_of(&s->lower);
    TRY(abt_analyse_cliques(pool, &blocks, s->role, &tree, count, cliques, &s->analysis));
    TRY(match_rows(pool, cliques, s));
    *saddle = s;
    return ABUT_OK;
}

double abt_saddle_flops(const abt_saddle *s)
{
    return abt_analysis_flops(s->analysis);
}

double abt_saddle_bytes(const abt_saddle *s)
{
    const abt_analysis *a = s->analysis;
    int64_t values = a->clique_size + a->clique_row_count + 3 * (int64_t)s->n;
    int64_t lists = 2 * (a->row_count + s->lower.start[s->n] + s->n) + 3 * a->clique_row_count;
    return abt_analysis_bytes(a) + (double)values * sizeof(double) +
           (double)lists * sizeof(int32_t) + (double)a->count * sizeof(abt_supernode);
}

abut_status abt_saddle_reserve(abt_pool *pool, abt_saddle *s)
{
    NEW(pool, s->cliques, s->analysis->clique_size);
    NEW(pool, s->place, s->n);
    NEW(pool, s->scale, s->n);
    NEW(pool, s->size, s->n);
    s->has_scale = false;
    TRY(abt_cholesky_create(pool, s->analysis, &s->factor));
    for (int32_t i = 0; i < s->n; i++)
        s->factor->scale[i] = 1;
    TRY(abt_workspace_create(pool, s->analysis, &s->workspace));
    TRY(abt_reduced_create(pool, s->analysis, &s->reduced));
    return abt_saddle_reserve_products(pool, s);
}

typedef struct {
    int32_t size;
    const int32_t *given_row;
    double factor;
    const double *given;
    double *stored;
} copy_job;

static void copy_rows(void *data, int64_t begin, int64_t end)
{
    const copy_job job = *(const copy_job *)data;
    for (int32_t top = (int32_t)begin; top < end; top += 8) {
        int32_t rows = MIN(8, job.size - top);
        const int32_t *row = job.given_row + top;
        double *to = job.stored + abt_in_triangle(top, 0);
        int64_t row_place[8];
        for (int r = 0; r < rows; r++)
            row_place[r] = abt_in_triangle(row[r], 0);
        if (rows < 8)
            ZERO(to, 8 * (top + 8));
        for (int32_t j = 0; j < top + rows; j++, to += 8) {
            int64_t column = job.given_row[j], column_place = abt_in_triangle(column, 0);
            for (int r = 0; r < rows; r++)
                to[r] = job.factor * job.given[row[r] >= column ? row_place[r] + 8 * column
                                                                : column_place + 8 * row[r]];
        }
    }
}

void abt_saddle_set_clique(abt_saddle *s, int32_t k, double factor, const double *tiles)
{
    const abt_placed_clique *c = &s->analysis->cliques[k];
    copy_job job = {c->size, s->given_row + c->row_start, factor, tiles, s->cliques + c->values};
    abt_for(s->context, c->size, COPIED_ROWS, copy_rows, &job);
}

void abt_saddle_set_scale(abt_saddle *s, const double *size)
{
    COPY(s->scale, size, s->n);
    s->has_scale = true;
}

abut_status abt_saddle_factor(abt_saddle *s, const double *diagonal, const uint8_t *held,
                              double threshold)
{
    if (!s->has_scale)
        abt_saddle_diagonal(s, s->scale);
    for (int32_t i = 0; i < s->n; i++) {
        double size = fabs(s->scale[i]) + (diagonal ? fabs(diagonal[i]) : 0);
        s->size[i] = size > 0 ? size : INFINITY; /* with nothing to judge by, no pivot will do */
    }
    if (held)
        abt_reduce(s->analysis, held, s->place, &s->reduced);
    s->factor->analysis = held ? &s->reduced : s->analysis;
    abt_blocks blocks = abt_blocks_of(&s->lower);
    abt_factor_input input = {.a = &blocks,
                              .cliques = s->cliques,
                              .diagonal = diagonal,
                              .threshold = threshold,
                              .size = s->size};
    return abt_multifrontal(s->factor, &s->workspace, &input);
}

void abt_saddle_solve(abt_saddle *s, double *x)
{
    abt_cholesky_solve(s->factor, x);
}

int32_t abt_saddle_skipped(const abt_saddle *s, const int32_t **unknowns)
{
    return abt_cholesky_skipped(s->factor, unknowns);
}
