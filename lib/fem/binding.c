/* Feeds a problem from a model, through the calls that a host code would make. */
#include "fem/freedom.h"
#include "problem/problem.h"

/* Belongs to the problem, and knows how much of the model that has seen. */
typedef struct {
    abt_pool pool;
    abut_model *model;
    int64_t material_version, row_version;
    uint64_t clearing; /* the fingerprint of its rows */
} binding;

static abut_status cell_stiffness(void *user, int64_t cell, double *matrix)
{
    const abut_model *model = ((const binding *)user)->model;
    const abt_material *m = &model->materials[model->material_of[cell]];
    return abt_element_stiffness(&model->elements, (int32_t)cell, model->components, m->lambda,
                                 m->mu, matrix);
}

typedef struct {
    const abut_model *model;
    abt_mortar *cleared;
} row_source;

static abut_status mortar_rows(void *user, abut_rows *rows)
{
    const row_source *source = user;
    return abt_model_write_rows(source->model, source->cleared, source->model->components, rows);
}

static void release(void *user)
{
    binding *b = user;
    abut_model *model = b->model;
    abt_pool_clear(&b->pool);
    abut_model_destroy(model);
}

/* Labels go by first appearance, so that new constants on the same cells keep the partition. */
static abut_status label_materials(const abut_model *model, abut_problem *problem)
{
    if (model->material_count < 2)
        return ABUT_OK;
    SCRATCH(scratch, model->context);
    int64_t *labels, *label_of, count = 0;
    NEW(&scratch, labels, model->mesh->cells.count);
    NEW_ZERO(&scratch, label_of, model->material_count);
    for (int32_t c = 0; c < model->mesh->cells.count; c++) {
        int64_t *label = &label_of[model->material_of[c]];
        *label = *label ? *label : ++count;
        labels[c] = *label - 1;
    }
    return abut_problem_set_materials(problem, model->mesh->cells.count, labels);
}

/* The rows of a tie depend on which unknowns are held. */
static bool ties_change(const abut_model *model, const abut_problem *problem)
{
    bool tied = false;
    for (int64_t p = 0; p < model->pair_count; p++)
        tied |= model->pairs[p].kind == ABUT_PAIR_TIE && model->pairs[p].mortar.count > 0;
    bool same = problem->supports.count == model->support_count;
    for (int64_t k = 0; tied && same && k < model->support_count; k++)
        same = abt_listed(problem->supports.unknowns, k) == model->support_unknowns[k];
    return tied && !same;
}

/* So do those from which free motions were taken out. This is Fowler, Noll and Vo's hash. */
static uint64_t fingerprint(const abut_model *model, const abt_mortar *cleared)
{
    uint64_t hash = 0;
    for (int64_t p = 0; p < model->pair_count; p++) {
        if (cleared[p].terms == model->pairs[p].mortar.terms)
            continue;
        for (int64_t k = 0; k < cleared[p].term_count; k++) {
            uint64_t bits;
            memcpy(&bits, &cleared[p].terms[k].value, sizeof bits);
            hash = (hash ^ bits ^ bits >> 32) * 0x100000001b3;
        }
    }
    return hash;
}

static abut_status update(binding *b, abut_problem *problem)
{
    abut_model *model = b->model;
    SCRATCH(scratch, model->context);
    row_source source = {.model = model};
    abt_freedom freedom;
    double *loads;
    TRY(abt_model_loads(model, &scratch, &loads));
    TRY(abt_freedom_find(model, &scratch, &freedom));
    TRY(abt_freedom_clear_loads(model, &freedom, &scratch, &loads));
    TRY(abt_freedom_clear_rows(model, &freedom, &scratch, &source.cleared));
    uint64_t clearing = fingerprint(model, source.cleared);
    if (b->row_version != model->row_version || b->clearing != clearing ||
        ties_change(model, problem)) {
        TRY(abut_problem_set_constraints(problem, mortar_rows, &source));
        b->row_version = model->row_version;
        b->clearing = clearing;
    }
    TRY(abut_problem_set_supports(problem, model->support_count, model->support_unknowns,
                                  model->support_values));
    TRY(abut_problem_set_loads(problem, loads ? abt_model_unknowns(model) : 0, NULL, loads));
    if (b->material_version != model->material_version) {
        TRY(label_materials(model, problem));
        TRY(abut_problem_update_stiffness(problem));
        b->material_version = model->material_version;
    }

    return ABUT_OK;
}

abut_status abut_model_create_problem(abut_model *model, abut_problem **problem)
{
    if (problem)
        *problem = NULL;
    NEED_HANDLE(model);
    NEED(model->context, problem);
    TRY(abt_model_need_materials(model));
    SCRATCH(scratch, model->context);
    binding *b;
    abut_problem *p;
    NEW_ZERO(&scratch, b, 1);
    TRY(abut_problem_create(model->mesh, model->components, cell_stiffness, b, &p));
    abt_pool_adopt(&b->pool, &scratch);
    b->model = model;
    model->references++;
    p->release = release;
    abut_status status = update(b, p);
    if (status == ABUT_OK)
        *problem = p;
    else
        abut_problem_destroy(p);
    return status;
}

abut_status abut_model_update_problem(abut_model *model, abut_problem *problem)
{
    NEED_HANDLE(model);
    NEED(model->context, problem);
    if (problem->release != release || ((binding *)problem->user)->model != model)
        return FAIL(model->context, ABUT_ERROR_ARGUMENT, "the problem was not made by this model");
    return update(problem->user, problem);
}
