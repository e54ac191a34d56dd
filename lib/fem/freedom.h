/* Motions that only the facets or rounding resist, such as the spin of a pin in its hole.
 *
 * Left as they are, such motions grow until the rows' small errors open every gap. So they are
 * found and made exactly free, and the solver takes the least displacement along them:
 *
 * - Each row knows the angle by which its normal may be wrong. A rigid motion is free on a contact
 *   if it closes the rows by no more than those doubts explain.
 * - It is then taken out of the rows, by the least change of each.
 * - A load may drive it no harder than the facets explain. That much is taken out of the load,
 *   unless a contact further off would carry it. */
#ifndef ABT_FEM_FREEDOM_H
#define ABT_FEM_FREEDOM_H

#include "fem/model.h"
#include "fem/rigid.h"

#define ABT_OUTLIER 3.0 /* doubts: one row that closes by more holds a motion */

/* Which of a part's contacts will close is not known beforehand. So its motions are found for all
 * of them, for the nearer, and for the nearest. Each of these spaces holds the one before. */
enum {
    ABT_REACHES = 3
};

/* Bodies that ties join. */
typedef struct {
    abt_motions free; /* what its supports and those contacts leave free */
    abt_form closing; /* the mean square of what a motion closes their rows, in doubts */
    abt_motions held; /* what they hold, orthonormal in that */
    double doubt;     /* the mean of those rows' */
    double facets;    /* the most that their faces stand off a round surface, over its radius */
} abt_part;

typedef struct {
    const abut_mesh *mesh; /* on whose coordinates motions are rigid */
    int32_t *part_of;      /* by node, or -1; NULL if there is no contact */
    int32_t part_count;
    abt_part *parts[ABT_REACHES];
    const abt_motions ***free_on; /* by pair and row: what is free on its contact, or NULL */
    bool **far;                   /* by pair and row: it is too wide open to count in any reach */
} abt_freedom;

/* The motions of each contact are orthonormal in the mean over its rows. */
abut_status abt_freedom_find(const abut_model *model, abt_pool *pool, abt_freedom *freedom);

/* By pair, the rows without those motions: the pair's own, or a copy in the pool. */
abut_status abt_freedom_clear_rows(const abut_model *model, const abt_freedom *freedom,
                                   abt_pool *pool, abt_mortar **rows);
/* The same for the loads of abt_model_loads. */
abut_status abt_freedom_clear_loads(const abut_model *model, const abt_freedom *freedom,
                                    abt_pool *pool, double **loads);

/* A row's force on its own side, and its moment about the point where it acts, which is given as an
 * offset from the row's node. */
void abt_row_wrench(const abut_mesh *mesh, const abt_mortar_row *row, const abt_mortar_term *terms,
                    double offset[3], double wrench[6]);

/* abut_model_add_rows, for rows that have been cleared. */
abut_status abt_model_write_rows(const abut_model *model, const abt_mortar *cleared, int components,
                                 abut_rows *rows);

#endif
