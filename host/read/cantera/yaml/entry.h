/* A node of the file together with the units that hold there. */
#ifndef BIRK_READ_CANTERA_YAML_ENTRY_H
#define BIRK_READ_CANTERA_YAML_ENTRY_H

#include "read/cantera/yaml/units.h"

typedef struct {
    const yaml *node; /* NULL for a key that is absent */
    unit_system units;
} entry;
typedef LIST(entry) entry_list;

static const dimension TEMPERATURE = {.of[U_TEMPERATURE] = 1}, PRESSURE = {.of[U_PRESSURE] = 1};

entry entry_root(const yaml *root);
entry entry_find(entry map, const char *key);
entry entry_get(entry map, const char *key);
/* A list's first item may be a `units` block for the rest. */
entry_list entry_items(arena *memory, entry list);
/* The same for a list of just so many. */
entry_list entry_tuple(arena *memory, entry list, int count);

static inline double entry_value(entry e, dimension wanted) {
    return units_convert(&e.units, e.node, wanted);
}
double entry_positive(entry e, dimension wanted);
/* `fallback` if the key is absent. */
double entry_value_or(entry map, const char *key, dimension wanted, double fallback);
double entry_number_or(entry map, const char *key, double fallback);

/* Refuses any key but these, which end with NULL. */
void entry_allow_only(arena *memory, entry map, const char *const *keys);
/* Users may add keys of their own, so a key that is only near one of these gets a warning. */
void entry_warn_of_typos(arena *memory, entry map, const char *const *keys, string_list *warnings);

#endif
