/* A table in NONMEM's layout: for each subject its doses, observations and changing parameters. */
#ifndef BIRK_RECORDS_RECORDS_H
#define BIRK_RECORDS_RECORDS_H

#include "model/dosing_needs.h"
#include "records/fields.h"

typedef struct {
    int64_t id; /* if all are whole numbers */
    int64_t first_row, rows;
    int64_t observations, observations_before;
    double start, end;    /* its first time, and its last */
    double length;        /* of all its stretches between resets */
    double longest_cycle; /* of its steady-state doses, or 0 */
} subject;

typedef struct {
    input_table *table;
    spool subjects;
    int64_t count, observations;
    int64_t most_observations, most_changes; /* of one subject */
    double_list some_times;                  /* of observations */
    double latest;                           /* of all times */
    bool has_whole_ids;
    dosing_needs needs;
    /* Each of these is the first row of its kind, or 0. */
    long long goes_back;   /* a reset turns the time back */
    long long restart_row; /* the states go back to their start values */
    long long steady_row, superposed_row;
    long long covariate_row; /* a parameter changes as time passes, */
    int covariate;           /* namely this input */
} record_book;

record_book *records_load(arena *memory, table_request request);
subject records_subject(const record_book *book, int64_t index);

static inline double record_field(const record_book *book, const cell *row, int field) {
    return row[book->table->inputs.count + field].real;
}

static inline bool record_is_steady(const record_book *book, const cell *row) {
    return evid_doses(record_field(book, row, FIELD_EVID)) &&
           record_field(book, row, FIELD_SS) != 0;
}

/* Of a steady-state dose: whether it is no constant infusion. */
static inline bool record_is_periodic(const record_book *book, const cell *row) {
    return record_field(book, row, FIELD_AMT) > 0 ||
           (record_field(book, row, FIELD_RATE) == 0 && record_field(book, row, FIELD_II) > 0);
}

/* How many earlier doses of a steady-state dose's train may be under way at its time. A schedule
 * has room for so many, whatever the parameters make of their lag and duration. */
double record_most_overlap(const record_book *book, const cell *row);

#endif
