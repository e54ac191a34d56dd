#include "fem/sites.h"

#include "fem/curvature.h"
#include "fem/nearest.h"

enum {
    SIDE = ABT_MOST_SIDE_NODES,
    NONE = -1
};

static const double STEEP = 0.866; /* the cosine of 30 degrees */
static const double FAINT = 0.02;  /* of the best cover among a node's neighbours */

/* A site in the making. */
typedef struct {
    int32_t node, face;
    double cover; /* the largest of its shares, each as a part of what a whole face would give */
    double rival; /* the largest cover on its faces */
    bool creased; /* the node has another site */
    int32_t site;
} cluster;

typedef struct {
    const abt_search *search;
    const abt_face *faces;
    abt_incidence incidence;
    abt_coupling *couplings;
    int32_t *cluster_of; /* by share */
    cluster *clusters;
    int64_t count, capacity;
} builder;

/* A face that stands off by more than its size, and at over 30 degrees, cannot close by a small
 * deformation while a neighbour is nearer. The nearest face stays, so a falling body is caught. */
static bool is_remote(const builder *b, int32_t f)
{
    const abt_face *face = &b->faces[f];
    const abt_coupling *coupling = &b->couplings[f];
    double facing[3] = {0};
    if (coupling->columns == 0 || coupling->low <= face->size)
        return false;
    for (int a = 0; a < abt_face_nodes(face); a++)
        abt_add3(1, coupling->shares[a].facing, facing);
    if (abt_dot3(facing, face->normal) >= STEEP * abt_length3(facing))
        return false;
    for (int a = 0; a < abt_face_nodes(face); a++)
        for (int32_t k = b->incidence.first[face->nodes[a]]; k >= 0; k = b->incidence.next[k])
            if (b->couplings[k / SIDE].low < coupling->low - 0.01 * face->size)
                return true;
    return false;
}

/* One row cannot stand for both sides of an edge of the body, nor of a step in what it faces. */
static bool belong_together(const builder *b, int32_t f, int32_t g)
{
    const abt_coupling *p = &b->couplings[f], *q = &b->couplings[g];
    if (abt_is_bonded(b->search->pair) || b->search->pair->has_plane)
        return true;
    double jump = MAX(p->low - q->high, q->low - p->high);
    double size = MIN(b->faces[f].size, b->faces[g].size);
    return abt_dot3(b->faces[f].normal, b->faces[g].normal) >= ABT_CREASE &&
           jump <= size / 100 + MIN(fabs(p->low), fabs(q->low)) / 2;
}

static abut_status cluster_node(builder *b, abt_pool *pool, int32_t node)
{
    int64_t begin = b->count;
    for (int32_t k = b->incidence.first[node]; k >= 0; k = b->incidence.next[k]) {
        int32_t f = k / SIDE;
        if (b->couplings[f].columns == 0)
            continue;
        int64_t c = begin;
        while (c < b->count && !belong_together(b, b->clusters[c].face, f))
            c++;
        if (c == b->count) {
            GROW(pool, b->clusters, b->capacity, b->count + 1);
            b->clusters[b->count++] = (cluster){.node = node, .face = f};
        }
        double whole = b->faces[f].area / abt_face_nodes(&b->faces[f]);
        b->clusters[c].cover =
            fmax(b->clusters[c].cover, b->couplings[f].shares[k % SIDE].area / whole);
        b->cluster_of[k] = (int32_t)c;
    }
    for (int64_t c = begin; c < b->count; c++)
        b->clusters[c].creased = b->count > begin + 1;
    return ABUT_OK;
}

/* A node that hangs far over an edge gets no site. Returns the number of those that get one. */
static int32_t number_sites(builder *b)
{
    for (int32_t f = 0; f < b->search->boundary->count; f++) {
        const int32_t *own = &b->cluster_of[f * SIDE];
        int n = b->couplings[f].columns > 0 ? abt_face_nodes(&b->faces[f]) : 0;
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++)
                b->clusters[own[i]].rival =
                    MAX(b->clusters[own[i]].rival, b->clusters[own[j]].cover);
    }
    int32_t count = 0;
    for (int64_t c = 0; c < b->count; c++)
        b->clusters[c].site = b->clusters[c].cover > FAINT * b->clusters[c].rival ? count++ : NONE;
    return count;
}

/* A share with no site of its own joins the face's largest, so that the functions still sum to 1.
 */
static void link_shares(const builder *b, int32_t f, abt_sites *result)
{
    const abt_node_share *shares = b->couplings[f].shares;
    int n = b->couplings[f].columns > 0 ? abt_face_nodes(&b->faces[f]) : 0;
    int32_t site[SIDE], heir = NONE;
    double most = 0;
    for (int i = 0; i < n; i++) {
        site[i] = b->clusters[b->cluster_of[f * SIDE + i]].site;
        if (site[i] != NONE && shares[i].area > most) {
            most = shares[i].area;
            heir = site[i];
        }
    }
    for (int i = 0; i < n && heir != NONE; i++) {
        abt_site *to = &result->sites[site[i] != NONE && shares[i].area > 0 ? site[i] : heir];
        result->next[f * SIDE + i] = to->first;
        to->first = f * SIDE + i;
    }
}

static void sum_shares(const builder *b, const abt_sites *result, abt_site *site)
{
    double most = -INFINITY;
    site->sees_flat = true;
    for (int32_t k = site->first; k >= 0; k = result->next[k]) {
        const abt_coupling *coupling = &b->couplings[k / SIDE];
        const abt_node_share *share = &coupling->shares[k % SIDE];
        site->area += share->area;
        abt_add3(1, share->normal, site->vector_area);
        abt_add3(1, share->facing, site->facing);
        abt_add3(1, share->smoothing, site->smoothing);
        site->low = MIN(site->low, coupling->low);
        site->size = MIN(site->size, b->faces[k / SIDE].size);
        if (!site->largest || coupling->largest->area > site->largest->area)
            site->largest = coupling->largest;
        site->face = share->area > most ? k / SIDE : site->face;
        most = MAX(most, share->area);
        site->sees_flat &= coupling->sees_flat;
    }
    site->sees_flat &= abt_length3(site->facing) > ABT_PARALLEL * site->area;
    for (int i = 0; i < 3 && site->area > 0; i++)
        site->smoothing[i] /= site->area;
}

static abut_status gather_sites(builder *b, abt_pool *pool, abt_sites *result)
{
    NEW(pool, result->sites, number_sites(b));
    for (int64_t c = 0; c < b->count; c++)
        if (b->clusters[c].site != NONE)
            result->sites[b->clusters[c].site] = (abt_site){
                .node = b->clusters[c].node, .first = NONE, .low = INFINITY, .size = INFINITY};
    for (int32_t f = 0; f < b->search->boundary->count; f++)
        link_shares(b, f, result);
    for (int64_t c = 0; c < b->count; c++) {
        if (b->clusters[c].site == NONE)
            continue;
        abt_site site = result->sites[b->clusters[c].site];
        site.creased = b->clusters[c].creased;
        sum_shares(b, result, &site);
        if (site.area > 0)
            result->sites[result->count++] = site;
    }
    return ABUT_OK;
}

abut_status abt_sites_create(abt_search *search, abt_pool *pool, abt_sites *sites)
{
    const abut_mesh *mesh = search->boundary->mesh;
    SCRATCH(scratch, mesh->context);
    builder b = {
        .search = search, .faces = search->boundary->faces, .incidence = search->boundary->at};
    TRY(abt_couplings_create(search, pool, &b.couplings));
    for (int32_t f = 0; f < search->boundary->count; f++)
        if (!search->pair->has_plane && is_remote(&b, f))
            b.couplings[f].columns = 0;

    *sites = (abt_sites){.couplings = b.couplings};
    NEW(pool, sites->next, search->boundary->count * SIDE);
    NEW_ZERO(&scratch, b.cluster_of, search->boundary->count * SIDE);
    GROW(&scratch, b.clusters, b.capacity, search->boundary->count);
    for (int32_t node = 0; node < mesh->node_count; node++)
        TRY(cluster_node(&b, &scratch, node));
    return gather_sites(&b, pool, sites);
}

/* One side's normal at a site, out of the site's own surface. */
typedef struct {
    double normal[3], doubt;
    bool known; /* each face is part of a plane, or has a dome */
} estimate;

static estimate estimate_normal(const abt_boundary *b, const abt_sites *sites, const abt_site *site,
                                const double offset[3], bool opposite)
{
    estimate e = {.known = true};
    for (int32_t k = site->first; k >= 0; k = sites->next[k]) {
        const abt_coupling *coupling = &sites->couplings[k / SIDE];
        const abt_node_share *share = &coupling->shares[k % SIDE];
        int32_t face = opposite ? coupling->opposite : k / SIDE;
        const abt_bend *bend = &b->bends[face];
        double smooth[3];
        if (bend->dome) {
            abt_smooth_normal(b, face, site->node, offset, smooth);
            abt_add3(opposite ? -share->area : share->area, smooth, e.normal);
        } else if (!opposite && !bend->plane && abt_cell_order(b->faces[face].type) == 2) {
            abt_node_normal(b, face, b->faces[face].nodes[k % SIDE], smooth);
            abt_add3(share->area, smooth, e.normal);
        } else {
            abt_add3(1, opposite ? share->facing : share->normal, e.normal);
        }
        e.known &= bend->dome || bend->plane;
        e.doubt = MAX(e.doubt, bend->doubt);
    }
    abt_normalise3(e.normal);
    return e;
}

/* The normal comes from the side that defines it better. That is the opposite surface if it is
 * flat, if this one has a tip or an edge here, if only it is known, or if it is a ball or a roller
 * in this one's seat, which then spins freely. */
double abt_site_normal(const abt_pair *pair, const abt_sites *sites, const abt_site *site,
                       const double offset[3], double normal[3])
{
    const abt_boundary *b = &pair->boundary;
    if (pair->has_plane || site->sees_flat) {
        COPY(normal, site->facing, 3);
        abt_normalise3(normal);
        return ABT_LEAST_DOUBT;
    }
    estimate own = estimate_normal(b, sites, site, offset, false);
    estimate theirs = estimate_normal(b, sites, site, offset, true);
    double outward[3] = {-theirs.normal[0], -theirs.normal[1], -theirs.normal[2]};
    bool edge = abt_is_sharp(b, site->node) &&
                (site->creased || abt_is_tip(b, site->node, site->face, outward));
    bool rounder =
        theirs.known &&
        abt_sides_is_rounder(&pair->sides, sites->couplings[site->face].opposite, site->face);
    const estimate *better = edge || rounder || (theirs.known && !own.known) ? &theirs : &own;
    COPY(normal, better->normal, 3);
    return better->doubt;
}
