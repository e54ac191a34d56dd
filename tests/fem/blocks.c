#include "fem/blocks.h"

#include <stdio.h>

#include "fem/shape.h"

/* Nodes lie on a lattice four times as fine as the boxes, which leaves room for pyramids. */
enum {
    FINE = 4
};

typedef struct {
    abt_pool pool;
    int dimension;
    int64_t node_count, node_capacity;
    double *x;
} node_list;

typedef struct {
    const block *block;
    node_list *nodes;
    int64_t *node_at; /* by lattice point: 1 + its node, or 0 */
    int (*corners)[8][3];
    int64_t count, *cells;
} block_mesh;

static int64_t lattice_index(const block *b, const int at[3])
{
    int y = b->closed ? at[1] % (FINE * b->cells[1]) : at[1];
    return at[0] + (FINE * b->cells[0] + 1) * (y + (int64_t)(FINE * b->cells[1] + 1) * at[2]);
}

static void corner_position(const block *b, int dimension, const int at[3], double x[3])
{
    uint64_t seed = (uint64_t)lattice_index(b, at) * 7919 + b->type;
    ZERO(x, 3);
    for (int i = 0; i < dimension; i++) {
        double shift = random_real(&seed, -b->jitter, b->jitter);
        bool inside = at[i] > 0 && at[i] < FINE * b->cells[i] && at[i] % FINE == 0;
        double t = ((double)at[i] / FINE + inside * shift) / b->cells[i];
        x[i] = (1 - t) * b->low[i] + t * b->high[i];
    }
}

static int64_t make_node(block_mesh *m, int corners[][3], int a)
{
    const block *b = m->block;
    const abt_cell_kind *kind = &abt_cell_kinds[b->type];
    const uint8_t *place = abt_reference_of(b->type)->place[a];
    abut_cell_type linear = ABUT_CELL_LINE2;
    while (abt_reference_of(linear) != abt_reference_of(b->type))
        linear++;
    double shrink = linear == ABUT_CELL_PYRAMID5 && place[2] == 1 ? 1 : 2;
    double weight[8], lattice[3] = {0}, x[3] = {0}, corner[3];
    abt_shape(linear, (double[3]){place[0] / shrink, place[1] / shrink, place[2] / 2.0}, weight,
              NULL);
    for (int k = 0; k < kind->corners; k++) {
        corner_position(b, kind->dimension, corners[k], corner);
        abt_add3(weight[k], corner, x);
        abt_add3(weight[k], (double[3]){corners[k][0], corners[k][1], corners[k][2]}, lattice);
    }
    int64_t *node =
        &m->node_at[lattice_index(b, (int[3]){(int)lattice[0], (int)lattice[1], (int)lattice[2]})];
    node_list *list = m->nodes;
    if (*node == 0) {
        if (b->warp)
            b->warp(x);
        *node = ++list->node_count;
        list->x = abt_grow(&list->pool, list->x, &list->node_capacity, 3 * *node, sizeof(double));
        assert_non_null(list->x);
        COPY(list->x + kind->dimension * (*node - 1), x, kind->dimension);
    }
    return *node - 1;
}

/* The cells of one box, as its corners in the order of a hexahedron; 8 is its centre. */
static const char *const *cuts_of(abut_cell_type type)
{
    static const char *const cuts[2][9][7] = {
        {[3] = {"012", "023"}, [4] = {"0123"}},
        {[4] = {"0126", "0236", "0376", "0746", "0456", "0516"},
         [5] = {"01238", "04518", "03748", "15628", "26738", "47658"},
         [6] = {"012456", "023467"},
         [8] = {"01234567"}}};
    return cuts[abt_cell_kinds[type].dimension - 2][abt_cell_kinds[type].corners];
}

static void make_cells(block_mesh *m)
{
    const block *b = m->block;
    const abt_cell_kind *kind = &abt_cell_kinds[b->type];
    const abt_reference *box = abt_reference_of(ABUT_CELL_HEX27);
    int boxes = b->cells[0] * b->cells[1] * MAX(b->cells[2], 1);
    abt_pool *pool = &m->nodes->pool;
    int end[3] = {FINE * b->cells[0], FINE * b->cells[1], FINE * b->cells[2]};
    int64_t points = (int64_t)(end[0] + 1) * (end[1] + 1) * (end[2] + 1);
    m->node_at = abt_alloc_zero(pool, points, sizeof *m->node_at);
    m->corners = abt_alloc_zero(pool, 6 * boxes, sizeof *m->corners);
    m->cells = abt_alloc(pool, 6 * boxes * kind->nodes, sizeof *m->cells);
    assert_true(m->node_at && m->corners && m->cells);
    for (int k = 0; k < boxes; k++) {
        int at[3] = {k % b->cells[0], k / b->cells[0] % b->cells[1], k / b->cells[0] / b->cells[1]};
        for (const char *const *cut = cuts_of(b->type); *cut; cut++, m->count++) {
            bool clockwise = kind->dimension == 2 && b->scramble && m->count % b->scramble == 0;
            for (int a = 0; a < kind->corners; a++) {
                int corner = (*cut)[clockwise ? kind->corners - 1 - a : a] - '0';
                for (int i = 0; i < 3; i++)
                    m->corners[m->count][a][i] =
                        FINE * at[i] + 2 * box->place[corner == 8 ? 26 : corner][i];
            }
            for (int a = 0; a < kind->nodes; a++)
                m->cells[m->count * kind->nodes + a] = make_node(m, m->corners[m->count], a);
        }
    }
}

static void add_side(const block_mesh *m, abut_mesh *mesh, int64_t cell, int side, int wall)
{
    const block *b = m->block;
    int local[ABT_MOST_SIDE_NODES], axis = wall / 2;
    abut_cell_type type =
        abt_cell_side(b->type, side, b->scramble && cell % b->scramble == 0, local);
    if (b->closed && axis == 1)
        return;
    for (int k = 0; k < abt_cell_kinds[type].corners; k++)
        if (m->corners[cell][local[k]][axis] != wall % 2 * FINE * b->cells[axis])
            return;
    int64_t nodes[ABT_MOST_SIDE_NODES];
    for (int k = 0; k < abt_cell_kinds[type].nodes; k++)
        nodes[k] = m->cells[cell * abt_cell_kinds[b->type].nodes + local[k]];
    char names[3][64];
    snprintf(names[0], sizeof names[0], "%s.%c%d", b->name, "xyz"[axis], wall % 2);
    snprintf(names[1], sizeof names[1], "%s.skin", b->name);
    snprintf(names[2], sizeof names[2], "%c%d", "xyz"[axis], wall % 2);
    for (int k = 0; k < 3; k++)
        assert_ok(mesh->context, abut_mesh_add_boundary_group(mesh, names[k], type, 1,
                                                              abt_cell_kinds[type].nodes, nodes));
}

static void add_block(const block_mesh *m, abut_mesh *mesh)
{
    const block *b = m->block;
    int64_t first = mesh->cells.count;
    assert_ok(mesh->context, abut_mesh_add_cells(mesh, b->type, m->count,
                                                 abt_cell_kinds[b->type].nodes, m->cells));
    for (int64_t c = 0; c < m->count; c++) {
        assert_ok(mesh->context, abut_mesh_add_cell_group(mesh, b->name, 1, &(int64_t){first + c}));
        for (int side = 0; side < abt_reference_of(b->type)->side_count; side++)
            for (int wall = 0; wall < 2 * mesh->dimension; wall++)
                add_side(m, mesh, c, side, wall);
    }
}

abut_mesh *blocks_mesh(abut_context *context, int count, const block *blocks)
{
    node_list nodes = {{.context = context}, .dimension = abt_cell_kinds[blocks->type].dimension};
    block_mesh *parts = abt_alloc_zero(&nodes.pool, count, sizeof *parts);
    assert_non_null(parts);
    for (int k = 0; k < count; k++) {
        parts[k] = (block_mesh){.block = &blocks[k], .nodes = &nodes};
        make_cells(&parts[k]);
    }
    abut_mesh *mesh;
    assert_ok(context,
              abut_mesh_create(context, nodes.dimension, nodes.node_count, nodes.x, &mesh));
    for (int k = 0; k < count; k++)
        add_block(&parts[k], mesh);
    abt_pool_clear(&nodes.pool);
    return mesh;
}

abut_model *blocks_model(abut_context *context, abut_physics physics, int count,
                         const block *blocks)
{
    abut_mesh *mesh = blocks_mesh(context, count, blocks);
    abut_model *model;
    assert_ok(context, abut_model_create(mesh, physics, &model));
    assert_ok(context, abut_model_set_material(model, "all", STEEL, POISSON, EXPANSION));
    abut_mesh_destroy(mesh);
    return model;
}

void blocks_stack(abut_cell_type upper, abut_cell_type lower, double jitter, block blocks[2])
{
    int up = abt_cell_kinds[upper].dimension - 1;
    blocks[0] = (block){"upper", upper, {4, 3, 0}, {0}, {1, 1, 1}, .jitter = jitter};
    blocks[1] = (block){"lower", lower, {3, 2, 0}, {0}, {1, 1, 1}, .jitter = jitter};
    blocks[0].cells[up] = blocks[1].cells[up] = 2;
    blocks[0].low[up] = 1;
    blocks[0].high[up] = 2;
}

static void turn(double x[3], int i, int j, double angle)
{
    double a = x[i], b = x[j];
    x[i] = cos(angle) * a - sin(angle) * b;
    x[j] = sin(angle) * a + cos(angle) * b;
}

void turn_in_plane(double x[3])
{
    turn(x, 0, 1, 0.7);
}

void turn_in_space(double x[3])
{
    turn(x, 1, 2, 0.4);
    turn_in_plane(x);
}

void bend_into_ring(double x[3])
{
    double angle = M_PI / 2 * x[1];
    x[1] = 0;
    turn(x, 0, 1, angle);
}
