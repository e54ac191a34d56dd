#include "fem/boundary.h"

#include <stdlib.h>

#include "core/sets.h"
#include "fem/shape.h"

enum {
    SIDE = ABT_MOST_SIDE_NODES
};

static const double TANGENT = 0.94; /* the cosine of 20 degrees, between curved faces */

static int compare_faces(const void *a, const void *b)
{
    const abt_face *p = a, *q = b;
    return p->cell != q->cell ? p->cell - q->cell : p->side - q->side;
}

unsigned abt_boundary_sides_of(const abt_boundary *b, const abt_face *face)
{
    const abt_face *found = bsearch(face, b->faces, (size_t)b->count, sizeof *face, compare_faces);
    return found ? b->sides[found - b->faces] : 0;
}

double abt_size_at(const abt_boundary *b, int32_t node)
{
    double size = 0;
    for (int32_t k = b->at.first[node]; k >= 0; k = b->at.next[k])
        size = MAX(size, b->faces[k / SIDE].size);
    return size;
}

bool abt_faces_share_a_node(const abt_face *a, const abt_face *b)
{
    for (int i = 0; i < abt_face_corners(a); i++)
        for (int j = 0; j < abt_face_corners(b); j++)
            if (a->nodes[i] == b->nodes[j])
                return true;
    return false;
}

void abt_face_place(const abt_face *face, int node, double xi[3])
{
    for (int i = 0; i < 3; i++)
        xi[i] = abt_reference_of(face->type)->place[node][i] / 2.0;
}

void abt_face_locate(const abut_mesh *mesh, const abt_face *face, const double xi[3], double x[3],
                     double normal[3])
{
    double nodes[SIDE][3];
    abt_face_point point;
    for (int a = 0; a < abt_face_nodes(face); a++)
        abt_node_offset(mesh, face->nodes[0], face->nodes[a], nodes[a]);
    abt_face_at(face->type, (const double(*)[3])nodes, (double[3]){0, 0, 1}, xi, &point);
    COPY(x, point.x, 3);
    abt_cross3(point.tangent[0], point.tangent[1], normal);
    if (abt_normalise3(normal) == 0)
        COPY(normal, face->normal, 3);
}

static abut_status merge(abt_boundary *b, abt_pool *pool, const abt_surface *first,
                         const abt_surface *second)
{
    NEW(pool, b->faces, (int64_t)first->count + second->count);
    NEW(pool, b->sides, (int64_t)first->count + second->count);
    for (int32_t i = 0, j = 0; i < first->count || j < second->count; b->count++) {
        int order = i == first->count    ? 1
                    : j == second->count ? -1
                                         : compare_faces(&first->faces[i], &second->faces[j]);
        b->faces[b->count] = order <= 0 ? first->faces[i] : second->faces[j];
        b->sides[b->count] = (order <= 0 ? ABT_FIRST : 0) | (order >= 0 ? ABT_SECOND : 0);
        i += order <= 0;
        j += order >= 0;
    }
    return ABUT_OK;
}

/* A face of second order has a normal of its own at each edge. */
static void normal_at_edge(const abt_boundary *b, const abt_face *face, int edge, double normal[3])
{
    double xi[3], x[3];
    int n = abt_face_corners(face);
    abt_face_place(face, n == 2 ? edge : n + edge, xi);
    abt_face_locate(b->mesh, face, xi, x, normal);
}

static bool join_smoothly(const abt_boundary *b, const abt_face *f, int e, const abt_face *g, int h)
{
    double normals[2][3];
    if (abt_dot3(f->normal, g->normal) >= ABT_CREASE)
        return true;
    if (abt_cell_order(f->type) == 1 || abt_cell_order(g->type) == 1)
        return false;
    normal_at_edge(b, f, e, normals[0]);
    normal_at_edge(b, g, h, normals[1]);
    return abt_dot3(normals[0], normals[1]) >= TANGENT;
}

int32_t abt_face_beyond(const abt_boundary *b, int32_t f, int edge, int *its_edge)
{
    const abt_face *face = &b->faces[f];
    int32_t from = face->nodes[edge], to = face->nodes[abt_edge_end(face, edge)];
    for (int32_t k = b->at.first[to]; k >= 0; k = b->at.next[k]) {
        const abt_face *other = &b->faces[k / SIDE];
        *its_edge = k % SIDE;
        if (other != face && *its_edge < abt_face_corners(other) &&
            other->nodes[abt_edge_end(other, *its_edge)] == from)
            return k / SIDE;
    }
    return ABT_NO_FACE;
}

static int32_t find_across(const abt_boundary *b, int32_t f, int edge)
{
    int its_edge = 0;
    int32_t g = abt_face_beyond(b, f, edge, &its_edge);
    bool joined = g != ABT_NO_FACE && b->sides[g] == b->sides[f] &&
                  join_smoothly(b, &b->faces[f], edge, &b->faces[g], its_edge);
    return joined ? g : ABT_NO_FACE;
}

static void mark_rim(abt_boundary *b, int32_t f)
{
    const abt_face *face = &b->faces[f];
    int n = abt_face_corners(face);
    for (int e = 0; e < n; e++) {
        if (b->across[f][e] == ABT_NO_FACE) {
            b->on_rim[face->nodes[e]] = b->on_rim[face->nodes[abt_edge_end(face, e)]] = true;
            if (n > 2 && abt_cell_order(face->type) == 2)
                b->on_rim[face->nodes[n + e]] = true;
        }
    }
}

abut_status abt_boundary_create(const abut_mesh *mesh, const int32_t *body, abt_pool *pool,
                                const abt_surface *first, const abt_surface *second,
                                abt_boundary *b)
{
    *b = (abt_boundary){.mesh = mesh, .body = body};
    TRY(merge(b, pool, first, second));
    abt_surface all = {b->count, b->faces};
    TRY(abt_surface_incidence(mesh, pool, &all, &b->at));
    NEW(pool, b->across, b->count);
    NEW(pool, b->patch, b->count);
    NEW_ZERO(pool, b->on_rim, mesh->node_count);
    for (int32_t f = 0; f < b->count; f++)
        b->patch[f] = f;
    for (int32_t f = 0; f < b->count; f++) {
        for (int e = 0; e < abt_face_corners(&b->faces[f]); e++)
            if ((b->across[f][e] = find_across(b, f, e)) != ABT_NO_FACE)
                abt_join(b->patch, f, b->across[f][e]);
        mark_rim(b, f);
    }
    b->patch_count = abt_number_sets(b->count, b->patch);
    return abt_tree_create(mesh, pool, &all, b->sides, &b->tree);
}

abut_status abt_boundary_move(const abt_boundary *b, const abut_mesh *mesh, abt_pool *pool,
                              abt_boundary *moved)
{
    *moved = *b;
    moved->mesh = mesh;
    moved->bends = NULL;
    NEW(pool, moved->faces, b->count);
    NEW(pool, moved->tree.nodes, b->tree.count);
    COPY(moved->faces, b->faces, b->count);
    COPY(moved->tree.nodes, b->tree.nodes, b->tree.count);
    for (int32_t f = 0; f < b->count; f++)
        abt_face_move(mesh, &moved->faces[f]);
    abt_tree_refit(mesh, moved->faces, &moved->tree);
    return ABUT_OK;
}
