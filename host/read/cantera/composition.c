/* Mixtures, as an option or a phase's state spells them. */
#include <string.h>

#include "base/number.h"
#include "read/cantera/mechanism.h"

static const char SEPARATORS[] = ",; \t\n";

typedef struct {
    const mechanism *m;
    double *moles, total;
    bool *named;
} blend;

static blend blend_create(const mechanism *m) {
    return (blend){m, NEW(m->memory, double, m->species.count), 0,
                   NEW(m->memory, bool, m->species.count)};
}

static void blend_add(blend *b, const char *place, const char *name, double amount) {
    const int k = find_species(b->m, name);
    if (k < 0) fail_unknown_species(b->m, place, name, "");
    if (b->named[k]) bad_input("%s'%s' is named twice", place, name);
    if (amount < 0) bad_input("%sthe amount of '%s' is negative", place, name);
    b->named[k] = true;
    b->moles[k] = amount;
    b->total += amount;
}

static double *blend_finish(const blend *b, const char *place) {
    if (!(b->total > 0 && b->total < 1e300))
        bad_input("%sthe amounts must add up to a number above 0", place);
    for (int k = 0; k < b->m->species.count; k++) b->moles[k] /= b->total;
    return b->moles;
}

/* A name runs to its colon, and so may hold commas. */
static const char *read_part(blend *b, const char *place, const char *next) {
    const char *colon = strchr(next, ':');
    double amount = 0;
    if (!colon) bad_input("%sexpected SPECIES:AMOUNT, not '%s'", place, next);
    const char *name = trimmed(b->m->memory, next, (size_t)(colon - next)),
               *start = colon + 1 + strspn(colon + 1, " \t");
    const char *end = start + strcspn(start, SEPARATORS);
    if (start == end || number_scan(start, end, &amount) != end)
        bad_input("%sexpected a number after '%s:', not '%.*s'", place, name, (int)(end - start),
                  start);
    blend_add(b, place, name, amount);
    return end + strspn(end, SEPARATORS);
}

double *read_composition(const mechanism *m, const char *place, const char *spelt) {
    const char *next = trimmed(m->memory, spelt, strlen(spelt));
    blend b = blend_create(m);
    if (find_species(m, next) >= 0 || !next[strcspn(next, ":,; ")])
        blend_add(&b, place, next, 1);
    else
        while (*next) next = read_part(&b, place, next);
    return blend_finish(&b, place);
}

double *read_composition_node(const mechanism *m, const yaml *node) {
    if (node->kind == YAML_TEXT)
        return read_composition(m, yaml_place(m->memory, node), node->text);
    blend b = blend_create(m);
    for (int k = 0; k < yaml_pairs(node); k++)
        blend_add(&b, yaml_place(m->memory, yaml_key(node, k)), yaml_key(node, k)->text,
                  yaml_number(yaml_value(node, k)));
    return blend_finish(&b, yaml_place(m->memory, node));
}
