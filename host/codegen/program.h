/* A model's programs in two forms: as instructions, which are printed as source, and as instruction
 * groups, which are interpreted. */
#ifndef BIRK_CODEGEN_PROGRAM_H
#define BIRK_CODEGEN_PROGRAM_H

#include <stdint.h>

#include "expr/graph.h"

_Static_assert(OPCODE_sum + MOST_TERMS < 64, "a set of opcodes is one word");

/* One step of a program. `to` and the operands are registers, with these exceptions: the leaves'
 * `a` indexes their own array, OP_table reads numbers[b + register a], and OP_store writes out[to].
 */
typedef struct {
    int op, to, a, b, c;
} instruction;

typedef struct {
    LIST(instruction) instructions;
    int start[PROGRAM_COUNT + 1], variables; /* the instructions' registers */
    int_list groups;
    int group_start[PROGRAM_COUNT + 1], registers;
    uint64_t opcodes;    /* a bit for each opcode that the groups use */
    double_list numbers; /* the tables, then the constants */
    int table_length;
} programs;

#define REGISTERS_READ(name, operands) [OP_##name] = (operands),

/* How many of an instruction's a, b and c are registers. */
static inline int registers_read(int op) {
    static const int COUNTS[OP_COUNT] = {
        [OP_table] = 1, [OP_store] = 1, OPERATIONS(REGISTERS_READ)};
    return COUNTS[op];
}

/* One more than the highest index that the program reads with OP_state, or with OP_held. */
int program_extent(const programs *all, int program, int op);

static inline int program_length(const programs *all, int program) {
    return all->start[program + 1] - all->start[program];
}

#endif
