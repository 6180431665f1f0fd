/* The meaning of one record's own columns. */
#ifndef BIRK_RECORDS_FIELDS_H
#define BIRK_RECORDS_FIELDS_H

#include "io/table.h"

/* A row's numbers: the parameters, then these. Once read, EVID is one of the next, and only a
 * parameter can be missing. A dose's CMT is its state's index. Any other row's is 0, or the number
 * from 1 of a state to turn on, or its negative to turn it off. The first label is the ID. */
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
enum { MODELLED_RATE = -1, MODELLED_DURATION = -2 }; /* as a RATE */
enum { SS_SUPERPOSES = 2 };

static inline bool evid_doses(double evid) {
    return evid == EVID_DOSE || evid == EVID_RESET_AND_DOSE;
}
static inline bool evid_resets(double evid) { return evid >= EVID_RESET; }

typedef struct {
    input_table *table;
    long long row;
    bool has[FIELD_COUNT]; /* the table has the column */
    text compartment;      /* the row's CMT; empty if it is missing */
    bool has_turned_off;   /* some earlier row has */
} row_in_hand;

_Noreturn PRINTF(2) void fail_row(const row_in_hand *r, const char *format, ...);

/* Checks the row's fields, and puts them into the form that is described above. */
void complete_fields(row_in_hand *r, cell *cells);

#endif
