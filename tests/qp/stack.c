/* The dual of a stack of beams. A beam's energy is that of its second differences, so that of a
 * cantilever has an inverse in closed form. A floating beam adds its two rigid motions to that. */
#include <math.h>

#include "dense.h"

enum {
    MOST_LAYERS = 16
};

typedef struct {
    int nodes, motions; /* the first of its rows of G, or -1 */
    double stiffness;
} beam;

/* A force on a beam, shared by two nodes. */
typedef struct {
    int beam, node;
    double weight[2];
} point;

static point point_at(const beam *beams, int index, double place, double force)
{
    double at = place * (beams[index].nodes - 1);
    int node = MIN((int)at, beams[index].nodes - 2);
    return (point){index, node, {force * (node + 1 - at), force * (at - node)}};
}

/* The sum over k = 1 .. i of (i - k + 1)(j - k + 1), for i <= j. */
static double cantilever(double i, double j)
{
    return i > j ? cantilever(j, i) : i * (i + 1) * (3 * j - i + 1) / 6;
}

static double flexibility(const beam *beams, point p, point q)
{
    double sum = 0;
    for (int i = 0; i < 2 && p.beam == q.beam; i++)
        for (int j = 0; j < 2; j++)
            sum += p.weight[i] * q.weight[j] * cantilever(p.node + i, q.node + j);
    return sum / beams[p.beam].stiffness;
}

/* Adds the force and its moment to the beam's two entries, which lie `stride` apart. */
static void add_resultant(const beam *beams, point p, int stride, double *sums)
{
    const beam *b = &beams[p.beam];
    for (int k = 0; k < 2 && b->motions >= 0; k++) {
        double share = p.weight[k] / sqrt(b->nodes * b->stiffness);
        sums[b->motions * stride] += share;
        sums[(b->motions + 1) * stride] += share * (2.0 * (p.node + k) / (b->nodes - 1) - 1);
    }
}

/* Row i is u(below) - u(above) <= gap, at unit stiffness. Returns their number. */
static int place_rows(uint64_t *seed, stack how, const beam *beams, point (*rows)[2], double *gaps)
{
    int n = 0;
    for (int below = 0; below + 1 < how.layers; below++) {
        double bow = how.curved ? random_real(seed, 0, 0.1) : 0;
        double unit = 1 / sqrt(1 / beams[below].stiffness + 1 / beams[below + 1].stiffness) * 2.5;
        for (int side = below; side <= below + how.both_ways; side++)
            for (int node = 0; node < beams[side].nodes; node++, n++) {
                double place = (double)node / (beams[side].nodes - 1);
                double length = unit * (how.scaled ? pow(10, random_real(seed, -1, 1)) : 1);
                rows[n][0] = point_at(beams, below, place, length);
                rows[n][1] = point_at(beams, below + 1, place, -length);
                gaps[n] = length * bow * pow(place - 0.4, 2);
            }
    }
    return n;
}

static void add_load(const beam *beams, point (*rows)[2], point load, dense *d)
{
    for (int i = 0; i < d->n; i++)
        d->b[i] += flexibility(beams, rows[i][0], load) + flexibility(beams, rows[i][1], load);
    add_resultant(beams, load, 1, d->e);
}

void dense_stack(abut_context *context, uint64_t seed, stack how, dense *d)
{
    SCRATCH(scratch, context);
    beam beams[MOST_LAYERS] = {{0}};
    int m = 0, most = 4 * how.layers * how.nodes;
    assert_true(how.layers >= 3 && how.layers <= MOST_LAYERS && how.nodes >= 4);
    for (int k = 0; k < how.layers; k++) {
        beams[k] = (beam){how.nodes + (how.staggered ? random_index(&seed, how.nodes / 3) : 0),
                          how.floating && k > 0 ? m : -1, pow(10, random_real(&seed, -0.5, 0.5))};
        m += beams[k].motions >= 0 ? 2 : 0;
    }
    point(*rows)[2] = abt_alloc(&scratch, most, sizeof *rows);
    double *gaps = abt_alloc(&scratch, most, sizeof *gaps);
    assert_true(rows && gaps);
    int n = place_rows(&seed, how, beams, rows, gaps);
    dense_create(context, n, m, d);
    for (int i = 0; i < n; i++) {
        for (int k = 0; k < 4 * n; k++)
            d->a[i * n + k / 4] += flexibility(beams, rows[i][k % 2], rows[k / 4][k / 2 % 2]);
        add_resultant(beams, rows[i][0], n, d->g + i);
        add_resultant(beams, rows[i][1], n, d->g + i);
    }
    /* Each load alone would bend a beam by about 1. */
    d->force = 3 / pow(how.nodes, 3);
    int top = how.layers - 1 - how.idle;
    for (int k = 0, loads = 1 + random_index(&seed, 4); k < loads; k++) {
        int on = k == 0 ? top : 1 + random_index(&seed, top);
        add_load(beams, rows, point_at(beams, on, random_real(&seed, 0.3, 0.95), -d->force), d);
    }
    for (int i = 0; i < n; i++)
        d->b[i] -= gaps[i];
}
