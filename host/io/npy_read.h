/* Structured .npy tables, format versions 1 to 3: numbers of any real type, and text. */
#ifndef BIRK_IO_NPY_READ_H
#define BIRK_IO_NPY_READ_H

#include "io/table.h"

/* It gets the bytes that were read to tell the formats apart, and then the rest of the file. */
void npy_read(input_table *t, const char *start, size_t length, const file *from);

#endif
