/* The linear problem on one face, by the QP's own face solve or by projected PCG. */
#ifndef ABT_QP_FACE_H
#define ABT_QP_FACE_H

#include "qp/run.h"

typedef struct {
    abt_run *run;
    double *y, *gradient; /* the minimiser, which may cross bounds, and Ay - b */
    bool flat;            /* there is none: the objective falls along `ray` from y */
    double *ray;
    double *step, *least; /* of PCG */
    bool cut_short;       /* y is only on the way there */
    int64_t steps, most_steps;
    int64_t unfinished; /* the steps of the last solve by PCG, if it was cut short */
    double condition;   /* the largest estimate so far; 0 without PCG */
    double accuracy;    /* asked of the solve in progress */

    bool inner;       /* a face is one iteration of the run, and its steps are inner ones */
    uint8_t *counted; /* the face of the last such iteration, */
    bool is_counted;  /* if there was one */
    uint8_t *served;  /* the face that an exact preconditioner was made for */
} abt_face_problem;

abut_status abt_face_create(abt_run *run, abt_face_problem *face);

/* Takes over the preconditioner of an interior step that leads to run->face. */
abut_status abt_face_inherit(abt_face_problem *face);

/* Starts from run->x, on run->face. `accuracy` is the tolerance of the QP's own face solve, or the
 * residual at which PCG stops. May end the run. Collective. */
abut_status abt_face_minimize(abt_face_problem *face, double accuracy);

#endif
