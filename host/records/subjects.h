/* The systems of a sweep over records, in which each subject has some consecutive ones. */
#ifndef BIRK_RECORDS_SUBJECTS_H
#define BIRK_RECORDS_SUBJECTS_H

#include "backend/stream.h"
#include "records/schedule.h"

typedef struct {
    const timetable *timetable;
    int64_t period; /* systems for each subject */
    /* A system's cells are these inputs, and then its labels. The inputs start with those of the
     * table, t0 and t1. */
    int_list inputs;
} population;

/* Adds what follows from their records to the systems' cells, which lie `stride` apart and have
 * their other inputs already. If the stride leaves room, each is followed by its schedule. */
birk_code population_fill(const population *all, system_range systems, cell *cells, int stride);

/* Copies the ID of the subject with this place in the table. */
birk_code population_id(const population *all, int64_t index, char id[LONGEST_LABEL + 1]);

/* How many rows of results the systems before this one have. */
int64_t population_rows_before(const population *all, int64_t system);
/* How many each of these has. */
int64_t *population_rows(arena *memory, const population *all, system_range systems);

/* A back end leaves room for timetable->times rows of each system. This closes them up, and returns
 * how many there are. It puts the ID in each row's second cell, and the other labels of the row's
 * record from `first_label` on. */
int64_t population_pack(arena *memory, const population *all, system_range systems, cell *rows,
                        int width, int first_label);

#endif
