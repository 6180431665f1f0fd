/* A phase's species and their thermodynamics. */
#include <math.h>
#include <string.h>

#include "model/description.h"
#include "read/cantera/mechanism.h"

enum { MOST_SPECIES = MOST_STATES - 2, MOST_SOURCES = 256, MOST_RANGES = 32 };

int find_species(const mechanism *m, const char *name) {
    const int found = names_find(&m->species_names, name, strlen(name));
    return found < 0 ? -1 : found;
}

void fail_unknown_species(const mechanism *m, const char *place, const char *name,
                          const char *advice) {
    suggestion near = suggestion_for(name);
    names_offer(&m->species_names, &near);
    bad_input("%sthe phase '%s' has no species '%s'%s%s", place, m->phase, name, advice,
              suggestion_text(m->memory, &near));
}

/* Where two ranges meet, NASA7 takes the lower and NASA9 the upper. */
static void read_polynomials(arena *memory, species *s, entry thermo, int terms) {
    const entry ranges = entry_get(thermo, "temperature-ranges");
    const entry_list limits = entry_items(memory, ranges);
    const int most = terms == NASA_TERMS ? MOST_RANGES : 2;
    if (limits.count < 2 || limits.count > most + 1)
        yaml_fail(ranges.node, "expected 2 to %d temperatures, not %d", most + 1, limits.count);
    const entry_list rows = entry_tuple(memory, entry_get(thermo, "data"), limits.count - 1);
    for (int k = 0; k < rows.count; k++) {
        const entry_list row = entry_tuple(memory, rows.items[k], terms);
        const double limit = entry_value(limits.items[k + 1], TEMPERATURE);
        thermo_range range = {.up_to = terms == NASA_TERMS ? nextafter(limit, 0) : limit};
        if (k > 0 && terms == NASA_TERMS && range.up_to < s->ranges.items[k - 1].up_to)
            yaml_fail(ranges.node, "the temperatures must rise");
        for (int j = 0; j < terms; j++)
            range.a[NASA_TERMS - terms + j] = yaml_number(row.items[j].node);
        PUSH(memory, s->ranges, range);
    }
}

static void read_constant_cp(arena *memory, species *s, entry thermo) {
    static const char *const KEYS[] = {
        "model", "T0", "h0", "s0", "cp0", "T-min", "T-max", "reference-pressure", NULL};
    const dimension energy = {{[U_ENERGY] = 1, [U_QUANTITY] = -1}},
                    entropy = {{[U_ENERGY] = 1, [U_QUANTITY] = -1, [U_TEMPERATURE] = -1}};
    const double at = entry_find(thermo, "T0").node
                          ? entry_positive(entry_get(thermo, "T0"), TEMPERATURE)
                          : 298.15,
                 cp = entry_value_or(thermo, "cp0", entropy, 0) / GAS_CONSTANT;
    thermo_range range = {.a[2] = cp};
    entry_allow_only(memory, thermo, KEYS);
    range.a[7] = entry_value_or(thermo, "h0", energy, 0) / GAS_CONSTANT - cp * at;
    range.a[8] = entry_value_or(thermo, "s0", entropy, 0) / GAS_CONSTANT - cp * log(at);
    PUSH(memory, s->ranges, range);
}

static void read_thermo(mechanism *m, species *s, entry thermo) {
    static const char *const KEYS[] = {"model", "temperature-ranges", "data", "reference-pressure",
                                       NULL};
    const yaml *model = entry_get(thermo, "model").node;
    const entry pressure = entry_find(thermo, "reference-pressure");
    entry_warn_of_typos(m->memory, thermo, KEYS, &m->warnings);
    s->reference_pressure = pressure.node ? entry_positive(pressure, PRESSURE) : ATMOSPHERE;
    if (same(yaml_text(model), "NASA7") || same(model->text, "NASA9"))
        read_polynomials(m->memory, s, thermo, same(model->text, "NASA7") ? 7 : NASA_TERMS);
    else if (same(model->text, "constant-cp"))
        read_constant_cp(m->memory, s, thermo);
    else
        yaml_fail(
            model,
            "the thermo model '%s' of %s is not supported; birk has NASA7, NASA9 and constant-cp",
            model->text, s->name);
}

/* Returns false for a species that the phase leaves out. */
static bool read_atoms(mechanism *m, species *s, const yaml *composition, const yaml *phase) {
    for (int k = 0; k < yaml_pairs(composition); k++) {
        const yaml *symbol = yaml_key(composition, k);
        const double count = yaml_number(yaml_find(composition, symbol->text));
        int element = names_find_exact(&m->element_names, symbol->text, strlen(symbol->text));
        if (element < 0 && !yaml_find(phase, "elements")) element = add_standard_element(m, symbol);
        if (element < 0 && yaml_flag(phase, "skip-undeclared-elements")) return false;
        if (element < 0)
            yaml_fail(symbol, "%s has the element '%s', which the phase '%s' does not list",
                      s->name, symbol->text, m->phase);
        PUSH(m->memory, s->atoms, (share){element, count});
        s->weight += count * m->atomic_weights.items[element];
    }
    if (!(s->weight > 0)) yaml_fail(composition, "%s has no mass", s->name);
    return true;
}

static void add_species(mechanism *m, entry from, const yaml *named_at, const yaml *phase) {
    species s = {.name = yaml_text(entry_get(from, "name").node)};
    if (!*s.name || s.name[strcspn(s.name, "\n\r")])
        yaml_fail(from.node, "a species needs a name of one line");
    if (!read_atoms(m, &s, entry_get(from, "composition").node, phase)) return;
    if (names_find_exact(&m->species_names, s.name, strlen(s.name)) >= 0)
        yaml_fail(named_at, "the phase '%s' has the species '%s' twice", m->phase, s.name);
    if (m->species.count == MOST_SPECIES)
        yaml_fail(named_at, "this passes the limit of %d species", MOST_SPECIES);
    read_thermo(m, &s, entry_get(from, "thermo"));
    names_add(m->memory, &m->species_names, s.name);
    PUSH(m->memory, m->species, s);
}

static name_table index_section(arena *memory, entry_list all) {
    name_table names = {0};
    FOR_EACH (one, all) {
        const yaml *name = entry_get(*one, "name").node;
        const int earlier = names_find_exact(&names, yaml_text(name), strlen(yaml_text(name)));
        if (earlier >= 0)
            yaml_fail(name, "the species '%s' is defined twice, first on line %d", name->text,
                      all.items[earlier].node->line);
        names_add(memory, &names, name->text);
    }
    return names;
}

/* `wanted` is a list of names, "all", or NULL for the same. */
static void add_section(mechanism *m, entry section, const yaml *wanted, const yaml *phase) {
    arena *scratch = arena_child(m->memory);
    const entry_list all = entry_items(scratch, section);
    if (!wanted || (wanted->kind == YAML_TEXT && same(wanted->text, "all"))) {
        FOR_EACH (one, all) add_species(m, *one, one->node, phase);
    } else {
        const name_table names = index_section(scratch, all);
        FOR_EACH (name, yaml_expect(wanted, YAML_LIST)->items) {
            const int found = names_find_exact(&names, yaml_text(*name), strlen(yaml_text(*name)));
            if (found < 0)
                yaml_fail(*name, "the species '%s' is not defined in the section at %s:%d",
                          (*name)->text, section.node->file, section.node->line);
            add_species(m, all.items[found], *name, phase);
        }
    }
    arena_reset(scratch);
}

void read_species(mechanism *m, shelf *files, entry phase) {
    const yaml *list = yaml_find(phase.node, "species");
    if (!list || list->kind != YAML_LIST || !list->items.count ||
        list->items.items[0]->kind != YAML_MAP) {
        add_section(m, shelf_section(files, phase.node, "species"), list, phase.node);
    } else {
        if (list->items.count > MOST_SOURCES)
            yaml_fail(list, "this passes the limit of %d sections", MOST_SOURCES);
        FOR_EACH (item, list->items) {
            if (yaml_pairs(*item) != 1) yaml_fail(*item, "expected one section and its species");
            add_section(m, shelf_section(files, *item, yaml_key(*item, 0)->text),
                        yaml_value(*item, 0), phase.node);
        }
    }
    if (m->species.count == 0) yaml_fail(phase.node, "the phase '%s' has no species", m->phase);
}
