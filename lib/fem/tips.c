/* Nodes against faces. */
#include "fem/curvature.h"
#include "fem/points.h"

enum {
    SIDE = ABT_MOST_SIDE_NODES
};

static const double NARROW = -0.4; /* two flanks of a narrow tip make a smaller cosine */
static const double OVER = 0.25;   /* of its gap: a tip that is further aside misses the face */

abut_status abt_write_point(abt_writer *w, int32_t node, const abt_foot *foot)
{
    const abt_boundary *b = &w->pair->boundary;
    const abt_face *face = &b->faces[foot->face];
    abt_stance stance;
    abt_member *m;
    double offset[3], jump[3];
    abt_stance_of(b, b, node, foot, &stance);
    w->count = 0;
    TRY(abt_writer_member(w, node, false, &m));
    m->weight = 1;
    for (int a = 0; a < abt_face_nodes(face); a++) {
        TRY(abt_writer_member(w, face->nodes[a], true, &m));
        m->weight -= stance.value[a];
    }
    abt_writer_measure(w, node, face->size, offset, jump);
    abt_mortar_row row = {.node = node,
                          .faces = {abt_facing_face(b, node, foot->face), foot->face},
                          .point = true,
                          .doubt = b->bends[foot->face].doubt,
                          .gap = stance.gap};
    abt_add3(-1, stance.normal, row.direction);
    return abt_writer_finish_contact(w, row, jump);
}

static bool is_narrow(const abt_boundary *b, int32_t node)
{
    for (int32_t k = b->at.first[node]; k >= 0; k = b->at.next[k])
        for (int32_t j = b->at.next[k]; j >= 0; j = b->at.next[j])
            if (abt_dot3(b->faces[k / SIDE].normal, b->faces[j / SIDE].normal) < NARROW)
                return true;
    return false;
}

abut_status abt_write_tips(const abt_search *search, abt_writer *w)
{
    const abt_boundary *b = search->boundary;
    int64_t r = 0, rows = w->mortar->count;
    for (int32_t node = 0; node < b->mesh->node_count; node++) {
        if (!is_narrow(b, node))
            continue;
        abt_foot foot = abt_nearest_foot(b, b, node, INFINITY);
        if (foot.face == ABT_NO_FACE)
            continue;
        abt_stance stance;
        abt_stance_of(b, b, node, &foot, &stance);
        bool held = false;
        for (; r < rows && w->mortar->rows[r].node <= node; r++)
            held |= w->mortar->rows[r].node == node &&
                    -abt_dot3(w->mortar->rows[r].direction, stance.normal) > ABT_CREASE;
        int32_t own = abt_facing_face(b, node, foot.face);
        double size = b->faces[own].size;
        if (held || stance.aside > OVER * MIN(fabs(stance.gap), size) + 1e-6 * size ||
            !abt_is_tip(b, node, own, stance.normal))
            continue;
        if (abt_search_is_claimed(search, own, foot.face))
            w->repeats = true;
        else
            TRY(abt_write_point(w, node, &foot));
    }
    return ABUT_OK;
}
