#include "read/cantera/yaml/entry.h"

static entry inside(unit_system outer, const yaml *node) {
    const yaml *block = node->kind == YAML_MAP ? yaml_find(node, "units") : NULL;
    return (entry){node, block ? units_with_block(outer, block) : outer};
}

entry entry_root(const yaml *root) { return inside(units_standard(), root); }

entry entry_find(entry map, const char *key) {
    const yaml *found = yaml_find(map.node, key);
    return found ? inside(map.units, found) : (entry){NULL, map.units};
}

entry entry_get(entry map, const char *key) {
    const entry found = entry_find(map, key);
    if (!found.node) yaml_fail(map.node, "the key '%s' is missing here", key);
    return found;
}

entry_list entry_items(arena *memory, entry list) {
    entry_list all = {0};
    FOR_EACH (item, yaml_expect(list.node, YAML_LIST)->items) {
        const entry one = inside(list.units, *item);
        if ((*item)->kind != YAML_MAP || yaml_pairs(*item) != 1 || !yaml_find(*item, "units"))
            PUSH(memory, all, one);
        else if (item == list.node->items.items)
            list.units = one.units;
        else
            yaml_fail(*item, "a 'units' block must be the first item of its list");
    }
    return all;
}

entry_list entry_tuple(arena *memory, entry list, int count) {
    const entry_list all = entry_items(memory, list);
    if (all.count != count)
        yaml_fail(list.node, "expected a list of %d, not of %d", count, all.count);
    return all;
}

double entry_positive(entry e, dimension wanted) {
    const double value = entry_value(e, wanted);
    if (value <= 0) yaml_fail(e.node, "this must be above 0, not '%s'", e.node->text);
    return value;
}

double entry_value_or(entry map, const char *key, dimension wanted, double fallback) {
    const entry found = entry_find(map, key);
    return found.node ? entry_value(found, wanted) : fallback;
}

double entry_number_or(entry map, const char *key, double fallback) {
    const yaml *found = yaml_find(map.node, key);
    return found ? yaml_number(found) : fallback;
}

static bool is_known(const char *const *keys, suggestion *near) {
    for (const char *const *key = keys; *key; key++)
        if (same(*key, near->wrong)) return true;
    if (same(near->wrong, "units") || same(near->wrong, "note")) return true;
    for (; *keys; keys++) suggestion_offer(near, *keys);
    return false;
}

void entry_allow_only(arena *memory, entry map, const char *const *keys) {
    for (int k = 0; k < yaml_pairs(map.node); k++) {
        const yaml *key = yaml_key(map.node, k);
        suggestion near = suggestion_for(key->text);
        if (!is_known(keys, &near))
            yaml_fail(key, "'%s' is not supported here%s", key->text,
                      suggestion_text(memory, &near));
    }
}

void entry_warn_of_typos(arena *memory, entry map, const char *const *keys, string_list *warnings) {
    for (int k = 0; k < yaml_pairs(map.node); k++) {
        const yaml *key = yaml_key(map.node, k);
        suggestion near = suggestion_for(key->text);
        if (!is_known(keys, &near) && near.best)
            PUSH(memory, *warnings,
                 arena_printf(memory, "%s'%s' has no effect%s", yaml_place(memory, key), key->text,
                              suggestion_text(memory, &near)));
    }
}
