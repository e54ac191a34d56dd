/* A contact, a tie, or a surface against a rigid plane: its geometry and its rows. */
#ifndef ABT_FEM_PAIR_H
#define ABT_FEM_PAIR_H

#include "abut/model.h"
#include "fem/sides.h"

typedef struct {
    int32_t node;
    uint8_t component;
    bool opposite; /* the node is on the side that does not carry the row */
    double value;
} abt_mortar_term;

/* A row's multiplier times `push` is a normal force, which acts on `area` around `node`. */
typedef struct {
    int32_t node, term_count;
    int32_t faces[2];    /* one at the node, and one opposite; ABT_NO_FACE for a rigid plane */
    int component;       /* of a tie */
    bool point;          /* it holds a tip or the crossing of two edges, and has no area */
    double direction[3]; /* of length 1: the row is the jump in u along it */
    double doubt;        /* the angle by which that may be wrong */
    double gap, push, area;
} abt_mortar_row;

/* The terms of each row follow those of the row before. */
typedef struct {
    abut_row_kind kind;
    int64_t count, capacity, term_count, term_capacity;
    abt_mortar_row *rows;
    abt_mortar_term *terms;
} abt_mortar;

/* What the search found. */
typedef struct {
    double covered;     /* the area of the first surface that has rows, of this pair or another */
    double low, high;   /* the range of the gap there */
    double loose;       /* the area that a tie sees close by, but does not reach */
    int32_t loose_face; /* where most of that is */
    bool repeats;       /* some faces were left to an earlier pair */
} abt_pairing;

typedef struct {
    abut_pair_kind kind;
    int components; /* one means diffusion */
    char names[2][65];
    bool has_plane;
    double plane_point[3], plane_normal[3];
    abt_sides sides;

    abt_pool pool;         /* of the rows, and of the boundary once that has moved */
    abt_boundary boundary; /* as it stood when the rows were made */
    abt_mortar mortar;
    abt_pairing pairing;
} abt_pair;

/* Only faces that all but touch are paired. */
static inline bool abt_is_bonded(const abt_pair *pair)
{
    return pair->kind == ABUT_PAIR_TIE || pair->components == 1;
}

/* Searches, and fills the pair's rows and pairing. Faces that one of the earlier pairs of the same
 * kind has joined get no rows. Between two surfaces, a row gives exactly zero for a translation. */
abut_status abt_pair_make_rows(abt_pair *pair, int64_t earlier_count, const abt_pair *earlier);

#endif
