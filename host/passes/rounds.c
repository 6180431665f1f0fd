/* List scheduling from the outputs backwards, so that a value is made late and its cell lives
 * briefly. A tree is ready once all that read it have their passes, and due if to wait would add a
 * round. Each pass starts from the costliest trees that are due, and greedily takes in others that
 * save more than they widen its form. Trees that are not due go only where they fill lanes well. */
#include "passes/rounds.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What a group saves by leaving, beyond its lanes, as a share of a pass of its own. */
static const double SHARE_IF_DUE = 0.6;
static const double SHARE_IF_NOT = 0.15;
/* A pass that is not due must spend this share of its cost on its trees, and not on padding. */
static const double LEAST_YIELD = 0.8;
/* And it starts from at least so many trees of one form. */
static const double LEAST_SEED = 4;
/* A known shape serves in place of a new one if it costs at most so many times as much. */
static const double KNOWN_SHAPE_SLACK = 1.15;
/* These bound the search for each pass, and the size of a shape. */
enum { MOST_CANDIDATES = 48, MOST_WIDENED_COST = 200 * COST_OF_INSTRUCTION };

typedef struct {
    pass_shape shape;
    int cost, depth, tree;
} ready_tree;

/* Ready trees of one shape, which are all due or all not. Those of highest depth come first. */
typedef struct {
    const ready_tree *first;
    int count;
    bool is_due;
} group;

typedef struct {
    arena *memory;
    const forest *f;
    grouping how;
    pass_plan plan;
    int round;
    int *readers; /* for each tree: the leaves that read it and have no pass yet */
    LIST(ready_tree) ready, next;
    LIST(group) groups;
} planner;

/* A pass in the making. */
typedef struct {
    pass_shape shape;
    int count, useful_cost;
    int parts;
    struct {
        group *from;
        const ready_tree *first;
        int count;
    } part[PASS_LANES];
} draft;

int shape_cost(const form_table *forms, pass_shape shape) {
    static const int OVERHEAD[] = {[TO_CELL] = 18, [TO_OUTPUT] = 19, [TO_CELL | TO_OUTPUT] = 24};
    return form_at(forms, shape.form).cost + COST_OF_INSTRUCTION * OVERHEAD[shape.sinks];
}

static void make_ready(planner *p, int id) {
    const tree *t = &p->f->trees.items[id];
    const pass_shape shape = {t->form, t->output < 0 ? TO_CELL : TO_OUTPUT};
    PUSH(p->memory, p->next, (ready_tree){shape, shape_cost(p->f->forms, shape), t->depth, id});
}

static int costliest_first(const void *first, const void *second) {
    const ready_tree *a = first, *b = second;
    return a->cost != b->cost               ? b->cost - a->cost
           : a->shape.form != b->shape.form ? a->shape.form - b->shape.form
           : a->depth != b->depth           ? b->depth - a->depth
                                            : b->tree - a->tree;
}

static void form_groups(planner *p) {
    p->ready.count = p->groups.count = 0;
    FOR_EACH (one, p->next) PUSH(p->memory, p->ready, *one);
    p->next.count = 0;
    qsort(p->ready.items, (size_t)p->ready.count, sizeof *p->ready.items, costliest_first);
    FOR_EACH (one, p->ready) {
        const bool is_due = one->depth == p->round;
        if (one == p->ready.items || memcmp(&one->shape, &one[-1].shape, sizeof one->shape) != 0 ||
            is_due != (one[-1].depth == p->round))
            PUSH(p->memory, p->groups, (group){one, 0, is_due});
        p->groups.items[p->groups.count - 1].count++;
    }
}

static int takeable(const draft *d, const group *g) {
    return d->count + g->count < PASS_LANES ? g->count : PASS_LANES - d->count;
}

static void take(draft *d, group *g, pass_shape shape) {
    const int count = takeable(d, g);
    d->shape = shape;
    d->part[d->parts].from = g;
    d->part[d->parts].first = g->first;
    d->part[d->parts++].count = count;
    d->count += count;
    d->useful_cost += count * g->first->cost;
    g->first += count;
    g->count -= count;
}

static void give_back(const draft *d) {
    for (int k = 0; k < d->parts; k++) {
        d->part[k].from->first -= d->part[k].count;
        d->part[k].from->count += d->part[k].count;
    }
}

static bool all_fit(const planner *p, const draft *d, int form) {
    for (int k = 0; k < d->parts; k++)
        if (!form_fits(p->f->forms, form, d->part[k].first->shape.form)) return false;
    return true;
}

static double saving(const draft *d, const group *g) {
    const int taken = takeable(d, g);
    const double lanes = (double)taken / PASS_LANES, left_behind = g->count % PASS_LANES,
                 share = g->is_due ? SHARE_IF_DUE : SHARE_IF_NOT;
    const double emptied = left_behind ? fmin(taken / left_behind, 1) : 0;
    return g->first->cost * (lanes + share * (1 - lanes) * emptied * emptied);
}

/* Takes in the group that gains most, if any does. */
static bool take_best(planner *p, draft *d) {
    form_table *forms = p->f->forms;
    const int cost = shape_cost(forms, d->shape);
    group *best = NULL;
    pass_shape best_shape = d->shape;
    double best_gain = 0;
    int tried = 0;
    FOR_EACH (g, p->groups) {
        if (!g->count || (!p->how.widens && g->first->shape.form != d->shape.form)) continue;
        const double saved = saving(d, g);
        if (saved - GREATER(g->first->cost - cost, 0) <= best_gain) continue;
        if (++tried > MOST_CANDIDATES) break;
        const pass_shape wide = {form_widen(forms, d->shape.form, g->first->shape.form).form,
                                 d->shape.sinks | g->first->shape.sinks};
        if (wide.form == NO_FORM) continue;
        const int wide_cost = shape_cost(forms, wide);
        if (saved - (wide_cost - cost) > best_gain &&
            wide_cost <= GREATER(cost, MOST_WIDENED_COST) &&
            form_fits(forms, wide.form, g->first->shape.form) && all_fit(p, d, wide.form))
            best = g, best_shape = wide, best_gain = saved - (wide_cost - cost);
    }
    if (best) take(d, best, best_shape);
    return best;
}

static pass_shape settle_shape(planner *p, const draft *d) {
    const int cost = shape_cost(p->f->forms, d->shape);
    const pass_shape *best = NULL;
    double least = cost * KNOWN_SHAPE_SLACK;
    FOR_EACH (known, p->plan.shapes) {
        const int other = shape_cost(p->f->forms, *known);
        if (other >= cost && other < least && !(d->shape.sinks & ~known->sinks) &&
            all_fit(p, d, known->form))
            best = known, least = other;
    }
    if (best) return *best;
    PUSH(p->memory, p->plan.shapes, d->shape);
    p->plan.new_code += cost;
    return d->shape;
}

static void add_pass(planner *p, const draft *d) {
    const forest *f = p->f;
    pass made = {settle_shape(p, d), .round = p->round};
    for (int k = 0; k < d->parts; k++)
        for (int j = 0; j < d->part[k].count; j++)
            made.trees[made.count++] = d->part[k].first[j].tree;
    PUSH(p->memory, p->plan.passes, made);
    for (int lane = 0; lane < made.count; lane++) {
        const tree *t = &f->trees.items[made.trees[lane]];
        for (int k = t->first_read; k < t->first_read + t->reads; k++) {
            const int read = f->reads.items[k];
            if (read >= f->graph->given && --p->readers[f->tree_of[read]] == 0)
                make_ready(p, f->tree_of[read]);
        }
    }
}

/* Makes passes that start from a group, while that is due or they are worth it. */
static void drain(planner *p, group *g) {
    while (g->count && p->plan.new_code <= p->how.most_code) {
        draft d = {0};
        take(&d, g, g->first->shape);
        while (d.count < PASS_LANES && take_best(p, &d)) continue;
        if (!g->is_due &&
            d.useful_cost < LEAST_YIELD * PASS_LANES * shape_cost(p->f->forms, d.shape)) {
            give_back(&d);
            return;
        }
        add_pass(p, &d);
    }
}

static void plan_round(planner *p) {
    form_groups(p);
    FOR_EACH (g, p->groups)
        if (g->is_due) drain(p, g);
    FOR_EACH (g, p->groups)
        if (g->count >= LEAST_SEED) drain(p, g);
    FOR_EACH (g, p->groups)
        for (int k = 0; k < g->count; k++) PUSH(p->memory, p->next, g->first[k]);
}

pass_plan plan_passes(arena *memory, const forest *f, shape_list known, grouping how) {
    planner p = {memory, f, how, .round = -1, .readers = NEW(memory, int, f->trees.count)};
    FOR_EACH (shape, known) PUSH(memory, p.plan.shapes, *shape);
    FOR_EACH (read, f->reads)
        if (*read >= f->graph->given) p.readers[f->tree_of[*read]]++;
    for (int id = 0; id < f->trees.count; id++) {
        p.round = GREATER(p.round, f->trees.items[id].depth);
        if (!p.readers[id]) make_ready(&p, id);
    }
    for (; p.round >= 0 && p.plan.new_code <= how.most_code; p.round--) plan_round(&p);
    pass *passes = p.plan.passes.items;
    for (int k = 0, j = p.plan.passes.count - 1; k < j; k++, j--) {
        const pass last = passes[j];
        passes[j] = passes[k];
        passes[k] = last;
    }
    return p.plan;
}
