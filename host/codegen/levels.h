/* A table for a GPU team: records, and lists of the levels in which they run. See job.h. */
#ifndef BIRK_CODEGEN_LEVELS_H
#define BIRK_CODEGEN_LEVELS_H

#include "codegen/program.h"
#include "lu/symbolic.h"

typedef struct {
    arena *memory;
    int_list ints;
    int_list open; /* the list in hand */
    int level;     /* where its last count lies */
} level_table;

static inline void level_begin(level_table *t) {
    t->level = t->open.count;
    PUSH(t->memory, t->open, 0);
}

/* Its ints follow. */
static inline void level_add_record(level_table *t) {
    t->open.items[t->level]++;
    PUSH(t->memory, t->open, t->ints.count);
}

/* Returns where the list starts. */
static inline int levels_close(level_table *t) {
    const int start = t->ints.count;
    level_begin(t);
    FOR_EACH (one, t->open) PUSH(t->memory, t->ints, *one);
    t->open.count = 0;
    return start;
}

typedef struct {
    level_table table;
    double_list numbers; /* the model's tables, then the constants */
    int start[PROGRAM_COUNT], registers[PROGRAM_COUNT];
    uint64_t opcodes; /* a bit for each that is used */
} program_levels;

/* Adds a program. Levels are formed within stretches of so many steps, which bounds the registers.
 */
void level_program(program_levels *to, const programs *all, int program, int stretch);

/* Adds the operations from `from` to `to`, and returns where their list starts. */
int level_lu(level_table *t, const symbolic_lu *plan, int from, int to);
/* How many levels that would take. */
int lu_depth(arena *memory, const symbolic_lu *plan, int from, int to);

#endif
