/* The decomposition handle's insides. */
#ifndef ABT_DECOMPOSITION_DECOMPOSITION_H
#define ABT_DECOMPOSITION_DECOMPOSITION_H

#include "abut/decomposition.h"
#include "decomposition/partition.h"

struct abut_decomposition {
    int references;
    abt_pool pool;
    abut_problem *problem;
    abt_partition partition;
    bool flat; /* the interfaces are known to be planes */

    /* What an automatic partition was made from. */
    int64_t materials, subdomains;
    int rule;
};

/* By the labels in `parts` or, if that is NULL, by the rule. */
abut_status abt_decomposition_new(abut_problem *problem, const int64_t *parts,
                                  const abt_cut_rule *rule, abut_decomposition **decomposition);
abut_decomposition *abt_decomposition_retain(abut_decomposition *decomposition);

/* Whether an automatic partition made now would be the same. */
bool abt_decomposition_is_current(const abut_decomposition *decomposition);

#endif
