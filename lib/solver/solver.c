/* The solver: runs the chain from a problem to its solution, and keeps what can serve again. */
#include "solver/solver.h"

abut_status abut_solver_create(abut_problem *problem, abut_solver **solver)
{
    if (solver)
        *solver = NULL;
    NEED_HANDLE(problem);
    NEED(problem->context, solver);
    abt_pool pool = {.context = problem->context};
    abut_solver *s;
    NEW_ZERO(&pool, s, 1);
    s->context = s->answer_pool.context = s->report.context = problem->context;
    s->pool = pool;
    s->problem = abt_problem_retain(problem);
    *solver = s;
    return ABUT_OK;
}

/* The iterate stays, as it depends on no decomposition. */
static void use_decomposition(abut_solver *s, abut_decomposition *decomposition)
{
    abt_chain_clear(&s->chain);
    if (decomposition)
        abt_chain_init(&s->chain, decomposition);
    s->solved = false;
    s->situation = (abt_situation){.decomposed = s->situation.decomposed};
    s->answer_build = 0;
}

void abut_solver_destroy(abut_solver *solver)
{
    if (!solver)
        return;
    abut_problem *problem = solver->problem;
    abt_chain_clear(&solver->chain);
    abt_iterate_clear(&solver->iterate);
    abt_pool_clear(&solver->answer_pool);
    abt_pool_clear(&solver->pool);
    abut_problem_destroy(problem);
}

abut_status abut_solver_set_decomposition(abut_solver *solver, abut_decomposition *decomposition)
{
    NEED_HANDLE(solver);
    if (decomposition && decomposition->problem != solver->problem)
        return FAIL(solver->context, ABUT_ERROR_ARGUMENT,
                    "the decomposition is of another problem");
    if (decomposition != solver->chain.decomposition)
        use_decomposition(solver, decomposition);
    solver->situation.decomposed = decomposition != NULL;
    return ABUT_OK;
}

abut_status abut_solver_get_decomposition(const abut_solver *solver,
                                          const abut_decomposition **decomposition)
{
    if (decomposition)
        *decomposition = NULL;
    NEED_HANDLE(solver);
    NEED(solver->context, decomposition);
    *decomposition = solver->chain.decomposition;
    if (!solver->chain.decomposition)
        return FAIL(solver->context, ABUT_ERROR_ORDER,
                    "there is no decomposition yet: prepare or solve first");
    return ABUT_OK;
}

static abut_status decompose(abut_solver *s)
{
    abut_decomposition *now = s->chain.decomposition;
    if (now && (s->situation.decomposed || abt_decomposition_is_current(now)))
        return ABUT_OK;
    use_decomposition(s, NULL);
    TRY(abut_decomposition_create(s->problem, NULL, &now));
    use_decomposition(s, now);
    abut_decomposition_destroy(now);
    return ABUT_OK;
}

/* Other rows may be easier, or too many. And a failure can leave the ranks apart. */
static void review_situation(abut_solver *s)
{
    bool holds = s->situation.second && s->situation_rows == s->problem->version.rows;
    if (abt_any(s->context->comm, !holds))
        s->situation.second = ABT_COURSE_NONE;
    s->situation_rows = s->problem->version.rows;
}

static abut_status prepare(abut_solver *s, bool *cancelled)
{
    double start = abt_clock();
    s->solved = false;
    s->report.count = 0;
    TRY(abt_progress(s->context, s->context->comm, "partition", 0, 1, cancelled));
    if (*cancelled)
        return ABUT_OK;
    TRY(decompose(s));
    s->seconds_partition = abt_clock() - start;
    s->seconds_iterations = s->seconds_recovery = 0;
    ZERO(s->chain.seconds, ABT_PHASES);
    TRY(abt_chain_assemble(&s->chain, cancelled));
    if (*cancelled)
        return ABUT_OK;
    review_situation(s);
    return abt_plan_prepare(&s->chain, &s->situation, cancelled);
}

static void report_setup(abut_solver *s)
{
    const double *seconds = s->chain.seconds;
    abt_report_real(&s->report, "seconds_partition", s->seconds_partition);
    abt_report_real(&s->report, "seconds_assembly", seconds[ABT_PHASE_ASSEMBLY]);
    abt_report_real(&s->report, "seconds_factorization", seconds[ABT_PHASE_FACTORIZATION]);
    abt_report_real(&s->report, "seconds_coarse", seconds[ABT_PHASE_COARSE]);
}

static abut_status prepare_alone(abut_solver *s)
{
    bool cancelled = false;
    TRY(prepare(s, &cancelled));
    if (cancelled)
        return FAIL(s->context, ABUT_ERROR_CALLBACK,
                    "the progress callback cancelled the preparation");
    abt_report_merge(&s->report, &s->chain.report);
    report_setup(s);
    return ABUT_OK;
}

abut_status abut_solver_prepare(abut_solver *solver)
{
    NEED_HANDLE(solver);
    return abt_comm_finish(solver->context->comm, prepare_alone(solver));
}

static abut_status solve(abut_solver *s, abut_outcome *outcome)
{
    NEED(s->context, outcome);
    double start = abt_clock();
    bool cancelled = false;
    TRY(prepare(s, &cancelled));
    abt_report_text(&s->report, "status", "");
    if (cancelled) {
        *outcome = ABUT_CANCELLED;
        abt_say(s->context, "the progress callback cancelled the solve before its iterations");
    } else if (s->chain.conflict[0]) {
        *outcome = ABUT_INFEASIBLE;
        abt_say(s->context, "the problem is infeasible: %s", s->chain.conflict);
        abt_report_merge(&s->report, &s->chain.report);
    } else {
        TRY(abt_solver_loop(s, outcome));
        abt_report_real(&s->report, "seconds", abt_clock() - start);
        report_setup(s);
        abt_report_real(&s->report, "seconds_iterations", s->seconds_iterations);
        abt_report_real(&s->report, "seconds_recovery", s->seconds_recovery);
    }
    abt_report_text(&s->report, "status", abut_outcome_name(*outcome));
    return ABUT_OK;
}

abut_status abut_solver_solve(abut_solver *solver, abut_outcome *outcome)
{
    NEED_HANDLE(solver);
    abut_status status = abt_comm_finish(solver->context->comm, solve(solver, outcome));
    if (status != ABUT_OK && outcome) {
        solver->solved = false;
        solver->report.count = 0;
    }
    return status;
}

abut_status abut_solver_get(const abut_solver *solver, abut_field field, int64_t count,
                            const int64_t *indices, double *values)
{
    NEED_HANDLE(solver);
    if (!solver->solved)
        return FAIL(solver->context, ABUT_ERROR_ORDER,
                    "there is no solution to read: the last solve, if any, found none");
    return abt_solution_get(&solver->chain.assembly, &solver->chain.solution, field, count, indices,
                            values);
}

abut_status abut_solver_get_report(const abut_solver *solver, const abut_report **report)
{
    if (report)
        *report = NULL;
    NEED_HANDLE(solver);
    NEED(solver->context, report);
    *report = &solver->report;
    return ABUT_OK;
}
