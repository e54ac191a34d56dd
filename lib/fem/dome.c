/* Reading the smooth surface over a face. */
#include "fem/curvature.h"

static const double GRAZING = 0.25; /* a cosine */

double abt_smooth_lift(const abt_boundary *b, int32_t f, const double *value)
{
    const abt_dome *dome = b->bends[f].dome;
    const abt_face *face = &b->faces[f];
    double x[3] = {0}, node[3], gradient[3];
    if (!dome)
        return 0;
    for (int a = 0; a < abt_face_nodes(face); a++) {
        abt_node_offset(b->mesh, dome->origin, face->nodes[a], node);
        abt_add3(-dome->miss[a], face->normal, node);
        abt_add3(value[a], node, x);
    }
    return abt_quadric_reach(&dome->quadric, x, face->normal, gradient);
}

void abt_smooth_normal(const abt_boundary *b, int32_t f, int32_t node, const double offset[3],
                       double normal[3])
{
    const abt_dome *dome = b->bends[f].dome;
    if (dome) {
        double x[3];
        abt_node_offset(b->mesh, dome->origin, node, x);
        abt_add3(1, offset, x);
        abt_quadric_at(&dome->quadric, x, normal);
        abt_normalise3(normal);
        abt_add3(-1, dome->slope, normal);
        abt_normalise3(normal);
    }
    if (!dome || !(abt_dot3(normal, b->faces[f].normal) > GRAZING))
        COPY(normal, b->faces[f].normal, 3);
}

void abt_node_normal(const abt_boundary *b, int32_t f, int32_t node, double normal[3])
{
    const abt_face *face = &b->faces[f];
    double xi[3], x[3];
    if (b->bends[f].dome || b->bends[f].plane || abt_cell_order(face->type) == 1) {
        abt_smooth_normal(b, f, node, (double[3]){0}, normal);
        return;
    }
    int a = 0;
    while (a + 1 < abt_face_nodes(face) && face->nodes[a] != node)
        a++;
    abt_face_place(face, a, xi);
    abt_face_locate(b->mesh, face, xi, x, normal);
}

double abt_smooth_curvature(const abt_boundary *b, int32_t f, int32_t node)
{
    const abt_dome *dome = b->bends[f].dome;
    double x[3], n[3], sum = 0;
    if (!dome)
        return 0;
    abt_node_offset(b->mesh, dome->origin, node, x);
    abt_quadric_at(&dome->quadric, x, n);
    double slope = abt_normalise3(n);
    for (int i = 0; i < 3; i++) /* trace(A) - n'An */
        sum += dome->quadric.A[i][i] - n[i] * abt_dot3(dome->quadric.A[i], n);
    return slope > 0 ? 2 * sum / slope : 0;
}

bool abt_dome_distance(const abut_mesh *mesh, const abt_dome *dome, int32_t node,
                       const double direction[3], double *distance)
{
    double x[3], gradient[3];
    abt_node_offset(mesh, dome->origin, node, x);
    *distance = abt_quadric_reach(&dome->quadric, x, direction, gradient);
    abt_add3(*distance, direction, x);
    double F = abt_quadric_at(&dome->quadric, x, gradient), slope = abt_length3(gradient);
    return -abt_dot3(gradient, direction) > GRAZING * slope &&
           fabs(F) <= 1e-6 * slope * (abt_length3(x) + fabs(*distance));
}
