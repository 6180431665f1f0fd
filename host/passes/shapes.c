/* Greedy clustering. Each family, heaviest first, joins the earlier one with which it gains most,
 * and sweeps go on until none does. */
#include "passes/shapes.h"

#include <stdlib.h>

enum { COST_OF_STORE = 5 * COST_OF_INSTRUCTION, COST_OF_MULTIPLE = 2 * COST_OF_INSTRUCTION };
/* These bound the size of a shape, and the time of a sweep, which is quadratic. */
enum { MOST_WIDENED_COST = 200 * COST_OF_INSTRUCTION, MOST_FAMILIES = 3000 };

pass_shape shape_of_tree(const tree *t) {
    return (pass_shape){t->form, (t->term >= 0 ? TO_CELL : 0) + (t->output >= 0 ? TO_OUTPUT : 0) +
                                     (t->multiple != 1 ? TO_MULTIPLE : 0)};
}

int shape_cost(const form_table *forms, pass_shape shape) {
    return form_at(forms, shape.form).cost + (shape.sinks & TO_CELL ? COST_OF_STORE : 0) +
           (shape.sinks & TO_OUTPUT ? COST_OF_STORE : 0) +
           (shape.sinks & TO_MULTIPLE ? COST_OF_MULTIPLE : 0);
}

bool shape_fits(form_table *forms, pass_shape wide, pass_shape other) {
    return !(other.sinks & ~wide.sinks) && form_fits(forms, wide.form, other.form);
}

pass_shape shape_widen(form_table *forms, pass_shape wide, pass_shape other) {
    const int id = form_widen(forms, wide.form, other.form).form;
    const bool serves =
        id == wide.form || (id != NO_FORM && form_at(forms, id).cost <= MOST_WIDENED_COST);
    return (pass_shape){serves ? id : NO_FORM, wide.sinks | other.sinks};
}

/* At first, the trees of one shape. */
typedef struct family {
    pass_shape own, shape; /* of those trees, and of all that have joined */
    int trees;             /* 0 once it has joined another */
    bool is_known;
    double weight;
    struct family *next, *last; /* of those that have joined */
} family;

typedef struct {
    form_table *forms;
    double price;
    int last_widening;
} market;

static bool is_spent(const market *m) { return widening_count(m->forms) > m->last_widening; }

static double cost_of(const market *m, int shape_cost, int trees, bool is_known) {
    return shape_cost * ((double)trees / PASS_LANES + (is_known ? 0 : m->price));
}

static double present_cost(const market *m, const family *a) {
    return cost_of(m, shape_cost(m->forms, a->shape), a->trees, a->is_known);
}

static bool members_fit(const market *m, pass_shape shape, const family *a) {
    for (; a; a = a->next)
        if (!shape_fits(m->forms, shape, a->own)) return false;
    return true;
}

/* Lets `guest` join one of the families before it, if that gains. A known shape never widens. */
static bool join_best(const market *m, family **order, family *guest) {
    family *best = NULL;
    pass_shape best_shape = guest->shape;
    double best_gain = 0;
    for (family *host; (host = *order++) != guest && !is_spent(m);) {
        if (!host->trees && !host->is_known) continue;
        const int trees = host->trees + guest->trees,
                  growth = least_growth(m->forms, host->shape.form, guest->shape.form);
        const double apart = present_cost(m, host) + present_cost(m, guest);
        if ((host->is_known && growth) ||
            apart - cost_of(m, shape_cost(m->forms, host->shape) + growth, trees, host->is_known) <=
                best_gain)
            continue;
        const pass_shape wide = shape_widen(m->forms, host->shape, guest->shape);
        if (wide.form == NO_FORM || (host->is_known && !is_same_shape(wide, host->shape))) continue;
        const double gain = apart - cost_of(m, shape_cost(m->forms, wide), trees, host->is_known);
        if (gain > best_gain && members_fit(m, wide, guest) && members_fit(m, wide, host))
            best = host, best_shape = wide, best_gain = gain;
    }
    if (!best) return false;
    best->shape = best_shape;
    best->trees += guest->trees;
    best->last->next = guest;
    best->last = guest->last;
    guest->trees = 0;
    return true;
}

static int heaviest_first(const void *first, const void *second) {
    const family *a = *(family *const *)first, *b = *(family *const *)second;
    return a->is_known != b->is_known ? b->is_known - a->is_known
           : a->weight != b->weight   ? (a->weight < b->weight) - (a->weight > b->weight)
                                      : (a > b) - (a < b);
}

static void cluster(arena *memory, const market *m, family *all, int count) {
    family **order = NEW(memory, family *, count);
    for (int k = 0; k < count; k++) order[k] = all[k].last = &all[k];
    for (bool has_changed = true; has_changed;) {
        for (int k = 0; k < count; k++) all[k].weight = present_cost(m, &all[k]);
        qsort(order, (size_t)count, sizeof *order, heaviest_first);
        has_changed = false;
        for (int k = 0; k < count; k++)
            if (order[k]->trees && !order[k]->is_known)
                has_changed |= join_best(m, order, order[k]);
    }
    for (int k = 0; k < count; k++)
        for (family *member = all[k].next; all[k].trees && member; member = member->next)
            member->shape = all[k].shape;
}

pass_shape *choose_shapes(arena *memory, const forest *f, shape_list known, double price) {
    enum { KINDS_OF_SINKS = 2 * TO_MULTIPLE };
    LIST(family) all = {0};
    int *place = NEW(memory, int, KINDS_OF_SINKS *form_count(f->forms)); /* in `all`, plus 1 */
    FOR_EACH (shape, known) PUSH(memory, all, (family){*shape, *shape, .is_known = true});
    FOR_EACH (t, f->trees) {
        const pass_shape own = shape_of_tree(t);
        int *at = &place[KINDS_OF_SINKS * own.form + own.sinks];
        if (!*at) PUSH(memory, all, (family){own, own, .trees = 0}), *at = all.count;
        all.items[*at - 1].trees++;
    }
    if (all.count - known.count > MOST_FAMILIES) return NULL;
    const market m = {f->forms, price, widening_count(f->forms) + MOST_WIDENINGS};
    if (all.count) cluster(memory, &m, all.items, all.count);
    if (is_spent(&m)) return NULL;
    pass_shape *shapes = NEW(memory, pass_shape, f->trees.count);
    for (int k = 0; k < f->trees.count; k++) {
        const pass_shape own = shape_of_tree(&f->trees.items[k]);
        shapes[k] = all.items[place[KINDS_OF_SINKS * own.form + own.sinks] - 1].shape;
    }
    return shapes;
}
