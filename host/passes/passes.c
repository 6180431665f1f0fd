/* No one way of cutting suits all programs, so several are tried, and the cheapest is kept. */
#include "passes/passes.h"

#include <limits.h>
#include <math.h>

#include "passes/shapes.h"

/* The likeliest come first, as a long program tries fewer. */
static const cutting CUTTINGS[] = {{16, 1, false}, {16, 8, false}, {8, 1, true},  {4, 1, true},
                                   {16, 1, true},  {8, 8, true},   {8, 1, false}, {16, 8, true},
                                   {24, 2, false}, {8, 8, false},  {4, 8, true},  {12, 1, false}};
/* This one has at most a few shapes for each operation, so it serves when there is no room. */
static const cutting SINGLE_OPERATIONS = {1, 1, true};

/* The terms that all tries together may take, once one has succeeded. */
enum { SEARCH_TERMS = 400000 };
/* The shapes of one program, and of all. They bound the time to compile. */
enum { MOST_NEW_CODE = 3000 * COST_OF_INSTRUCTION, MOST_CODE = 9000 * COST_OF_INSTRUCTION };

struct packer {
    arena *memory;
    const programs *all;
    form_table *forms;
    shape_list shapes;
    int code; /* their cost */
    LIST(row_layout) layouts;
    int_list table;
};

typedef struct {
    arena *memory;
    forest trees;
    pass_plan plan;
    deal dealt;
    double price; /* infinite if it needs too much code */
} packing;

packer *packer_create(arena *memory, const programs *all) {
    packer *p = NEW(memory, packer, 1);
    *p = (packer){memory, all, .forms = forms_create(memory)};
    return p;
}

/* Time counts most. Cells decide how many systems are resident, though with much else, and code
 * competes for the instruction cache. */
static double price_of(const packing *k) {
    return (k->dealt.cost + 0.25 * k->plan.new_code) * sqrt(k->dealt.cells + 256);
}

static packing try_cutting(const packer *p, arena *scratch, const term_graph *graph, cutting how,
                           int warps) {
    const grouping rules = how.leaves == 1
                               ? (grouping){false, INT_MAX}
                               : (grouping){true, (int)fmin(MOST_NEW_CODE, MOST_CODE - p->code)};
    packing k = {arena_child(scratch), .price = INFINITY};
    k.trees = cut_into_trees(k.memory, graph, p->forms, how);
    k.plan = plan_passes(k.memory, &k.trees, p->shapes, rules);
    if (k.plan.new_code > rules.most_code) return k;
    k.dealt = deal_passes(k.memory, &k.trees, &k.plan, warps);
    k.price = price_of(&k);
    return k;
}

static packing cheapest_packing(const packer *p, arena *scratch, const term_graph *graph,
                                int warps) {
    packing best = {arena_child(scratch), .price = INFINITY};
    for (int k = 0; k < COUNT(CUTTINGS); k++) {
        if (isfinite(best.price) && k * graph->terms.count > SEARCH_TERMS) break;
        const packing other = try_cutting(p, scratch, graph, CUTTINGS[k], warps);
        arena_reset(other.price < best.price ? best.memory : other.memory);
        if (other.price < best.price) best = other;
    }
    return isfinite(best.price) ? best : try_cutting(p, scratch, graph, SINGLE_OPERATIONS, warps);
}

static const row_layout *layout_for(packer *p, pass_shape shape, bool is_wide) {
    FOR_EACH (known, p->layouts)
        if (known->shape.form == shape.form && known->shape.sinks == shape.sinks &&
            known->is_wide == is_wide)
            return known;
    const int code = FIRST_SHAPE_CODE + p->layouts.count;
    PUSH(p->memory, p->layouts, lay_out_row(p->memory, p->forms, shape, is_wide, code));
    return &p->layouts.items[p->layouts.count - 1];
}

static void append_rows(packer *p, const packing *k, int warp) {
    const bool is_wide =
        k->dealt.cells * sizeof(double) > UINT16_MAX || k->trees.graph->outputs.count > UINT16_MAX;
    int level = 0;
    for (int j = 0; j < k->plan.passes.count; j++) {
        const pass *one = &k->plan.passes.items[j];
        for (; level < k->dealt.seats[j].level; level++)
            append_control(p->memory, &p->table, CODE_BARRIER);
        if (k->dealt.seats[j].warp == warp)
            append_pass(p->memory, &p->table, layout_for(p, one->shape, is_wide), &k->trees, one,
                        k->dealt.cell_of);
    }
    append_control(p->memory, &p->table, CODE_END);
}

/* Warp w starts at the program's row w. With several warps, that is a jump to its own rows. */
static int append_program(packer *p, const packing *k, int warps) {
    const int start = p->table.count, row = PASS_LANES * INTS_IN_WORD;
    for (int warp = 0; warps > 1 && warp < warps; warp++)
        append_control(p->memory, &p->table, CODE_JUMP);
    for (int warp = 0; warp < warps; warp++) {
        const int jump = start + warp * row;
        for (int lane = 0; warps > 1 && lane < PASS_LANES; lane++)
            p->table.items[jump + lane * INTS_IN_WORD + 1] = (p->table.count - jump) / row;
        append_rows(p, k, warp);
    }
    return start;
}

packed_program pack_program(packer *p, int program, int inputs, int held, int warps) {
    arena *scratch = arena_child(p->memory);
    const term_graph graph = terms_of(scratch, p->all, program, inputs, held);
    const packing best = cheapest_packing(p, scratch, &graph, warps);
    for (int k = p->shapes.count; k < best.plan.shapes.count; k++)
        PUSH(p->memory, p->shapes, best.plan.shapes.items[k]);
    p->code += best.plan.new_code;
    const packed_program packed = {append_program(p, &best, warps),
                                   warps,
                                   best.dealt.cells,
                                   best.plan.passes.count,
                                   best.dealt.levels,
                                   best.dealt.cost / COST_OF_INSTRUCTION};
    arena_reset(scratch);
    return packed;
}

int_list packed_table(const packer *p) { return p->table; }

void emit_pass_shapes(text *out, const packer *p) {
    text_add(out, "#define PASS_SHAPES");
    FOR_EACH (layout, p->layouts) emit_shape(out, p->forms, layout);
    text_add(out, "\n");
}
