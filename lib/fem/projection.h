/* Faces seen along the normal of one of them, and the polygons that they share in its plane (Puso
 * and Laursen, 2004). In 2D a line is drawn out to a strip of width 1, so the same code serves. */
#ifndef ABT_FEM_PROJECTION_H
#define ABT_FEM_PROJECTION_H

#include "fem/shape.h"
#include "fem/tree.h"

enum {
    ABT_MOST_VERTICES = 10
};

typedef struct {
    int count;
    double vertex[ABT_MOST_VERTICES][2];
} abt_polygon;

/* Two tangents and the outward normal of a face, at its first node. */
typedef struct {
    int32_t origin;
    double axis[3][3];
} abt_frame;

/* A face in a frame: two coordinates in the plane, and the height above it. */
typedef struct {
    abut_cell_type type;
    double x[ABT_MOST_SIDE_NODES][3];
    double centre; /* both reference coordinates of `middle` */
    abt_face_point middle;

    bool affine;  /* the tangents are the same everywhere */
    double twist; /* how far the corners are from a parallelogram's, over the size */
    int facet_count;
    abt_polygon facets[5]; /* they tile the face; anticlockwise if it looks the expected way */
} abt_view;

typedef struct {
    double value[ABT_MOST_SIDE_NODES]; /* of the shape functions */
    double height;
    double normal[3]; /* times the face's area per unit of the plane's, so normal[2] is 1 */
} abt_sample;

abt_frame abt_frame_of(const abut_mesh *mesh, const abt_face *face);
/* `opposite` says that the face is expected to look against the frame's normal. */
void abt_view_face(const abut_mesh *mesh, const abt_frame *frame, const abt_face *face,
                   bool opposite, abt_view *view);
/* A beam along the normal that holds the face, and reaches this far before and behind it. */
abt_beam abt_view_beam(const abut_mesh *mesh, const abt_frame *frame, const abt_view *view,
                       double reach);
/* The point of the face above p. False if there is none, as on a face that folds over. */
bool abt_view_sample(const abt_view *view, const double p[2], abt_sample *sample);

/* Positive if anticlockwise. */
double abt_polygon_area(const abt_polygon *polygon);
/* The mean of the vertices. */
void abt_polygon_middle(const abt_polygon *polygon, double p[2]);
/* Keeps the part of `polygon` that lies inside a convex anticlockwise window. */
void abt_polygon_clip(abt_polygon *polygon, const abt_polygon *window);

#endif
