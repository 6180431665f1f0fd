#include "model/schedule.h"

#include <stdlib.h>

#include "model/fusion.h"

/* Steps are sorted only within a stretch of so many. Longer ones give longer batches, but keep more
 * values alive than a cache holds. */
enum { STRETCH = 4096 };

typedef struct {
    int level, form, places, step;
} ticket;
typedef LIST(ticket) ticket_list;

static bool is_made(const step *s) {
    return s->uses > 0 && s->place != IN_STATES && s->place != IN_HELD;
}

/* Each step goes as early as its operands allow. */
static ticket_list issue_tickets(arena *scratch, step_list steps) {
    int *level = NEW(scratch, int, steps.count), lowest = 1, highest = 0;
    ticket_list tickets = {0};
    for (int k = 0; k < steps.count; k++) {
        const step *s = &steps.items[k];
        if (!is_made(s)) continue;
        if (tickets.count % STRETCH == 0) lowest = highest + 1;
        ticket t = {lowest, s->form, s->place, k};
        for (int j = 0; j < s->operands; j++) {
            t.level = GREATER(t.level, level[s->in[j]] + 1);
            t.places |= steps.items[s->in[j]].place << 2 * (j + 1);
        }
        level[k] = t.level;
        highest = GREATER(highest, t.level);
        PUSH(scratch, tickets, t);
    }
    return tickets;
}

static int compare_tickets(const void *first, const void *second) {
    const ticket *a = first, *b = second;
    return a->level != b->level     ? a->level - b->level
           : a->form != b->form     ? a->form - b->form
           : a->places != b->places ? a->places - b->places
                                    : a->step - b->step;
}

typedef struct {
    arena *memory, *scratch;
    int_list *table;
    step *steps;
    int_list spare;
    int registers;
} writer;

/* A register is free again after its last use, as a batch's rows run in order. */
static void write_row(writer *w, step *s) {
    const int row = w->table->count;
    PUSH(w->memory, *w->table, 0);
    for (int j = 0; j < s->operands; j++) {
        step *operand = &w->steps[s->in[j]];
        PUSH(w->memory, *w->table, operand->index);
        if (--operand->uses == 0 && operand->place == IN_REGISTERS)
            PUSH(w->scratch, w->spare, operand->index);
    }
    for (int j = 0; j < s->constants; j++) PUSH(w->memory, *w->table, s->number[j]);
    if (s->place == IN_REGISTERS)
        s->index = w->spare.count ? w->spare.items[--w->spare.count] : w->registers++;
    w->table->items[row] = s->index;
}

static void schedule_program(arena *memory, arena *scratch, programs *all, int program) {
    const step_list steps = fuse_program(scratch, memory, all, program);
    const ticket_list tickets = issue_tickets(scratch, steps);
    writer w = {memory, scratch, &all->batches, .steps = steps.items};
    int head = 0;
    if (tickets.count) qsort(tickets.items, (size_t)tickets.count, sizeof(ticket), compare_tickets);
    FOR_EACH (t, tickets) {
        if (t == tickets.items || t->form != t[-1].form || t->places != t[-1].places) {
            const int heading[] = {
                [BATCH_FORM] = t->form, [BATCH_PLACES] = t->places, [BATCH_LENGTH] = 0};
            head = all->batches.count;
            for (int k = 0; k < BATCH_ROWS; k++) PUSH(memory, all->batches, heading[k]);
        }
        write_row(&w, &steps.items[t->step]);
        all->batches.items[head + BATCH_LENGTH] = all->batches.count - head;
    }
    all->registers = GREATER(all->registers, w.registers);
}

void schedule_batches(arena *memory, programs *all) {
    arena *scratch = arena_child(memory);
    for (int program = 0; program < PROGRAM_COUNT; program++) {
        schedule_program(memory, scratch, all, program);
        all->batch_start[program + 1] = all->batches.count;
        arena_reset(scratch);
    }
}
