#include "fem/quadric.h"

enum {
    TERMS = 9,
    MOST_STEPS = 6
};

static const double DAMPING = 1e-2; /* of the misfit, both in units of the points' radius */
static const double EXACT = 1e-13;
static const double GAIN =
    0.25; /* the last terms only fit noise if they leave more of the misfit */

double abt_quadric_at(const abt_quadric *q, const double x[3], double gradient[3])
{
    double value = q->c;
    for (int i = 0; i < 3; i++) {
        double Ax = abt_dot3(q->A[i], x);
        gradient[i] = q->b[i] + 2 * Ax;
        value += (q->b[i] + Ax) * x[i];
    }
    return value;
}

/* e'Ae */
static double form(const abt_quadric *q, const double e[3])
{
    return e[0] * abt_dot3(q->A[0], e) + e[1] * abt_dot3(q->A[1], e) + e[2] * abt_dot3(q->A[2], e);
}

double abt_quadric_reach(const abt_quadric *q, const double x[3], const double d[3],
                         double gradient[3])
{
    double F = abt_quadric_at(q, x, gradient), slope = abt_dot3(gradient, d);
    double square = slope * slope - 4 * F * form(q, d);
    double divisor = slope + copysign(sqrt(MAX(square, 0)), slope);
    return divisor != 0 ? -2 * F / divisor : 0;
}

abt_quadric abt_quadric_from_frame(const abt_quadric *q, const double axis[3][3])
{
    abt_quadric turned = {.c = q->c};
    for (int k = 0; k < 3; k++) {
        double row[3] = {0};
        abt_add3(q->b[k], axis[k], turned.b);
        for (int j = 0; j < 3; j++)
            abt_add3(q->A[k][j], axis[j], row);
        for (int i = 0; i < 3; i++)
            abt_add3(axis[k][i], row, turned.A[i]);
    }
    return turned;
}

/* z = the sum of w[k] term[k]. The first six terms hold every circle and sphere, and the
 * cylinders along y. */
static void terms_at(const double p[3], double scale, double term[TERMS + 1])
{
    double x = scale * p[0], y = scale * p[1], z = scale * p[2];
    const double all[] = {1, x, y, x * x + z * z, y * y, M_SQRT2 * x * y, z * z, x * z, y * z, z};
    COPY(term, all, TERMS + 1);
}

typedef struct {
    int count;
    const double (*x)[3];
    double scale;
    double normal[TERMS][TERMS]; /* the lower triangle of the terms' products */
    double w[TERMS], descent[TERMS], misfit;
} fitting;

static void measure(fitting *f)
{
    double sum = 0;
    ZERO(f->descent, TERMS);
    for (int k = 0; k < f->count; k++) {
        double term[TERMS + 1];
        terms_at(f->x[k], f->scale, term);
        double residual = term[TERMS];
        for (int i = 0; i < TERMS; i++)
            residual -= f->w[i] * term[i];
        for (int i = 0; i < TERMS; i++)
            f->descent[i] += residual * term[i];
        sum += residual * residual;
    }
    f->misfit = sqrt(sum / f->count);
}

/* A step of Levenberg and Marquardt's method on the first n terms. Damping by the misfit keeps
 * both rounding and a missing term from bending what the points do not determine. */
static void step(fitting *f, int n)
{
    double L[TERMS][TERMS], pivot[TERMS], *y = f->descent;
    for (int i = 0; i < n; i++) { /* L D L' y = descent */
        double damping = EXACT + (i < 3 ? 0 : i < 6 ? 1 : 1e-2) * DAMPING * f->misfit;
        for (int j = 0; j <= i; j++) {
            double sum = f->normal[i][j] + (i == j ? damping : 0);
            for (int k = 0; k < j; k++)
                sum -= L[i][k] * L[j][k] * pivot[k];
            if (j == i) {
                pivot[i] = MAX(sum, damping);
            } else {
                L[i][j] = sum / pivot[j];
                y[i] -= L[i][j] * y[j];
            }
        }
    }
    for (int i = n - 1; i >= 0; i--) {
        y[i] /= pivot[i];
        for (int k = i + 1; k < n; k++)
            y[i] -= L[k][i] * y[k];
        f->w[i] += y[i];
    }
    measure(f);
}

static void descend(fitting *f, int n)
{
    double before = INFINITY;
    for (int k = 0; k < MOST_STEPS && f->misfit > EXACT && f->misfit < 0.8 * before; k++) {
        before = f->misfit;
        step(f, n);
    }
}

double abt_quadric_fit(int dimension, int count, const double (*x)[3], abt_quadric *q)
{
    fitting f = {count, x, .scale = 0};
    double square = 0;
    for (int k = 0; k < count; k++)
        square = fmax(square, abt_dot3(x[k], x[k]));
    f.scale = 1 / sqrt(square);
    for (int k = 0; k < count; k++) {
        double term[TERMS + 1];
        terms_at(x[k], f.scale, term);
        for (int i = 0; i < TERMS; i++)
            for (int j = 0; j <= i; j++)
                f.normal[i][j] += term[i] * term[j];
    }
    measure(&f);
    descend(&f, 6);
    if (count >= (dimension == 2 ? 7 : 12)) { /* with fewer, anything would fit */
        fitting general = f;
        descend(&general, TERMS);
        if (general.misfit < GAIN * f.misfit)
            f = general;
    }
    const double *w = f.w;
    double s = -f.scale, xy = s * w[5] / M_SQRT2, xz = s * w[7] / 2, yz = s * w[8] / 2;
    *q = (abt_quadric){w[0] / s,
                       {-w[1], -w[2], 1},
                       {{s * w[3], xy, xz}, {xy, s * w[4], yz}, {xz, yz, s * (w[3] + w[6])}}};
    return f.misfit / f.scale;
}
