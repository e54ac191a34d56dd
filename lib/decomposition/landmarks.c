#include "decomposition/landmarks.h"

#include "linalg/vector.h"

int abt_pick_landmarks(int32_t count, const int32_t *points, const double *position, int wanted,
                       int32_t *picked)
{
    double origin[3] = {0}, basis[9], extent = 0;
    for (int32_t k = 0; k < count; k++)
        for (int c = 0; c < 3; c++)
            origin[c] += position[3 * (int64_t)(points ? points[k] : k) + c] / count;
    int found = 0;
    for (; found < MIN(wanted, count); found++) {
        double farthest = -1, offset[3] = {0};
        for (int32_t k = 0; k < count; k++) {
            const double *x = position + 3 * (int64_t)(points ? points[k] : k);
            double d[3] = {x[0] - origin[0], x[1] - origin[1], x[2] - origin[2]};
            double distance = d[0] * d[0] + d[1] * d[1] + d[2] * d[2];
            for (const double *e = basis; e < basis + 3 * MAX(0, found - 1); e += 3) {
                double along = d[0] * e[0] + d[1] * e[1] + d[2] * e[2];
                distance -= along * along;
            }
            if (distance > farthest + 1e-6 * MAX(farthest, 0)) { /* ties go to the first */
                farthest = distance;
                picked[found] = k;
                COPY(offset, d, 3);
            }
        }
        extent = MAX(extent, farthest);
        if (found > 0 && farthest <= 1e-6 * extent)
            break;
        if (found == 0) {
            abt_axpy_local(3, 1, offset, origin);
        } else {
            abt_orthonormalise(3, found - 1, basis, offset);
            COPY(basis + 3 * (found - 1), offset, 3);
        }
    }
    return found;
}

typedef struct {
    abt_sparse lower, upper;
    int32_t bodies;
    const int32_t *body;
    int32_t *beacon; /* of each body */
    int32_t *queue, *distance;
} surveyor;

static int32_t body_of(const surveyor *s, int32_t node)
{
    return s->body ? s->body[node] : 0;
}

static void measure_distances(const surveyor *s)
{
    int32_t beyond_reach = s->lower.rows, tail = 0;
    for (int32_t i = 0; i < s->lower.rows; i++)
        s->distance[i] = body_of(s, i) < 0 ? 0 : beyond_reach;
    for (; tail < s->bodies; tail++)
        s->distance[s->queue[tail] = s->beacon[tail]] = 0;
    for (int32_t head = 0; head < tail; head++)
        for (int side = 0; side < 2; side++) {
            const abt_sparse *half = side ? &s->upper : &s->lower;
            int32_t node = s->queue[head];
            for (int64_t k = half->start[node]; k < half->start[node + 1]; k++)
                if (s->distance[half->index[k]] == beyond_reach)
                    s->distance[s->queue[tail++] = half->index[k]] = s->distance[node] + 1;
        }
}

/* Moves each body's beacon to the first of its nodes with the largest `nearest`. */
static void move_beacons(const surveyor *s, const int32_t *nearest)
{
    for (int32_t k = 0; k < s->bodies; k++)
        s->beacon[k] = -1;
    for (int32_t i = 0; i < s->lower.rows; i++) {
        int32_t k = body_of(s, i);
        if (k >= 0 && (s->beacon[k] < 0 || nearest[i] > nearest[s->beacon[k]]))
            s->beacon[k] = i;
    }
}

/* Four beacons, each the farthest from those before, as if at alternate corners of a cube. */
abut_status abt_graph_positions(abut_context *context, const abt_blocks *a, int32_t bodies,
                                const int32_t *body, double *position)
{
    static const int sign[4][3] = {{1, 1, 1}, {-1, -1, 1}, {-1, 1, -1}, {1, -1, -1}};
    SCRATCH(scratch, context);
    surveyor s = {
        .lower = {a->nodes, a->nodes, a->start, a->index, NULL}, .bodies = bodies, .body = body};
    int32_t *nearest;
    abt_sparse upper;
    TRY(abt_sparse_transpose(&scratch, &s.lower, &upper));
    s.upper = upper;
    NEW(&scratch, s.beacon, bodies);
    NEW(&scratch, s.queue, a->nodes);
    NEW(&scratch, s.distance, a->nodes);
    NEW_ZERO(&scratch, nearest, a->nodes);
    ZERO(position, 3 * (int64_t)a->nodes);
    for (int beacon = -1; beacon < 4 && a->nodes > 0; beacon++) {
        move_beacons(&s, nearest);
        measure_distances(&s);
        for (int32_t i = 0; i < a->nodes; i++) {
            nearest[i] = beacon <= 0 ? s.distance[i] : MIN(nearest[i], s.distance[i]);
            for (int c = 0; beacon >= 0 && c < 3; c++)
                position[3 * (int64_t)i + c] += sign[beacon][c] * s.distance[i];
        }
    }
    return ABUT_OK;
}
