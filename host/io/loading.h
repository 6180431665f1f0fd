/* Reads a table with the reader for its form. */
#ifndef BIRK_IO_LOADING_H
#define BIRK_IO_LOADING_H

#include "io/table.h"

input_table *table_load(arena *memory, table_request request);

#endif
