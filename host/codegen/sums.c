#include "codegen/sums.h"

/* Rewrites a step as a weighted sum, or returns a step without operands if it is none. A sum starts
 * from -0, which changes nothing that is added to it. */
static step as_sum(const step *s) {
    const double k = s->number[0];
    switch (s->opcode) {
    case OP_add: return (step){.operands = 2, {s->in[0], s->in[1]}, .number = {-0.0, 1, 1}};
    case OP_sub: return (step){.operands = 2, {s->in[0], s->in[1]}, .number = {-0.0, 1, -1}};
    case OPCODE_scaled_plus:
        return (step){.operands = 2, {s->in[0], s->in[1]}, .number = {-0.0, k, 1}};
    case OPCODE_scaled_minus:
        return (step){.operands = 2, {s->in[0], s->in[1]}, .number = {-0.0, k, -1}};
    case OPCODE_scaled: return (step){.operands = 1, {s->in[0]}, .number = {-0.0, k}};
    case OPCODE_affine: return (step){.operands = 1, {s->in[0]}, .number = {s->number[1], k}};
    default: return s->opcode > OPCODE_sum ? *s : (step){0};
    }
}

static bool lies_with(const step *steps, const step *sum, int term) {
    for (int k = 0; k < sum->operands; k++)
        if (steps[sum->in[k]].place != steps[term].place) return false;
    return true;
}

void lengthen_sum(step *steps, step *s) {
    const step pair = as_sum(s);
    for (int side = 0; pair.operands == 2 && side < 2; side++) {
        step *inner = &steps[pair.in[side]], sum = as_sum(inner);
        const int term = pair.in[1 - side];
        if (pair.number[1 + side] != 1 || !is_inner(inner) || sum.operands == 0 ||
            sum.operands == MOST_TERMS || !lies_with(steps, &sum, term))
            continue;
        sum.in[sum.operands++] = term;
        sum.number[sum.operands] = pair.number[2 - side];
        sum.opcode = OPCODE_sum + sum.operands;
        sum.constants = sum.operands + 1;
        sum.uses = s->uses;
        sum.place = s->place;
        sum.index = s->index;
        inner->uses = 0;
        *s = sum;
        return;
    }
}
