#include "fem/nearest.h"

#include "fem/curvature.h"
#include "fem/shape.h"

enum {
    SIDE = ABT_MOST_SIDE_NODES,
    MOST_STEPS = 8
};

static const double FACING = 0.01; /* the least cosine between the flank of a tip and a face */
static const double LEVEL = 0.03;  /* an edge of this slope still lies along a face */

typedef struct {
    const abt_boundary *b, *start;
    int32_t node;
    abt_foot best;
} query;

/* Minimises (xi - free)'G(xi - free) over the reference face. */
static void confine(const abt_face *face, double G[2][2], double xi[3])
{
    int n = abt_face_corners(face);
    if (n == 2) {
        xi[0] = MAX(0, MIN(xi[0], 1));
        xi[1] = 0;
        return;
    }
    if (MIN(xi[0], xi[1]) >= 0 && (n == 3 ? xi[0] + xi[1] : MAX(xi[0], xi[1])) <= 1)
        return;
    static const double corners[2][5][2] = {{{0, 0}, {1, 0}, {0, 1}},
                                            {{0, 0}, {1, 0}, {1, 1}, {0, 1}}};
    double free[2] = {xi[0], xi[1]}, least = INFINITY;
    for (int e = 0; e < n; e++) {
        const double *from = corners[n - 3][e], *to = corners[n - 3][e + 1];
        double d[2] = {to[0] - from[0], to[1] - from[1]};
        double r[2] = {free[0] - from[0], free[1] - from[1]};
        double Gd[2] = {G[0][0] * d[0] + G[0][1] * d[1], G[0][1] * d[0] + G[1][1] * d[1]};
        double t = (Gd[0] * r[0] + Gd[1] * r[1]) / (Gd[0] * d[0] + Gd[1] * d[1]);
        t = t > 0 ? MIN(t, 1) : 0;
        r[0] -= t * d[0];
        r[1] -= t * d[1];
        double square = G[0][0] * r[0] * r[0] + 2 * G[0][1] * r[0] * r[1] + G[1][1] * r[1] * r[1];
        if (square < least) {
            least = square;
            xi[0] = from[0] + t * d[0];
            xi[1] = from[1] + t * d[1];
        }
    }
}

/* By Gauss and Newton's method, from the middle of the face. */
static abt_foot find_foot(const query *q, int32_t f)
{
    const abt_boundary *b = q->b;
    const abt_face *face = &b->faces[f];
    double x[SIDE][3], middle = abt_face_corners(face) == 3 ? 1.0 / 3 : 0.5;
    bool line = abt_face_corners(face) == 2;
    abt_foot foot = {f, {middle, line ? 0 : middle}, 0};
    for (int a = 0; a < abt_face_nodes(face); a++)
        abt_node_offset(b->mesh, q->node, face->nodes[a], x[a]);
    double before = INFINITY;
    abt_face_point p;
    for (int steps = 0; steps < MOST_STEPS; steps++) {
        abt_face_at(face->type, (const double(*)[3])x, (double[3]){0, 0, 1}, foot.xi, &p);
        const double *s = p.tangent[0], *t = p.tangent[1];
        double G[2][2] = {{abt_dot3(s, s), abt_dot3(s, t)}, {0, abt_dot3(t, t)}};
        double r[2] = {-abt_dot3(s, p.x), -abt_dot3(t, p.x)}, from[2] = {foot.xi[0], foot.xi[1]};
        double determinant = G[0][0] * G[1][1] - G[0][1] * G[0][1];
        if (determinant > 0) {
            foot.xi[0] += (G[1][1] * r[0] - G[0][1] * r[1]) / determinant;
            foot.xi[1] += (G[0][0] * r[1] - G[0][1] * r[0]) / determinant;
            confine(face, G, foot.xi);
        }
        abt_add3(foot.xi[0] - from[0], s, p.x);
        abt_add3(foot.xi[1] - from[1], t, p.x);
        double moved = fabs(foot.xi[0] - from[0]) + fabs(foot.xi[1] - from[1]);
        if (face->type == ABUT_CELL_LINE2 || face->type == ABUT_CELL_TRI3 || moved < 1e-3 ||
            moved > before)
            break;
        before = moved;
    }
    if (q->start->bends[f].dome) {
        abt_shape(face->type, foot.xi, p.value, NULL);
        abt_add3(abt_smooth_lift(q->start, f, p.value), face->normal, p.x);
    }
    foot.distance = abt_length3(p.x);
    return foot;
}

int32_t abt_facing_face(const abt_boundary *b, int32_t node, int32_t face)
{
    unsigned sides = abt_opposite_sides(b->sides[face]);
    int32_t best = ABT_NO_FACE;
    double most = FACING;
    for (int32_t k = b->at.first[node]; k >= 0; k = b->at.next[k]) {
        double cosine = -abt_dot3(b->faces[k / SIDE].normal, b->faces[face].normal);
        if (k / SIDE == face)
            return ABT_NO_FACE;
        if ((b->sides[k / SIDE] & sides) && cosine > most) {
            most = cosine;
            best = k / SIDE;
        }
    }
    return best;
}

bool abt_is_sharp(const abt_boundary *b, int32_t node)
{
    double first[3] = {0}, normal[3];
    for (int32_t k = b->at.first[node]; k >= 0 && !b->on_rim[node]; k = b->at.next[k]) {
        abt_node_normal(b, k / SIDE, node, normal);
        if (k == b->at.first[node])
            COPY(first, normal, 3);
        if (abt_dot3(first, normal) < ABT_KINK)
            return true;
    }
    return b->on_rim[node];
}

bool abt_is_tip(const abt_boundary *b, int32_t node, int32_t face, const double normal[3])
{
    double own[3];
    abt_node_normal(b, face, node, own);
    if (-abt_dot3(own, normal) >= ABT_KINK)
        return false;
    for (int32_t k = b->at.first[node]; k >= 0; k = b->at.next[k])
        for (int a = 0; a < abt_face_corners(&b->faces[k / SIDE]); a++) {
            double edge[3];
            abt_node_offset(b->mesh, node, b->faces[k / SIDE].nodes[a], edge);
            if (abt_dot3(edge, normal) < -LEVEL * abt_length3(edge))
                return false;
        }
    return true;
}

void abt_stance_of(const abt_boundary *b, const abt_boundary *start, int32_t node,
                   const abt_foot *foot, abt_stance *stance)
{
    const abt_face *face = &b->faces[foot->face];
    double x[3], away[3];
    abt_shape(face->type, foot->xi, stance->value, NULL);
    abt_face_locate(b->mesh, face, foot->xi, x, stance->normal);
    abt_node_offset(b->mesh, face->nodes[0], node, away);
    abt_add3(-1, x, away);
    double raw = abt_dot3(stance->normal, away), across[3];
    abt_cross3(stance->normal, away, across);
    stance->aside = abt_length3(across);
    stance->gap = raw;
    if (!start->bends[foot->face].dome)
        return;
    double lift = abt_smooth_lift(start, foot->face, stance->value);
    if (b == start)
        abt_smooth_normal(b, foot->face, face->nodes[0], x, stance->normal);
    abt_add3(-lift, face->normal, away);
    stance->gap = abt_dot3(stance->normal, away);
}

static bool is_far_side(const query *q, const abt_face *own, const abt_foot *foot)
{
    const abt_face *face = &q->start->faces[foot->face];
    bool same_body = q->b->body[own->cell] == q->b->body[face->cell];
    double depth = MIN(own->depth, face->depth);
    if (same_body && abt_faces_share_a_node(own, face))
        return true;
    if (!same_body && q->b == q->start && foot->distance < depth / 2)
        return false;
    abt_stance stance;
    abt_stance_of(q->start, q->start, q->node, foot, &stance);
    return stance.gap < (same_body ? -1e-6 : -0.5) * depth;
}

/* Facets of a round surface lean, and may seem to look at a face that is square to it. */
static bool looks_past(const query *q, int32_t own, int32_t face)
{
    double mine[3], theirs[3];
    if (-abt_dot3(q->start->faces[own].normal, q->start->faces[face].normal) > ABT_CREASE)
        return false;
    abt_smooth_normal(q->start, own, q->node, (double[3]){0}, mine);
    abt_smooth_normal(q->start, face, q->node, (double[3]){0}, theirs);
    return -abt_dot3(mine, theirs) <= FACING;
}

/* A smooth surface may stand out of its face's box by the sag. */
static double visit(void *data, int32_t face, double radius)
{
    query *q = data;
    int32_t own = abt_facing_face(q->start, q->node, face);
    if (own == ABT_NO_FACE)
        return radius;
    abt_foot foot = find_foot(q, face);
    if (!(foot.distance < q->best.distance * (1 - 1e-9)) || looks_past(q, own, face) ||
        is_far_side(q, &q->start->faces[own], &foot))
        return radius;
    q->best = foot;
    return foot.distance * (1 - 1e-9) + q->start->sag;
}

abt_foot abt_nearest_foot(const abt_boundary *b, const abt_boundary *start, int32_t node,
                          double radius)
{
    query q = {b, start, node, {ABT_NO_FACE, .distance = radius}};
    unsigned sides = 0;
    double x[3];
    for (int32_t k = b->at.first[node]; k >= 0; k = b->at.next[k])
        sides |= abt_opposite_sides(b->sides[k / SIDE]);
    abt_node_position(b->mesh, node, x);
    abt_tree_around(&b->tree, x, radius + start->sag, sides, visit, &q);
    return q.best;
}
