#include "fem/rigid.h"

#include "linalg/dense.h"

static const double DEPENDENT = 1e-7; /* of a motion's length, in what the others leave */
static const double CLOSE = 0.03;     /* and in what the known ones leave */

abt_motions abt_all_motions(int dimension, const double centre[3])
{
    abt_motions all = {.count = 0};
    COPY(all.centre, centre, 3);
    for (int i = 0; i < 6; i++)
        if (dimension == 3 || i < 2 || i == 5)
            all.z[all.count++][i] = 1;
    return all;
}

void abt_motion_at(const double z[6], const double r[3], double u[3])
{
    abt_cross3(z + 3, r, u);
    abt_add3(1, z, u);
}

abt_motions abt_motions_about(const abt_motions *motions, const double centre[3])
{
    abt_motions moved = *motions;
    double r[3];
    COPY(moved.centre, centre, 3);
    COPY(r, centre, 3);
    abt_add3(-1, motions->centre, r);
    for (int k = 0; k < motions->count; k++)
        abt_motion_at(motions->z[k], r, moved.z[k]);
    return moved;
}

void abt_form_add_wrench(abt_form *form, double weight, const double wrench[6])
{
    for (int i = 0; i < 6; i++)
        for (int j = 0; j < 6; j++)
            form->a[i][j] += weight * wrench[i] * wrench[j];
}

void abt_form_add_point(abt_form *form, const double r[3], double size)
{
    double square = abt_dot3(r, r) + size * size;
    for (int i = 0; i < 3; i++) {
        int j = (i + 1) % 3, k = (i + 2) % 3;
        form->a[i][i] += 1;
        form->a[3 + j][i] = form->a[i][3 + j] += r[k];
        form->a[3 + k][i] = form->a[i][3 + k] -= r[j];
        form->a[3 + i][3 + i] += square - r[i] * r[i];
        form->a[3 + j][3 + i] = form->a[3 + i][3 + j] -= r[i] * r[j];
    }
}

double abt_form_at(const abt_form *form, const double x[6], const double y[6])
{
    double sum = 0;
    for (int i = 0; i < 6; i++)
        sum += x[i] * abt_dot6(form->a[i], y);
    return sum;
}

static void take_out(const abt_form *mass, int count, const double (*basis)[6], double z[6])
{
    for (int k = 0; k < count; k++) {
        double along = abt_form_at(mass, basis[k], z);
        for (int i = 0; i < 6; i++)
            z[i] -= along * basis[k][i];
    }
}

/* Gram and Schmidt, twice over. */
static void sweep(abt_motions *m, const abt_form *mass, const abt_motions *known, double least)
{
    int kept = 0;
    for (int k = 0; k < m->count; k++) {
        double *z = m->z[k], before = abt_form_at(mass, z, z);
        for (int pass = 0; pass < 2; pass++) {
            if (known)
                take_out(mass, known->count, known->z, z);
            take_out(mass, kept, (const double(*)[6])m->z, z);
        }
        double left = abt_form_at(mass, z, z);
        if (!(left > least * least * before))
            continue;
        for (int i = 0; i < 6; i++)
            m->z[kept][i] = z[i] / sqrt(left);
        kept++;
    }
    m->count = kept;
}

void abt_motions_orthonormalise(abt_motions *motions, const abt_form *mass,
                                const abt_motions *known)
{
    sweep(motions, mass, NULL, DEPENDENT);
    if (known && known->count > 0)
        sweep(motions, mass, known, CLOSE);
}

abut_status abt_motions_keep_soft(abut_context *context, abt_motions *m, const abt_form *energy,
                                  double limit)
{
    abt_motions all = *m;
    double a[36], values[6], trace = 0;
    int n = m->count;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j <= i; j++)
            a[i * n + j] = a[j * n + i] = abt_form_at(energy, m->z[i], m->z[j]);
        trace += a[i * n + i];
    }
    if (n == 0 || trace < limit)
        return ABUT_OK;
    TRY(abt_dense_eigen(context, n, a, values));
    ZERO(m->z, 6);
    for (m->count = 0; m->count < n && values[m->count] < limit; m->count++)
        for (int k = 0; k < n; k++)
            for (int i = 0; i < 6; i++)
                m->z[m->count][i] += a[m->count * n + k] * all.z[k][i];
    return ABUT_OK;
}
