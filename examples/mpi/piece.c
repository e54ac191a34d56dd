#include "mpi/piece.h"

/* Each box has its own copy of the nodes it shares. */
typedef struct {
    int64_t node_count, cell_count, *unknowns, *cells, *bodies, *subdomains;
    double *x, *pressure; /* per unit of force, until the forces are read */
} piece;

static void add_box(const boxes *mine, int64_t index, piece *p)
{
    box b = boxes_get(mine, index);
    for (int64_t k = 0; k < b.cell_count; k++, p->cell_count++) {
        int64_t *nodes = p->cells + 8 * p->cell_count;
        boxes_cell(&b, k, nodes);
        for (int c = 0; c < 8; c++)
            nodes[c] += p->node_count;
        p->bodies[p->cell_count] = b.body;
        p->subdomains[p->cell_count] = mine->first + index;
    }
    int n = mine->cubes.meshing[0].cells[0], i[3];
    for (int64_t k = 0; k < b.node_count; k++, p->node_count++) {
        int64_t node = boxes_node(mine, &b, k, i, p->x + 3 * p->node_count);
        for (int a = 0; a < 3; a++)
            p->unknowns[3 * p->node_count + a] = 3 * node + a;
        if (b.body == 0 && i[2] == n)
            p->pressure[p->node_count] = -1.0 * n * n * (i[0] % n ? 1 : 2) * (i[1] % n ? 1 : 2);
    }
}

static abut_status collect(driver *d, const boxes *mine, piece *p)
{
    int64_t nodes = 0;
    for (int64_t index = 0; index < mine->count; index++)
        nodes += boxes_get(mine, index).node_count;
    DRIVER_NEW(d, p->unknowns, 3 * nodes);
    DRIVER_NEW(d, p->x, 3 * nodes);
    DRIVER_NEW(d, p->pressure, nodes);
    DRIVER_NEW(d, p->cells, 8 * nodes); /* there are fewer cells than nodes */
    DRIVER_NEW(d, p->bodies, nodes);
    DRIVER_NEW(d, p->subdomains, nodes);
    for (int64_t index = 0; index < mine->count; index++)
        add_box(mine, index, p);
    CHECK(abut_mesh_create(d->context, 3, p->node_count, p->x, &d->mesh));
    CHECK(abut_mesh_add_cells(d->mesh, ABUT_CELL_HEX8, p->cell_count, 8, p->cells));
    CHECK(abut_model_create(d->mesh, ABUT_PHYSICS_ELASTICITY, &d->model));
    return abut_model_set_material(d->model, "all", mine->cubes.modulus, mine->cubes.poisson, 0);
}

abut_status piece_write(driver *d, const boxes *mine, const char *path)
{
    piece p = {0};
    CHECK(collect(d, mine, &p));
    int64_t size = 3 * p.node_count;
    double *u, *force;
    DRIVER_NEW(d, u, size);
    DRIVER_NEW(d, force, size);
    CHECK(abut_solver_get(d->solver, ABUT_FIELD_DISPLACEMENT, size, p.unknowns, u));
    CHECK(abut_solver_get(d->solver, ABUT_FIELD_CONSTRAINT_FORCE, size, p.unknowns, force));
    for (int64_t k = 0; k < p.node_count; k++)
        p.pressure[k] *= force[3 * k + 2];
    driver_fields fields = {u, force, p.pressure, p.bodies, p.subdomains, NULL};
    return driver_write_fields(d, ABUT_PHYSICS_ELASTICITY, &fields, path);
}
