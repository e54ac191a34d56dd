#include "fem/tree.h"

static const abt_extent empty = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};

static void enclose(abt_extent *box, const double low[3], const double high[3])
{
    for (int i = 0; i < 3; i++) {
        box->low[i] = MIN(box->low[i], low[i]);
        box->high[i] = MAX(box->high[i], high[i]);
    }
}

static double centre(const abt_tree_node *leaf, int axis)
{
    return leaf->box.low[axis] / 2 + leaf->box.high[axis] / 2;
}

/* Hoare's selection: no centre before leaves[middle] lies beyond one after it. */
static void split_at(abt_tree_node *leaves, int32_t count, int32_t middle, int axis)
{
    for (int32_t left = 0, right = count - 1; left < right;) {
        double pivot = centre(&leaves[middle], axis);
        int32_t i = left, j = right;
        while (i <= j) {
            while (centre(&leaves[i], axis) < pivot)
                i++;
            while (centre(&leaves[j], axis) > pivot)
                j--;
            if (i <= j) {
                abt_tree_node held = leaves[i];
                leaves[i++] = leaves[j];
                leaves[j--] = held;
            }
        }
        left = j < middle ? i : left;
        right = middle < i ? j : right;
    }
}

/* Halves the leaves across the longest side of their box. */
static void grow(abt_tree *tree, abt_tree_node *leaves, int32_t count)
{
    abt_tree_node *node = &tree->nodes[tree->count++];
    *node = (abt_tree_node){.box = empty, .face = count == 1 ? leaves->face : -1};
    for (int32_t k = 0; k < count; k++) {
        enclose(&node->box, leaves[k].box.low, leaves[k].box.high);
        node->marks |= leaves[k].marks;
    }
    if (count > 1) {
        int axis = 0;
        for (int i = 1; i < 3; i++)
            if (node->box.high[i] - node->box.low[i] > node->box.high[axis] - node->box.low[axis])
                axis = i;
        split_at(leaves, count, count / 2, axis);
        grow(tree, leaves, count / 2);
        grow(tree, leaves + count / 2, count - count / 2);
    }
    node->end = tree->count;
}

static abt_extent box_of(const abut_mesh *mesh, const abt_face *face)
{
    abt_extent box = empty;
    for (int a = 0; a < abt_cell_kinds[face->type].nodes; a++) {
        double x[3];
        abt_node_position(mesh, face->nodes[a], x);
        enclose(&box, x, x);
    }
    return box;
}

abut_status abt_tree_create(const abut_mesh *mesh, abt_pool *pool, const abt_surface *surface,
                            const uint8_t *marks, abt_tree *tree)
{
    SCRATCH(scratch, mesh->context);
    abt_tree_node *leaves;
    NEW(&scratch, leaves, surface->count);
    NEW(pool, tree->nodes, 2 * (int64_t)surface->count);
    for (int32_t f = 0; f < surface->count; f++)
        leaves[f] =
            (abt_tree_node){box_of(mesh, &surface->faces[f]), f, .marks = marks ? marks[f] : 1};
    tree->count = 0;
    if (surface->count > 0)
        grow(tree, leaves, surface->count);
    return ABUT_OK;
}

void abt_tree_refit(const abut_mesh *mesh, const abt_face *faces, abt_tree *tree)
{
    for (int32_t k = tree->count - 1; k >= 0; k--) {
        abt_tree_node *node = &tree->nodes[k];
        if (node->face >= 0) {
            node->box = box_of(mesh, &faces[node->face]);
        } else {
            const abt_extent *right = &tree->nodes[node[1].end].box;
            node->box = node[1].box;
            enclose(&node->box, right->low, right->high);
        }
    }
}

static bool meets(const abt_extent *box, const abt_beam *beam)
{
    double middle[3], half[3];
    for (int i = 0; i < 3; i++) {
        half[i] = (box->high[i] - box->low[i]) / 2;
        middle[i] = box->low[i] - beam->origin[i] + half[i];
    }
    for (int k = 0; k < beam->count; k++) {
        const double *axis = beam->axis[k];
        double along = abt_dot3(axis, middle);
        double reach = fabs(axis[0]) * half[0] + fabs(axis[1]) * half[1] + fabs(axis[2]) * half[2];
        if (along + reach <= beam->low[k] || along - reach >= beam->high[k])
            return false;
    }
    return true;
}

int32_t abt_tree_next(const abt_tree *tree, const abt_beam *beam, unsigned marks, int32_t *cursor)
{
    for (int32_t at = *cursor; at < tree->count;) {
        const abt_tree_node *node = &tree->nodes[at];
        bool met = (node->marks & marks) && meets(&node->box, beam);
        at = met ? at + 1 : node->end;
        if (met && node->face >= 0) {
            *cursor = at;
            return node->face;
        }
    }
    return -1;
}

static double square_distance(const abt_tree_node *node, const double x[3], unsigned marks)
{
    double sum = 0;
    for (int i = 0; i < 3; i++) {
        double below = node->box.low[i] - x[i], above = x[i] - node->box.high[i];
        double apart = MAX(MAX(below, above), 0);
        sum += apart * apart;
    }
    return node->marks & marks ? sum : INFINITY;
}

void abt_tree_around(const abt_tree *tree, const double x[3], double radius, unsigned marks,
                     abt_visit visit, void *data)
{
    struct waiting {
        int32_t node;
        double square;
    } stack[64]; /* each level halves the faces */
    int count = 0;
    if (tree->count > 0)
        stack[count++] = (struct waiting){0, square_distance(tree->nodes, x, marks)};
    while (count > 0) {
        struct waiting next = stack[--count];
        const abt_tree_node *node = &tree->nodes[next.node];
        if (!(next.square < radius * radius))
            continue;
        if (node->face >= 0) {
            radius = visit(data, node->face, radius);
            continue;
        }
        struct waiting left = {next.node + 1, square_distance(node + 1, x, marks)};
        struct waiting right = {node[1].end, square_distance(&tree->nodes[node[1].end], x, marks)};
        stack[count++] = left.square <= right.square ? right : left;
        stack[count++] = left.square <= right.square ? left : right;
    }
}
