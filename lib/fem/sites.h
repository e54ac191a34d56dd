/* Where the multipliers live. A site gathers the shares of one node. */
#ifndef ABT_FEM_SITES_H
#define ABT_FEM_SITES_H

#include "fem/coupling.h"

typedef struct {
    int32_t node;
    int32_t first; /* its shares, as a list through abt_sites.next */
    double area;   /* the sum of theirs */
    double vector_area[3];
    double facing[3];    /* the same for the opposite surface, turned round */
    double smoothing[3]; /* what the smooth surfaces add to the mean gap, as a vector */
    bool creased;        /* the node has another site */
    bool sees_flat;
    int32_t face; /* of its largest share */
    double low;   /* the least gap on its faces */
    double size;  /* of the smallest of them */
    const abt_face *largest;
} abt_site;

/* Share k is that of node k % ABT_MOST_SIDE_NODES in coupling k / ABT_MOST_SIDE_NODES. */
typedef struct {
    abt_coupling *couplings;
    int32_t *next;
    abt_site *sites; /* by rising node */
    int64_t count;
} abt_sites;

abut_status abt_sites_create(abt_search *search, abt_pool *pool, abt_sites *sites);

/* The unit normal along which contact acts, out of the site's surface, at this offset from its
 * node. Returns the angle by which it may be wrong. */
double abt_site_normal(const abt_pair *pair, const abt_sites *sites, const abt_site *site,
                       const double offset[3], double normal[3]);

#endif
