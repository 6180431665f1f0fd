/* No one way of cutting suits all programs, so several are tried, and the cheapest is kept. */
#include "passes/passes.h"

#include <limits.h>
#include <math.h>

#include "passes/dealing.h"
#include "passes/routines.h"

/* The likeliest come first, as a long program tries fewer. */
static const cutting CUTTINGS[] = {{16, 2, 8, true}, {16, 2, 1, true},  {16, 2, 2, true},
                                   {16, 1, 1, true}, {16, 2, 1, false}, {4, 1, 1, true}};
/* This one has at most a few shapes for each operation, so it serves when there is no room. */
static const cutting SINGLE_OPERATIONS = {1, 1, 1, true};

/* The terms that all tries together may take. */
enum { SEARCH_TERMS = 100000 };
/* What a shape counts for, in runs of it. Where the code does not fit, the price rises. */
static const double PRICE_IF_UNROLLED = 0.1;
static const double PRICE_IF_GENERAL = 0.7;
enum { PRICE_RISES = 3, PRICE_RISE = 5 };
/* The shapes of one program, and of all. They bound the time to compile. */
enum { MOST_NEW_CODE = 3000 * COST_OF_INSTRUCTION, MOST_CODE = 9000 * COST_OF_INSTRUCTION };

/* f is unrolled up to this size. The instruction cache must hold it with the rest of a step. */
enum { MOST_UNROLLED_CODE = 4000 * COST_OF_INSTRUCTION, MOST_UNROLLED_TERMS = 32000 };

/* A general routine. */
typedef struct {
    pass_shape shape;
    routine_kind kind;
} compiled_shape;

struct packer {
    arena *memory;
    const programs *all;
    form_table *forms;
    shape_list shapes;
    int code; /* their cost */
    LIST(compiled_shape) compiled;
    int routines;
    text source;
    int_list table;
};

typedef struct {
    arena *memory;
    forest trees;
    pass_list passes;
    int code; /* the cost of what it adds */
    deal dealt;
    double score; /* infinite if it needs too much code */
} packing;

packer *packer_create(arena *memory, const programs *all) {
    packer *p = NEW(memory, packer, 1);
    *p = (packer){memory, all, .forms = forms_create(memory), .source = text_create(memory)};
    return p;
}

/* Time counts most. Cells decide how many systems are resident, though with much else, and code
 * competes for the instruction cache. */
static double score_of(const packing *k) {
    return (k->dealt.cost + 0.25 * k->code) * sqrt(k->dealt.cells + 256);
}

/* Adds to the list those of the shapes that it lacks, and returns their cost. */
static int add_shapes(arena *memory, shape_list *list, pass_list passes) {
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

typedef struct {
    const term_graph *graph;
    int warps;
    bool is_unrolled;
    int most_code;
} request;

static packing try_cutting(const packer *p, arena *scratch, const request *r, cutting how,
                           double price) {
    packing k = {arena_child(scratch), .score = INFINITY};
    shape_list known = {0};
    FOR_EACH (shape, p->shapes)
        if (!r->is_unrolled) PUSH(k.memory, known, *shape);
    k.trees = cut_into_trees(k.memory, r->graph, p->forms, how);
    const pass_shape *shapes = choose_shapes(k.memory, &k.trees, known, price);
    if (!shapes) return k;
    k.passes = plan_passes(k.memory, &k.trees, shapes, r->is_unrolled, r->warps);
    k.dealt = deal_passes(k.memory, &k.trees, k.passes, r->warps);
    k.code = r->is_unrolled ? k.dealt.cost : add_shapes(k.memory, &known, k.passes);
    if (k.code <= r->most_code) k.score = score_of(&k);
    return k;
}

static packing cheapest_packing(const packer *p, arena *scratch, const request *r) {
    double price = r->is_unrolled ? PRICE_IF_UNROLLED : PRICE_IF_GENERAL;
    packing best = try_cutting(p, scratch, r, CUTTINGS[0], price);
    for (int k = 0; k < PRICE_RISES && !r->is_unrolled && !isfinite(best.score); k++) {
        arena_reset(best.memory);
        best = try_cutting(p, scratch, r, CUTTINGS[0], price *= PRICE_RISE);
    }
    for (int k = 1; k < COUNT(CUTTINGS); k++) {
        if (isfinite(best.score) && (k + 1) * r->graph->terms.count > SEARCH_TERMS) break;
        const packing other = try_cutting(p, scratch, r, CUTTINGS[k], price);
        arena_reset(other.score < best.score ? best.memory : other.memory);
        if (other.score < best.score) best = other;
    }
    return best;
}

static bool needs_wide_fields(const packing *k) {
    return k->dealt.cells * sizeof(double) > UINT16_MAX ||
           k->trees.graph->outputs.count > UINT16_MAX;
}

static routine *begin_general(packer *p, arena *scratch, pass_shape shape, bool is_wide) {
    FOR_EACH (known, p->compiled)
        if (is_same_shape(known->shape, shape) && known->kind.is_wide == is_wide)
            return routine_begin(scratch, known->kind, p->memory, &p->table, NULL);
    const routine_kind kind = {FIRST_FREE_CODE + p->routines++, .is_wide = is_wide};
    PUSH(p->memory, p->compiled, (compiled_shape){shape, kind});
    return routine_begin(scratch, kind, p->memory, &p->table, &p->source);
}

static void append_rows(packer *p, const packing *k, int warp) {
    arena *scratch = arena_child(k->memory);
    pass_fields fields = {0};
    int level = 0;
    for (int j = 0; j < k->passes.count; j++) {
        const pass *one = &k->passes.items[j];
        for (; level < k->dealt.seats[j].level; level++)
            append_word(p->memory, &p->table, CODE_BARRIER);
        if (k->dealt.seats[j].warp != warp) continue;
        routine *r = begin_general(p, scratch, one->shape, needs_wide_fields(k));
        fill_fields(k->memory, &fields, &k->trees, one, k->dealt.cell_of);
        routine_add_pass(r, p->forms, one->shape, &fields);
        routine_end(r);
        arena_reset(scratch);
    }
    append_word(p->memory, &p->table, CODE_END);
}

static void append_unrolled(packer *p, const packing *k) {
    const routine_kind kind = {FIRST_FREE_CODE + p->routines++, true, needs_wide_fields(k)};
    routine *r = routine_begin(k->memory, kind, p->memory, &p->table, &p->source);
    pass_fields fields = {0};
    FOR_EACH (one, k->passes) {
        fill_fields(k->memory, &fields, &k->trees, one, k->dealt.cell_of);
        routine_add_pass(r, p->forms, one->shape, &fields);
    }
    routine_end(r);
}

/* Warp w starts at the program's row w. With several warps, that is a jump to its own rows. */
static void append_general(packer *p, const packing *k, int warps) {
    const int start = p->table.count;
    for (int warp = 0; warps > 1 && warp < warps; warp++)
        append_word(p->memory, &p->table, CODE_JUMP);
    for (int warp = 0; warp < warps; warp++) {
        const int jump = start + warp * WORD_INTS;
        for (int lane = 0; warps > 1 && lane < PASS_LANES; lane++)
            p->table.items[jump + lane * LANE_INTS + 1] = (p->table.count - jump) / WORD_INTS;
        append_rows(p, k, warp);
    }
    p->code += add_shapes(p->memory, &p->shapes, k->passes);
}

packed_program pack_program(packer *p, int program, int inputs, int held, int warps) {
    arena *scratch = arena_child(p->memory);
    const term_graph graph = terms_of(scratch, p->all, program, inputs, held);
    const request unrolled = {&graph, warps, true, MOST_UNROLLED_CODE},
                  general = {&graph, warps, false, (int)fmin(MOST_NEW_CODE, MOST_CODE - p->code)},
                  last_resort = {&graph, warps, false, INT_MAX};
    const int start = p->table.count;
    packing best = {.score = INFINITY};
    if (program == PROGRAM_rhs && warps == 1 && graph.terms.count < MOST_UNROLLED_TERMS)
        best = cheapest_packing(p, scratch, &unrolled);
    if (isfinite(best.score)) {
        append_unrolled(p, &best);
    } else {
        best = cheapest_packing(p, scratch, &general);
        if (!isfinite(best.score))
            best = try_cutting(p, scratch, &last_resort, SINGLE_OPERATIONS, 0);
        append_general(p, &best, warps);
    }
    /* The last row's head is fetched whole. */
    for (int k = 1; k < HEAD_WORDS; k++) append_word(p->memory, &p->table, CODE_END);
    const packed_program packed = {start,
                                   warps,
                                   best.dealt.cells,
                                   best.passes.count,
                                   best.dealt.levels,
                                   best.dealt.cost / COST_OF_INSTRUCTION};
    arena_reset(scratch);
    return packed;
}

int_list packed_table(const packer *p) { return p->table; }

void emit_pass_shapes(text *out, const packer *p) {
    text_printf(out, "#define PASS_SHAPES%s\n", p->source.data);
}
