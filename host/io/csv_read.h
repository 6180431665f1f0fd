/* Text tables. The header is the first line whose cells are all known names, and its separator is
 * the table's. Whatever stands above it is a title. */
#ifndef BIRK_IO_CSV_READ_H
#define BIRK_IO_CSV_READ_H

#include "io/table.h"

/* It gets the bytes that were read to tell the formats apart, and then the rest of the file. */
void csv_read(input_table *t, const char *start, size_t length, const file *from);

#endif
