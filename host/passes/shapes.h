/* A shape is the code of a pass. Each costs time to compile, room in the instruction cache, and a
 * pass that is only part full. So trees whose forms are near share one, and pay for the padding. */
#ifndef BIRK_PASSES_SHAPES_H
#define BIRK_PASSES_SHAPES_H

#include "passes/trees.h"

enum { PASS_LANES = 32 };

/* Where the results of a pass go. With TO_MULTIPLE, an output has a coefficient of its own. */
enum { TO_CELL = 1, TO_OUTPUT = 2, TO_MULTIPLE = 4 };

typedef struct {
    int form, sinks;
} pass_shape;
typedef LIST(pass_shape) shape_list;

static inline bool is_same_shape(pass_shape a, pass_shape b) {
    return a.form == b.form && a.sinks == b.sinks;
}

pass_shape shape_of_tree(const tree *t);
/* Of a pass, with its stores but without its dispatch. */
int shape_cost(const form_table *forms, pass_shape shape);
bool shape_fits(form_table *forms, pass_shape wide, pass_shape other);
/* A shape that both fit. Its form is NO_FORM if there is none, or if it would be too large. */
pass_shape shape_widen(form_table *forms, pass_shape wide, pass_shape other);

/* Choosing shapes, and then planning passes, may each take so many new widenings. An irregular
 * program would else take time and memory without bound. */
enum { MOST_WIDENINGS = 300000 };

/* Returns a shape for each tree, or NULL if they are too unlike. A shape that is not `known`
 * must save as much as `price` runs of it cost. */
pass_shape *choose_shapes(arena *memory, const forest *f, shape_list known, double price);

#endif
