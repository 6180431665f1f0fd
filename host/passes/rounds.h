/* Groups trees into passes, and those into rounds. A pass reads no result of its own round or of a
 * later one. */
#ifndef BIRK_PASSES_ROUNDS_H
#define BIRK_PASSES_ROUNDS_H

#include "passes/shapes.h"

typedef struct {
    pass_shape shape;
    int cost; /* with its dispatch */
    int round;
    int count, trees[PASS_LANES];
} pass;
typedef LIST(pass) pass_list;

/* Returns the passes in their order. Each has one of the trees' `shapes`, unless the program is to
 * be unrolled: then each has code of its own anyway, and takes the shape that suits it best. */
pass_list plan_passes(arena *memory, const forest *f, const pass_shape *shapes, bool is_unrolled,
                      int warps);

#endif
