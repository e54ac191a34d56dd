/* The kernel of the whole K, body by body. Absorbed ties make one body of several.
 *
 * Kc has it too, but only to the condition of the interior, and a thin body's bending would leak
 * into it. So each body's rigid motions are written down from the coordinates, and those that K
 * does not resist are taken as they are. They are pinned in Kc, whose kernel is then whatever else
 * is free: hinges, or the rotations of a body that has no coordinates. */
#include <float.h>
#include <math.h>

#include "core/parallel.h"
#include "direct/direct.h"
#include "linalg/dense.h"

/* A Rayleigh quotient of the scaled K below this is rounding. */
static const double rounding = 16 * DBL_EPSILON;
/* The rows do not see a motion if they see it this much less than the one they see most, as for
 * the pivots of G G'; or if they see this little of a motion of unit length. */
static const double unseen_ratio = 1e-6, unseen = 1e-10;

typedef struct {
    abt_direct *direct;
    const abt_whole *whole;
    const abt_bodies *bodies;
    double noise;
    int count;               /* of candidates for each body */
    double *fields, *forces; /* all bodies' candidates, and K times them, over the unknowns of A */
    int32_t *place;          /* of each node in its body */
    uint8_t *pinned;         /* by coarse unknown */
} finder;

static int64_t length_of(const finder *f)
{
    return (int64_t)f->direct->a.nodes * f->whole->b;
}

/* Translations, and then rotations about the body's first node. */
static abut_status try_candidate(void *data, int64_t j, int thread)
{
    (void)thread;
    const finder *f = data;
    const abt_whole *w = f->whole;
    const abt_bodies *bodies = f->bodies;
    double *field = f->fields + j * length_of(f);
    int64_t b = w->b, from = (j - b) % 3, to = (from + 1) % 3;
    ZERO(field, length_of(f));
    for (int64_t i = 0; i < w->nodes; i++) {
        if (bodies->of[i] < 0)
            continue;
        const double *x = w->position + 3 * i,
                     *origin =
                         w->position + 3 * (int64_t)bodies->nodes[bodies->start[bodies->of[i]]];
        if (j < b) {
            field[i * b + j] = 1;
        } else {
            field[i * b + to] = x[from] - origin[from];
            field[i * b + from] = origin[to] - x[to];
        }
        for (int64_t k = i * b; k < (i + 1) * b; k++)
            field[k] = w->held[k] ? 0 : field[k] / f->direct->scale[k];
    }
    const abt_direct *d = f->direct;
    double *force = f->forces + j * length_of(f);
    abt_sparse_multiply_strided(&d->ties.c, field, 1, force);
    for (int32_t k = 0; k < d->ties.given; k++)
        field[d->tie_unknown[k]] = force[k];
    abt_blocks_multiply(&d->a, field, force); /* (K + C'C) z, with the absorbed ties in C */
    return ABUT_OK;
}

/* Makes a body's candidates orthonormal, with the forces to match, and drops dependent ones. */
static int gather_candidates(const finder *f, int32_t body, double *z, double *kz)
{
    int64_t size = abt_body_size(f->bodies, body);
    int count = 0;
    for (int64_t j = 0; j < f->count; j++) {
        double *v = z + count * size, *kv = kz + count * size;
        for (int32_t i = 0; i < size; i++) {
            v[i] = f->fields[j * length_of(f) + abt_body_unknown(f->bodies, body, i)];
            kv[i] = f->forces[j * length_of(f) + abt_body_unknown(f->bodies, body, i)];
        }
        double before = sqrt(abt_dot_local(size, v, v));
        for (int64_t k = 0; k < 2 * count; k++) { /* twice is enough */
            double along = abt_dot_local(size, z + k % count * size, v);
            abt_axpy_local(size, -along, z + k % count * size, v);
            abt_axpy_local(size, -along, kz + k % count * size, kv);
        }
        double length = sqrt(abt_dot_local(size, v, v));
        if (length <= unseen_ratio * before)
            continue;
        for (int64_t i = 0; i < size; i++) {
            v[i] /= length;
            kv[i] /= length;
        }
        count++;
    }
    return count;
}

/* Holds one coarse unknown for each motion: where it moves most, of what the others leave. */
static void pin(const finder *f, int32_t body, int count, double *z)
{
    const abt_border *border = &f->direct->layout.border;
    int64_t size = abt_body_size(f->bodies, body);
    for (int64_t j = 0; j < count; j++) {
        int32_t best = -1;
        for (int32_t i = 0; i < size; i++)
            if (border->slot[abt_body_unknown(f->bodies, body, i)] >= 0 &&
                (best < 0 || fabs(z[j * size + i]) > fabs(z[j * size + best])))
                best = i;
        f->pinned[border->slot[abt_body_unknown(f->bodies, body, best)] - border->rows] = 1;
        for (int64_t k = j + 1; k < count; k++)
            abt_axpy_local(size, -z[k * size + best] / z[j * size + best], z + j * size,
                           z + k * size);
    }
}

/* By Rayleigh and Ritz, in the span of the candidates. */
static abut_status find_rigid_motions(const finder *f, int32_t body)
{
    abt_backend *b = &f->direct->base;
    SCRATCH(scratch, b->context);
    abt_body_motions *m = &f->direct->motions[body];
    int size = abt_body_size(f->bodies, body);
    double *z, *kz, *ritz, *quotient;
    NEW(&scratch, z, (int64_t)size * f->count);
    NEW(&scratch, kz, (int64_t)size * f->count);
    NEW(&scratch, ritz, f->count * f->count);
    NEW(&scratch, quotient, f->count);
    int count = gather_candidates(f, body, z, kz);
    abt_dense_product(count, count, size, z, true, kz, false, ritz);
    TRY(abt_dense_eigen(b->context, count, ritz, quotient));
    for (int j = 0; j < count; j++)
        if (fabs(quotient[j]) <= f->noise)
            memmove(ritz + m->count++ * count, ritz + j * count, (size_t)count * sizeof *ritz);
    NEW(&b->pool, m->vectors, (int64_t)size * m->count);
    abt_dense_product(size, m->count, count, z, false, ritz, false, m->vectors);
    COPY(z, m->vectors, (int64_t)size * m->count);
    pin(f, body, m->count, z);
    return ABUT_OK;
}

static abut_status factor_coarse(const finder *f)
{
    abt_direct *d = f->direct;
    SCRATCH(scratch, d->base.context);
    const int32_t *unknown = d->layout.border.unknown + d->layout.border.rows;
    abt_sparse kc;
    double *noise, *counts;
    NEW(&scratch, noise, d->base.coarse);
    NEW_ZERO(&scratch, counts, f->bodies->count);
    for (int32_t k = 0; k < d->base.coarse; k++)
        counts[f->bodies->of[unknown[k] / f->whole->b]]++;
    for (int32_t k = 0; k < d->base.coarse; k++) { /* all of a body rounds, and few of it count */
        int32_t body = f->bodies->of[unknown[k] / f->whole->b];
        noise[k] = f->noise * abt_body_size(f->bodies, body) / counts[body];
    }
    TRY(abt_saddle_negative_part(&scratch, d->reduced, &kc));
    abt_coarse_rule rule = {.held = f->pinned, .noise = noise, .pivot = ABT_DIRECT_PIVOT};
    return abt_coarse_create(&d->base.pool, &kc, &rule, &d->coarse);
}

static int32_t body_of_part(const abt_direct *d, const abt_coarse_part *part)
{
    const abt_border *border = &d->layout.border;
    int32_t first = d->coarse.unknown[part->first];
    return d->layout.border.bodies.of[border->unknown[border->rows + first] / d->a.size];
}

/* Appends the displacements in d->w to a body's motions. */
static abut_status append_motion(abt_direct *d, int32_t body)
{
    abt_body_motions *m = &d->motions[body];
    int32_t size = abt_body_size(&d->layout.border.bodies, body);
    double *vectors;
    NEW(&d->base.pool, vectors, ((int64_t)m->count + 1) * size);
    COPY(vectors, m->vectors, (int64_t)m->count * size);
    abt_release(&d->base.pool, m->vectors);
    m->vectors = vectors;
    double *v = vectors + (int64_t)m->count * size;
    for (int32_t i = 0; i < size; i++)
        v[i] = d->w[abt_body_unknown(&d->layout.border.bodies, body, i)];
    abt_orthonormalise(size, m->count++, vectors, v);
    return ABUT_OK;
}

/* One solve extends the next kernel vector of every body. */
static abut_status add_coarse_kernel(abt_direct *d)
{
    const abt_coarse *c = &d->coarse;
    for (int64_t j = 0, left = c->motion_count; left > 0; j++) {
        ZERO(d->s, d->layout.border.size);
        for (const abt_coarse_part *p = c->parts; p < c->parts + c->count; p++)
            for (int32_t i = 0; j < p->inverse.modes.nullity && i < p->size; i++)
                d->s[d->layout.border.rows + c->unknown[p->first + i]] =
                    p->inverse.modes.modes[j * p->size + i];
        abt_direct_extend(d, NULL, d->s);
        for (const abt_coarse_part *p = c->parts; p < c->parts + c->count; p++)
            if (j < p->inverse.modes.nullity) {
                TRY(append_motion(d, body_of_part(d, p)));
                left--;
            }
    }
    return ABUT_OK;
}

/* G' = C R, in which each row has all the columns of each body that it touches. */
static abut_status multiply_by_rows(const finder *f, abt_pool *pool, abt_sparse *gt)
{
    const abt_backend *b = &f->direct->base;
    const abt_sparse *c = &b->rows.c;
    SCRATCH(scratch, b->context);
    abt_sparse r;
    uint8_t *touched;
    int64_t entries = 0, at = 0;
    NEW_ZERO(&scratch, touched, c->columns);
    for (int64_t e = 0; e < c->start[c->rows]; e++)
        if (!touched[c->index[e]]) {
            touched[c->index[e]] = 1;
            entries += f->direct->motions[f->bodies->of[c->index[e] / f->whole->b]].count;
        }
    TRY(abt_sparse_create(&scratch, c->columns, b->motion_count, entries, &r));
    for (int32_t i = 0; i < c->columns; r.start[++i] = at) {
        int32_t node = i / f->whole->b, body = f->bodies->of[node];
        for (int64_t j = 0; touched[i] && j < f->direct->motions[body].count; j++) {
            const abt_body_motions *m = &f->direct->motions[body];
            r.index[at] = m->first + (int32_t)j;
            r.value[at++] = m->vectors[j * abt_body_size(f->bodies, body) +
                                       f->place[node] * f->whole->b + i % f->whole->b];
        }
    }
    return abt_sparse_product(pool, c, &r, false, gt);
}

/* Turns a body's motions into the singular vectors of its block of G, with the largest value 1.
 * `seen` marks those that are more than rounding there. */
static abut_status align(abt_direct *d, int32_t body, const abt_sparse *gram, uint8_t *seen)
{
    SCRATCH(scratch, d->base.context);
    const abt_body_motions *m = &d->motions[body];
    int k = m->count, size = abt_body_size(&d->layout.border.bodies, body);
    double *block, *squares, *old;
    NEW(&scratch, block, (int64_t)k * k);
    NEW(&scratch, squares, k);
    NEW(&scratch, old, (int64_t)size * k);
    for (int i = 0; i < k * k; i++)
        block[i] =
            abt_sparse_entry(gram, m->first + MAX(i / k, i % k), m->first + MIN(i / k, i % k));
    TRY(abt_dense_eigen(d->base.context, k, block, squares));
    double largest = sqrt(MAX(0, squares[k - 1]));
    for (int j = 0; j < k; j++)
        seen[m->first + j] = squares[j] > pow(MAX(unseen, unseen_ratio * largest), 2);
    for (int i = 0; largest > unseen && i < k * k; i++)
        block[i] /= largest;
    COPY(old, m->vectors, (int64_t)size * k);
    abt_dense_product(size, k, k, old, false, block, false, m->vectors);
    return ABUT_OK;
}

static abut_status build_equalities(const finder *f)
{
    abt_direct *d = f->direct;
    abt_backend *b = &d->base;
    SCRATCH(scratch, b->context);
    abt_sparse gt, g, gram;
    uint8_t *seen;
    NEW(&scratch, seen, b->motion_count);
    TRY(multiply_by_rows(f, &scratch, &gt));
    TRY(abt_sparse_transpose(&scratch, &gt, &g));
    TRY(abt_sparse_product(&scratch, &g, &gt, true, &gram));
    for (int32_t body = 0; body < f->bodies->count; body++)
        if (d->motions[body].count > 0)
            TRY(align(d, body, &gram, seen));
    TRY(multiply_by_rows(f, &b->pool, &b->gt));
    for (int64_t e = 0; e < b->gt.start[b->gt.rows]; e++)
        b->gt.value[e] = seen[b->gt.index[e]] ? b->gt.value[e] : 0;
    return ABUT_OK;
}

abut_status abt_direct_find_motions(abt_direct *d)
{
    abt_backend *b = &d->base;
    SCRATCH(scratch, b->context);
    const abt_whole *w = &d->layout.whole;
    const abt_bodies *bodies = &d->layout.border.bodies;
    int dimension = b->assembly->dimension;
    finder f = {.direct = d, .whole = w, .bodies = bodies, .noise = rounding};
    f.count = w->b + (w->b >= dimension ? dimension * (dimension - 1) / 2 : 0);
    for (int32_t p = 0; p < b->assembly->part_count; p++)
        f.noise = MAX(f.noise, 100 * b->assembly->parts[p].piece.noise);
    NEW(&scratch, f.fields, f.count * length_of(&f));
    NEW(&scratch, f.forces, f.count * length_of(&f));
    NEW(&scratch, f.place, w->nodes);
    NEW_ZERO(&scratch, f.pinned, b->coarse);
    NEW_ZERO(&b->pool, d->motions, b->motion_shares = bodies->count);
    TRY(abt_parallel(b->context, f.count, try_candidate, &f));
    for (int32_t body = 0; body < bodies->count; body++)
        TRY(find_rigid_motions(&f, body));
    TRY(factor_coarse(&f));
    TRY(add_coarse_kernel(d));
    b->motion_count = 0;
    for (int32_t body = 0; body < bodies->count; b->motion_count += d->motions[body++].count) {
        d->motions[body].first = b->motion_count;
        for (int32_t k = bodies->start[body]; k < bodies->start[body + 1]; k++)
            f.place[bodies->nodes[k]] = k - bodies->start[body];
    }
    return b->motion_count > 0 ? build_equalities(&f) : ABUT_OK;
}

abut_status abt_direct_weigh_motions(abt_backend *backend, abt_pool *pool, int32_t body,
                                     const double *u, abt_motion_share *result)
{
    const abt_direct *d = (abt_direct *)backend;
    const abt_body_motions *m = &d->motions[body];
    SCRATCH(scratch, backend->context);
    int k = m->count, size = k > 0 ? abt_body_size(&d->layout.border.bodies, body) : 0;
    double *fields;
    *result = (abt_motion_share){m->first, k, NULL};
    NEW(&scratch, fields, (int64_t)size * (k + 1));
    NEW(pool, result->products, (int64_t)k * (k + 1));
    for (int32_t i = 0; i < size; i++) {
        int32_t unknown = abt_body_unknown(&d->layout.border.bodies, body, i);
        for (int64_t j = 0; j <= k; j++)
            fields[j * size + i] =
                j < k ? m->vectors[j * size + i] * d->scale[unknown] : u[unknown];
    }
    abt_dense_product(k, k + 1, size, fields, true, fields, false, result->products);
    return ABUT_OK;
}
