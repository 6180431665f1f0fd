/* --columns: names, patterns, formulas and summaries of the run, over a description's names. */
#include <string.h>

#include "model/model.h"
#include "model/run_summaries.h"
#include "read/reader.h"

typedef struct {
    description *d;
    name_table titles, inputs, states;
} choice;

static int find(const name_table *among, const char *name) {
    return names_find(among, name, strlen(name));
}
static int find_exact(const name_table *among, const char *name) {
    return names_find_exact(among, name, strlen(name));
}

/* A column that is asked for twice stands once, in its first place. */
static bool is_new(choice *c, const char *title) {
    if (find_exact(&c->titles, title) >= 0) return false;
    names_add(c->d->memory, &c->titles, title);
    return true;
}

/* The input whose value a node has throughout, or -1. */
static int repeated_input(const choice *c, const char *title, int path) {
    const description *d = c->d;
    const node *n = node_at(d->g, path);
    const size_t mark = ends_with(title, "(0)") ? strlen("(0)") : 0;
    const int index = names_find(&c->inputs, title, strlen(title) - mark);
    if (index < 0 || (bool)mark != d->inputs.items[index].is_start) return -1;
    return mark || n->op != OP_held || d->held.items[n->index].fired == NO_NODE ? index : -1;
}

static void show_value(choice *c, const char *title, int path) {
    description *d = c->d;
    const node *n = node_at(d->g, path);
    if (!is_new(c, title)) return;
    if (n->op == OP_state && find(&c->states, title) == n->index) {
        PUSH(d->memory, d->columns, (model_column){title, SHOWS_STATE, n->index, -1});
        return;
    }
    description_show(d, title, path);
    d->columns.items[d->columns.count - 1].input = repeated_input(c, title, path);
}

/* Adds the columns that match a pattern. Returns false if the text is a formula instead, as a*b is
 * when a is a name. */
static bool show_pattern(choice *c, const char *pattern) {
    const char *star = strchr(pattern, '*');
    const bool at_edge = *pattern == '*' || ends_with(pattern, "*");
    bool found = false;
    if (!star || (!at_edge && names_find(&c->d->names, pattern, (size_t)(star - pattern)) >= 0))
        return false;
    for (int k = 0; k < c->d->values.count; k++) {
        if (!matches(pattern, c->d->names.names.items[k])) continue;
        show_value(c, c->d->names.names.items[k], c->d->values.items[k].node);
        found = true;
    }
    if (!found && at_edge) bad_input("--columns: no name matches '%s'", pattern);
    return found;
}

/* A formula that contains a summary of the run is evaluated at the run's end. */
static void show_formula(choice *c, const char *title) {
    description *d = c->d;
    if (find_exact(&c->titles, title) >= 0) return;
    const int before = run_summaries_asked(d), value = d->formula(d, "--columns", title, false);
    if (run_summaries_asked(d) == before) {
        show_value(c, title, value);
        return;
    }
    names_add(d->memory, &c->titles, title);
    PUSH(d->memory, d->columns,
         (model_column){title, SHOWS_RUN_SUMMARY, d->run_summaries.count, -1});
    PUSH(d->memory, d->run_summaries, value);
}

/* Some columns are always there, or come with their option. */
static bool show_own(choice *c, const char *title) {
    const char *name = title + strspn(title, "_");
    for (int k = 0; k < OUTPUT_STATES; k++) {
        if (!same(name, OWN_OUTPUTS[k])) continue;
        if (is_new(c, title))
            PUSH(c->d->memory, c->d->columns, (model_column){title, SHOWS_OWN, k, -1});
        return true;
    }
    return same(name, "system") || same(name, "error_estimate");
}

static void show(choice *c, const char *title) {
    description *d = c->d;
    if (!*title) bad_input("--columns: a name is missing between two commas, or at an end");
    if (find_exact(&d->names, title) < 0 && show_own(c, title)) return;
    const int named = find(&d->names, title);
    if (named >= 0)
        show_value(c, title, d->values.items[named].node);
    else if (!same(title, "sample") && !show_pattern(c, title)) /* that is a sweep's column */
        show_formula(c, title);
}

/* A species such as 1,3-C4H6 has commas of its own. */
static const char *next_title(const choice *c, string_list parts, int *k) {
    enum { MOST_COMMAS = 4 };
    const char *joined = parts.items[*k];
    for (int j = *k + 1; j < parts.count && j <= *k + MOST_COMMAS; j++) {
        joined = arena_printf(c->d->memory, "%s,%s", joined, parts.items[j]);
        if (find(&c->d->names, joined) < 0) continue;
        *k = j + 1;
        return joined;
    }
    return parts.items[(*k)++];
}

void choose_columns(description *d, const char *list, double after) {
    const string_list parts = split_outside_parentheses(d->memory, list);
    choice c = {.d = d};
    FOR_EACH (one, d->inputs) names_add(d->memory, &c.inputs, one->name);
    FOR_EACH (one, d->states) names_add(d->memory, &c.states, one->name);
    d->columns.count = d->aux.count = d->aux_names.count = 0;
    run_summaries_open(d, after);
    for (int k = 0; k < parts.count;) show(&c, next_title(&c, parts, &k));
    run_summaries_close(d);
    d->drawn = d->columns.count;
}
