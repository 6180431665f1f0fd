/* List scheduling from the outputs backwards, so that a value is made late and its cell lives
 * briefly. A tree is ready once all that read it have their passes. The deepest of those are due,
 * since for them to wait adds a round. Others go only in a pass that they fill, or in the lanes
 * that due trees leave free. */
#include "passes/rounds.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

/* What it is worth to empty a group, beyond the lanes, as a share of a pass of its own. */
static const double SHARE_IF_DUE = 0.9;
static const double SHARE_IF_NOT = 0.4;

/* What takes a general routine to the next. */
enum { COST_OF_DISPATCH = 16 * COST_OF_INSTRUCTION };

enum { OUTPUTS_AT_ONCE = 4 * PASS_LANES };

typedef struct {
    pass_shape shape, own;
    int cost, own_cost; /* of those two */
    int tree;
    bool is_due;
} ready_tree;

/* Ready trees of one shape. Those that are due come first. */
typedef struct {
    const ready_tree *first;
    int count;
} group;

typedef struct {
    arena *memory;
    const forest *f;
    const pass_shape *shapes;
    bool is_unrolled;
    int warps, dispatch;
    pass_list passes;
    int round;
    int last_widening; /* after it, a pass takes only trees of one shape */
    int *readers;      /* for each tree: the leaves that read it and have no pass yet */
    int_list unread;   /* trees that none reads, until they are admitted */
    LIST(ready_tree) ready, next;
    LIST(group) groups;
} planner;

static void make_ready(planner *p, int id) {
    const pass_shape shape = p->shapes[id], own = shape_of_tree(&p->f->trees.items[id]);
    PUSH(p->memory, p->next,
         (ready_tree){shape, own, shape_cost(p->f->forms, shape), shape_cost(p->f->forms, own), id,
                      false});
}

static int costliest_first(const void *first, const void *second) {
    const ready_tree *a = first, *b = second;
    const int keys[] = {
        b->cost - a->cost,     a->shape.form - b->shape.form, a->shape.sinks - b->shape.sinks,
        b->is_due - a->is_due, b->own_cost - a->own_cost,     a->own.form - b->own.form};
    for (int k = 0; k < COUNT(keys); k++)
        if (keys[k]) return keys[k];
    return b->tree - a->tree;
}

static void form_groups(planner *p) {
    const tree *trees = p->f->trees.items;
    int deepest = 0;
    p->ready.count = p->groups.count = 0;
    FOR_EACH (one, p->next) deepest = GREATER(deepest, trees[one->tree].depth);
    FOR_EACH (one, p->next) {
        one->is_due = trees[one->tree].depth == deepest;
        PUSH(p->memory, p->ready, *one);
    }
    p->next.count = 0;
    qsort(p->ready.items, (size_t)p->ready.count, sizeof *p->ready.items, costliest_first);
    FOR_EACH (one, p->ready) {
        if (one == p->ready.items || !is_same_shape(one->shape, one[-1].shape))
            PUSH(p->memory, p->groups, (group){one, 0});
        p->groups.items[p->groups.count - 1].count++;
    }
}

static bool is_spent(const planner *p) { return widening_count(p->f->forms) > p->last_widening; }

static int takeable(const pass *made, const group *g) {
    return made->count + g->count < PASS_LANES ? g->count : PASS_LANES - made->count;
}

/* Whether the trees that the pass has, and those that it would take from a group, fit a shape. */
static bool all_fit(const planner *p, pass_shape shape, const pass *made, const group *g) {
    for (int k = 0; k < takeable(made, g); k++)
        if (!shape_fits(p->f->forms, shape, g->first[k].own)) return false;
    for (int k = 0; k < made->count; k++)
        if (!shape_fits(p->f->forms, shape, shape_of_tree(&p->f->trees.items[made->trees[k]])))
            return false;
    return true;
}

/* The narrowest shape at hand for the trees that a pass would take from a group. */
static pass_shape shape_to_take(const planner *p, const pass *made, const group *g) {
    if (!p->is_unrolled || is_spent(p)) return g->first->shape;
    pass_shape shape = g->first->own;
    for (int k = 1; k < takeable(made, g) && shape.form != NO_FORM; k++)
        shape = shape_widen(p->f->forms, shape, g->first[k].own);
    const group taken = {g->first, takeable(made, g)};
    const bool is_narrower =
        shape.form != NO_FORM && shape_cost(p->f->forms, shape) < g->first->cost;
    return is_narrower && all_fit(p, shape, &(pass){.count = 0}, &taken) ? shape : g->first->shape;
}

static void take(pass *made, group *g, pass_shape shape) {
    made->shape = shape;
    for (; g->count && made->count < PASS_LANES; g->count--)
        made->trees[made->count++] = g->first++->tree;
}

/* Lanes are worth their share of a pass, and more if they spare the group a part-filled one. */
static double saving(const planner *p, const pass *made, const group *g, pass_shape shape) {
    const int taken = takeable(made, g), odd = g->count % PASS_LANES;
    const double lanes = (double)taken / PASS_LANES,
                 emptied = odd ? fmin((double)taken / odd, 1) : 0,
                 share = g->first->is_due ? SHARE_IF_DUE : SHARE_IF_NOT;
    return (shape_cost(p->f->forms, shape) + p->dispatch) *
           (lanes + share * (1 - lanes) * emptied * emptied);
}

/* Fills free lanes from the group with which the pass gains most, if there is one. */
static bool take_best(planner *p, pass *made) {
    form_table *forms = p->f->forms;
    const int cost = shape_cost(forms, made->shape);
    group *best = NULL;
    pass_shape best_shape = made->shape;
    double best_gain = 0;
    FOR_EACH (g, p->groups) {
        if (!g->count || is_spent(p)) continue;
        const pass_shape other = shape_to_take(p, made, g);
        const double saved = saving(p, made, g, other);
        if (saved - least_growth(forms, made->shape.form, g->first->own.form) <= best_gain)
            continue;
        const pass_shape choices[] = {
            made->shape, p->is_unrolled ? shape_widen(forms, made->shape, other) : other};
        for (const pass_shape *wide = choices; wide < choices + COUNT(choices); wide++) {
            if (wide->form == NO_FORM) continue;
            const double gain = saved + cost - shape_cost(forms, *wide);
            if (gain > best_gain && all_fit(p, *wide, made, g))
                best = g, best_shape = *wide, best_gain = gain;
        }
    }
    if (best) take(made, best, best_shape);
    return best;
}

static void add_pass(planner *p, group *seed) {
    const forest *f = p->f;
    pass made = {.round = p->round};
    take(&made, seed, shape_to_take(p, &made, seed));
    while (made.count < PASS_LANES && take_best(p, &made)) continue;
    made.cost = shape_cost(f->forms, made.shape) + p->dispatch;
    PUSH(p->memory, p->passes, made);
    for (int lane = 0; lane < made.count; lane++) {
        const tree *t = &f->trees.items[made.trees[lane]];
        for (int k = t->first_read; k < t->first_read + t->reads; k++) {
            const int read = f->reads.items[k];
            if (read >= f->graph->given && --p->readers[f->tree_of[read]] == 0)
                make_ready(p, f->tree_of[read]);
        }
    }
}

/* Trees that none reads are ready from the start. One warp admits a few at a time, so that what
 * they read is made just before them, and not all that all of them read at once. */
static void admit_outputs(planner *p) {
    const int end = p->warps == 1 ? p->next.count + OUTPUTS_AT_ONCE : INT_MAX;
    while (p->unread.count && p->next.count < end)
        make_ready(p, p->unread.items[--p->unread.count]);
}

/* On one warp a round costs nothing, so a part-filled pass waits while anything else can go. */
static void plan_round(planner *p) {
    const int before = p->passes.count;
    form_groups(p);
    FOR_EACH (g, p->groups)
        while (p->warps > 1 && g->count && g->first->is_due) add_pass(p, g);
    FOR_EACH (g, p->groups)
        while (g->count >= PASS_LANES) add_pass(p, g);
    FOR_EACH (g, p->groups)
        if (p->passes.count == before && !p->unread.count && g->first->is_due) add_pass(p, g);
    FOR_EACH (g, p->groups)
        for (int k = 0; k < g->count; k++) PUSH(p->memory, p->next, g->first[k]);
    if (p->passes.count == before) admit_outputs(p);
}

pass_list plan_passes(arena *memory, const forest *f, const pass_shape *shapes, bool is_unrolled,
                      int warps) {
    planner p = {memory,
                 f,
                 shapes,
                 is_unrolled,
                 warps,
                 is_unrolled ? 0 : COST_OF_DISPATCH,
                 .last_widening = widening_count(f->forms) + MOST_WIDENINGS,
                 NEW(memory, int, f->trees.count)};
    FOR_EACH (read, f->reads)
        if (*read >= f->graph->given) p.readers[f->tree_of[*read]]++;
    for (int id = 0; id < f->trees.count; id++)
        if (!p.readers[id]) PUSH(memory, p.unread, id);
    for (; p.next.count || p.unread.count; p.round++)
        if (p.next.count)
            plan_round(&p);
        else
            admit_outputs(&p);
    for (int k = 0, j = p.passes.count - 1; k < j; k++, j--) {
        const pass last = p.passes.items[j];
        p.passes.items[j] = p.passes.items[k];
        p.passes.items[k] = last;
    }
    return p.passes;
}
