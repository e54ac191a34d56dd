/* Writing one row after another: the nodes of the row in hand, and their coefficients. */
#ifndef ABT_FEM_WRITER_H
#define ABT_FEM_WRITER_H

#include "fem/pair.h"

typedef struct {
    int32_t node;
    bool opposite;
    double weight;         /* in the jump across the row: the sum of weight u */
    double coefficient[3]; /* in the row */
} abt_member;

typedef struct {
    const abt_pair *pair;
    abt_pool *pool, *scratch; /* of the rows, and of the members */
    abt_mortar *mortar;
    int32_t *place; /* by node: among the members, if that member agrees */
    abt_member *members;
    int64_t count, capacity;
    double noise;     /* what the rounding of the coordinates leaves of a length */
    double tolerance; /* smaller coefficients are dropped */
    bool repeats;     /* a row was left to an earlier pair */
} abt_writer;

/* Makes room for more rows, and appends rows with their terms. */
abut_status abt_mortar_reserve(abt_pool *pool, abt_mortar *mortar, int64_t rows, int64_t terms);
abut_status abt_mortar_append(abt_pool *pool, abt_mortar *mortar, int64_t count,
                              const abt_mortar_row *rows, const abt_mortar_term *terms);

/* Rows on the pair's surfaces are appended to `mortar`, in the pool's memory. */
abut_status abt_writer_create(const abt_pair *pair, abt_pool *pool, abt_pool *scratch,
                              abt_mortar *mortar, abt_writer *writer);

/* Finds or adds a member. Setting the writer's count to 0 begins a row. */
abut_status abt_writer_member(abt_writer *writer, int32_t node, bool opposite, abt_member **member);

/* From the weights, which add up to 1 on the own side: the offset of that side's point from the
 * node, and the jump in position from the opposite side or the plane to it. Sets the noise and the
 * tolerance for faces of this size. */
void abt_writer_measure(abt_writer *writer, int32_t node, double size, double offset[3],
                        double jump[3]);

/* Makes each coefficient its weight times the direction. */
void abt_writer_aim(abt_writer *writer, const double direction[3]);
/* Adds moment'omega to the row, where omega is the rotation that best fits the face's corners. */
abut_status abt_writer_add_couple(abt_writer *writer, const abt_face *face, bool opposite,
                                  const double moment[3]);

/* Appends the row, unless nothing is left of it. */
abut_status abt_writer_finish(abt_writer *writer, abt_mortar_row row);
/* Aims and appends a row of contact. The caller gives its node, faces, direction, doubt, gap and
 * area, and the jump that abt_writer_measure found. */
abut_status abt_writer_finish_contact(abt_writer *writer, abt_mortar_row row, const double jump[3]);

#endif
