/* The direct back end's analysis: all that follows from the patterns of K and C, and the supports.
 *
 * K is bordered by the rows. The interior nodes are eliminated once, and fall into pieces. So are
 * the ties among them, the equality rows, which are absorbed: the QP never sees them. Each piece
 * leaves a dense clique on the other rows and the coarse nodes that it touches. The coarse nodes
 * are a few anchors on each body, which keep its pieces regular, and any separators that cut a
 * clique of many rows into smaller ones. */
#ifndef ABT_DIRECT_LAYOUT_H
#define ABT_DIRECT_LAYOUT_H

#include "linalg/saddle.h"
#include "problem/scaled_rows.h"

/* Sets of nodes that hang together. */
typedef struct {
    int b;
    int32_t count;
    int32_t *of;            /* each node's, or -1 if all of the node is held */
    int32_t *start, *nodes; /* each one's nodes, rising */
} abt_bodies;

/* A body's unknowns: how many, and the i-th. */
static inline int32_t abt_body_size(const abt_bodies *s, int32_t body)
{
    return (s->start[body + 1] - s->start[body]) * s->b;
}

static inline int32_t abt_body_unknown(const abt_bodies *s, int32_t body, int32_t i)
{
    return s->nodes[s->start[body] + i / s->b] * s->b + i % s->b;
}

/* The whole problem's pattern. */
typedef struct {
    const abt_assembly *assembly;
    int32_t nodes;
    int b;
    abt_blocks k;     /* with no values */
    abt_sparse terms; /* the nodes of each scaled row, with the square of its length on each */
    uint8_t *held;    /* by unknown */
    uint8_t *tie;     /* by row */
    abt_bodies bodies;
    double *position; /* three for each node: coordinates, or a stand-in from the graph */
} abt_whole;

/* A nested dissection of the nodes. */
typedef struct {
    int32_t count;   /* of fronts; children come first */
    int32_t *parent; /* or -1 */
    int32_t *lowest; /* the subtree of front f is lowest[f] .. f */
    int32_t *front;  /* of each node, or -1 */
} abt_node_tree;

static inline bool abt_lies_under(const abt_node_tree *t, int32_t front, int32_t top)
{
    return t->lowest[top] <= front && front <= top;
}

/* What is eliminated, and in which order. */
typedef struct {
    abt_node_tree tree;
    uint8_t *role; /* by node: interior, absent, boundary for a separator, last for an anchor */
    int32_t *top;  /* by row: the front after which a tie is absorbed, or -1 */
} abt_elimination;

/* K with its border, and the matrix that is left on the QP's rows and the coarse unknowns. */
typedef struct {
    abt_blocks a;  /* with no values; the rows follow the nodes, b of them to a node of their own */
    uint8_t *role; /* by node of `a` */
    int32_t *row_unknown; /* of `a`, for each row */
    abt_bodies bodies;    /* as the absorbed ties join them */
    abt_analysis *analysis;
    int32_t rows, size; /* of the reduced matrix, in which the rows come first */
    int32_t *unknown;   /* of `a`, for each of those */
    int32_t *slot;      /* the other way round, or -1 */
    int32_t piece_count;
    abt_clique *cliques;
    double once, step, bytes; /* the flops of condensing, and of factorising the reduced matrix */
} abt_border;

typedef struct {
    abt_pool pool, border_pool;
    int64_t patterns, rows_version; /* of the parts and of the rows; 0 for no layout */
    abt_whole whole;
    abt_elimination elimination;
    abt_border border;
} abt_layout;

/* The factorisations of the reduced matrix in a solve, by which a layout is chosen. One on a face
 * counts for less, as it leaves out the open rows. */
enum {
    ABT_USUAL_STEPS = 7
};

/* layout.c */

/* Analyses, unless nothing that matters has changed. *analysed says which. */
abut_status abt_layout_update(abt_layout *layout, const abt_assembly *assembly, bool *analysed);
/* Takes these unknowns of the bordered matrix out of the interior, which was all but singular
 * there: a node becomes an anchor, and a tie goes to the QP. */
abut_status abt_layout_delay(abt_layout *layout, int32_t count, const int32_t *unknowns);
void abt_layout_clear(abt_layout *layout);

/* whole.c */

abut_status abt_whole_create(abt_pool *pool, const abt_scaled_rows *rows, abt_whole *whole);
/* Joins the bodies across the rows whose `top` is not -1. */
abut_status abt_whole_join_bodies(abt_pool *pool, const abt_whole *whole, const int32_t *top,
                                  abt_bodies *bodies);
/* Fills the values of the bordered matrix: K scaled to a unit diagonal, and the rows. */
void abt_whole_fill(const abt_whole *whole, const abt_border *border, const abt_sparse *rows,
                    const double *scale, const abt_blocks *a);

/* ordering.c */

typedef struct abt_skeleton abt_skeleton;
/* The graph of the nodes that decide a dissection, such as the corners of quadratic cells. */
abut_status abt_skeleton_create(abt_pool *pool, const abt_whole *whole, abt_skeleton **skeleton);
/* Dissects together the bodies that ties join or, if `jointly`, that any rows do. */
abut_status abt_skeleton_dissect(abt_pool *pool, const abt_skeleton *skeleton, bool jointly,
                                 abt_node_tree *tree);

/* coarse_nodes.c */

/* Fills the roles and the tops for the tree. With `cut`, the separators whose cliques repay it
 * become coarse. */
abut_status abt_choose_coarse_nodes(abt_pool *pool, const abt_whole *whole, bool cut,
                                    abt_elimination *elimination);
/* Sends the ties on coarse nodes to the QP, since the interior alone may not carry them. */
void abt_keep_coarse_ties(const abt_whole *whole, const abt_elimination *elimination);

/* forest.c */

/* Labels each interior node with its piece, and the others with -1. */
abut_status abt_find_pieces(const abt_whole *whole, const abt_elimination *elimination,
                            int32_t *piece, int32_t *count);
/* The tree's fronts in each piece, for nodes that lie in these fronts and these pieces. */
abut_status abt_grow_forest(abt_pool *pool, const abt_node_tree *tree, int32_t nodes,
                            const int32_t *front, const int32_t *piece, int32_t pieces,
                            abt_dissection *forest);

/* border.c */

abut_status abt_border_create(abt_pool *pool, const abt_whole *whole,
                              const abt_elimination *elimination, abt_border *border);
/* Analyses the reduced matrix. `values` are those of border->a, or NULL for the pattern alone. */
abut_status abt_border_reduce(abt_pool *pool, const abt_border *border, const double *values,
                              abt_saddle **saddle);

#endif
