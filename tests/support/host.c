/* The host's data, and its check of an answer. */
#include "support/host.h"

#include <float.h>
#include <math.h>

#include "problem/problem.h"

const char *const host_methods[HOST_METHODS] = {"feti", "total-feti", "feti-dp", "hybrid",
                                                "direct"};

static void copy_values(host *h, const abut_problem *problem)
{
    COPY(h->load, problem->loads.values, h->size);
    for (int64_t k = 0; k < problem->supports.count; k++)
        h->held[problem->supports.unknowns[k]] = true;
    h->row_count = problem->rows.count;
    assert_true(h->row_count <= HOST_ROWS);
    for (int i = 0; i < h->row_count; i++) {
        const struct abt_row *row = &problem->rows.rows[i];
        const struct abt_term *t = problem->rows.terms + row->start;
        assert_int_equal(row->end - row->start, 2);
        h->rows[i] = (host_row){row->kind,
                                2,
                                {t[0].unknown, t[1].unknown},
                                {t[0].coefficient, t[1].coefficient},
                                row->gap};
    }
}

void host_from_lattice(host *h, lattice l, const int *grid)
{
    abut_context *context;
    abut_mesh *mesh;
    abut_model *model;
    abut_problem *problem;
    abut_decomposition *boxes;
    int64_t parts;
    lattice_set_grid(&l, grid);
    assert_true(abut_context_create(&context) == ABUT_OK);
    assert_ok(context, lattice_create_mesh(context, &l, &mesh));
    assert_ok(context, lattice_create_problem(&l, mesh, &model, &problem));
    assert_ok(context, lattice_create_decomposition(&l, problem, &boxes));

    ZERO(h, 1);
    h->dimension = l.dimension;
    h->components = problem->components;
    h->corners = 1 << l.dimension;
    h->size = mesh->node_count * h->components;
    h->cells = mesh->cells.count;
    assert_true(h->size <= HOST_UNKNOWNS && h->cells <= HOST_CELLS);
    assert_ok(context, abut_mesh_get_coordinates(mesh, h->x));
    assert_ok(context, abut_decomposition_get_parts(boxes, &parts, h->part));
    assert_ok(context, problem->cell_stiffness(problem->user, 0, h->matrix));
    h->parts = (int)parts;
    for (int k = 0; k < h->cells * h->corners; k++) {
        h->nodes[k] = mesh->cells.nodes[k];
        h->modulus[k / h->corners] = 1;
    }
    copy_values(h, problem);

    abut_decomposition_destroy(boxes);
    abut_problem_destroy(problem);
    abut_model_destroy(model);
    abut_mesh_destroy(mesh);
    abut_context_destroy(context);
}

void host_stack(host *h, int n, int across, int up)
{
    lattice l = {.dimension = 2,
                 .bodies = {1, 2, 1},
                 .side = 1,
                 .meshing = {{.cells = {n, n, n}}, {.cells = {n, n, n}}},
                 .physics = ABUT_PHYSICS_PLANE_STRESS,
                 .modulus = 100,
                 .poisson = 0.3,
                 .load_count = 1,
                 .loads = {{{0, 2}, {1, 2}, 1, -1}},
                 .support_count = 2,
                 .supports = {{0, 0, 0}, {1, 0, 1}}};
    host_from_lattice(h, l, (int[]){across, up});
    for (int i = 0; i <= n; i++)
        h->rows[i].gap = 0.2 * pow((double)i / n - 0.3, 2);
}

void host_let_slide(host *h)
{
    ZERO(h->held + h->size / 2, h->size / 2);
}

int64_t host_global(const host *h, int64_t unknown)
{
    return unknown + (unknown / h->components + 1) * h->skipped * h->components;
}

/* y += K u. Returns the norm of |K| |u|. */
static double multiply(const host *h, const double *u, double *y)
{
    int b = h->components, order = h->corners * b;
    double bound[HOST_UNKNOWNS] = {0}, sum = 0;
    for (int cell = 0; cell < h->cells; cell++) {
        const int64_t *nodes = h->nodes + cell * h->corners;
        for (int i = 0; i < order; i++)
            for (int j = 0; j < order; j++) {
                double term =
                    h->modulus[cell] * h->matrix[i * order + j] * u[nodes[j / b] * b + j % b];
                y[nodes[i / b] * b + i % b] += term;
                bound[nodes[i / b] * b + i % b] += fabs(term);
            }
    }
    for (int i = 0; i < h->size; i++)
        sum += bound[i] * bound[i];
    return sqrt(sum);
}

double host_error(const host *h, const host_answer *answer)
{
    const double *u = answer->u;
    double r[HOST_UNKNOWNS] = {0}, length = 0, work = 0, force = 0, residual = 0, slack = 0,
           miss = 0;
    double pushes = 0, rounding = 8 * DBL_EPSILON * multiply(h, u, r);
    for (int i = 0; i < h->size; i++) {
        length = fmax(length, fabs(u[i]));
        work += u[i] * r[i];
        force += r[i] * r[i];
        pushes += pow(r[i] - h->load[i], 2);
        r[i] -= h->load[i];
    }
    for (int i = 0; i < h->row_count; i++) {
        const host_row *row = &h->rows[i];
        double gap = row->gap;
        for (int k = 0; k < row->count; k++) {
            gap -= row->coefficients[k] * u[row->unknowns[k]];
            r[row->unknowns[k]] += row->coefficients[k] * answer->lambda[i];
        }
        if (row->kind == ABUT_ROW_AT_MOST && answer->lambda[i] < 0)
            return INFINITY;
        miss = fmax(miss, row->kind == ABUT_ROW_EQUAL ? fabs(gap) : -gap);
        slack += answer->lambda[i] * gap;
    }
    for (int i = 0; i < h->size; i++)
        if (h->held[i])
            miss = fmax(miss, fabs(u[i] - h->support[i]));
        else
            residual += r[i] * r[i];
    double error = fmax((sqrt(residual) - rounding) / sqrt(fmax(force, pushes)),
                        fmax(miss / length, fabs(slack / work)));
    return isfinite(residual + work) ? error : INFINITY;
}

double host_distance(const host *h, const host_answer *answer, const host_answer *expected)
{
    double difference = 0, length = 0;
    for (int i = 0; i < h->size; i++) {
        if (isnan(answer->u[i]))
            return INFINITY;
        difference = fmax(difference, fabs(answer->u[i] - expected->u[i]));
        length = fmax(length, fabs(expected->u[i]));
    }
    return difference / length;
}

void assert_optimal(const session *s, host_answer *answer)
{
    host_answer own;
    answer = answer ? answer : &own;
    if (s->outcome != ABUT_CONVERGED)
        fail_msg("%s: %s", abut_outcome_name(s->outcome), abut_context_message(s->context));
    assert_ok(s->context, session_read(s, answer));
    /* This check measures forces against |Ku| or |Ku - f|, and rows as they were given. */
    assert_near(host_error(s->host, answer), 0, 3 * s->context->options.tolerance);
}

double session_figure(const session *s, const char *name)
{
    const abut_report *report;
    double value;
    assert_ok(s->context, abut_solver_get_report(s->solver, &report));
    assert_ok(s->context, abut_report_get_real(report, name, &value));
    return value;
}

double host_solve_afresh(const host *h, const char *method, host_answer *answer)
{
    session s = {.host = h};
    assert_true(abut_context_create(&s.context) == ABUT_OK);
    assert_ok(s.context, abut_option_set(s.context, "method", method));
    assert_ok(s.context, abut_option_set(s.context, "tolerance", "1e-9"));
    assert_ok(s.context, abut_option_set(s.context, "threads", "1"));
    assert_ok(s.context, session_open(&s));
    assert_ok(s.context, session_solve(&s));
    assert_optimal(&s, answer);
    double energy = session_figure(&s, "energy");
    session_close(&s);
    abut_context_destroy(s.context);
    return energy;
}
