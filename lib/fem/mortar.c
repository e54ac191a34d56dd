/* A pair's rows: one for each site, or for a tie one for each component. */
#include "fem/points.h"
#include "fem/sites.h"

/* Sums the site's shares, scaled so that the weights on its own surface add up to 1. */
static abut_status gather_weights(abt_writer *w, const abt_sites *sites, const abt_site *site)
{
    w->count = 0;
    for (int32_t k = site->first; k >= 0; k = sites->next[k]) {
        const abt_coupling *coupling = &sites->couplings[k / ABT_MOST_SIDE_NODES];
        int own = abt_face_nodes(&w->pair->boundary.faces[k / ABT_MOST_SIDE_NODES]);
        for (int c = 0; c < coupling->columns; c++) {
            abt_member *m;
            TRY(abt_writer_member(w, coupling->nodes[c], c >= own, &m));
            m->weight += coupling->shares[k % ABT_MOST_SIDE_NODES].weight[c] / site->area;
        }
    }
    return ABUT_OK;
}

static abut_status write_contact(abt_writer *w, const abt_site *site, abt_mortar_row row,
                                 const double jump[3])
{
    const double *n = row.direction;
    row.area = abt_dot3(n, site->vector_area);
    /* A dual basis undershoots where the gap is convex or the cover is small, but must not close a
     * gap that is open. The faces measure theirs along their own normals. */
    double slant = w->pair->has_plane ? 1 : fmax(row.area / site->area, 0);
    double least = site->low > 0 ? slant * site->low : site->low;
    row.gap = fmax(abt_dot3(n, site->smoothing) - abt_dot3(n, jump), least);
    return abt_writer_finish_contact(w, row, jump);
}

/* The jump in u equals omega x (the jump in x): surfaces that do not quite meet turn as one. */
static abut_status write_tie(abt_writer *w, const abt_site *site, abt_mortar_row row,
                             const double jump[3])
{
    double area = abt_length3(site->vector_area), lever[3];
    for (int c = 0; c < w->pair->components; c++) {
        COPY(row.direction, ((double[3]){c == 0, c == 1, c == 2}), 3);
        abt_writer_aim(w, row.direction);
        abt_cross3(row.direction, jump, lever);
        if (abt_length3(lever) > w->tolerance * site->largest->size)
            TRY(abt_writer_add_couple(w, site->largest, true, lever));
        row.component = c;
        row.push = area > 0 ? site->vector_area[c] / area : 0;
        row.area = area / w->pair->components;
        TRY(abt_writer_finish(w, row));
    }
    return ABUT_OK;
}

static abut_status write_scalar(abt_writer *w, const abt_site *site, abt_mortar_row row)
{
    row.direction[0] = w->pair->kind == ABUT_PAIR_CONTACT_REVERSED ? -1 : 1;
    row.push = 1;
    row.area = site->area;
    abt_writer_aim(w, row.direction);
    return abt_writer_finish(w, row);
}

static abut_status write_site(abt_writer *w, const abt_sites *sites, const abt_site *site)
{
    abt_mortar_row row = {.node = site->node,
                          .faces = {site->face, sites->couplings[site->face].opposite}};
    double offset[3], jump[3];
    TRY(gather_weights(w, sites, site));
    abt_writer_measure(w, site->node, site->size, offset, jump);
    if (w->pair->components == 1)
        return write_scalar(w, site, row);
    if (w->pair->kind == ABUT_PAIR_TIE)
        return write_tie(w, site, row, jump);
    row.doubt = abt_site_normal(w->pair, sites, site, offset, row.direction);
    return write_contact(w, site, row, jump);
}

static abt_pairing sum_pairings(const abt_boundary *b, const abt_coupling *couplings)
{
    abt_pairing sum = {.low = INFINITY, .high = -INFINITY};
    double most = 0;
    for (int32_t f = 0; f < b->count; f++) {
        const abt_pairing *part = &couplings[f].pairing;
        sum.low = fmin(sum.low, fmin(part->low, couplings[f].low));
        sum.high = MAX(sum.high, part->high);
        if (!(b->sides[f] & ABT_FIRST))
            continue;
        sum.covered += MIN(part->covered, b->faces[f].area);
        sum.loose += part->loose;
        sum.loose_face = part->loose > most ? f : sum.loose_face;
        most = MAX(most, part->loose);
        sum.repeats |= part->repeats;
    }
    return sum;
}

abut_status abt_pair_make_rows(abt_pair *pair, int64_t earlier_count, const abt_pair *earlier)
{
    SCRATCH(scratch, pair->pool.context);
    abt_search search;
    abt_sites sites;
    abt_writer w;
    TRY(abt_search_create(pair, earlier_count, earlier, &scratch, &search));
    TRY(abt_sites_create(&search, &scratch, &sites));
    pair->pairing = sum_pairings(&pair->boundary, sites.couplings);
    pair->mortar =
        (abt_mortar){.kind = pair->kind == ABUT_PAIR_TIE ? ABUT_ROW_EQUAL : ABUT_ROW_AT_MOST};
    TRY(abt_writer_create(pair, &pair->pool, &scratch, &pair->mortar, &w));
    for (int64_t s = 0; s < sites.count; s++)
        TRY(write_site(&w, &sites, &sites.sites[s]));
    if (abt_is_bonded(pair) || pair->has_plane)
        return ABUT_OK;
    TRY(abt_write_tips(&search, &w));
    bool alone = pair->mortar.count == 0 && !pair->pairing.repeats; /* no face catches a fall */
    TRY(abt_write_crossings(&search, alone ? INFINITY : 0, &w));
    pair->pairing.repeats |= w.repeats;
    return ABUT_OK;
}
