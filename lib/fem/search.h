/* The contact search: what each face of a first surface sees of a second, along its normal. */
#ifndef ABT_FEM_SEARCH_H
#define ABT_FEM_SEARCH_H

#include "abut/model.h"
#include "fem/projection.h"

typedef struct {
    abt_surface surface;
    abt_tree tree;
} abt_target;

/* Two surfaces whose faces an earlier pair has joined. */
typedef struct {
    abut_pair_kind kind;
    abt_surface first, second;
} abt_claim;

typedef struct {
    const abut_mesh *mesh;
    abt_surface first;
    abt_target second; /* with no faces, if there is a plane */
    bool bonded;       /* only faces that all but touch are paired */
    bool has_plane;
    double plane_point[3], plane_normal[3];

    abut_pair_kind kind;
    const abt_claim *claims;
    int64_t claim_count;
    _Atomic bool repeats; /* some faces were left to an earlier pair */

    const int32_t *body; /* by cell; not needed with a plane */
    abt_target skin;     /* empty until an overlap is too deep to be judged without it */
    _Atomic bool wants_skin;
} abt_search;

/* A polygon of the first face's plane, over which both surfaces are smooth. */
typedef struct {
    int32_t face; /* of the second surface, or -1 for the plane */
    int32_t rank; /* in the order found */
    abt_polygon polygon;
    double area;
    double low, high; /* the range of the gap at its vertices */
} abt_segment;

/* One face and its segments. The array is kept from face to face. */
typedef struct {
    const abt_face *face;
    abt_frame frame;
    abt_view view;
    abt_pool pool;
    abt_segment *segments;
    int64_t count, capacity;
} abt_sight;

/* After wants_skin was set: the search is then to be repeated. */
abut_status abt_search_add_skin(abt_search *search, abt_pool *pool);

/* Finds the segments of the nearest sheet that faces this face. Threads may share the search. */
abut_status abt_search_face(abt_search *search, int32_t face, abt_sight *sight);

/* The distance from the plane of a point with these shape functions on the face. */
double abt_search_plane_gap(const abt_search *search, const abt_face *face, const double *value);

#endif
