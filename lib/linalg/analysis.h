/* What an analysis leaves for the factorisation. Nodes are numbered here by their place in the
 * elimination order: the interior first, then the boundary. */
#ifndef ABT_LINALG_ANALYSIS_H
#define ABT_LINALG_ANALYSIS_H

#include "linalg/saddle.h"

typedef struct {
    int32_t first, pivots;  /* the nodes it eliminates */
    int32_t negative;       /* how many of them, at the end, have negative pivots */
    int32_t rows, inner;    /* the later nodes it touches, and how many of those are interior */
    int32_t child, sibling; /* its last child, and its parent's child before it, or -1 */
    int32_t clique;         /* the first of the cliques that begin in it, or -1 */
    int32_t depth;          /* from 1 at a root */
    bool heads_branch;
    int64_t row_start; /* in abt_analysis.rows */
    int64_t factor;    /* its place in the factor */
} abt_supernode;

/* A block of the matrix, listed under its earlier node. */
typedef struct {
    int32_t row;
    uint32_t source; /* twice the block's number, plus one if it is stored transposed */
} abt_link;

/* A dense part of the matrix, stored in the order of elimination. */
typedef struct {
    int32_t size;
    int32_t next;      /* in its front, or -1 */
    int64_t row_start; /* in abt_analysis.clique_rows */
    int64_t values;    /* the place of its triangle among all */
} abt_placed_clique;

/* The fronts [first, head]: a subtree, which one thread takes. */
typedef struct {
    int32_t first, head;
} abt_branch;

struct abt_analysis {
    int32_t nodes, interior, boundary;
    int size;
    int32_t *order; /* the matrix's node at each place */
    int64_t *link_start;
    abt_link *links;
    int32_t clique_count;
    abt_placed_clique *cliques;
    int32_t *clique_rows;
    int32_t
        *clique_from; /* beside those, the row of the stored triangle; NULL if none is left out */
    int64_t clique_row_count, clique_size;

    int32_t count; /* of fronts */
    bool gathers;  /* one more after them sums the roots' updates on the whole boundary */
    abt_supernode *fronts;
    int32_t *rows;
    int64_t row_count, factor_size;
    int32_t widest;       /* padded rows of any front */
    int32_t most_addends; /* children and cliques of any front */
    int64_t most_added;   /* their rows together */
    int32_t pieces, *roots;

    /* A large forest is cut into branches, heaviest first, and a trunk of the fronts above them.
     * In a forward solve, a branch sums what it has for the trunk in slots of its own. */
    int32_t branch_count, trunk_count;
    abt_branch *branches;
    int32_t *trunk; /* NULL if it is all the fronts */
    int32_t *slots; /* beside the inner rows: the row itself, or a slot past the interior */
    int32_t slot_count;
};

/* abt_analyse_along for a matrix of scalars, to which cliques are added. */
abut_status abt_analyse_cliques(abt_pool *pool, const abt_blocks *a, const uint8_t *role,
                                const abt_dissection *tree, int32_t count,
                                const abt_clique *cliques, abt_analysis **analysis);

/* Given the fronts' pivots and depths, the links and the cliques, fills in the rest. */
abut_status abt_lay_out(abt_pool *pool, abt_analysis *s);

/* The same fronts in the same places, less the held nodes. For a matrix of scalars with no
 * boundary. `place` is workspace for a value a node. */
abut_status abt_reduced_create(abt_pool *pool, const abt_analysis *whole, abt_analysis *reduced);
void abt_reduce(const abt_analysis *whole, const uint8_t *held, int32_t *place,
                abt_analysis *reduced);

static inline int32_t abt_trunk_front(const abt_analysis *s, int32_t k)
{
    return s->trunk ? s->trunk[k] : k;
}

static inline double abt_front_flops(double p, double u)
{
    return p * (p * p / 3 + p * u + u * u);
}

#endif
