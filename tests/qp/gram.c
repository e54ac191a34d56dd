/* Singular Gram matrices, against their pseudo-inverse in closed form. */
#include "qp/gram.h"

#include <math.h>

#include "linalg/sparse.h"
#include "linalg/vector.h"
#include "support/check.h"

enum {
    M = 6
};

/* S = I - v v', for a unit v whose entries fall by `ratio` from one to the next, or rise. Its
 * solution is r less its part along v. One of the two orders leaves v held by a hair. */
static bool check_projector(abut_context *context, double ratio)
{
    SCRATCH(scratch, context);
    uint64_t seed = 1;
    double v[M], unit[M], r[M], d[M], kernel[M], length = 0;
    abt_entry entries[M * M];
    abt_sparse lower;
    abt_gram gram;
    int count = 0;
    for (int i = 0; i < M; i++)
        length = hypot(length, v[i] = pow(ratio, i));
    for (int i = 0; i < M; i++) {
        v[i] /= length;
        unit[i] = 1;
        d[i] = r[i] = random_real(&seed, -1, 1);
        for (int j = 0; j <= i; j++)
            entries[count++] = (abt_entry){i, j, (i == j) - v[i] * v[j]};
    }
    assert_ok(context, abt_sparse_from_entries(&scratch, M, M, count, entries, &lower));
    abt_blocks s = abt_blocks_of(&lower);
    assert_ok(context, abt_gram_create(&scratch, &s, unit, &gram));
    assert_ok(context, abt_gram_factor(&gram, true));

    abt_gram_solve(&gram, d);
    assert_true(abt_gram_kernel(&gram, r, d, kernel));
    double along = abt_dot_local(M, v, r), size = sqrt(abt_dot_local(M, kernel, kernel));
    assert_near(abt_dot_local(M, kernel, v) / size, along > 0 ? 1 : -1, 1e-9);

    abt_axpy_local(M, -along, v, r);
    COPY(d, r, M);
    abt_gram_solve(&gram, d);
    double drift = abt_dot_local(M, v, d);
    assert_true(fabs(drift) < 10);
    for (int i = 0; i < M; i++)
        assert_near(d[i] - drift * v[i], r[i], 1e-12);
    return gram.shifted;
}

static void a_kernel_that_is_held_by_a_hair_does_not_blow_the_solution_up(void **state)
{
    assert_false(check_projector(*state, 1));
    assert_true(check_projector(*state, 0.2) != check_projector(*state, 5));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(a_kernel_that_is_held_by_a_hair_does_not_blow_the_solution_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
