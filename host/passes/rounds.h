/* Groups trees into passes, and those into rounds. A pass reads no result of its own round or of a
 * later one. */
#ifndef BIRK_PASSES_ROUNDS_H
#define BIRK_PASSES_ROUNDS_H

#include "passes/trees.h"

enum { PASS_LANES = 32 };
enum { TO_CELL = 1, TO_OUTPUT = 2 };

/* What is compiled once, for any number of passes. */
typedef struct {
    int form, sinks;
} pass_shape;
typedef LIST(pass_shape) shape_list;

typedef struct {
    pass_shape shape;
    int round;
    int count, trees[PASS_LANES];
} pass;

typedef struct {
    LIST(pass) passes; /* by their rounds */
    shape_list shapes; /* those that were known, and then the new ones */
    int new_code;      /* the cost of the new ones */
} pass_plan;

/* Of one pass, with its dispatch and its store. */
int shape_cost(const form_table *forms, pass_shape shape);

typedef struct {
    bool widens;   /* whether trees of different forms may share a pass */
    int most_code; /* the plan is given up once its new code passes this */
} grouping;

pass_plan plan_passes(arena *memory, const forest *f, shape_list known, grouping how);

#endif
