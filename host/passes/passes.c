#include "passes/passes.h"

#include <math.h>

#include "passes/routines.h"
#include "passes/search.h"

/* The general routines of one program, and of all. They bound the time to compile. */
enum { MOST_NEW_CODE = 3000 * COST_OF_INSTRUCTION, MOST_CODE = 9000 * COST_OF_INSTRUCTION };
/* f is unrolled up to this size, which the instruction cache can hold with the rest of a step. With
 * more terms than these it could not be so short. */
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
    int stage_cells; /* of f's frame, of which each warp has one */
    int unrolled_code;
    text source;
    int_list table;
};

packer *packer_create(arena *memory, const programs *all) {
    packer *p = NEW(memory, packer, 1);
    *p = (packer){memory, all, .forms = forms_create(memory), .source = text_create(memory)};
    return p;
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

static const packing *append_program(packer *p, arena *scratch, request r, bool may_unroll) {
    const packing *k = NULL;
    if (may_unroll && r.graph->terms.count < MOST_UNROLLED_TERMS)
        k = cheapest_packing(scratch,
                             &(request){r.graph, r.forms, .warps = 1, true, MOST_UNROLLED_CODE, 0});
    if (k) {
        append_unrolled(p, k);
        p->unrolled_code += k->dealt.cost;
        return k;
    }
    forms_forget_widenings(p->forms);
    k = cheapest_packing(scratch, &r);
    if (!k) k = plainest_packing(scratch, &r);
    append_general(p, k, r.warps);
    return k;
}

/* An unrolled f leaves less of the instruction cache to each other program. */
static int room_for_code(const packer *p) {
    const double own = fmax(MOST_NEW_CODE - p->unrolled_code, MOST_NEW_CODE / 4.0);
    return (int)fmin(own, MOST_CODE - p->code);
}

packed_program pack_program(packer *p, int program, int inputs, int held, int warps) {
    arena *scratch = arena_child(p->memory);
    const term_graph graph = terms_of(scratch, p->all, program, inputs, held);
    const request general = {
        &graph, p->forms, p->shapes, warps, .most_code = room_for_code(p), warps * p->stage_cells};
    const bool is_stage = program == PROGRAM_rhs && warps == 1;
    const int start = p->table.count;
    const packing *k = append_program(p, scratch, general, is_stage);
    /* The last row's head is fetched whole. */
    for (int word = 1; word < HEAD_WORDS; word++) append_word(p->memory, &p->table, CODE_END);
    const packed_program packed = {start,           warps,
                                   k->dealt.cells,  k->passes.count,
                                   k->dealt.levels, k->dealt.cost / COST_OF_INSTRUCTION};
    if (is_stage) p->stage_cells = packed.cells;
    arena_reset(scratch);
    forms_forget_widenings(p->forms);
    return packed;
}

int_list packed_table(const packer *p) { return p->table; }

void emit_pass_shapes(text *out, const packer *p) {
    text_printf(out, "#define PASS_SHAPES%s\n", p->source.data);
}

int packed_code(const packer *p) {
    return (int)((p->code + p->unrolled_code) / COST_OF_INSTRUCTION);
}
