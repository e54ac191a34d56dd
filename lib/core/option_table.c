/* The one table of options. The drivers' --help and docs/options.md are made from it. */
#include "core/options.h"

#define ROW(field, type, values, initial, help)                                                    \
    {                                                                                              \
#field, offsetof(abt_options, field), type, values, initial, help                          \
    }
#define CHOICE(field, values, initial, help) ROW(field, ABT_OPTION_CHOICE, values, initial, help)
#define SWITCH(field, initial, help) ROW(field, ABT_OPTION_SWITCH, "false|true", initial, help)
#define INTEGER(field, range, initial, help) ROW(field, ABT_OPTION_INTEGER, range, initial, help)
#define REAL(field, range, initial, help) ROW(field, ABT_OPTION_REAL, range, initial, help)

const abt_option abt_option_table[] = {
    REAL(tolerance, "1e-16..0.1", "1e-6",
         "Relative bound on equilibrium, penetration and complementarity."),
    INTEGER(max_iterations, "0..1000000000", "0",
            "Steps after which a solve gives up; 0 leaves the limit to the QP method."),
    INTEGER(threads, "0..1024", "0", "Threads to use; 0 takes OpenMP's default."),
    SWITCH(serial_callbacks, "false",
           "Run every callback on the calling thread, for hosts that are not thread-safe."),
    SWITCH(warm_start, "true", "Start a repeated solve from the last answer."),
    CHOICE(method, "auto|feti|total-feti|feti-dp|hybrid|direct", "auto",
           "How the displacements are eliminated; direct needs one rank."),
    REAL(memory_limit, "0..1e12", "0",
         "Megabytes that the factors of direct may take; 0 takes three quarters of the machine's."),
    CHOICE(partition, "auto|geometric|metis", "auto", "How a mesh is cut into subdomains."),
    INTEGER(subdomains, "0..100000000", "0",
            "Subdomains over all bodies, at least one per body and material; 0 uses a cost model."),
    CHOICE(preconditioner, "auto|dirichlet|lumped|none|interface", "auto",
           "The preconditioner of the dual problem; interface needs feti-dp on one rank."),
    CHOICE(primal, "auto|corners|edges|faces", "auto",
           "What feti-dp and hybrid keep continuous; each adds averages to the one before, and "
           "auto drops the corners of irregular 3D partitions."),
    CHOICE(operators, "auto|dense|implicit", "auto",
           "Apply a subdomain by its dense Schur complement, or by sparse factors."),
    SWITCH(normalize_rows, "true",
           "Scale constraint rows to unit length. Turn it off only to measure the effect."),
    CHOICE(stopping, "certificate|dual", "certificate",
           "Stop on the recomputed optimality conditions, or on the projected gradient."),
    CHOICE(qp,
           "auto|active-set|outer-active-set|mprgp|smalbe|augmented-lagrangian|proportioning|"
           "polyak|gradient-projection|interior-point",
           "auto", "The QP method."),
    REAL(release_threshold, "0..1e6", "0.1",
         "active-set frees variables when their pull exceeds this multiple of the free gradient."),
    INTEGER(directions, "0..1000", "0",
            "Past directions kept conjugate, at two vectors each; 1 is the papers' restarted CG, "
            "and 0 leaves the number to the QP method."),
    CHOICE(inner, "auto|mprgp|proportioning|polyak|gradient-projection", "auto",
           "The method for the bounds inside smalbe and augmented-lagrangian."),
    REAL(proportioning_ratio, "1e-6..1e6", "1",
         "Gamma: mprgp and proportioning leave a face at this ratio of chopped to free gradient."),
    CHOICE(expansion, "projected|fixed", "projected",
           "Whether mprgp tries the projected CG step before the step of fixed length."),
    REAL(expansion_step, "1e-6..2", "1.9",
         "The fixed step of mprgp and gradient-projection, times the Hessian's norm."),
    CHOICE(proportioning, "monotone|feasible", "monotone",
           "Whether proportioning follows CG past the bounds while its projection descends."),
    REAL(penalty, "0..1e300", "0",
         "The first rho of smalbe and augmented-lagrangian; 0 takes it from the operator's norm."),
    REAL(penalty_growth, "1.001..1e6", "10", "The factor beta by which rho grows."),
    REAL(balance, "0..1e300", "0",
         "M: inner solves end at M times the equalities' violation; 0 takes it from the norm."),
    CHOICE(smalbe_update, "penalty|balance", "penalty",
           "When the Lagrangian rises too little, smalbe raises rho or lowers M."),
    REAL(precision, "0..1e300", "0",
         "The first eta of smalbe and augmented-lagrangian; 0 takes it from the first gradient."),
    REAL(precision_decay, "1e-6..0.999", "0.1",
         "The factor alpha by which augmented-lagrangian lowers eta."),
    {0},
};
