/* Widening is an alignment of two trees (Jiang, Wang and Zhang, Theor. Comput. Sci. 143, 1995), by
 * recursion with a memory of all pairs. */
#include "passes/forms.h"

#include <math.h>
#include <string.h>

#include "passes/memo.h"

struct form_table {
    arena *memory;
    LIST(form) forms;
    memo numbers, widenings;
};

int operation_cost(int op) {
    static const int INSTRUCTIONS[TERM_OPS] = {
        [OP_add] = 1,   [OP_mul] = 1,  [OP_square] = 1, [OP_abs] = 1, [OP_floor] = 1,
        [OP_up_to] = 2, [OP_heav] = 4, [OP_choose] = 5, [OP_div] = 8, [OP_sqrt] = 8,
        [OP_table] = 8, [OP_exp] = 30, [OP_log] = 56};
    if (op == OP_number) return 0;
    return op == OP_cell ? 11 : COST_OF_INSTRUCTION * (INSTRUCTIONS[op] ? INSTRUCTIONS[op] : 120);
}

static const int COST_OF_SCALE[] = {[TIMES_EXACT] = 5, [TIMES_ANY] = 7};

/* A wider form always costs more, so the cheapest widening of one that fits is itself. */
static int cost_of(const form_table *all, const form *f) {

    int cost = operation_cost(f->op) + COST_OF_SCALE[f->times];
    for (int k = 0; k < operand_count(f->op); k++) cost += all->forms.items[f->in[k]].cost;
    return cost;
}

static void share_cost(const form_table *all, form *f) {
    enum { OF_OTHERS, OF_COEFFICIENTS };
    static const int KINDS[TERM_OPS] = {
        [OP_cell] = 2, [OP_add] = 3, [OP_mul] = 4, [OP_div] = 5, [OP_exp] = 6, [OP_log] = 7};
    memset(f->shares, 0, sizeof f->shares);
    f->shares[KINDS[f->op]] = operation_cost(f->op);
    f->shares[OF_COEFFICIENTS] = COST_OF_SCALE[f->times];
    for (int k = 0; k < operand_count(f->op); k++)
        for (int kind = 0; kind < KINDS_OF_COST; kind++)
            f->shares[kind] += all->forms.items[f->in[k]].shares[kind];
}

int least_growth(const form_table *all, int wide, int tree) {
    const int *has = all->forms.items[wide].shares, *needs = all->forms.items[tree].shares;
    int growth = 0;
    for (int kind = 0; kind < KINDS_OF_COST; kind++) growth += GREATER(needs[kind] - has[kind], 0);
    return growth;
}

int form_count(const form_table *all) { return all->forms.count; }
form form_at(const form_table *all, int id) { return all->forms.items[id]; }

int form_id(form_table *all, form f) {
    const memo_key key = {{4 * f.op + (int)f.times, f.in[0], f.in[1], f.in[2]}};
    const int *known = memo_find(&all->numbers, key);
    if (known) return *known;
    f.cost = cost_of(all, &f);
    share_cost(all, &f);
    memo_add(&all->numbers, key, &all->forms.count);
    PUSH(all->memory, all->forms, f);
    return all->forms.count - 1;
}

void forms_forget_widenings(form_table *all) { memo_clear(&all->widenings); }

int form_scaled(form_table *all, int id, scale times) {
    form f = form_at(all, id);
    if (f.times == times) return id;
    f.times = times;
    return form_id(all, f);
}

int form_widest(form_table *all, int id) {
    form made = form_at(all, id);
    if (made.op == OP_number) made.op = OP_cell;
    made.times = TIMES_ANY;
    for (int k = 0; k < operand_count(made.op); k++) made.in[k] = form_widest(all, made.in[k]);
    return form_id(all, made);
}

int widening_count(const form_table *all) { return (int)all->widenings.used; }

form_table *forms_create(arena *memory) {
    enum { FIRST_FORMS = 256 };
    form_table *all = NEW(memory, form_table, 1);
    *all = (form_table){memory,
                        {NEW(memory, form, FIRST_FORMS), 0, FIRST_FORMS},
                        memo_create(memory, sizeof(int)),
                        memo_create(memory, sizeof(fitting))};
    form_id(all, (form){OP_number, .times = TIMES_ONE});
    form_id(all, (form){OP_number, .times = TIMES_EXACT});
    form_id(all, (form){OP_cell, .times = TIMES_ONE});
    return all;
}

scale scale_of(double coefficient) {
    int exponent;
    if (fabs(coefficient) == 1) return coefficient > 0 ? TIMES_ONE : TIMES_MINUS_ONE;
    const bool is_power = fabs(frexp(coefficient, &exponent)) == 0.5 && exponent > 0;
    return coefficient == 0 || (is_power && exponent < 8) ? TIMES_EXACT : TIMES_ANY;
}

static scale either(scale a, scale b) {
    return a == b ? a : a == TIMES_ANY || b == TIMES_ANY ? TIMES_ANY : TIMES_EXACT;
}

/* The operands with which an operation gives back a tree, or else the number 1. */
typedef struct {
    int op;
    bool gives_tree;
    char takes[3];
} padding;

static const padding PADDINGS[] = {{OP_add, true, {TAKES_TREE, TAKES_ZERO}},
                                   {OP_add, true, {TAKES_ZERO, TAKES_TREE}},
                                   {OP_mul, true, {TAKES_TREE, TAKES_ONE}},
                                   {OP_mul, true, {TAKES_ONE, TAKES_TREE}},
                                   {OP_div, true, {TAKES_TREE, TAKES_ONE}},
                                   {OP_choose, true, {TAKES_ONE, TAKES_TREE, TAKES_ONE}},
                                   {OP_square, false, {TAKES_ONE}},
                                   {OP_sqrt, false, {TAKES_ONE}},
                                   {OP_abs, false, {TAKES_ONE}},
                                   {OP_heav, false, {TAKES_ONE}},
                                   {OP_exp, false, {TAKES_ZERO}},
                                   {OP_up_to, false, {TAKES_ONE, TAKES_ONE}},
                                   {OP_pow, false, {TAKES_ONE, TAKES_ONE}}};

typedef struct {
    form_table *all;
    form best;
    fitting how; /* its form is NO_FORM until there is a best */
} search;

static void offer(search *s, form f, fitting how) {
    for (int k = 0; k < operand_count(f.op); k++)
        if (f.in[k] == NO_FORM) return;
    f.cost = cost_of(s->all, &f);
    if (s->how.form == NO_FORM || f.cost < s->best.cost) s->best = f, s->how = how;
}

/* Offers the widening of `outer` in which the form `inner` lies as `how` says. */
static void try_fitting(search *s, form outer, int inner, fitting how) {
    const form f = form_at(s->all, inner);
    const int parts[] = {f.in[0],
                         f.in[1],
                         f.in[2],
                         [TAKES_TREE] =
                             how.takes_coefficient ? form_scaled(s->all, inner, TIMES_ONE) : inner,
                         [TAKES_ONE] = FORM_OF_ONE,
                         [TAKES_ZERO] = FORM_OF_ZERO};
    outer.times = either(outer.times, how.takes_coefficient ? f.times : TIMES_ONE);
    int least = cost_of(s->all, &outer);
    for (int k = 0; k < operand_count(outer.op); k++)
        least += least_growth(s->all, outer.in[k], parts[(int)how.takes[k]]);
    if (s->how.form != NO_FORM && least >= s->best.cost) return;
    for (int k = 0; k < operand_count(outer.op); k++)
        outer.in[k] = form_widen(s->all, outer.in[k], parts[(int)how.takes[k]]).form;
    offer(s, outer, how);
}

static void try_paddings(search *s, form outer, int inner) {
    const form f = form_at(s->all, inner);
    for (const padding *p = PADDINGS; p < PADDINGS + COUNT(PADDINGS); p++) {
        if (p->op != outer.op || (!p->gives_tree && f.op != OP_number)) continue;
        fitting how = {.takes = {p->takes[0], p->takes[1], p->takes[2]}, true};
        try_fitting(s, outer, inner, how);
        how.takes_coefficient = false;
        if (p->gives_tree && f.times != TIMES_ONE) try_fitting(s, outer, inner, how);
    }
}

static bool is_leaf(form f) { return f.op == OP_cell || f.op == OP_number; }

fitting form_widen(form_table *all, int wide, int tree) {
    const fitting alike = {wide, {0, 1, 2}, true}, crossed = {wide, {1, 0}, true};
    if (wide == tree) return alike;
    const memo_key key = {{wide, tree, 0, 0}};
    const fitting *known = memo_find(&all->widenings, key);
    if (known) return *known;

    const form w = form_at(all, wide), t = form_at(all, tree);
    search s = {all, .how = {.form = NO_FORM}};
    if (is_leaf(w) && is_leaf(t))
        offer(&s, (form){w.op == t.op ? w.op : OP_cell, .times = either(w.times, t.times)}, alike);
    if (w.op == t.op) try_fitting(&s, w, tree, alike);
    if (w.op == t.op && is_commutative(w.op)) try_fitting(&s, w, tree, crossed);
    try_paddings(&s, w, tree);
    if (s.how.form == NO_FORM || s.best.cost > w.cost) try_paddings(&s, t, wide);
    /* Two forms with nothing in common become the factors of a product. */
    if (s.how.form == NO_FORM && t.op != OP_number && w.op != OP_number)
        offer(&s,
              (form){OP_mul, .in = {form_widen(all, wide, FORM_OF_ONE).form,
                                    form_widen(all, tree, FORM_OF_ONE).form}},
              alike);
    if (s.how.form != NO_FORM) s.how.form = form_id(all, s.best);
    memo_add(&all->widenings, key, &s.how);
    return s.how;
}
