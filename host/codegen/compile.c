#include "codegen/compile.h"

#include "codegen/layout.h"
#include "codegen/schedule.h"

typedef struct {
    graph *g;
    arena *memory;
    programs *all;
    const shape *sizes;
    const int *hoisted; /* for each node: its place among the hoisted values + 1, or 0 */
    int *uses, *home;   /* for each node: uses to come, and its register or -1 */
    int_list spare;     /* registers */
    int registers;
} compiler;

/* A value that depends only on parameters is hoisted: it is computed once for each system. A mere
 * change of sign is not, since it is free where it is used and would take a register on the GPU. */
static bool is_worth_hoisting(const graph *g, int id) {
    const node *n = node_at(g, id);
    return n->depends == ON_PARAMETER && n->op != OP_held &&
           !(n->op == OP_neg && node_at(g, n->in[0])->op == OP_held);
}

static int *choose_hoisted(const graph *g, int_list outputs[PROGRAM_COUNT]) {
    static const int OFTEN_RUN[] = {
        PROGRAM_rhs,   PROGRAM_jacobian, PROGRAM_roots,          PROGRAM_poles,
        PROGRAM_peaks, PROGRAM_partials, PROGRAM_pulse_arguments};
    int *place = NEW(g->memory, int, g->nodes.count);
    bool *needed = NEW(g->memory, bool, g->nodes.count);
    for (int p = 0; p < COUNT(OFTEN_RUN); p++)
        for (int k = 0; k < outputs[OFTEN_RUN[p]].count; k++)
            needed[outputs[OFTEN_RUN[p]].items[k]] = true;
    for (int id = g->nodes.count - 1; id >= 0; id--) {
        if (needed[id] && is_worth_hoisting(g, id)) {
            PUSH(g->memory, outputs[PROGRAM_hoist], id);
            place[id] = outputs[PROGRAM_hoist].count;
        } else if (needed[id]) {
            for (int k = 0; k < 3 && node_at(g, id)->in[k] != NO_NODE; k++)
                needed[node_at(g, id)->in[k]] = true;
        }
    }
    return place;
}

static int operand(const compiler *c, int id, int k) {
    return k == 3 || (c->hoisted && c->hoisted[id]) ? NO_NODE : node_at(c->g, id)->in[k];
}

/* Returns a node's register, which is free again after the last use. */
static int use(compiler *c, int id) {
    if (--c->uses[id] == 0) PUSH(c->g->memory, c->spare, c->home[id]);
    return c->home[id];
}

static void emit(compiler *c, int id) {
    const node *n = node_at(c->g, id);
    instruction step = {n->op, 0, n->index, 0, 0};
    int *operands[] = {&step.a, &step.b, &step.c};
    for (int k = 0; operand(c, id, k) != NO_NODE; k++) *operands[k] = use(c, n->in[k]);
    if (c->hoisted && c->hoisted[id]) {
        step =
            (instruction){OP_held, 0, held_start(c->sizes, HELD_HOIST) + c->hoisted[id] - 1, 0, 0};
    } else if (n->op == OP_held) {
        step.a += held_start(c->sizes, n->kind);
    } else if (n->op == OP_table) {
        step.b = n->index;
    } else if (n->op == OP_number) {
        step.a = c->all->numbers.count;
        PUSH(c->memory, c->all->numbers, n->value);
    }
    step.to = c->home[id] = c->spare.count ? c->spare.items[--c->spare.count] : c->registers++;
    PUSH(c->memory, c->all->instructions, step);
}

/* Emits depth first, so that a value is computed close to its use. The stack is explicit, since a
 * sum of 5,000 terms is 5,000 levels deep. */
static void emit_with_operands(compiler *c, int root, int_list *stack) {
    for (PUSH(c->g->memory, *stack, root); stack->count;) {
        int id = stack->items[stack->count - 1], k = 0;
        while (operand(c, id, k) != NO_NODE && c->home[operand(c, id, k)] >= 0) k++;
        if (operand(c, id, k) != NO_NODE) {
            PUSH(c->g->memory, *stack, operand(c, id, k));
            continue;
        }
        if (c->home[id] < 0) emit(c, id);
        stack->count--;
    }
}

static void compile_program(compiler *c, int_list outputs) {
    int_list stack = {0};
    c->registers = c->spare.count = 0;
    for (int k = 0; k < outputs.count; k++) c->uses[outputs.items[k]]++;
    for (int id = c->g->nodes.count - 1; id >= 0; id--) {
        c->home[id] = -1;
        for (int k = 0; c->uses[id] && operand(c, id, k) != NO_NODE; k++)
            c->uses[operand(c, id, k)]++;
    }
    for (int k = 0; k < outputs.count; k++) {
        emit_with_operands(c, outputs.items[k], &stack);
        PUSH(c->memory, c->all->instructions,
             (instruction){OP_store, k, use(c, outputs.items[k]), 0, 0});
    }
    if (c->registers > c->all->variables) c->all->variables = c->registers;
}

int program_extent(const programs *all, int program, int op) {
    int extent = 0;
    for (int k = all->start[program]; k < all->start[program + 1]; k++)
        if (all->instructions.items[k].op == op)
            extent = GREATER(extent, all->instructions.items[k].a + 1);
    return extent;
}

programs programs_compile(arena *memory, graph *g, int_list outputs[PROGRAM_COUNT], shape *sizes) {
    programs all = {.table_length = g->tables.count};
    const int *hoisted = choose_hoisted(g, outputs);
    sizes->hoisted = outputs[PROGRAM_hoist].count;
    compiler c = {.g = g,
                  .memory = memory,
                  .all = &all,
                  .sizes = sizes,
                  .uses = NEW(g->memory, int, g->nodes.count),
                  .home = NEW(g->memory, int, g->nodes.count)};
    for (int k = 0; k < g->tables.count; k++) PUSH(memory, all.numbers, g->tables.items[k]);
    for (int program = 0; program < PROGRAM_COUNT; program++) {
        c.hoisted = program == PROGRAM_hoist ? NULL : hoisted;
        compile_program(&c, outputs[program]);
        all.start[program + 1] = all.instructions.count;
        if (program != PROGRAM_jacobian)
            sizes->results = GREATER(sizes->results, outputs[program].count);
    }
    sizes->root_states = program_extent(&all, PROGRAM_roots, OP_state);
    schedule_groups(memory, &all);
    return all;
}
