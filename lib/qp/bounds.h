/* The convex set in which x must lie, and its faces. Methods know the set only by the operations of
 * its kind. It constrains a list of variables, and each operation touches only those. */
#ifndef ABT_QP_BOUNDS_H
#define ABT_QP_BOUNDS_H

#include "qp/qp.h"

typedef struct abt_bounds abt_bounds;

/* Each works on this rank's variables, and none is collective. */
typedef struct {
    /* A variable that has no value to take, or -1. */
    int64_t (*find_empty)(const abt_bounds *bounds);
    /* The nearest x in the set, and the nearest step s that keeps x + s in it. */
    void (*clip)(const abt_bounds *bounds, double *x);
    void (*clip_step)(const abt_bounds *bounds, const double *x, double *s);
    /* The face of the variables that are off the boundary at x. */
    void (*interior)(const abt_bounds *bounds, const double *x, uint8_t *face);
    /* See abt_bounds_chop, of which this is the square, and abt_bounds_room. */
    double (*chop)(const abt_bounds *bounds, const uint8_t *face, const double *x, const double *g,
                   double *chopped);
    double (*room)(const abt_bounds *bounds, const double *x, const double *p, double noise);
    /* x += alpha p, stopping each variable exactly on the boundary. Those that stop, with p above
     * `noise`, leave the face (which may be NULL). */
    void (*move)(const abt_bounds *bounds, double alpha, const double *p, double noise, double *x,
                 uint8_t *face);
    /* Writes to z, which comes in as zero, the part of the gradient g that presses x on the
     * boundary. */
    void (*react)(const abt_bounds *bounds, const double *x, const double *g, double *z);
    /* Zeroes what p cannot follow for ever, and takes that off the face (which may be NULL). */
    void (*recede)(const abt_bounds *bounds, double *p, uint8_t *face);

    /* For planing, on the list: a box in the set that holds the point nearest to x, and a box of
     * the gradients g at x for which -g leads into the set. */
    void (*inner_box)(const abt_bounds *bounds, const double *x, double *lower, double *upper);
    void (*descent_box)(const abt_bounds *bounds, const double *x, double *lower, double *upper);

    /* For barriers, the set is c(x) >= 0 on its widest face. Each of these inequalities is concave,
     * and on the boundary its row of the Jacobian J has unit length. */
    void (*widest_face)(const abt_bounds *bounds, uint8_t *face);
    void (*slacks)(const abt_bounds *bounds, const double *x, double *c);
    /* slope = J p, and force += J'z */
    void (*slopes)(const abt_bounds *bounds, const double *x, const double *p, double *slope);
    void (*add_forces)(const abt_bounds *bounds, const double *x, const double *z, double *force);
    /* d += the diagonal of J' diag(z / s) J - z'c'' */
    void (*add_stiffness)(const abt_bounds *bounds, const double *x, const double *s,
                          const double *z, double *d);
    /* Gives each inequality the value that v has at its variables. */
    void (*sample)(const abt_bounds *bounds, const double *v, double *sampled);
    /* Puts x on the boundary of each inequality that is marked, and takes it off the face. */
    void (*land)(const abt_bounds *bounds, const uint8_t *marked, double *x, uint8_t *face);
} abt_bounds_kind;

struct abt_bounds {
    const abt_bounds_kind *kind;
    const void *shape; /* the kind's own */
    abt_space space;
    int64_t count, *index; /* the list */
    int64_t inequalities;  /* on this rank */
};

/* The compiler turns this into two instructions, where fmin and fmax are calls. */
static inline double abt_clip(double value, double lower, double upper)
{
    return value < lower ? lower : value > upper ? upper : value;
}

/* The box qp->lower <= x <= qp->upper, which is the one kind there is. */
abut_status abt_bounds_create(abt_pool *pool, const abt_qp *qp, abt_bounds *bounds);

/* Zeroes v off the face. */
void abt_bounds_mask(const abt_bounds *bounds, const uint8_t *face, double *v);
/* to = from, to |= from, and to &= ~from. */
void abt_bounds_copy_face(const abt_bounds *bounds, const uint8_t *from, uint8_t *to);
void abt_bounds_join_face(const abt_bounds *bounds, const uint8_t *from, uint8_t *to);
void abt_bounds_cut_face(const abt_bounds *bounds, const uint8_t *from, uint8_t *to);
/* Takes off the wider face what it alone has, where v is at most `faint`. */
void abt_bounds_drop_faint(const abt_bounds *bounds, const uint8_t *face, const double *v,
                           double faint, uint8_t *wider);

/* The rest are collective. */

/* Some of the entries of a vector. */
typedef struct {
    int64_t count;
    double norm;
} abt_entries;

/* The number of variables on which two faces differ. */
int64_t abt_bounds_changes(const abt_bounds *bounds, const uint8_t *a, const uint8_t *b);
/* The entries of v that are on the wider face alone. */
abt_entries abt_bounds_gained(const abt_bounds *bounds, const uint8_t *face, const uint8_t *wider,
                              const double *v);
/* The entries of x - clip(x) that are not zero. `work` is a vector. */
abt_entries abt_bounds_overshoot(const abt_bounds *bounds, const double *x, double *work);
/* The norm of the chopped gradient: the part of g that pulls held variables off the boundary. If
 * `chopped` is given, those entries are written to it. */
double abt_bounds_chop(const abt_bounds *bounds, const uint8_t *face, const double *x,
                       const double *g, double *chopped);
/* The longest step along p that stays in the set. Entries up to `noise` do not count. */
double abt_bounds_room(const abt_bounds *bounds, const double *x, const double *p, double noise);

#endif
