/* The source of a shape and its rows in the table, which must agree on where each field lies.
 * kernels/program/passes.h describes a row. */
#ifndef BIRK_PASSES_SHAPES_H
#define BIRK_PASSES_SHAPES_H

#include "base/text.h"
#include "passes/dealing.h"

/* The codes of rows that are no passes. Those of shapes follow. */
enum { CODE_END, CODE_BARRIER, CODE_JUMP, FIRST_SHAPE_CODE };
/* A row is words of so many ints, for each lane. */
enum { INTS_IN_WORD = 4 };

/* A field's place is counted in 16 bits from the start of a lane's first word. */
typedef struct {
    pass_shape shape;
    int code;
    bool is_wide; /* whether cells and outputs take 32 bits */
    int words;
    int to_cell, to_output;
    int_list cells, coefficients; /* in the order of a walk through the form, operands last */
} row_layout;

row_layout lay_out_row(arena *memory, const form_table *forms, pass_shape shape, bool is_wide,
                       int code);

/* Writes the shape's case of the switch in run_passes(), as lines of a macro. */
void emit_shape(text *out, const form_table *forms, const row_layout *layout);

void append_pass(arena *memory, int_list *table, const row_layout *layout, const forest *f,
                 const pass *p, const int *cell_of);
/* A row of one word, which is the same for all lanes. */
void append_control(arena *memory, int_list *table, int code);

#endif
