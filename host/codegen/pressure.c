/* The output that leaves the fewest further values alive goes next. Meanwhile any instruction that
 * is the last to use some value goes as soon as it can. Leaves cost nothing, as they can be loaded
 * again. */
#include "codegen/pressure.h"

#include <limits.h>

typedef struct {
    int operands, in[3];
    int_list users;
    int uses_left;
    int visit, uses_in_visit; /* of the last look at an output's remaining work */
    int home;                 /* its register, or -1 while it is not placed */
} value;

typedef struct {
    arena *scratch;
    const instruction *given;
    value *values;
    instruction *ordered;
    int placed, registers, visit;
} scheduler;

static void link_values(scheduler *s, int count, int variables) {
    int *in_register = NEW(s->scratch, int, variables);
    for (int k = 0; k < count; k++) {
        const instruction *at = &s->given[k];
        const int registers[] = {at->a, at->b, at->c};
        value *v = &s->values[k];
        *v = (value){registers_read(at->op), .home = -1};
        for (int j = 0; j < v->operands && j < COUNT(registers); j++) {
            value *operand = &s->values[v->in[j] = in_register[registers[j]]];
            PUSH(s->scratch, operand->users, k);
            operand->uses_left++;
        }
        if (at->op != OP_store) in_register[at->to] = k;
    }
}

/* How many more values would be alive once this one is computed, with all that it needs. */
static int growth(scheduler *s, int k) {
    int more = 1;
    for (int j = 0; j < s->values[k].operands; j++) {
        value *operand = &s->values[s->values[k].in[j]];
        if (!operand->operands) continue;
        if (operand->visit != s->visit) {
            operand->visit = s->visit;
            operand->uses_in_visit = 0;
            if (operand->home < 0) more += growth(s, s->values[k].in[j]);
        }
        more -= ++operand->uses_in_visit == operand->uses_left;
    }
    return more;
}

static bool ends_a_life(const scheduler *s, int k) {
    bool ends = s->given[k].op == OP_store;
    for (int j = 0; j < s->values[k].operands; j++) {
        const value *operand = &s->values[s->values[k].in[j]];
        if (operand->operands && operand->home < 0) return false;
        ends |= operand->operands && operand->uses_left == 1;
    }
    return ends;
}

static void place(scheduler *s, int k);

static void place_last_users(scheduler *s, const value *v) {
    if (!v->operands) return;
    FOR_EACH (user, v->users)
        if (s->values[*user].home < 0 && ends_a_life(s, *user)) place(s, *user);
}

static void place(scheduler *s, int k) {
    value *v = &s->values[k];
    for (int j = 0; j < v->operands && v->home < 0; j++) place(s, v->in[j]);
    if (v->home >= 0) return;
    instruction *at = &s->ordered[s->placed++];
    int *registers[] = {&at->a, &at->b, &at->c};
    *at = s->given[k];
    for (int j = 0; j < v->operands && j < COUNT(registers); j++) {
        *registers[j] = s->values[v->in[j]].home;
        s->values[v->in[j]].uses_left--;
    }
    v->home = at->op == OP_store ? 0 : (at->to = s->registers++);
    place_last_users(s, v);
    for (int j = 0; j < v->operands; j++) place_last_users(s, &s->values[v->in[j]]);
}

const instruction *order_by_pressure(arena *memory, const programs *all, int program) {
    const int count = program_length(all, program);
    arena *scratch = arena_child(memory);
    scheduler s = {scratch, all->instructions.items + all->start[program],
                   NEW(scratch, value, count), .ordered = NEW(memory, instruction, count)};
    link_values(&s, count, all->variables);
    while (s.placed < count) {
        int best = 0, least = INT_MAX;
        for (int k = 0; k < count; k++) {
            if (s.given[k].op != OP_store || s.values[k].home >= 0) continue;
            s.visit++;
            const int more = growth(&s, k);
            if (more < least) best = k, least = more;
        }
        place(&s, best);
    }
    arena_reset(scratch);
    return s.ordered;
}
