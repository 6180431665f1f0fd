/* A table of inputs, with one system or one record a row.
 *
 * It is read once, from start to end, into a spool of checked numbers. So a bad cell is found
 * before anything is solved, memory stays flat, and any row can be had again. */
#ifndef BIRK_IO_TABLE_H
#define BIRK_IO_TABLE_H

#include "base/cells.h"
#include "birk/table.h"
#include "io/spool.h"
#include "model/model.h"

enum { LONGEST_LABEL = 1000, MOST_COLUMNS = 100000 };

typedef struct input_table input_table;

/* What a kind of table makes of its columns and rows. */
typedef struct {
    bool allows_gaps; /* a missing number is NaN */
    bool (*knows)(const input_table *t, const char *name);
    /* Says what to do with each column, by table_take_input() and its kin. */
    void (*take_header)(input_table *t, string_list names, const char *where);
    /* Both may be NULL. */
    void (*take_text)(input_table *t, int column, const char *text);
    void (*take_row)(input_table *t, long long row);
} table_kind;

typedef struct {
    const birk_model *model;
    const char *name;               /* the file's path; or for `arrays`, what messages call them */
    const birk_table *arrays;       /* or NULL */
    bool stays_in_memory;           /* it needs no temporary file, however large it is */
    string_list keep;               /* each a name, or a list of them */
    string_list wanted;             /* the same, but kept only if it is there and no input */
    const char *decimal, *encoding; /* or NULL */
    const table_kind *kind;         /* NULL for one system a row */
    void *user;
} table_request;

/* Of a column of the file: its places among a row's numbers and labels, or -1. */
typedef struct {
    int number, label;
    bool is_text; /* for the kind's take_text() */
} column_use;

struct input_table {
    arena *memory;
    const char *name;
    table_request request;
    int numbers;
    int_list inputs;      /* the model's input for each of the first numbers */
    string_list labels;   /* the names of the kept columns; in a row they follow the numbers */
    int_list label_types; /* birk_type: a caller's column of numbers stays one */
    int64_t rows;
    int widest_label; /* in characters */
    uint64_t hash;
    string_list notes; /* warnings */

    column_use *uses;
    cell *row; /* the one being read */
    spool cells, texts;
    const cell **in_place; /* or NULL: the caller's array for each cell of a row, without a spool */
};

static inline int table_width(const input_table *t) { return t->numbers + t->labels.count; }
void table_fetch(const input_table *t, int64_t first, int64_t count, cell *rows);
/* The labels whose places are from `first` to `last`. That of `first` starts the result. */
const char *table_fetch_labels(const input_table *t, arena *memory, int64_t first, int64_t last);

/* For the kinds. */

bool table_keeps(const input_table *t, const char *name);
void table_take_input(input_table *t, int column, int input);
void table_take_label(input_table *t, int column, const char *name);

/* For the readers. */

input_table *table_create(arena *memory, table_request request);
/* Whether a column of this name could be used. */
bool table_knows(const input_table *t, const char *name);
/* An empty name is a column to pass over. `where` is the header's place, for messages. */
void table_set_header(input_table *t, string_list names, const char *where);
/* The same for a format whose columns have types. */
void table_set_typed_header(input_table *t, string_list names);
static inline bool table_wants_text(const input_table *t, int column) {
    return t->uses[column].label >= 0 || t->uses[column].is_text;
}
void table_set_text(input_table *t, int column, const char *text);
/* For a format whose columns have types. A number has no `text`, and text no `value`. */
void table_set_number(input_table *t, int column, const char *name, double value, const char *text);
/* Whether the kind takes a cell for missing. */
bool table_is_gap(const input_table *t, const char *text);
/* `row` is for messages. */
void table_end_row(input_table *t, long long row);

#endif
