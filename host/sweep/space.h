/* The systems of a sweep. Their inputs are the product of a table's rows, the axes of a grid and
 * the samples, with the last of these varying fastest. System k's inputs depend on k alone. */
#ifndef BIRK_SWEEP_SPACE_H
#define BIRK_SWEEP_SPACE_H

#include "records/subjects.h"
#include "solver/values.h"
#include "sweep/draws.h"

typedef struct {
    int input;
    sequence values;
    const double *stretch; /* for a long one that has no list */
    bool joined;           /* goes row by row with the axis before it */
    int64_t period;        /* systems for each of its values */
} grid_axis;

typedef struct {
    arena *memory;
    const setup *setup;
    const input_table *table;   /* or NULL */
    const timetable *timetable; /* if that has records; a subject then stands for a row */
    LIST(grid_axis) axes;
    draws draws;

    /* Once sealed. A system's cells are its varied inputs, in this order, and then its labels. */
    int_list inputs;
    int tabled; /* the first so many come from a table */
    int labels;
    int64_t count;
    int64_t table_period; /* systems for each row or subject; without a table, all */
    population subjects;  /* with records */
} space;

space *space_create(arena *memory, const setup *s);
void space_vary(space *all, setting varied);
void space_add_axis(space *all, const char *name, sequence values, bool joined);
/* Counts the systems, once any table has been given. With `overrides`, a varied input may also have
 * a value from --set, which it replaces. */
void space_seal(space *all, bool overrides);

static inline int space_width(const space *all) { return all->inputs.count + all->labels; }
/* The same with the schedule that follows a system's cells, if it has records. */
static inline int space_scheduled_width(const space *all) {
    return space_width(all) + (all->timetable ? (int)all->timetable->length : 0);
}

static inline int64_t space_samples(const space *all) { return all->draws.sampler.samples; }
static inline int64_t space_sample(const space *all, int64_t system) {
    return system % space_samples(all);
}
/* The seed of what a row or subject of the table draws for itself. A subject's follows from its ID,
 * so it stays when the table gains or loses others. */
uint64_t space_own_seed(const space *all, int64_t row);

/* Fills cells[count][width], where `width` is one of those two. Several threads may do so at once.
 */
void space_fill(const space *all, system_range systems, cell *cells, int width);

/* The text of a system's cell, which is a varied input or a label. */
const char *space_text(arena *memory, const space *all, const cell *cells, int place);

uint64_t space_hash(const space *all);

/* "ID=7, mu=10, y1(0)=2". `briefly` lets kept labels stand for the rest of their row. */
const char *space_describe(arena *memory, const space *all, int64_t system, bool briefly);

#endif
