/* Which of two facing surfaces carries the rows. It is the one with a tip or an edge where they are
 * nearest. Otherwise it is the one that can follow the other: the one that is not held, or the
 * clearly finer, unless that is much stiffer. The choice is made for each two regions that face
 * each other. For contact a region is a smooth patch, and for a tie a body's part of a surface. */
#ifndef ABT_FEM_SIDES_H
#define ABT_FEM_SIDES_H

#include "fem/boundary.h"

/* What speaks against a region, on the scale of its spacing. */
typedef struct {
    double material, supports;
} abt_stiffness;

typedef struct {
    int32_t *region; /* by face; NULL if the first surface carries all rows */
    int64_t region_count;
    double *spacing;          /* by region: the mean logarithm of the distance between nodes */
    abt_stiffness *stiffness; /* by region; NULL if it is not known */
    struct abt_vote {
        int32_t low, high; /* two regions */
        double score,
            weight;      /* of their spacings where they are near; positive if `low` is finer */
        double apart;    /* their least distance, in faces */
        double tips[2];  /* that of a tip of either */
        bool rounder[2]; /* whether either is a ball or a roller in the other, where they are
                            nearest */
    } * votes;
    int64_t count;
} abt_sides;

/* What the geometry says. Until the stiffness is known, only a tip takes rows from the first
 * surface. */
abut_status abt_sides_create(const abt_boundary *boundary, bool bonded, abt_pool *pool,
                             abt_sides *sides);

/* The regions' stiffness, from a modulus for each face and a flag for each unknown. */
abut_status abt_sides_weigh(const abt_sides *sides, const abt_boundary *boundary,
                            const double *modulus, const bool *held, abt_pool *pool,
                            abt_stiffness **stiffness);

/* Whether the rows between two faces go to the former. */
bool abt_sides_carries(const abt_sides *sides, const abt_boundary *boundary, int32_t face,
                       int32_t other);

/* Whether the former's region is convex, and clearly more curved than the latter's curved one. */
bool abt_sides_is_rounder(const abt_sides *sides, int32_t face, int32_t other);

#endif
