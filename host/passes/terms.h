/* A program as a graph of terms. Each edge has a coefficient, which takes the place of negations,
 * subtractions and most products with a number, so that more of the graph looks alike. */
#ifndef BIRK_PASSES_TERMS_H
#define BIRK_PASSES_TERMS_H

#include "codegen/program.h"

/* Besides these, a term may have any of the program's operations. The second operand of OP_table is
 * the table's place among the numbers. */
enum { OP_cell = OP_COUNT, OP_square, TERM_OPS };

/* The first terms are the frame's inputs, in the order of their cells. A number is a coefficient
 * times the first. */
enum { CELL_OF_ONE, CELL_OF_TIME, FIRST_INPUT_CELL };

typedef struct {
    int term;
    double coefficient;
} edge;

typedef struct {
    int op, operands, uses;
    edge in[3];
} term;

typedef struct {
    LIST(term) terms; /* operands come before their users */
    LIST(edge) outputs;
    int given; /* the cells that the caller fills */
} term_graph;

term_graph terms_of(arena *memory, const programs *all, int program, int inputs, int held);

int operand_count(int op);

static inline bool is_commutative(int op) { return op == OP_add || op == OP_mul; }

/* Whether a term only applies its first edge's coefficient. */
static inline bool is_scaling(const term *t) {
    return t->op == OP_mul && t->in[1].term == CELL_OF_ONE && t->in[1].coefficient == 1;
}

#endif
