/* A table in NONMEM's layout: for each subject its doses, observations and changing parameters. */
#ifndef BIRK_RECORDS_RECORDS_H
#define BIRK_RECORDS_RECORDS_H

#include "io/table.h"

/* A row's numbers: the parameters, then these. Once read, EVID is one of the next, CMT is the dosed
 * state's index, and only a parameter can be missing. Its first label is the ID. */
enum {
    FIELD_TIME,
    FIELD_EVID,
    FIELD_AMT,
    FIELD_RATE,
    FIELD_II,
    FIELD_ADDL,
    FIELD_MDV,
    FIELD_SS,
    FIELD_DUR,
    FIELD_TINF,
    FIELD_CMT,
    FIELD_COUNT
};
enum { EVID_OBSERVE, EVID_DOSE, EVID_OTHER, EVID_RESET, EVID_RESET_AND_DOSE };

static inline bool evid_doses(double evid) {
    return evid == EVID_DOSE || evid == EVID_RESET_AND_DOSE;
}
static inline bool evid_resets(double evid) { return evid >= EVID_RESET; }

typedef struct {
    int64_t id; /* if all are whole numbers */
    int64_t first_row, rows;
    int64_t observations, observations_before;
    double start, end; /* its first time, and its last */
    double length;     /* of all its stretches between resets */
} subject;

typedef struct {
    input_table *table;
    spool subjects;
    int64_t count, observations;
    int64_t most_observations, most_changes; /* of one subject */
    double_list some_times;                  /* of observations */
    double latest;                           /* of all times */
    bool has_whole_ids;
    long long goes_back; /* the first row at which a reset turns the time back, or 0 */
} record_book;

record_book *records_load(arena *memory, table_request request);
subject records_subject(const record_book *book, int64_t index);

static inline double record_field(const record_book *book, const cell *row, int field) {
    return row[book->table->inputs.count + field].real;
}

#endif
