/* The HDF5 writer is a module of its own, birk-hdf5.so: the library is slow to load, and optional.
 */
#ifndef BIRK_IO_HDF5_MODULE_H
#define BIRK_IO_HDF5_MODULE_H

#include <stdbool.h>

#include "birk/common.h"

/* `kind` is 'f' for a double, 'i' for an int64_t, 'u' for a uint64_t, or 'S' for UTF-8 of `size`
 * bytes. */
typedef struct {
    const char *name;
    char kind;
    size_t size;
} hdf5_column;
typedef struct {
    const char *name;
    char kind;
    const char *text;
    double real;
    int64_t integer;
} hdf5_attribute;

typedef struct {
    const char *path;
    int64_t rows, rows_at_once;
    const hdf5_column *columns;
    const hdf5_attribute *attributes;
    int column_count, attribute_count;
    /* One column's values for some rows, or NULL on failure. Rows are asked for in rising order. */
    const void *(*values)(void *user, int column, int64_t first, int64_t count);
    void *user;
} hdf5_file;

typedef bool hdf5_writer(const hdf5_file *file);

#endif
