/* Packs long programs for a GPU, where a warp runs one in passes of 32 small expression trees, a
 * lane for each. kernels/program/passes.h runs them.
 *
 *   terms.h    The program as a graph with numbers and signs on its edges.
 *   trees.h    The graph, cut into trees that meet in the cells of a frame.
 *   forms.h    What a tree computes, and how trees that differ share one form by padding.
 *   shapes.h   The few shapes that all trees of a program share.
 *   rounds.h   The trees, grouped into passes and ordered.
 *   dealing.h  The passes, dealt to warps, and the cell of each tree's result.
 *   search.h   The best of several such packings.
 *   fields.h   The cells and coefficients of each lane.
 *   routines.h The source of passes, and their rows in the table.
 *
 * No sum or product is reassociated, so results are bitwise identical to those of compiled code.
 * The one exception is that a term 2^k x of a sum does not overflow on its own. */
#ifndef BIRK_PASSES_PASSES_H
#define BIRK_PASSES_PASSES_H

#include "base/text.h"
#include "codegen/program.h"

typedef struct {
    int start, warps; /* for run_passes() */
    int cells;        /* of its frame */
    int passes, levels;
    int instructions; /* an estimate, for the busiest warp */
} packed_program;

/* Holds the table of all packed programs, and the shapes that they share. */
typedef struct packer packer;

packer *packer_create(arena *memory, const programs *all);

/* The frame starts with 1, t, `inputs` values of y and `held` held values. A program may be packed
 * more than once. f should come first, and then the others that run most, as the room for shapes is
 * limited. */
packed_program pack_program(packer *p, int program, int inputs, int held, int warps);

/* About how many instructions the code of all programs so far has. */
int packed_code(const packer *p);

/* Its copy on the device must be aligned to 16 bytes. */
int_list packed_table(const packer *p);

/* Defines the macro PASS_SHAPES, which must precede kernels/program/passes.h. */
void emit_pass_shapes(text *out, const packer *p);

#endif
