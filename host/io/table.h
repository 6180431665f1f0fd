/* A table of inputs, one system a row.
 *
 * It is read once, from start to end, into a temporary file of checked numbers. So a bad cell is
 * found before anything is solved, memory stays flat, and any row can be had again. */
#ifndef BIRK_IO_TABLE_H
#define BIRK_IO_TABLE_H

#include "base/file.h"
#include "model/model.h"

enum { LONGEST_LABEL = 1000, MOST_COLUMNS = 100000 };

/* A label's cell holds its place among the labels. */
typedef union {
    double real;
    int64_t integer;
} cell;

typedef struct {
    const birk_model *model;
    string_list keep;
    const char *decimal, *encoding; /* or NULL */
} table_request;

typedef struct {
    arena *memory;
    const char *name;
    table_request request;
    int_list inputs;    /* the model's input for each column of numbers */
    string_list labels; /* the names of the kept columns; in a row they follow the numbers */
    int64_t rows;
    int widest_label; /* in characters */
    uint64_t hash;
    const char *note; /* a warning, or NULL */

    int_list places; /* for each column of the file: its place in a row, or -1 */
    cell *row;       /* the one being read */
    struct spool {
        const file *file;
        text pending;
        int64_t size;
    } cells, texts;
} input_table;

input_table *table_load(arena *memory, const char *path, table_request request);
static inline int table_width(const input_table *t) { return t->inputs.count + t->labels.count; }
void table_fetch(const input_table *t, int64_t first, int64_t count, cell *rows);
/* The labels whose places are from `first` to `last`. That of `first` starts the result. */
const char *table_fetch_labels(const input_table *t, arena *memory, int64_t first, int64_t last);

/* For the readers. */

/* Whether a column of this name could be used. */
bool table_knows(const input_table *t, const char *name);
/* An empty name is a column to pass over. `where` is the header's place, for messages. */
void table_set_header(input_table *t, string_list names, const char *where);
static inline bool table_is_label(const input_table *t, int column) {
    return t->places.items[column] >= t->inputs.count;
}
void table_set_label(input_table *t, int column, const char *label);
void table_end_row(input_table *t);

/* Both get the bytes that were read to tell the formats apart, and then the rest of the file. */
void csv_read(input_table *t, const char *start, size_t length, const file *from);
void npy_read(input_table *t, const char *start, size_t length, const file *from);

#endif
