/* The torn problem: all of a rank's subdomains, and the interface where their copies meet.
 *
 * A torn vector is the subdomains' scaled boundary vectors in turn. The interface is the nodes with
 * several copies, or under a constraint row; an interface vector has one value per unknown there,
 * scaled by the root of the assembled diagonal. The weights of an unknown's copies have unit
 * length, so spreading is the transpose of the stiffness-weighted mean, and the two in turn are the
 * orthogonal projector on continuous vectors. */
#ifndef ABT_DECOMPOSITION_TEARING_H
#define ABT_DECOMPOSITION_TEARING_H

#include "decomposition/subdomain.h"

typedef struct {
    abut_context *context;
    const abt_assembly *assembly;
    abt_pool pool, interface_pool;
    int b;
    const uint8_t *eliminated; /* the supports, unless multipliers enforce them */

    int32_t count;
    abt_subdomain *subdomains;
    int32_t size;   /* of a torn vector */
    double *weight; /* torn: root / the assembled root, or 0 where held */

    int32_t nodes, n; /* of the interface; n = nodes * b */
    int32_t *node;    /* the rank's number of each */
    int32_t *place;   /* on the interface of each of the rank's nodes, or -1 */
    int32_t *first;   /* node i has the copies first[i] .. first[i + 1], in the subdomains' order */
    struct abt_copy {
        int32_t subdomain, offset; /* of its first component in a torn vector */
    } * copies;
    int32_t loose_count,
        *loose; /* the offsets of boundary nodes off the interface: anchors, hinges */
    abt_sharing sharing;
    double *mean; /* workspace: an interface vector */

    int64_t work_size; /* the largest abt_subdomain_work() */
} abt_tearing;

void abt_tearing_init(abt_tearing *tearing, const abt_assembly *assembly);
void abt_tearing_clear(abt_tearing *tearing);

/* Factorises the subdomains that have changed, and finds the interface. For the limit, see
 * abt_subdomain_update. Collective. */
abut_status abt_tearing_update(abt_tearing *tearing, bool eliminate_supports, int32_t dense_limit);

/* Runs a task on each subdomain, threaded. `work` has abt_subdomain_work() values. */
typedef abut_status abt_subdomain_task(void *data, int32_t index, const abt_subdomain *subdomain,
                                       double *work);
abut_status abt_tearing_each(const abt_tearing *tearing, abt_subdomain_task *task, void *data);
/* The same for tasks that allocate: each has (*pools)[index], and `pool` takes them all over. */
abut_status abt_tearing_build(const abt_tearing *tearing, abt_pool *pool, abt_pool **pools,
                              abt_subdomain_task *task, void *data);
/* Applies one operator to each subdomain's part of w, in place. */
abut_status abt_tearing_apply(const abt_tearing *tearing, abt_local_operator *op, double *w);

/* Sets w to the spread of its own mean on the interface, which is left in tearing->mean.
 * Collective. */
abut_status abt_tearing_average(const abt_tearing *tearing, double *w);

#endif
