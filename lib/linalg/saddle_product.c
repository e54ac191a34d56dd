/* Products with a saddle matrix, and its parts. Each slab of a clique has a result of its own, and
 * these are summed in order. */
#include "core/parallel.h"
#include "linalg/saddle_parts.h"

enum {
    SLAB_ENTRIES = 1 << 18,  /* so many outweigh the slab's result, and still share out evenly */
    SHARED_ENTRIES = 1 << 16 /* fewer in all are read before a second thread is awake */
};

static abut_status cut_slabs(abt_pool *pool, abt_saddle *s)
{
    const abt_analysis *a = s->analysis;
    int64_t results = 0;
    NEW(pool, s->slabs, a->clique_count + a->clique_size / SLAB_ENTRIES);
    s->slab_count = 0;
    for (int32_t k = 0; k < a->clique_count; k++)
        for (int32_t top = 0, bottom = 0; top < a->cliques[k].size; top = bottom) {
            while (bottom < a->cliques[k].size &&
                   abt_triangle_size(bottom) - abt_triangle_size(top) < SLAB_ENTRIES)
                bottom += 8;
            s->slabs[s->slab_count++] = (abt_slab){k, top, bottom, results};
            results += bottom;
        }
    NEW(pool, s->results, results);
    return ABUT_OK;
}

abut_status abt_saddle_reserve_products(abt_pool *pool, abt_saddle *s)
{
    const abt_analysis *a = s->analysis;
    int32_t widest = 0;
    NEW(pool, s->negative_rows, a->clique_row_count + a->clique_count);
    for (int32_t k = 0; k < a->clique_count; k++) {
        const abt_placed_clique *c = &a->cliques[k];
        int32_t *list = s->negative_rows + c->row_start + k;
        for (int32_t i = 0; i < c->size; i++)
            if (s->role[s->unknown[c->row_start + i]] == ABT_NODE_NEGATIVE)
                *list++ = i;
        *list = INT32_MAX;
        widest = MAX(widest, abt_padded(c->size));
    }
    TRY(cut_slabs(pool, s));
    s->lanes = a->clique_size < SHARED_ENTRIES ? 1 : MIN(s->slab_count, abt_threads(s->context));
    s->lane_size = 9 * (int64_t)widest; /* the clique's x, and the kernel's work */
    NEW(pool, s->work, s->lanes * s->lane_size);
    return ABUT_OK;
}

static const int32_t *negative_rows_of(const abt_saddle *s, int32_t k)
{
    return s->negative_rows + s->analysis->cliques[k].row_start + k;
}

typedef struct {
    const abt_saddle *s;
    const double *x;
    bool negative_only;
} product_job;

static abut_status multiply_slab(void *data, int64_t index, int thread)
{
    const product_job *job = data;
    const abt_saddle *s = job->s;
    const abt_slab *slab = &s->slabs[index];
    const abt_placed_clique *c = &s->analysis->cliques[slab->clique];
    double *x = s->work + thread * s->lane_size;
    for (int32_t i = 0; i < slab->bottom; i++)
        x[i] = i < c->size ? job->x[s->unknown[c->row_start + i]] : 0;
    s->factor->engine.kernels->multiply_rows(slab->top, slab->bottom, s->cliques + c->values,
                                             job->negative_only ? negative_rows_of(s, slab->clique)
                                                                : NULL,
                                             x, s->results + slab->result, x + slab->bottom);
    return ABUT_OK;
}

/* y += (the cliques) x */
static void add_cliques(const abt_saddle *s, const double *x, bool negative_only, double *y)
{
    (void)abt_parallel_within(s->context, s->lanes, s->slab_count, multiply_slab,
                              &(product_job){s, x, negative_only});
    for (const abt_slab *slab = s->slabs; slab < s->slabs + s->slab_count; slab++) {
        const abt_placed_clique *c = &s->analysis->cliques[slab->clique];
        for (int32_t i = 0; i < MIN(c->size, slab->bottom); i++)
            y[s->unknown[c->row_start + i]] += s->results[slab->result + i];
    }
}

void abt_saddle_multiply(abt_saddle *s, const double *x, double *y)
{
    abt_sparse_multiply(s->context, &s->whole, x, y);
    add_cliques(s, x, false, y);
}

void abt_saddle_multiply_negative(abt_saddle *s, const double *x, double *y)
{
    const abt_sparse *a = &s->whole;
    ZERO(y, s->n);
    for (int32_t j = 0; j < s->n; j++)
        for (int64_t k = a->start[j]; s->role[j] == ABT_NODE_NEGATIVE && k < a->start[j + 1]; k++)
            y[a->index[k]] += a->value[k] * x[j];
    add_cliques(s, x, true, y);
}

void abt_saddle_diagonal(const abt_saddle *s, double *diagonal)
{
    const abt_analysis *a = s->analysis;
    abt_blocks blocks = abt_blocks_of(&s->lower);
    abt_blocks_diagonal(&blocks, diagonal);
    for (int32_t k = 0; k < a->clique_count; k++) {
        const abt_placed_clique *c = &a->cliques[k];
        for (int32_t i = 0; i < c->size; i++)
            diagonal[s->unknown[c->row_start + i]] += s->cliques[c->values + abt_in_triangle(i, i)];
    }
}

/* Writes minus clique k's entries among the negative unknowns, and returns their end. */
static abt_entry *list_negative(const abt_saddle *s, int32_t k, const int32_t *number,
                                abt_entry *entry)
{
    const abt_placed_clique *c = &s->analysis->cliques[k];
    const int32_t *rows = negative_rows_of(s, k), *unknown = s->unknown + c->row_start;
    for (const int32_t *i = rows; *i < c->size; i++)
        for (const int32_t *j = rows; j <= i; j++) {
            int32_t p = number[unknown[*i]], q = number[unknown[*j]];
            *entry++ =
                (abt_entry){MAX(p, q), MIN(p, q), -s->cliques[c->values + abt_in_triangle(*i, *j)]};
        }
    return entry;
}

abut_status abt_saddle_negative_part(abt_pool *pool, const abt_saddle *s, abt_sparse *lower)
{
    SCRATCH(scratch, pool->context);
    const abt_sparse *a = &s->lower;
    int32_t *number, count = 0;
    abt_entry *entries;
    NEW(&scratch, number, s->n);
    for (int32_t i = 0; i < s->n; i++)
        number[i] = s->role[i] == ABT_NODE_NEGATIVE ? count++ : -1;
    int64_t room = count + a->start[s->n];
    for (int32_t k = 0; k < s->analysis->clique_count; k++)
        for (int32_t i = 0; negative_rows_of(s, k)[i] < INT32_MAX; i++)
            room += i + 1;
    NEW(&scratch, entries, room);
    abt_entry *end = entries;
    for (int32_t i = 0; i < s->n; i++) {
        if (number[i] < 0)
            continue;
        *end++ = (abt_entry){number[i], number[i], 0};
        for (int64_t k = a->start[i]; k < a->start[i + 1]; k++)
            if (number[a->index[k]] >= 0)
                *end++ = (abt_entry){number[i], number[a->index[k]], -a->value[k]};
    }
    for (int32_t k = 0; k < s->analysis->clique_count; k++)
        end = list_negative(s, k, number, end);
    return abt_sparse_from_entries(pool, count, count, end - entries, entries, lower);
}
