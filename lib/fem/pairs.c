/* Adding contact pairs, ties and rigid planes, and moving them to a displaced geometry. */
#include "core/text.h"
#include "fem/curvature.h"
#include "fem/model.h"

static const double LOOSE = 0.01; /* of a tie's area: less than this is not worth a warning */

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

/* On a displaced geometry a round surface is no longer quite round, but its spin is still free in a
 * stiffness that belongs to the mesh. So a normal is doubted by as much as it has turned. */
static void doubt_turned_normals(const abut_mesh *mesh, abt_pair *pair)
{
    for (int64_t r = 0; r < pair->mortar.count; r++) {
        abt_mortar_row *row = &pair->mortar.rows[r];
        for (int side = 0; side < 2 && !pair->has_plane; side++) {
            const abt_face *face = &pair->boundary.faces[row->faces[side]];
            abt_face before = *face;
            double turn[3];
            abt_face_move(mesh, &before);
            abt_cross3(before.normal, face->normal, turn);
            double change = abt_length3(turn) + fabs(face->size / before.size - 1);
            row->doubt = fmin(row->doubt + change, ABT_MOST_DOUBT);
        }
    }
}

/* Fills pairs[p], in its own pool. A pair that was given before gets no rows. */
static abut_status make_rows(const abut_model *model, const abut_mesh *geometry, abt_pair *pairs,
                             int64_t p)
{
    abt_pair *pair = &pairs[p];
    if (pair->boundary.mesh != geometry && !abt_is_bonded(pair)) {
        abt_boundary from = pair->boundary;
        TRY(abt_boundary_move(&from, geometry, &pair->pool, &pair->boundary));
        TRY(abt_bends_create(&pair->boundary, !pair->has_plane, from.bends, &pair->pool));
    }
    TRY(abt_pair_make_rows(pair, p, pairs));
    if (pair->boundary.mesh != model->mesh)
        doubt_turned_normals(model->mesh, pair);
    for (int64_t k = 0; k < p && pair->mortar.count > 0; k++)
        if (same_rows(&pairs[k].mortar, &pair->mortar)) {
            pair->mortar.count = pair->mortar.term_count = 0;
            pair->pairing.repeats = true;
        }
    return ABUT_OK;
}

static double first_area(const abt_boundary *b)
{
    double area = 0;
    for (int32_t f = 0; f < b->count; f++)
        area += b->sides[f] & ABT_FIRST ? b->faces[f].area : 0;
    return area;
}

static abut_status warn_of_pairing(const abut_model *model, const abt_pair *pair)
{
    const abt_pairing *found = &pair->pairing;
    char place[ABT_PLACE_TEXT];
    if (pair->mortar.count == 0 && !found->repeats)
        return abt_log(model->context, ABUT_LOG_WARNING,
                       "no face of '%s' %s '%s', so the pair has no effect", pair->names[0],
                       abt_is_bonded(pair) ? "lies against" : "looks towards", pair->names[1]);
    if (pair->kind != ABUT_PAIR_TIE || !(found->loose > LOOSE * found->covered))
        return ABUT_OK;
    abt_model_place(model, pair->boundary.faces[found->loose_face].nodes[0], place);
    return abt_log(model->context, ABUT_LOG_WARNING,
                   "the tie of '%s' and '%s' leaves %.0f%% of the faces that lie close together "
                   "loose, as at %s: the gap is over a quarter of their size",
                   pair->names[0], pair->names[1],
                   100 * found->loose / (found->loose + found->covered), place);
}

static abut_status label_bodies(abut_model *model)
{
    SCRATCH(kept, model->context);
    int32_t *body;
    NEW(&kept, body, model->mesh->cells.count);
    TRY(abt_mesh_bodies(model->mesh, body, &model->body_count));
    abt_pool_adopt(&model->pool, &kept);
    model->body = body;
    return ABUT_OK;
}

/* Gives NULL unless each face has a material, and the supports have been given: later ones could
 * hold the side that was chosen. */
static abut_status weigh_sides(const abut_model *model, const abt_pair *pair, abt_pool *pool,
                               abt_stiffness **stiffness)
{
    SCRATCH(scratch, model->context);
    const abt_boundary *b = &pair->boundary;
    double *modulus;
    bool *held;
    *stiffness = NULL;
    if (model->support_count == 0)
        return ABUT_OK;
    NEW(&scratch, modulus, b->count);
    for (int32_t f = 0; f < b->count; f++) {
        if (!model->material_of || model->material_of[b->faces[f].cell] < 0)
            return ABUT_OK;
        modulus[f] = model->materials[model->material_of[b->faces[f].cell]].mu;
    }
    TRY(abt_model_held(model, &scratch, &held));
    return abt_sides_weigh(&pair->sides, b, modulus, held, pool, stiffness);
}

/* The caller gives the pair's kind and any plane. */
static abut_status add(abut_model *model, const abt_pair *given, const char *first,
                       const char *second)
{
    SCRATCH(scratch, model->context);
    SCRATCH(kept, model->context);
    abt_surface surfaces[2] = {{0}};
    if (!model->body)
        TRY(label_bodies(model));
    TRY(abt_surface_find_outer(model->mesh, &scratch, first, &surfaces[0]));
    if (!given->has_plane)
        TRY(abt_surface_find_outer(model->mesh, &scratch, second, &surfaces[1]));
    GROW(&model->pool, model->pairs, model->pair_capacity, model->pair_count + 1);
    abt_pair *pair = &model->pairs[model->pair_count];
    *pair = *given;
    pair->components = model->components;
    pair->pool.context = model->context;
    abt_format(model->context, pair->names[0], sizeof pair->names[0], "%s", first);
    abt_format(model->context, pair->names[1], sizeof pair->names[1], "%s", second);
    TRY(abt_boundary_create(model->mesh, model->body, &kept, &surfaces[0], &surfaces[1],
                            &pair->boundary));
    TRY(abt_bends_create(&pair->boundary, !abt_is_bonded(pair) && !pair->has_plane, NULL, &kept));
    if (model->components > 1 && !pair->has_plane) { /* in diffusion, a multiplier has a sense */
        TRY(abt_sides_create(&pair->boundary, abt_is_bonded(pair), &kept, &pair->sides));
        TRY(weigh_sides(model, pair, &kept, &pair->sides.stiffness));
    }

    abut_status status = make_rows(model, model->geometry, model->pairs, model->pair_count);
    if (status == ABUT_OK)
        status = warn_of_pairing(model, pair);
    if (status != ABUT_OK) {
        abt_pool_clear(&pair->pool);
        return status;
    }
    abt_pool_adopt(&model->pool, &kept);
    model->pair_count++;
    model->row_version++;
    return ABUT_OK;
}

abut_status abut_model_add_pair(abut_model *model, abut_pair_kind kind, const char *first,
                                const char *second)
{
    NEED_HANDLE(model);
    NEED(model->context, (unsigned)kind <= ABUT_PAIR_CONTACT_REVERSED);
    if (kind == ABUT_PAIR_CONTACT_REVERSED && model->physics != ABUT_PHYSICS_DIFFUSION)
        return FAIL(model->context, ABUT_ERROR_ARGUMENT, "reversed contact is for diffusion only");
    return add(model, &(abt_pair){.kind = kind}, first, second);
}

abut_status abut_model_add_rigid_plane(abut_model *model, const char *group, const double *point,
                                       const double *normal)
{
    NEED_HANDLE(model);
    NEED(model->context, point && normal);
    TRY(abt_model_need_elasticity(model, "rigid planes"));
    abt_pair pair = {.kind = ABUT_PAIR_CONTACT, .has_plane = true};
    COPY(pair.plane_point, point, model->mesh->dimension);
    COPY(pair.plane_normal, normal, model->mesh->dimension);
    double length = abt_normalise3(pair.plane_normal);
    if (!(length > 0 && isfinite(length) && isfinite(abt_length3(pair.plane_point))))
        return FAIL(model->context, ABUT_ERROR_DATA,
                    "a rigid plane needs a finite point, and a finite normal that is not zero");
    return add(model, &pair, group, "the rigid plane");
}

/* Ties keep their rows, and the pools that hold them. */
static abut_status search_again(abut_model *model, const abut_mesh *geometry)
{
    SCRATCH(scratch, model->context);
    abt_pair *pairs;
    abut_status status = ABUT_OK;
    int64_t made = 0;
    NEW(&scratch, pairs, model->pair_count);
    COPY(pairs, model->pairs, model->pair_count);
    for (; made < model->pair_count && status == ABUT_OK; made++) {
        if (abt_is_bonded(&pairs[made]))
            continue;
        pairs[made].pool = (abt_pool){.context = model->context};
        status = make_rows(model, geometry, pairs, made);
    }
    for (int64_t p = 0; p < made; p++)
        if (!abt_is_bonded(&pairs[p]))
            abt_pool_clear(status == ABUT_OK ? &model->pairs[p].pool : &pairs[p].pool);
    if (status == ABUT_OK)
        COPY(model->pairs, pairs, model->pair_count);
    return status;
}

abut_status abut_model_set_geometry(abut_model *model, const double *displacement, int incremental)
{
    NEED_HANDLE(model);
    NEED(model->context, displacement);
    TRY(abt_model_need_elasticity(model, "geometry to displace"));
    SCRATCH(kept, model->context);
    abut_mesh *geometry;
    double *copy;
    TRY(abt_model_displace(model, displacement, &kept, &geometry));
    NEW(&kept, copy, abt_model_unknowns(model));
    COPY(copy, displacement, abt_model_unknowns(model));
    TRY(search_again(model, geometry));
    abt_pool_clear(&model->geometry_pool);
    abt_pool_adopt(&model->geometry_pool, &kept);
    model->geometry = geometry;
    model->displacement = copy;
    model->incremental = incremental;
    model->row_version++;
    return ABUT_OK;
}

abut_status abut_model_get_pairing(const abut_model *model, int64_t index, double *share,
                                   double *least_gap, double *largest_gap)
{
    NEED_HANDLE(model);
    if (index < 0 || index >= model->pair_count)
        return FAIL(model->context, ABUT_ERROR_ARGUMENT,
                    "there is no pair %" PRId64 ": the model has %" PRId64, index,
                    model->pair_count);
    const abt_pair *pair = &model->pairs[index];
    const abt_pairing *found = &pair->pairing;
    bool any = found->low <= found->high;
    if (share)
        *share = found->covered > 0 ? found->covered / first_area(&pair->boundary) : 0;
    if (least_gap)
        *least_gap = any ? found->low : 0;
    if (largest_gap)
        *largest_gap = any ? found->high : 0;
    return ABUT_OK;
}

abut_status abut_model_get_row_count(const abut_model *model, int64_t *count)
{
    NEED_HANDLE(model);
    NEED(model->context, count);
    *count = 0;
    for (int64_t p = 0; p < model->pair_count; p++)
        *count += model->pairs[p].mortar.count;
    return ABUT_OK;
}
