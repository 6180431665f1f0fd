/* A YAML document as a tree whose nodes know their place. All scalars are text: NO is a species. */
#ifndef BIRK_READ_CANTERA_YAML_YAML_H
#define BIRK_READ_CANTERA_YAML_YAML_H

#include "base/text.h"

enum { DEEPEST_YAML = 64, MOST_YAML_NODES = 4000000 };

typedef enum { YAML_TEXT, YAML_LIST, YAML_MAP } yaml_kind;

typedef struct yaml yaml;
struct yaml {
    yaml_kind kind;
    int line, column;
    const char *file, *text;
    LIST(const yaml *) items; /* of a map: each key, then its value */
    int expanded;             /* how many nodes it has with its aliases written out */
};

const yaml *yaml_read(arena *memory, const char *file, const char *text);

/* "FILE:LINE:COLUMN: " */
const char *yaml_place(arena *memory, const yaml *at);
_Noreturn void yaml_fail(const yaml *at, const char *format, ...) PRINTF(2);

/* These fail on a node of another kind. */
const yaml *yaml_expect(const yaml *node, yaml_kind kind);
const char *yaml_text(const yaml *node);
double yaml_number(const yaml *node);
/* NULL if the map has no such key. */
const yaml *yaml_find(const yaml *map, const char *key);
/* False if it has none. */
bool yaml_flag(const yaml *map, const char *key);

static inline int yaml_pairs(const yaml *map) {
    return yaml_expect(map, YAML_MAP)->items.count / 2;
}
static inline const yaml *yaml_key(const yaml *map, int k) { return map->items.items[2 * k]; }
static inline const yaml *yaml_value(const yaml *map, int k) { return map->items.items[2 * k + 1]; }

#endif
