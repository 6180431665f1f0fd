#include "model/fusion.h"

#define OPERAND_COUNT(name, operands) [OP_##name] = (operands),
static const int OPERANDS[OP_COUNT] = {[OP_table] = 1, [OP_store] = 1, OPERATIONS(OPERAND_COUNT)};

typedef struct {
    arena *memory;
    programs *all;
    step *steps;
} fusion;

static step step_of(const instruction *at, const int *in_register) {
    const int registers[] = {at->a, at->b, at->c};
    step made = {at->op, OPERANDS[at->op], .constants = at->op == OP_number || at->op == OP_table,
                 .number = {at->op == OP_table ? at->b : at->a}};
    for (int k = 0; k < made.operands && k < COUNT(registers); k++)
        made.in[k] = in_register[registers[k]];
    made.place = at->op == OP_state   ? IN_STATES
                 : at->op == OP_held  ? IN_HELD
                 : at->op == OP_store ? IN_OUTPUTS
                                      : IN_REGISTERS;
    made.index = at->op == OP_store ? at->to : at->a;
    made.uses = at->op == OP_store;
    return made;
}

/* An output is made in its place, unless it lies elsewhere already. */
static step_list list_steps(arena *scratch, const programs *all, int program) {
    const instruction *first = all->instructions.items + all->start[program];
    const int count = program_length(all, program);
    int *in_register = NEW(scratch, int, all->variables);
    step *steps = NEW(scratch, step, count);
    for (int k = 0; k < count; k++) {
        steps[k] = step_of(&first[k], in_register);
        for (int j = 0; j < steps[k].operands; j++) steps[steps[k].in[j]].uses++;
        if (first[k].op != OP_store) in_register[first[k].to] = k;
        if (first[k].op != OP_store || steps[steps[k].in[0]].place != IN_REGISTERS) continue;
        steps[steps[k].in[0]].place = IN_OUTPUTS;
        steps[steps[k].in[0]].index = first[k].to;
        steps[k].uses = 0;
    }
    return (step_list){steps, count, count};
}

static int constant(const fusion *f, double value) {
    PUSH(f->memory, f->all->numbers, value);
    return f->all->numbers.count - 1;
}

/* The step's own place among the numbers, or that of its opposite. */
static int take_number(const fusion *f, step *number, bool negated) {
    number->uses--;
    return negated ? constant(f, -f->all->numbers.items[number->number[0]]) : number->number[0];
}

static void become(step *s, int form, int operands, const int in[3], int constants,
                   const int number[2]) {
    *s = (step){
        form,     operands, {in[0], in[1], in[2]}, constants, {number[0], number[1]}, s->uses,
        s->place, s->index};
}

static bool is_inner(const step *s, int form) {
    return s->form == form && s->uses == 1 && s->place == IN_REGISTERS;
}

/* Operand `side` of a sum, difference or product is a number. */
static void absorb_number(const fusion *f, step *s, int side) {
    const int other = s->in[1 - side];
    step *inner = &f->steps[other];
    const int number = take_number(f, &f->steps[s->in[side]], s->form == OP_sub && side == 1);
    const double sign = s->form == OP_sub && side == 0 ? -1 : 1;
    if (s->form == OP_mul && is_inner(inner, OP_mul)) {
        become(s, FORM_product_scaled, 2, inner->in, 1, (int[2]){number});
        inner->uses = 0;
    } else if (s->form == OP_mul) {
        become(s, FORM_scaled, 1, (int[3]){other}, 1, (int[2]){number});
    } else if (is_inner(inner, FORM_scaled)) {
        become(s, FORM_affine, 1, inner->in, 2,
               (int[2]){constant(f, sign * f->all->numbers.items[inner->number[0]]), number});
        inner->uses = 0;
    } else {
        become(s, FORM_affine, 1, (int[3]){other}, 2, (int[2]){constant(f, sign), number});
    }
}

/* The same where it is a product that nothing else uses. */
static void absorb_product(const fusion *f, step *s, int side) {
    step *inner = &f->steps[s->in[side]];
    const int other = s->in[1 - side];
    const bool is_taken_away = s->form == OP_sub && side == 1;
    inner->uses = 0;
    if (inner->form == OP_mul) {
        const int form = s->form == OP_mul   ? FORM_product_times
                         : s->form == OP_add ? FORM_product_plus
                         : is_taken_away     ? FORM_minus_product
                                             : FORM_product_minus;
        become(s, form, 3, (int[3]){inner->in[0], inner->in[1], other}, 0, inner->number);
        return;
    }
    const int form = s->form == OP_mul                    ? FORM_scaled_times
                     : s->form == OP_add || is_taken_away ? FORM_scaled_plus
                                                          : FORM_scaled_minus;
    const int number =
        is_taken_away ? constant(f, -f->all->numbers.items[inner->number[0]]) : inner->number[0];
    become(s, form, 2, (int[3]){inner->in[0], other}, 1, (int[2]){number});
}

static void fuse_step(const fusion *f, step *s) {
    for (int side = 1; side >= 0; side--)
        if (s->form < OP_COUNT && f->steps[s->in[side]].form == OP_number)
            absorb_number(f, s, side);
    for (int side = 1; side >= 0; side--)
        if (s->form < OP_COUNT && (is_inner(&f->steps[s->in[side]], OP_mul) ||
                                   is_inner(&f->steps[s->in[side]], FORM_scaled)))
            absorb_product(f, s, side);
}

step_list fuse_program(arena *scratch, arena *memory, programs *all, int program) {
    const step_list steps = list_steps(scratch, all, program);
    const fusion f = {memory, all, steps.items};
    FOR_EACH (s, steps)
        if (s->form == OP_add || s->form == OP_sub || s->form == OP_mul) fuse_step(&f, s);
    return steps;
}
