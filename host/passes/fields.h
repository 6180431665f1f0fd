/* What tells the lanes of a pass apart: their cells, their coefficients, and where results go. */
#ifndef BIRK_PASSES_FIELDS_H
#define BIRK_PASSES_FIELDS_H

#include "passes/rounds.h"

/* A cell is its offset in bytes, an output its index plus 1, and a coefficient its bits. */
typedef struct {
    uint64_t of[PASS_LANES];
} field;
typedef LIST(field) field_list;

/* The lists follow a walk through the form that takes a node before its operands. An idle lane
 * repeats the first lane's tree, so it is as safe as that, but its result goes nowhere. */
typedef struct {
    field_list cells, coefficients;
    field to_cell, to_output; /* 0 for nowhere */
    field multiple;
} pass_fields;

static inline bool has_field(scale times) { return times == TIMES_EXACT || times == TIMES_ANY; }

/* Overwrites `fields`, whose lists it reuses. */
void fill_fields(arena *memory, pass_fields *fields, const forest *f, const pass *p,
                 const int *cell_of);

#endif
