/* The faces of a pair, with what the search must know of them: where they meet in creases, and the
 * smooth patches between those. */
#ifndef ABT_FEM_BOUNDARY_H
#define ABT_FEM_BOUNDARY_H

#include "fem/tree.h"

#define ABT_CREASE 0.75 /* faces whose normals make a smaller cosine meet in an edge */
#define ABT_FACING 0.25 /* the least cosine between faces that look at each other */
#define ABT_KINK                                                                                   \
    0.996 /* the cosine of 5 degrees: smooth surfaces that meet at more have a kink                \
           */
#define ABT_PARALLEL (1 - 1e-10) /* a cosine */

enum {
    ABT_FIRST = 1,
    ABT_SECOND = 2,
    ABT_NO_FACE = -1
};

typedef struct {
    const abut_mesh *mesh; /* whose coordinates count */
    const int32_t *body;   /* by cell */
    int32_t count;
    abt_face *faces; /* by rising cell and side */
    uint8_t *sides;  /* by face: ABT_FIRST, ABT_SECOND or both */
    abt_incidence at;
    int32_t (*across)[4]; /* by face and edge, or in 2D end: the next face of the patch, if any */
    int32_t *patch, patch_count;
    bool *on_rim;           /* by node: it is on the rim of a patch */
    struct abt_bend *bends; /* by face; see curvature.h */
    int32_t *piece;         /* by face: its part of a patch, between kinks; comes with the bends */
    double sag;             /* the largest of theirs */
    abt_tree tree;
} abt_boundary;

/* Leaves the bends to abt_bends_create. */
abut_status abt_boundary_create(const abut_mesh *mesh, const int32_t *body, abt_pool *pool,
                                const abt_surface *first, const abt_surface *second,
                                abt_boundary *boundary);
/* The same faces on other coordinates, with no bends yet. The result borrows the topology. */
abut_status abt_boundary_move(const abt_boundary *boundary, const abut_mesh *mesh, abt_pool *pool,
                              abt_boundary *moved);

/* The sides that a face of any surface is on: 0 if it is not among these. */
unsigned abt_boundary_sides_of(const abt_boundary *boundary, const abt_face *face);

/* The sides that a face on these may meet. */
static inline unsigned abt_opposite_sides(unsigned sides)
{
    return (sides & ABT_FIRST ? ABT_SECOND : 0) | (sides & ABT_SECOND ? ABT_FIRST : 0);
}

static inline int abt_face_nodes(const abt_face *face)
{
    return abt_cell_kinds[face->type].nodes;
}

static inline int abt_face_corners(const abt_face *face)
{
    return abt_cell_kinds[face->type].corners;
}

/* The corner at which an edge ends. In 2D an edge is the one corner. */
static inline int abt_edge_end(const abt_face *face, int edge)
{
    return abt_face_corners(face) == 2 ? edge : (edge + 1) % abt_face_corners(face);
}

/* The face that runs through the same edge the other way, of any patch; or ABT_NO_FACE. */
int32_t abt_face_beyond(const abt_boundary *boundary, int32_t face, int edge, int *its_edge);

/* The size of the largest face at a node; 0 if it has none. */
double abt_size_at(const abt_boundary *boundary, int32_t node);

bool abt_faces_share_a_node(const abt_face *a, const abt_face *b);

/* The offset of a point of the face from its first node, and the outward unit normal there. */
void abt_face_locate(const abut_mesh *mesh, const abt_face *face, const double xi[3], double x[3],
                     double normal[3]);
/* The reference coordinates of a node. */
void abt_face_place(const abt_face *face, int node, double xi[3]);

#endif
