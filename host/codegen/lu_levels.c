/* Each operation of an LU goes in the first level at which its operands are ready. The operations
 * on one target keep their order, so results are bitwise identical to those of the serial LU. */
#include <stdlib.h>

#include "codegen/levels.h"
#include "lu/table.h"

typedef struct {
    int level, to, index;
} placed;

/* In the solve only the unknowns change, and the last operation on each follows all that read it.
 */
static placed *place_operations(arena *memory, const symbolic_lu *lu, int from, int to) {
    placed *all = NEW(memory, placed, to - from);
    int *written = NEW(memory, int, lu->entries), *read = NEW(memory, int, lu->entries);
    const bool solving = from >= lu->factor_ops;
    for (int k = from; k < to; k++) {
        const lu_op op = lu->ops.items[k];
        int level = GREATER(written[op.to], read[op.to] + 1);
        if (op.kind != LU_invert && !solving) level = GREATER(level, written[op.a] + 1);
        if (op.kind == LU_subtract) level = GREATER(level, written[op.b] + 1);
        if (op.kind == LU_subtract) read[op.b] = GREATER(read[op.b], level);
        written[op.to] = level;
        all[k - from] = (placed){level, op.to, k};
    }
    return all;
}

int lu_depth(arena *memory, const symbolic_lu *lu, int from, int to) {
    const placed *all = place_operations(memory, lu, from, to);
    int depth = 0;
    for (int k = 0; k < to - from; k++) depth = GREATER(depth, all[k].level);
    return depth;
}

static int by_level_and_target(const void *first, const void *second) {
    const placed *a = first, *b = second;
    return a->level != b->level ? a->level - b->level
           : a->to != b->to     ? a->to - b->to
                                : a->index - b->index;
}

int level_lu(level_table *t, const symbolic_lu *lu, int from, int to) {
    arena *scratch = arena_child(t->memory);
    placed *all = place_operations(scratch, lu, from, to);
    qsort(all, (size_t)(to - from), sizeof *all, by_level_and_target);
    for (int k = 0, head = 0; k < to - from; k++) {
        const bool new_level = k == 0 || all[k].level != all[k - 1].level;
        if (new_level) level_begin(t);
        if (new_level || all[k].to != all[k - 1].to) {
            level_add_record(t);
            head = lu_record_begin(t->memory, &t->ints, all[k].to);
        }
        lu_record_add(t->memory, &t->ints, head, lu->ops.items[all[k].index]);
    }
    arena_reset(scratch);
    return levels_close(t);
}
