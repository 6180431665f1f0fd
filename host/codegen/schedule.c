#include "codegen/schedule.h"

#include "codegen/fusion.h"

/* Steps are reordered only within runs of STRETCH steps. Longer runs give longer groups, but keep
 * more values alive than a cache holds. */
enum { STRETCH = 8192, PLACINGS = 256, KINDS = (OPCODE_sum + MOST_TERMS + 1) * PLACINGS };

typedef struct {
    arena *memory, *scratch;
    int_list *table;
    double_list *numbers;
    step *steps;
    int *waits;      /* for each step: how many of its operands are not yet made */
    int_list *users; /* for each step: the steps that wait for it */
    bool *done;
    int_list *ready; /* the steps that are ready, by kind: an opcode and its operands' places */
    int_list kinds;  /* the kinds that have ready steps */
    int_list spare;
    int registers;
} writer;

static bool is_made(const step *s) {
    return s->uses > 0 && s->place != IN_STATES && s->place != IN_HELD;
}

static void make_ready(writer *w, int index) {
    const step *s = &w->steps[index];
    int kind = s->opcode * PLACINGS + s->place;
    for (int j = 0; j < s->operands && j < 3; j++) kind += w->steps[s->in[j]].place << 2 * (j + 1);
    if (w->ready[kind].count == 0) PUSH(w->scratch, w->kinds, kind);
    PUSH(w->scratch, w->ready[kind], index);
}

static void admit(writer *w, int index) {
    const step *s = &w->steps[index];
    for (int j = 0; j < s->operands; j++) {
        if (w->done[s->in[j]]) continue;
        w->waits[index]++;
        PUSH(w->scratch, w->users[s->in[j]], index);
    }
    if (w->waits[index] == 0) make_ready(w, index);
}

/* A register is free again after its last use, as a group's rows run in order. */
static void write_row(writer *w, step *s) {
    const int row = w->table->count;
    PUSH(w->memory, *w->table, 0);
    for (int j = 0; j < s->operands; j++) {
        step *operand = &w->steps[s->in[j]];
        PUSH(w->memory, *w->table, 8 * operand->index);
        if (--operand->uses == 0 && operand->place == IN_REGISTERS)
            PUSH(w->scratch, w->spare, operand->index);
    }
    write_numbers(w->memory, s, w->table, w->numbers);
    if (s->place == IN_REGISTERS)
        s->index = w->spare.count ? w->spare.items[--w->spare.count] : w->registers++;
    w->table->items[row] = 8 * s->index;
}

/* The kind with the most steps goes first, while the others gather more. */
static int take_fullest_kind(writer *w) {
    int best = 0;
    for (int k = 1; k < w->kinds.count; k++)
        if (w->ready[w->kinds.items[k]].count > w->ready[w->kinds.items[best]].count) best = k;
    const int kind = w->kinds.items[best];
    w->kinds.items[best] = w->kinds.items[--w->kinds.count];
    return kind;
}

static void write_group(writer *w) {
    const int kind = take_fullest_kind(w), head = w->table->count;
    const int heading[] = {
        [GROUP_OPCODE] = kind / PLACINGS, [GROUP_PLACES] = kind % PLACINGS, [GROUP_LENGTH] = 0};
    const int_list rows = w->ready[kind];
    w->ready[kind] = (int_list){0};
    for (int k = 0; k < GROUP_ROWS; k++) PUSH(w->memory, *w->table, heading[k]);
    FOR_EACH (row, rows) {
        write_row(w, &w->steps[*row]);
        w->done[*row] = true;
        FOR_EACH (user, w->users[*row])
            if (--w->waits[*user] == 0) make_ready(w, *user);
    }
    w->table->items[head + GROUP_LENGTH] = w->table->count - head;
}

static void schedule_program(arena *memory, arena *scratch, programs *all, int program) {
    const step_list steps = fuse_program(scratch, all, program);
    writer w = {memory,
                scratch,
                &all->groups,
                &all->numbers,
                steps.items,
                NEW(scratch, int, steps.count),
                NEW(scratch, int_list, steps.count),
                NEW(scratch, bool, steps.count),
                .ready = NEW(scratch, int_list, KINDS)};
    for (int k = 0, admitted = 0; k < steps.count; k++) {
        w.done[k] = !is_made(&steps.items[k]);
        if (!w.done[k]) admit(&w, k);
        admitted += !w.done[k];
        while ((admitted % STRETCH == 0 || k == steps.count - 1) && w.kinds.count) write_group(&w);
    }
    all->registers = GREATER(all->registers, w.registers);
}

void schedule_groups(arena *memory, programs *all) {
    arena *scratch = arena_child(memory);
    for (int program = 0; program < PROGRAM_COUNT; program++) {
        if (program_length(all, program)) schedule_program(memory, scratch, all, program);
        for (int at = all->group_start[program]; at < all->groups.count;
             at += all->groups.items[at + GROUP_LENGTH])
            all->opcodes |= 1ULL << all->groups.items[at + GROUP_OPCODE];
        all->group_start[program + 1] = all->groups.count;
        arena_reset(scratch);
    }
}
