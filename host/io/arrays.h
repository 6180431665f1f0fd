/* Tables in a caller's memory, one array a column: read as inputs, and filled with results. */
#ifndef BIRK_IO_ARRAYS_H
#define BIRK_IO_ARRAYS_H

#include "base/names.h"
#include "base/pool.h"
#include "io/results.h"
#include "io/table.h"

void arrays_read(input_table *t, const birk_table *from);

birk_type type_in_arrays(column_type type);

typedef struct {
    cell *const *columns;
    int64_t written;    /* rows */
    arena *text_memory; /* for the texts that the columns point to, each kept once */
    name_table texts;
} array_writer;

/* Appends rows, on up to `threads` threads, all but one of them the pool's. */
void arrays_write(array_writer *to, const layout *l, row_block rows, pool *helpers, int threads);

/* A table of these rows, which owns `memory`. */
birk_table *arrays_create(arena *memory, const layout *l, row_block rows);

#endif
