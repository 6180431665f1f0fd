/* Rows of results, and their encodings as CSV and as .npy. */
#ifndef BIRK_IO_RESULTS_H
#define BIRK_IO_RESULTS_H

#include "base/cells.h"
#include "base/text.h"

/* Raised when a file's meaning changes. Older files must then still open. */
enum { RESULTS_FORMAT_VERSION = 1 };

typedef enum { COLUMN_REAL, COLUMN_INTEGER, COLUMN_STATUS, COLUMN_LABEL } column_type;
typedef struct {
    const char *name;
    column_type type;
} result_column;

typedef struct {
    LIST(result_column) columns;
    int label_width; /* in characters; 0 if no column is text */
} layout;

typedef struct {
    const cell *cells; /* [count][columns] */
    int64_t count;
    const char *labels; /* the one whose place is `first_label`, and those after it */
    int64_t first_label;
} row_block;

/* A cell that is text, and stays text in a spreadsheet. */
void csv_write_text(text *out, const char *string);
void csv_write_header(text *out, const layout *l);
void csv_write_rows(text *out, const layout *l, row_block rows);

/* numpy.load refuses a longer header, unless it is told otherwise. */
enum { NUMPY_HEADER_LIMIT = 10000 };

void npy_write_header(text *out, const layout *l, int64_t rows);
/* Without labels the cells are the records already. */
void npy_write_rows(text *out, const layout *l, row_block rows);
size_t npy_field_size(const layout *l, int column);

#endif
