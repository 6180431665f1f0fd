#include "codegen/fusion.h"

#include "codegen/sums.h"

static step step_of(const programs *all, const instruction *at, const int *in_register) {
    const int registers[] = {at->a, at->b, at->c};
    step made = {at->op, registers_read(at->op), .constants = at->op == OP_number, .table = at->b};
    if (at->op == OP_number) made.number[0] = all->numbers.items[at->a];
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

/* Turns each instruction into a step. An output is computed straight into its
 * place, unless its value already lies outside the registers. */
static step_list list_steps(arena *memory, const programs *all, int program) {
    const instruction *first = all->instructions.items + all->start[program];
    const int count = program_length(all, program);
    int *in_register = NEW(memory, int, all->variables);
    step *steps = NEW(memory, step, count);
    for (int k = 0; k < count; k++) {
        steps[k] = step_of(all, &first[k], in_register);
        for (int j = 0; j < steps[k].operands; j++) steps[steps[k].in[j]].uses++;
        if (first[k].op != OP_store) in_register[first[k].to] = k;
        if (first[k].op != OP_store || steps[steps[k].in[0]].place != IN_REGISTERS) continue;
        steps[steps[k].in[0]].place = IN_OUTPUTS;
        steps[steps[k].in[0]].index = first[k].to;
        steps[k].uses = 0;
    }
    return (step_list){steps, count, count};
}

static void become(step *s, int opcode, int operands, const int in[3], int constants,
                   const double number[2]) {
    *s = (step){opcode,
                operands,
                {in[0], in[1], in[2]},
                constants,
                {number[0], number[1]},
                .uses = s->uses,
                s->place,
                s->index};
}

static bool is_inner_of(const step *s, int opcode) { return s->opcode == opcode && is_inner(s); }

/* Fuses into a sum, difference or product its operand `side`, which is a number. */
static void absorb_number(step *steps, step *s, int side) {
    const int other = s->in[1 - side];
    step *inner = &steps[other], *given = &steps[s->in[side]];
    const double number = s->opcode == OP_sub && side == 1 ? -given->number[0] : given->number[0],
                 sign = s->opcode == OP_sub && side == 0 ? -1 : 1;
    given->uses--;
    if (s->opcode == OP_mul && is_inner_of(inner, OP_mul)) {
        become(s, OPCODE_product_scaled, 2, inner->in, 1, (double[2]){number});
        inner->uses = 0;
    } else if (s->opcode == OP_mul) {
        become(s, OPCODE_scaled, 1, (int[3]){other}, 1, (double[2]){number});
    } else if (is_inner_of(inner, OPCODE_scaled)) {
        become(s, OPCODE_affine, 1, inner->in, 2, (double[2]){sign * inner->number[0], number});
        inner->uses = 0;
    } else {
        become(s, OPCODE_affine, 1, (int[3]){other}, 2, (double[2]){sign, number});
    }
}

/* Fuses into a sum, difference or product its operand `side`, which is a product that nothing else
 * uses. */
static void absorb_product(step *steps, step *s, int side) {
    step *inner = &steps[s->in[side]];
    const int other = s->in[1 - side];
    const bool is_taken_away = s->opcode == OP_sub && side == 1;
    inner->uses = 0;
    if (inner->opcode == OP_mul) {
        const int opcode = s->opcode == OP_mul   ? OPCODE_product_times
                           : s->opcode == OP_add ? OPCODE_product_plus
                           : is_taken_away       ? OPCODE_minus_product
                                                 : OPCODE_product_minus;
        become(s, opcode, 3, (int[3]){inner->in[0], inner->in[1], other}, 0, inner->number);
        return;
    }
    const int opcode = s->opcode == OP_mul                    ? OPCODE_scaled_times
                       : s->opcode == OP_add || is_taken_away ? OPCODE_scaled_plus
                                                              : OPCODE_scaled_minus;
    become(s, opcode, 2, (int[3]){inner->in[0], other}, 1,
           (double[2]){is_taken_away ? -inner->number[0] : inner->number[0]});
}

static void fuse_step(step *steps, step *s) {
    for (int side = 1; side >= 0; side--)
        if (s->opcode < OP_COUNT && steps[s->in[side]].opcode == OP_number)
            absorb_number(steps, s, side);
    for (int side = 1; side >= 0; side--)
        if (s->opcode < OP_COUNT && (is_inner_of(&steps[s->in[side]], OP_mul) ||
                                     is_inner_of(&steps[s->in[side]], OPCODE_scaled)))
            absorb_product(steps, s, side);
}

step_list fuse_program(arena *memory, const programs *all, int program) {
    const step_list steps = list_steps(memory, all, program);
    FOR_EACH (s, steps) {
        if (s->opcode == OP_add || s->opcode == OP_sub || s->opcode == OP_mul)
            fuse_step(steps.items, s);
        lengthen_sum(steps.items, s);
    }
    return steps;
}

void write_numbers(arena *memory, const step *s, int_list *row, double_list *numbers) {
    if (s->opcode == OP_table) PUSH(memory, *row, 8 * s->table);
    if (s->constants) PUSH(memory, *row, 8 * numbers->count);
    for (int j = 0; j < s->constants; j++) PUSH(memory, *numbers, s->number[j]);
}
