/* Seeded random assemblies, each judged by a dense solve. ABUT_SEEDS sets how many, and
 * ABUT_FIRST_SEED the first; with either set, every seed is described on standard output.
 * ABUT_OPTIONS, as in "method=feti tolerance=1e-8", overrides what the seeds draw. */
#include <stdio.h>
#include <stdlib.h>

#include "fem/blocks.h"
#include "support/oracle.h"

typedef struct {
    uint64_t seed;
    abut_context *context;
    int dimension, count, across; /* the blocks stand in rows of `across` */
    bool scalar;
    double length, stiffness, shift; /* the size of a block, of the moduli and of displacements */
    rig *r;
    int bodies;
    char traits[256], options[256];
} draw;

static bool chance(draw *d, double probability)
{
    return random_real(&d->seed, 0, 1) < probability;
}

static int below(draw *d, int count)
{
    return random_index(&d->seed, count);
}

static double around_zero(draw *d, double size)
{
    return random_real(&d->seed, -size, size);
}

/* A chance that goes into the description. */
static bool trait(draw *d, const char *name, double probability)
{
    bool has = chance(d, probability);
    size_t used = strlen(d->traits);
    if (has && !strstr(d->traits, name))
        snprintf(d->traits + used, sizeof d->traits - used, " %s", name);
    return has;
}

/* Leaves out cells at random, which makes hinges, loose pieces and unused nodes. */
static abut_mesh *carve(draw *d, abut_mesh *whole)
{
    abut_mesh *mesh;
    assert_ok(d->context, abut_mesh_create(d->context, whole->dimension, whole->node_count,
                                           whole->coordinates, &mesh));
    for (int cell = 0; cell < whole->cells.count; cell++) {
        abut_cell_type type;
        int size;
        int64_t nodes[ABT_MOST_CELL_NODES];
        assert_ok(d->context, abut_mesh_get_cell(whole, cell, &type, &size, nodes));
        if (cell == 0 || chance(d, 0.7))
            assert_ok(d->context, abut_mesh_add_cells(mesh, type, 1, size, nodes));
    }
    abut_mesh_destroy(whole);
    return mesh;
}

static abut_mesh *draw_mesh(draw *d)
{
    static const abut_cell_type types[2][4] = {
        {ABUT_CELL_QUAD4, ABUT_CELL_QUAD4, ABUT_CELL_TRI3, ABUT_CELL_TRI6},
        {ABUT_CELL_HEX8, ABUT_CELL_HEX8, ABUT_CELL_TET4, ABUT_CELL_WEDGE6}};
    static const char *const names[] = {"a", "b", "c", "d", "e", "f"};
    block blocks[COUNT(names)] = {0};
    int up = d->dimension - 1;
    d->count = 1 + below(d, d->dimension == 2 ? 6 : 4);
    d->across = 1 + below(d, 2);
    double nodes = (d->scalar ? 200.0 : 300.0 / d->dimension) / d->count;
    int most = MAX(2, (int)pow(nodes, 1.0 / d->dimension) - 1), common = 1 + below(d, most);
    bool matching = trait(d, "matching", 0.5);
    double jitter = trait(d, "jitter", 0.4) ? 0.2 : 0, origin = trait(d, "far", 0.1) ? 1e4 : 0;
    for (int k = 0; k < d->count; k++) {
        block *b = &blocks[k];
        *b = (block){names[k], types[up - 1][below(d, 4)], .jitter = jitter};
        for (int c = 0; c <= up; c++) {
            int place = c == 0 ? k % d->across : c == up ? k / d->across : 0;
            b->cells[c] = matching ? common : 1 + below(d, most);
            b->cells[c] = b->type == ABUT_CELL_TRI6 ? (b->cells[c] + 1) / 2 : b->cells[c];
            b->low[c] = d->length * (origin + place);
            b->high[c] = d->length * (origin + place + 1);
        }
    }
    abut_mesh *mesh = blocks_mesh(d->context, d->count, blocks);
    return trait(d, "carved", 0.15) ? carve(d, mesh) : mesh;
}

static void draw_materials(draw *d)
{
    rig *r = d->r;
    double decades = trait(d, "contrast", 0.5) ? 5 : 0;
    for (int body = 0; body < d->bodies; body++)
        rig_set_modulus(r, body, d->stiffness * pow(10, -decades * below(d, 3) / 2));
    if (decades > 0 && trait(d, "inclusions", 0.3))
        for (int cell = 0, run = 1 + below(d, 8); cell < r->cells; cell++)
            r->modulus[cell] = d->stiffness * (cell / run % 3 ? 1 : 1e-5);
    r->unlabelled = decades > 0 && trait(d, "unlabelled", 0.2);
}

static int any_unknown(draw *d)
{
    for (;;) {
        int i = below(d, d->r->n);
        if (d->r->node_body[i / d->r->b] >= 0)
            return i;
    }
}

static void draw_supports(draw *d)
{
    rig *r = d->r;
    int up = d->dimension - 1;
    double moved = trait(d, "moved", 0.4) ? d->shift : 0;
    bool grounded = !trait(d, "adrift", 0.08), guided = trait(d, "guided", 0.4);
    for (int body = 0; grounded && body < d->bodies; body++) {
        bool clamped = body < d->across || chance(d, 0.15);
        for (int c = 0; c < r->b; c++)
            if (clamped)
                rig_fix(r, body, up, body >= d->across, c, around_zero(d, moved));
            else if (guided && c < r->b - 1)
                rig_fix(r, body, c, 0, c, around_zero(d, moved));
    }
    for (int k = trait(d, "pinned", 0.3) ? 1 + below(d, 4) : 0; k > 0; k--) {
        int i = any_unknown(d);
        r->fixed[i] = true;
        r->support[i] = around_zero(d, moved);
    }
}

static void draw_loads(draw *d)
{
    rig *r = d->r;
    double softest = INFINITY;
    for (int cell = 0; cell < r->cells; cell++)
        softest = fmin(softest, r->modulus[cell]);
    double size = (chance(d, 0.7) ? softest : d->stiffness) * d->shift *
                  pow(d->length, d->dimension - 2) / r->nodes * d->count;
    if (trait(d, "unloaded", 0.08))
        return;
    double sideways = trait(d, "sideways", 0.25) ? size : 0;
    bool patchy = trait(d, "patchy", 0.3);
    for (int body = 0; body < d->bodies; body++) {
        double weight = trait(d, "lifted", 0.04) ? -size : patchy && chance(d, 0.5) ? 0 : size;
        for (int i = 0; i < r->n; i++)
            if (r->node_body[i / r->b] == body)
                r->load[i] = i % r->b == r->b - 1 ? -weight * random_real(&d->seed, -0.5, 2)
                                                  : around_zero(d, sideways);
    }
}

/* Each node on the low end of `high` meets the nearest of `low`. */
static void draw_joint(draw *d, int low, int high, int axis)
{
    rig *r = d->r;
    bool tied = trait(d, "tied", 0.15), rough = trait(d, "rough", 0.4);
    double tilt = !d->scalar && !tied && trait(d, "tilted", 0.2) ? 0.3 : 0;
    double gap = trait(d, "gaps", 0.5) ? random_real(&d->seed, -0.5, 1) * d->shift : 0;
    for (int i = 0; i < r->nodes; i++) {
        if (!rig_is_at_end(r, i, high, axis, 0))
            continue;
        int j = rig_nearest(r, low, rig_position(r, i));
        rig_row row = {ABUT_ROW_AT_MOST, .gap = gap * (rough ? random_real(&d->seed, -1, 2) : 1)};
        for (int c = 0; c < r->b; c++) {
            double normal = d->scalar || c == axis ? 1 : around_zero(d, tilt);
            if (tied)
                rig_add_row(r,
                            (rig_row){ABUT_ROW_EQUAL, 2, {j * r->b + c, i * r->b + c}, {1, -1}, 0});
            for (int side = 0; normal != 0 && side < 2; side++) {
                row.unknowns[row.count] = (side ? i : j) * r->b + c;
                row.coefficients[row.count++] = side ? -normal : normal;
            }
        }
        if (!tied)
            rig_add_row(r, row);
    }
}

static rig_row scaled(rig_row row, double factor)
{
    for (int t = 0; t < row.count; t++)
        row.coefficients[t] *= factor;
    row.gap *= factor;
    return row;
}

/* Rows that follow from the others, and rows that turn one round: to meet it, or to deny it. */
static void draw_echoes(draw *d)
{
    rig *r = d->r;
    int given = (int)r->row_count;
    for (int k = trait(d, "repeats", 0.25) ? 1 + below(d, given) : 0; k > 0; k--)
        rig_add_row(r, r->rows[below(d, given)]);
    for (int k = trait(d, "sums", 0.15) ? 1 + below(d, 4) : 0; k > 0; k--) {
        rig_row sum = r->rows[below(d, given)], other = r->rows[below(d, given)];
        if (sum.count + other.count > COUNT(sum.unknowns))
            continue;
        COPY(sum.unknowns + sum.count, other.unknowns, other.count);
        COPY(sum.coefficients + sum.count, other.coefficients, other.count);
        sum.count += other.count;
        sum.gap += other.gap;
        sum.kind = sum.kind == other.kind ? sum.kind : ABUT_ROW_AT_MOST;
        rig_add_row(r, sum);
    }
    if (trait(d, "opposed", 0.15)) {
        rig_row back = scaled(r->rows[below(d, given)], -1);
        back.gap += (below(d, 3) - 1) * d->shift / 4;
        rig_add_row(r, back);
    }
}

static void draw_rows(draw *d)
{
    rig *r = d->r;
    for (int body = 1; body < d->bodies; body++) {
        if (body % d->across > 0)
            draw_joint(d, body - 1, body, 0);
        if (body >= d->across)
            draw_joint(d, body - d->across, body, d->dimension - 1);
    }
    for (int k = trait(d, "wild", 0.3) ? 1 + below(d, 8) : 0; k > 0; k--) {
        rig_row row = {.kind = chance(d, 0.3) ? ABUT_ROW_EQUAL : ABUT_ROW_AT_MOST};
        row.count = 1 + below(d, 4);
        row.gap = around_zero(d, d->shift);
        for (int t = 0; t < row.count; t++) {
            row.unknowns[t] = any_unknown(d);
            row.coefficients[t] = chance(d, 0.5) ? 1 : -1;
            row.coefficients[t] *= random_real(&d->seed, 0.1, 2);
        }
        rig_add_row(r, row);
    }
    if (r->row_count > 0)
        draw_echoes(d);
    for (int64_t k = trait(d, "scaled", 0.3) ? r->row_count : 0; k > 0; k--)
        r->rows[k - 1] = scaled(r->rows[k - 1], pow(10, around_zero(d, 4)));
}

static const char *one_of(draw *d, const char *const *words)
{
    int count = 0;
    while (words[count])
        count++;
    return words[below(d, count)];
}
#define ONE_OF(d, ...) one_of(d, (const char *const[]){__VA_ARGS__, NULL})

static void draw_method(draw *d)
{
    rig *r = d->r;
    const char *method = ONE_OF(d, "auto", "feti", "total-feti", "feti-dp", "hybrid");
    const char *primal = ONE_OF(d, "auto", "corners", "edges", "faces");
    const char *operators = ONE_OF(d, "auto", "dense", "implicit");
    const char *partition = ONE_OF(d, "auto", "geometric", "metis");
    const char *tolerance = ONE_OF(d, "1e-6", "1e-6", "1e-9");
    const char *qp = ONE_OF(d, "auto", "auto", "auto", "outer-active-set");
    snprintf(d->options, sizeof d->options,
             "method=%s primal=%s operators=%s partition=%s tolerance=%s qp=%s subdomains=%d",
             method, primal, operators, partition, tolerance, qp, below(d, 25));
    if (!trait(d, "given", 0.3))
        return;
    int parts = 1 + below(d, 8), run = trait(d, "scattered", 0.5) ? 1 : 1 + below(d, 12);
    r->parts = rig_take(r, r->cells, sizeof *r->parts);
    for (int cell = 0; cell < r->cells; cell++)
        r->parts[cell] = cell % run ? r->parts[cell - 1] : 2 * below(d, parts);
}

static void draw_assembly(draw *d)
{
    d->dimension = trait(d, "3D", 0.4) ? 3 : 2;
    d->scalar = trait(d, "scalar", 0.3);
    bool units = trait(d, "units", 0.4);
    d->length = units ? pow(10, around_zero(d, 3)) : 1;
    d->stiffness = units ? pow(10, random_real(&d->seed, -3, 11)) : 1;
    d->shift = 1e-2 * d->length;
    abut_mesh *mesh = draw_mesh(d);
    d->r = rig_create(mesh, d->scalar ? ABUT_PHYSICS_DIFFUSION : ABUT_PHYSICS_ELASTICITY);
    for (int cell = 0; cell < d->r->cells; cell++)
        d->bodies = MAX(d->bodies, (int)d->r->cell_body[cell] + 1);
    draw_materials(d);
    draw_supports(d);
    draw_loads(d);
    draw_rows(d);
    draw_method(d);
}

static bool passes(int seed, const char *chosen, bool verbose)
{
    draw d = {.seed = (uint64_t)seed * 1000003};
    assert_int_equal(context_setup((void **)&d.context), 0);
    draw_assembly(&d);
    set_options(d.context, d.options);
    set_options(d.context, chosen);
    oracle o = oracle_solve(d.r);
    abut_status status = rig_try(d.r);
    const char *objection = status != ABUT_OK
                                ? abut_status_name(status)
                                : oracle_objection(d.r, &o, d.context->options.tolerance);
    if (objection || verbose)
        printf("seed %d %s: %s; %d bodies, %d unknowns, %d rows, %d motions;%s; %s %s\n", seed,
               objection ? "FAILS" : "passes", status ? "error" : abut_outcome_name(d.r->outcome),
               d.bodies, d.r->n, (int)d.r->row_count, o.nullity, d.traits, d.options, chosen);
    if (objection)
        printf("  %s (conflict %.2g, escape %.2g) %s\n", objection, o.conflict, o.escape,
               abut_context_message(d.context));
    fflush(stdout);
    rig_destroy(d.r);
    return context_teardown((void **)&d.context) == 0 && !objection;
}

static const char all_auto[] =
    "method=auto qp=auto subdomains=0 partition=auto primal=auto operators=auto";

static void every_assembly_ends_in_the_right_answer_or_verdict(void **state)
{
    (void)state;
    const char *count = getenv("ABUT_SEEDS"), *first = getenv("ABUT_FIRST_SEED");
    static const char *const choices[] = {"", "method=direct qp=interior-point",
                                          "method=direct qp=outer-active-set",
                                          "method=feti-dp qp=interior-point", all_auto};
    const char *chosen = getenv("ABUT_OPTIONS");
    int seed = first ? (int)strtol(first, NULL, 10) : 1, failures = 0;
    for (int end = seed + (count ? (int)strtol(count, NULL, 10) : 60); seed < end; seed++)
        for (int k = 0; k < (chosen ? 1 : COUNT(choices)); k++)
            failures += !passes(seed, chosen ? chosen : choices[k], count || first);
    assert_int_equal(failures, 0);
}

/* Two circle a degenerate point in planing; one needs a correction larger than a narrowed gap. */
static void assemblies_at_the_edge_of_rounding_pass_too(void **state)
{
    (void)state;
    static const int seeds[] = {1126, 1321, 622};
    for (int k = 0; k < COUNT(seeds); k++)
        assert_true(passes(seeds[k], "", false));
    assert_true(passes(269, "method=direct", false)); /* a conflict with an absorbed tie */
    assert_true(passes(1944, "method=direct qp=outer-active-set", false)); /* a ray of noise */
    assert_true(passes(1745, "method=feti-dp qp=interior-point", false));  /* a large correction */
    assert_true(passes(1727, all_auto, false)); /* direct stalls on a hinge, and gives way */
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_assembly_ends_in_the_right_answer_or_verdict),
        cmocka_unit_test(assemblies_at_the_edge_of_rounding_pass_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
