/* The systems of a sweep. Their inputs are the product of a table's rows, the axes of a grid and
 * the samples, with the last of these varying fastest. System k's inputs depend on k alone. */
#ifndef BIRK_SWEEP_SPACE_H
#define BIRK_SWEEP_SPACE_H

#include "records/schedule.h"
#include "solver/values.h"
#include "sweep/sampling.h"

typedef struct {
    int input;
    sequence values;
    const double *stretch; /* for a long one that has no list */
    bool joined;           /* goes row by row with the axis before it */
    int64_t period;        /* systems for each of its values */
} grid_axis;

typedef struct {
    int input;
    bool normal, logarithmic;
    double a, b;
} distribution;

typedef struct {
    arena *memory;
    const setup *setup;
    input_table *table;         /* or NULL */
    const timetable *timetable; /* if that has records; a subject then stands for a row */
    LIST(grid_axis) axes;
    LIST(distribution) draws;
    sampler sampler;

    /* Once sealed. A system's cells are its varied inputs, in this order, and then its labels. */
    int_list inputs;
    int tabled; /* the first so many come from a table */
    int labels;
    int64_t count, table_period;
} space;

space *space_create(arena *memory, const setup *s);
void space_vary(space *all, setting varied);
void space_add_axis(space *all, const char *name, sequence values, bool joined);
/* Reads the table, and counts the systems. */
void space_seal(space *all);

static inline int space_width(const space *all) { return all->inputs.count + all->labels; }

/* Fills cells[count][width]. Several threads may call this at once. */
void space_fill(const space *all, int64_t first, int64_t count, cell *cells);

/* subjects.c. The part of space_fill() that follows from each subject's first record. */
birk_code space_fill_from_records(const space *all, int64_t first, int64_t count, cell *cells);
/* The systems' schedules, as [count][length], and how many rows each has. */
void space_schedule(const space *all, int64_t first, int64_t count, const cell *cells,
                    double *schedules, int64_t *rows);
/* How many rows of results the systems before this one have. */
int64_t space_rows_before(const space *all, int64_t system);

typedef struct {
    arena *memory;
    subject of;
    cell *records;
} held_subject;
/* Fetches a system's subject unless that is held already. Systems must come one after the other. */
void space_seek_subject(const space *all, int64_t system, held_subject *held);

/* All of a system's inputs; without cells, those that vary are NaN. */
double *space_inputs(arena *memory, const space *all, const cell *cells);
/* Of a label's cell. */
const char *space_label(arena *memory, const space *all, cell label);

uint64_t space_hash(const space *all);

/* "ID=7, mu=10, y1(0)=2". `briefly` lets kept labels stand for the rest of their row. */
const char *space_describe(arena *memory, const space *all, int64_t system, bool briefly);

#endif
