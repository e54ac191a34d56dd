#include "fem/search.h"

#include <stdlib.h>

#include "fem/curvature.h"

static const double FACING_BOND = 0.5;   /* the least cosine between faces that are bonded */
static const double FACING_DEEP = 0.75;  /* that overlap by more than half a cell */
static const double FACING_PLANE = 1e-3; /* and between a face and a rigid plane */
static const double ALONGSIDE = 0.985;   /* and those that a tie should have reached: 10 degrees */
static const double SLIVER = 1e-7;       /* of the smaller face's area */
static const double BOND_REACH = 0.25;   /* of the larger face's size */
static const double STEP = 1e-3;         /* of the face's size: a larger jump ends a sheet */
static const double GLANCE = 0.25;       /* of the cell: how far the first look reaches */
static const double WHOLE = 0.98; /* of the face's area; the chords of curved edges miss a little */

abut_status abt_search_create(const abt_pair *pair, int64_t earlier_count, const abt_pair *earlier,
                              abt_pool *pool, abt_search *search)
{
    const abt_boundary *b = &pair->boundary;
    *search = (abt_search){pair, earlier, earlier_count, .boundary = b};
    for (int32_t f = 0; f < b->count; f++)
        search->largest = MAX(search->largest, b->faces[f].size);
    NEW_ZERO(pool, search->wanted, b->patch_count);
    return ABUT_OK;
}

abut_status abt_search_add_skin(abt_search *search, abt_pool *pool)
{
    const abut_mesh *mesh = search->boundary->mesh;
    TRY(abt_surface_skin(mesh, pool, &search->skin));
    return abt_tree_create(mesh, pool, &search->skin, NULL, &search->skin_tree);
}

/* The distance from the plane of a point with these shape functions on the face. */
static double plane_gap(const abt_pair *pair, const abt_face *face, const double *value)
{
    double gap = 0;
    for (int a = 0; a < abt_face_nodes(face); a++) {
        double x[3];
        abt_node_position(pair->boundary.mesh, face->nodes[a], x);
        abt_add3(-1, pair->plane_point, x);
        gap += value[a] * abt_dot3(pair->plane_normal, x);
    }
    return gap;
}

/* The face's nodes lie on its smooth surface. So the gap to a dome is interpolated from theirs,
 * which is exact for a round fit however the two are meshed. With no dome opposite, it remains to
 * take back what the facets of a hollow surface cut off. */
double abt_smooth_gap(const abt_boundary *b, const abt_sight *sight, const abt_segment *segment,
                      const abt_sample *here, const abt_sample *there)
{
    if (!segment->to_dome)
        return there->height - here->height -
               fmin(abt_smooth_lift(b, sight->index, here->value), 0);
    const abt_face *other = &b->faces[segment->face];
    double gap = 0, miss = 0;
    for (int a = 0; a < abt_face_nodes(sight->face); a++)
        gap += here->value[a] * segment->distance[a];
    for (int a = 0; a < abt_face_nodes(other); a++)
        miss += there->value[a] * b->bends[segment->face].dome->miss[a];
    return gap + miss / abt_dot3(other->normal, sight->face->normal);
}

static void aim_at_dome(const abt_boundary *b, int32_t f, abt_segment *segment)
{
    const abt_face *face = &b->faces[f];
    const abt_dome *dome = b->bends[segment->face].dome;
    segment->to_dome = dome != NULL;
    for (int a = 0; a < abt_face_nodes(face) && segment->to_dome; a++)
        segment->to_dome =
            abt_dome_distance(b->mesh, dome, face->nodes[a], face->normal, &segment->distance[a]);
}

/* Keeps the segment, with the range of its gap to the other face or, with none, to the plane. */
static abut_status add_segment(const abt_search *search, abt_sight *sight, const abt_view *other,
                               abt_segment *segment)
{
    segment->low = segment->least = INFINITY;
    segment->high = segment->most = -INFINITY;
    for (int k = 0; k < segment->polygon.count; k++) {
        abt_sample here, there;
        const double *p = segment->polygon.vertex[k];
        if (!abt_view_sample(&sight->view, p, &here) ||
            (other && !abt_view_sample(other, p, &there)))
            continue;
        double gap =
            other ? there.height - here.height : plane_gap(search->pair, sight->face, here.value);
        double smooth =
            other ? abt_smooth_gap(search->boundary, sight, segment, &here, &there) : gap;
        segment->low = MIN(segment->low, gap);
        segment->high = MAX(segment->high, gap);
        segment->least = MIN(segment->least, smooth);
        segment->most = MAX(segment->most, smooth);
    }
    if (segment->low > segment->high)
        return ABUT_OK;
    segment->rank = (int32_t)sight->count;
    GROW(&sight->pool, sight->segments, sight->capacity, sight->count + 1);
    sight->segments[sight->count++] = *segment;
    return ABUT_OK;
}

/* Appends the segments of the opposite faces that look this way, before or behind the face. */
static abut_status gather(const abt_search *search, double reach, abt_sight *sight)
{
    const abt_boundary *b = search->boundary;
    abt_beam beam = abt_view_beam(b->mesh, &sight->frame, &sight->view, reach);
    unsigned sides = abt_opposite_sides(b->sides[sight->index]);
    double facing = abt_is_bonded(search->pair) ? FACING_BOND : ABT_FACING;
    for (int32_t cursor = 0, f; (f = abt_tree_next(&b->tree, &beam, sides, &cursor)) >= 0;) {
        const abt_face *face = &b->faces[f];
        if (-abt_dot3(face->normal, sight->face->normal) <= facing)
            continue;
        abt_view other;
        abt_view_face(b->mesh, &sight->frame, face, true, &other);
        for (int i = 0; i < sight->view.facet_count; i++)
            for (int j = 0; j < other.facet_count; j++) {
                abt_segment segment;
                segment.face = f;
                segment.polygon = other.facets[j];
                abt_polygon_clip(&segment.polygon, &sight->view.facets[i]);
                segment.area = abt_polygon_area(&segment.polygon);
                if (!(segment.area > SLIVER * MIN(face->area, sight->face->area)))
                    continue;
                aim_at_dome(b, sight->index, &segment);
                TRY(add_segment(search, sight, &other, &segment));
            }
    }
    return ABUT_OK;
}

/* A body overlaps itself only by the facets of a slit. Anything more is its own far side, and a
 * face that shares a node is the other flank of a sharp edge. */
static bool is_own_far_side(const abt_boundary *b, const abt_face *face, const abt_face *other,
                            double overlap)
{
    if (b->body[face->cell] != b->body[other->cell])
        return false;
    return overlap >
           (abt_faces_share_a_node(face, other) ? 1e-6 : 0.05) * MIN(face->depth, other->depth);
}

/* Areas of a segment, by where the way back to it meets the skin. */
typedef struct {
    double blocked;   /* it leaves the own body, or enters the other, on the way */
    double beyond[2]; /* it does either only past its ends */
} way;

/* Each body's thickness is taken between its own facets. */
static void pass_door(const abt_search *search, const abt_sight *sight, const abt_segment *segment,
                      const abt_view *other, const abt_face *door, way *w)
{
    bool leaves = abt_dot3(door->normal, sight->face->normal) < 0;
    abt_view view;
    abt_view_face(search->boundary->mesh, &sight->frame, door, leaves, &view);
    for (int j = 0; j < view.facet_count; j++) {
        abt_polygon common = view.facets[j];
        abt_sample here, there, at_door;
        double p[2];
        abt_polygon_clip(&common, &segment->polygon);
        abt_polygon_middle(&common, p);
        double area = abt_polygon_area(&common);
        if (!(area > 0) || !abt_view_sample(&sight->view, p, &here) ||
            !abt_view_sample(other, p, &there) || !abt_view_sample(&view, p, &at_door))
            continue;
        double overlap = -abt_smooth_gap(search->boundary, sight, segment, &here, &there);
        double thickness = leaves ? here.height - at_door.height : at_door.height - there.height;
        if (thickness > overlap * (1 + 1e-6))
            w->beyond[leaves] += area;
        else if (thickness > 0)
            w->blocked += area;
    }
}

/* Along a curved edge the chords of faces leave chinks, so the lack of a door proves nothing: both
 * bodies must be seen to end further on. */
static bool is_beyond_skin(const abt_search *search, const abt_sight *sight,
                           const abt_segment *segment)
{
    const abt_boundary *b = search->boundary;
    const abt_face *other = &b->faces[segment->face];
    abt_beam beam = abt_view_beam(b->mesh, &sight->frame, &sight->view, INFINITY);
    abt_view view;
    way w = {0};
    abt_view_face(b->mesh, &sight->frame, other, true, &view);
    for (int32_t cursor = 0, f; (f = abt_tree_next(&search->skin_tree, &beam, 1, &cursor)) >= 0;) {
        const abt_face *door = &search->skin.faces[f];
        bool leaves = abt_dot3(door->normal, sight->face->normal) < 0;
        if (b->body[door->cell] == b->body[(leaves ? sight->face : other)->cell])
            pass_door(search, sight, segment, &view, door, &w);
        if (w.blocked > segment->area / 4)
            return true;
    }
    return MIN(w.beyond[0], w.beyond[1]) < 3 * segment->area / 4;
}

/* A face that lies behind this one is an overlap if the way to it stays inside both bodies, and
 * otherwise a far side. The depth of the two cells settles the shallow cases. */
static bool is_far_side(const abt_search *search, abt_sight *sight, const abt_segment *segment)
{
    const abt_face *other = &search->boundary->faces[segment->face];
    double overlap = -(segment->least + segment->most) / 2;
    if (is_own_far_side(search->boundary, sight->face, other, overlap))
        return true;
    if (overlap <= MIN(sight->face->depth, other->depth) / 2)
        return false;
    if (-abt_dot3(sight->face->normal, other->normal) < FACING_DEEP)
        return true;
    sight->wants_skin |= search->skin.count == 0;
    return sight->wants_skin || is_beyond_skin(search, sight, segment);
}

static bool is_out_of_reach(const abt_search *search, const abt_sight *sight,
                            const abt_segment *segment)
{
    double size = MAX(sight->face->size, search->boundary->faces[segment->face].size);
    return abt_is_bonded(search->pair) &&
           (segment->low > BOND_REACH * size || segment->high < -BOND_REACH * size);
}

/* A chamfer runs away from the other surface, and is not meant to be bonded. */
static bool is_loose(const abt_search *search, const abt_sight *sight, const abt_segment *segment)
{
    const abt_face *other = &search->boundary->faces[segment->face];
    return segment->low > 0 && segment->low < search->largest &&
           -abt_dot3(sight->face->normal, other->normal) > ALONGSIDE;
}

static int compare_gaps(const void *a, const void *b)
{
    const abt_segment *p = a, *q = b;
    return p->low != q->low ? (p->low > q->low) - (p->low < q->low) : p->rank - q->rank;
}

/* The nearest sheet ends at the first jump in the gap; what lies beyond is hidden, or a step down.
 * Returns the sheet's area. */
static double keep_nearest_sheet(const abt_search *search, abt_sight *sight)
{
    int64_t kept = 0;
    double loose = 0, area = 0, high = -INFINITY;
    for (int64_t k = 0; k < sight->count; k++) {
        const abt_segment *segment = &sight->segments[k];
        if (is_out_of_reach(search, sight, segment))
            loose += is_loose(search, sight, segment) ? segment->area : 0;
        else if (!is_far_side(search, sight, segment))
            sight->segments[kept++] = *segment;
    }
    if (kept > 1)
        qsort(sight->segments, (size_t)kept, sizeof *sight->segments, compare_gaps);
    for (sight->count = 0; sight->count < kept; sight->count++) {
        const abt_segment *segment = &sight->segments[sight->count];
        if (sight->count > 0 && segment->low > high + STEP * sight->face->size)
            break;
        high = MAX(high, segment->high);
        area += segment->area;
    }
    sight->pairing.loose = MAX(MIN(loose, sight->face->area - area), 0);
    return area;
}

bool abt_search_is_claimed(const abt_search *search, int32_t face, int32_t other)
{
    const abt_pair *pair = search->pair;
    if (pair->components == 1 && pair->kind != ABUT_PAIR_TIE) /* such contact has a sense */
        return false;
    for (int64_t k = 0; k < search->earlier_count; k++) {
        const abt_boundary *b = &search->earlier[k].boundary;
        if (search->earlier[k].kind != pair->kind)
            continue;
        unsigned sides = abt_boundary_sides_of(b, &pair->boundary.faces[face]);
        if (sides &&
            (abt_opposite_sides(sides) & abt_boundary_sides_of(b, &pair->boundary.faces[other])))
            return true;
    }
    return false;
}

static void keep_own_part(const abt_search *search, abt_sight *sight)
{
    const abt_boundary *b = search->boundary;
    abt_pairing *pairing = &sight->pairing;
    int64_t kept = 0;
    for (int64_t k = 0; k < sight->count; k++) {
        const abt_segment *segment = &sight->segments[k];
        pairing->covered += segment->area;
        bool plane = segment->face == ABT_NO_FACE;
        if (!plane && abt_search_is_claimed(search, sight->index, segment->face)) {
            pairing->repeats = true;
        } else if (plane ||
                   abt_sides_carries(&search->pair->sides, b, sight->index, segment->face)) {
            sight->segments[kept++] = *segment;
        } else { /* the other face measures the gap, as its rows do */
            search->wanted[b->patch[segment->face]] = true;
            continue;
        }
        pairing->low = MIN(pairing->low, segment->least);
        pairing->high = MAX(pairing->high, segment->most);
    }
    sight->count = kept;
}

static abut_status gather_plane(const abt_search *search, abt_sight *sight)
{
    if (-abt_dot3(search->pair->plane_normal, sight->face->normal) <= FACING_PLANE)
        return ABUT_OK;
    for (int i = 0; i < sight->view.facet_count; i++) {
        const abt_polygon *facet = &sight->view.facets[i];
        abt_segment segment = {ABT_NO_FACE, .polygon = *facet, .area = abt_polygon_area(facet)};
        TRY(add_segment(search, sight, NULL, &segment));
    }
    return ABUT_OK;
}

/* A sheet close by that covers the whole face hides all else, and spares the long look. */
static abut_status find_sheet(const abt_search *search, abt_sight *sight)
{
    const abt_face *face = sight->face;
    double whole = 0, bulge = 0, reach = GLANCE * MIN(face->size, face->depth);
    for (int i = 0; i < sight->view.facet_count; i++)
        whole += abt_polygon_area(&sight->view.facets[i]);
    for (int a = 0; a < abt_face_nodes(face); a++)
        bulge = MAX(bulge, fabs(sight->view.x[a][2]));
    TRY(gather(search, reach + bulge, sight));
    bool settled = keep_nearest_sheet(search, sight) >= WHOLE * whole;
    for (int64_t k = 0; k < sight->count; k++)
        settled &= sight->segments[k].high + STEP * face->size < reach;
    if (settled)
        return ABUT_OK;
    sight->count = 0;
    TRY(gather(search, INFINITY, sight));
    keep_nearest_sheet(search, sight);
    return ABUT_OK;
}

abut_status abt_search_face(const abt_search *search, int32_t face, abt_sight *sight)
{
    const abt_boundary *b = search->boundary;
    sight->index = face;
    sight->face = &b->faces[face];
    sight->frame = abt_frame_of(b->mesh, sight->face);
    abt_view_face(b->mesh, &sight->frame, sight->face, false, &sight->view);
    sight->count = 0;
    sight->wants_skin = false;
    sight->pairing = (abt_pairing){.low = INFINITY, .high = -INFINITY, .loose_face = face};
    TRY(search->pair->has_plane ? gather_plane(search, sight) : find_sheet(search, sight));
    if (sight->wants_skin)
        sight->count = 0;
    keep_own_part(search, sight);
    return ABUT_OK;
}
