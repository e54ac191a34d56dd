#include "fem/coupling.h"

#include "core/parallel.h"
#include "fem/curvature.h"
#include "fem/quadrature.h"
#include "fem/shape.h"

enum {
    SIDE = ABT_MOST_SIDE_NODES,
    FACES_PER_TASK = 32,
    RULES = 4
};

/* For each node j of the face: the integrals of N_j times one function. */
typedef struct {
    int32_t node;
    double moment[SIDE];
} column;

typedef struct {
    abt_sight sight;
    abt_pool results;
    int32_t *column_of; /* by node of the opposite surface; trusted only if the column agrees */
    column *columns;
    int64_t count, capacity;
    double normal[SIDE][3], facing[SIDE][3],
        smoothing[SIDE][3]; /* a share's, for N_j, in the frame */
    double low;             /* the least gap at a point of the rule */
} workspace;

typedef struct {
    abt_search *search;
    bool *due;                   /* by face: it is to be searched */
    abt_quadrature rules[RULES]; /* on a triangle, of rising degree */
    workspace *workspaces;       /* by thread */
    abt_coupling *couplings;
} integrator;

/* Exact for affine faces. On a quadrilateral that is no parallelogram the integrand is no
 * polynomial, and the patch test holds only as well as the rule does. */
static int rule_for(const abt_view *view)
{
    if (view->twist > 1e-3)
        return view->twist > 0.1 ? 3 : 2;
    return view->type != ABUT_CELL_TRI3 && view->type != ABUT_CELL_LINE2;
}

static abut_status find_columns(workspace *w, const abt_face *face, int32_t *places)
{
    int own = abt_cell_kinds[w->sight.face->type].nodes;
    for (int a = 0; a < abt_cell_kinds[face->type].nodes; a++) {
        int32_t node = face->nodes[a], *place = &w->column_of[node];
        if (*place < own || *place >= w->count || w->columns[*place].node != node) {
            GROW(&w->sight.pool, w->columns, w->capacity, w->count + 1);
            *place = (int32_t)w->count++;
            w->columns[*place] = (column){.node = node};
        }
        places[a] = *place;
    }
    return ABUT_OK;
}

/* The opposite side of a segment: a face, or with no nodes the plane. */
typedef struct {
    int nodes;
    int32_t columns[SIDE];
    abt_view view;
    double facing[3]; /* the plane's */
    const abt_boundary *boundary;
    const abt_segment *segment;
    bool curved; /* one of the two has a dome */
} opposite;

/* Between two curved surfaces the gap is laid along the normal at the point, as the displacement
 * that closes it is. */
static void smooth_gap(workspace *w, const opposite *other, const abt_sample *here,
                       const abt_sample *there, const double *weighted)
{
    static const double up[3] = {0, 0, 1};
    const double *along = other->segment->to_dome ? here->normal : up;
    double gap = abt_smooth_gap(other->boundary, &w->sight, other->segment, here, there);
    double change[3] = {0, 0, here->height - there->height};
    abt_add3(gap * along[2], along, change);
    for (int j = 0; j < abt_face_nodes(w->sight.face); j++)
        abt_add3(weighted[j], change, w->smoothing[j]);
    w->low = MIN(w->low, gap);
}

static void add_point(workspace *w, const opposite *other, const double p[2], double weight)
{
    int n = abt_cell_kinds[w->sight.face->type].nodes;
    abt_sample here = {0}, there = {0};
    double facing[3], weighted[SIDE];
    if (!abt_view_sample(&w->sight.view, p, &here) ||
        (other->nodes > 0 && !abt_view_sample(&other->view, p, &there)))
        return;
    COPY(facing, other->nodes > 0 ? there.normal : other->facing, 3);
    abt_normalise3(facing);
    weight *= abt_normalise3(here.normal);
    for (int j = 0; j < n; j++) {
        weighted[j] = weight * here.value[j];
        abt_add3(weighted[j], here.normal, w->normal[j]);
        abt_add3(weighted[j], facing, w->facing[j]);
    }
    if (other->curved)
        smooth_gap(w, other, &here, &there, weighted);
    for (int a = 0; a < n + other->nodes; a++) {
        double value = a < n ? here.value[a] : -there.value[a - n];
        double *moment = w->columns[a < n ? a : other->columns[a - n]].moment;
        for (int j = 0; j < n; j++)
            moment[j] += value * weighted[j];
    }
}

static abut_status add_segment(const integrator *in, workspace *w, const abt_segment *segment)
{
    const abt_boundary *boundary = in->search->boundary;
    opposite other = {.boundary = boundary, .segment = segment};
    int degree = rule_for(&w->sight.view);
    if (segment->face != ABT_NO_FACE) {
        const abt_face *face = &boundary->faces[segment->face];
        other.nodes = abt_cell_kinds[face->type].nodes;
        TRY(find_columns(w, face, other.columns));
        abt_view_face(boundary->mesh, &w->sight.frame, face, true, &other.view);
        degree = MAX(degree, rule_for(&other.view));
        other.curved = segment->to_dome || boundary->bends[w->sight.index].dome;
    }
    for (int i = 0; i < 3; i++)
        other.facing[i] = -abt_dot3(w->sight.frame.axis[i], in->search->pair->plane_normal);

    const abt_quadrature *rule = &in->rules[degree];
    const double *a = segment->polygon.vertex[0];
    for (int k = 2; k < segment->polygon.count; k++) { /* a fan of triangles */
        const double *b = segment->polygon.vertex[k - 1], *c = segment->polygon.vertex[k];
        double u[2] = {b[0] - a[0], b[1] - a[1]}, v[2] = {c[0] - a[0], c[1] - a[1]};
        double jacobian = u[0] * v[1] - u[1] * v[0];
        for (int q = 0; q < rule->count && fabs(jacobian) > 1e-14 * segment->area; q++) {
            const double *xi = rule->xi[q];
            double p[2] = {a[0] + xi[0] * u[0] + xi[1] * v[0], a[1] + xi[0] * u[1] + xi[1] * v[1]};
            add_point(w, &other, p, jacobian * rule->weight[q]);
        }
    }
    return ABUT_OK;
}

/* Overwrites the right-hand sides X with M^-1 X. False if M is too near singular for that. */
static bool solve_mass(int n, double M[][SIDE], double X[][SIDE])
{
    double diagonal[SIDE];
    for (int k = 0; k < n; k++)
        diagonal[k] = M[k][k];
    for (int k = 0; k < n; k++) {
        if (!(M[k][k] > 1e-4 * fabs(diagonal[k])))
            return false;
        for (int i = 0; i < n; i++) {
            double factor = i == k ? 0 : M[i][k] / M[k][k];
            for (int j = 0; j < n; j++) {
                M[i][j] -= factor * M[k][j];
                X[i][j] -= factor * X[k][j];
            }
        }
    }
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            X[i][j] /= M[i][i];
    return true;
}

/* psi = D M^-1 B, in terms of N, where M is the mass matrix of B and D holds its row sums. Where a
 * mere speck is covered M is close to singular, and psi = B serves. */
static void dual_basis(int n, const column *columns, double B[][SIDE], double *area,
                       double psi[][SIDE])
{
    double M[SIDE][SIDE] = {{0}};
    for (int i = 0; i < n; i++) {
        area[i] = 0;
        for (int a = 0; a < n; a++) {
            double moment = 0; /* of B_i N_a */
            for (int j = 0; j < n; j++)
                moment += B[i][j] * columns[a].moment[j];
            area[i] += moment;
            for (int k = 0; k < n; k++)
                M[i][k] += moment * B[k][a];
        }
    }
    COPY(psi, B, n);
    bool regular = solve_mass(n, M, psi);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            psi[i][j] = regular ? area[i] * psi[i][j] : B[i][j];
}

static abut_status keep_shares(workspace *w, abt_coupling *coupling)
{
    int n = abt_cell_kinds[w->sight.face->type].nodes;
    double B[SIDE][SIDE], psi[SIDE][SIDE], area[SIDE], *weights;
    abt_positive_basis(w->sight.face->type, B);
    dual_basis(n, w->columns, B, area, psi);
    NEW(&w->results, coupling->nodes, w->count);
    NEW_ZERO(&w->results, coupling->shares, n);
    NEW_ZERO(&w->results, weights, n * w->count);
    coupling->columns = (int)w->count;
    for (int64_t c = 0; c < w->count; c++)
        coupling->nodes[c] = w->columns[c].node;
    for (int i = 0; i < n; i++) {
        abt_node_share *share = &coupling->shares[i];
        share->area = area[i];
        share->weight = weights + i * w->count;
        for (int j = 0; j < n; j++) {
            for (int k = 0; k < 3; k++) {
                abt_add3(B[i][j] * w->normal[j][k], w->sight.frame.axis[k], share->normal);
                abt_add3(B[i][j] * w->facing[j][k], w->sight.frame.axis[k], share->facing);
                abt_add3(psi[i][j] * w->smoothing[j][k], w->sight.frame.axis[k], share->smoothing);
            }
            for (int64_t c = 0; c < w->count; c++)
                share->weight[c] += psi[i][j] * w->columns[c].moment[j];
        }
    }
    return ABUT_OK;
}

static abut_status couple_face(const integrator *in, workspace *w, int32_t f)
{
    const abt_boundary *b = in->search->boundary;
    const abt_face *face = &b->faces[f];
    abt_coupling *coupling = &in->couplings[f];
    TRY(abt_search_face(in->search, f, &w->sight));
    coupling->pairing = w->sight.pairing;
    coupling->wants_skin = w->sight.wants_skin;
    if (w->sight.count == 0)
        return ABUT_OK;

    w->count = abt_cell_kinds[face->type].nodes;
    GROW(&w->sight.pool, w->columns, w->capacity, w->count);
    for (int a = 0; a < w->count; a++)
        w->columns[a] = (column){.node = face->nodes[a]};
    ZERO(w->normal, SIDE);
    ZERO(w->facing, SIDE);
    ZERO(w->smoothing, SIDE);
    w->low = INFINITY;
    double most = 0;
    for (int64_t k = 0; k < w->sight.count; k++) {
        const abt_segment *segment = &w->sight.segments[k];
        TRY(add_segment(in, w, segment));
        coupling->low = MIN(coupling->low, MIN(segment->least, w->low));
        coupling->high = MAX(coupling->high, segment->most);
        if (segment->face == ABT_NO_FACE)
            continue;
        const abt_face *other = &b->faces[segment->face];
        coupling->opposite = segment->area > most ? segment->face : coupling->opposite;
        most = MAX(most, segment->area);
        coupling->sees_flat &= b->bends[segment->face].flat;
        coupling->largest = other->area > coupling->largest->area ? other : coupling->largest;
    }
    return keep_shares(w, coupling);
}

static abut_status couple_faces(void *data, int64_t task, int thread)
{
    const integrator *in = data;
    workspace *w = &in->workspaces[thread];
    if (!w->column_of)
        NEW_ZERO(&w->sight.pool, w->column_of, in->search->boundary->mesh->node_count);
    int64_t end = MIN((task + 1) * FACES_PER_TASK, in->search->boundary->count);
    for (int64_t f = task * FACES_PER_TASK; f < end; f++)
        if (in->due[f])
            TRY(couple_face(in, w, (int32_t)f));
    return ABUT_OK;
}

static abut_status couple_due(integrator *in, abt_pool *pool)
{
    abut_context *context = pool->context;
    int threads = abt_threads(context);
    NEW_ZERO(pool, in->workspaces, threads);
    for (int t = 0; t < threads; t++)
        in->workspaces[t].sight.pool.context = in->workspaces[t].results.context = context;
    int64_t tasks = (in->search->boundary->count + FACES_PER_TASK - 1) / FACES_PER_TASK;
    abut_status status = abt_parallel(context, tasks, couple_faces, in);
    for (int t = 0; t < threads; t++) {
        abt_pool_clear(&in->workspaces[t].sight.pool);
        abt_pool_adopt(pool, &in->workspaces[t].results);
    }
    return status;
}

/* The skin is only made if a face asks for it. */
static abut_status couple_all(integrator *in, abt_pool *pool)
{
    bool again = false;
    TRY(couple_due(in, pool));
    for (int32_t f = 0; f < in->search->boundary->count; f++)
        again |= in->due[f] = in->couplings[f].wants_skin;
    if (!again)
        return ABUT_OK;
    TRY(abt_search_add_skin(in->search, pool));
    return couple_due(in, pool);
}

abut_status abt_couplings_create(abt_search *search, abt_pool *pool, abt_coupling **couplings)
{
    static const int degrees[RULES] = {2, 5, 8, 14};
    const abt_boundary *b = search->boundary;
    integrator in = {.search = search};
    for (int k = 0; k < RULES; k++)
        abt_quadrature_make(ABUT_CELL_TRI3, degrees[k], &in.rules[k]);
    NEW(pool, in.couplings, b->count);
    NEW(pool, in.due, b->count);
    *couplings = in.couplings;
    for (int32_t f = 0; f < b->count; f++) {
        in.due[f] = b->sides[f] & ABT_FIRST;
        in.couplings[f] = (abt_coupling){.low = INFINITY,
                                         .high = -INFINITY,
                                         .pairing = {.low = INFINITY, .high = -INFINITY},
                                         .opposite = ABT_NO_FACE,
                                         .sees_flat = true,
                                         .largest = &b->faces[f]};
    }
    TRY(couple_all(&in, pool));
    for (int32_t f = 0; f < b->count; f++)
        in.due[f] = b->sides[f] == ABT_SECOND && search->wanted[b->patch[f]];
    return couple_all(&in, pool);
}
