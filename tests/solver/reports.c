/* The report's measures, against sums formed here. */
#include "fem/blocks.h"
#include "support/rig.h"

enum {
    CELLS = 2000,
    CELL_UNKNOWNS = 8
};

/* The norm of K u - f off the supports, over the larger of those of f and the reactions. */
static double imbalance(rig *r)
{
    long double *force = rig_take(r, r->n, sizeof *force), sums[3] = {0};
    for (int cell = 0; cell < r->cells; cell++) {
        double k[CELL_UNKNOWNS * CELL_UNKNOWNS];
        const int32_t *nodes = r->mesh->cells.nodes + r->mesh->cells.start[cell];
        assert_ok(r->context, r->element(r->element_user, cell, k));
        for (int i = 0; i < CELL_UNKNOWNS; i++)
            for (int j = 0; j < CELL_UNKNOWNS; j++)
                force[2 * nodes[i / 2] + i % 2] += (long double)r->modulus[cell] *
                                                   k[i * CELL_UNKNOWNS + j] *
                                                   r->u[2 * nodes[j / 2] + j % 2];
    }
    for (int i = 0; i < r->n; i++) {
        sums[r->fixed[i]] += (force[i] - r->load[i]) * (force[i] - r->load[i]);
        sums[2] += r->load[i] * r->load[i];
    }
    return sqrt((double)(sums[0] / MAX(sums[1], sums[2])));
}

/* Doubles cannot balance so slender a beam to the tolerance, so the certificate's floor passes it.
 */
static void the_plain_ratio_shows_what_the_rounding_floor_hides(void **state)
{
    block beam = {"beam", ABUT_CELL_QUAD4, .cells = {CELLS, 1}, .high = {CELLS, 1}};
    rig *r = rig_create(blocks_mesh(*state, 1, &beam), ABUT_PHYSICS_PLANE_STRESS);
    rig_fix(r, 0, 0, 0, 0, 0);
    rig_fix(r, 0, 0, 0, 1, 0);
    rig_push(r, 0, 0, 1, 1, 1);
    set_options(*state, "tolerance=1e-12");
    rig_solve(r);
    double truth = imbalance(r);
    assert_true(rig_figure(r, "kkt_equilibrium") <= 1e-12);
    assert_true(truth > 1e-9);
    assert_near(log10(rig_figure(r, "relative_imbalance") / truth), 0, 0.5); /* it rounds too */
    rig_destroy(r);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(the_plain_ratio_shows_what_the_rounding_floor_hides),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
