/* The insides of a saddle matrix. */
#ifndef ABT_LINALG_SADDLE_PARTS_H
#define ABT_LINALG_SADDLE_PARTS_H

#include "linalg/multifrontal.h"

/* Some tile rows of a clique: one task of a product. */
typedef struct {
    int32_t clique, top, bottom;
    int64_t result; /* where its `bottom` values go */
} abt_slab;

struct abt_saddle {
    abut_context *context;
    int32_t n;
    uint8_t *role;           /* ABT_NODE_INTERIOR or ABT_NODE_NEGATIVE */
    abt_sparse lower, whole; /* the sparse part: one triangle, and both */
    abt_analysis *analysis;
    /* Beside the analysis's clique rows: the unknown, and the row in the caller's triangle. */
    int32_t *unknown, *given_row;

    double *cliques; /* their triangles, with the diagonal tiles filled in */
    abt_cholesky *factor;
    abt_workspace workspace;
    abt_analysis reduced;
    int32_t *place;
    bool has_scale;
    double *scale, *size; /* the caller's sizes, and those of the factorisation at hand */

    int32_t slab_count;
    abt_slab *slabs;
    double *results;
    int32_t *negative_rows; /* of clique k, from its row_start + k on, and ended by INT32_MAX */
    int lanes;
    int64_t lane_size;
    double *work;
};

/* Makes room for products. */
abut_status abt_saddle_reserve_products(abt_pool *pool, abt_saddle *saddle);

#endif
