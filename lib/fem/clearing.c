/* Taking the free motions out of the rows and of the loads. */
#include "fem/curvature.h"
#include "fem/freedom.h"
#include "fem/writer.h"

static const double EXACT = 1e-12; /* of a motion: a row that closes by less is left as it is */
static const double TRACE = 1e-14; /* a coefficient of a changed row that is dropped */
/* Of a face's size: a row is turned, and gets a couple with this arm only where that cannot do. */
static const double ARM = 1e-3;
static const double SAME_AXIS = 1e-3;    /* an angle */
static const double NO_WORK = 1e-13;     /* of the work that the loads could do */
static const double MOST_TILT = 1e-3;    /* the largest angle that rounding gives to a load */
static const double LEAST_FACETS = 2e-3; /* the loaded surface may be coarser than the contact */

/* The motions about a point, and orthonormal in what they do close to it. */
static abt_motions seen_from(const abt_motions *free, const double x[3], double size)
{
    abt_motions local = abt_motions_about(free, x);
    abt_form mass = {0};
    abt_form_add_point(&mass, (double[3]){0}, ARM * size);
    abt_motions_orthonormalise(&local, &mass, NULL);
    return local;
}

/* What a row does to each side, about the point x where it acts on its own. */
typedef struct {
    double offset[3], x[3]; /* the offset is from the row's node */
    double wrench[6];
    double couple[3]; /* that the two sides leave over, as far as it is an error */
} effect;

/* A row that is wide open has a true couple. Keeps the parts about the motions' axes that are
 * within the limit. */
static void keep_errors(const abt_motions *free, double limit, double couple[3])
{
    double axes[6][3], errors[3] = {0};
    for (int k = 0; k < free->count && abt_length3(couple) > limit; k++) {
        COPY(axes[k], free->z[k] + 3, 3);
        for (int j = 0; j < k; j++)
            abt_add3(-abt_dot3(axes[j], axes[k]), axes[j], axes[k]);
        if (abt_normalise3(axes[k]) < SAME_AXIS * abt_length3(free->z[k] + 3))
            ZERO(axes[k], 3);
        double part = abt_dot3(axes[k], couple);
        abt_add3(fabs(part) <= limit ? part : 0, axes[k], errors);
    }
    if (abt_length3(couple) > limit)
        COPY(couple, errors, 3);
}

static effect effect_of(const abt_pair *pair, const abut_mesh *mesh, const abt_mortar_row *row,
                        const abt_mortar_term *terms, const abt_motions *free)
{
    effect e = {0};
    double r[3];
    abt_row_wrench(mesh, row, terms, e.offset, e.wrench);
    abt_node_position(mesh, row->node, e.x);
    abt_add3(1, e.offset, e.x);
    if (pair->has_plane)
        return e;
    for (const abt_mortar_term *t = terms; t < terms + row->term_count; t++) {
        int j = (t->component + 1) % 3, k = (t->component + 2) % 3;
        abt_node_offset(mesh, row->node, t->node, r);
        e.couple[j] += t->value * r[k];
        e.couple[k] -= t->value * r[j];
    }
    keep_errors(free, row->doubt * pair->boundary.faces[row->faces[1]].size, e.couple);
    return e;
}

static bool resists(const abt_motions *free, const effect *e)
{
    double r[3], u[3];
    COPY(r, e->x, 3);
    abt_add3(-1, free->centre, r);
    for (int k = 0; k < free->count; k++) {
        const double *omega = free->z[k] + 3;
        abt_motion_at(free->z[k], r, u);
        if (fabs(abt_dot3(e->wrench, u) + abt_dot3(e->wrench + 3, omega)) > EXACT ||
            fabs(abt_dot3(e->couple, omega)) > EXACT)
            return true;
    }
    return false;
}

/* The least change of a wrench at x, after which it does no work on the motions. */
static void find_change(const abt_motions *free, const double x[3], double size,
                        const double wrench[6], double change[6])
{
    abt_motions local = seen_from(free, x, size);
    ZERO(change, 6);
    for (int k = 0; k < local.count; k++) {
        double work = abt_dot6(wrench, local.z[k]);
        abt_add3(-work, local.z[k], change);
        abt_add3(-work * ARM * size * ARM * size, local.z[k] + 3, change + 3);
    }
}

/* Adds the change on one side: its force by the members' weights, and the rest as a couple. */
static abut_status change_side(abt_writer *w, const abut_mesh *mesh, const abt_mortar_row *row,
                               bool opposite, const effect *e, const double change[6])
{
    const abt_face *face = &w->pair->boundary.faces[row->faces[opposite]];
    double moment[3] = {0}, r[3], turn[3], sum = 0, sign = opposite ? -1 : 1;
    for (const abt_member *m = w->members; m < w->members + w->count; m++)
        sum += m->opposite == opposite ? m->weight : 0;
    if (!(sign * sum > 0.5)) /* the two sides share most of their nodes */
        return ABUT_OK;
    abt_add3(sign, change + 3, moment);
    abt_add3(-opposite, e->couple, moment);
    for (abt_member *m = w->members; m < w->members + w->count; m++) {
        if (m->opposite != opposite)
            continue;
        abt_add3(sign * m->weight / sum, change, m->coefficient);
        abt_node_offset(mesh, row->node, m->node, r);
        abt_add3(-1, e->offset, r);
        abt_cross3(r, change, turn);
        abt_add3(-sign * m->weight / sum, turn, moment);
    }
    if (abt_length3(moment) <= EXACT / 10 * face->size)
        return ABUT_OK;
    return abt_writer_add_couple(w, face, opposite, moment);
}

static abut_status rewrite(abt_writer *w, const abut_mesh *mesh, const abt_mortar_row *row,
                           const abt_mortar_term *terms, const abt_motions *free, const effect *e)
{
    double change[6];
    find_change(free, e->x, w->pair->boundary.faces[row->faces[0]].size, e->wrench, change);
    w->tolerance = TRACE;
    w->count = 0;
    for (const abt_mortar_term *t = terms; t < terms + row->term_count; t++) {
        abt_member *m;
        TRY(abt_writer_member(w, t->node, t->opposite, &m));
        m->coefficient[t->component] = t->value;
        m->weight += t->value * row->direction[t->component];
    }
    for (int side = 0; side < 2; side++)
        if (row->faces[side] != ABT_NO_FACE)
            TRY(change_side(w, mesh, row, side, e, change));
    return abt_writer_finish(w, *row);
}

static abut_status clear_pair(const abut_model *model, const abt_freedom *freedom, int64_t p,
                              abt_pool *pool, abt_mortar *rows)
{
    SCRATCH(scratch, model->context);
    const abt_pair *pair = &model->pairs[p];
    const abt_mortar *given = &pair->mortar;
    abt_writer w = {0};
    int64_t copied = 0, copied_terms = 0, at = 0;
    *rows = *given;
    for (int64_t r = 0; r < given->count && freedom->part_of; at += given->rows[r++].term_count) {
        const abt_mortar_row *row = &given->rows[r];
        if (!freedom->free_on[p][r])
            continue;
        effect e = effect_of(pair, freedom->mesh, row, given->terms + at, freedom->free_on[p][r]);
        if (!resists(freedom->free_on[p][r], &e))
            continue;
        if (!w.pair) {
            *rows = (abt_mortar){.kind = given->kind};
            TRY(abt_writer_create(pair, pool, &scratch, rows, &w));
        }
        TRY(abt_mortar_append(pool, rows, r - copied, given->rows + copied,
                              given->terms + copied_terms));
        TRY(rewrite(&w, freedom->mesh, row, given->terms + at, freedom->free_on[p][r], &e));
        copied = r + 1;
        copied_terms = at + row->term_count;
    }
    if (!w.pair)
        return ABUT_OK;
    return abt_mortar_append(pool, rows, given->count - copied, given->rows + copied,
                             given->terms + copied_terms);
}

abut_status abt_freedom_clear_rows(const abut_model *model, const abt_freedom *freedom,
                                   abt_pool *pool, abt_mortar **rows)
{
    NEW(pool, *rows, model->pair_count);
    for (int64_t p = 0; p < model->pair_count; p++)
        TRY(clear_pair(model, freedom, p, pool, &(*rows)[p]));
    return ABUT_OK;
}

/* What the loads do on one part. */
typedef struct {
    abt_form mass;
    double wrench[6], middle[3], nodes;
    double z[6];                  /* their projection on its free motions */
    double work, moving, turning; /* on that; and the most they could do on it, and on its turn */
    const abt_part *part;         /* NULL if nothing is left to do for it */
    bool stopped;                 /* that motion closes a contact which is still open */
    bool excused;
} drive;

static bool find_offset(const abt_freedom *freedom, const drive *drives, int32_t node, double r[3])
{
    int32_t p = freedom->part_of[node];
    if (p < 0 || !drives[p].part)
        return false;
    abt_node_position(freedom->mesh, node, r);
    abt_add3(-1, drives[p].part->free.centre, r);
    return true;
}

static void force_at(const abut_model *model, int32_t node, double force[3])
{
    ZERO(force, 3);
    COPY(force, model->force + (int64_t)node * model->components, model->components);
}

static void project_loads(const abut_model *model, const abt_freedom *freedom, drive *drives)
{
    double r[3], force[3], moment[3];
    for (int32_t node = 0; node < model->mesh->node_count; node++) {
        if (!find_offset(freedom, drives, node, r))
            continue;
        drive *d = &drives[freedom->part_of[node]];
        force_at(model, node, force);
        abt_cross3(r, force, moment);
        abt_add3(1, force, d->wrench);
        abt_add3(1, moment, d->wrench + 3);
        abt_form_add_point(&d->mass, r, 0);
        abt_add3(1, r, d->middle);
        d->nodes++;
    }
    for (int32_t p = 0; p < freedom->part_count; p++) {
        drive *d = &drives[p];
        if (!d->part)
            continue;
        abt_motions free = d->part->free;
        abt_motions_orthonormalise(&free, &d->mass, NULL);
        for (int k = 0; k < free.count; k++)
            for (int i = 0; i < 6; i++)
                d->z[i] += abt_dot6(d->wrench, free.z[k]) * free.z[k][i];
        d->work = abt_dot6(d->wrench, d->z);
    }
}

static double rounding_work(const drive *d)
{
    return MIN(d->part->doubt, MOST_TILT) * d->moving;
}

/* The most work that the mesh's errors explain. Rounding tilts a load by the rows' doubt. Facets
 * move a round part's centre of gravity off its axis, by less than half their sag. And the errors
 * of the normals mix into a free motion some of those that are held, and loaded. */
static double explained_work(const abt_part *part, const drive *d)
{
    double facets = part->facets > 0 ? fmax(part->facets / 2, LEAST_FACETS) : 0, square = 0;
    for (int k = 0; k < part->held.count; k++)
        square += pow(abt_dot6(d->wrench, part->held.z[k]), 2);
    double mixed = sqrt(square * fmax(abt_form_at(&part->closing, d->z, d->z), 0));
    return rounding_work(d) + facets * d->turning + fmin(mixed, ABT_MOST_DOUBT * d->moving);
}

/* Whether the row closes by more than its doubt explains, when only this part is driven. */
static bool closes(const abt_freedom *freedom, const drive *drives, int32_t part,
                   const abt_mortar_row *row, const abt_mortar_term *terms)
{
    double r[3], u[3], closing = 0, most = 0;
    for (const abt_mortar_term *t = terms; t < terms + row->term_count; t++) {
        if (freedom->part_of[t->node] != part || !find_offset(freedom, drives, t->node, r))
            continue;
        abt_motion_at(drives[part].z, r, u);
        closing += t->value * u[t->component];
        most = fmax(most, abt_length3(u));
    }
    return closing > ABT_OUTLIER * row->doubt * most;
}

/* Only a part that has fewer free motions with all its contacts can meet a stop. */
static void find_stops(const abt_pair *pair, const bool *far, const abt_freedom *freedom,
                       drive *drives)
{
    const abt_mortar_term *terms = pair->mortar.terms;
    for (int64_t r = 0; r < pair->mortar.count; terms += pair->mortar.rows[r++].term_count) {
        const abt_mortar_row *row = &pair->mortar.rows[r];
        for (int side = 0; side < 2 && row->gap > 0 && !far[r] && row->faces[side] != ABT_NO_FACE;
             side++) {
            int32_t p = freedom->part_of[pair->boundary.faces[row->faces[side]].nodes[0]];
            drive *d = &drives[p];
            if (d->part && !d->stopped && d->part->free.count > freedom->parts[0][p].free.count)
                d->stopped = closes(freedom, drives, p, row, terms);
        }
    }
}

static bool excuse(const abut_model *model, const abt_freedom *freedom, drive *drives)
{
    double r[3], force[3], u[3];
    bool any = false;
    for (int32_t node = 0; node < model->mesh->node_count; node++) {
        if (!find_offset(freedom, drives, node, r))
            continue;
        drive *d = &drives[freedom->part_of[node]];
        force_at(model, node, force);
        abt_motion_at(d->z, r, u);
        d->moving += abt_length3(force) * abt_length3(u);
        abt_add3(-1 / d->nodes, d->middle, r);
        abt_cross3(d->z + 3, r, u);
        d->turning += abt_length3(force) * abt_length3(u);
    }
    for (int32_t p = 0; p < freedom->part_count; p++) {
        drive *d = &drives[p];
        d->excused = d->part && d->work > NO_WORK * d->moving &&
                     d->work <= (d->stopped ? rounding_work(d) : explained_work(d->part, d));
        any |= d->excused;
    }
    return any;
}

static void take_out(const abut_model *model, const abt_freedom *freedom, const drive *drives,
                     double *loads)
{
    double r[3], u[3];
    for (int32_t node = 0; node < model->mesh->node_count; node++) {
        if (!find_offset(freedom, drives, node, r) || !drives[freedom->part_of[node]].excused)
            continue;
        abt_motion_at(drives[freedom->part_of[node]].z, r, u);
        for (int c = 0; c < model->components; c++)
            loads[(int64_t)node * model->components + c] -= u[c];
    }
}

/* Tells of the part that loses the largest share of its loads, if that is more than rounding. */
static abut_status warn_of_excuses(const abut_model *model, const abt_freedom *freedom,
                                   const drive *drives)
{
    const drive *worst = NULL;
    int32_t count = 0, first = -1;
    for (const drive *d = drives; d < drives + freedom->part_count; d++) {
        if (!d->excused || d->work <= rounding_work(d))
            continue;
        count++;
        worst = !worst || d->work / d->moving > worst->work / worst->moving ? d : worst;
    }
    if (!worst)
        return ABUT_OK;
    double r[3], u[3], turn[3], force[3] = {0}, moment[3] = {0};
    for (int32_t node = 0; node < model->mesh->node_count; node++) {
        if (freedom->part_of[node] != worst - drives || !find_offset(freedom, drives, node, r))
            continue;
        first = first < 0 ? node : first;
        abt_motion_at(worst->z, r, u);
        abt_add3(-1 / worst->nodes, worst->middle, r);
        abt_cross3(r, u, turn);
        abt_add3(1, u, force);
        abt_add3(1, turn, moment);
    }
    char place[ABT_PLACE_TEXT];
    abt_model_place(model, first, place);
    return abt_log(model->context, ABUT_LOG_WARNING,
                   "a load that nothing resists is left out as an error of the mesh, on %d part%s; "
                   "most at %s: a force of %.3g and a moment of %.3g, or %.2g%% of its loads",
                   (int)count, count == 1 ? "" : "s", place, abt_length3(force),
                   abt_length3(moment), 100 * worst->work / worst->moving);
}

/* A load that truly drives a part closes further contacts, and then fewer motions are free. */
abut_status abt_freedom_clear_loads(const abut_model *model, const abt_freedom *freedom,
                                    abt_pool *pool, double **loads)
{
    SCRATCH(scratch, model->context);
    drive *drives;
    double *cleared = NULL;
    if (!freedom->part_of || !model->force) /* heat does no work on a rigid motion */
        return ABUT_OK;
    NEW_ZERO(&scratch, drives, freedom->part_count);
    for (int reach = ABT_REACHES - 1; reach >= 0; reach--) {
        for (int32_t p = 0; p < freedom->part_count; p++) {
            const abt_part *part = &freedom->parts[reach][p];
            bool driven = reach == ABT_REACHES - 1 ||
                          (!drives[p].excused && drives[p].work > NO_WORK * drives[p].moving);
            drives[p] = (drive){.part = driven && part->free.count > 0 ? part : NULL};
        }
        project_loads(model, freedom, drives);
        for (int64_t p = 0; p < model->pair_count; p++)
            if (!abt_is_bonded(&model->pairs[p]))
                find_stops(&model->pairs[p], freedom->far[p], freedom, drives);
        if (!excuse(model, freedom, drives))
            continue;
        if (!cleared) {
            NEW(pool, cleared, abt_model_unknowns(model));
            COPY(cleared, *loads, abt_model_unknowns(model));
            *loads = cleared;
        }
        take_out(model, freedom, drives, cleared);
        TRY(warn_of_excuses(model, freedom, drives));
    }
    return ABUT_OK;
}
