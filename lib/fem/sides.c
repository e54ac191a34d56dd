#include "fem/sides.h"

#include <stdlib.h>

#include "core/sorting.h"
#include "fem/curvature.h"
#include "fem/nearest.h"

enum {
    SIDE = ABT_MOST_SIDE_NODES,
    SAMPLE = 4 /* of the nodes inside a region, one in so many votes */
};

/* Scores are logarithms of ratios of mesh sizes. */
static const double NAMED_FIRST = 0.45; /* meshes within a factor of 1.57 keep the order given */
static const double ROUNDER = 1.3;      /* a ratio of curvatures */
static const double FACETED = 0.94; /* the cosine of 20 degrees: a facet of a curve may lean so */
static const double HELD = 4;
static const double SOFTNESS = 0.25; /* of the logarithm of the modulus */
static const double TIP_LEAD = 0.05; /* of a face's size: a tip this much further off is first */
static const double REACH = 3;       /* in faces: a node that is further off has no say */
static const double TOUCHING = 0.01; /* of a face's size: nearer nodes have no more say */

static double spacing_of(const abt_face *face)
{
    return log(face->size / abt_cell_order(face->type));
}

static int compare_votes(const void *a, const void *b)
{
    const struct abt_vote *p = a, *q = b;
    return p->low != q->low ? p->low - q->low : p->high - q->high;
}

static abut_status find_regions(const abt_boundary *b, bool bonded, abt_pool *pool, abt_sides *s,
                                int64_t *count)
{
    SCRATCH(scratch, pool->context);
    int64_t *keys;
    s->region = b->patch;
    *count = b->patch_count;
    if (!bonded)
        return ABUT_OK;
    NEW(&scratch, keys, b->count);
    NEW(pool, s->region, b->count);
    for (int32_t f = 0; f < b->count; f++)
        keys[f] = 4 * (int64_t)b->body[b->faces[f].cell] + b->sides[f];
    *count = b->count;
    TRY(abt_sort_distinct(pool->context, count, keys));
    for (int32_t f = 0; f < b->count; f++)
        s->region[f] = (int32_t)abt_find_sorted(
            *count, keys, 4 * (int64_t)b->body[b->faces[f].cell] + b->sides[f]);
    return ABUT_OK;
}

static abut_status measure_regions(const abt_boundary *b, int64_t count, abt_pool *pool,
                                   abt_sides *s)
{
    SCRATCH(scratch, pool->context);
    int32_t *faces;
    NEW_ZERO(&scratch, faces, count);
    NEW_ZERO(pool, s->spacing, count);
    for (int32_t f = 0; f < b->count; f++)
        faces[s->region[f]]++;
    for (int32_t f = 0; f < b->count; f++)
        s->spacing[s->region[f]] += spacing_of(&b->faces[f]) / faces[s->region[f]];
    return ABUT_OK;
}

/* A node votes on the face nearest to it, for each of its own regions that looks that way. */
static abut_status vote(const abt_boundary *b, bool sharp, int32_t node, abt_pool *pool,
                        abt_sides *s, int64_t *capacity)
{
    abt_foot foot = abt_nearest_foot(b, b, node, REACH * abt_size_at(b, node));
    if (foot.face == ABT_NO_FACE)
        return ABUT_OK;
    const abt_face *other = &b->faces[foot.face];
    int64_t begin = s->count;
    double normal[3];
    abt_smooth_normal(b, foot.face, node, (double[3]){0}, normal);
    for (int32_t k = b->at.first[node]; k >= 0; k = b->at.next[k]) {
        const abt_face *own = &b->faces[k / SIDE];
        int32_t mine = s->region[k / SIDE], theirs = s->region[foot.face];
        double cosine = -abt_dot3(own->normal, other->normal);
        struct abt_vote v = {MIN(mine, theirs), MAX(mine, theirs), .tips = {INFINITY, INFINITY}};
        bool voted = false;
        for (int64_t i = begin; i < s->count; i++)
            voted |= compare_votes(&v, &s->votes[i]) == 0;
        if (voted || cosine <= 0)
            continue;
        v.apart = TOUCHING + foot.distance / MIN(own->size, other->size);
        bool clear = b->bends[k / SIDE].dome || b->bends[k / SIDE].plane || cosine < FACETED;
        if (sharp && clear && abt_is_tip(b, node, k / SIDE, normal))
            v.tips[mine > theirs] = v.apart;
        double bends[2] = {abt_smooth_curvature(b, k / SIDE, node),
                           abt_smooth_curvature(b, foot.face, node)};
        for (int i = 0; i < 2; i++)
            v.rounder[(mine > theirs) != i] =
                bends[!i] != 0 && bends[i] > ROUNDER * fabs(bends[!i]);
        v.weight = 1 / (v.apart * v.apart);
        v.score = (mine < theirs ? v.weight : -v.weight) * (spacing_of(other) - spacing_of(own));
        GROW(pool, s->votes, *capacity, s->count + 1);
        s->votes[s->count++] = v;
    }
    return ABUT_OK;
}

static void add_vote(const struct abt_vote *v, struct abt_vote *sum)
{
    sum->score += v->score;
    sum->weight += v->weight;
    if (v->apart < sum->apart)
        COPY(sum->rounder, v->rounder, 2);
    sum->apart = MIN(sum->apart, v->apart);
    for (int k = 0; k < 2; k++)
        sum->tips[k] = MIN(sum->tips[k], v->tips[k]);
}

static bool is_corner(const abt_boundary *b, int32_t node)
{
    int32_t k = b->at.first[node];
    return k >= 0 && k % SIDE < abt_face_corners(&b->faces[k / SIDE]);
}

abut_status abt_sides_create(const abt_boundary *b, bool bonded, abt_pool *pool, abt_sides *s)
{
    int64_t capacity = 0, inside = 0, kept = 0;
    *s = (abt_sides){0};
    TRY(find_regions(b, bonded, pool, s, &s->region_count));
    TRY(measure_regions(b, s->region_count, pool, s));
    GROW(pool, s->votes, capacity, 1);
    for (int32_t node = 0; node < b->mesh->node_count; node++) {
        if (!is_corner(b, node))
            continue;
        bool sharp = abt_is_sharp(b, node);
        if (sharp || inside++ % SAMPLE == 0)
            TRY(vote(b, sharp && !bonded, node, pool, s, &capacity));
    }
    qsort(s->votes, (size_t)s->count, sizeof *s->votes, compare_votes);
    for (int64_t k = 0; k < s->count; k++) {
        if (kept == 0 || compare_votes(&s->votes[kept - 1], &s->votes[k]) != 0) {
            s->votes[kept++] = s->votes[k];
        } else {
            add_vote(&s->votes[k], &s->votes[kept - 1]);
        }
    }
    s->count = kept;
    return ABUT_OK;
}

/* The share of the face's motion along its normal that the supports hold. */
static double held_share(const abt_boundary *b, const abt_face *face, const bool *held)
{
    double share = 0;
    for (int a = 0; a < abt_face_nodes(face); a++)
        for (int i = 0; i < b->mesh->dimension; i++)
            if (held[(int64_t)face->nodes[a] * b->mesh->dimension + i])
                share += face->normal[i] * face->normal[i];
    return share / abt_face_nodes(face);
}

abut_status abt_sides_weigh(const abt_sides *s, const abt_boundary *b, const double *modulus,
                            const bool *held, abt_pool *pool, abt_stiffness **stiffness)
{
    SCRATCH(scratch, pool->context);
    int32_t *faces;
    NEW_ZERO(&scratch, faces, s->region_count);
    NEW_ZERO(pool, *stiffness, s->region_count);
    for (int32_t f = 0; f < b->count; f++)
        faces[s->region[f]]++;
    for (int32_t f = 0; f < b->count; f++) {
        bool rigid = held_share(b, &b->faces[f], held) > ABT_KINK;
        abt_stiffness *sum = &(*stiffness)[s->region[f]];
        sum->material += SOFTNESS * log(modulus[f] / modulus[0]) / faces[s->region[f]];
        sum->supports += rigid ? HELD / faces[s->region[f]] : 0;
    }
    return ABUT_OK;
}

/* 1 for a face of the first surface alone, -1 for one of the second. */
static double precedence(unsigned sides)
{
    return (sides == ABT_FIRST) - (sides == ABT_SECOND);
}

/* `v` is their vote, or NULL; `named` is the precedence of the former over the latter. */
static bool low_carries(const abt_sides *s, const struct abt_vote *v, int32_t low, int32_t high,
                        double named)
{
    if (v && MIN(v->tips[0], v->tips[1]) < v->apart + TIP_LEAD && v->tips[0] != v->tips[1])
        return v->tips[0] < v->tips[1];
    if (!s->stiffness && named != 0)
        return named > 0;
    double score = v ? v->score / v->weight : s->spacing[high] - s->spacing[low];
    if (s->stiffness) { /* a thin part may be soft for all its modulus, so that only keeps an order
                         */
        double softer = s->stiffness[high].material - s->stiffness[low].material;
        score += softer * named < 0 ? 0 : softer;
        score += s->stiffness[high].supports - s->stiffness[low].supports;
    }
    return score + (named >= 0 ? NAMED_FIRST : -NAMED_FIRST) > 0;
}

static const struct abt_vote *find_vote(const abt_sides *s, int32_t a, int32_t b)
{
    struct abt_vote key = {.low = MIN(a, b), .high = MAX(a, b)};
    return bsearch(&key, s->votes, (size_t)s->count, sizeof key, compare_votes);
}

bool abt_sides_is_rounder(const abt_sides *s, int32_t face, int32_t other)
{
    const struct abt_vote *v = find_vote(s, s->region[face], s->region[other]);
    return v && v->rounder[s->region[face] > s->region[other]];
}

bool abt_sides_carries(const abt_sides *s, const abt_boundary *b, int32_t face, int32_t other)
{
    if (!s->region) {
        bool mutual = (b->sides[face] & ABT_SECOND) && (b->sides[other] & ABT_FIRST);
        int32_t order = b->body[b->faces[face].cell] - b->body[b->faces[other].cell];
        return (b->sides[face] & ABT_FIRST) && (!mutual || (order != 0 ? order < 0 : face < other));
    }
    int32_t mine = s->region[face], theirs = s->region[other];
    if (mine == theirs)
        return face < other;
    double lead = precedence(b->sides[face]) - precedence(b->sides[other]);
    return low_carries(s, find_vote(s, mine, theirs), MIN(mine, theirs), MAX(mine, theirs),
                       mine < theirs ? lead : -lead) == (mine < theirs);
}
