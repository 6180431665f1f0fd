#include "passes/search.h"

#include <math.h>

/* The first has the fewest forms, and is always tried. Then come the likeliest. */
static const cutting CUTTINGS[] = {
    {.leaves = 4, .term_leaves = 1, .repeats = 1, .isolates = true},
    {.leaves = 16, .term_leaves = 2, .repeats = 8, .isolates = true},
    {.leaves = 16, .term_leaves = 2, .repeats = 1, .isolates = true},
    {.leaves = 16, .term_leaves = 2, .repeats = 2, .isolates = true},
    {.leaves = 8, .term_leaves = 1, .repeats = 1, .isolates = true},
    {.leaves = 16, .term_leaves = 2, .repeats = 1, .isolates = false}};

/* The search ends after so many widenings, or once it has had some tries and so many terms. */
enum { SEARCH_WIDENINGS = 2 * MOST_WIDENINGS, LEAST_TRIES = 4, SEARCH_TERMS = 100000 };

/* Prices of code; see choose_shapes(). A price rises by steps until the code fits. */
static const double FIRST_PRICE = 0.7;
static const double FIRST_PRICE_IF_UNROLLED = 0.15;
static const double PRICE_STEP = 2.5;
enum { HIGHER_PRICES = 3, LOWER_PRICES = 3 };

/* Shared memory holds about so many cells besides the frames. */
static const double OTHER_CELLS = 256;
/* With so many instructions, code would cost as much as to run it once. */
static const double CROWDING_CODE = 12000;

int add_shapes(arena *memory, shape_list *list, pass_list passes) {
    int cost = 0;
    FOR_EACH (one, passes) {
        int k = 0;
        while (k < list->count && !is_same_shape(list->items[k], one->shape)) k++;
        if (k < list->count) continue;
        PUSH(memory, *list, one->shape);
        cost += one->cost;
    }
    return cost;
}

static packing *cut(arena *parent, const request *r, cutting how) {
    arena *memory = arena_child(parent);
    packing *k = NEW(memory, packing, 1);
    *k = (packing){memory, .trees = cut_into_trees(memory, r->graph, r->forms, how)};
    return k;
}

static void plan(packing *k, const request *r, const pass_shape *shapes) {
    k->passes = plan_passes(k->memory, &k->trees, shapes, r->is_unrolled, r->warps);
    k->dealt = deal_passes(k->memory, &k->trees, k->passes, r->warps);
    shape_list all = {0};
    FOR_EACH (shape, r->known) PUSH(k->memory, all, *shape);
    k->code = r->is_unrolled ? k->dealt.cost : add_shapes(k->memory, &all, k->passes);
}

/* Time counts most. Cells decide how many systems are resident, and code matters ever more as it
 * fills the instruction cache. */
static double score(const request *r, const packing *k) {
    const double crowding = k->code / (CROWDING_CODE * COST_OF_INSTRUCTION);
    return (k->dealt.cost + crowding * k->code) *
           sqrt(GREATER(k->dealt.cells, r->free_cells) + OTHER_CELLS);
}

typedef struct {
    arena *memory;
    const request *r;
    const packing *best;
    int cutting; /* of the best, as is the price */
    double price;
    long tries;
} search;

static bool goes_on(const search *s) {
    return widening_count(s->r->forms) < SEARCH_WIDENINGS &&
           (s->tries < LEAST_TRIES || s->tries * s->r->graph->terms.count < SEARCH_TERMS);
}

/* Returns whether it would have been the best so far, but for its code. */
static bool try_packing(search *s, int cutting, double price) {
    const request *r = s->r;
    packing *other = cut(s->memory, r, CUTTINGS[cutting]);
    const packing *worse = other;
    const pass_shape *shapes = choose_shapes(other->memory, &other->trees, r->known, price);
    if (shapes) plan(other, r, shapes);
    const bool is_better = shapes && (!s->best || score(r, other) < score(r, s->best)),
               fits = other->code <= r->most_code;
    if (is_better && fits) {
        worse = s->best;
        s->best = other, s->cutting = cutting, s->price = price;
    }
    if (worse) arena_reset(worse->memory);
    s->tries++;
    return is_better && !fits;
}

const packing *cheapest_packing(arena *memory, const request *r) {
    search s = {memory, r, .best = NULL};
    const double first = r->is_unrolled ? FIRST_PRICE_IF_UNROLLED : FIRST_PRICE;
    const int most_rises = r->is_unrolled ? 0 : HIGHER_PRICES;
    for (int k = 0; k < COUNT(CUTTINGS); k++)
        for (int rises = 0; rises <= most_rises && (!k || goes_on(&s)); rises++)
            if (!try_packing(&s, k, first * pow(PRICE_STEP, rises))) break;
    const double price = s.price;
    for (int k = 1; k <= LOWER_PRICES && s.best && goes_on(&s); k++)
        try_packing(&s, s.cutting, price / pow(PRICE_STEP, k));
    return s.best;
}

const packing *plainest_packing(arena *memory, const request *r) {
    packing *k = cut(memory, r, (cutting){1, 1, 1, true});
    pass_shape *shapes = NEW(k->memory, pass_shape, k->trees.trees.count);
    for (int id = 0; id < k->trees.trees.count; id++) {
        shapes[id] = shape_of_tree(&k->trees.trees.items[id]);
        shapes[id].form = form_widest(r->forms, shapes[id].form);
    }
    plan(k, r, shapes);
    return k;
}
