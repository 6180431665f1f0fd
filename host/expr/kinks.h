/* Derivatives exactly on a kink, as that of max(x, 0) at x = 0. */
#ifndef BIRK_EXPR_KINKS_H
#define BIRK_EXPR_KINKS_H

#include "expr/jacobian.h"

typedef struct {
    int_list roots;
    int on_kink; /* a node that is not 0 where the direction may choose a branch */
} sided;

/* Returns roots with the same values. On a kink, each takes the branch that a move in the direction
 * of `seed` enters, so that all kinks are differentiated from the same side. */
sided take_sides(graph *g, int_list roots, seeding *seed, void *context);

#endif
