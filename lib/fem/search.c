#include "fem/search.h"

#include <stdlib.h>

static const double FACING = 0.25;      /* the least cosine between faces that look at each other */
static const double FACING_BOND = 0.5;  /* that are bonded */
static const double FACING_DEEP = 0.75; /* that overlap by more than half a cell */
static const double FACING_PLANE = 1e-3; /* and between a face and a rigid plane */
static const double SLIVER = 1e-7;       /* of the smaller face's area */
static const double BOND_REACH = 0.25;   /* of the larger face's size */
static const double STEP = 1e-3;         /* of the face's size: a larger jump ends a sheet */

static int compare_faces(const void *a, const void *b)
{
    const abt_face *p = a, *q = b;
    return p->cell != q->cell ? p->cell - q->cell : p->side - q->side;
}

static bool contains(const abt_surface *surface, const abt_face *face)
{
    return surface->count > 0 &&
           bsearch(face, surface->faces, (size_t)surface->count, sizeof *face, compare_faces);
}

abut_status abt_search_add_skin(abt_search *search, abt_pool *pool)
{

    TRY(abt_surface_skin(search->mesh, pool, &search->skin.surface));
    return abt_tree_create(search->mesh, pool, &search->skin.surface, &search->skin.tree);
}

double abt_search_plane_gap(const abt_search *search, const abt_face *face, const double *value)
{
    double gap = 0;
    for (int a = 0; a < abt_cell_kinds[face->type].nodes; a++) {
        double x[3];
        abt_node_position(search->mesh, face->nodes[a], x);
        abt_add3(-1, search->plane_point, x);
        gap += value[a] * abt_dot3(search->plane_normal, x);
    }
    return gap;
}

/* Keeps the segment, with the range of its gap to the other face or, with none, to the plane. */
static abut_status add_segment(const abt_search *search, abt_sight *sight, const abt_view *other,
                               abt_segment segment)
{
    segment.low = INFINITY;
    segment.high = -INFINITY;
    for (int k = 0; k < segment.polygon.count; k++) {
        abt_sample here, there;
        const double *p = segment.polygon.vertex[k];
        if (!abt_view_sample(&sight->view, p, &here) ||
            (other && !abt_view_sample(other, p, &there)))
            continue;
        double gap = other ? there.height - here.height
                           : abt_search_plane_gap(search, sight->face, here.value);
        segment.low = MIN(segment.low, gap);
        segment.high = MAX(segment.high, gap);
    }
    if (segment.low > segment.high)
        return ABUT_OK;
    segment.rank = (int32_t)sight->count;
    GROW(&sight->pool, sight->segments, sight->capacity, sight->count + 1);
    sight->segments[sight->count++] = segment;
    return ABUT_OK;
}

/* Appends the segments of the target's faces, before or behind this one, whose normals make more
 * than this cosine with its reverse. */
static abut_status gather(const abt_search *search, const abt_target *target, double facing,
                          abt_sight *sight)
{
    abt_beam beam = abt_view_beam(search->mesh, &sight->frame, &sight->view);
    for (int32_t cursor = 0, f; (f = abt_tree_next(&target->tree, &beam, &cursor)) >= 0;) {
        const abt_face *face = &target->surface.faces[f];
        double cosine = -abt_dot3(face->normal, sight->face->normal);
        if (cosine <= facing)
            continue;
        abt_view other;
        abt_view_face(search->mesh, &sight->frame, face, cosine > 0, &other);
        for (int i = 0; i < sight->view.facet_count; i++)
            for (int j = 0; j < other.facet_count; j++) {
                abt_segment segment = {.face = f, .polygon = other.facets[j]};
                abt_polygon_clip(&segment.polygon, &sight->view.facets[i]);
                segment.area = abt_polygon_area(&segment.polygon);
                if (segment.area > SLIVER * MIN(face->area, sight->face->area))
                    TRY(add_segment(search, sight, &other, segment));
            }
    }
    return ABUT_OK;
}

static int compare_gaps(const void *a, const void *b)
{
    const abt_segment *p = a, *q = b;
    return p->low != q->low ? (p->low > q->low) - (p->low < q->low) : p->rank - q->rank;
}

static bool share_a_node(const abt_face *a, const abt_face *b)
{
    for (int i = 0; i < abt_cell_kinds[a->type].corners; i++)
        for (int j = 0; j < abt_cell_kinds[b->type].corners; j++)
            if (a->nodes[i] == b->nodes[j])
                return true;
    return false;
}

/* A body overlaps itself only by the facets of a slit. Anything more is its own far side, and a
 * face that shares a node is the other flank of a sharp edge. */
static bool is_own_far_side(const abt_search *search, const abt_face *a, const abt_face *b,
                            double overlap)
{
    if (search->body[a->cell] != search->body[b->cell])
        return false;
    return overlap > (share_a_node(a, b) ? 1e-6 : 0.05) * MIN(a->depth, b->depth);
}

/* Whether the way back from the face to this segment leaves the face's body or enters the other,
 * through the skin's segments, which start at `first`. */
static bool is_beyond_skin(const abt_search *search, const abt_sight *sight, int64_t first,
                           const abt_segment *segment)
{
    int32_t own = search->body[sight->face->cell];
    int32_t other = search->body[search->second.surface.faces[segment->face].cell];
    double blocked = 0;
    for (const abt_segment *way = sight->segments + first; way < sight->segments + sight->count;
         way++) {
        const abt_face *door = &search->skin.surface.faces[way->face];
        bool leaves = abt_dot3(door->normal, sight->face->normal) < 0;
        if (search->body[door->cell] != (leaves ? own : other) ||
            way->low + way->high > STEP * sight->face->size || way->high < segment->low)
            continue;
        abt_polygon common = segment->polygon;
        abt_polygon_clip(&common, &way->polygon);
        blocked += abt_polygon_area(&common);
    }
    return blocked > segment->area / 4;
}

/* A face that lies behind this one is an overlap if the way to it stays inside both bodies, and
 * otherwise a far side. The depth of the two cells settles the shallow cases. */
static abut_status drop_out_of_reach(abt_search *search, abt_sight *sight)
{
    int64_t found = sight->count, kept = 0;
    bool sees_skin = false;
    for (int64_t k = 0; k < found; k++) {
        abt_segment segment = sight->segments[k];
        const abt_face *other = &search->second.surface.faces[segment.face];
        double reach = BOND_REACH * MAX(sight->face->size, other->size);
        double overlap = -(segment.low + segment.high) / 2;
        if ((search->bonded && (segment.low > reach || segment.high < -reach)) ||
            is_own_far_side(search, sight->face, other, overlap))
            continue;
        if (overlap > MIN(sight->face->depth, other->depth) / 2) {
            if (-abt_dot3(sight->face->normal, other->normal) < FACING_DEEP)
                continue;
            if (search->skin.surface.count == 0) {
                search->wants_skin = true;
                continue;
            }
            if (!sees_skin)
                TRY(gather(search, &search->skin, -INFINITY, sight));
            sees_skin = true;
            if (is_beyond_skin(search, sight, found, &segment))
                continue;
        }
        sight->segments[kept++] = segment;
    }
    sight->count = kept;
    return ABUT_OK;
}

static bool is_claimed(abt_search *search, const abt_face *a, const abt_face *b)
{
    for (int64_t k = 0; k < search->claim_count; k++) {
        const abt_claim *c = &search->claims[k];
        if (c->kind == search->kind && ((contains(&c->first, a) && contains(&c->second, b)) ||
                                        (contains(&c->first, b) && contains(&c->second, a))))
            return search->repeats = true;
    }
    return false;
}

/* Where both faces are in both surfaces, the multipliers go to the earlier body, or cell. */
static bool yields(const abt_search *search, const abt_face *face, const abt_face *other)
{
    if (!contains(&search->first, other) || !contains(&search->second.surface, face))
        return false;
    int32_t mine = search->body[face->cell], theirs = search->body[other->cell];
    return mine != theirs ? mine > theirs : face->cell > other->cell;
}

/* The nearest sheet ends at the first jump in the gap; what lies beyond is hidden, or a step down.
 */
static void keep_nearest_sheet(abt_search *search, abt_sight *sight)
{
    if (sight->count > 1)
        qsort(sight->segments, (size_t)sight->count, sizeof *sight->segments, compare_gaps);
    double high = -INFINITY;
    int64_t kept = 0;
    for (int64_t k = 0; k < sight->count; k++) {
        const abt_segment *segment = &sight->segments[k];
        if (k > 0 && segment->low > high + STEP * sight->face->size)
            break;
        high = MAX(high, segment->high);
        const abt_face *other = &search->second.surface.faces[segment->face];
        if (!is_claimed(search, sight->face, other) && !yields(search, sight->face, other))
            sight->segments[kept++] = *segment;
    }
    sight->count = kept;
}

static abut_status gather_plane(const abt_search *search, abt_sight *sight)
{
    if (-abt_dot3(search->plane_normal, sight->face->normal) <= FACING_PLANE)
        return ABUT_OK;
    for (int i = 0; i < sight->view.facet_count; i++) {
        const abt_polygon *facet = &sight->view.facets[i];
        abt_segment segment = {.face = -1, .polygon = *facet, .area = abt_polygon_area(facet)};
        TRY(add_segment(search, sight, NULL, segment));
    }
    return ABUT_OK;
}

abut_status abt_search_face(abt_search *search, int32_t face, abt_sight *sight)
{
    sight->face = &search->first.faces[face];
    sight->frame = abt_frame_of(search->mesh, sight->face);
    abt_view_face(search->mesh, &sight->frame, sight->face, false, &sight->view);
    sight->count = 0;
    if (search->has_plane)
        return gather_plane(search, sight);
    TRY(gather(search, &search->second, search->bonded ? FACING_BOND : FACING, sight));
    TRY(drop_out_of_reach(search, sight));
    keep_nearest_sheet(search, sight);
    return ABUT_OK;
}
