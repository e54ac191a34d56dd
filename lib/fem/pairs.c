/* Contact pairs, ties and rigid planes: their rows, and the pressure that the multipliers mean. */
#include "fem/model.h"

static bool same_rows(const abt_mortar *a, const abt_mortar *b)
{
    if (a->kind != b->kind || a->count != b->count || a->term_count != b->term_count)
        return false;
    for (int64_t r = 0; r < a->count; r++)
        if (a->rows[r].term_count != b->rows[r].term_count || a->rows[r].gap != b->rows[r].gap)
            return false;
    for (int64_t k = 0; k < a->term_count; k++) {
        const abt_mortar_term *p = &a->terms[k], *q = &b->terms[k];
        if (p->node != q->node || p->component != q->component || p->value != q->value)
            return false;
    }
    return true;
}

/* A pair that was given before adds nothing. */
static abut_status add_mortar(abut_model *model, abt_search *search, abut_pair_kind kind,
                              const char *first, const char *second)
{
    SCRATCH(kept, model->context);
    abt_mortar mortar;
    TRY(abt_mortar_create(search, kind, model->components, &kept, &mortar));
    if (mortar.count == 0 && search->repeats)
        return ABUT_OK;
    if (mortar.count == 0)
        return abt_log(model->context, ABUT_LOG_WARNING,
                       "no face of '%.64s' %s '%.64s', so the pair has no effect", first,
                       search->bonded ? "lies against" : "looks towards", second);
    for (int64_t p = 0; p < model->pair_count; p++)
        if (same_rows(&model->pairs[p], &mortar))
            return ABUT_OK;
    GROW(&model->pool, model->pairs, model->pair_capacity, model->pair_count + 1);
    model->pairs[model->pair_count++] = mortar;
    abt_pool_adopt(&model->pool, &kept);
    return ABUT_OK;
}

static abut_status label_bodies(abut_model *model)
{
    SCRATCH(kept, model->context);
    int32_t *body, count;
    NEW(&kept, body, model->mesh->cells.count);
    TRY(abt_mesh_bodies(model->mesh, body, &count));
    abt_pool_adopt(&model->pool, &kept);
    model->body = body;
    return ABUT_OK;
}

abut_status abut_model_add_pair(abut_model *model, abut_pair_kind kind, const char *first,
                                const char *second)
{
    NEED_HANDLE(model);
    NEED(model->context, (unsigned)kind <= ABUT_PAIR_CONTACT_REVERSED);
    if (kind == ABUT_PAIR_CONTACT_REVERSED && model->physics != ABUT_PHYSICS_DIFFUSION)
        return FAIL(model->context, ABUT_ERROR_ARGUMENT, "reversed contact is for diffusion only");
    if (!model->body)
        TRY(label_bodies(model));
    SCRATCH(kept, model->context);
    GROW(&model->pool, model->claims, model->claim_capacity, model->claim_count + 1);
    abt_search search = {.mesh = model->mesh, .body = model->body, .kind = kind};
    if (model->components > 1 || kind == ABUT_PAIR_TIE) { /* in diffusion, contact has a sense */
        search.claims = model->claims;
        search.claim_count = model->claim_count;
    }
    TRY(abt_surface_find_outer(model->mesh, &kept, first, &search.first));
    TRY(abt_surface_find_outer(model->mesh, &kept, second, &search.second.surface));
    TRY(add_mortar(model, &search, kind, first, second));
    model->claims[model->claim_count++] = (abt_claim){kind, search.first, search.second.surface};
    abt_pool_adopt(&model->pool, &kept);
    return ABUT_OK;
}

abut_status abut_model_add_rigid_plane(abut_model *model, const char *group, const double *point,
                                       const double *normal)
{
    NEED_HANDLE(model);
    NEED(model->context, point && normal);
    TRY(abt_model_need_elasticity(model, "rigid planes"));
    SCRATCH(scratch, model->context);
    abt_search search = {.mesh = model->mesh, .has_plane = true};
    COPY(search.plane_point, point, model->mesh->dimension);
    COPY(search.plane_normal, normal, model->mesh->dimension);
    double length = abt_normalise3(search.plane_normal);
    if (!(length > 0 && isfinite(length) && isfinite(abt_length3(search.plane_point))))
        return FAIL(model->context, ABUT_ERROR_DATA,
                    "a rigid plane needs a finite point, and a finite normal that is not zero");
    TRY(abt_surface_find_outer(model->mesh, &scratch, group, &search.first));
    return add_mortar(model, &search, ABUT_PAIR_CONTACT, group, "the rigid plane");
}

abut_status abut_model_get_row_count(const abut_model *model, int64_t *count)
{
    NEED_HANDLE(model);
    NEED(model->context, count);
    *count = 0;
    for (int64_t p = 0; p < model->pair_count; p++)
        *count += model->pairs[p].count;
    return ABUT_OK;
}

abut_status abut_model_get_pressure(const abut_model *model, const double *multipliers,
                                    double *pressure)
{
    NEED_HANDLE(model);
    NEED(model->context, pressure && (multipliers || model->pair_count == 0));
    SCRATCH(scratch, model->context);
    double *area;
    NEW_ZERO(&scratch, area, model->mesh->node_count);
    ZERO(pressure, model->mesh->node_count);
    for (int64_t p = 0; p < model->pair_count; p++)
        for (int64_t r = 0; r < model->pairs[p].count; r++) {
            const abt_mortar_row *row = &model->pairs[p].rows[r];
            double multiplier = *multipliers++;
            pressure[row->node] += row->push * multiplier;
            if (multiplier != 0 || row->gap <= 0) /* an open side of a corner takes no part */
                area[row->node] += row->area;
        }
    for (int32_t node = 0; node < model->mesh->node_count; node++)
        pressure[node] = area[node] > 0 ? pressure[node] / area[node] : 0;
    return ABUT_OK;
}
