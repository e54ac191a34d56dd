/* Linked into a driver in place of its VTU writer, this makes --output write the peers' system:
 * the driver's own stiffness, loads and supports, with the contacts bonded.
 *
 * The file is PETSc's binary: the components and the dimension, then A, b and the coordinates. */
#include "bench/peers/bond.h"
#include "bench/peers/join.h"
#include "support/driver.h"

enum {
    MOST_NODES = 27 /* of a cell */
};

#define ABUT(call) PetscCheck((call) == ABUT_OK, PETSC_COMM_SELF, PETSC_ERR_LIB, "%s failed", #call)

typedef struct {
    const driver *driver;
    int dimension, components;
    int64_t nodes, cells;
    PetscInt *place; /* of each node in the bonded system, or -1 */
    Mat A;
    Vec b;
} export;

/* Also marks the nodes that no cell uses. */
static PetscErrorCode preallocate(export *e, Mat *K)
{
    PetscInt *lengths, size = (PetscInt)e->nodes * e->components;
    PetscCall(PetscCalloc1(size, &lengths));
    for (int64_t cell = 0; cell < e->cells; cell++) {
        int64_t nodes[MOST_NODES];
        int count;
        ABUT(abut_mesh_get_cell(e->driver->mesh, cell, NULL, &count, nodes));
        for (int k = 0; k < count * e->components; k++) {
            PetscInt *length =
                &lengths[nodes[k / e->components] * e->components + k % e->components];
            *length = PetscMin(size, *length + count * e->components);
        }
    }
    for (int64_t node = 0; node < e->nodes; node++)
        e->place[node] = lengths[node * e->components] ? 0 : -1;
    PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, size, size, 0, lengths, K));
    return PetscFree(lengths);
}

static PetscErrorCode assemble(export *e, Mat *K, Vec *f)
{
    const abut_problem *problem = e->driver->problem;
    PetscCall(preallocate(e, K));
    for (int64_t cell = 0; cell < e->cells; cell++) {
        int64_t nodes[MOST_NODES];
        PetscInt rows[3 * MOST_NODES];
        double matrix[9 * MOST_NODES * MOST_NODES];
        int count;
        ABUT(abut_mesh_get_cell(e->driver->mesh, cell, NULL, &count, nodes));
        int order = count * e->components;
        for (int k = 0; k < order; k++)
            rows[k] = (PetscInt)nodes[k / e->components] * e->components + k % e->components;
        PetscCall(PetscArrayzero(matrix, order * order));
        ABUT(problem->cell_stiffness(problem->user, cell, matrix));
        PetscCall(MatSetValues(*K, order, rows, order, rows, matrix, ADD_VALUES));
    }
    PetscCall(MatAssemblyBegin(*K, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(*K, MAT_FINAL_ASSEMBLY));
    PetscCall(MatCreateVecs(*K, f, NULL));
    for (int64_t k = 0; k < problem->loads.count; k++)
        PetscCall(VecSetValue(*f, (PetscInt)abt_listed(problem->loads.unknowns, k),
                              problem->loads.values[k], ADD_VALUES));
    return 0;
}

static PetscErrorCode join_loose_bodies(const export *e, bool *bonded)
{
    const driver *d = e->driver;
    int64_t count, *of_cell;
    PetscInt *of_node;
    double *gaps;
    PetscCall(PetscCalloc3(e->cells, &of_cell, e->nodes, &of_node, d->problem->rows.count, &gaps));
    ABUT(abut_mesh_get_bodies(d->mesh, &count, of_cell));
    ABUT(abut_solver_get(d->solver, ABUT_FIELD_GAP, d->problem->rows.count, NULL, gaps));
    for (int64_t cell = 0; cell < e->cells; cell++) {
        int64_t nodes[MOST_NODES];
        int size;
        ABUT(abut_mesh_get_cell(d->mesh, cell, NULL, &size, nodes));
        for (int k = 0; k < size; k++)
            of_node[nodes[k]] = (PetscInt)of_cell[cell];
    }
    PetscCall(join_bodies(d->problem, of_node, (PetscInt)count, gaps, bonded));
    return PetscFree3(of_cell, of_node, gaps);
}

/* A = T'KT and b = T'f. A generated problem's faces are bonded whole. A mesh from a file may have
 * surfaces far apart, so it is bonded at its ties, where abut found contact, and where a body
 * would otherwise be loose. */
static PetscErrorCode make_bonded_system(export *e)
{
    const abut_problem *problem = e->driver->problem;
    int32_t rows = problem->rows.count;
    double *force;
    bool *bonded;
    PetscCall(PetscMalloc2(rows, &force, rows, &bonded));
    ABUT(abut_solver_get(e->driver->solver, ABUT_FIELD_MULTIPLIER, rows, NULL, force));
    for (int32_t i = 0; i < rows; i++)
        bonded[i] =
            !e->driver->operand || problem->rows.rows[i].kind == ABUT_ROW_EQUAL || force[i] > 0;
    if (e->driver->operand)
        PetscCall(join_loose_bodies(e, bonded));

    Mat K = NULL, T = NULL;
    Vec f = NULL;
    PetscCall(assemble(e, &K, &f));
    PetscCall(bond(problem, bonded, (PetscInt)e->nodes, e->place, &T));
    PetscCall(MatPtAP(K, T, MAT_INITIAL_MATRIX, PETSC_DEFAULT, &e->A));
    PetscCall(MatCreateVecs(e->A, &e->b, NULL));
    PetscCall(MatMultTranspose(T, f, e->b));
    PetscCall(MatDestroy(&K));
    PetscCall(MatDestroy(&T));
    PetscCall(VecDestroy(&f));
    return PetscFree2(force, bonded);
}

/* A supported unknown keeps its place and its diagonal entry, so that the blocks stay whole. */
static PetscErrorCode apply_supports(export *e)
{
    const abt_values *supports = &e->driver->problem->supports;
    PetscInt *rows, count = 0;
    Vec diagonal, given;
    PetscCall(PetscMalloc1(supports->count, &rows));
    PetscCall(MatCreateVecs(e->A, &diagonal, &given));
    PetscCall(MatGetDiagonal(e->A, diagonal));
    for (int64_t k = 0; k < supports->count; k++) {
        int64_t unknown = abt_listed(supports->unknowns, k);
        PetscInt node = e->place[unknown / e->components];
        if (node < 0)
            continue;
        rows[count] = node * e->components + (PetscInt)(unknown % e->components);
        PetscCall(VecSetValue(given, rows[count++], supports->values ? supports->values[k] : 0,
                              INSERT_VALUES));
    }
    PetscCall(PetscSortRemoveDupsInt(&count, rows));
    PetscCall(MatZeroRowsColumns(e->A, count, rows, 1, given, e->b));
    PetscCall(MatDiagonalSet(e->A, diagonal, INSERT_VALUES));
    PetscCall(VecPointwiseMult(diagonal, diagonal, given));
    PetscCall(VecAXPY(e->b, -1, given));
    PetscCall(VecAXPY(e->b, 1, diagonal));
    PetscCall(VecDestroy(&diagonal));
    PetscCall(VecDestroy(&given));
    return PetscFree(rows);
}

/* Reverse Cuthill-McKee, node by node: each rank's rows are then one compact half of the mesh. */
static PetscErrorCode renumber(export *e)
{
    IS rows, columns, blocks;
    const PetscInt *order;
    PetscInt size, count = 0, *old, *new;
    PetscCall(MatGetSize(e->A, &size, NULL));
    PetscCall(MatGetOrdering(e->A, MATORDERINGRCM, &rows, &columns));
    PetscCall(ISGetIndices(rows, &order));
    PetscCall(PetscMalloc2(size, &old, size, &new));
    for (PetscInt k = 0; k < size; k++)
        if (order[k] % e->components == 0) {
            old[count] = order[k] / e->components;
            new[old[count]] = count;
            count++;
        }
    for (int64_t node = 0; node < e->nodes; node++)
        e->place[node] = e->place[node] < 0 ? -1 : new[e->place[node]];
    PetscCall(
        ISCreateBlock(PETSC_COMM_SELF, e->components, count, old, PETSC_COPY_VALUES, &blocks));
    PetscCall(ISSetPermutation(blocks));
    Mat permuted;
    PetscCall(MatPermute(e->A, blocks, blocks, &permuted));
    PetscCall(VecPermute(e->b, blocks, PETSC_FALSE));
    PetscCall(MatDestroy(&e->A));
    e->A = permuted;
    PetscCall(ISRestoreIndices(rows, &order));
    PetscCall(ISDestroy(&rows));
    PetscCall(ISDestroy(&columns));
    PetscCall(ISDestroy(&blocks));
    return PetscFree2(old, new);
}

static PetscErrorCode write_system(const export *e)
{
    PetscInt size, header[] = {e->components, e->dimension};
    double *x;
    Vec coordinates;
    PetscCall(MatGetSize(e->A, &size, NULL));
    PetscCall(PetscMalloc1(e->nodes * e->dimension, &x));
    ABUT(abut_mesh_get_coordinates(e->driver->mesh, x));
    PetscCall(VecCreateSeq(PETSC_COMM_SELF, size / e->components * e->dimension, &coordinates));
    for (int64_t k = 0; k < e->nodes * e->dimension; k++) {
        PetscInt node = e->place[k / e->dimension], axis = (PetscInt)(k % e->dimension);
        if (node >= 0)
            PetscCall(VecSetValue(coordinates, node * e->dimension + axis, x[k], INSERT_VALUES));
    }
    PetscViewer file;
    PetscCall(PetscViewerBinaryOpen(PETSC_COMM_SELF, e->driver->output, FILE_MODE_WRITE, &file));
    PetscCall(PetscViewerBinaryWrite(file, header, 2, PETSC_INT));
    PetscCall(MatView(e->A, file));
    PetscCall(VecView(e->b, file));
    PetscCall(VecView(coordinates, file));
    PetscCall(PetscViewerDestroy(&file));
    PetscCall(VecDestroy(&coordinates));
    return PetscFree(x);
}

static PetscErrorCode export_system(const driver *d)
{
    export e = {.driver = d, .components = d->problem->components};
    PetscCall(PetscInitializeNoArguments());
    PetscCall(PetscOptionsSetValue(NULL, "-viewer_binary_skip_info", NULL));
    ABUT(abut_mesh_get_size(d->mesh, &e.dimension, &e.nodes, &e.cells));
    PetscCall(PetscMalloc1(e.nodes, &e.place));
    PetscCall(make_bonded_system(&e));
    PetscCall(apply_supports(&e));
    if (d->operand)
        PetscCall(renumber(&e));
    PetscCall(write_system(&e));
    PetscCall(MatDestroy(&e.A));
    PetscCall(VecDestroy(&e.b));
    PetscCall(PetscFree(e.place));
    return PetscFinalize();
}

abut_status driver_write_vtu(driver *d, abut_physics physics, const double *pressure)
{
    (void)physics, (void)pressure;
    if (driver_wants_output(d) && export_system(d) != 0)
        return DRIVER_FAIL(d, "cannot export the bonded system");
    return ABUT_OK;
}
