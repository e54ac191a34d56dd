/* What a plan counts in an assembly. Nothing here decides anything. */
#ifndef ABT_SOLVER_CENSUS_H
#define ABT_SOLVER_CENSUS_H

#include "problem/assembly.h"

typedef struct {
    /* Sums over the subdomains, of all ranks for the first and of this one for the others. */
    double boundary;       /* of the unknowns on their boundaries, */
    double squares;        /* of the square of that number, */
    double entries;        /* of the entries that their matrices store, */
    double clique_entries; /* and for a dense block on the rows that touch each, of its entries */
    double clique_flops;   /* and of the flops that factorise it */
} abt_census;

/* Collective. */
abut_status abt_take_census(const abt_assembly *assembly, abt_census *census);

/* From the response of K to a uniform swelling and to a uniform shear. Both are 0 unless the nodes
 * have coordinates, and as many components. For one rank. */
typedef struct {
    /* The most, among the bodies under rows, of their span over their thickness. One that lies on
     * supports cannot bend, and does not count. */
    double slenderness;
    double bulk_ratio; /* the most, among the subdomains, of the bulk over the shear modulus */
} abt_probe;

abut_status abt_take_probe(const abt_assembly *assembly, abt_probe *probe);

#endif
