/* A table of names. A name is found by its exact spelling, else as the only match in another case.
 */
#ifndef BIRK_BASE_NAMES_H
#define BIRK_BASE_NAMES_H

#include "base/text.h"

enum { NAME_UNKNOWN = -1, NAME_AMBIGUOUS = -2 };

typedef struct {
    string_list names;
    int *slots; /* open addressing on the lower-case name: index + 1, or 0 */
    size_t slot_count;
} name_table;

/* Returns the name's index. The table keeps the pointer. */
int names_add(arena *memory, name_table *table, const char *name);
int names_find_exact(const name_table *table, const char *name, size_t length);
int names_find(const name_table *table, const char *name, size_t length);
void names_offer(const name_table *table, suggestion *near);

#endif
