#include "passes/terms.h"

#include <math.h>

#define OPERAND_COUNT(name, operands) [OP_##name] = (operands),

int operand_count(int op) {
    static const int COUNTS[TERM_OPS] = {
        [OP_table] = 2, [OP_store] = 1, [OP_square] = 1, OPERATIONS(OPERAND_COUNT)};
    return COUNTS[op];
}

static const edge ONE_EDGE = {CELL_OF_ONE, 1};

typedef struct {
    arena *memory;
    term_graph graph;
} builder;

/* The value of an instruction, and how many others read it. */
typedef struct {
    edge value;
    int readers;
} result;

static edge add_term(builder *b, term made) {
    made.operands = operand_count(made.op);
    PUSH(b->memory, b->graph.terms, made);
    return (edge){b->graph.terms.count - 1, 1};
}

static edge negated(edge e) { return (edge){e.term, -e.coefficient}; }

static edge scaling(builder *b, edge e) { return add_term(b, (term){OP_mul, .in = {e, ONE_EDGE}}); }

/* Two coefficients merge only if one is a sign, as their product would round. */
static edge scaled(builder *b, edge e, double number) {
    if (fabs(e.coefficient) != 1 && fabs(number) != 1) e = scaling(b, e);
    return (edge){e.term, e.coefficient * number};
}

/* Signs move out of a product or a quotient, to where a sum may take them for free. */
static edge product(builder *b, int op, edge x, edge y) {
    if (op == OP_mul && x.term == CELL_OF_ONE) return scaled(b, y, x.coefficient);
    if (op == OP_mul && y.term == CELL_OF_ONE) return scaled(b, x, y.coefficient);
    const bool is_negative = (x.coefficient < 0) != (y.coefficient < 0);
    if (x.coefficient < 0) x = negated(x);
    if (y.coefficient < 0) y = negated(y);
    if (op == OP_mul && x.term == y.term && x.coefficient == y.coefficient) op = OP_square;
    const edge made = add_term(b, (term){op, .in = {x, y}});
    return is_negative ? negated(made) : made;
}

static edge operation(builder *b, const instruction *at, const edge in[3]) {
    switch (at->op) {
    case OP_frozen: return in[0];
    case OP_neg: return negated(in[0]);
    case OP_sub: return add_term(b, (term){OP_add, .in = {in[0], negated(in[1])}});
    case OP_mul:
    case OP_div: return product(b, at->op, in[0], in[1]);
    case OP_table: return add_term(b, (term){OP_table, .in = {in[0], {CELL_OF_ONE, at->b}}});
    default: return add_term(b, (term){at->op, .in = {in[0], in[1], in[2]}});
    }
}

/* Replaces each register that an instruction reads by the instruction that wrote it. */
static int (*trace_operands(arena *memory, const programs *all, int program, result *results))[3] {
    const instruction *first = all->instructions.items + all->start[program];
    int(*sources)[3] = arena_alloc(memory, (size_t)program_length(all, program), sizeof *sources);
    int *writer = NEW(memory, int, all->variables);
    for (int k = 0; k < program_length(all, program); k++) {
        const int registers[] = {first[k].a, first[k].b, first[k].c},
                  count = first[k].op == OP_table ? 1 : operand_count(first[k].op);
        for (int j = 0; j < COUNT(registers); j++) {
            sources[k][j] = j < count ? writer[registers[j]] : k;
            if (j < count) results[sources[k][j]].readers++;
        }
        if (first[k].op != OP_store) writer[first[k].to] = k;
    }
    return sources;
}

/* Whether a much-used multiple is all that is wanted of its term, so that the term's cell had
 * better hold the multiple. */
static bool keeps_coefficient(const builder *b, const result *made, const result *x,
                              const result *y) {
    const result *operand = x->value.term == CELL_OF_ONE ? y : x;
    return made->readers > 1 && fabs(made->value.coefficient) != 1 && operand->readers == 1 &&
           made->value.term >= b->graph.given;
}

static void count_uses(term_graph *g) {
    FOR_EACH (output, g->outputs) g->terms.items[output->term].uses++;
    FOR_EACH (t, g->terms)
        for (int k = 0; k < t->operands; k++) g->terms.items[t->in[k].term].uses++;
}

term_graph terms_of(arena *memory, const programs *all, int program, int inputs, int held) {
    builder b = {memory, {.given = FIRST_INPUT_CELL + inputs + held}};
    for (int k = 0; k < b.graph.given; k++) add_term(&b, (term){.op = k ? OP_cell : OP_number});
    result *results = NEW(memory, result, program_length(all, program));
    int(*sources)[3] = trace_operands(memory, all, program, results);
    for (int k = 0; k < program_length(all, program); k++) {
        const instruction *at = &all->instructions.items[all->start[program] + k];
        const result *x = &results[sources[k][0]], *y = &results[sources[k][1]];
        const edge in[] = {x->value, y->value, results[sources[k][2]].value};
        edge *value = &results[k].value;
        switch (at->op) {
        case OP_number: *value = (edge){CELL_OF_ONE, all->numbers.items[at->a]}; break;
        case OP_time: *value = (edge){CELL_OF_TIME, 1}; break;
        case OP_state: *value = (edge){FIRST_INPUT_CELL + at->a, 1}; break;
        case OP_held: *value = (edge){FIRST_INPUT_CELL + inputs + at->a, 1}; break;
        case OP_store: PUSH(memory, b.graph.outputs, in[0]); break; /* they come in order */
        default: *value = operation(&b, at, in);
        }
        if (at->op == OP_mul && keeps_coefficient(&b, &results[k], x, y))
            *value = scaling(&b, *value);
    }
    count_uses(&b.graph);
    return b.graph;
}
