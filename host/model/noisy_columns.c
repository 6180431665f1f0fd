#include "model/noisy_columns.h"

#include <string.h>

#include "base/options.h"
#include "codegen/compile.h"
#include "model/model.h"

/* A noise is a leaf of the graph that is none of the stepper's held values. */
static int noise_node(graph *g, int index) { return g_held(g, HELD_END, index); }
static bool is_noise(const node *n) { return n->op == OP_held && n->kind == HELD_END; }

static bool is_plain_name(const char *name) {
    for (const char *c = name; *c; c++)
        if (!is_letter(*c) && (c == name || (!is_digit(*c) && *c != '_'))) return false;
    return *name;
}

static bool is_reserved(const char *name) {
    static const char *const OTHERS[] = {"time", "pi", "system", "sample", "error_estimate"};
    for (int k = 0; k < OUTPUT_STATES + COUNT(OTHERS); k++)
        if (alike(name, k < OUTPUT_STATES ? OWN_OUTPUTS[k] : OTHERS[k - OUTPUT_STATES]))
            return true;
    return false;
}

static void declare(arena *memory, description *d, noisy_columns *all, const char *name) {
    if (!is_plain_name(name))
        bad_input("--noise: '%s' is no name; begin with a letter, and go on with letters, digits "
                  "or _",
                  name);
    FOR_EACH (earlier, all->names)
        if (alike(*earlier, name)) bad_input("--noise: '%s' is given twice", name);
    if (is_reserved(name) || names_find(&d->names, name, strlen(name)) != NAME_UNKNOWN)
        bad_input("--noise: %s has the name '%s' already; give the noise a new one",
                  is_reserved(name) ? "birk" : d->g->name, name);
    description_name(d, name, noise_node(d->g, all->names.count),
                     "a noise, which is drawn for each row and can be used only in --columns");
    PUSH(memory, all->names, name);
}

noisy_columns *noisy_columns_open(arena *memory, description *d, string_list settings) {
    if (!settings.count) return NULL;
    noisy_columns *all = NEW(memory, noisy_columns, 1);
    all->settings = settings_listed(memory, settings);
    FOR_EACH (spelt, all->settings) {
        const string_list names =
            split(memory, option_setting(memory, OPTION_NOISE, *spelt).name, ',');
        FOR_EACH (name, names) declare(memory, d, all, *name);
    }
    return all;
}

/* For each noise, whether these nodes need it. */
static const bool *noises_in(const description *d, const noisy_columns *all, int_list roots) {
    const bool *needed = graph_reach(d->g, d->memory, roots);
    bool *used = NEW(d->memory, bool, all->names.count);
    for (int k = 0; k < all->names.count; k++) used[k] = needed[noise_node(d->g, k)];
    return used;
}

/* Summaries of the run and start values have become states, peaks, events and held values. */
static void refuse_noise_in_run(const description *d, const noisy_columns *all) {
    int_list roots = {0};
    FOR_EACH (one, d->states) PUSH(d->memory, roots, one->rate);
    FOR_EACH (one, d->peaks) PUSH(d->memory, roots, *one);
    FOR_EACH (one, d->events) PUSH(d->memory, roots, one->root_function);
    FOR_EACH (one, d->held)
        if (one->start_of != NO_NODE) PUSH(d->memory, roots, one->start_of);
    const bool *used = noises_in(d, all, roots);
    for (int k = 0; k < all->names.count; k++)
        if (used[k])
            bad_input("--columns: the noise '%s' has values only at the output rows, so it has no "
                      "start value and cannot be inside a summary of the run; put it outside, as "
                      "in max(x)*exp(%s)",
                      all->names.items[k], all->names.items[k]);
}

typedef struct {
    arena *memory;
    description *d;
    noisy_columns *all;
    bool *is_noisy; /* for each node that the graph had before the cuts */
} cutter;

static bool *find_noisy_nodes(const graph *g) {
    bool *is_noisy = NEW(g->memory, bool, g->nodes.count);
    for (int id = 0; id < g->nodes.count; id++) {
        const node *n = node_at(g, id);
        is_noisy[id] = is_noise(n);
        for (int k = 0; k < 3 && n->in[k] != NO_NODE; k++) is_noisy[id] |= is_noisy[n->in[k]];
    }
    return is_noisy;
}

static int_list *formulas_of(description *d, column_kind kind) {
    return kind == SHOWS_AUX ? &d->aux : kind == SHOWS_RUN_SUMMARY ? &d->run_summaries : NULL;
}

/* Returns the host's node for a part without noise. The part becomes a column of the same kind as
 * its formula, so that the stepper evaluates it at the same time. */
static int operand_for(const cutter *c, column_kind kind, int part) {
    description *d = c->d;
    int_list *operands = &c->all->operands, *formulas = formulas_of(d, kind);
    if (is_number(d->g, part)) return part;
    for (int k = 0; k < operands->count; k++) {
        const model_column *known = &d->columns.items[operands->items[k]];
        if (known->kind == kind && formulas->items[known->index] == part)
            return g_state(d->g, c->all->names.count + k);
    }
    const char *title = arena_printf(d->memory, "(operand %d)", operands->count + 1);
    PUSH(c->memory, *operands, d->columns.count);
    PUSH(d->memory, d->columns, (model_column){title, kind, formulas->count, -1});
    PUSH(d->memory, *formulas, part);
    if (kind == SHOWS_AUX) PUSH(d->memory, d->aux_names, title);
    return g_state(d->g, c->all->names.count + operands->count - 1);
}

/* Returns the host's formula, whose leaves are the noises and the operands. */
static int cut(const cutter *c, column_kind kind, int root) {
    graph *g = c->d->g;
    arena *scratch = arena_child(g->memory);
    const bool *needed = graph_reach(g, scratch, (int_list){&root, 1, 1});
    int *image = NEW(scratch, int, root + 1);
    for (int id = 0; id <= root; id++) {
        if (!needed[id] || !c->is_noisy[id]) continue;
        node n = *node_at(g, id);
        for (int k = 0; k < 3 && n.in[k] != NO_NODE; k++)
            n.in[k] = c->is_noisy[n.in[k]] ? image[n.in[k]] : operand_for(c, kind, n.in[k]);
        image[id] = is_noise(&n) ? g_state(g, n.index) : g_rebuild(g, id, n.in);
    }
    const int formula = image[root];
    arena_reset(scratch);
    return formula;
}

static void caution_of_unused(description *d, const noisy_columns *all, int_list formulas) {
    const bool *used = noises_in(d, all, formulas);
    for (int k = 0; k < all->names.count; k++)
        if (!used[k])
            PUSH(d->memory, d->cautions,
                 arena_printf(d->memory,
                              "the noise '%s' changes nothing, since no formula of --columns uses "
                              "it",
                              all->names.items[k]));
}

void noisy_columns_close(arena *memory, description *d, noisy_columns *all) {
    refuse_noise_in_run(d, all);
    const cutter c = {memory, d, all, find_noisy_nodes(d->g)};
    int_list whole = {0}, outputs[PROGRAM_COUNT] = {{0}};
    for (int k = 0, chosen = d->columns.count; k < chosen; k++) {
        const model_column one = d->columns.items[k];
        int_list *formulas = formulas_of(d, one.kind);
        if (!formulas || !c.is_noisy[formulas->items[one.index]]) continue;
        if (d->sensitivity)
            bad_input("--sensitivity does not go with noise in a column, as in '%s'; ask for the "
                      "sensitivities in a run without that column",
                      one.title);
        const int formula = formulas->items[one.index], on_host = cut(&c, one.kind, formula);
        formulas->items[one.index] = d->g->zero;
        PUSH(d->memory, whole, formula);
        PUSH(d->memory, outputs[PROGRAM_start], on_host);
        PUSH(memory, all->noisy, k);
    }
    caution_of_unused(d, all, whole);
    all->code = programs_compile(memory, d->g, outputs, &(shape){0});
}
