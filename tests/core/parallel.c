#include "core/parallel.h"

#include <omp.h>

#include "core/context.h"
#include "support/faults.h"

enum {
    TASKS = 1000
};

typedef struct {
    abut_context *context;
    int64_t fail_from;
    _Atomic int runs[TASKS], total, largest_team;
} tally;

static abut_status count_run(void *data, int64_t index, int thread)
{
    tally *t = data;
    t->runs[index]++;
    t->total++;
    if (omp_get_num_threads() > t->largest_team)
        t->largest_team = omp_get_num_threads();
    if (index >= t->fail_from || thread >= abt_threads(t->context))
        return FAIL(t->context, ABUT_ERROR_DATA, "task %" PRId64 " failed", index);
    return ABUT_OK;
}

static void count_range(void *data, int64_t begin, int64_t end)
{
    tally *t = data;
    for (int64_t i = begin; i < end; i++)
        t->runs[i] += begin % 7 == 0 && end == MIN(begin + 7, TASKS);
}

static void every_task_and_range_runs_once(void **state)
{
    for (int threads = 1; threads <= 3; threads++) {
        tally t = {.context = *state, .fail_from = TASKS};
        assert_ok(*state, abut_option_set_integer(*state, "threads", threads));
        assert_ok(*state, abt_parallel(*state, TASKS, count_run, &t));
        assert_ok(*state, abt_parallel(*state, 0, count_run, &t));
        abt_for(*state, TASKS, 7, count_range, &t);
        for (int i = 0; i < TASKS; i++)
            assert_int_equal(t.runs[i], 2);
        assert_int_equal(t.largest_team, MIN(threads, omp_get_thread_limit()));
    }
}

static void a_team_keeps_within_the_workspace_made_for_it(void **state)
{
    assert_ok(*state, abut_option_set(*state, "threads", "3"));
    assert_int_equal(abt_team(*state), 3);
    for (int most = 1; most <= 4; most++) {
        tally t = {.context = *state, .fail_from = TASKS};
        assert_ok(*state, abt_parallel_within(*state, most, TASKS, count_run, &t));
        assert_int_equal(t.total, TASKS);
        assert_int_equal(t.largest_team, MIN(MIN(most, 3), omp_get_thread_limit()));
    }
}

static void a_failure_comes_back_and_stops_further_tasks(void **state)
{
    for (int threads = 1; threads <= 3; threads++) {
        tally t = {.context = *state, .fail_from = 10};
        assert_ok(*state, abut_option_set_integer(*state, "threads", threads));
        assert_fails(*state, abt_parallel(*state, TASKS, count_run, &t), ABUT_ERROR_DATA, "failed");
        assert_true(t.total <= 10 + threads); /* no thread goes on after its own failure */
    }
}

static void serial_callbacks_keep_to_one_thread_and_so_does_a_hosts_allocator(void **state)
{
    static test_allocator allocator;
    tally t = {.context = *state, .fail_from = TASKS};
    assert_ok(*state, abut_option_set(*state, "threads", "3"));
    assert_ok(*state, abut_option_set(*state, "serial_callbacks", "true"));
    assert_ok(*state, abt_parallel_callbacks(*state, TASKS, count_run, &t));
    use_allocator(*state, &allocator);
    assert_ok(*state, abt_parallel(*state, TASKS, count_run, &t));
    assert_true(t.total == 2 * TASKS && t.largest_team == 1);
}

static abut_status run_inner_loop(void *data, int64_t index, int thread)
{
    (void)index, (void)thread;
    return abt_parallel(((tally *)data)->context, TASKS, count_run, data);
}

static void a_loop_inside_a_task_runs_whole(void **state)
{
    tally t = {.context = *state, .fail_from = TASKS};
    assert_ok(*state, abut_option_set(*state, "threads", "2"));
    assert_ok(*state, abt_parallel(*state, 5, run_inner_loop, &t));
    for (int i = 0; i < TASKS; i++)
        assert_int_equal(t.runs[i], 5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        context_test(every_task_and_range_runs_once),
        context_test(a_team_keeps_within_the_workspace_made_for_it),
        context_test(a_failure_comes_back_and_stops_further_tasks),
        context_test(serial_callbacks_keep_to_one_thread_and_so_does_a_hosts_allocator),
        context_test(a_loop_inside_a_task_runs_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
