#include "model/dose_terms.h"

#include <string.h>

const char *const DOSE_TERM_LETTERS[SCALE_SIZE] = {"F", "ALAG", "R", "D"};

bool is_known_ahead(const description *d, int path) {
    const bool *needed = graph_reach(d->g, d->memory, (int_list){&path, 1, 1});
    for (int id = 0; id <= path; id++) {
        const node *n = node_at(d->g, id);
        if (needed[id] &&
            (n->op == OP_state || (n->op == OP_held && (n->kind != HELD_PARAMETER ||
                                                        d->held.items[n->index].fired != NO_NODE))))
            return false;
    }
    return true;
}

static int name_index(const description *d, const char *name) {
    return names_find(&d->names, name, strlen(name));
}

bool is_named_dose_term(const description *d, const char *name) {
    const char *bar = strchr(name, '_');
    const int target = bar ? name_index(d, bar + 1) : -1;
    if (target < 0 || node_at(d->g, d->values.items[target].node)->op != OP_state) return false;
    const char *letters = arena_copy(d->memory, name, (size_t)(bar - name));
    for (int scale = 0; scale < SCALE_SIZE; scale++)
        if (alike(letters, DOSE_TERM_LETTERS[scale])) return true;
    return false;
}

/* The nodes along the path that decide the states' course. */
static int_list equations_of(const description *d) {
    int_list roots = {0};
    FOR_EACH (one, d->states) PUSH(d->memory, roots, one->rate);
    FOR_EACH (one, d->events) PUSH(d->memory, roots, one->root_function);
    FOR_EACH (one, d->fired_states) PUSH(d->memory, roots, *one);
    FOR_EACH (one, d->held)
        if (one->fired != NO_NODE) PUSH(d->memory, roots, one->fired);
    for (int k = 0; k < d->values.count; k++)
        if (is_named_dose_term(d, d->names.names.items[k]))
            PUSH(d->memory, roots, d->values.items[k].node);
    return roots;
}

/* Where the reader has not traced the names, the graph stands in. A parameter may also act through
 * the start values of others. */
const bool *names_in_equations(const description *d) {
    bool *is_read = NEW(d->memory, bool, d->values.count);
    for (int k = 0; k < d->values.count; k++) is_read[k] = d->values.items[k].is_read;
    if (d->traces_names) return is_read;
    const bool *on_path = graph_reach(d->g, d->memory, equations_of(d));
    int_list starts = {0};
    FOR_EACH (one, d->states) PUSH(d->memory, starts, one->start);
    for (int id = 0; id < d->g->nodes.count; id++) {
        const node *n = node_at(d->g, id);
        if (on_path[id] && n->op == OP_held && n->kind == HELD_PARAMETER)
            PUSH(d->memory, starts, d->held.items[n->index].start);
    }
    const bool *at_start = graph_reach(d->g, d->memory, starts);
    for (int k = 0; k < d->values.count; k++) {
        const int id = d->values.items[k].node;
        const node *n = node_at(d->g, id);
        is_read[k] = on_path[id] || (n->op == OP_held && n->kind == HELD_PARAMETER &&
                                     at_start[d->held.items[n->index].start]);
    }
    return is_read;
}

dose_term dose_term_find(arena *memory, const description *d, const bool *in_equations, int scale,
                         int state, const char *target) {
    const char *letters = DOSE_TERM_LETTERS[scale];
    const int named = name_index(d, arena_printf(d->memory, "%s_%s", letters, target)),
              found = named >= 0
                          ? named
                          : name_index(d, arena_printf(d->memory, "%s%d", letters, state + 1));
    dose_term term = {NO_NODE, NULL, named < 0};
    if (found < 0) return term;
    const char *name = d->names.names.items[found];
    if (term.is_numbered && in_equations[found])
        term.why_not = arena_printf(memory,
                                    "an equation uses '%s', which therefore does not shape the "
                                    "doses into %s; if it should, write %s_%s=%s",
                                    name, target, letters, target, name);
    else if (!is_known_ahead(d, d->values.items[found].node))
        term.why_not = arena_printf(
            memory, "to shape the doses into %s, '%s' may depend only on parameters and the time",
            target, name);
    else
        term.node = d->values.items[found].node;
    return term;
}
