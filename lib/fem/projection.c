#include "fem/projection.h"

static const double strip[3] = {0, 1, 0};
static const double ROUGH = 1e-9; /* meshes are made to about this part of a face */

abt_frame abt_frame_of(const abut_mesh *mesh, const abt_face *face)
{
    abt_frame frame = {.origin = face->nodes[0]};
    double along[3]; /* an edge, or a diagonal, since a quadrilateral may have lost an edge */
    abt_node_offset(mesh, face->nodes[0],
                    face->nodes[abt_cell_kinds[face->type].corners == 4 ? 2 : 1], along);
    COPY(frame.axis[2], face->normal, 3);
    abt_cross3(frame.axis[2], along, frame.axis[1]);
    abt_normalise3(frame.axis[1]);
    abt_cross3(frame.axis[1], frame.axis[2], frame.axis[0]);
    return frame;
}

static void add_facet(abt_view *view, bool opposite, int count, const int *nodes)
{
    abt_polygon *facet = &view->facets[view->facet_count++];
    facet->count = count == 2 ? 4 : count;
    for (int k = 0; k < facet->count; k++) {
        double *vertex = facet->vertex[opposite ? facet->count - 1 - k : k];
        const double *x = view->x[nodes[count == 2 ? k == 1 || k == 2 : k]];
        vertex[0] = x[0];
        vertex[1] = count == 2 ? k >= 2 : x[1];
    }
}

/* A face whose edges look curved is cut along the lines between their middles. */
static void add_facets(abt_view *view, bool curved, bool opposite)
{
    int n = abt_cell_kinds[view->type].corners;
    view->facet_count = 0;
    if (!curved || n == 2) {
        add_facet(view, opposite, n, (int[]){0, 1, 2, 3});
    } else {
        for (int k = 0; k < n; k++)
            add_facet(view, opposite, 3, (int[]){k, n + k, n + (k + n - 1) % n});
        add_facet(view, opposite, n, (int[]){n, n + 1, n + 2, n + 3});
    }
}

/* |a + b - c - d| / size, in the plane or in space. */
static double misfit(const abt_view *view, int axes, double size, int a, int b, int c, int d)
{
    double difference[3] = {0};
    for (int i = 0; i < axes; i++)
        difference[i] = view->x[a][i] + view->x[b][i] - view->x[c][i] - view->x[d][i];
    return abt_length3(difference) / size;
}

void abt_view_face(const abut_mesh *mesh, const abt_frame *frame, const abt_face *face,
                   bool opposite, abt_view *view)
{
    int n = abt_cell_kinds[face->type].corners, nodes = abt_cell_kinds[face->type].nodes;
    view->type = face->type;
    ZERO(view->x, ABT_MOST_SIDE_NODES);
    for (int a = 0; a < nodes; a++) {
        double x[3];
        abt_node_offset(mesh, frame->origin, face->nodes[a], x);
        for (int i = 0; i < 3; i++)
            view->x[a][i] = abt_dot3(frame->axis[i], x);
    }
    view->centre = n == 3 ? 1.0 / 3 : 0.5;
    abt_face_at(face->type, (const double(*)[3])view->x, strip,
                (double[3]){view->centre, view->centre}, &view->middle);
    bool straight = true, looks_curved = false;
    for (int a = n; a < MIN(nodes, 8); a++) {
        straight &= misfit(view, 3, face->size, a, a, a - n, (a - n + 1) % n) <= ROUGH;
        looks_curved |= misfit(view, 2, face->size, a, a, a - n, (a - n + 1) % n) > 4e-3;
    }
    view->twist = n == 4 ? misfit(view, 3, face->size, 0, 2, 1, 3) : 0;
    view->affine = straight && view->twist <= ROUGH &&
                   (nodes < 9 || misfit(view, 3, face->size, 0, 2, 8, 8) <= ROUGH);
    add_facets(view, looks_curved, opposite);
}

abt_beam abt_view_beam(const abut_mesh *mesh, const abt_frame *frame, const abt_view *view,
                       double reach)
{
    abt_beam beam = {.count = mesh->dimension - 1};
    abt_node_position(mesh, frame->origin, beam.origin);
    COPY(beam.axis, frame->axis, 2);
    for (int k = 0; k < beam.count; k++) {
        for (int a = 0; a < abt_cell_kinds[view->type].nodes; a++) {
            beam.low[k] = MIN(beam.low[k], view->x[a][k]);
            beam.high[k] = MAX(beam.high[k], view->x[a][k]);
        }
        double margin = ROUGH * (beam.high[k] - beam.low[k]); /* leaves out the neighbours */
        beam.low[k] += margin;
        beam.high[k] -= margin;
    }
    if (isfinite(reach)) {
        COPY(beam.axis[beam.count], frame->axis[2], 3);
        beam.low[beam.count] = -reach;
        beam.high[beam.count++] = reach;
    }
    return beam;
}

/* One step of Newton's method from the point x towards p. Returns its squared length. */
static inline double step_towards(const double s[3], const double t[3], const double x[3],
                                  const double p[2], double xi[3], abt_sample *sample)
{
    double normal[3], r[2] = {p[0] - x[0], p[1] - x[1]};
    abt_cross3(s, t, normal);
    double inverse = 1 / normal[2];
    double step[2] = {(r[0] * t[1] - r[1] * t[0]) * inverse, (r[1] * s[0] - r[0] * s[1]) * inverse};
    for (int i = 0; i < 3; i++)
        sample->normal[i] = normal[i] * inverse;
    sample->height = x[2] + step[0] * s[2] + step[1] * t[2];
    xi[0] += step[0];
    xi[1] += step[1];
    return step[0] * step[0] + step[1] * step[1];
}

bool abt_view_sample(const abt_view *view, const double p[2], abt_sample *sample)
{
    double xi[3] = {view->centre, view->centre, 0};
    abt_face_point next;
    const abt_face_point *at = &view->middle;
    for (int steps = 0;; steps++) {
        double square = step_towards(at->tangent[0], at->tangent[1], at->x, p, xi, sample);
        if (view->affine || square < 1e-10) /* the error that is left is of this order */
            break;
        if (steps == 20)
            return false;
        abt_face_at(view->type, view->x, strip, xi, &next);
        at = &next;
    }
    abt_shape(view->type, xi, sample->value, NULL);
    return fabs(xi[0] - 0.5) < 1 && fabs(xi[1] - 0.5) < 1;
}

/* Twice the area of the triangle a, b, c. */
static inline double turn(const double a[2], const double b[2], const double c[2])
{
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

double abt_polygon_area(const abt_polygon *polygon)
{
    double sum = 0;
    for (int k = 2; k < polygon->count; k++)
        sum += turn(polygon->vertex[0], polygon->vertex[k - 1], polygon->vertex[k]);
    return sum / 2;
}

/* Only rounding could give more vertices than there is room for, and those would be repeats. */
static void add_vertex(abt_polygon *polygon, const double a[2], const double b[2], double t)
{
    if (polygon->count == ABT_MOST_VERTICES)
        return;
    double *vertex = polygon->vertex[polygon->count++];
    for (int i = 0; i < 2; i++)
        vertex[i] = a[i] + t * (b[i] - a[i]);
}

/* Sutherland and Hodgman: cuts off what lies to the right of each edge of the window. */
void abt_polygon_clip(abt_polygon *polygon, const abt_polygon *window)
{
    for (int e = 0; e < window->count && polygon->count > 0; e++) {
        const double *from = window->vertex[e], *to = window->vertex[(e + 1) % window->count];
        bool inside = true, outside = true;
        double left[ABT_MOST_VERTICES] = {0};
        for (int k = 0; k < polygon->count; k++) {
            left[k] = turn(from, to, polygon->vertex[k]);
            inside &= left[k] >= 0;
            outside &= left[k] <= 0;
        }
        if (inside)
            continue;
        if (outside) {
            polygon->count = 0;
            return;
        }
        abt_polygon whole = *polygon;

        polygon->count = 0;
        for (int a = whole.count - 1, b = 0; b < whole.count; a = b++) {
            if (left[a] * left[b] < 0)
                add_vertex(polygon, whole.vertex[a], whole.vertex[b],
                           left[a] / (left[a] - left[b]));
            if (left[b] >= 0)
                add_vertex(polygon, whole.vertex[b], whole.vertex[b], 0);
        }
    }
}

void abt_polygon_middle(const abt_polygon *polygon, double p[2])
{
    p[0] = p[1] = 0;
    for (int k = 0; k < polygon->count; k++)
        for (int i = 0; i < 2; i++)
            p[i] += polygon->vertex[k][i] / polygon->count;
}
