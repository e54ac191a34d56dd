/* Hands the mortar rows to a problem.
 *
 * Where a tie runs along a support that holds both surfaces, as on a plane of symmetry, the rows of
 * the held nodes would only bind the opposite surface to itself, and are all but dependent. Each is
 * added to the row of a free node nearby, which keeps the patch test, and is left empty. */
#include "fem/freedom.h"
#include "problem/problem.h"

enum {
    NONE = -1
};

typedef struct {
    const abut_model *model;
    const abt_mortar *mortar;
    int32_t index;    /* of the pair */
    const bool *held; /* by unknown */
    int64_t *start;   /* by row: of its terms */
    int64_t *heir;    /* by row: the row that takes it, or NONE */
    int64_t *next;    /* by row: the next that goes with it, or NONE */
} pair_rows;

static int64_t unknown_of(const pair_rows *p, const abt_mortar_term *term)
{
    return (int64_t)term->node * p->model->components + term->component;
}

static bool is_held(const pair_rows *p, int64_t r)
{
    const abt_mortar_row *row = &p->mortar->rows[r];
    return p->held[(int64_t)row->node * p->model->components + row->component];
}

/* The largest held term on the opposite surface, if the row has a free term too; otherwise NULL. */
static const abt_mortar_term *anchor_of(const pair_rows *p, int64_t r)
{
    const abt_mortar_term *anchor = NULL;
    bool moves = false;
    for (int64_t k = p->start[r]; k < p->start[r + 1]; k++) {
        const abt_mortar_term *term = &p->mortar->terms[k];
        bool held = p->held[unknown_of(p, term)];
        moves |= !held;
        if (held && term->component == p->mortar->rows[r].component &&
            term->value < (anchor ? anchor->value : -0.1))
            anchor = term;
    }
    return moves ? anchor : NULL;
}

/* The heir of a held row is the free row that leans most on the same anchor. */
static abut_status find_heirs(pair_rows *p, abt_pool *pool)
{
    struct {
        int64_t row;
        double weight;
    } * nearest; /* by unknown */
    NEW_ZERO(pool, nearest, abt_model_unknowns(p->model));
    for (int64_t r = 0; r < p->mortar->count; r++)
        for (int64_t k = p->start[r]; k < p->start[r + 1] && !is_held(p, r); k++) {
            const abt_mortar_term *term = &p->mortar->terms[k];
            int64_t unknown = unknown_of(p, term);
            if (p->held[unknown] && term->component == p->mortar->rows[r].component &&
                p->mortar->rows[r].area > 0 && fabs(term->value) > nearest[unknown].weight) {
                nearest[unknown].row = r;
                nearest[unknown].weight = fabs(term->value);
            }
        }
    for (int64_t r = 0; r < p->mortar->count; r++) {
        const abt_mortar_term *anchor = is_held(p, r) ? anchor_of(p, r) : NULL;
        if (!anchor || nearest[unknown_of(p, anchor)].weight == 0)
            continue;
        int64_t heir = p->heir[r] = nearest[unknown_of(p, anchor)].row;
        p->next[r] = p->next[heir];
        p->next[heir] = r;
    }
    return ABUT_OK;
}

static abut_status add_pair_rows(pair_rows *p, int components, abut_rows *rows)
{
    const abt_mortar *mortar = p->mortar;
    SCRATCH(scratch, p->model->context);
    int64_t *unknowns;
    double *values;
    bool any_held = false;
    NEW(&scratch, unknowns, mortar->term_count);
    NEW(&scratch, values, mortar->term_count);
    NEW_ZERO(&scratch, p->start, mortar->count + 1);
    NEW(&scratch, p->heir, mortar->count);
    NEW(&scratch, p->next, mortar->count);
    for (int64_t r = 0; r < mortar->count; r++) {
        p->start[r + 1] = p->start[r] + mortar->rows[r].term_count;
        p->heir[r] = p->next[r] = NONE;
        any_held |= is_held(p, r);
    }
    if (mortar->kind == ABUT_ROW_EQUAL && any_held)
        TRY(find_heirs(p, &scratch));
    const double *u = p->model->displacement; /* contact was measured there, and a tie before */
    double shift = (mortar->kind != ABUT_ROW_EQUAL) - p->model->incremental;
    for (int64_t r = 0; r < mortar->count; r++) {
        int64_t count = 0;
        double gap = mortar->rows[r].gap;
        for (int64_t part = p->heir[r] == NONE ? r : NONE; part != NONE; part = p->next[part]) {
            double scale = part == r ? 1 : mortar->rows[part].area / mortar->rows[r].area;
            for (int64_t k = p->start[part]; k < p->start[part + 1]; k++, count++) {
                unknowns[count] =
                    (int64_t)mortar->terms[k].node * components + mortar->terms[k].component;
                values[count] = scale * mortar->terms[k].value;
                gap += u ? shift * values[count] * u[unknown_of(p, &mortar->terms[k])] : 0;
            }
        }
        TRY(abut_rows_add(rows, mortar->kind, count, unknowns, values, gap));
        abt_rows_label(rows, 2 * p->index + mortar->rows[r].point, mortar->rows[r].node);
    }
    return ABUT_OK;
}

abut_status abt_model_write_rows(const abut_model *model, const abt_mortar *cleared, int components,
                                 abut_rows *rows)
{
    SCRATCH(scratch, model->context);
    bool *held;
    TRY(abt_model_held(model, &scratch, &held));
    for (int32_t k = 0; k < model->pair_count; k++)
        TRY(add_pair_rows(&(pair_rows){model, &cleared[k], k, .held = held}, components, rows));
    return ABUT_OK;
}

abut_status abut_model_add_rows(const abut_model *model, int components, abut_rows *rows)
{
    NEED_HANDLE(model);
    NEED(model->context, rows && components >= model->components);
    SCRATCH(scratch, model->context);
    abt_freedom freedom;
    abt_mortar *cleared;
    TRY(abt_freedom_find(model, &scratch, &freedom));
    TRY(abt_freedom_clear_rows(model, &freedom, &scratch, &cleared));
    return abt_model_write_rows(model, cleared, components, rows);
}
