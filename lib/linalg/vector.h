/* Vectors, threaded when long. Sums are taken in a fixed order, and over all ranks. */
#ifndef ABT_LINALG_VECTOR_H
#define ABT_LINALG_VECTOR_H

#include "core/context.h"

/* Where a vector lives: n entries on this rank of comm. */
typedef struct {
    abut_context *context;
    abt_comm *comm;
    int64_t n;
} abt_space;

/* y = A x, where x and y do not overlap. */
typedef abut_status (*abt_apply)(void *user, const double *x, double *y);

double abt_dot(const abt_space *space, const double *x, const double *y);
double abt_norm(const abt_space *space, const double *x);
/* y += a x */
void abt_axpy(const abt_space *space, double a, const double *x, double *y);
/* z = a x + b y; z may be x or y. */
void abt_combine(const abt_space *space, double a, const double *x, double b, const double *y,
                 double *z);

/* y = x, or zero if x is NULL. */
void abt_assign(const abut_context *context, int64_t n, const double *x, double *y);

/* x'y on one thread of one rank. */
double abt_dot_local(int64_t n, const double *x, const double *y);
/* |x| likewise, whatever its scale. */
double abt_length(int64_t n, const double *x);
/* y += a x likewise. */
void abt_axpy_local(int64_t n, double a, const double *x, double *y);
/* Takes from v its parts along `count` orthonormal vectors, and scales what is left to length 1.
 * Returns that length before scaling. */
double abt_orthonormalise(int64_t n, int count, const double *basis, double *v);

#endif
