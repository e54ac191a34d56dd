/* Finding the free motions. A contact is the rows between two smooth pieces of surface.
 *
 * Two estimates of one axis differ by rounding, and only one of them can be exact. So motions are
 * settled in turn, each taken over by what follows wherever it is free too: first for the parts
 * that their supports hold most, then for their neighbours, and last for each contact alone. */
#include "fem/freedom.h"

#include <stdlib.h>

#include "core/sets.h"
#include "core/sorting.h"
#include "fem/curvature.h"

enum {
    GROUND = -1
};

static const double UNHELD = 1e-14; /* of a motion's square, in what a support sees of it */
static const double NEARBY = 0.1;   /* of a face's size: a wider gap is not expected to close */

typedef struct {
    int32_t pair, pieces[2];
    bool far; /* its gap is wider than those that are expected to close */
    int64_t row;
    double x[3], wrench[6]; /* where the row acts, and its force and moment there */
    double doubt, size, gap;
} action;

typedef struct {
    const action *begin, *end;
    int32_t parts[2];
    double gap, size; /* of its nearest row */
    double facets;
} contact;

typedef struct {
    const abut_model *model;
    abt_freedom *freedom;
    action *actions; /* by contact */
    contact *contacts;
    int64_t action_count, count;
    int64_t *start; /* by part: of its contacts in `of_part` */
    const contact **of_part;
    abt_form *supports,
        *masses;         /* by part: what its supports see of a motion, and a norm for that */
    abt_motions *unheld; /* by part */
} finder;

/* Some contacts, with two quadratic forms about a centre. */
typedef struct {
    const contact **contacts;
    int64_t count;
    abt_form closing; /* the mean square of what a motion closes, in doubts */
    abt_form mass;    /* and of what it moves the rows' points */
    abt_motions *free;
} scope;

void abt_row_wrench(const abut_mesh *mesh, const abt_mortar_row *row, const abt_mortar_term *terms,
                    double offset[3], double wrench[6])
{
    double r[3], turn[3];
    ZERO(offset, 3);
    ZERO(wrench, 6);
    for (const abt_mortar_term *t = terms; t < terms + row->term_count; t++) {
        if (t->opposite)
            continue;
        int i = t->component, j = (i + 1) % 3, k = (i + 2) % 3;
        abt_node_offset(mesh, row->node, t->node, r);
        abt_add3(t->value * row->direction[i], r, offset);
        wrench[i] += t->value;
        wrench[3 + j] += t->value * r[k];
        wrench[3 + k] -= t->value * r[j];
    }
    abt_cross3(offset, wrench, turn);
    abt_add3(-1, turn, wrench + 3);
}

static abut_status find_parts(const abut_model *model, abt_pool *pool, abt_freedom *f)
{
    SCRATCH(scratch, model->context);
    const abt_cells *cells = &model->mesh->cells;
    int32_t *parent, *part_of;
    NEW(pool, part_of, model->mesh->node_count);
    NEW(&scratch, parent, model->body_count);
    for (int32_t i = 0; i < model->mesh->node_count; i++)
        part_of[i] = -1;
    for (int32_t c = 0; c < cells->count; c++)
        for (int64_t k = cells->start[c]; k < cells->start[c + 1]; k++)
            part_of[cells->nodes[k]] = model->body[c];
    for (int32_t b = 0; b < model->body_count; b++)
        parent[b] = b;
    for (int64_t p = 0; p < model->pair_count; p++) {
        const abt_pair *pair = &model->pairs[p];
        for (int64_t r = 0; r < pair->mortar.count && pair->kind == ABUT_PAIR_TIE; r++) {
            const abt_mortar_row *row = &pair->mortar.rows[r];
            abt_join(parent, part_of[row->node],
                     model->body[pair->boundary.faces[row->faces[1]].cell]);
        }
    }
    f->part_count = abt_number_sets(model->body_count, parent);
    for (int32_t i = 0; i < model->mesh->node_count; i++)
        part_of[i] = part_of[i] < 0 ? -1 : parent[part_of[i]];
    f->part_of = part_of;
    for (int k = 0; k < ABT_REACHES; k++)
        NEW_ZERO(pool, f->parts[k], f->part_count);
    return ABUT_OK;
}

static int compare_contacts(const action *p, const action *q)
{
    if (p->pair != q->pair)
        return p->pair - q->pair;
    for (int k = 0; k < 2; k++)
        if (p->pieces[k] != q->pieces[k])
            return p->pieces[k] - q->pieces[k];
    return p->far - q->far;
}

static int compare_actions(const void *a, const void *b)
{
    const action *p = a, *q = b;
    int order = compare_contacts(p, q);
    return order != 0 ? order : (p->row > q->row) - (p->row < q->row);
}

/* A row on a kink belongs to neither side of it. */
static int32_t piece_of(const abt_boundary *b, const abt_mortar_row *row)
{
    int32_t own = row->faces[0];
    for (int32_t k = b->at.first[row->node]; k >= 0; k = b->at.next[k]) {
        int32_t face = k / ABT_MOST_SIDE_NODES;
        if (b->patch[face] == b->patch[own] && b->piece[face] != b->piece[own])
            return -1 - b->piece[own];
    }
    return b->piece[own];
}

static void list_actions(finder *f, int32_t p)
{
    const abt_pair *pair = &f->model->pairs[p];
    const abt_mortar_term *terms = pair->mortar.terms;
    for (int64_t r = 0; r < pair->mortar.count; terms += pair->mortar.rows[r++].term_count) {
        const abt_mortar_row *row = &pair->mortar.rows[r];
        action *a = &f->actions[f->action_count++];
        double offset[3];
        *a = (action){p, .row = r, .doubt = row->doubt, .gap = row->gap,
                      .size = pair->boundary.faces[row->faces[0]].size};
        a->pieces[0] = piece_of(&pair->boundary, row);
        a->pieces[1] = pair->has_plane ? GROUND : pair->boundary.piece[row->faces[1]];
        abt_row_wrench(f->freedom->mesh, row, terms, offset, a->wrench);
        abt_node_position(f->freedom->mesh, row->node, a->x);
        abt_add3(1, offset, a->x);
    }
}

static void measure_contact(const finder *f, contact *c)
{
    const abt_pair *pair = &f->model->pairs[c->begin->pair];
    const abt_boundary *b = &pair->boundary;
    c->gap = INFINITY;
    for (const action *a = c->begin; a < c->end; a++) {
        const abt_mortar_row *row = &pair->mortar.rows[a->row];
        c->size = row->gap < c->gap ? a->size : c->size;
        c->gap = MIN(c->gap, row->gap);
        for (int k = 0; k < 2; k++) {
            int32_t face = row->faces[k];
            c->parts[k] =
                face == ABT_NO_FACE ? GROUND : f->freedom->part_of[b->faces[face].nodes[0]];
            if (face != ABT_NO_FACE)
                c->facets =
                    fmax(c->facets, b->bends[face].sag * b->bends[face].turn / b->faces[face].size);
        }
    }
}

/* Rows that stay open must not keep a motion from being free, so they become a contact of their
 * own. Returns the end of the rows between the same two pieces. */
static action *part_far_rows(action *begin, const action *last)
{
    action *end = begin;
    double least = INFINITY;
    bool any = false;
    for (; end < last && compare_contacts(end, begin) == 0; end++)
        least = MIN(least, end->gap);
    for (action *a = begin; a < end; a++)
        any |= a->far = a->gap > MAX(least, 0) + NEARBY * a->size;
    if (any)
        qsort(begin, (size_t)(end - begin), sizeof *begin, compare_actions);
    return end;
}

/* A part cannot move against itself, so such contacts are left out. */
static abut_status list_contacts(finder *f, abt_pool *pool)
{
    int64_t capacity = 0, parts = f->freedom->part_count;
    for (int32_t p = 0; p < f->model->pair_count; p++)
        if (f->model->pairs[p].kind != ABUT_PAIR_TIE)
            list_actions(f, p);
    qsort(f->actions, (size_t)f->action_count, sizeof *f->actions, compare_actions);
    for (action *a = f->actions, *end = a + f->action_count; a < end;)
        a = part_far_rows(a, end);
    for (const action *a = f->actions; a < f->actions + f->action_count; a++)
        f->freedom->far[a->pair][a->row] = a->far;
    for (const action *a = f->actions, *end = a + f->action_count; a < end;) {
        contact c = {.begin = a};
        while (a < end && compare_contacts(a, c.begin) == 0)
            c.end = ++a;
        measure_contact(f, &c);
        GROW(pool, f->contacts, capacity, f->count + 1);
        f->contacts[f->count] = c;
        f->count += c.parts[0] != c.parts[1];
    }
    NEW_ZERO(pool, f->start, parts + 2);
    NEW(pool, f->of_part, 2 * f->count);
    for (int64_t k = 0; k < 2 * f->count; k++)
        if (f->contacts[k / 2].parts[k % 2] != GROUND)
            f->start[f->contacts[k / 2].parts[k % 2] + 2]++;
    abt_open_buckets(parts, f->start);
    for (int64_t k = 0; k < 2 * f->count; k++)
        if (f->contacts[k / 2].parts[k % 2] != GROUND)
            f->of_part[f->start[f->contacts[k / 2].parts[k % 2] + 1]++] = &f->contacts[k / 2];
    return ABUT_OK;
}

static void offset_from(const double centre[3], const double x[3], double r[3])
{
    for (int i = 0; i < 3; i++)
        r[i] = x[i] - centre[i];
}

/* A part's motions are taken about a point of its first contact. */
static abut_status find_unheld(finder *f, abt_pool *pool)
{
    const abut_model *model = f->model;
    abt_freedom *freedom = f->freedom;
    NEW_ZERO(pool, f->supports, freedom->part_count);
    NEW_ZERO(pool, f->masses, freedom->part_count);
    NEW_ZERO(pool, f->unheld, freedom->part_count);
    for (int32_t p = 0; p < freedom->part_count; p++) {
        if (f->start[p] == f->start[p + 1])
            continue;
        const action *first = f->of_part[f->start[p]]->begin;
        f->unheld[p] = abt_all_motions(model->components, first->x);
        COPY(freedom->parts[0][p].free.centre, first->x, 3);
        abt_form_add_point(&f->masses[p], (double[3]){0}, first->size);
    }
    for (int64_t k = 0; k < model->support_count; k++) {
        int32_t node = (int32_t)(model->support_unknowns[k] / model->components);
        int32_t p = freedom->part_of[node];
        double x[3], r[3], wrench[6] = {0};
        if (p < 0)
            continue;
        abt_node_position(freedom->mesh, node, x);
        offset_from(f->unheld[p].centre, x, r);
        wrench[model->support_unknowns[k] % model->components] = 1;
        abt_cross3(r, wrench, wrench + 3);
        abt_form_add_wrench(&f->supports[p], 1, wrench);
        abt_form_add_point(&f->masses[p], r, 0);
    }
    for (int32_t p = 0; p < freedom->part_count; p++) {
        abt_motions_orthonormalise(&f->unheld[p], &f->masses[p], NULL);
        TRY(abt_motions_keep_soft(model->context, &f->unheld[p], &f->supports[p], UNHELD));
    }
    return ABUT_OK;
}

static void weigh(scope *s)
{
    double rows = 0;
    for (int64_t k = 0; k < s->count; k++)
        for (const action *a = s->contacts[k]->begin; a < s->contacts[k]->end; a++, rows++) {
            double r[3], wrench[6];
            offset_from(s->free->centre, a->x, r);
            COPY(wrench, a->wrench, 3);
            abt_cross3(r, wrench, wrench + 3);
            abt_add3(1, a->wrench + 3, wrench + 3);
            abt_form_add_wrench(&s->closing, 1 / (a->doubt * a->doubt), wrench);
            abt_form_add_point(&s->mass, r, a->size / 2);
        }
    for (int i = 0; i < 36; i++) {
        s->closing.a[i / 6][i % 6] /= rows;
        s->mass.a[i / 6][i % 6] /= rows;
    }
}

/* A key may have few rows among many. */
static bool has_outlier(const scope *s, const double z[6])
{
    for (int64_t k = 0; k < s->count; k++)
        for (const action *a = s->contacts[k]->begin; a < s->contacts[k]->end; a++) {
            double r[3], u[3];
            offset_from(s->free->centre, a->x, r);
            abt_motion_at(z, r, u);
            double closes = abt_dot3(a->wrench, u) + abt_dot3(a->wrench + 3, z + 3);
            if (closes * closes >
                ABT_OUTLIER * ABT_OUTLIER * a->doubt * a->doubt * MAX(1, abt_dot3(u, u)))
                return true;
        }
    return false;
}

/* Adds those of the motions that are free in the scope, and new to it. */
static abut_status take_over(abut_context *context, const scope *s, const abt_motions *motions)
{
    abt_motions m = abt_motions_about(motions, s->free->centre);
    abt_motions_orthonormalise(&m, &s->mass, s->free);
    TRY(abt_motions_keep_soft(context, &m, &s->closing, 1));
    for (int k = 0; k < m.count && s->free->count < 6; k++)
        if (!has_outlier(s, m.z[k]))
            COPY(s->free->z[s->free->count++], m.z[k], 6);
    return ABUT_OK;
}

static int32_t neighbour(const contact *c, int32_t part)
{
    return c->parts[c->parts[0] == part];
}

/* Moves the contacts that are about as near as the nearest to the front of the part's list. */
static scope nearest_contacts(const finder *f, int32_t p, int reach)
{
    const double reaches[ABT_REACHES] = {INFINITY, NEARBY, NEARBY / 10};
    abt_part *part = &f->freedom->parts[reach][p];
    scope s = {f->of_part + f->start[p], .free = &part->free};
    int64_t count = f->start[p + 1] - f->start[p];
    double least = INFINITY, rows = 0;
    for (int64_t k = 0; k < count; k++)
        least = MIN(least, s.contacts[k]->gap);
    for (int64_t k = 0; k < count; k++) {
        const contact *c = s.contacts[k];
        if (c->begin->far || c->gap > MAX(least, 0) + reaches[reach] * c->size)
            continue;
        s.contacts[k] = s.contacts[s.count];
        s.contacts[s.count++] = c;
        part->facets = MAX(part->facets, c->facets);
        for (const action *a = c->begin; a < c->end; a++, rows++)
            part->doubt += a->doubt;
    }
    part->doubt /= rows;
    return s;
}

static abut_status settle_part(const finder *f, int32_t p, int reach)
{
    abut_context *context = f->model->context;
    abt_part *part = &f->freedom->parts[reach][p];
    scope s = nearest_contacts(f, p, reach);
    if (reach > 0)
        part->free = f->freedom->parts[reach - 1][p].free;
    weigh(&s);
    abt_motions_orthonormalise(&part->free, &s.mass, NULL);
    for (int64_t k = 0; k < s.count; k++) {
        int32_t q = neighbour(s.contacts[k], p);
        if (q == GROUND || part->free.count == f->unheld[p].count)
            continue;
        abt_motions theirs =
            abt_motions_about(&f->freedom->parts[ABT_REACHES - 1][q].free, s.free->centre);
        abt_motions_orthonormalise(&theirs, &f->masses[p], NULL);
        TRY(abt_motions_keep_soft(context, &theirs, &f->supports[p], UNHELD));
        TRY(take_over(context, &s, &theirs));
    }
    TRY(take_over(context, &s, &f->unheld[p]));
    part->closing = s.closing;
    part->held = f->unheld[p];
    abt_motions_orthonormalise(&part->held, &s.mass, &part->free);
    for (int i = 0; i < 36; i++) /* some are held by few rows, or by none */
        s.closing.a[i / 6][i % 6] += s.mass.a[i / 6][i % 6];
    abt_motions_orthonormalise(&part->held, &s.closing, NULL);
    return ABUT_OK;
}

/* Breadth first among the parts with this many motions, so that each follows a neighbour. */
static abut_status settle_parts(const finder *f, int motions, int32_t *queue, bool *queued)
{
    for (int32_t seed = 0, head = 0, tail = 0; seed < f->freedom->part_count; seed++) {
        if (queued[seed] || f->unheld[seed].count != motions)
            continue;
        for (queued[queue[tail++] = seed] = true; head < tail; head++) {
            int32_t p = queue[head];
            for (int reach = 0; reach < ABT_REACHES; reach++)
                TRY(settle_part(f, p, reach));
            for (int64_t k = f->start[p]; k < f->start[p + 1]; k++) {
                int32_t q = neighbour(f->of_part[k], p);
                if (q != GROUND && !queued[q] && f->unheld[q].count == motions)
                    queued[queue[tail++] = q] = true;
            }
        }
    }
    return ABUT_OK;
}

static abut_status settle_contact(const finder *f, const contact *c, abt_motions *free)
{
    scope s = {&c, 1, .free = free};
    abt_motions all = abt_all_motions(f->model->components, c->begin->x);
    COPY(free->centre, all.centre, 3);
    weigh(&s);
    for (int k = 0; k < 2; k++)
        if (c->parts[k] != GROUND)
            TRY(take_over(f->model->context, &s,
                          &f->freedom->parts[ABT_REACHES - 1][c->parts[k]].free));
    TRY(take_over(f->model->context, &s, &all));
    for (const action *a = c->begin; a < c->end && free->count > 0; a++)
        f->freedom->free_on[a->pair][a->row] = free;
    return ABUT_OK;
}

abut_status abt_freedom_find(const abut_model *model, abt_pool *pool, abt_freedom *freedom)
{
    SCRATCH(scratch, model->context);
    finder f = {model, .freedom = freedom};
    int64_t rows = 0;
    int32_t *queue;
    bool *queued;
    abt_motions *free;
    *freedom = (abt_freedom){.mesh = model->incremental ? model->geometry : model->mesh};
    for (int64_t p = 0; p < model->pair_count; p++)
        rows += abt_is_bonded(&model->pairs[p]) ? 0 : model->pairs[p].mortar.count;
    if (rows == 0)
        return ABUT_OK;
    NEW(pool, freedom->free_on, model->pair_count);
    NEW(pool, freedom->far, model->pair_count);
    for (int64_t p = 0; p < model->pair_count; p++) {
        NEW_ZERO(pool, freedom->free_on[p], model->pairs[p].mortar.count);
        NEW_ZERO(pool, freedom->far[p], model->pairs[p].mortar.count);
    }
    TRY(find_parts(model, pool, freedom));
    NEW(&scratch, f.actions, rows);
    TRY(list_contacts(&f, &scratch));
    TRY(find_unheld(&f, &scratch));
    NEW(&scratch, queue, freedom->part_count);
    NEW_ZERO(&scratch, queued, freedom->part_count);
    for (int motions = 1; motions <= 6; motions++)
        TRY(settle_parts(&f, motions, queue, queued));
    NEW_ZERO(pool, free, f.count);
    for (int64_t k = 0; k < f.count; k++)
        TRY(settle_contact(&f, &f.contacts[k], &free[k]));
    return ABUT_OK;
}
