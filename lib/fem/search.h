/* The contact search: what each face sees of the opposite surface, along its normal. */
#ifndef ABT_FEM_SEARCH_H
#define ABT_FEM_SEARCH_H

#include "fem/pair.h"
#include "fem/projection.h"

typedef struct {
    const abt_pair *pair, *earlier;
    int64_t earlier_count;
    const abt_boundary *boundary; /* the pair's */
    double largest;               /* the size of its largest face */
    _Atomic bool *wanted;         /* by patch: the first surface has left rows to it */

    abt_surface skin; /* empty until an overlap is too deep to be judged without it */
    abt_tree skin_tree;
} abt_search;

/* A polygon of the face's plane, over which both surfaces are smooth. */
typedef struct {
    int32_t face; /* the opposite one, or ABT_NO_FACE for the plane */
    int32_t rank; /* in the order found */
    abt_polygon polygon;
    double area;
    double low, high;   /* the range of the gap between the faces, at its vertices */
    double least, most; /* and between the smooth surfaces */
    bool to_dome;       /* the face's nodes have these distances from the other's quadric: */
    double distance[ABT_MOST_SIDE_NODES];
} abt_segment;

/* One face and its segments. The array is kept from face to face. */
typedef struct {
    int32_t index;
    const abt_face *face;
    abt_frame frame;
    abt_view view;
    abt_pool pool;
    abt_segment *segments;
    int64_t count, capacity;
    abt_pairing pairing; /* this face's part */
    bool wants_skin;     /* the face is to be searched again, after abt_search_add_skin */
} abt_sight;

abut_status abt_search_create(const abt_pair *pair, int64_t earlier_count, const abt_pair *earlier,
                              abt_pool *pool, abt_search *search);
abut_status abt_search_add_skin(abt_search *search, abt_pool *pool);

/* Finds the segments of the nearest sheet that faces this face, and keeps those whose rows it is to
 * carry. Threads may share the search. */
abut_status abt_search_face(const abt_search *search, int32_t face, abt_sight *sight);

/* The gap between the smooth surfaces at a point of a segment, along the face's normal. */
double abt_smooth_gap(const abt_boundary *boundary, const abt_sight *sight,
                      const abt_segment *segment, const abt_sample *here, const abt_sample *there);

/* Whether an earlier pair of the same kind joins these faces. */
bool abt_search_is_claimed(const abt_search *search, int32_t face, int32_t other);

#endif
