/* Each face that is not part of a plane gets a quadric through the nodes around it. Near a kink, or
 * where the curvature jumps, none fits; but one from further off may pass through the face's own
 * nodes, and then takes it over. So each smooth piece reaches up to its border, and no further. */
#include "fem/curvature.h"

#include "core/parallel.h"
#include "core/sets.h"
#include "fem/projection.h"

enum {
    SIDE = ABT_MOST_SIDE_NODES,
    MOST_NODES = 96,
    RINGS = 5,
    FACES_PER_TASK = 256,
    RECENT = 4
};

static const double COPLANAR = 1e-5;  /* an angle */
static const double FITS = 0.4;       /* a fit may leave this share of the heights */
static const double FITS_WELL = 0.01; /* or this, at second order and beside a feature */
static const double EXACT = 1e-10;    /* of a face's size */
static const double BETTER = 0.1;     /* it gives way to one that leaves this share of its misfit */
static const double MATING = 1e-4;    /* an angle, and a share of a face's area */
static const double TANGENT = 0.01;   /* of the sag */

typedef struct {
    int32_t face;
    abt_dome dome;
    double misfit, height; /* root mean squares, from the quadric and from the face's plane */
} candidate;

typedef struct {
    abt_boundary *b;
    int32_t *place; /* by face: among the candidates, or -1 in a plane */
    candidate *candidates;
    int32_t count;
} fitter;

/* The largest height of the face's nodes over its plane, as an angle. */
static double warp_of(const abut_mesh *mesh, const abt_face *face)
{
    double most = 0;
    for (int a = 0; a < abt_face_nodes(face); a++) {
        double x[3];
        abt_node_offset(mesh, face->nodes[0], face->nodes[a], x);
        most = MAX(most, fabs(abt_dot3(x, face->normal)));
    }
    return most / face->size;
}

static bool are_level(const abt_face *a, const abt_face *b)
{
    return abt_dot3(a->normal, b->normal) > 1 - COPLANAR * COPLANAR / 2;
}

/* A face of second order shows by itself that it is plane. One of first order needs a node with the
 * same plane all around it, or no neighbour out of its plane. */
static void find_plane(const abt_boundary *b, int32_t f, abt_bend *bend)
{
    const abt_face *face = &b->faces[f];
    double own = warp_of(b->mesh, face);
    bool shown = abt_cell_order(face->type) == 2, all_level = true;
    bend->flat = true;
    for (int a = 0; a < abt_face_corners(face) && own <= COPLANAR; a++) {
        bool level = true;
        for (int32_t k = b->at.first[face->nodes[a]]; k >= 0; k = b->at.next[k]) {
            double cosine = abt_dot3(face->normal, b->faces[k / SIDE].normal);
            bool same_patch = b->patch[k / SIDE] == b->patch[f];
            bend->flat &= cosine < ABT_CREASE || cosine > ABT_PARALLEL;
            level &= !same_patch || are_level(face, &b->faces[k / SIDE]);
        }
        shown |= level && !b->on_rim[face->nodes[a]];
        all_level &= level;
    }
    bend->plane = own <= COPLANAR && (shown || all_level);
    bend->flat &= bend->plane;
}

/* A plane goes on into its narrow parts and its corners. The stack has room for every face. */
static void extend_planes(const abt_boundary *b, int32_t *stack)
{
    int32_t count = 0;
    for (int32_t f = 0; f < b->count; f++)
        if (b->bends[f].plane)
            stack[count++] = f;
    while (count > 0) {
        int32_t f = stack[--count];
        for (int e = 0; e < abt_face_corners(&b->faces[f]); e++) {
            int32_t g = b->across[f][e];
            if (g != ABT_NO_FACE && !b->bends[g].plane && are_level(&b->faces[f], &b->faces[g]) &&
                warp_of(b->mesh, &b->faces[g]) <= COPLANAR)
                b->bends[stack[count++] = g].plane = true;
        }
    }
}

typedef struct {
    int count;
    int32_t nodes[MOST_NODES];
    abt_frame frame;
    double turn[2]; /* the sum of the squares of the normals' tilts, as complex numbers */
} stencil;

static void add_nodes(stencil *s, const abt_face *face)
{
    double x = abt_dot3(face->normal, s->frame.axis[0]),
           y = abt_dot3(face->normal, s->frame.axis[1]);
    s->turn[0] += x * x - y * y;
    s->turn[1] += 2 * x * y;
    for (int a = 0; a < abt_face_nodes(face) && s->count < MOST_NODES; a++) {
        int k = 0;
        while (k < s->count && s->nodes[k] != face->nodes[a])
            k++;
        if (k == s->count)
            s->nodes[s->count++] = face->nodes[a];
    }
}

/* Rings of nodes on the curved faces of the patch, until there are more than a fit needs. */
static void gather(const fitter *t, int32_t f, stencil *s)
{
    const abt_boundary *b = t->b;
    int enough = b->mesh->dimension == 2 ? 7 : 18;
    s->count = 0;
    s->frame = abt_frame_of(b->mesh, &b->faces[f]);
    ZERO(s->turn, 2);
    add_nodes(s, &b->faces[f]);
    for (int ring = 0, done = 0; ring < RINGS && s->count < enough; ring++)
        for (int end = s->count; done < end; done++)
            for (int32_t k = b->at.first[s->nodes[done]]; k >= 0; k = b->at.next[k])
                if (b->patch[k / SIDE] == b->patch[f] && t->place[k / SIDE] >= 0)
                    add_nodes(s, &b->faces[k / SIDE]);
}

static void fit(const fitter *t, candidate *c)
{
    const abut_mesh *mesh = t->b->mesh;
    stencil s;
    double x[MOST_NODES][3], offset[3], axis[3][3] = {{0}}, sum = 0;
    gather(t, c->face, &s);
    double angle = atan2(s.turn[1], s.turn[0]) / 2; /* along which the surface bends most */
    abt_add3(cos(angle), s.frame.axis[0], axis[0]);
    abt_add3(sin(angle), s.frame.axis[1], axis[0]);
    COPY(axis[2], s.frame.axis[2], 3);
    abt_cross3(axis[2], axis[0], axis[1]);
    for (int k = 0; k < s.count; k++) {
        abt_node_offset(mesh, s.frame.origin, s.nodes[k], offset);
        for (int i = 0; i < 3; i++)
            x[k][i] = abt_dot3(axis[i], offset);
        sum += x[k][2] * x[k][2];
    }
    c->misfit = c->height = sqrt(sum / s.count);
    abt_quadric local = {.b = {0, 0, 1}};
    if (s.count >= (mesh->dimension == 2 ? 4 : 8))
        c->misfit = abt_quadric_fit(mesh->dimension, s.count, (const double(*)[3])x, &local);
    c->dome.origin = s.frame.origin;
    c->dome.quadric = abt_quadric_from_frame(&local, (const double(*)[3])axis);
}

/* The largest distance of the face's nodes from the quadric; infinite if that does not run along
 * the face, as where two planes cross or at the point of a cone. */
static double distance(const abut_mesh *mesh, const abt_face *face, const abt_dome *dome)
{
    double most = 0;
    for (int a = 0; a < abt_face_nodes(face); a++) {
        double x[3], gradient[3];
        abt_node_offset(mesh, dome->origin, face->nodes[a], x);
        double F = abt_quadric_at(&dome->quadric, x, gradient);
        double slope = abt_dot3(gradient, face->normal);
        if (!(slope > 0.1 && slope > 0.7 * abt_length3(gradient)))
            return INFINITY;
        most = MAX(most, fabs(F) / slope);
    }
    return most;
}

/* One exact fit serves a whole cylinder or sphere, so the last few are tried first. */
static void fit_faces(void *data, int64_t begin, int64_t end)
{
    const fitter *t = data;
    const abt_boundary *b = t->b;
    const candidate *recent[RECENT];
    int count = 0;
    for (candidate *c = t->candidates + begin; c < t->candidates + end; c++) {
        const abt_face *face = &b->faces[c->face];
        const candidate *known = NULL;
        for (int k = 0; k < MIN(count, RECENT) && !known; k++)
            if (b->patch[recent[k]->face] == b->patch[c->face] &&
                distance(b->mesh, face, &recent[k]->dome) < EXACT * face->size)
                known = recent[k];
        if (known) {
            *c = (candidate){c->face, known->dome, known->misfit, known->height};
            continue;
        }
        fit(t, c);
        if (c->misfit < EXACT * face->size)
            recent[count++ % RECENT] = c;
    }
}

static bool adopt(const abt_boundary *b, candidate *c, const candidate *from)
{
    if (!(from->misfit < BETTER * c->misfit && from->misfit < FITS * from->height))
        return false;
    double off = distance(b->mesh, &b->faces[c->face], &from->dome);
    if (!(off < BETTER * c->misfit))
        return false;
    c->dome = from->dome;
    c->misfit = MAX(from->misfit, off);
    return true;
}

static void spread(const fitter *t)
{
    const abt_boundary *b = t->b;
    bool changed = true;
    for (int sweep = 0; sweep < RINGS && changed; sweep++) {
        changed = false;
        for (candidate *c = t->candidates; c < t->candidates + t->count; c++)
            for (int e = 0; e < abt_face_corners(&b->faces[c->face]); e++) {
                int32_t g = b->across[c->face][e];
                if (g != ABT_NO_FACE && t->place[g] >= 0 &&
                    c->misfit > EXACT * b->faces[c->face].size)
                    changed |= adopt(b, c, &t->candidates[t->place[g]]);
            }
    }
}

static void measure_dome(const abt_boundary *b, int32_t f, abt_bend *bend)
{
    const abt_face *face = &b->faces[f];
    abt_dome *dome = bend->dome;
    for (int a = 0; a < abt_face_nodes(face); a++) {
        double x[3], gradient[3], tilt[3];
        abt_node_offset(b->mesh, dome->origin, face->nodes[a], x);
        dome->miss[a] = -abt_quadric_reach(&dome->quadric, x, face->normal, gradient);
        abt_cross3(gradient, face->normal, tilt);
        bend->turn = fmax(bend->turn, 2 * abt_length3(tilt) / abt_length3(gradient));
    }
    for (int a = 0, n = abt_face_corners(face); a < n && abt_cell_order(face->type) == 1; a++) {
        double edge[3] = {0, 0, a ? 2 : -2}, outward[3]; /* the slope, by Gauss's theorem */
        if (n > 2)
            abt_node_offset(b->mesh, face->nodes[(a + n - 1) % n], face->nodes[(a + 1) % n], edge);
        abt_cross3(edge, face->normal, outward);
        abt_add3(dome->miss[a] / (2 * face->area), outward, dome->slope);
    }
    /* A chord is furthest off at its middle, and a parabola near a sixth of its length. */
    double share = abt_cell_order(face->type) == 1 ? 0.5 : 0.15;
    for (int a = 0, n = abt_face_corners(face); a < n; a++) {
        double xi[3], to[3], value[SIDE] = {0};
        abt_face_place(face, a, xi);
        abt_face_place(face, (a + 1) % n, to);
        for (int i = 0; i < 3; i++)
            xi[i] += share * (to[i] - xi[i]);
        abt_shape(face->type, xi, value, NULL);
        bend->sag = fmax(bend->sag, fabs(abt_smooth_lift(b, f, value)));
    }
}

/* A fit may be lucky, so the doubt comes from the neighbours' too, as far as rounding could explain
 * their misfit. */
static double doubt_of(const fitter *t, const candidate *c)
{
    const abt_boundary *b = t->b;
    const abt_face *face = &b->faces[c->face];
    double misfit = c->misfit;
    for (int a = 0; a < abt_face_corners(face); a++)
        for (int32_t k = b->at.first[face->nodes[a]]; k >= 0; k = b->at.next[k])
            if (t->place[k / SIDE] >= 0)
                misfit =
                    fmax(misfit, fmin(t->candidates[t->place[k / SIDE]].misfit, 1e-4 * face->size));
    return fmin(ABT_LEAST_DOUBT + 10 * misfit / face->size, ABT_MOST_DOUBT);
}

/* A poor fit is better than the facets on a surface that is no quadric. Next to a good one, it
 * rather means a feature. */
static bool fits(const fitter *t, const candidate *c)
{
    const abt_face *face = &t->b->faces[c->face];
    double share = abt_cell_order(face->type) == 1 ? FITS : FITS_WELL;
    for (int e = 0; e < abt_face_corners(face); e++) {
        int32_t g = t->b->across[c->face][e];
        if (g != ABT_NO_FACE && t->place[g] >= 0 &&
            t->candidates[t->place[g]].misfit < FITS_WELL * c->misfit)
            share = FITS_WELL;
    }
    return c->misfit < share * c->height && distance(t->b->mesh, face, &c->dome) < c->height;
}

static bool meet_in_a_kink(const abt_boundary *b, int32_t f, int32_t g, int32_t node)
{
    double normals[2][3];
    if (!(b->bends[f].dome || b->bends[f].plane) || !(b->bends[g].dome || b->bends[g].plane) ||
        abt_dot3(b->faces[f].normal, b->faces[g].normal) > ABT_PARALLEL)
        return false;
    abt_smooth_normal(b, f, node, (double[3]){0}, normals[0]);
    abt_smooth_normal(b, g, node, (double[3]){0}, normals[1]);
    return abt_dot3(normals[0], normals[1]) < ABT_KINK;
}

static abut_status find_pieces(abt_boundary *b, abt_pool *pool)
{
    NEW(pool, b->piece, b->count);
    for (int32_t f = 0; f < b->count; f++)
        b->piece[f] = f;
    for (int32_t f = 0; f < b->count; f++)
        for (int e = 0; e < abt_face_corners(&b->faces[f]); e++) {
            int32_t g = b->across[f][e];
            if (g > f && abt_root(b->piece, f) != abt_root(b->piece, g) &&
                !meet_in_a_kink(b, f, g, b->faces[f].nodes[e]))
                abt_join(b->piece, f, g);
        }
    abt_number_sets(b->count, b->piece);
    return ABUT_OK;
}

/* A face of first order, and the part of space in which another may mate with it. */
typedef struct {
    const abt_face *face;
    abt_frame frame;
    abt_view view;
    abt_beam beam;
    unsigned sides;
} outlook;

/* The gap to a face that looks this way, in the middle of the part of the window that it covers.
 * That part becomes the window. Infinite if there is none, or if the face is a far side. */
static double gap_to(const abt_boundary *b, const outlook *o, const abt_face *other,
                     abt_polygon *window)
{
    abt_view view;
    if (-abt_dot3(o->face->normal, other->normal) < ABT_FACING)
        return INFINITY;
    bool same_body = b->body[o->face->cell] == b->body[other->cell];
    double deepest = (same_body ? COPLANAR : 0.5) * MIN(o->face->depth, other->depth);
    abt_view_face(b->mesh, &o->frame, other, true, &view);
    for (int j = 0; j < view.facet_count; j++) {
        abt_polygon common = view.facets[j];
        abt_sample there;
        double p[2];
        abt_polygon_clip(&common, window);
        if (!(abt_polygon_area(&common) > MATING * MIN(o->face->area, other->area)))
            continue;
        abt_polygon_middle(&common, p);
        if (abt_view_sample(&view, p, &there) &&
            there.height >= -MAX(deepest, same_body ? 0 : o->face->size / 10)) {
            *window = common;
            return there.height;
        }
    }
    return INFINITY;
}

/* Whether half of the window is covered by faces that are clearly nearer than the gap. */
static bool is_hidden(const abt_boundary *b, const outlook *o, const abt_polygon *window,
                      double gap)
{
    double area = 0;
    for (int32_t cursor = 0, g; (g = abt_tree_next(&b->tree, &o->beam, o->sides, &cursor)) >= 0;) {
        abt_polygon common = *window;
        if (gap_to(b, o, &b->faces[g], &common) < gap - 2 * MATING * o->face->size)
            area += abt_polygon_area(&common);
    }
    return area > abt_polygon_area(window) / 2;
}

/* A flat that is one face wide looks like part of a curve, until it is seen to be parallel to a
 * plane opposite. But a curve that just touches that plane is meant as one. */
static bool mates_with_a_plane(const abt_boundary *b, int32_t f)
{
    outlook o = {&b->faces[f], abt_frame_of(b->mesh, &b->faces[f]),
                 .sides = abt_opposite_sides(b->sides[f])};
    double sag = b->bends[f].sag;
    abt_view_face(b->mesh, &o.frame, o.face, false, &o.view);
    o.beam = abt_view_beam(b->mesh, &o.frame, &o.view, o.face->size);
    for (int32_t cursor = 0, g; (g = abt_tree_next(&b->tree, &o.beam, o.sides, &cursor)) >= 0;) {
        if (!b->bends[g].plane ||
            -abt_dot3(o.face->normal, b->faces[g].normal) < 1 - MATING * MATING / 2)
            continue;
        for (int i = 0; i < o.view.facet_count; i++) {
            abt_polygon window = o.view.facets[i];
            double gap = gap_to(b, &o, &b->faces[g], &window);
            if (gap <= o.face->size && !(fabs(gap - sag) < TANGENT * sag) &&
                !is_hidden(b, &o, &window, gap))
                return true;
        }
    }
    return false;
}

/* Returns whether any face has become part of a plane. The stack has room for every face. */
static bool mate_planes(const abt_boundary *b, int32_t *stack)
{
    bool any = false;
    for (int32_t f = 0; f < b->count; f++) {
        abt_bend *bend = &b->bends[f];
        if (!bend->plane && warp_of(b->mesh, &b->faces[f]) <= COPLANAR && mates_with_a_plane(b, f))
            any = bend->mated = true;
    }
    if (!any)
        return false;
    for (int32_t f = 0; f < b->count; f++)
        b->bends[f].plane |= b->bends[f].mated;
    extend_planes(b, stack);
    return true;
}

static abut_status fit_domes(abt_boundary *b, bool domes, abt_pool *pool)
{
    SCRATCH(scratch, pool->context);
    fitter t = {.b = b};
    b->sag = 0;
    abt_dome *kept;
    NEW(&scratch, t.place, b->count);
    for (int32_t f = 0; f < b->count; f++) {
        abt_bend *bend = &b->bends[f];
        *bend = (abt_bend){bend->plane, bend->flat, bend->mated, .doubt = ABT_LEAST_DOUBT};
        t.place[f] = domes && !bend->plane && !bend->mated ? t.count++ : -1;
    }
    NEW_ZERO(&scratch, t.candidates, t.count);
    NEW(pool, kept, t.count);
    for (int32_t f = 0; f < b->count; f++)
        if (t.place[f] >= 0)
            t.candidates[t.place[f]].face = f;
    abt_for(pool->context, t.count, FACES_PER_TASK, fit_faces, &t);
    spread(&t);
    for (const candidate *c = t.candidates; c < t.candidates + t.count; c++) {
        abt_bend *bend = &b->bends[c->face];
        bend->doubt = doubt_of(&t, c);
        if (fits(&t, c)) {
            *kept = c->dome;
            bend->dome = kept++;
            measure_dome(b, c->face, bend);
            b->sag = MAX(b->sag, bend->sag);
        }
    }
    return ABUT_OK;
}

abut_status abt_bends_create(abt_boundary *b, bool domes, const abt_bend *before, abt_pool *pool)
{
    SCRATCH(scratch, pool->context);
    int32_t *stack;
    NEW_ZERO(pool, b->bends, b->count);
    NEW(&scratch, stack, b->count);
    for (int32_t f = 0; f < b->count; f++) {
        find_plane(b, f, &b->bends[f]);
        b->bends[f].mated = before && before[f].mated;
    }
    extend_planes(b, stack);
    TRY(fit_domes(b, domes, pool));
    if (domes && !before && mate_planes(b, stack))
        TRY(fit_domes(b, domes, pool));
    return find_pieces(b, pool);
}
