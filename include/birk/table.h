/* A table in memory: named columns of one length. A sweep takes one as "params" or "records", and
 * gives its summary as one. */
#ifndef BIRK_TABLE_H
#define BIRK_TABLE_H

#include "birk/common.h"

typedef struct birk_table birk_table;

/* A column is an array of double, of int64_t, or of const char * to UTF-8 text. */
typedef enum { BIRK_REAL, BIRK_INTEGER, BIRK_TEXT } birk_type;

BIRK_API birk_code birk_table_create(birk_table **table);
BIRK_API void birk_table_free(birk_table *table);

/* The name is copied, and the values are not. In records, NaN and NULL are missing values. */
BIRK_API birk_code birk_table_add(birk_table *table, const char *name, birk_type type,
                                  const void *values, size_t count);

BIRK_API size_t birk_table_rows(const birk_table *table);

/* Returns a column's name, or NULL past the last. `type` and `values` may be NULL. */
BIRK_API const char *birk_table_column(const birk_table *table, size_t index, birk_type *type,
                                       const void **values);

#endif
