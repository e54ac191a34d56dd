/* The pressure that the multipliers mean: at each node of either side, the normal force on its
 * positive basis function, over the area that the rows cover of that. */
#include "fem/curvature.h"
#include "fem/model.h"
#include "fem/nearest.h"
#include "fem/shape.h"

enum {
    SIDE = ABT_MOST_SIDE_NODES
};

static const double COVERED = 0.95; /* of a node's area: with more, it is not beyond any edge */
static const double AT_EDGE = 1e-3; /* of a face's size: a node this far beyond an edge is on it */
static const double AT_RIM =
    0.25; /* or this, where its own surface ends too, as two round rims differ */

typedef struct {
    double force, area;
} load;

typedef struct {
    const abt_pair *pair;
    const double *multipliers;
    unsigned sides;       /* that are asked for */
    load *own, *opposite; /* by node, from the rows that it carries and from those that face it */
    double (*push)[3];    /* by node: the force of the rows that face it */
    int32_t *seen;        /* by node: 1 + the last node that it has added to */
    bool *beyond;         /* by node */
} reader;

static bool is_asked(const reader *r, int32_t face)
{
    return face != ABT_NO_FACE && (r->pair->boundary.sides[face] & r->sides);
}

/* An open row counts on the opposite side only where it runs with the force, so that the open side
 * of a corner takes no part. */
static void spread_rows(const reader *r, bool areas)
{
    const abt_mortar *m = &r->pair->mortar;
    const abt_mortar_term *terms = m->terms;
    for (int64_t i = 0; i < m->count; terms += m->rows[i++].term_count) {
        const abt_mortar_row *row = &m->rows[i];
        double force = row->push * r->multipliers[i];
        bool closed = r->multipliers[i] != 0 || row->gap <= 0;
        if (areas && is_asked(r, row->faces[0])) {
            r->own[row->node].force += force;
            r->own[row->node].area += closed ? row->area : 0;
        }
        for (int32_t k = 0; k < row->term_count && is_asked(r, row->faces[1]); k++) {
            const abt_mortar_term *t = &terms[k];
            double weight = t->opposite ? -t->value * row->direction[t->component] : 0;
            double *push = r->push[t->node];
            if (!areas) {
                r->opposite[t->node].force += weight * force;
                abt_add3(fabs(weight * force), row->direction, push);
            } else if (closed || abt_is_bonded(r->pair) ||
                       abt_dot3(push, row->direction) >= ABT_CREASE * abt_length3(push)) {
                r->opposite[t->node].area += weight * row->area;
            }
        }
    }
}

/* From the nodal functions to the positive basis. */
static load gather_opposite(const reader *r, int32_t node)
{
    const abt_boundary *b = &r->pair->boundary;
    load sum = {0};
    for (int32_t k = b->at.first[node]; k >= 0; k = b->at.next[k]) {
        const abt_face *face = &b->faces[k / SIDE];
        double basis[SIDE][SIDE];
        abt_positive_basis(face->type, basis);
        for (int a = 0; a < abt_face_nodes(face); a++) {
            int32_t from = face->nodes[a];
            if (basis[k % SIDE][a] == 0 || r->seen[from] == node + 1)
                continue;
            r->seen[from] = node + 1;
            sum.force += basis[k % SIDE][a] * r->opposite[from].force;
            sum.area += basis[k % SIDE][a] * r->opposite[from].area;
        }
    }
    if (r->pair->kind != ABUT_PAIR_TIE && sum.force <= 0) /* a dual basis rings past the edge */
        return (load){0};
    return sum;
}

static double whole_area(const abt_boundary *b, int32_t node)
{
    double area = 0;
    for (int32_t k = b->at.first[node]; k >= 0; k = b->at.next[k])
        area += b->faces[k / SIDE].area / abt_face_nodes(&b->faces[k / SIDE]);
    return area;
}

/* Whether the node's own surface ends there, on the way from the foot to it. */
static bool ends_there(const abt_boundary *b, int32_t node, const abt_foot *foot)
{
    const abt_face *face = &b->faces[foot->face];
    double x[3], normal[3], away[3], edge[3];
    abt_face_locate(b->mesh, face, foot->xi, x, normal);
    abt_node_offset(b->mesh, face->nodes[0], node, away);
    abt_add3(-1, x, away);
    abt_add3(-abt_dot3(away, normal), normal, away);
    abt_normalise3(away);
    for (int32_t k = b->at.first[node]; k >= 0; k = b->at.next[k])
        for (int a = 0; a < abt_face_corners(&b->faces[k / SIDE]); a++) {
            abt_node_offset(b->mesh, node, b->faces[k / SIDE].nodes[a], edge);
            if (abt_dot3(edge, away) > abt_length3(edge) / 2)
                return false;
        }
    return true;
}

static bool is_beyond_the_edge(const reader *r, int32_t node)
{
    const abt_boundary *b = &r->pair->boundary;
    if (r->pair->has_plane || r->own[node].area >= COVERED * whole_area(b, node))
        return false;
    double size = abt_size_at(b, node);
    double reach = 2 * size + fmax(fabs(r->pair->pairing.low), fabs(r->pair->pairing.high));
    abt_foot foot = abt_nearest_foot(b, b, node, reach);
    abt_stance stance;
    if (foot.face == ABT_NO_FACE)
        return false;
    abt_stance_of(b, b, node, &foot, &stance);
    return stance.aside > (ends_there(b, node, &foot) ? AT_RIM : AT_EDGE) * size +
                              foot.distance * (b->bends[foot.face].turn + AT_EDGE);
}

/* A node beyond the edge of the opposite surface has no pressure. Its sliver of cover goes to the
 * nodes of its faces that are inside; if there are none, the opposite part is narrower than a
 * face, and the node shows the mean pressure on what is covered of its faces. */
static void hand_over(const reader *r, int32_t node, load *total)
{
    const abt_boundary *b = &r->pair->boundary;
    const load *sliver = &r->own[node];
    double inside = 0;
    load around = {0};
    for (int pass = 0; pass < 2; pass++)
        for (int32_t k = b->at.first[node]; k >= 0; k = b->at.next[k])
            for (int a = 0; a < abt_face_nodes(&b->faces[k / SIDE]); a++) {
                int32_t heir = b->faces[k / SIDE].nodes[a];
                double area = r->beyond[heir] ? 0 : r->own[heir].area;
                inside += pass == 0 && area > 0 ? area : 0;
                if (pass == 0 && r->beyond[heir]) {
                    around.force += r->own[heir].force;
                    around.area += r->own[heir].area;
                }
                if (pass == 1 && area > 0) {
                    total[heir].force += sliver->force * area / inside;
                    total[heir].area += sliver->area * area / inside;
                }
            }
    if (inside == 0) {
        total[node].force += sliver->area * around.force / around.area;
        total[node].area += sliver->area;
    }
}

static abut_status add_pair(reader *r, load *total)
{
    const abt_boundary *b = &r->pair->boundary;
    SCRATCH(scratch, b->mesh->context);
    int32_t nodes = b->mesh->node_count;
    NEW_ZERO(&scratch, r->own, nodes);
    NEW_ZERO(&scratch, r->opposite, nodes);
    NEW_ZERO(&scratch, r->push, nodes);
    NEW_ZERO(&scratch, r->seen, nodes);
    NEW_ZERO(&scratch, r->beyond, nodes);
    spread_rows(r, false);
    spread_rows(r, true);
    for (int32_t node = 0; node < nodes; node++) {
        load facing = gather_opposite(r, node), *own = &r->own[node];
        own->force += facing.force;
        own->area += facing.area;
        if (own->force != 0 && !(own->area > 0)) /* under a point */
            own->area = whole_area(b, node);
        r->beyond[node] = own->area > 0 && is_beyond_the_edge(r, node);
    }
    for (int32_t node = 0; node < nodes; node++) {
        if (r->beyond[node]) {
            hand_over(r, node, total);
        } else {
            total[node].force += r->own[node].force;
            total[node].area += r->own[node].area;
        }
    }
    return ABUT_OK;
}

static abut_status find_pressure(const abut_model *model, const double *multipliers, unsigned sides,
                                 double *pressure)
{
    NEED_HANDLE(model);
    int64_t rows;
    TRY(abut_model_get_row_count(model, &rows));
    NEED(model->context, pressure && (multipliers || rows == 0));
    SCRATCH(scratch, model->context);
    load *total;
    NEW_ZERO(&scratch, total, model->mesh->node_count);
    for (int64_t p = 0, first = 0; p < model->pair_count; first += model->pairs[p++].mortar.count)
        if (model->pairs[p].mortar.count > 0)
            TRY(add_pair(&(reader){&model->pairs[p], multipliers + first, .sides = sides}, total));
    for (int32_t node = 0; node < model->mesh->node_count; node++)
        pressure[node] = total[node].area > 0 ? total[node].force / total[node].area : 0;
    return ABUT_OK;
}

abut_status abut_model_get_pressure(const abut_model *model, const double *multipliers,
                                    double *pressure)
{
    return find_pressure(model, multipliers, ABT_FIRST, pressure);
}

abut_status abut_model_get_surface_pressure(const abut_model *model, const double *multipliers,
                                            double *pressure)
{
    return find_pressure(model, multipliers, ABT_FIRST | ABT_SECOND, pressure);
}
