/* Each step of a program goes in the first level at which its operands are ready. A level's rows
 * are sorted by opcode, so that a warp seldom diverges. */
#include <stdlib.h>

#include "codegen/fusion.h"
#include "codegen/levels.h"

typedef struct {
    int level, opcode, index;
} placed;
typedef LIST(placed) placed_list;

typedef struct {
    program_levels *to;
    arena *scratch;
    step *steps;
    int_list spare, released; /* free registers; `released` ones may be read until the level ends */
    int registers;
} writer;

static int by_level_and_opcode(const void *first, const void *second) {
    const placed *a = first, *b = second;
    return a->level != b->level     ? a->level - b->level
           : a->opcode != b->opcode ? a->opcode - b->opcode
                                    : a->index - b->index;
}

/* A value without operands is loaded only just before it is needed. */
static placed_list place_steps(arena *memory, step_list steps, int stretch) {
    int *level = NEW(memory, int, steps.count), earliest = 2, deepest = 2, made = 0;
    placed_list all = {0};
    for (int k = 0; k < steps.count; k++) {
        const step *s = &steps.items[k];
        if (!s->uses || !s->operands) continue;
        if (++made % stretch == 0) earliest = (earliest + deepest) / 2 + 1;
        level[k] = earliest;
        for (int j = 0; j < s->operands; j++)
            if (steps.items[s->in[j]].operands) level[k] = GREATER(level[k], level[s->in[j]] + 1);
        for (int j = 0; j < s->operands; j++)
            if (!steps.items[s->in[j]].operands &&
                (!level[s->in[j]] || level[s->in[j]] >= level[k]))
                level[s->in[j]] = level[k] - 1;
        deepest = GREATER(deepest, level[k]);
    }
    for (int k = 0; k < steps.count; k++)
        if (level[k]) PUSH(memory, all, (placed){level[k], steps.items[k].opcode, k});
    if (all.count) qsort(all.items, (size_t)all.count, sizeof *all.items, by_level_and_opcode);
    return all;
}

static void write_row(writer *w, step *s) {
    level_table *t = &w->to->table;
    const int source = s->index;
    if (s->opcode != OP_store)
        s->index = w->spare.count ? w->spare.items[--w->spare.count] : w->registers++;
    w->to->opcodes |= 1ULL << s->opcode;
    level_add_record(t);
    PUSH(t->memory, t->ints, s->opcode);
    PUSH(t->memory, t->ints, 8 * s->index);
    if (s->opcode == OP_state || s->opcode == OP_held) PUSH(t->memory, t->ints, 8 * source);
    for (int j = 0; j < s->operands; j++) {
        step *operand = &w->steps[s->in[j]];
        PUSH(t->memory, t->ints, 8 * operand->index);
        if (--operand->uses == 0) PUSH(w->scratch, w->released, operand->index);
    }
    write_numbers(t->memory, s, &t->ints, &w->to->numbers);
}

void level_program(program_levels *to, const programs *all, int program, int stretch) {
    arena *scratch = arena_child(to->table.memory);
    const step_list steps = fuse_program(scratch, all, program, false);
    const placed_list order = place_steps(scratch, steps, stretch);
    writer w = {to, scratch, .steps = steps.items};
    FOR_EACH (one, order) {
        if (one == order.items || one->level != one[-1].level) {
            level_begin(&to->table);
            while (w.released.count) {
                const int free_again = w.released.items[--w.released.count];
                PUSH(scratch, w.spare, free_again);
            }
        }
        write_row(&w, &steps.items[one->index]);
    }
    to->start[program] = levels_close(&to->table);
    to->registers[program] = w.registers;
    arena_reset(scratch);
}
