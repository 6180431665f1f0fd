/* What blocks of systems are made of, from their inputs to the files of their results. */
#ifndef BIRK_BASE_CELLS_H
#define BIRK_BASE_CELLS_H

#include <stddef.h>
#include <stdint.h>

/* One value of a row. The cell of a label that is text holds its place among the table's texts. */
typedef union {
    double real;
    int64_t integer;
    const char *text; /* only in a caller's arrays */
} cell;

typedef struct {
    const void *data;
    size_t size;
} piece;

/* What became of some systems. */
typedef struct {
    int64_t systems, failed, stopped;
    int64_t first_failed, first_status; /* if any failed */
    double first_time;
    int64_t doubtful; /* by --verify */
} account;

/* Adds the account of later systems to a sum. */
static inline void account_add(account *sum, const account *later) {
    account both = sum->failed ? *sum : *later;
    both.systems = sum->systems + later->systems;
    both.failed = sum->failed + later->failed;
    both.stopped = sum->stopped + later->stopped;
    both.doubtful = sum->doubtful + later->doubtful;
    *sum = both;
}

#endif
