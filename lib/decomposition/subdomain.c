/* Analysis and factorisation of one subdomain. */
#include "decomposition/subdomain.h"

#include <float.h>
#include <math.h>

#include "decomposition/landmarks.h"
#include "linalg/vector.h"

/* A smaller pivot in the interior may be a hinged piece: its node is delayed to the boundary. */
static const double interior_pivot = 1e-6;

void abt_subdomain_clear(abt_subdomain *s)
{
    abt_pool_clear(&s->factor_pool);
    abt_pool_clear(&s->analysis_pool);
}

/* Anchors are nodes far apart that join the boundary, at its end. They keep the interior regular,
 * and leave the kernel to the last pivots, where it is well conditioned. */
static abut_status choose_anchors(abt_subdomain *s, abt_pool *scratch, uint8_t *role)
{
    const abt_piece *piece = &s->part->piece;
    double *position = piece->coordinates;
    int32_t *live, count = 0;
    if (!position) {
        NEW(&s->analysis_pool, position, 3 * (int64_t)piece->k.nodes);
        TRY(abt_graph_positions(scratch->context, &piece->k, 1, NULL, position));
    }
    s->stand_in = piece->coordinates ? NULL : position;
    NEW(scratch, live, piece->k.nodes);
    for (int32_t i = 0; i < piece->k.nodes; i++)
        if (role[i] != ABT_NODE_ABSENT)
            live[count++] = i;
    s->anchor_count = abt_pick_landmarks(count, live, position, 4, s->anchors);
    for (int k = 0; k < s->anchor_count; k++)
        role[s->anchors[k] = live[s->anchors[k]]] = ABT_NODE_LAST;
    return ABUT_OK;
}

static abut_status analyse(abt_subdomain *s, abt_pool *scratch, const uint8_t *role)
{
    const abt_piece *piece = &s->part->piece;
    abt_pool *pool = &s->analysis_pool;
    int32_t count = 0, *boundary;
    for (int32_t i = 0; i < piece->k.nodes; i++)
        count += role[i] == ABT_NODE_BOUNDARY || role[i] == ABT_NODE_LAST;
    s->boundary_count = count;
    s->size = count * piece->k.size;
    s->implicit = s->size > s->dense_limit;
    s->analysed = true;
    if (!s->implicit) {
        TRY(abt_analyse(pool, &piece->k, role, piece->coordinates, &s->analysis));
        abt_analysis_boundary(s->analysis, &s->boundary);
        return ABUT_OK;
    }
    uint8_t *changed;
    NEW(scratch, changed, piece->k.nodes);
    NEW(pool, boundary, count);
    s->boundary = boundary;
    for (int32_t i = 0; i < piece->k.nodes; i++) {
        changed[i] = role[i] == ABT_NODE_INTERIOR ? ABT_NODE_INTERIOR : ABT_NODE_ABSENT;
        if (changed[i] != role[i])
            *boundary++ = i;
    }
    TRY(abt_analyse(pool, &piece->k, changed, piece->coordinates, &s->analysis));
    for (int32_t i = 0; i < piece->k.nodes; i++)
        changed[i] = role[i] == ABT_NODE_ABSENT ? ABT_NODE_ABSENT : ABT_NODE_INTERIOR;
    return abt_analyse(pool, &piece->k, changed, piece->coordinates, &s->whole);
}

/* Rounding leaves about eps |x|^2 of energy in a kernel vector x of the unit-diagonal matrix, and
 * only `seen` of its unknowns count in its measured length. */
static double noise_of(const abt_subdomain *s, int32_t seen)
{
    const abt_piece *piece = &s->part->piece;
    return MAX(64 * DBL_EPSILON, 100 * piece->noise) * piece->k.nodes * piece->k.size /
           MAX(1, seen);
}

static abut_status invert_dense(abt_subdomain *s, abt_pool *scratch, const double *schur)
{
    uint8_t *live;
    NEW(scratch, live, s->size);
    for (int32_t i = 0; i < s->size; i++)
        live[i] = s->root[i] > 0;
    TRY(abt_dense_inverse_create(&s->factor_pool, s->size, schur, live, noise_of(s, s->size),
                                 &s->dense));
    s->nullity = s->dense.modes.nullity;
    s->kernel = s->dense.modes.modes;
    return ABUT_OK;
}

static abut_status invert_sparse(abt_subdomain *s, abt_pool *scratch)
{
    const abt_blocks *k = &s->part->piece.k;
    int b = k->size, count = 0;
    int32_t *anchors, n = k->nodes * b;
    NEW(scratch, anchors, s->anchor_count * b);
    for (int j = 0; j < s->anchor_count * b; j++)
        if (!s->held[s->anchors[j / b] * b + j % b])
            anchors[count++] = s->anchors[j / b] * b + j % b;
    abt_inverse_rule rule = {
        .held = s->held, .anchor_count = count, .anchors = anchors, .noise = noise_of(s, n)};
    TRY(abt_sparse_inverse_create(&s->factor_pool, k, s->whole, &rule, &s->sparse));
    double *kernel;
    s->nullity = s->sparse.modes.nullity;
    NEW(&s->factor_pool, kernel, (int64_t)s->nullity * s->size);
    for (int64_t j = 0; j < s->nullity; j++) {
        for (int32_t i = 0; i < s->size; i++)
            kernel[j * s->size + i] =
                s->root[i] * s->sparse.modes.modes[j * n + s->boundary[i / b] * b + i % b];
        abt_orthonormalise(s->size, (int)j, kernel, kernel + j * s->size);
    }
    s->kernel = kernel;
    return ABUT_OK;
}

/* Leaves *delayed true, and more nodes on the boundary, if the interior was not regular. */
static abut_status factor(abt_subdomain *s, const uint8_t *held, const double *diagonal,
                          uint8_t *role, bool *delayed)
{
    SCRATCH(scratch, s->factor_pool.context);
    const abt_blocks *k = &s->part->piece.k;
    int b = k->size;
    double *schur = NULL;
    const int32_t *skipped;
    abt_pool_clear(&s->factor_pool);
    NEW(&s->factor_pool, s->held, k->nodes * b);
    COPY(s->held, held, k->nodes * b);
    if (!s->implicit)
        NEW(&scratch, schur, abt_triangle_size(s->size));
    TRY(abt_cholesky_create(&s->factor_pool, s->analysis, &s->interior));
    TRY(abt_cholesky_factor(s->interior, k, held, interior_pivot, schur));
    int32_t count = abt_cholesky_skipped(s->interior, &skipped);
    for (int32_t j = 0; j < count; j++)
        role[skipped[j] / b] = ABT_NODE_BOUNDARY;
    if ((*delayed = count > 0))
        return ABUT_OK;
    NEW(&s->factor_pool, s->root, s->size);
    for (int32_t j = 0; j < s->boundary_count; j++)
        for (int32_t c = 0, i = s->boundary[j] * b; c < b; c++, i++)
            s->root[j * b + c] = held[i] ? 0 : sqrt(diagonal[i]);
    s->factored = true;
    return s->implicit ? invert_sparse(s, &scratch) : invert_dense(s, &scratch, schur);
}

static abut_status rebuild(abt_subdomain *s, abt_pool *scratch, bool keep_analysis,
                           const uint8_t *held, const double *diagonal, uint8_t *role)
{
    int32_t nodes = s->part->piece.k.nodes;
    uint8_t *placed; /* the roles with anchors and delayed nodes */
    bool delayed = true;
    NEW(scratch, placed, nodes);
    COPY(placed, role, nodes);
    for (int32_t j = 0; keep_analysis && j < s->boundary_count; j++)
        placed[s->boundary[j]] = ABT_NODE_BOUNDARY;
    if (keep_analysis)
        TRY(factor(s, held, diagonal, placed, &delayed));
    while (delayed) {
        s->pattern = 0;
        abt_subdomain_clear(s);
        NEW(&s->analysis_pool, s->wanted, nodes);
        COPY(s->wanted, role, nodes);
        TRY(choose_anchors(s, scratch, placed));
        TRY(analyse(s, scratch, placed));
        TRY(factor(s, held, diagonal, placed, &delayed));
    }
    return ABUT_OK;
}

abut_status abt_subdomain_update(abt_subdomain *s, const abt_assembly *a, const uint8_t *shared,
                                 const uint8_t *eliminated, int32_t dense_limit)
{
    SCRATCH(scratch, a->context);
    const abt_part *part = s->part;
    int32_t nodes = part->piece.k.nodes, n = nodes * a->b;
    uint8_t *role, *held;
    double *diagonal;
    NEW(&scratch, role, nodes);
    NEW(&scratch, held, n);
    NEW(&scratch, diagonal, n);
    abt_blocks_diagonal(&part->piece.k, diagonal);
    for (int32_t i = 0; i < nodes; i++) {
        bool moves = false;
        for (int c = 0; c < a->b; c++) {
            held[i * a->b + c] =
                diagonal[i * a->b + c] == 0 || (eliminated && eliminated[part->node[i] * a->b + c]);
            moves |= !held[i * a->b + c];
        }
        role[i] = !moves                  ? ABT_NODE_ABSENT
                  : shared[part->node[i]] ? ABT_NODE_BOUNDARY
                                          : ABT_NODE_INTERIOR;
    }
    bool keep_analysis = s->pattern == part->pattern && s->dense_limit == dense_limit &&
                         !memcmp(role, s->wanted, (size_t)nodes);
    s->analysed = s->factored = false;
    if (keep_analysis && s->values == part->values && !memcmp(held, s->held, (size_t)n))
        return ABUT_OK;
    s->analysis_pool.context = s->factor_pool.context = a->context;
    s->dense_limit = dense_limit;
    s->values = 0;
    abut_status status = rebuild(s, &scratch, keep_analysis, held, diagonal, role);
    if (status == ABUT_ERROR_DATA)
        return FAIL(a->context, status, "subdomain %td: %s", part - a->parts, a->context->message);
    TRY(status);
    s->pattern = part->pattern;
    s->values = part->values;
    return ABUT_OK;
}
