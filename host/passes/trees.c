#include "passes/trees.h"

/* Sums come in chains of so many terms, and cuts at their ends make them alike. */
enum { LONGEST_CHAIN = MOST_TERMS };
/* Operations above the first cost may be isolated, and those above the second always are. */
enum { COSTLY = 8 * COST_OF_INSTRUCTION, VERY_COSTLY = 100 * COST_OF_INSTRUCTION };

/* Of the tree that ends in a term. `chain` counts the terms of the sum at its root. */
typedef struct {
    int leaves, operations, chain, depth;
} extent;

typedef struct {
    const term *terms;
    bool *in_cell;
    extent *extents;
    cutting how;
} cutter;

static extent seen_from_user(const cutter *c, int id) {
    return c->in_cell[id] ? (extent){id != CELL_OF_ONE, 0, 1, c->extents[id].depth + 1}
                          : c->extents[id];
}

static extent measure(const cutter *c, const term *t) {
    extent whole = {.operations = 1, .chain = 1};
    for (int k = 0; k < t->operands; k++) {
        const extent part = seen_from_user(c, t->in[k].term);
        whole.leaves += part.leaves;
        whole.operations += part.operations;
        whole.depth = GREATER(whole.depth, part.depth);
        if (t->op == OP_add) whole.chain = GREATER(whole.chain, part.chain + 1);
    }
    return whole;
}

/* Returns the operand that is to go into a cell next, or -1. */
static int operand_to_cut(const cutter *c, const term *t) {
    const extent whole = measure(c, t);
    extent parts[3] = {0};
    int largest = 0;
    for (int k = 0; k < t->operands; k++) {
        parts[k] = seen_from_user(c, t->in[k].term);
        if (parts[k].operations > parts[largest].operations) largest = k;
    }
    if (!parts[largest].operations) return -1;
    if (whole.chain > LONGEST_CHAIN) return parts[1].chain > parts[0].chain;
    if (t->op == OP_add && parts[0].chain > 1 && parts[1].chain > 1)
        return parts[1].depth <= parts[0].depth;
    const bool is_too_large =
        c->how.leaves == 1 || whole.leaves > c->how.leaves || whole.operations > 2 * c->how.leaves;
    return is_too_large ? largest : -1;
}

static bool needs_cell(const cutter *c, const term *t, extent whole) {
    if (operation_cost(t->op) >= (c->how.isolates ? COSTLY : VERY_COSTLY)) return true;
    const bool is_repeated = t->op == OP_mul && whole.operations == 1 && t->uses <= c->how.repeats;
    return t->uses > 1 && !is_repeated;
}

static bool *choose_cells(arena *memory, const term_graph *g, cutting how) {
    cutter c = {g->terms.items, NEW(memory, bool, g->terms.count),
                NEW(memory, extent, g->terms.count), how};
    for (int id = 0; id < g->given; id++) c.in_cell[id] = true;
    for (int id = g->given; id < g->terms.count; id++) {
        const term *t = &c.terms[id];
        for (int k; (k = operand_to_cut(&c, t)) >= 0;) c.in_cell[t->in[k].term] = true;
        c.extents[id] = measure(&c, t);
        c.in_cell[id] = needs_cell(&c, t, c.extents[id]);
    }
    FOR_EACH (output, g->outputs)
        if (c.terms[output->term].uses == 1 && output->term >= g->given)
            c.in_cell[output->term] = false;
    return c.in_cell;
}

branch root_of(const forest *f, const tree *t) {
    return (branch){t->root, t->root.term != t->term && f->in_cell[t->root.term]};
}

branch operand_of(const forest *f, branch b, int k) {
    const edge e = f->graph->terms.items[b.at.term].in[f->is_crossed[b.at.term] ? 1 - k : k];
    return (branch){e, f->in_cell[e.term]};
}

int form_of(const forest *f, branch b) {
    const int leaf = b.at.term == CELL_OF_ONE ? FORM_OF_ONE : FORM_OF_CELL;
    return form_scaled(f->forms, b.is_leaf ? leaf : f->form[b.at.term], scale_of(b.at.coefficient));
}

/* Commutative operands go in the order of their forms, so that fewer forms differ. */
static void find_form(forest *f, int id) {
    const term *t = &f->graph->terms.items[id];
    form made = {.op = t->op};
    for (int k = 0; k < t->operands; k++)
        made.in[k] = form_of(f, operand_of(f, (branch){.at = {id, 1}}, k));
    f->is_crossed[id] = is_commutative(t->op) && made.in[0] < made.in[1];
    if (f->is_crossed[id]) made = (form){t->op, .in = {made.in[1], made.in[0]}};
    f->form[id] = form_id(f->forms, made);
}

static int widest_form(form_table *forms, int id) {
    form made = form_at(forms, id);
    if (made.op == OP_number) made.op = OP_cell;
    made.times = TIMES_ANY;
    for (int k = 0; k < operand_count(made.op); k++) made.in[k] = widest_form(forms, made.in[k]);
    return form_id(forms, made);
}

static void list_reads(arena *memory, forest *f, tree *t, branch b) {
    const int id = b.at.term;
    for (int k = 0; !b.is_leaf && k < f->graph->terms.items[id].operands; k++)
        list_reads(memory, f, t, operand_of(f, b, k));
    if (!b.is_leaf || id == CELL_OF_ONE) return;
    PUSH(memory, f->reads, id);
    t->reads++;
    if (id >= f->graph->given)
        t->depth = GREATER(t->depth, f->trees.items[f->tree_of[id]].depth + 1);
}

static void add_tree(arena *memory, forest *f, tree t, cutting how) {
    t.form = form_of(f, root_of(f, &t));
    if (how.leaves == 1) t.form = widest_form(f->forms, t.form);
    t.first_read = f->reads.count;
    list_reads(memory, f, &t, root_of(f, &t));
    PUSH(memory, f->trees, t);
}

forest cut_into_trees(arena *memory, const term_graph *graph, form_table *forms, cutting how) {
    const int count = graph->terms.count;
    forest f = {graph,
                forms,
                .in_cell = choose_cells(memory, graph, how),
                NEW(memory, bool, count),
                NEW(memory, int, count),
                NEW(memory, int, count)};
    for (int id = graph->given; id < count; id++) {
        const term *t = &graph->terms.items[id];
        find_form(&f, id);
        if (!f.in_cell[id]) continue;
        f.tree_of[id] = f.trees.count;
        add_tree(memory, &f, (tree){is_scaling(t) ? t->in[0] : (edge){id, 1}, id, .output = -1},
                 how);
    }
    for (int k = 0; k < graph->outputs.count; k++)
        add_tree(memory, &f, (tree){graph->outputs.items[k], -1, .output = k}, how);
    return f;
}
