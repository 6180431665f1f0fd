#include "passes/shapes.h"

#include <string.h>

enum { PLACES_IN_WORD = 2 * INTS_IN_WORD, PLACES_OF_DOUBLE = 4 };

static bool has_field(scale times) { return times == TIMES_EXACT || times == TIMES_ANY; }

typedef struct {
    arena *memory;
    const form_table *forms;
    row_layout layout;
    LIST(bool) taken;
} placer;

/* Takes the first free places that are aligned to their count. */
static int take_places(placer *p, int count) {
    for (int first = 0;; first += count) {
        while (p->taken.count < first + count) PUSH(p->memory, p->taken, false);
        if (memchr(p->taken.items + first, true, (size_t)count)) continue;
        memset(p->taken.items + first, true, (size_t)count);
        return first;
    }
}

static void place_cells(placer *p, int id) {
    const form f = form_at(p->forms, id);
    if (f.op == OP_cell) PUSH(p->memory, p->layout.cells, take_places(p, 1 + p->layout.is_wide));
    for (int k = 0; k < operand_count(f.op); k++) place_cells(p, f.in[k]);
}

static void place_coefficients(placer *p, int id) {
    const form f = form_at(p->forms, id);
    if (has_field(f.times))
        PUSH(p->memory, p->layout.coefficients,
             take_places(p, f.times == TIMES_ANY ? PLACES_OF_DOUBLE : 1));
    for (int k = 0; k < operand_count(f.op); k++) place_coefficients(p, f.in[k]);
}

/* The first word is fetched ahead, so it has what is needed first: the cells. */
row_layout lay_out_row(arena *memory, const form_table *forms, pass_shape shape, bool is_wide,
                       int code) {
    placer p = {memory, forms, .layout = {shape, code, .is_wide = is_wide}};
    take_places(&p, 1); /* for the code */
    if (shape.sinks & TO_CELL) p.layout.to_cell = take_places(&p, 1 + is_wide);
    if (shape.sinks & TO_OUTPUT) p.layout.to_output = take_places(&p, 1 + is_wide);
    place_cells(&p, shape.form);
    place_coefficients(&p, shape.form);
    p.layout.words = (p.taken.count + PLACES_IN_WORD - 1) / PLACES_IN_WORD;
    return p.layout;
}

/* A walk through a form, which meets the fields in the order of the layout's lists. */
typedef struct {
    const form_table *forms;
    const row_layout *layout;
    int cells, coefficients;
} walk;

static int next_coefficient(walk *w) { return w->layout->coefficients.items[w->coefficients++]; }

#define OPERATION_NAME(name, operands) [OP_##name] = "op_" #name,

/* The coefficients are typed, so that the kernel's overloads fuse an exact one into a sum. */
static void emit_form(text *out, walk *w, int id) {
    static const char *const NAMES[TERM_OPS] = {
        [OP_table] = "p.table", [OP_square] = "squared", OPERATIONS(OPERATION_NAME)};
    const form f = form_at(w->forms, id);
    if (has_field(f.times))
        text_printf(out, "r.%s(%d, ", f.times == TIMES_ANY ? "times" : "exactly_times",
                    next_coefficient(w));
    if (f.times == TIMES_MINUS_ONE) text_add(out, "op_neg(");
    if (f.op == OP_number) text_add(out, "1.0");
    if (f.op == OP_cell) text_printf(out, "x%d", w->cells++);
    for (int k = 0; k < operand_count(f.op); k++) {
        text_printf(out, k ? ", " : "%s(", f.op == OP_add ? "plus" : NAMES[f.op]);
        emit_form(out, w, f.in[k]);
    }
    if (operand_count(f.op)) text_add(out, ")");
    if (f.times != TIMES_ONE) text_add(out, ")");
}

void emit_shape(text *out, const form_table *forms, const row_layout *layout) {
    text_printf(out, " \\\n    PASS(%d, %d, %d, %d, %d,", layout->code, layout->words,
                layout->is_wide, layout->to_cell, layout->to_output);
    for (int k = 0; k < layout->cells.count; k++)
        text_printf(out, " LEAF(x%d, %d)", k, layout->cells.items[k]);
    text_add(out, ", \\\n        ");
    emit_form(out, &(walk){forms, .layout = layout}, layout->shape.form);
    text_add(out, ")");
}

typedef struct {
    walk w;
    const forest *f;
    const int *cell_of;
    int *words; /* the lane's first */
} lane_writer;

static void write_field(const lane_writer *l, int place, int count, uint64_t value) {
    for (int at = place; at < place + count; at++, value >>= 16) {
        int *word = l->words + at / PLACES_IN_WORD * PASS_LANES * INTS_IN_WORD;
        word[at % PLACES_IN_WORD / 2] |= (int)((uint32_t)(value & 0xffff) << at % 2 * 16);
    }
}

static void write_index(const lane_writer *l, int place, int index) {
    write_field(l, place, 1 + l->w.layout->is_wide, (uint64_t)index);
}

static void write_coefficient(lane_writer *l, scale times, double coefficient) {
    uint64_t bits;
    memcpy(&bits, &coefficient, sizeof bits);
    if (times == TIMES_ANY) write_field(l, next_coefficient(&l->w), PLACES_OF_DOUBLE, bits);
    if (times == TIMES_EXACT) write_field(l, next_coefficient(&l->w), 1, bits >> 48);
}

/* Writes the fields of the form `id` for a branch that fits it. */
static void write_branch(lane_writer *l, int id, branch b) {
    const form f = form_at(l->f->forms, id);
    const fitting how = form_widen(l->f->forms, id, form_of(l->f, b));
    write_coefficient(l, f.times, how.takes_coefficient ? b.at.coefficient : 1);
    if (how.takes_coefficient) b.at.coefficient = 1;
    if (f.op == OP_cell)
        write_index(l, l->w.layout->cells.items[l->w.cells++],
                    (int)sizeof(double) * l->cell_of[b.at.term]);
    for (int k = 0; k < operand_count(f.op); k++) {
        const branch padding = {{CELL_OF_ONE, how.takes[k] == TAKES_ONE ? 1 : -0.0}, true};
        write_branch(l, f.in[k],
                     how.takes[k] < TAKES_TREE    ? operand_of(l->f, b, how.takes[k])
                     : how.takes[k] == TAKES_TREE ? b
                                                  : padding);
    }
}

static int *append_row(arena *memory, int_list *table, int words, int code) {
    const int start = table->count;
    for (int k = 0; k < words * PASS_LANES * INTS_IN_WORD; k++)
        PUSH(memory, *table, k < PASS_LANES * INTS_IN_WORD && k % INTS_IN_WORD == 0 ? code : 0);
    return table->items + start;
}

void append_control(arena *memory, int_list *table, int code) {
    append_row(memory, table, 1, code);
}

void append_pass(arena *memory, int_list *table, const row_layout *layout, const forest *f,
                 const pass *p, const int *cell_of) {
    int *row = append_row(memory, table, layout->words, layout->code);
    for (int lane = 0; lane < p->count; lane++) {
        const tree *t = &f->trees.items[p->trees[lane]];
        lane_writer l = {{f->forms, .layout = layout}, f, cell_of, row + lane * INTS_IN_WORD};
        if (t->term >= 0)
            write_index(&l, layout->to_cell, (int)sizeof(double) * cell_of[t->term]);
        else
            write_index(&l, layout->to_output, t->output + 1);
        write_branch(&l, layout->shape.form, root_of(f, t));
    }
}
