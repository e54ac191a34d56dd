/* The chain from a problem to its solution: the assembly, a back end's QP, and the way back with
 * its certificate. The solver runs it in a loop, and abut_dual lets a user run it by hand. Every
 * call is collective, but the first two. */
#ifndef ABT_SOLVER_CHAIN_H
#define ABT_SOLVER_CHAIN_H

#include "backend/backend.h"
#include "decomposition/decomposition.h"
#include "problem/solution.h"

/* An answer whose residual is above this is too far off for a correction to be small. */
#define ABT_NEAR_ENOUGH 1e-2

enum {
    ABT_PHASE_ASSEMBLY,
    ABT_PHASE_FACTORIZATION,
    ABT_PHASE_COARSE,
    ABT_PHASES
};

typedef struct {
    abut_context *context;
    abt_comm *comm;
    abut_decomposition *decomposition;
    abt_assembly assembly;
    abt_backend *feti, *direct; /* each is NULL until it is needed */
    abt_backend *backend;       /* the one in use */
    int64_t builds;             /* counts the QPs whose unknowns had a meaning of their own */
    bool ready;                 /* the last update succeeded */
    char conflict[256];         /* names a row that the supports violate, or is empty */

    struct abt_base {
        abt_pool pool;
        double *u, *multiplier, *x; /* all NULL unless the QP is that of a correction to these */
    } base;

    abt_pool solution_pool;
    abt_solution solution;
    bool recovered;
    bool warned;              /* of free motions, in this solve */
    double *last_x, *last_mu; /* what the solution was recovered from, */
    int64_t last_epoch;       /* and when */

    int phase;
    double clock, seconds[ABT_PHASES]; /* when that phase began; and the sums, until zeroed */
    abut_report report;
} abt_chain;

/* The chain must not move afterwards. It retains the decomposition. */
void abt_chain_init(abt_chain *chain, abut_decomposition *decomposition);
void abt_chain_clear(abt_chain *chain);

/* An update is these two, with the plan made in between. The progress callback may cancel it before
 * each phase. */
abut_status abt_chain_assemble(abt_chain *chain, bool *cancelled);
abut_status abt_chain_prepare(abt_chain *chain, const abt_plan *plan, bool *cancelled);

/* The direct back end, as it is: a plan asks what it would cost. */
abut_status abt_chain_direct(abt_chain *chain, abt_backend **direct);
/* Frees it. An update must follow. */
void abt_chain_drop_direct(abt_chain *chain);

/* recovery.c */

/* Maps x and mu back to chain->solution, and checks it. */
abut_status abt_chain_map_back(abt_chain *chain, const double *x, const double *mu);
/* The abt_certify of the back ends' QPs. */
abut_status abt_chain_certify(void *backend, const double *x, const double *mu, double *excess);
/* Fills the solution and its lines of the report from a QP's answer. If the answer is a proof that
 * there is none, sets the message instead. *outcome is the verdict on the contact problem. */
abut_status abt_chain_conclude(abt_chain *chain, const abt_qp_answer *answer,
                               abut_outcome *outcome);

/* refine.c */

/* Poses the QP of the correction to the present solution, whose multipliers are x. `narrow` cuts
 * wide gaps down, which keeps their rounding out of a small correction, but may stop a large one.
 */
abut_status abt_chain_refine(abt_chain *chain, const double *x, bool narrow);
/* Goes back to the solution that was being corrected. */
abut_status abt_chain_undo_refinement(abt_chain *chain);

/* drift.c */

/* Where the answer leaves motions free, warns, and moves the solution so that u is least. If
 * it had passed its certificate only by the size of the drift, *outcome says that it has stalled.
 */
abut_status abt_chain_remove_drift(abt_chain *chain, const abt_qp_answer *answer,
                                   abut_outcome *outcome);

/* naming.c */

/* Writes, as in "body 2 ('lid'): translation along (0, 1, 0)", what -R mu moves most. */
abut_status abt_chain_name_motion(abt_chain *chain, const double *mu, char *text, size_t size);

#endif
