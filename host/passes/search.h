/* No one way of cutting suits all programs, nor one price of code. So several are tried, and the
 * cheapest is kept. */
#ifndef BIRK_PASSES_SEARCH_H
#define BIRK_PASSES_SEARCH_H

#include "passes/dealing.h"

typedef struct {
    const term_graph *graph;
    form_table *forms;
    shape_list known; /* these add no code */
    int warps;
    bool is_unrolled;
    int most_code;
    int free_cells; /* so many cost nothing, as the system has them anyway */
} request;

typedef struct {
    arena *memory;
    forest trees;
    pass_list passes;
    deal dealt;
    int code; /* the cost of what it adds */
} packing;

/* Returns NULL if none keeps within the code that is allowed. */
const packing *cheapest_packing(arena *memory, const request *r);

/* Each tree is one operation in its widest form. That is slow, but it needs only a few shapes for
 * each operation, whatever the program. */
const packing *plainest_packing(arena *memory, const request *r);

/* Adds to the list those shapes of the passes that it lacks, and returns their cost. */
int add_shapes(arena *memory, shape_list *list, pass_list passes);

#endif
