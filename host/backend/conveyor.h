/* A run whose inputs are made, and whose rows are taken away, block by block while it goes on.
 *
 * The kernel writes the rows as the taker wants them. Systems of later blocks start as soon as a
 * thread is free, so a slow one holds up only the taking of its own block and those behind it. */
#ifndef BIRK_BACKEND_CONVEYOR_H
#define BIRK_BACKEND_CONVEYOR_H

#include "backend/backend.h"
#include "stats/digest.h"

enum { NO_CELL = -1, ASIDE = -2 };

/* Which cells of the rows to digest. Failed systems are left out. */
typedef struct {
    int first, count;
    void (*take)(void *user, const digest *d); /* [time][cell] */
    void *user;
} digesting;

/* A block of solved systems. It is valid during the call that it is given to. */
typedef struct parcel parcel;
struct parcel {
    int64_t first, count;
    int64_t failed, stopped, retries;
    /* These bring it to the host: [count][times][row_width], and the output ASIDE. */
    void *(*rows)(parcel *self);
    double *(*aside)(parcel *self);
    /* Reduces it where it lies. False, with nothing done, where that cannot be. */
    bool (*digest)(parcel *self, const digesting *what);
};

struct conveyor {
    int64_t block;              /* systems; 0 leaves it to the back end */
    bool insists;               /* on that block, even where memory is short */
    int input_width, row_width; /* cells of 8 bytes */
    const int
        *input_cells;  /* for each input; NO_CELL takes the one value of the request's column */
    int attached_cell; /* where job.attached starts among the inputs, or NO_CELL */
    const int
        *output_cells; /* for each output; also NO_CELL, or ASIDE for one that is rarely wanted */
    bool stamped;      /* a row starts with its system's number and its input cells */
    int first_stamped; /* of those cells */
    int64_t first_number;
    bool wants_rows; /* of every block, so that they can be fetched ahead */

    /* Called on any thread, and several at once. */
    void (*fill)(void *user, int64_t first, int64_t count, void *cells);
    /* Called in order, on the thread that started the run. */
    void (*take)(void *user, parcel *solved);
    void *user;
};

#endif
