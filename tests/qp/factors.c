/* The methods on a preconditioner that is a factorisation, and the interior point method on what
 * it is for. ABUT_SEEDS asks for a longer run. */
#include <math.h>
#include <stdlib.h>

#include "dense.h"

static int seeds(int otherwise)
{
    const char *text = getenv("ABUT_SEEDS");
    return text ? (int)strtol(text, NULL, 10) : otherwise;
}

static void set(abut_context *context, const char *qp, const char *tolerance)
{
    assert_ok(context, abut_option_set(context, "qp", qp));
    assert_ok(context, abut_option_set(context, "tolerance", tolerance));
}

/* Whether the solve meets the tolerance within so many factorisations. */
static bool solves(dense *d, int most, int seed)
{
    abut_context *context = d->pool.context;
    abut_outcome outcome = dense_solve(d);
    if (outcome == ABUT_CONVERGED && dense_error(d) <= context->options.tolerance &&
        d->factorizations <= most)
        return true;
    print_error("seed %d, n %d: %s after %d iterations and %d factorisations, error %.3g: %s\n",
                seed, d->n, abut_outcome_name(outcome), (int)d->answer.iterations,
                d->factorizations, dense_error(d),
                outcome == ABUT_CONVERGED ? "" : abut_context_message(context));
    return false;
}

static void draw_sample(int seed, bool equalities, sample *s)
{
    uint64_t random = (uint64_t)seed;
    recipe how = {.n = 4 + random_index(&random, 36)};
    how.m = equalities ? random_index(&random, how.n / 2) : 0;
    how.nullity = random_index(&random, 2) * random_index(&random, how.n / 2);
    how.degenerate = random_index(&random, 2);
    how.fixed = random_index(&random, 2);
    how.dependent = random_index(&random, 2);
    how.unbounded = random_index(&random, 8) == 0;
    sample_draw(random, how, s);
}

static void draw_stack(abut_context *context, int seed, dense *d)
{
    uint64_t random = (uint64_t)seed;
    stack how = {.layers = 3 + random_index(&random, 4)};
    how.floating = random_index(&random, 2);
    how.staggered = random_index(&random, 2);
    how.both_ways = random_index(&random, 3) == 0;
    how.curved = random_index(&random, 2);
    how.idle = random_index(&random, 4) == 0;
    how.scaled = random_index(&random, 4) == 0;
    how.nodes = 8 + random_index(&random, 300 / (how.layers - 1) / (1 + how.both_ways));
    dense_stack(context, random, how, d);
}

static void every_method_is_right_and_most_factorize_once(void **state)
{
    int failures = 0;
    assert_ok(*state, abut_option_set(*state, "tolerance", "1e-7"));
    for (int seed = 0; seed < seeds(20); seed++)
        for (const variant *v = variants; v[1].qp; v++) { /* the last takes no preconditioner */
            sample s;
            dense d;
            use_variant(*state, v);
            draw_sample(seed, v->takes_equalities, &s);
            dense_from_sample(*state, &s, &d);
            bool by_faces = !strcmp(v->qp, "interior-point") || !strcmp(v->qp, "outer-active-set");
            if (!solves(&d, by_faces ? 25 : 1, seed) ||
                !check_near(sample_objective(&s, d.answer.x), sample_objective(&s, s.x), 1e-5)) {
                print_error("  under %s with %s=%s\n", v->qp, v->option, v->value);
                failures++;
            }
            dense_destroy(&d);
        }
    assert_int_equal(failures, 0);
}

static void stacks_take_few_interior_steps_at_any_tolerance(void **state)
{
    static const char *const tolerances[] = {"1e-10", "1e-8", "1e-6", "1e-3"};
    int failures = 0;
    for (int seed = 0; seed < seeds(24); seed++) {
        dense d;
        draw_stack(*state, seed, &d);
        int64_t most = 25;
        for (int k = 0; k < COUNT(tolerances); k++) {
            set(*state, "interior-point", tolerances[k]);
            d.current = false;
            failures += !solves(&d, 26, seed) || d.answer.iterations > most;
            if (d.answer.iterations > most)
                print_error("seed %d: %d steps at %s\n", seed, (int)d.answer.iterations,
                            tolerances[k]);
            most = k == 0 ? most : d.answer.iterations; /* a looser one never costs more */
        }
        dense_destroy(&d);
    }
    assert_int_equal(failures, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(every_method_is_right_and_most_factorize_once),
        context_test(stacks_take_few_interior_steps_at_any_tolerance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
