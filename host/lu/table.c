#include "lu/table.h"

typedef struct {
    arena *memory;
    symbolic_lu *lu;
    const lu_op *ops;
    int *first, *next; /* each target's operations, as a chain; -1 ends it */
} tabulator;

static tabulator chain_by_target(arena *memory, arena *scratch, symbolic_lu *lu, int from, int to) {
    const tabulator t = {memory, lu, lu->ops.items + from, NEW(scratch, int, lu->entries),
                         NEW(scratch, int, to - from)};
    for (int k = 0; k < lu->entries; k++) t.first[k] = -1;
    for (int k = to - from - 1; k >= 0; k--) {
        t.next[k] = t.first[t.ops[k].to];
        t.first[t.ops[k].to] = k;
    }
    return t;
}

/* Returns the record's place. */
static int begin_record(arena *memory, int_list *table, int target) {
    for (int k = 0; k < LU_PAIRS; k++) PUSH(memory, *table, k == LU_TARGET ? target : 0);
    return table->count - LU_PAIRS;
}

static void add_to_record(arena *memory, int_list *table, int head, lu_op op) {
    table->items[head + LU_FINISH] = op.kind;
    table->items[head + LU_PIVOT] = op.a;
    if (op.kind != LU_subtract) return;
    table->items[head + LU_PRODUCTS]++;
    PUSH(memory, *table, op.a);
    PUSH(memory, *table, op.b);
}

static void write_target(const tabulator *t, int target) {
    if (t->first[target] < 0) return;
    const int head = begin_record(t->memory, &t->lu->table, target);
    for (int k = t->first[target]; k >= 0; k = t->next[k])
        add_to_record(t->memory, &t->lu->table, head, t->ops[k]);
    t->first[target] = -1;
}

/* Row by row, so that a row's part of L stays in the cache. */
static void tabulate_factors(const tabulator *t, const int_list *rows, int n, const int *order) {
    for (int k = 0; k < n; k++)
        FOR_EACH (entry, rows[order[k]]) write_target(t, *entry);
}

/* Lists each row's entries: first those of L, in the order of their pivots, and then all of them.
 */
static int_list *list_rows(arena *scratch, const symbolic_lu *lu, int n) {
    int_list *rows = NEW(scratch, int_list, n);
    for (int k = 0; k < lu->factor_ops; k++)
        if (lu->ops.items[k].kind == LU_scale)
            PUSH(scratch, rows[lu->positions[lu->ops.items[k].to].row], lu->ops.items[k].to);
    for (int entry = 0; entry < lu->entries; entry++)
        PUSH(scratch, rows[lu->positions[entry].row], entry);
    return rows;
}

static void tabulate_trailing_block(arena *memory, symbolic_lu *lu, lu_shape of) {
    const int size = lu->trailing, skipped = of.n - size;
    for (int k = 0; k < size * size; k++) PUSH(memory, lu->table, 0);
    for (int entry = 0; entry < lu->entries; entry++) {
        const int row = lu->rank[lu->positions[entry].row] - skipped,
                  column = lu->rank[lu->positions[entry].column] - skipped;
        if (row >= 0 && column >= 0) lu->table.items[lu->solve_end + row * size + column] = entry;
    }
}

void lu_tabulate(arena *memory, symbolic_lu *lu, lu_shape of) {
    arena *scratch = arena_child(memory);
    tabulator t =
        chain_by_target(memory, scratch, lu, 0, lu->trailing ? lu->trailing_ops : lu->factor_ops);
    tabulate_factors(&t, list_rows(scratch, lu, of.n), of.n, of.order);
    lu->solve_start = lu->table.count;
    t = chain_by_target(memory, scratch, lu, lu->factor_ops, of.backward);
    for (int k = 0; k < of.n; k++) write_target(&t, of.order[k]);
    t = chain_by_target(memory, scratch, lu, of.backward, lu->ops.count);
    for (int k = of.n - 1; k >= 0; k--) write_target(&t, of.order[k]);
    lu->solve_end = lu->table.count;
    tabulate_trailing_block(memory, lu, of);
    arena_reset(scratch);
}
