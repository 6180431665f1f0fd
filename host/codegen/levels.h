/* Level scheduling for a GPU team. The records of one level are independent, so the team's threads
 * share them. A table holds the records, and lists of the levels. See job.h. */
#ifndef BIRK_CODEGEN_LEVELS_H
#define BIRK_CODEGEN_LEVELS_H

#include "codegen/program.h"
#include "lu/symbolic.h"

typedef struct {
    arena *memory;
    int_list ints;
    int_list open; /* the list of levels that is being written */
    int level;     /* the place in that list of the last level's count */
} level_table;

static inline void level_begin(level_table *t) {
    t->level = t->open.count;
    PUSH(t->memory, t->open, 0);
}

/* Adds a record to the last level. The caller then appends its contents to `ints`. */
static inline void level_add_record(level_table *t) {
    t->open.items[t->level]++;
    PUSH(t->memory, t->open, t->ints.count);
}

/* Moves the finished list of levels into the table, and returns where it starts. */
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

/* Adds a program. Levels are formed within runs of `stretch` steps, which bounds the number of
 * registers. */
void level_program(program_levels *to, const programs *all, int program, int stretch);

/* Adds the operations from `from` to `to`, and returns where their list starts. */
int level_lu(level_table *t, const symbolic_lu *lu, int from, int to);
/* Returns how many levels those operations take. */
int lu_depth(arena *memory, const symbolic_lu *lu, int from, int to);

#endif
