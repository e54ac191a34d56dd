/* Kruskal's spanning tree over the bodies, in which a joint counts once it cannot hinge. */
#include "bench/peers/join.h"

static const double LEAST_SINE = 0.05; /* of the angle by which a third point leaves a line */

/* The bonded points between two bodies. As many as there are dimensions make it rigid. */
typedef struct {
    int count;
    const double *first, *second;
} joint;

static bool widens(const joint *j, const double *x, int dimension)
{
    if (j->count == 0)
        return true;
    double vv = 0, vw = 0, ww = 0; /* v = x - first, and w = second - first */
    for (int a = 0; a < dimension; a++) {
        double v = x[a] - j->first[a], w = j->second[a] - j->first[a];
        vv += v * v, vw += v * w, ww += w * w;
    }
    return j->count == 1 ? vv > 0 : vw * vw < (1 - LEAST_SINE * LEAST_SINE) * vv * ww;
}

/* The node of the row's largest term outside one body, or -1. */
static int64_t leading_node(const abut_problem *problem, const struct abt_row *row,
                            const PetscInt *bodies, PetscInt outside)
{
    int64_t leading = -1;
    double largest = 0;
    for (int64_t k = row->start; k < row->end; k++) {
        const struct abt_term *term = &problem->rows.terms[k];
        int64_t node = term->unknown / problem->components;
        if (bodies[node] != outside && fabs(term->coefficient) > largest) {
            largest = fabs(term->coefficient);
            leading = node;
        }
    }
    return leading;
}

static PetscInt root(const PetscInt *parent, PetscInt body)
{
    while (parent[body] != body)
        body = parent[body];
    return body;
}

PetscErrorCode join_bodies(const abut_problem *problem, const PetscInt *bodies, PetscInt count,
                           const double *gaps, bool *bonded)
{
    PetscInt rows = problem->rows.count, *order, *parent;
    int dimension = problem->mesh->dimension;
    double *keys;
    joint *joints;
    PetscCall(PetscCalloc4(rows, &order, rows, &keys, count, &parent, count * count, &joints));
    for (PetscInt body = 0; body < count; body++)
        parent[body] = body;
    for (PetscInt i = 0; i < rows; i++) {
        order[i] = i;
        keys[i] = bonded[i] ? -1 : fmax(gaps[i], 0);
    }
    PetscCall(PetscSortRealWithArrayInt(rows, keys, order));

    for (PetscInt k = 0; k < rows; k++) {
        const struct abt_row *row = &problem->rows.rows[order[k]];
        int64_t node = leading_node(problem, row, bodies, -1);
        int64_t facing = node < 0 ? -1 : leading_node(problem, row, bodies, bodies[node]);
        if (facing < 0)
            continue;
        PetscInt a = bodies[node], b = bodies[facing];
        joint *j = &joints[PetscMin(a, b) * count + PetscMax(a, b)];
        const double *x = &problem->mesh->coordinates[node * dimension];
        if (root(parent, a) == root(parent, b) || !widens(j, x, dimension))
            continue;
        bonded[order[k]] = true;
        j->first = j->count == 0 ? x : j->first;
        j->second = x;
        if (++j->count == dimension)
            parent[root(parent, a)] = root(parent, b);
    }
    return PetscFree4(order, keys, parent, joints);
}
