/* Any contact problem on a Gmsh mesh, from the command line. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "support/driver.h"

static const driver_flag flags[] = {
    {"--material", "GROUP=E,NU[,ALPHA]", "Isotropic elasticity and thermal expansion."},
    {"--fix", "GROUP=x,y:-0.01", "Holds components at zero, or at the value after the colon."},
    {"--pressure", "GROUP=P", "Pushes faces inward."},
    {"--traction", "GROUP=TX,TY[,TZ]", "A force per unit area."},
    {"--force", "GROUP=FX,FY[,FZ]", "A force on each node."},
    {"--body-force", "GROUP=FX,FY[,FZ]", "A force per unit volume."},
    {"--temperature", "GROUP=DT", "A uniform rise in temperature."},
    {"--contact", "A,B", "Frictionless contact of two surfaces, in either order."},
    {"--tie", "A,B", "Bonds two surfaces."},
    {"--plane", "strain|stress", "In 2D; the default is strain."},
    {"--update-geometry", NULL, "Repeats the search on the displaced surfaces until they settle."},
    {"--check", NULL, "Only reads the mesh, and describes it."},
    {0},
};

static const char *const load_flags[] = {
    [ABUT_LOAD_PRESSURE] = "--pressure",
    [ABUT_LOAD_TRACTION] = "--traction",
    [ABUT_LOAD_FORCE] = "--force",
    [ABUT_LOAD_BODY_FORCE] = "--body-force",
    [ABUT_LOAD_TEMPERATURE] = "--temperature",
};

/* A copy of the text that is cut at `at`. */
static abut_status cut(driver *d, const char *text, const char *at, char **head)
{
    DRIVER_NEW(d, *head, at - text + 1);
    memcpy(*head, text, (size_t)(at - text));
    return ABUT_OK;
}

static abut_status fix(driver *d, const char *group, const char *list)
{
    int dimension;
    CHECK(abut_mesh_get_size(d->mesh, &dimension, NULL, NULL));
    for (const char *end = NULL; !end || *end; list = end + 1) {
        char *item;
        double value = 0;
        end = list + strcspn(list, ",");
        CHECK(cut(d, list, end, &item));
        int component = item[0] - 'x';
        if (component < 0 || component >= dimension || (item[1] && item[1] != ':'))
            return DRIVER_FAIL(d, "'%s' is no component: write %s, or for instance y:-0.01", item,
                               dimension == 2 ? "x or y" : "x, y or z");
        if (item[1])
            CHECK(driver_parse_reals(d, "a support", item + 2, 1, 1, &value, NULL));
        CHECK(abut_model_add_support(d->model, group, component, value));
    }
    return ABUT_OK;
}

static abut_status join(driver *d, abut_pair_kind kind, const char *text)
{
    const char *comma = strchr(text, ',');
    char *first;
    if (!comma)
        return DRIVER_FAIL(d, "expected two groups with a comma between them");
    CHECK(cut(d, text, comma, &first));
    return abut_model_add_pair(d->model, kind, first, comma + 1);
}

static abut_status apply(driver *d, const char *flag, const char *text)
{
    if (strcmp(flag, "--plane") == 0 || strcmp(flag, "--update-geometry") == 0)
        return ABUT_OK;
    if (strcmp(flag, "--contact") == 0)
        return join(d, ABUT_PAIR_CONTACT, text);
    if (strcmp(flag, "--tie") == 0)
        return join(d, ABUT_PAIR_TIE, text);

    const char *equals = strrchr(text, '=');
    char *group;
    double values[3] = {0};
    int count;
    if (!equals)
        return DRIVER_FAIL(d, "expected a group, then =, then its values");
    CHECK(cut(d, text, equals, &group));
    if (strcmp(flag, "--fix") == 0)
        return fix(d, group, equals + 1);
    if (strcmp(flag, "--material") == 0) {
        CHECK(driver_parse_reals(d, "a material", equals + 1, 2, 3, values, NULL));
        return abut_model_set_material(d->model, group, values[0], values[1], values[2]);
    }
    abut_load_kind kind = ABUT_LOAD_PRESSURE;
    while (kind < ABUT_LOAD_TEMPERATURE && strcmp(flag, load_flags[kind]) != 0)
        kind++;
    CHECK(driver_parse_reals(d, "a load", equals + 1, 1, 3, values, &count));
    return abut_model_add_load(d->model, kind, group, count, values);
}

static bool is_pair(const char *flag)
{
    return strcmp(flag, "--contact") == 0 || strcmp(flag, "--tie") == 0;
}

/* Pairs come last, as materials and supports decide which surface carries their rows. */
static abut_status apply_flags(driver *d, bool pairs)
{
    for (const driver_argument *a = d->arguments; a < d->arguments + d->count; a++) {
        abut_status status = is_pair(a->flag) == pairs ? apply(d, a->flag, a->value) : ABUT_OK;
        if (status != ABUT_OK) {
            driver_say(d, "%s %s: %s", a->flag, a->value,
                       d->message[0] ? d->message : abut_context_message(d->context));
            return status;
        }
    }
    return ABUT_OK;
}

static abut_status describe_groups(driver *d)
{
    static const char *const members[] = {"points", "edges", "faces"};
    int mesh_dimension;
    CHECK(abut_mesh_get_size(d->mesh, &mesh_dimension, NULL, NULL));
    for (int64_t g = 0;; g++) {
        const char *name;
        int64_t number, count;
        int dimension;
        CHECK(abut_mesh_get_group(d->mesh, g, &name, &number, &dimension, &count));
        if (!name)
            return ABUT_OK;
        printf("group: %s%snumber %" PRId64 ", dimension %d, %" PRId64 " %s\n", name,
               *name ? ", " : "", number, dimension, count,
               dimension == mesh_dimension ? "cells" : members[dimension]);
    }
}

static abut_status describe(driver *d)
{
    int dimension;
    int64_t nodes, cells, bodies;
    double measure;
    CHECK(abut_mesh_get_size(d->mesh, &dimension, &nodes, &cells));
    CHECK(abut_mesh_get_bodies(d->mesh, &bodies, NULL));
    CHECK(abut_model_get_measure(d->model, "all", &measure));
    driver_print_integer(d, "dimension", dimension);
    driver_print_integer(d, "nodes", nodes);
    driver_print_integer(d, "cells", cells);
    driver_print_integer(d, "bodies", bodies);
    driver_print_real(d, "measure", measure);
    return describe_groups(d);
}

static abut_status read_physics(driver *d, abut_physics *physics)
{
    const char *plane = driver_value(d, "--plane");
    int dimension;
    CHECK(abut_mesh_get_size(d->mesh, &dimension, NULL, NULL));
    *physics = ABUT_PHYSICS_ELASTICITY;
    if (plane && dimension != 2)
        return DRIVER_FAIL(d, "--plane is for 2D meshes, and this one is %dD", dimension);
    if (plane && strcmp(plane, "stress") == 0)
        *physics = ABUT_PHYSICS_PLANE_STRESS;
    else if (plane && strcmp(plane, "strain") != 0)
        return DRIVER_FAIL(d, "--plane needs strain or stress, not '%s'", plane);
    return ABUT_OK;
}

enum {
    MOST_MENDS = 5, /* of one geometry */
    MOST_SEARCHES = 30
};
static const double SETTLED = 1e-5; /* of the largest displacement */

typedef struct {
    int64_t unknowns, solves;
    double *u, *searched; /* the displacement, and that of the last search */
    double penetration;
} history;

static abut_status solve_once(driver *d, history *h)
{
    if (h->solves++ > 0)
        CHECK(abut_model_update_problem(d->model, d->problem));
    CHECK(driver_solve_quietly(d));
    if (d->outcome != ABUT_CONVERGED)
        return ABUT_OK;
    return abut_solver_get(d->solver, ABUT_FIELD_DISPLACEMENT, h->unknowns, NULL, h->u);
}

static bool has_settled(const history *h)
{
    double largest = 0, change = 0;
    for (int64_t k = 0; k < h->unknowns; k++) {
        largest = fmax(largest, fabs(h->u[k]));
        change = fmax(change, fabs(h->u[k] - h->searched[k]));
    }
    return change <= SETTLED * largest;
}

static abut_status follow_geometry(driver *d, history *h)
{
    DRIVER_NEW(d, h->searched, h->unknowns);
    for (int searches = 1; d->outcome == ABUT_CONVERGED && !has_settled(h); searches++) {
        if (searches == MOST_SEARCHES) {
            d->outcome = ABUT_ITERATION_LIMIT;
            driver_say(d, "the surfaces have not settled after %d searches", searches);
            return ABUT_OK;
        }
        memcpy(h->searched, h->u, (size_t)h->unknowns * sizeof *h->u);
        CHECK(abut_model_set_geometry(d->model, h->u, 0));
        CHECK(solve_once(d, h));
    }
    return ABUT_OK;
}

static abut_status mend_rows(driver *d, history *h)
{
    for (int mends = 0; d->outcome == ABUT_CONVERGED; mends++) {
        int64_t added = 0;
        int64_t *wanted = mends < MOST_MENDS ? &added : NULL;
        CHECK(abut_model_check(d->model, h->u, wanted, &h->penetration));
        if (added == 0)
            break;
        CHECK(solve_once(d, h));
    }
    return ABUT_OK;
}

static abut_status report_pairs(driver *d)
{
    int64_t pair = 0;
    for (const driver_argument *a = d->arguments; a < d->arguments + d->count; a++) {
        double share, least, largest;
        if (!is_pair(a->flag))
            continue;
        CHECK(abut_model_get_pairing(d->model, pair++, &share, &least, &largest));
        printf("paired_share %s: %.14e\n", a->value, share);
        printf("gap_range %s: %.14e %.14e\n", a->value, least, largest);
    }
    return ABUT_OK;
}

static abut_status solve(driver *d)
{
    int dimension;
    history h = {0};
    CHECK(abut_mesh_get_size(d->mesh, &dimension, &h.unknowns, NULL));
    h.unknowns *= dimension;
    DRIVER_NEW(d, h.u, h.unknowns);
    CHECK(solve_once(d, &h));
    if (driver_value(d, "--update-geometry"))
        CHECK(follow_geometry(d, &h));
    CHECK(mend_rows(d, &h));
    CHECK(driver_report_solve(d));
    driver_print_integer(d, "solves", h.solves);
    if (d->outcome == ABUT_CONVERGED)
        driver_print_real(d, "penetration", h.penetration);
    return report_pairs(d);
}

static abut_status run(driver *d)
{
    abut_physics physics;
    CHECK(abut_mesh_read(d->context, d->operand, &d->mesh));
    CHECK(read_physics(d, &physics));
    driver_start(d);
    CHECK(abut_model_create(d->mesh, physics, &d->model));
    if (driver_value(d, "--check"))
        return describe(d);
    if (!driver_value(d, "--material"))
        return DRIVER_FAIL(d, "--material is missing, as in --material all=210000,0.3");
    CHECK(apply_flags(d, false));
    CHECK(apply_flags(d, true));
    CHECK(abut_model_create_problem(d->model, &d->problem));
    CHECK(solve(d));
    return driver_write_vtu(d, physics, NULL);
}

int main(int argc, char **argv)
{
    static const driver_program program = {
        .name = "contact",
        .operand = "MESH.msh",
        .summary = "Solves for elastic bodies in contact, on a Gmsh mesh.\n"
                   "GROUP is a physical name, a number, or all. Every flag may be repeated:\n"
                   "loads add up, and a later material wins.",
        .flags = flags,
        .run = run,
    };
    return driver_main(argc, argv, &program);
}
