/* The check on the displaced surfaces. The rows were made before anything moved, and the
 * certificate knows only them; this looks at where the surfaces have gone. */
#include "fem/curvature.h"
#include "fem/model.h"
#include "fem/points.h"

#include "core/parallel.h"

enum {
    SIDE = ABT_MOST_SIDE_NODES,
    NODES_PER_TASK = 512
};

static const double NOTICED = 1e-3;  /* of the largest displacement: a lesser depth gets no row */
static const double HELD = 0.05;     /* of a row's weight: with less, a node is not held */
static const double OVER = 0.25;     /* of its depth: a node that is further aside is not inside */
static const double FAR_SLIDE = 0.5; /* in faces */
static const double FAR_TURN = 0.2;  /* in radians */

/* The sum of |c| e e' over a node's coefficients c = |c| e, as xx, yy, zz, xy, yz, zx. */
typedef struct {
    float by_own[6], by_any[6]; /* in the rows that it carries, and in all */
} grip;

/* The worst of some fault. */
typedef struct {
    double size;
    int32_t node;
    const abt_pair *pair;
} finding;

typedef struct {
    abut_model *model;
    const abut_mesh *moved;
    double *step; /* by unknown: the displacement since the rows were made */
    grip *grips;  /* by node */
    double penetration;
    finding missed, slide, turn;
    abt_mortar *mends; /* by pair: rows that it lacks */
} checker;

/* One pair under the check. */
typedef struct {
    const abt_pair *pair;
    abt_boundary now;
    double travel; /* the longest step on its surfaces */
    double reach;  /* no node is deeper than this */
    struct sounding {
        abt_foot foot;
        double depth;
    } * soundings; /* by node */
} survey;

static void note(finding *worst, double size, int32_t node, const abt_pair *pair)
{
    if (size > worst->size)
        *worst = (finding){size, node, pair};
}

static void step_of(const checker *c, int32_t node, double u[3])
{
    ZERO(u, 3);
    COPY(u, c->step + (int64_t)node * c->model->components, c->model->components);
}

static void add_grips(checker *c, const abt_mortar *m)
{
    const abt_mortar_term *t = m->terms;
    for (int64_t r = 0; r < m->count; r++) {
        const double *e = m->rows[r].direction;
        for (int32_t k = 0; k < m->rows[r].term_count; k++, t++) {
            grip *g = &c->grips[t->node];
            double weight = fabs(t->value * e[t->component]);
            for (int i = 0; i < 6; i++) {
                float part = (float)(weight * e[i % 3] * e[(i + i / 3) % 3]);
                g->by_any[i] += part;
                g->by_own[i] += t->opposite ? 0 : part;
            }
        }
    }
}

static bool holds(const float sum[6], const double n[3])
{
    double along = 0;
    for (int i = 0; i < 3; i++)
        along += n[i] * ((double)sum[i] * n[i] + 2 * (double)sum[3 + i] * n[(i + 1) % 3]);
    return along > HELD;
}

static void sound_nodes(void *data, int64_t begin, int64_t end)
{
    const survey *s = data;
    const abt_boundary *start = &s->pair->boundary;
    for (int32_t node = (int32_t)begin; node < end; node++) {
        if (start->at.first[node] < 0)
            continue;
        abt_foot foot = abt_nearest_foot(&s->now, start, node, s->reach);
        abt_stance stance;
        if (foot.face == ABT_NO_FACE)
            continue;
        abt_stance_of(&s->now, start, node, &foot, &stance);
        if (stance.aside <= OVER * fmax(-stance.gap, start->bends[foot.face].sag))
            s->soundings[node] = (struct sounding){foot, -stance.gap};
    }
}

/* Between their nodes, mortar rows let the surfaces cross by the mesh's error. That is no fault,
 * unless a tip has gone in between them. */
static abut_status mend_nodes(checker *c, const survey *s, const abt_search *search, abt_writer *w)
{
    const abt_boundary *b = &s->pair->boundary;
    for (int32_t node = 0; node < b->mesh->node_count; node++) {
        const struct sounding *found = &s->soundings[node];
        c->penetration = MAX(c->penetration, found->depth);
        if (!(found->depth > NOTICED * s->travel + ABT_LEAST_DOUBT * abt_size_at(b, node)))
            continue;
        abt_stance then;
        abt_stance_of(b, b, node, &found->foot, &then);
        int32_t own = abt_facing_face(b, node, found->foot.face);
        bool tip = abt_is_sharp(b, node) && abt_is_tip(b, node, own, then.normal);
        if (holds(tip ? c->grips[node].by_own : c->grips[node].by_any, then.normal) ||
            abt_search_is_claimed(search, own, found->foot.face))
            continue;
        note(&c->missed, found->depth, node, s->pair);
        if (then.gap > -found->depth / 2 || then.aside <= OVER * -then.gap) /* not from the side */
            TRY(abt_write_point(w, node, &found->foot));
    }
    return ABUT_OK;
}

/* The jump in the step across a row. */
static void find_jump(const checker *c, const abt_mortar_row *row, const abt_mortar_term *terms,
                      double jump[3])
{
    double u[3];
    ZERO(jump, 3);
    for (const abt_mortar_term *t = terms; t < terms + row->term_count; t++) {
        step_of(c, t->node, u);
        abt_add3(t->value * row->direction[t->component], u, jump);
    }
}

static bool has_point_row(const abt_mortar *m, const abt_mortar_row *row)
{
    for (int64_t r = m->count - 1; r >= 0 && m->rows[r].point; r--)
        if (m->rows[r].node == row->node && m->rows[r].faces[0] == row->faces[0] &&
            m->rows[r].faces[1] == row->faces[1])
            return true;
    return false;
}

static abut_status mend_edges(checker *c, const survey *s, const abt_search *search, abt_writer *w)
{
    SCRATCH(scratch, c->model->context);
    abt_mortar all = {0};
    abt_writer crossings;
    TRY(abt_writer_create(s->pair, &scratch, &scratch, &all, &crossings));
    TRY(abt_write_crossings(search, 2 * s->travel, &crossings));
    const abt_mortar_term *terms = all.terms;
    for (int64_t r = 0; r < all.count; terms += all.rows[r++].term_count) {
        const abt_mortar_row *row = &all.rows[r];
        double jump[3];
        find_jump(c, row, terms, jump);
        double depth = abt_dot3(row->direction, jump) - row->gap;
        c->penetration = MAX(c->penetration, depth);
        if (depth > NOTICED * s->travel && !has_point_row(&s->pair->mortar, row)) {
            note(&c->missed, depth, row->node, s->pair);
            TRY(abt_mortar_append(w->pool, w->mortar, 1, row, terms));
        }
    }
    return ABUT_OK;
}

/* The angle through which the edges of a face turn, at most. */
static double turn_of(const checker *c, const abt_boundary *b, int32_t f)
{
    const abt_face *face = &b->faces[f];
    double most = 0, then[3], now[3], across[3];
    for (int a = 1; a < abt_face_corners(face); a++) {
        abt_node_offset(b->mesh, face->nodes[0], face->nodes[a], then);
        abt_node_offset(c->moved, face->nodes[0], face->nodes[a], now);
        abt_cross3(then, now, across);
        most = fmax(most, abt_length3(across) / abt_dot3(then, then));
    }
    return most;
}

/* Over the rows that have closed. A single face may turn far at a tip, so turns are averaged over
 * each patch. */
static abut_status measure_motion(checker *c, const survey *s)
{
    SCRATCH(scratch, c->model->context);
    const abt_boundary *b = &s->pair->boundary;
    const abt_mortar *m = &s->pair->mortar;
    const abt_mortar_term *terms = m->terms;
    struct {
        double turn, area;
        bool closed;
    } * patches;
    NEW_ZERO(&scratch, patches, b->patch_count);
    for (int64_t r = 0; r < m->count; terms += m->rows[r++].term_count) {
        const abt_mortar_row *row = &m->rows[r];
        double jump[3], across[3], size = 0;
        find_jump(c, row, terms, jump);
        if (row->gap - abt_dot3(row->direction, jump) > NOTICED * s->travel)
            continue;
        for (int k = 0; k < 2 && row->faces[k] != ABT_NO_FACE; k++) {
            patches[b->patch[row->faces[k]]].closed = true;
            size = MAX(size, b->faces[row->faces[k]].size);
        }
        abt_cross3(row->direction, jump, across);
        if (!s->pair->has_plane)
            note(&c->slide, abt_length3(across) / size, row->node, s->pair);
    }
    for (int32_t f = 0; f < b->count; f++)
        if (patches[b->patch[f]].closed) {
            patches[b->patch[f]].turn += b->faces[f].area * turn_of(c, b, f);
            patches[b->patch[f]].area += b->faces[f].area;
        }
    for (int32_t f = 0; f < b->count; f++)
        if (patches[b->patch[f]].closed)
            note(&c->turn, patches[b->patch[f]].turn / patches[b->patch[f]].area,
                 b->faces[f].nodes[0], s->pair);
    return ABUT_OK;
}

static abut_status check_plane(checker *c, const survey *s, abt_writer *w)
{
    const abt_pair *pair = s->pair;
    const abt_boundary *b = &pair->boundary;
    for (int32_t node = 0; node < b->mesh->node_count; node++) {
        double x[3], offset[3], jump[3];
        if (b->at.first[node] < 0)
            continue;
        abt_node_position(c->moved, node, x);
        abt_add3(-1, pair->plane_point, x);
        double depth = -abt_dot3(pair->plane_normal, x);
        c->penetration = MAX(c->penetration, depth);
        if (!(depth > NOTICED * s->travel + ABT_LEAST_DOUBT * abt_size_at(b, node)) ||
            holds(c->grips[node].by_own, pair->plane_normal))
            continue;
        note(&c->missed, depth, node, pair);
        abt_member *m;
        abt_mortar_row row = {.node = node,
                              .faces = {b->at.first[node] / SIDE, ABT_NO_FACE},
                              .point = true,
                              .doubt = ABT_LEAST_DOUBT};
        w->count = 0;
        TRY(abt_writer_member(w, node, false, &m));
        m->weight = 1;
        abt_writer_measure(w, node, abt_size_at(b, node), offset, jump);
        abt_add3(-1, pair->plane_normal, row.direction);
        row.gap = abt_dot3(pair->plane_normal, jump);
        TRY(abt_writer_finish_contact(w, row, jump));
    }
    return ABUT_OK;
}

static abut_status check_pair(checker *c, int64_t p, abt_pool *pool)
{
    const abut_model *model = c->model;
    SCRATCH(scratch, model->context);
    survey s = {.pair = &model->pairs[p]};
    const abt_boundary *b = &s.pair->boundary;
    abt_search search;
    abt_writer w;
    for (int32_t f = 0; f < b->count; f++) {
        for (int a = 0; a < abt_face_nodes(&b->faces[f]); a++) {
            double u[3];
            step_of(c, b->faces[f].nodes[a], u);
            s.travel = MAX(s.travel, abt_dot3(u, u));
        }
    }
    s.travel = sqrt(s.travel);
    s.reach = 2 * s.travel - 2 * MIN(s.pair->pairing.low, 0);
    TRY(measure_motion(c, &s));
    TRY(abt_writer_create(s.pair, pool, &scratch, &c->mends[p], &w));
    if (s.pair->has_plane)
        return check_plane(c, &s, &w);
    TRY(abt_search_create(s.pair, p, model->pairs, &scratch, &search));
    TRY(abt_boundary_move(b, c->moved, &scratch, &s.now));
    NEW_ZERO(&scratch, s.soundings, b->mesh->node_count);
    abt_for(model->context, b->mesh->node_count, NODES_PER_TASK, sound_nodes, &s);
    TRY(mend_nodes(c, &s, &search, &w));
    return mend_edges(c, &s, &search, &w);
}

static abut_status add_mends(const checker *c)
{
    abut_model *model = c->model;
    for (int64_t p = 0; p < model->pair_count; p++)
        TRY(abt_mortar_reserve(&model->pairs[p].pool, &model->pairs[p].mortar, c->mends[p].count,
                               c->mends[p].term_count));
    for (int64_t p = 0; p < model->pair_count; p++)
        TRY(abt_mortar_append(&model->pairs[p].pool, &model->pairs[p].mortar, c->mends[p].count,
                              c->mends[p].rows, c->mends[p].terms));
    model->row_version++;
    return ABUT_OK;
}

static abut_status warn(const checker *c)
{
    const abut_model *model = c->model;
    char place[ABT_PLACE_TEXT];
    if (c->missed.pair) {
        abt_model_place(model, c->missed.node, place);
        TRY(abt_log(
            model->context, ABUT_LOG_WARNING,
            "'%s' and '%s' have passed into each other by %.3g at %s, where they have no row",
            c->missed.pair->names[0], c->missed.pair->names[1], c->missed.size, place));
    }
    if (c->slide.size > FAR_SLIDE) {
        abt_model_place(model, c->slide.node, place);
        TRY(abt_log(model->context, ABUT_LOG_WARNING,
                    "'%s' and '%s' slide by %.3g faces at %s, which is too far for their rows",
                    c->slide.pair->names[0], c->slide.pair->names[1], c->slide.size, place));
    }
    if (c->turn.size > FAR_TURN) {
        abt_model_place(model, c->turn.node, place);
        TRY(abt_log(model->context, ABUT_LOG_WARNING,
                    "the body at %s turns by %.3g radians, which is too far for the rows of '%s' "
                    "and '%s'",
                    place, c->turn.size, c->turn.pair->names[0], c->turn.pair->names[1]));
    }
    return ABUT_OK;
}

abut_status abut_model_check(abut_model *model, const double *displacement, int64_t *added,
                             double *penetration)
{
    NEED_HANDLE(model);
    NEED(model->context, displacement);
    TRY(abt_model_need_elasticity(model, "geometry to check"));
    SCRATCH(scratch, model->context);
    checker c = {.model = model};
    abut_mesh *moved;
    int64_t mends = 0;
    TRY(abt_model_displace(model, displacement, &scratch, &moved));
    c.moved = moved;
    NEW(&scratch, c.step, abt_model_unknowns(model));
    NEW_ZERO(&scratch, c.grips, model->mesh->node_count);
    NEW_ZERO(&scratch, c.mends, model->pair_count);
    for (int64_t k = 0; k < abt_model_unknowns(model); k++)
        c.step[k] = displacement[k] - (model->displacement ? model->displacement[k] : 0);
    for (int64_t p = 0; p < model->pair_count; p++)
        add_grips(&c, &model->pairs[p].mortar);
    for (int64_t p = 0; p < model->pair_count; mends += c.mends[p++].count)
        if (!abt_is_bonded(&model->pairs[p]))
            TRY(check_pair(&c, p, &scratch));
    TRY(added && mends > 0 ? add_mends(&c) : warn(&c));
    if (added)
        *added = mends;
    if (penetration)
        *penetration = c.penetration;
    return ABUT_OK;
}
