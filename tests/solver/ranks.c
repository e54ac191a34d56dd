/* Several ranks, as threads: the same answers and verdicts as one, and faults that reach all. */
#include <math.h>
#include <stdio.h>

#include "core/context.h"
#include "support/faults.h"
#include "support/host.h"
#include "support/threads.h"

enum {
    ALLOCATION = CALL_KINDS,
    SOLVES = 2
};

/* What one solve left on one rank. */
typedef struct {
    abut_status status;
    abut_outcome outcome;
    char message[ABT_MESSAGE_SIZE], warning[ABT_MESSAGE_SIZE];
    double energy, iterations, factorized;
    host_answer answer; /* NaN where the rank has no unknown */
} verdict;

/* Solves host[0] and then, if there is one, host[1]. The fault strikes in the first solve. */
typedef struct {
    const host *host[SOLVES];
    const char *method, *option, *value;
    int ranks, owner[64];
    int faulty, kind;
    int64_t turn;

    bool met;
    verdict verdicts[SOLVES][MOST_RANKS];
} job;

static void solve_and_record(session *s, verdict *v)
{
    const abut_report *report;
    v->status = session_solve(s);
    v->outcome = s->outcome;
    snprintf(v->message, sizeof v->message, "%s", abut_context_message(s->context));
    snprintf(v->warning, sizeof v->warning, "%s", s->warning);
    if (v->status != ABUT_OK || v->outcome != ABUT_CONVERGED)
        return;
    for (int i = 0; i < s->host->size; i++)
        v->answer.u[i] = NAN;
    if (session_read(s, &v->answer) || abut_solver_get_report(s->solver, &report) ||
        abut_report_get_real(report, "energy", &v->energy) ||
        abut_report_get_real(report, "iterations", &v->iterations) ||
        abut_report_get_real(report, "subdomains_factorized", &v->factorized))
        v->status = ABUT_ERROR_ORDER;
}

static void one_rank(abut_context *context, int rank, void *data)
{
    job *j = data;
    test_allocator allocator = {0};
    session s = {j->host[0], context, .owner = j->owner, rank, j->ranks};
    _Atomic int64_t *calls = j->kind == ALLOCATION ? &allocator.calls : &s.calls[j->kind];
    int64_t *fail_at = j->kind == ALLOCATION ? &allocator.fail_at : &s.fail_at[j->kind];
    use_allocator(context, &allocator);
    bool ready = !abut_option_set(context, "threads", "1") &&
                 !abut_option_set(context, "method", j->method) &&
                 !(j->option && abut_option_set(context, j->option, j->value)) && !session_open(&s);
    for (int k = 0; k < SOLVES && j->host[k]; k++) {
        j->verdicts[k][rank].status = ABUT_ERROR_ORDER;
        if (ready && j->host[k] != s.host) {
            s.host = j->host[k];
            ready = !session_send(&s);
        }
        bool armed = k == 0 && rank == j->faulty && j->turn > 0;
        *fail_at = armed ? *calls + j->turn : 0;
        if (ready)
            solve_and_record(&s, &j->verdicts[k][rank]);
        if (armed)
            j->met = *calls >= *fail_at;
    }
    session_close(&s);
}

static job current;

/* Deals the subdomains out in turn. With four ranks, rank 1 has none. */
static job *new_job(const host *h, const char *method, int ranks)
{
    job *j = &current;
    ZERO(j, 1);
    j->host[0] = h;
    j->method = method;
    j->ranks = ranks;
    for (int part = 0; part < h->parts; part++)
        j->owner[part] = ranks == 4 ? (int[]){3, 0, 2}[part % 3] : part % ranks;
    return j;
}

static int say_where(void **state)
{
    (void)state;
    if (current.method)
        print_error("with method %s on %d ranks, at call %lld of kind %d on rank %d\n",
                    current.method, current.ranks, (long long)current.turn, current.kind,
                    current.faulty);
    current.method = NULL;
    return 0;
}

/* All ranks tell the same story. */
static const verdict *common_verdict(const job *j, int solve)
{
    const verdict *v = j->verdicts[solve];
    for (int r = 1; r < j->ranks; r++) {
        assert_int_equal(v[r].status, v->status);
        if (v->status == ABUT_OK)
            assert_int_equal(v[r].outcome, v->outcome);
        if (v->status != ABUT_OK || v->outcome != ABUT_CONVERGED)
            assert_string_equal(v[r].message, v->message);
    }
    return v;
}

/* Joins the ranks' answers, which must agree where they overlap, and checks the whole. */
static const host_answer *assert_solved(const job *j, int solve)
{
    static host_answer whole;
    const host *h = j->host[solve];
    const verdict *v = common_verdict(j, solve);
    if (v->status != ABUT_OK || v->outcome != ABUT_CONVERGED)
        fail_msg("%s", v->message);
    for (int i = 0; i < h->size; i++)
        whole.u[i] = NAN;
    for (int r = 0; r < j->ranks; r++) {
        assert_true(v[r].energy == v->energy && v[r].iterations == v->iterations);
        for (int i = 0; i < h->size; i++) {
            if (isnan(whole.u[i]))
                whole.u[i] = v[r].answer.u[i];
            else if (!isnan(v[r].answer.u[i]))
                assert_near(v[r].answer.u[i], whole.u[i], 1e-14 * fabs(whole.u[i]));
        }
        for (int i = r; i < h->row_count; i += j->ranks)
            whole.lambda[i] = v[r].answer.lambda[i];
    }
    assert_near(host_error(h, &whole), 0, 3e-6);
    return &whole;
}

/* Returns the most that the count of iterations differs from one rank's. */
static double compare_with_one_rank(const host *h, const char *option, const char *value)
{
    static host_answer serial;
    double energy = host_solve_afresh(h, "feti", &serial), iterations = 0, spread = 0;
    for (int m = 0; m < HOST_DECOMPOSED; m++)
        for (int ranks = 1; ranks <= MOST_RANKS; ranks++) {
            job *j = new_job(h, host_methods[m], ranks);
            j->option = option;
            j->value = value;
            run_ranks(ranks, one_rank, j);
            assert_near(host_distance(h, assert_solved(j, 0), &serial), 0, 1e-4);
            assert_near(j->verdicts[0]->energy, energy, 1e-5 * fabs(energy));
            iterations = ranks == 1 ? j->verdicts[0]->iterations : iterations;
            spread = fmax(spread, fabs(j->verdicts[0]->iterations - iterations));
        }
    current.method = NULL;
    return spread;
}

static host h, other;

static void ranks_agree_with_one_in_2d(void **state)
{
    (void)state;
    host_stack(&h, 6, 3, 2);
    h.shuffled = true;
    h.skipped = 1000000007;
    for (int i = 1; i < 14; i += 2)
        h.support[i] = 1e-3 * i;
    assert_near(compare_with_one_rank(&h, NULL, NULL), 0, 2);
    assert_near(compare_with_one_rank(&h, "operators", "implicit"), 0, 2);
}

static void ranks_agree_with_one_in_3d(void **state)
{
    (void)state;
    host_from_lattice(&h, lattice_cubes(4), (int[]){2, 2, 1});
    h.coordinates = h.parts;
    assert_near(compare_with_one_rank(&h, NULL, NULL), 0, 2);
}

/* Rows that share an unknown are preconditioned together only within a rank, so steps may differ.
 */
static void ranks_agree_with_one_on_ties(void **state)
{
    (void)state;
    host_from_lattice(&h, lattice_tiles(2, 4, false), (int[]){2, 1});
    compare_with_one_rank(&h, NULL, NULL);
}

static void ranks_agree_with_one_on_a_body_that_slides(void **state)
{
    (void)state;
    host_stack(&h, 4, 2, 2);
    host_let_slide(&h);
    compare_with_one_rank(&h, NULL, NULL);
    for (int r = 0; r < MOST_RANKS; r++) {
        assert_contains(current.verdicts[0][r].warning, "nothing resists 1 free motion");
        assert_string_equal(current.verdicts[0][r].warning, current.verdicts[0]->warning);
    }
}

/* Solves `first` and then `second` under each method, on two to four ranks. */
static void solve_both(const host *first, const host *second, void (*check)(const job *j))
{
    for (int m = 0; m < HOST_DECOMPOSED; m++)
        for (int ranks = 2; ranks <= MOST_RANKS; ranks++) {
            job *j = new_job(first, host_methods[m], ranks);
            j->host[1] = second;
            run_ranks(ranks, one_rank, j);
            check(j);
            assert_solved(j, 1);
        }
    current.method = NULL;
}

static void reused_the_factors(const job *j)
{
    assert_solved(j, 0);
    assert_true(j->verdicts[1]->factorized == 0);
}

static void factorised_some(const job *j)
{
    assert_solved(j, 0);
    assert_true(j->verdicts[1]->factorized < j->host[0]->parts);
}

static void a_change_on_one_rank_reaches_all(void **state)
{
    (void)state;
    host_stack(&h, 4, 2, 2);
    other = h;
    other.load[h.size - 1] *= 2;
    solve_both(&h, &other, reused_the_factors);
    other.held[8] = true;
    solve_both(&h, &other, factorised_some);
    other = h;
    other.rows[other.row_count++] = (host_row){ABUT_ROW_AT_MOST, 1, {17}, {-1}, 0};
    solve_both(&h, &other, factorised_some);
}

static void assert_ended(const job *j, abut_outcome outcome, const char *words)
{
    const verdict *v = common_verdict(j, 0);
    assert_contains(v->message, words);
    assert_int_equal(v->status, ABUT_OK);
    assert_int_equal(v->outcome, outcome);
}

static void was_unbounded(const job *j)
{
    assert_ended(j, ABUT_UNBOUNDED, "nothing resists the load on the body of subdomain");
}

static void all_ranks_learn_that_a_body_is_pulled_away(void **state)
{
    (void)state;
    host_stack(&h, 4, 2, 2);
    other = h;
    for (int i = 0; i < h.size; i++)
        other.load[i] = -h.load[i];
    solve_both(&other, &h, was_unbounded);
    other = h;
    host_let_slide(&other);
    other.load[h.size - 2] = 0.1;
    solve_both(&other, &h, was_unbounded);
}

static void was_infeasible(const job *j)
{
    assert_ended(j, ABUT_INFEASIBLE, "infeasible");
}

static void all_ranks_learn_that_rows_contradict(void **state)
{
    (void)state;
    host_stack(&h, 4, 2, 2);
    other = h;
    other.rows[other.row_count++] = (host_row){ABUT_ROW_AT_MOST, 1, {1}, {1}, -0.1}; /* a support */
    solve_both(&other, &h, was_infeasible);
    other = h;
    other.rows[other.row_count++] = (host_row){ABUT_ROW_AT_MOST, 1, {25}, {1}, -0.01};
    other.rows[other.row_count++] = (host_row){ABUT_ROW_AT_MOST, 1, {25}, {-1}, -0.01};
    solve_both(&other, &h, was_infeasible);
}

static void was_refused(const job *j)
{
    const verdict *v = common_verdict(j, 0);
    assert_int_equal(v->status, ABUT_ERROR_DATA);
    assert_contains(v->message, "unknown 5000");
}

static void a_row_on_an_unknown_of_no_rank_is_an_error_on_all(void **state)
{
    (void)state;
    host_stack(&h, 2, 2, 1);
    other = h;
    other.rows[1].unknowns[1] = 5000;
    solve_both(&other, &h, was_refused);
}

/* Each call fails in turn on one rank. After every `period`th, the same handles solve. */
static void fail_calls(const char *method, int ranks, int kind, int faulty, int period)
{
    static const char *const culprits[] = {"rank 0: ", "rank 1: ", "rank 2: "};
    job *j = new_job(&h, method, ranks);
    j->kind = kind;
    j->faulty = faulty;
    for (j->turn = 1;; j->turn++) {
        j->host[1] = j->turn % period == 0 ? &h : NULL;
        run_ranks(j->ranks, one_rank, j);
        if (j->host[1])
            assert_solved(j, 1);
        if (!j->met)
            break;
        const verdict *v = common_verdict(j, 0);
        if (kind == CALL_CANCEL) {
            assert_ended(j, ABUT_CANCELLED, "cancel");
            continue;
        }
        assert_int_equal(v->status, kind == ALLOCATION ? ABUT_ERROR_MEMORY : ABUT_ERROR_CALLBACK);
        assert_contains(v->message, culprits[faulty]);
    }
    assert_solved(j, 0);
    assert_true(j->turn > 1);
    current.method = NULL;
}

static void a_callback_that_fails_or_cancels_on_one_rank_stops_all(void **state)
{
    (void)state;
    static const host_call kinds[] = {CALL_SUBDOMAIN, CALL_LOG, CALL_PROGRESS, CALL_CANCEL};
    host_stack(&h, 2, 2, 1);
    host_let_slide(&h);
    for (int m = 0; m < HOST_DECOMPOSED; m++)
        for (int k = 0; k < COUNT(kinds); k++)
            fail_calls(host_methods[m], 3, (int)kinds[k], (m + k) % 3, 1);
}

static void each_allocation_may_fail_on_one_rank(void **state)
{
    (void)state;
    host_stack(&h, 2, 2, 1);
    for (int m = 1; m < HOST_DECOMPOSED; m++)
        fail_calls(host_methods[m], 2, ALLOCATION, m % 2, 10);
    host_let_slide(&h);
    fail_calls(host_methods[0], 2, ALLOCATION, 0, 10);
}

#define ranks_test(name) cmocka_unit_test_teardown(name, say_where)

int main(void)
{
    const struct CMUnitTest tests[] = {
        ranks_test(ranks_agree_with_one_in_2d),
        ranks_test(ranks_agree_with_one_in_3d),
        ranks_test(ranks_agree_with_one_on_ties),
        ranks_test(ranks_agree_with_one_on_a_body_that_slides),
        ranks_test(a_change_on_one_rank_reaches_all),
        ranks_test(all_ranks_learn_that_a_body_is_pulled_away),
        ranks_test(all_ranks_learn_that_rows_contradict),
        ranks_test(a_row_on_an_unknown_of_no_rank_is_an_error_on_all),
        ranks_test(a_callback_that_fails_or_cancels_on_one_rank_stops_all),
        ranks_test(each_allocation_may_fail_on_one_rank),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
