#include "base/names.h"

#include <string.h>

/* FNV-1a, which can fold case as it goes. */
static size_t first_slot(const name_table *table, const char *name, size_t length) {
    uint64_t hash = 14695981039346656037U;
    for (size_t k = 0; k < length; k++)
        hash = (hash ^ (unsigned char)lower(name[k])) * 1099511628211U;
    return (hash ^ hash >> 32) & (table->slot_count - 1);
}

static void place(name_table *table, int index) {
    const char *name = table->names.items[index];
    size_t at = first_slot(table, name, strlen(name));
    while (table->slots[at]) at = (at + 1) & (table->slot_count - 1);
    table->slots[at] = index + 1;
}

int names_add(arena *memory, name_table *table, const char *name) {
    if (2 * (size_t)table->names.count >= table->slot_count) {
        table->slot_count = table->slot_count ? 4 * table->slot_count : 64;
        table->slots = NEW(memory, int, table->slot_count);
        for (int k = 0; k < table->names.count; k++) place(table, k);
    }
    PUSH(memory, table->names, name);
    place(table, table->names.count - 1);
    return table->names.count - 1;
}

int names_find(const name_table *table, const char *name, size_t length) {
    int found = NAME_UNKNOWN;
    if (!table->slots) return found;
    for (size_t at = first_slot(table, name, length); table->slots[at];
         at = (at + 1) & (table->slot_count - 1)) {
        const char *known = table->names.items[table->slots[at] - 1];
        if (strlen(known) != length || !starts_with(name, known)) continue;
        if (strncmp(name, known, length) == 0) return table->slots[at] - 1;
        found = found == NAME_UNKNOWN ? table->slots[at] - 1 : NAME_AMBIGUOUS;
    }
    return found;
}

int names_find_exact(const name_table *table, const char *name, size_t length) {
    int found = names_find(table, name, length);
    return found >= 0 && strncmp(name, table->names.items[found], length) == 0 ? found
                                                                               : NAME_UNKNOWN;
}

void names_offer(const name_table *table, suggestion *near) {
    for (int k = 0; k < table->names.count; k++) suggestion_offer(near, table->names.items[k]);
}
