#include "mesh/surface.h"

enum {
    UNWANTED = -2,
    END = -1
};

/* A side of a cell, in the list of its lowest corner. */
typedef struct {
    int32_t key[4]; /* the corners in rising order, then INT32_MAX */
    int32_t cell, next;
    uint8_t side;
    bool inner, chosen;
} entry;

typedef struct {
    const abut_mesh *mesh;
    abt_pool *pool;
    int32_t *first; /* by node: a list, or UNWANTED if no side at this node is of interest */
    entry *entries;
    int64_t count, capacity;
} side_table;

static void make_key(int count, const int32_t *corners, int32_t key[4])
{
    for (int k = 0; k < 4; k++) {
        int32_t node = k < count ? corners[k] : INT32_MAX;
        int at = k;
        for (; at > 0 && key[at - 1] > node; at--)
            key[at] = key[at - 1];
        key[at] = node;
    }
}

static entry *look_up(const side_table *table, const int32_t key[4])
{
    for (int32_t k = table->first[key[0]]; k >= 0; k = table->entries[k].next)
        if (memcmp(table->entries[k].key, key, sizeof table->entries[k].key) == 0)
            return &table->entries[k];
    return NULL;
}

static abut_status enter_sides(side_table *table, int32_t cell, unsigned wanted_corners)
{
    const abt_cells *cells = &table->mesh->cells;
    const abt_reference *t = abt_reference_of(cells->type[cell]);
    for (int s = 0; s < t->side_count; s++) {
        int32_t corners[4];
        unsigned needed = 0;
        for (int k = 0; k < t->side[s].count; k++) {
            corners[k] = cells->nodes[cells->start[cell] + t->side[s].corner[k]];
            needed |= 1u << t->side[s].corner[k];
        }
        if (needed & ~wanted_corners)
            continue;
        entry e = {.cell = cell, .side = (uint8_t)s};
        make_key(t->side[s].count, corners, e.key);
        entry *twin = look_up(table, e.key);
        if (twin) {
            twin->inner = true;
            continue;
        }
        if (table->count == INT32_MAX / ABT_MOST_SIDE_NODES)
            return FAIL(table->mesh->context, ABUT_ERROR_UNSUPPORTED,
                        "a surface has too many faces");
        GROW(table->pool, table->entries, table->capacity, table->count + 1);
        e.next = table->first[e.key[0]];
        table->first[e.key[0]] = (int32_t)table->count;
        table->entries[table->count++] = e;
    }
    return ABUT_OK;
}

/* Enters the sides whose corners are all among the nodes of `faces`; with NULL, every side. */
static abut_status fill_table(side_table *table, const abt_cells *faces)
{
    const abut_mesh *mesh = table->mesh;
    NEW(table->pool, table->first, mesh->node_count);
    GROW(table->pool, table->entries, table->capacity, faces ? faces->count : mesh->cells.count);
    for (int32_t i = 0; i < mesh->node_count; i++)
        table->first[i] = faces ? UNWANTED : END;
    for (int64_t k = 0; faces && k < faces->start[faces->count]; k++)
        table->first[faces->nodes[k]] = END;
    for (int32_t c = 0; c < mesh->cells.count; c++) {
        const abt_cell_kind *kind = &abt_cell_kinds[mesh->cells.type[c]];
        const int32_t *nodes = mesh->cells.nodes + mesh->cells.start[c];
        unsigned wanted = 0;
        for (int k = 0; k < kind->corners; k++)
            wanted |= (unsigned)(table->first[nodes[k]] != UNWANTED) << k;
        if (wanted && kind->dimension == mesh->dimension)
            TRY(enter_sides(table, c, wanted));
    }
    return ABUT_OK;
}

/* The area of a side times its normal, from the corners x of the cell. */
static void side_vector(const abt_reference *t, int side, double x[][3], double vector[3])
{
    const uint8_t *corner = t->side[side].corner;
    int n = t->side[side].count;
    double a[3], b[3];
    for (int i = 0; i < 3; i++) { /* half the product of the diagonals */
        a[i] = x[corner[n == 4 ? 2 : 1]][i] - x[corner[0]][i];
        b[i] = n == 2 ? i == 2 : (x[corner[n - 1]][i] - x[corner[n == 4]][i]) / 2;
    }
    abt_cross3(a, b, vector);
}

static abt_face make_face(const abut_mesh *mesh, const entry *e)
{
    abut_cell_type type = mesh->cells.type[e->cell];
    const abt_reference *t = abt_reference_of(type);
    const int32_t *nodes = mesh->cells.nodes + mesh->cells.start[e->cell];
    double x[8][3] = {{0}}, vector[3], volume = 0; /* only its sign counts */
    for (int k = 0; k < abt_cell_kinds[type].corners; k++)
        abt_node_offset(mesh, nodes[t->side[e->side].corner[0]], nodes[k], x[k]);
    for (int s = 0; s < t->side_count; s++) {
        side_vector(t, s, x, vector);
        for (int k = 0; k < t->side[s].count; k++)
            volume += abt_dot3(vector, x[t->side[s].corner[k]]) / t->side[s].count;
    }

    int local[ABT_MOST_SIDE_NODES];
    abt_face face = {.cell = e->cell, .side = e->side, .inner = e->inner};
    face.type = abt_cell_side(type, e->side, volume < 0, local);
    for (int k = 0; k < abt_cell_kinds[face.type].nodes; k++)
        face.nodes[k] = nodes[local[k]];
    side_vector(t, e->side, x, vector);
    abt_add3(volume < 0 ? -1 : 1, vector, face.normal);
    face.area = abt_normalise3(face.normal);
    face.size = mesh->dimension == 2 ? face.area : sqrt(face.area);
    for (int k = 0; k < abt_cell_kinds[type].corners; k++)
        face.depth = fmax(face.depth, -abt_dot3(face.normal, x[k]));
    return face;
}

void abt_face_move(const abut_mesh *mesh, abt_face *face)
{
    int n = abt_cell_kinds[face->type].corners;
    double a[3], b[3] = {0, 0, 2}, normal[3]; /* the diagonals */
    abt_node_offset(mesh, face->nodes[0], face->nodes[n == 4 ? 2 : 1], a);
    if (n > 2)
        abt_node_offset(mesh, face->nodes[n == 4], face->nodes[n - 1], b);
    abt_cross3(a, b, normal);
    double area = abt_normalise3(normal) / 2;
    if (area == 0) /* a crushed face keeps what it had */
        return;
    COPY(face->normal, normal, 3);
    face->area = area;
    face->size = mesh->dimension == 2 ? area : sqrt(area);
}

static abut_status collect_chosen(const side_table *table, abt_pool *pool, abt_surface *surface)
{
    int64_t count = 0;
    for (int64_t k = 0; k < table->count; k++)
        count += table->entries[k].chosen;
    NEW(pool, surface->faces, count);
    surface->count = 0;
    for (int64_t k = 0; k < table->count; k++) {
        if (!table->entries[k].chosen)
            continue;
        abt_face face = make_face(table->mesh, &table->entries[k]);
        if (face.area > 0)
            surface->faces[surface->count++] = face;
    }
    return ABUT_OK;
}

abut_status abt_surface_skin(const abut_mesh *mesh, abt_pool *pool, abt_surface *surface)
{
    SCRATCH(scratch, mesh->context);
    side_table table = {.mesh = mesh, .pool = &scratch};
    TRY(fill_table(&table, NULL));
    for (int64_t k = 0; k < table.count; k++)
        table.entries[k].chosen = !table.entries[k].inner;
    return collect_chosen(&table, pool, surface);
}

abut_status abt_surface_find(const abut_mesh *mesh, abt_pool *pool, const char *group,
                             abt_surface *surface)
{
    SCRATCH(scratch, mesh->context);
    abt_group found;
    TRY(abt_mesh_find_group(mesh, &scratch, group, 1u << (mesh->dimension - 1), &found));
    if (found.dimension == mesh->dimension)
        return abt_surface_skin(mesh, pool, surface);

    const abt_cells *faces = &found.boundary;
    side_table table = {.mesh = mesh, .pool = &scratch};
    TRY(fill_table(&table, faces));
    for (int32_t f = 0; f < faces->count; f++) {
        int32_t key[4];
        make_key(abt_cell_kinds[faces->type[f]].corners, faces->nodes + faces->start[f], key);
        entry *e = look_up(&table, key);
        if (!e)
            return FAIL(mesh->context, ABUT_ERROR_DATA,
                        "face %d of group '%.64s', at node %d, is not a side of any cell", f, group,
                        key[0]);
        e->chosen = true;
    }
    return collect_chosen(&table, pool, surface);
}

abut_status abt_surface_find_outer(const abut_mesh *mesh, abt_pool *pool, const char *group,
                                   abt_surface *surface)
{
    TRY(abt_surface_find(mesh, pool, group, surface));
    for (int32_t f = 0; f < surface->count; f++)
        if (surface->faces[f].inner)
            return FAIL(mesh->context, ABUT_ERROR_DATA,
                        "group '%.64s' has no outside: it lies between cell %d and another that "
                        "shares its nodes",
                        group, surface->faces[f].cell);
    return ABUT_OK;
}

abut_status abt_surface_incidence(const abut_mesh *mesh, abt_pool *pool, const abt_surface *surface,
                                  abt_incidence *incidence)
{
    NEW(pool, incidence->first, mesh->node_count);
    NEW(pool, incidence->next, (int64_t)surface->count * ABT_MOST_SIDE_NODES);
    for (int32_t i = 0; i < mesh->node_count; i++)
        incidence->first[i] = END;
    for (int32_t f = surface->count - 1; f >= 0; f--) {
        const abt_face *face = &surface->faces[f];
        for (int a = 0; a < abt_cell_kinds[face->type].nodes; a++) {
            int32_t k = f * ABT_MOST_SIDE_NODES + a;
            incidence->next[k] = incidence->first[face->nodes[a]];
            incidence->first[face->nodes[a]] = k;
        }
    }
    return ABUT_OK;
}
