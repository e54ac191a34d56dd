/* Edges against edges. Two edges touch along their common normal, if that points out of both. */
#include "fem/curvature.h"
#include "fem/points.h"
#include "fem/shape.h"

static const double SKEW = 0.05; /* the least sine between the edges, and from normal to flank */
static const double ENDS = 1e-6; /* of an edge: a crossing this far beyond it still counts */

typedef struct {
    int32_t face;
    int count; /* of its nodes: the ends, and then any middle */
    int32_t nodes[3];
    double along[3];
    double flanks[2][3]; /* unit vectors from the edge into its two faces */
} ridge;

typedef struct {
    const abt_search *search;
    abt_writer *writer;
    ridge *ridges;  /* by rising face */
    int64_t *start; /* by face: of its ridges */
    const ridge *own;
    double reach;
    abut_status status;
} finder;

/* An edge belongs to the earlier of its faces. */
static bool find_ridge(const abt_boundary *b, int32_t f, int edge, ridge *r)
{
    const abt_face *face = &b->faces[f];
    int n = abt_face_corners(face), its_edge;
    int32_t g = b->across[f][edge];
    if (g != ABT_NO_FACE && !(b->bends[f].plane && b->bends[g].plane))
        return false;
    g = g != ABT_NO_FACE ? g : abt_face_beyond(b, f, edge, &its_edge);
    if (g < f || abt_dot3(face->normal, b->faces[g].normal) >= ABT_KINK)
        return false;
    *r = (ridge){f, 1 + abt_cell_order(face->type),
                 .nodes = {face->nodes[edge], face->nodes[(edge + 1) % n], face->nodes[n + edge]}};
    abt_node_offset(b->mesh, r->nodes[0], r->nodes[1], r->along);
    abt_cross3(face->normal, r->along, r->flanks[0]);
    abt_cross3(r->along, b->faces[g].normal, r->flanks[1]);
    abt_normalise3(r->flanks[0]);
    abt_normalise3(r->flanks[1]);
    return abt_dot3(r->flanks[1], face->normal) < 0; /* convex */
}

static bool points_out(const ridge *r, double sign, const double normal[3])
{
    return sign * abt_dot3(normal, r->flanks[0]) < -SKEW &&
           sign * abt_dot3(normal, r->flanks[1]) < -SKEW;
}

/* The point at t, as an offset from a node, and the tangent there. */
static void locate(const abut_mesh *mesh, const ridge *r, int32_t from, double t,
                   abt_face_point *point)
{
    double x[ABT_MOST_SIDE_NODES][3];
    for (int a = 0; a < r->count; a++)
        abt_node_offset(mesh, from, r->nodes[a], x[a]);
    abt_face_at(r->count == 2 ? ABUT_CELL_LINE2 : ABUT_CELL_LINE3, (const double(*)[3])x,
                (double[3]){0}, (double[3]){t}, point);
}

/* The nearest points of the two edges, by Gauss and Newton's method. False if either is off its
 * edge. */
static bool find_crossing(const abut_mesh *mesh, const ridge *const r[2], abt_face_point at[2])
{
    double t[2] = {0.5, 0.5};
    for (int steps = r[0]->count + r[1]->count > 4 ? 4 : 1;; steps--) {
        for (int k = 0; k < 2; k++)
            locate(mesh, r[k], r[0]->nodes[0], t[k], &at[k]);
        if (steps == 0)
            return fmax(fabs(t[0] - 0.5), fabs(t[1] - 0.5)) <= 0.5 + ENDS;
        double normal[3], apart[3], across[3];
        abt_cross3(at[0].tangent[0], at[1].tangent[0], normal);
        COPY(apart, at[1].x, 3);
        abt_add3(-1, at[0].x, apart);
        for (int k = 0; k < 2; k++) {
            abt_cross3(apart, at[1 - k].tangent[0], across);
            t[k] += abt_dot3(across, normal) / abt_dot3(normal, normal);
            if (!(fabs(t[k] - 0.5) < 1))
                return false;
        }
    }
}

/* Turns out of the first ridge. False unless it also points out of the second. */
static bool common_normal(const ridge *const r[2], const double a[3], const double b[3],
                          double normal[3])
{
    abt_cross3(a, b, normal);
    if (!(abt_normalise3(normal) > SKEW * abt_length3(a) * abt_length3(b)))
        return false;
    if (abt_dot3(normal, r[0]->flanks[0]) > 0)
        abt_add3(-2, normal, normal);
    return points_out(r[0], 1, normal) && points_out(r[1], -1, normal);
}

static abut_status write_crossing(const finder *f, const ridge *other)
{
    const abt_boundary *b = f->search->boundary;
    const ridge *const r[2] = {f->own, other};
    const abt_face *own = &b->faces[r[0]->face], *theirs = &b->faces[r[1]->face];
    abt_writer *w = f->writer;
    abt_mortar_row row = {.node = r[0]->nodes[0],
                          .faces = {r[0]->face, r[1]->face},
                          .point = true,
                          .doubt = ABT_LEAST_DOUBT};
    abt_face_point at[2];
    if (!common_normal(r, r[0]->along, r[1]->along, row.direction) ||
        !find_crossing(b->mesh, r, at) ||
        !common_normal(r, at[0].tangent[0], at[1].tangent[0], row.direction) ||
        abt_faces_share_a_node(own, theirs))
        return ABUT_OK;
    w->count = 0;
    for (int k = 0; k < 2; k++)
        for (int a = 0; a < r[k]->count; a++) {
            abt_member *m;
            TRY(abt_writer_member(w, r[k]->nodes[a], k, &m));
            m->weight += k ? -at[k].value[a] : at[k].value[a];
        }
    double offset[3], jump[3];
    abt_writer_measure(w, row.node, own->size, offset, jump);
    row.gap = -abt_dot3(row.direction, jump);
    double deepest = b->body[own->cell] == b->body[theirs->cell] ? 1e-6 : 0.5;
    if (row.gap < -deepest * MIN(own->depth, theirs->depth) || row.gap > own->size + f->reach)
        return ABUT_OK;
    if (!abt_search_is_claimed(f->search, r[0]->face, r[1]->face))
        return abt_writer_finish_contact(w, row, jump);
    w->repeats = true;
    return ABUT_OK;
}

static double visit(void *data, int32_t face, double radius)
{
    finder *f = data;
    for (int64_t k = f->start[face]; k < f->start[face + 1] && f->status == ABUT_OK; k++)
        if (&f->ridges[k] > f->own)
            f->status = write_crossing(f, &f->ridges[k]);
    return radius;
}

abut_status abt_write_crossings(const abt_search *search, double reach, abt_writer *w)
{
    const abt_boundary *b = search->boundary;
    SCRATCH(scratch, w->pool->context);
    finder f = {search, w, .reach = reach};
    int64_t count = 0, capacity = 0;
    if (b->mesh->dimension < 3)
        return ABUT_OK;
    NEW_ZERO(&scratch, f.start, (int64_t)b->count + 1);
    for (int32_t face = 0; face < b->count; f.start[++face] = count) {
        GROW(&scratch, f.ridges, capacity, count + 4);
        for (int edge = 0; edge < abt_face_corners(&b->faces[face]); edge++)
            count += find_ridge(b, face, edge, &f.ridges[count]);
    }
    for (int64_t k = 0; k < count && f.status == ABUT_OK; k++) {
        double middle[3];
        f.own = &f.ridges[k];
        abt_node_position(b->mesh, f.own->nodes[0], middle);
        abt_add3(0.5, f.own->along, middle);
        double radius = abt_length3(f.own->along) / 2 + b->faces[f.own->face].size + reach;
        abt_tree_around(&b->tree, middle, radius, abt_opposite_sides(b->sides[f.own->face]), visit,
                        &f);
    }
    return f.status;
}
