/* The numeric factorisation over a forest of fronts, which cholesky.c and saddle.c share. */
#ifndef ABT_LINALG_MULTIFRONTAL_H
#define ABT_LINALG_MULTIFRONTAL_H

#include "linalg/analysis.h"
#include "linalg/front.h"

struct abt_cholesky {
    abut_context *context;
    abt_engine engine;
    const abt_analysis *analysis;
    bool scaled;
    double *values;
    double *scale; /* by place: 1 / sqrt(diagonal), or 0 */
    double *x;     /* by place, and then by slot */
    int lanes;     /* the threads that a solve may use */
    double *front; /* for each of them, a value for each row of the widest front */
    int32_t *skipped, skipped_count;
};

/* What one thread needs to build a front. */
typedef struct {
    double *stack, *stack_end;
    double *reciprocal;
    int32_t *position; /* of each node's first row in this front */
    int32_t *to;       /* the addends' lists */
    abt_addend *addends;
} abt_lane;

/* Where a front builds its update, and an L21 that has more rows than the factor keeps: so far from
 * the start of its stack or, if negative, from the end. */
typedef struct {
    int64_t update, below;
} abt_berth;

typedef struct {
    int lanes; /* with one, the fronts go in their order, and the cut is ignored */
    abt_lane *lane, trunk;
    double *parked; /* the updates that branches leave for the trunk */
    abt_berth *berths;
} abt_workspace;

/* For the threads that a loop started here would get. */
abut_status abt_workspace_create(abt_pool *pool, const abt_analysis *s, abt_workspace *w);

/* Whether the front's update lies in `parked`, and not on a stack. */
static inline bool abt_is_parked(const abt_analysis *s, bool cut, const abt_supernode *front)
{
    return cut && front->heads_branch && (front->depth > 1 || s->gathers);
}

/* What is factorised, and where the updates of the roots go. All but `a` may be left out. */
typedef struct {
    const abt_blocks *a;    /* is scaled by the factor's scale */
    const double *cliques;  /* their triangles */
    const double *diagonal; /* by unknown: is added */
    const uint8_t *held;    /* these are not listed as skipped */
    double threshold;
    const double *size; /* by unknown: what the threshold is relative to, or else 1 */
    double *schur;
    abt_take_update take;
    void *user;
} abt_factor_input;

/* Fails only if `take` does. */
abut_status abt_multifrontal(abt_cholesky *c, const abt_workspace *w,
                             const abt_factor_input *input);

#endif
