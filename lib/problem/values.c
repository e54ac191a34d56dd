/* Loads, supports and gaps, from the user's lists to the rank's arrays. */
#include <math.h>

#include "linalg/vector.h"
#include "problem/assembly.h"

static abut_status locate(const abt_assembly *s, const char *what, int64_t unknown, int64_t *i)
{
    *i = abt_assembly_find(s, unknown);
    if (*i >= 0)
        return ABUT_OK;
    return FAIL(s->context, ABUT_ERROR_ARGUMENT,
                "a %s is on unknown %" PRId64 ", which is in no subdomain%s", what, unknown,
                s->comm ? " of this rank" : "");
}

static abut_status clash(const abt_assembly *s, int64_t i, double a, double b)
{
    return FAIL(s->context, ABUT_ERROR_DATA, "unknown %" PRId64 " is held at both %.15g and %.15g",
                abt_assembly_global(s, i), a, b);
}

static bool differ(double a, double b)
{
    return fabs(a - b) > 1e-12 * MAX(fabs(a), fabs(b));
}

/* s->rhs.support is -infinity where this rank holds nothing, so the largest value is the word of
 * all.
 */
static abut_status read_supports(abt_assembly *s)
{
    const abt_values *list = &s->problem->supports;
    for (int32_t i = 0; i < s->n; i++)
        s->rhs.support[i] = -INFINITY;
    for (int64_t k = 0, i; k < list->count; k++) {
        TRY(locate(s, "support", abt_listed(list->unknowns, k), &i));
        s->rhs.support[i] = MAX(s->rhs.support[i], list->values[k]);
    }
    TRY(abt_share(&s->sharing, ABT_SHARE_MAX, s->b, s->rhs.support, s->rhs.support));
    for (int64_t k = 0; k < list->count; k++) {
        int64_t i = abt_assembly_find(s, abt_listed(list->unknowns, k));
        if (differ(s->rhs.support[i], list->values[k]))
            return clash(s, i, list->values[k], s->rhs.support[i]);
    }
    bool changed = false;
    for (int32_t i = 0; i < s->n; i++) {
        uint8_t supported = s->rhs.support[i] > -INFINITY;
        changed |= supported != s->supported[i];
        s->supported[i] = supported;
        s->rhs.support[i] = supported ? s->rhs.support[i] : 0;
    }
    s->changes += changed;
    return ABUT_OK;
}

static abut_status read_loads(abt_assembly *s)
{
    const abt_values *list = &s->problem->loads;
    abt_assign(s->context, s->n, NULL, s->rhs.f);
    for (int64_t k = 0, i; k < list->count; k++) {
        if (list->values[k] == 0)
            continue;
        TRY(locate(s, "load", abt_listed(list->unknowns, k), &i));
        if (s->diagonal[i] == 0 && !s->supported[i])
            return FAIL(s->context, ABUT_ERROR_DATA,
                        "a load is on unknown %" PRId64 ", which has no stiffness",
                        abt_assembly_global(s, i));
        s->rhs.f[i] += list->values[k];
    }
    return abt_share(&s->sharing, ABT_SHARE_SUM, s->b, s->rhs.f, s->rhs.f);
}

abut_status abt_rhs_create(abt_pool *pool, const abt_assembly *s, abt_rhs *rhs)
{
    NEW_ZERO(pool, rhs->f, s->n);
    NEW_ZERO(pool, rhs->gap, s->c.rows);
    NEW_ZERO(pool, rhs->support, s->n);
    return ABUT_OK;
}

abut_status abt_assembly_read_values(abt_assembly *s)
{
    TRY(read_supports(s));
    TRY(read_loads(s));
    for (int32_t row = 0; row < s->c.rows; row++) {
        s->rhs.gap[row] = s->problem->rows.rows[row].gap;
        for (int64_t k = s->c.start[row]; k < s->c.start[row + 1]; k++)
            if (s->diagonal[s->c.index[k]] == 0 && !s->supported[s->c.index[k]])
                return FAIL(s->context, ABUT_ERROR_DATA,
                            "row %d names unknown %" PRId64 ", which has no stiffness", row,
                            abt_assembly_global(s, s->c.index[k]));
    }
    return ABUT_OK;
}
