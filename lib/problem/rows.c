/* Constraint rows, as they are collected from the callback. */
#include <math.h>

#include "problem/problem.h"

static abut_status check_gap(abut_context *context, int64_t row, double gap)
{
    if (isfinite(gap))
        return ABUT_OK;
    return FAIL(context, ABUT_ERROR_DATA, "the gap of row %" PRId64 " is %g", row, gap);
}

void abt_rows_label(abut_rows *rows, int32_t source, int64_t node)
{
    struct abt_row *row = &rows->rows[rows->count - 1];
    bool follows = rows->count > 1 && row[-1].id.source == source && row[-1].id.node == node;
    row->id = (abt_row_id){node, source, follows ? row[-1].id.member + 1 : 0};
}

static abut_status add(abut_rows *rows, abut_row_kind kind, int64_t count, const int64_t *unknowns,
                       const double *coefficients, double gap)
{
    abut_context *context = rows->pool.context;
    if (kind != ABUT_ROW_EQUAL && kind != ABUT_ROW_AT_MOST)
        return FAIL(context, ABUT_ERROR_ARGUMENT, "row %d has the unknown kind %d", rows->count,
                    (int)kind);
    if (count < 0 || (count > 0 && (!unknowns || !coefficients)))
        return FAIL(context, ABUT_ERROR_ARGUMENT, "row %d has a negative count or a null array",
                    rows->count);
    if (rows->count == INT32_MAX / 2)
        return FAIL(context, ABUT_ERROR_UNSUPPORTED, "too many rows on one rank");
    TRY(check_gap(context, rows->count, gap));
    GROW(&rows->pool, rows->rows, rows->row_capacity, rows->count + 1);
    GROW(&rows->pool, rows->terms, rows->term_capacity, rows->term_count + count);
    int64_t end = rows->term_count, limit = abt_problem_unknown_limit(rows->problem);
    for (int64_t k = 0; k < count; k++) {
        if (unknowns[k] < 0 || unknowns[k] >= limit)
            return FAIL(context, ABUT_ERROR_ARGUMENT,
                        "row %d names unknown %" PRId64 ", which is out of range", rows->count,
                        unknowns[k]);
        if (!isfinite(coefficients[k]))
            return FAIL(context, ABUT_ERROR_DATA,
                        "row %d has the coefficient %g on unknown %" PRId64, rows->count,
                        coefficients[k], unknowns[k]);
        if (coefficients[k] != 0)
            rows->terms[end++] = (struct abt_term){unknowns[k], coefficients[k]};
    }
    rows->rows[rows->count++] =
        (struct abt_row){.start = rows->term_count, .end = end, .gap = gap, .kind = kind};
    abt_rows_label(rows, ABT_HOST_ROW, count > 0 ? unknowns[0] / rows->problem->components : -1);
    rows->term_count = end;
    return ABUT_OK;
}

abut_status abut_rows_add(abut_rows *rows, abut_row_kind kind, int64_t count,
                          const int64_t *unknowns, const double *coefficients, double gap)
{
    NEED_HANDLE(rows);
    if (rows->failure == ABUT_OK)
        rows->failure = add(rows, kind, count, unknowns, coefficients, gap);
    return rows->failure;
}

static bool same_but_for_gaps(const abut_rows *a, const abut_rows *b)
{
    bool same = a->count == b->count && a->term_count == b->term_count;
    for (int32_t i = 0; same && i < a->count; i++)
        same = a->rows[i].end == b->rows[i].end && a->rows[i].kind == b->rows[i].kind;
    for (int64_t k = 0; same && k < a->term_count; k++)
        same = a->terms[k].unknown == b->terms[k].unknown &&
               a->terms[k].coefficient == b->terms[k].coefficient;
    return same;
}

abut_status abut_problem_set_constraints(abut_problem *problem, abut_rows_callback constraints,
                                         void *user)
{
    NEED_HANDLE(problem);
    abut_context *context = problem->context;
    abut_rows made = {.pool = {.context = context}, .problem = problem};
    int64_t messages = context->messages;
    abut_status status = constraints ? constraints(user, &made) : ABUT_OK;
    if (status != ABUT_OK || made.failure != ABUT_OK) {
        abt_pool_clear(&made.pool);
        return made.failure != ABUT_OK
                   ? made.failure
                   : abt_callback_failed(context, messages, status, "row", made.count);
    }
    problem->version.rows += !same_but_for_gaps(&made, &problem->rows);
    abt_pool_clear(&problem->rows.pool);
    problem->rows = made;
    return ABUT_OK;
}

abut_status abut_problem_set_gaps(abut_problem *problem, int64_t count, const int64_t *rows,
                                  const double *gaps)
{
    NEED_HANDLE(problem);
    NEED(problem->context, count >= 0 && (gaps || count == 0));
    for (int64_t k = 0; k < count; k++) {
        int64_t row = abt_listed(rows, k);
        if (row < 0 || row >= problem->rows.count)
            return FAIL(problem->context, ABUT_ERROR_ARGUMENT,
                        "there is no row %" PRId64 ": the problem has %d", row,
                        problem->rows.count);
        TRY(check_gap(problem->context, row, gaps[k]));
    }
    for (int64_t k = 0; k < count; k++)
        problem->rows.rows[abt_listed(rows, k)].gap = gaps[k];
    return ABUT_OK;
}
