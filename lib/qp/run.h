/* What every method shares during one solve: the constraints, the counters and the rule that ends
 * it. Every call is collective. */
#ifndef ABT_QP_RUN_H
#define ABT_QP_RUN_H

#include "qp/krylov.h"
#include "qp/planing.h"
#include "qp/preconditioner.h"

/* The least residual of the first so many iterations. */
typedef struct {
    int64_t at;
    double residual;
} abt_mark;

/* A new mark is kept each time the iterations double. */
typedef struct {
    abt_mark older, newer, now;
} abt_trend;

typedef struct {
    double reference; /* the residual of a cold start */
    double noise;     /* what rounding leaves of the gradient */
    double target;    /* the residual at which to judge the iterate next */
    double residual, best, best_excess;
    int64_t best_at, reported;
    int stalls;
    double off_face; /* what a method knows to be wrong, and its residual does not show */
    abt_trend trend; /* of the two together */
} abt_stop;

/* A QP's own optimality conditions. */
typedef struct {
    double energy;
    double residual; /* the worst of the three measures, each over its scale and rounding floor */
    double equilibrium, penetration, complementarity; /* each over its scale alone */
    double excess;                                    /* as for abt_certify */
} abt_certificate;

typedef struct {
    const abt_qp *qp;
    const abt_options *options;
    abt_qp_answer *answer;
    abut_report *report;
    abt_space space;
    abt_pool *pool;
    abt_bounds bounds;
    abt_equalities *equalities;     /* the QP's, or the run's own */
    int64_t earlier_factorizations; /* of those */
    abt_planing planing;
    abt_preconditioner preconditioner;

    double *x, *mu;    /* the answer's; a method starts from a feasible x, */
    uint8_t *face;     /* on this face */
    double norm;       /* a lower bound on |A|, raised as products show more */
    int64_t variables; /* on all ranks */
    int64_t iterations, outer_iterations, products, certificates, limit;
    int64_t inner_iterations; /* steps of PCG that are not iterations themselves */
    double *milestone;        /* x as it was after this many steps: */
    int64_t milestone_at;
    double drift; /* how far x came between the last two milestones */
    abt_stop stop;
    abt_certificate certificate;
    bool done; /* the outcome is set */
} abt_run;

/* Sets the outcome and its message: return END(run, ABUT_UNBOUNDED, "...") */
#define END(run, how, ...)                                                                         \
    ((run)->done = true, (run)->answer->outcome = (how),                                           \
     FAIL((run)->space.context, ABUT_OK, __VA_ARGS__))

/* run.c */

/* Sets up the constraints and finds the feasible start, or ends the run. */
abut_status abt_run_begin(abt_run *run);
/* Sets up run->preconditioner; with `own_factor`, from the QP's matrix if it has one. */
abut_status abt_run_precondition(abt_run *run, bool own_factor);
/* Room for a face, with every variable free. */
abut_status abt_run_new_face(abt_run *run, uint8_t **face);
/* Planes run->x and sets run->face, or ends the run. */
abut_status abt_run_make_feasible(abt_run *run);
/* The same for a guess: what it has on a bound stays there, if the equalities allow. */
abut_status abt_run_adopt_guess(abt_run *run);
/* y = Ax, counted. An abt_apply on the run. */
abut_status abt_run_apply(void *run, const double *x, double *y);
/* g = Ax - b */
abut_status abt_run_gradient(abt_run *run, const double *x, double *g);
/* A lower bound on an operator's norm, from at most `steps` steps of the power method. */
abut_status abt_estimate_norm(const abt_space *space, abt_apply apply, void *user, int steps,
                              double *norm);
/* At the feasible point nearest to 0: the norms of the steepest feasible descent, and of Ax - b. */
abut_status abt_run_cold_residual(abt_run *run, double *residual, double *gradient);

/* A on a face, for PCG. The system points to *on_face. */
typedef struct {
    abt_run *run;
    const uint8_t *face;
} abt_face_system;
abt_system abt_system_on_face(abt_face_system *on_face);

/* ray.c */

/* p has no curvature, and the objective has this slope along it. Ends the run as unbounded if the
 * slope is real and no bound is in the way. */
abut_status abt_run_try_ray(abt_run *run, const double *p, double slope, bool *blocked);
/* An x that zigzags away may never step along a ray. Each time the steps double, this looks for one
 * in the way that x has come, if that way is longer than the last. It may change the face of the
 * Gram factor. */
abut_status abt_run_watch_drift(abt_run *run);

/* stop.c */

/* Starts the rule from the residual of a cold start, and the norm of the whole first gradient. */
void abt_stop_begin(abt_run *run, double reference, double gradient);
/* Whether a warm start must supply that residual. Otherwise its own first residual will do. */
bool abt_stop_needs_cold_residual(const abt_run *run);
/* Reports a new step to the progress callback, which may end the run. */
abut_status abt_stop_progress(abt_run *run, double residual);
/* Ends the run if it is out of steps. */
abut_status abt_stop_limit(abt_run *run);
/* Call before each step: it does both of the above. *due asks for abt_stop_judge. */
abut_status abt_stop_check(abt_run *run, double residual, bool *due);
/* Asks for the certificate of run->x and run->mu, and ends the run if it passes. */
abut_status abt_stop_certify(abt_run *run, double *excess);
/* Judges run->x and run->mu. Ends the run, or lowers the target. *restart asks the method to
 * compute its gradient afresh. */
abut_status abt_stop_judge(abt_run *run, bool *restart);

/* abt_stop_check, and abt_stop_judge when that is due. */
abut_status abt_stop_decide(abt_run *run, double residual, bool *restart);

/* ending.c */

void abt_trend_record(abt_trend *trend, int64_t iterations, double residual);
/* Each ends the run as ABUT_ITERATION_LIMIT. `excess` is the last certificate's, and `residual` is
 * relative. */
abut_status abt_end_at_limit(abt_run *run);
abut_status abt_end_stalled(abt_run *run, double excess);
abut_status abt_end_given_up(abt_run *run, double residual);

/* certificate.c */

/* Fills run->certificate, and the multipliers of the bounds if the caller wants them. */
abut_status abt_run_certify(abt_run *run);

#endif
