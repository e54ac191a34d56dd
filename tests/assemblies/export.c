/* Linked into `contact` in place of its VTU writer, this makes --output write the problem and its
 * solution for reference.py, as records of four doubles: a kind, two indices and a value. */
#include <stdio.h>

#include "problem/problem.h"
#include "support/driver.h"

enum {
    STIFFNESS,
    LOAD,
    SUPPORT,
    COEFFICIENT,
    GAP, /* its second index is 1 for an inequality */
    DISPLACEMENT
};

static void put(FILE *file, int kind, int64_t i, int64_t j, double value)
{
    double record[] = {kind, (double)i, (double)j, value};
    fwrite(record, sizeof record, 1, file);
}

static void put_values(FILE *file, int kind, const abt_values *list)
{
    for (int64_t k = 0; k < list->count; k++)
        put(file, kind, abt_listed(list->unknowns, k), 0, list->values ? list->values[k] : 0);
}

static abut_status put_cell(FILE *file, const driver *d, int64_t cell)
{
    int64_t nodes[ABT_MOST_CELL_NODES];
    double matrix[9 * ABT_MOST_CELL_NODES * ABT_MOST_CELL_NODES] = {0};
    int count, c = d->problem->components;
    CHECK(abut_mesh_get_cell(d->mesh, cell, NULL, &count, nodes));
    CHECK(d->problem->cell_stiffness(d->problem->user, cell, matrix));
    for (int i = 0; i < count * c; i++)
        for (int j = 0; j < count * c; j++)
            put(file, STIFFNESS, nodes[i / c] * c + i % c, nodes[j / c] * c + j % c,
                matrix[i * count * c + j]);
    return ABUT_OK;
}

static abut_status put_all(FILE *file, driver *d)
{
    int64_t nodes, cells;
    CHECK(abut_mesh_get_size(d->mesh, NULL, &nodes, &cells));
    for (int64_t cell = 0; cell < cells; cell++)
        CHECK(put_cell(file, d, cell));
    put_values(file, LOAD, &d->problem->loads);
    put_values(file, SUPPORT, &d->problem->supports);

    const abut_rows *rows = &d->problem->rows;
    for (int32_t i = 0; i < rows->count; i++) {
        const struct abt_row *row = &rows->rows[i];
        put(file, GAP, i, row->kind == ABUT_ROW_AT_MOST, row->gap);
        for (int64_t k = row->start; k < row->end; k++)
            put(file, COEFFICIENT, i, rows->terms[k].unknown, rows->terms[k].coefficient);
    }

    abt_values u = {.count = nodes * d->problem->components};
    DRIVER_NEW(d, u.values, u.count);
    CHECK(abut_solver_get(d->solver, ABUT_FIELD_DISPLACEMENT, u.count, NULL, u.values));
    put_values(file, DISPLACEMENT, &u);
    return ABUT_OK;
}

abut_status driver_write_vtu(driver *d, abut_physics physics, const double *pressure)
{
    (void)physics, (void)pressure;
    if (!driver_wants_output(d))
        return ABUT_OK;
    FILE *file = fopen(d->output, "wb");
    if (!file)
        return DRIVER_FAIL(d, "cannot open %s", d->output);
    abut_status status = put_all(file, d);
    bool lost = ferror(file);
    if (fclose(file) != 0 || lost)
        return DRIVER_FAIL(d, "cannot write %s", d->output);
    return status;
}
