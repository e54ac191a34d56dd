/* What the hybrid method's files share. */
#ifndef ABT_FETI_KINDS_HYBRID_H
#define ABT_FETI_KINDS_HYBRID_H

#include "feti/feti.h"

typedef struct {
    abt_feti *feti;
    abt_partial neumann, dirichlet;

    const uint8_t *face;
    const abt_face_steps *steps;
    double *solution; /* of the last face: w, then the multipliers */
    int64_t loads;    /* which of the right-hand sides it answers; 0 for none */
    double *r;        /* workspace: multipliers */
} abt_hybrid_state;

/* z = M r by BDDC, for a continuous r. */
abut_status abt_hybrid_bddc(void *hybrid, const double *r, double *z);
/* z = P M P r on hybrid->face, with the preconditioner of F. */
abut_status abt_hybrid_dirichlet(void *hybrid, const double *r, double *z);
/* x = P x there. */
abut_status abt_hybrid_project(void *hybrid, double *x);

abut_status abt_hybrid_find_ray(void *backend, const uint8_t *face, double *ray, bool *found);
abut_status abt_hybrid_first_guess(void *backend, double *x, int64_t *steps);

#endif
