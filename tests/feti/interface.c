/* The interface preconditioner, against products with FETI-DP's F. */
#include "feti/feti.h"
#include "solver/dual.h"
#include "support/host.h"
#include "support/rig.h"
#include "support/threads.h"

/* Two bodies that are each held, so that F is regular on the rows between them. */
static rig *held_pair(abut_context *context, int dimension, const char *options)
{
    rig *r = rig_lattice(context, ABUT_PHYSICS_ELASTICITY, dimension, (int[]){2, 1, 1},
                         dimension == 2 ? 6 : 3, 1, 0);
    set_options(context, "subdomains=8 preconditioner=interface");
    set_options(context, options);
    rig_set_modulus(r, 0, 30);
    for (int c = 0; c < dimension; c++) {
        rig_fix(r, 0, 0, 0, c, 0);
        rig_fix(r, 1, 0, 1, c, 0);
    }
    rig_join(r, 0, 1, 0, ABUT_ROW_AT_MOST, 0);
    rig_build(r);
    return r;
}

static abut_status create_dual(const rig *r, abut_dual **d)
{
    abut_decomposition *decomposition = rig_decompose(r);
    abut_status status = abut_dual_create(decomposition, d);
    abut_decomposition_destroy(decomposition);
    return status;
}

/* For x on the face's supplied rows, M F x = x: on the gluing rows too, where it is zero. The
 * shifts of the factor cost all but a few digits. */
static void check_face(rig *r, abut_dual *d, int held_in_ten, uint64_t *seed)
{
    int n = d->chain.backend->size, glued = d->chain.backend->glued;
    double *x = rig_take(r, 3 * n, sizeof *x), *y = x + n, *z = y + n;
    uint8_t *face = rig_take(r, n, 1);
    for (int i = 0; i < n; i++) {
        face[i] = i < glued || random_index(seed, 10) >= held_in_ten;
        x[i] = i >= glued && face[i] ? random_real(seed, 1, 2) : 0;
    }
    assert_ok(r->context, abut_dual_apply(d, x, y));
    assert_ok(r->context, abt_feti_precondition(d->chain.feti, face, y, z));
    for (int i = 0; i < n; i++)
        assert_near(z[i], x[i], 1e-4);
}

static void it_inverts_f_on_the_supplied_rows_of_each_face(void **state)
{
    static const char *const options[] = {
        "primal=corners partition=geometric operators=dense",
        "primal=edges partition=metis operators=implicit",
        "primal=faces partition=metis operators=dense",
    };
    uint64_t seed = 1;
    set_options(*state, "method=feti-dp");
    for (int k = 0; k < 2 * COUNT(options); k++) {
        rig *r = held_pair(*state, 2 + k % 2, options[k / 2]);
        abut_dual *d;
        assert_ok(r->context, create_dual(r, &d));
        assert_int_equal(d->chain.backend->rows.c.rows, r->row_count);
        assert_true(d->chain.backend->glued > 0 && d->chain.backend->coarse > 0);
        for (int turn = 0; turn < 4; turn++)
            check_face(r, d, 4 * (turn % 3), &seed);
        abut_dual_destroy(d);
        rig_destroy(r);
    }
}

static void the_automatic_method_is_the_one_that_has_it(void **state)
{
    rig *r = held_pair(*state, 2, "method=auto");
    abut_dual *d;
    assert_ok(r->context, create_dual(r, &d));
    assert_int_equal(((abt_feti *)d->chain.feti)->interface.rows, r->row_count);
    abut_dual_destroy(d);
    rig_destroy(r);
}

static void other_methods_refuse_it(void **state)
{
    static const char *const methods[] = {"method=feti", "method=total-feti", "method=hybrid"};
    for (int k = 0; k < COUNT(methods); k++) {
        rig *r = held_pair(*state, 2, methods[k]);
        abut_dual *d;
        assert_fails(r->context, create_dual(r, &d), ABUT_ERROR_UNSUPPORTED, "method=feti-dp");
        assert_null(d);
        rig_destroy(r);
    }
}

typedef struct {
    host host;
    bool refused[2], solved[2];
} ranks_job;

static void solve_on_rank(abut_context *context, int rank, void *data)
{
    ranks_job *j = data;
    session s = {&j->host, context, .owner = (int[]){0, 1, 0, 1}, rank, 2};
    j->refused[rank] = !abut_option_set(context, "method", "feti-dp") &&
                       !abut_option_set(context, "preconditioner", "interface") &&
                       !session_open(&s) && session_solve(&s) == ABUT_ERROR_UNSUPPORTED &&
                       strstr(abut_context_message(context), "on one rank");
    j->solved[rank] = !abut_option_set(context, "preconditioner", "dirichlet") &&
                      !session_solve(&s) && s.outcome == ABUT_CONVERGED;
    session_close(&s);
}

static void several_ranks_refuse_it_and_then_solve_without(void **state)
{
    (void)state;
    static ranks_job j;
    host_stack(&j.host, 4, 2, 1);
    run_ranks(2, solve_on_rank, &j);
    assert_true(j.refused[0] && j.refused[1]);
    assert_true(j.solved[0] && j.solved[1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(it_inverts_f_on_the_supplied_rows_of_each_face),
        context_test(the_automatic_method_is_the_one_that_has_it),
        context_test(other_methods_refuse_it),
        cmocka_unit_test(several_ranks_refuse_it_and_then_solve_without),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
