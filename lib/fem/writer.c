#include "fem/writer.h"

#include <float.h>

static const double NEGLIGIBLE = 1e-9; /* of a coefficient */
/* Of the opposite face's size. A longer lever belongs to a row that is wide open. */
static const double LONGEST_LEVER = 0.5;

abut_status abt_mortar_reserve(abt_pool *pool, abt_mortar *mortar, int64_t rows, int64_t terms)
{
    GROW(pool, mortar->rows, mortar->capacity, mortar->count + rows);
    GROW(pool, mortar->terms, mortar->term_capacity, mortar->term_count + terms);
    return ABUT_OK;
}

abut_status abt_mortar_append(abt_pool *pool, abt_mortar *mortar, int64_t count,
                              const abt_mortar_row *rows, const abt_mortar_term *terms)
{
    int64_t term_count = 0;
    for (int64_t r = 0; r < count; r++)
        term_count += rows[r].term_count;
    TRY(abt_mortar_reserve(pool, mortar, count, term_count));
    COPY(mortar->rows + mortar->count, rows, count);
    COPY(mortar->terms + mortar->term_count, terms, term_count);
    mortar->count += count;
    mortar->term_count += term_count;
    return ABUT_OK;
}

abut_status abt_writer_create(const abt_pair *pair, abt_pool *pool, abt_pool *scratch,
                              abt_mortar *mortar, abt_writer *w)
{
    *w = (abt_writer){pair, pool, scratch, .mortar = mortar, .tolerance = NEGLIGIBLE};
    NEW_ZERO(scratch, w->place, pair->boundary.mesh->node_count);
    return ABUT_OK;
}

abut_status abt_writer_member(abt_writer *w, int32_t node, bool opposite, abt_member **member)
{
    if (w->place[node] >= w->count || w->members[w->place[node]].node != node) {
        GROW(w->scratch, w->members, w->capacity, w->count + 1);
        w->place[node] = (int32_t)w->count;
        w->members[w->count++] = (abt_member){.node = node, .opposite = opposite};
    }
    *member = &w->members[w->place[node]];
    return ABUT_OK;
}

void abt_writer_measure(abt_writer *w, int32_t node, double size, double offset[3], double jump[3])
{
    const abut_mesh *mesh = w->pair->boundary.mesh;
    double origin[3], x[3], spread = 0;
    abt_node_position(mesh, node, origin);
    ZERO(offset, 3);
    ZERO(jump, 3);
    if (w->pair->has_plane) {
        COPY(jump, origin, 3);
        abt_add3(-1, w->pair->plane_point, jump);
    }
    double far = abt_length3(origin);
    for (const abt_member *m = w->members; m < w->members + w->count; m++) {
        abt_node_offset(mesh, node, m->node, x);
        abt_add3(m->weight, x, jump);
        abt_add3(m->opposite ? 0 : m->weight, x, offset);
        spread += fabs(m->weight) * (far + 4 * abt_length3(x));
    }
    w->noise = 4 * DBL_EPSILON * (spread + abt_length3(jump) + size);
    w->tolerance = MIN(NEGLIGIBLE + w->noise / size, 1e-4);
}

void abt_writer_aim(abt_writer *w, const double direction[3])
{
    for (int64_t k = 0; k < w->count; k++)
        for (int i = 0; i < 3; i++)
            w->members[k].coefficient[i] = w->members[k].weight * direction[i];
}

/* omega = I^-1 (the sum of r x u), where I is the corners' inertia about their centre. */
abut_status abt_writer_add_couple(abt_writer *w, const abt_face *face, bool opposite,
                                  const double moment[3])
{
    int n = abt_cell_kinds[face->type].corners;
    double r[4][3], centre[3] = {0}, I[3][3] = {{0}}, adjugate[3], v[3] = {0};
    for (int a = 0; a < n; a++) {
        abt_node_offset(w->pair->boundary.mesh, face->nodes[0], face->nodes[a], r[a]);
        abt_add3(1.0 / n, r[a], centre);
    }
    for (int a = 0; a < n; a++) {
        abt_add3(-1, centre, r[a]);
        for (int i = 0; i < 3; i++) {
            I[i][i] += abt_dot3(r[a], r[a]);
            abt_add3(n == 2 ? 0 : -r[a][i], r[a], I[i]); /* in 2D only I_zz counts */
        }
    }
    for (int i = 0; i < 3; i++) { /* v = I^-1 moment */
        abt_cross3(I[(i + 1) % 3], I[(i + 2) % 3], adjugate);
        v[i] = abt_dot3(adjugate, moment) / abt_dot3(adjugate, I[i]);
    }
    for (int a = 0; a < n; a++) {
        abt_member *m;
        double coefficient[3];
        TRY(abt_writer_member(w, face->nodes[a], opposite, &m));
        abt_cross3(v, r[a], coefficient);
        abt_add3(1, coefficient, m->coefficient);
    }
    return ABUT_OK;
}

/* On this grid, sums of coefficients have no rounding error. */
static double on_grid(double value)
{
    return rint(value * 0x1p48) * 0x1p-48;
}

/* Writes one component of the members' coefficients, less the noise. Between two surfaces they sum
 * to exactly zero. */
static void write_terms(abt_writer *w, int component)
{
    abt_mortar *mortar = w->mortar;
    abt_mortar_term *largest = NULL;
    double sum = 0, square = w->tolerance * w->tolerance;
    for (const abt_member *m = w->members; m < w->members + w->count; m++) {
        double value = m->coefficient[component], whole = abt_dot3(m->coefficient, m->coefficient);
        sum += w->pair->has_plane ? on_grid(value) : 0;
        if (value * value <= square * whole || whole <= square || on_grid(value) == 0)
            continue;
        abt_mortar_term *term = &mortar->terms[mortar->term_count++];
        *term = (abt_mortar_term){m->node, (uint8_t)component, m->opposite, on_grid(value)};
        sum -= term->value;
        if (!largest || fabs(term->value) > fabs(largest->value))
            largest = term;
    }
    if (largest)
        largest->value += sum;
}

abut_status abt_writer_finish(abt_writer *w, abt_mortar_row row)
{
    abt_mortar *mortar = w->mortar;
    int64_t begin = mortar->term_count;
    TRY(abt_mortar_reserve(w->pool, mortar, 1, w->count * w->pair->components));
    for (int c = 0; c < w->pair->components; c++)
        write_terms(w, c);
    row.term_count = (int32_t)(mortar->term_count - begin);
    if (row.term_count > 0) /* nothing is left where the surfaces share their nodes */
        mortar->rows[mortar->count++] = row;
    return ABUT_OK;
}

/* n'(the jump in u) <= the gap. Where the jump in position is not along n, the two forces would
 * make a couple, and the row would resist a rotation of both bodies as one. */
abut_status abt_writer_finish_contact(abt_writer *w, abt_mortar_row row, const double jump[3])
{
    for (int i = 0; i < 3; i++)
        row.direction[i] = fabs(row.direction[i]) > w->tolerance ? row.direction[i] : 0;
    abt_normalise3(row.direction);
    abt_writer_aim(w, row.direction);
    row.gap = fabs(row.gap) > w->noise ? row.gap : 0;
    row.push = 1;
    if (row.faces[1] != ABT_NO_FACE) {
        const abt_face *other = &w->pair->boundary.faces[row.faces[1]];
        double moment[3];
        abt_cross3(row.direction, jump, moment);
        double lever = abt_length3(moment) / other->size;
        if (lever > w->tolerance && lever < LONGEST_LEVER)
            TRY(abt_writer_add_couple(w, other, true, moment));
    }
    return abt_writer_finish(w, row);
}
