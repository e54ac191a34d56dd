/* Puts a rigid motion into words, for messages. */
#include <math.h>

#include "core/text.h"
#include "linalg/dense.h"
#include "solver/chain.h"

static abut_status name_body(const abt_assembly *a, int32_t subdomain, char *text, size_t size)
{
    const abut_mesh *mesh = a->problem->mesh;
    if (!mesh) {
        abt_format(a->context, text, size,
                   a->comm ? "the body of subdomain %d of rank %d" : "the body of subdomain %d",
                   subdomain, abt_rank(a->comm));
        return ABUT_OK;
    }
    SCRATCH(scratch, a->context);
    const abt_partition *partition = a->partition;
    int32_t *body, count, cell = partition->cells[partition->start[subdomain]];
    NEW(&scratch, body, mesh->cells.count);
    TRY(abt_mesh_bodies(mesh, body, &count));
    const abt_group *best = NULL; /* the smallest named group with that cell */
    for (const abt_group *g = mesh->groups; g < mesh->groups + mesh->group_count; g++)
        for (int64_t k = 0; g->name[0] && k < g->cell_count; k++)
            if (g->cells[k] == cell && (!best || g->cell_count < best->cell_count))
                best = g;
    abt_format(a->context, text, size, best ? "body %d ('%.100s')" : "body %d", body[cell],
               best ? best->name : "");
    return ABUT_OK;
}

static void name_vector(const abut_context *context, int dimension, const double *v, double scale,
                        double noise, char *text, size_t size)
{
    double shown[3];
    for (int c = 0; c < 3; c++)
        shown[c] = fabs(v[c] * scale) < noise ? 0 : v[c] * scale;
    abt_format(context, text, size, dimension == 2 ? "(%.3g, %.3g)" : "(%.3g, %.3g, %.3g)",
               shown[0], shown[1], shown[2]);
}

static void cross(const double *a, const double *b, double *c)
{
    for (int k = 0; k < 3; k++)
        c[k] = a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
}

/* The least-squares fit u = shift + turn x (position - centre), with the nodes' radius. */
static abut_status fit_rigid(abut_context *context, const abt_piece *piece, int dimension,
                             const double *u, double shift[3], double turn[3], double centre[3],
                             double *radius)
{
    int b = piece->k.size;
    double inertia[9] = {0}, moment[3] = {0}, values[3], squares = 0;
    for (int64_t i = 0; i < piece->k.nodes; i++)
        for (int c = 0; c < dimension; c++) {
            centre[c] += piece->coordinates[3 * i + c] / piece->k.nodes;
            shift[c] += u[i * b + c] / piece->k.nodes;
        }
    for (int64_t i = 0; i < piece->k.nodes; i++) {
        double arm[3] = {0}, v[3] = {0}, torque[3];
        for (int c = 0; c < dimension; c++) {
            arm[c] = piece->coordinates[3 * i + c] - centre[c];
            v[c] = u[i * b + c];
        }
        cross(arm, v, torque);
        abt_axpy_local(3, 1, torque, moment);
        for (int k = 0; k < 9; k++)
            inertia[k] += (k % 4 == 0) * abt_dot_local(3, arm, arm) - arm[k / 3] * arm[k % 3];
        squares += abt_dot_local(3, arm, arm);
    }
    *radius = sqrt(squares / piece->k.nodes);
    TRY(abt_dense_eigen(context, 3, inertia, values));
    for (int j = 0; j < 3; j++)
        if (values[j] > 1e-12 * values[2])
            abt_axpy_local(3, abt_dot_local(3, inertia + 3 * j, moment) / values[j],
                           inertia + 3 * j, turn);
    return ABUT_OK;
}

static abut_status name_motion(const abt_assembly *a, const abt_piece *piece, const double *u,
                               char *text, size_t size)
{
    int dimension = a->dimension, b = piece->k.size;
    if (dimension < 2 || b < dimension) {
        int64_t most = 0;
        for (int64_t i = 0; i < (int64_t)piece->k.nodes * b; i++)
            most = fabs(u[i]) > fabs(u[most]) ? i : most;
        abt_format(a->context, text, size, "%s %s of component %d",
                   b == 1 ? "a uniform" : "a motion that is mostly a",
                   u[most] > 0 ? "rise" : "fall", (int)(most % b));
        return ABUT_OK;
    }
    double shift[3] = {0}, turn[3] = {0}, centre[3] = {0}, radius, offset[3];
    char direction[64], point[64];
    TRY(fit_rigid(a->context, piece, dimension, u, shift, turn, centre, &radius));
    double length = sqrt(abt_dot_local(3, shift, shift)),
           angle = sqrt(abt_dot_local(3, turn, turn));
    if (angle * radius <= 1e-4 * length) {
        name_vector(a->context, dimension, shift, 1 / length, 1e-4, direction, sizeof direction);
        abt_format(a->context, text, size, "translation along %s", direction);
        return ABUT_OK;
    }
    cross(turn, shift, offset);
    abt_axpy_local(3, 1 / (angle * angle), offset, centre);
    name_vector(a->context, dimension, centre, 1, 1e-6 * radius, point, sizeof point);
    name_vector(a->context, 3, turn, 1 / angle, 1e-4, direction, sizeof direction);
    if (dimension == 2)
        abt_format(a->context, text, size, "rotation about the point %s", point);
    else
        abt_format(a->context, text, size, "rotation about the axis %s through %s", direction,
                   point);
    return ABUT_OK;
}

/* The part whose nodes move most in the mean, or -1. A part that only borders on it moves less. */
static int32_t find_most_moved(const abt_assembly *a, const double *u, double *local, double *most)
{
    int32_t found = -1;
    *most = 0;
    for (int32_t p = 0; p < a->part_count; p++) {
        int32_t n = a->parts[p].piece.k.nodes * a->b;
        abt_assembly_restrict(a, &a->parts[p], u, local);
        double moved = n > 0 ? abt_dot_local(n, local, local) / n : 0;
        found = moved > *most ? p : found;
        *most = MAX(*most, moved);
    }
    return found;
}

abut_status abt_chain_name_motion(abt_chain *c, const double *mu, char *text, size_t size)
{
    SCRATCH(scratch, c->context);
    const abt_assembly *a = &c->assembly;
    double *u, *local, most;
    NEW(&scratch, u, a->n);
    NEW(&scratch, local, a->n);
    TRY(c->backend->kind->displace(c->backend, NULL, mu, u, NULL));
    int32_t part = find_most_moved(a, u, local, &most);
    text[0] = '\0';
    if (abt_max_of(c->comm, most) == most && part >= 0) {
        char body[160], motion[256];
        abt_assembly_restrict(a, &a->parts[part], u, local);
        TRY(name_body(a, part, body, sizeof body));
        TRY(name_motion(a, &a->parts[part].piece, local, motion, sizeof motion));
        abt_format(c->context, text, size, "%s: %s", body, motion);
    }
    abt_share_text(c->comm, text, size);
    return abt_comm_status(c->comm);
}
