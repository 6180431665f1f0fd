#include "passes/trees.h"

/* Sums come in chains of so many terms, and cuts at their ends make them alike. */
enum { LONGEST_CHAIN = MOST_TERMS };
/* Operations above the first cost may be isolated, and those above the second always are. */
enum { COSTLY = 8 * COST_OF_INSTRUCTION, VERY_COSTLY = 100 * COST_OF_INSTRUCTION };

/* Of the tree that ends in a term. `chain` counts the terms of the sum at its root. */
typedef struct {
    int leaves, operations, chain, depth;
    int cost; /* of its operations */
} extent;

typedef struct {
    const term *terms;
    bool *in_cell;
    bool *is_in_long_sum;
    extent *extents;
    cutting how;
} cutter;

static extent seen_from_user(const cutter *c, int id) {
    return c->in_cell[id] ? (extent){id != CELL_OF_ONE, 0, 1, c->extents[id].depth + 1, 0}
                          : c->extents[id];
}

static extent measure(const cutter *c, const term *t) {
    extent whole = {.operations = 1, .chain = 1, .cost = operation_cost(t->op)};
    for (int k = 0; k < t->operands; k++) {
        const extent part = seen_from_user(c, t->in[k].term);
        whole.leaves += part.leaves;
        whole.operations += part.operations;
        whole.cost += part.cost;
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

/* The terms of a long sum are kept small, so that they are made side by side, and sums are alike.
 */
static bool needs_cell(const cutter *c, int id) {
    const term *t = &c->terms[id];
    const extent whole = c->extents[id];
    const int cost = operation_cost(t->op);
    if (cost >= (c->how.isolates ? COSTLY : VERY_COSTLY)) return true;
    if (c->is_in_long_sum[id] && t->op != OP_add &&
        (whole.leaves > c->how.term_leaves || whole.cost >= COSTLY))
        return true;
    const bool is_product = t->op == OP_mul || t->op == OP_square;
    return t->uses > 1 && !(is_product && whole.operations == 1 && t->uses <= c->how.repeats);
}

static bool is_partial_sum(const term *t) { return t->op == OP_add && t->uses == 1; }

/* Marks the operands of each addition in a sum of more than two terms. */
static bool *find_long_sums(arena *memory, const term_graph *g) {
    bool *marked = NEW(memory, bool, g->terms.count);
    const term *terms = g->terms.items;
    for (int id = g->terms.count - 1; id >= g->given; id--) {
        if (terms[id].op != OP_add) continue;
        const int a = terms[id].in[0].term, b = terms[id].in[1].term;
        const bool is_link = marked[id] && terms[id].uses == 1;
        if (is_link || is_partial_sum(&terms[a]) || is_partial_sum(&terms[b]))
            marked[a] = marked[b] = true;
    }
    return marked;
}

static bool *choose_cells(arena *memory, const term_graph *g, cutting how) {
    cutter c = {g->terms.items, NEW(memory, bool, g->terms.count), find_long_sums(memory, g),
                NEW(memory, extent, g->terms.count), how};
    for (int id = 0; id < g->given; id++) c.in_cell[id] = true;
    for (int id = g->given; id < g->terms.count; id++) {
        const term *t = &c.terms[id];
        for (int k; (k = operand_to_cut(&c, t)) >= 0;) c.in_cell[t->in[k].term] = true;
        c.extents[id] = measure(&c, t);
        c.in_cell[id] = needs_cell(&c, id);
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
    f->is_crossed[id] =
        is_commutative(t->op) &&
        (made.in[0] != made.in[1] ? made.in[0] < made.in[1] : t->in[0].term < t->in[1].term);
    if (f->is_crossed[id]) made = (form){t->op, .in = {made.in[1], made.in[0]}};
    f->form[id] = form_id(f->forms, made);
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

static void add_tree(arena *memory, forest *f, tree t) {
    t.form = form_of(f, root_of(f, &t));

    t.first_read = f->reads.count;
    list_reads(memory, f, &t, root_of(f, &t));
    PUSH(memory, f->trees, t);
}

/* The tree that fills a cell can fill one output too. That saves a tree, and frees the cell sooner.
 */
static void add_output(arena *memory, forest *f, int k) {
    const edge e = f->graph->outputs.items[k];
    tree *maker = e.term >= f->graph->given && f->in_cell[e.term]
                      ? &f->trees.items[f->tree_of[e.term]]
                      : NULL;
    if (maker && maker->output < 0)
        maker->output = k, maker->multiple = e.coefficient;
    else
        add_tree(memory, f, (tree){e, -1, k, .multiple = 1});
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
        add_tree(memory, &f,
                 (tree){is_scaling(t) ? t->in[0] : (edge){id, 1}, id, -1, .multiple = 1});
    }
    for (int k = 0; k < graph->outputs.count; k++) add_output(memory, &f, k);
    return f;
}
