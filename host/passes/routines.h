/* A routine is a case of the switch in run_passes(), and a row of the table holds its fields. Both
 * are written together, so they agree on where each field lies.
 *
 * A general routine is one pass, and serves all passes of its shape. An unrolled one is a whole
 * program. That needs no dispatch, and no field for what all lanes of a pass have in common. */
#ifndef BIRK_PASSES_ROUTINES_H
#define BIRK_PASSES_ROUTINES_H

#include "base/text.h"
#include "passes/fields.h"

/* The codes of the routines that kernels/program/passes.h has itself. */
enum { CODE_END, CODE_BARRIER, CODE_JUMP, FIRST_FREE_CODE };

/* A word of the table has four ints for each lane. The first words of a row are its head. */
enum { LANE_INTS = 4, WORD_INTS = LANE_INTS * PASS_LANES, HEAD_WORDS = 2 };

typedef struct {
    int code;
    bool is_unrolled;
    bool is_wide; /* whether cells and outputs take 32 bits, and not 16 */
} routine_kind;

typedef struct routine routine;

/* The row goes to the end of the table, which belongs to `memory`. `source` may be NULL if an
 * earlier row has written this routine. */
routine *routine_begin(arena *scratch, routine_kind kind, arena *memory, int_list *table,
                       text *source);
void routine_add_pass(routine *r, const form_table *forms, pass_shape shape,
                      const pass_fields *fields);
void routine_end(routine *r);

/* Appends a word that is the same for all lanes. */
void append_word(arena *memory, int_list *table, int first_int);

#endif
