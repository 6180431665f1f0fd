#include "passes/fields.h"

#include <string.h>

typedef struct {
    arena *memory;
    pass_fields *fields;
    const forest *f;
    const int *cell_of;
    int lane, cells, coefficients;
} filler;

static uint64_t bits_of(double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

static void put(const filler *l, field_list *list, int k, uint64_t value) {
    if (k == list->count) PUSH(l->memory, *list, (field){{0}});
    for (int lane = l->lane; lane < (l->lane ? l->lane + 1 : PASS_LANES); lane++)
        list->items[k].of[lane] = value;
}

/* Fills in the fields of the form `id` for a branch that fits it. */
static void fill_branch(filler *l, int id, branch b) {
    const form f = form_at(l->f->forms, id);
    const fitting how = form_widen(l->f->forms, id, form_of(l->f, b));
    if (has_field(f.times))
        put(l, &l->fields->coefficients, l->coefficients++,
            bits_of(how.takes_coefficient ? b.at.coefficient : 1));
    if (how.takes_coefficient) b.at.coefficient = 1;
    if (f.op == OP_cell)
        put(l, &l->fields->cells, l->cells++, sizeof(double) * (size_t)l->cell_of[b.at.term]);
    for (int k = 0; k < operand_count(f.op); k++) {
        const branch padding = {{CELL_OF_ONE, how.takes[k] == TAKES_ONE ? 1 : -0.0}, true};
        fill_branch(l, f.in[k],
                    how.takes[k] < TAKES_TREE    ? operand_of(l->f, b, how.takes[k])
                    : how.takes[k] == TAKES_TREE ? b
                                                 : padding);
    }
}

void fill_fields(arena *memory, pass_fields *fields, const forest *f, const pass *p,
                 const int *cell_of) {
    fields->cells.count = fields->coefficients.count = 0;
    fields->to_cell = fields->to_output = fields->multiple = (field){{0}};
    for (int lane = 0; lane < p->count; lane++) {
        const tree *t = &f->trees.items[p->trees[lane]];
        if (t->term >= 0) fields->to_cell.of[lane] = sizeof(double) * (size_t)cell_of[t->term];
        fields->to_output.of[lane] = (unsigned)(t->output + 1);
        fields->multiple.of[lane] = bits_of(t->multiple);
        fill_branch(&(filler){memory, fields, f, cell_of, .lane = lane}, p->shape.form,
                    root_of(f, t));
    }
}
