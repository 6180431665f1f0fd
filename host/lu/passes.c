/* All operations on one target are gathered, and go in the first level at which their operands are
 * ready. A target that nothing waits for goes in the last level, where it fills passes best. */
#include "lu/passes.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

enum { FIRST_ROW_PRODUCTS = (LU_FIELDS - PASS_PAIRS) / 2, ROW_PRODUCTS = LU_FIELDS / 2 };
/* In instructions. A pass that has code of its own needs fewer than one that asks the table. */
enum { PRODUCT_COST = 13, OWN_PASS = 20, OWN_FOLD = 4, TABLE_PASS = 45, TABLE_FOLD = 8 };
enum { MOST_OWN_CODE = 1600 };

typedef enum { FACTORING, FORWARD, BACKWARD } phase;

typedef struct {
    int cell, pivot, level;
    int_list pairs; /* the cells of its products' factors */
    bool is_awaited;
} target;
typedef LIST(target) target_list;

typedef struct {
    arena *memory, *scratch;
    const symbolic_lu *lu;
    int n, skipped; /* pivots before the block */
    int *cell_of;   /* for each entry */
    int zero;
    packed_lu out;
    bool has_own_code; /* for the passes at hand */
    double cost;       /* of the passes so far */
} lu_packer;

/* Gives each entry its cell, and starts the table with them. The cells that are left over go to
 * further entries, which are assembled as zeros. */
static void number_cells(lu_packer *p) {
    const symbolic_lu *lu = p->lu;
    const int size = p->out.trailing;
    int next = p->n;
    for (int k = 0; k < lu->entries; k++) {
        const int row = lu->rank[lu->positions[k].row] - p->skipped,
                  column = lu->rank[lu->positions[k].column] - p->skipped;
        p->cell_of[k] = row >= 0 && column >= 0 ? -1 - (row * size + column)
                        : k < p->n              ? k
                                                : next++;
    }
    p->zero = next | 1;
    p->out.entries = p->zero + 1 + (size + 1) * size;
    bool *taken = NEW(p->scratch, bool, p->out.entries);
    for (int k = 0; k < lu->entries; k++) {
        if (p->cell_of[k] < 0) p->cell_of[k] = p->zero - p->cell_of[k];
        taken[p->cell_of[k]] = true;
        PUSH(p->memory, p->out.table, p->cell_of[k]);
    }
    for (int cell = 0; cell < p->out.entries; cell++)
        if (!taken[cell]) PUSH(p->memory, p->out.table, cell);
    int block_states[WARP] = {0};
    for (int i = 0; i < p->n; i++)
        if (lu->rank[i] >= p->skipped) block_states[lu->rank[i] - p->skipped] = i;
    for (int k = 0; k < WARP; k++) PUSH(p->memory, p->out.table, block_states[k]);
    while (p->out.table.count % WARP) PUSH(p->memory, p->out.table, 0);
}

/* Whether the passes of this phase have the operation. The block's inverse replaces the rest. */
static bool is_in_phase(const lu_packer *p, phase now, lu_op op) {
    const int *rank = p->lu->rank;
    if (now == FACTORING)
        return rank[p->lu->positions[op.kind == LU_invert ? op.to : op.a].column] < p->skipped;
    const bool is_forward = op.kind == LU_subtract && rank[op.b] < rank[op.to];
    return is_forward == (now == FORWARD) && rank[is_forward ? op.b : op.to] < p->skipped;
}

static void wait_for(target *t, target_list all, int index) {
    if (!index) return;
    all.items[index - 1].is_awaited = true;
    t->level = GREATER(t->level, all.items[index - 1].level + 1);
}

static target_list gather_targets(const lu_packer *p, phase now) {
    const symbolic_lu *lu = p->lu;
    const bool factors = now == FACTORING;
    int *index = NEW(p->scratch, int, p->out.entries + p->n), deepest = 0; /* from 1, by cell */
    const int most = factors ? p->out.entries : p->n;
    target_list all = {NEW(p->scratch, target, most), 0, most};
    for (int k = factors ? 0 : lu->factor_ops; k < (factors ? lu->factor_ops : lu->ops.count);
         k++) {
        const lu_op op = lu->ops.items[k];
        if (!is_in_phase(p, now, op)) continue;
        const int cell = factors ? p->cell_of[op.to] : p->out.entries + op.to, a = p->cell_of[op.a],
                  b = factors ? p->cell_of[op.b] : p->out.entries + op.b;
        if (!index[cell]) {
            all.items[all.count++] = (target){.cell = cell, .pivot = p->zero};
            index[cell] = all.count;
        }
        target *t = &all.items[index[cell] - 1];
        if (op.kind != LU_invert) wait_for(t, all, index[a]);
        if (op.kind == LU_subtract) {
            wait_for(t, all, index[b]);
            PUSH(p->scratch, t->pairs, a);
            PUSH(p->scratch, t->pairs, b);
        } else {
            t->pivot = op.kind == LU_invert ? cell : a;
        }
        deepest = GREATER(deepest, t->level);
    }
    FOR_EACH (t, all)
        if (!t->is_awaited) t->level = deepest;
    return all;
}

static int by_level_and_length(const void *first, const void *second) {
    const target *a = first, *b = second;
    return a->level != b->level               ? a->level - b->level
           : a->pairs.count != b->pairs.count ? b->pairs.count - a->pairs.count
                                              : a->cell - b->cell;
}

/* The targets of one pass, each of whose lanes takes up to `products`. */
typedef struct {
    const target *first, *end;
    int products, followers;
} lu_pass;

static int lanes_for(const target *t, int products) {
    return 1 + GREATER(t->pairs.count / 2 - 1, 0) / GREATER(products, 1);
}

static int further_rows(int products) {
    return (products - FIRST_ROW_PRODUCTS + ROW_PRODUCTS - 1) / ROW_PRODUCTS;
}

/* The longest target comes first. A lane takes about `wanted` of its products. */
static lu_pass next_pass(const lu_packer *p, const target *first, const target *end, int wanted) {
    const int longest = first->pairs.count / 2,
              lanes = lanes_for(first, wanted) < WARP ? lanes_for(first, wanted) : WARP;
    lu_pass pass = {first, first, (longest + lanes - 1) / lanes, 0};
    if (!p->has_own_code) pass.products = GREATER(PITCH(pass.products), 2); /* two at a time */
    pass.followers = lanes_for(first, pass.products) - 1;
    for (int used = 0; pass.end < end && (used += lanes_for(pass.end, pass.products)) <= WARP;)
        pass.end++;
    return pass;
}

static double pass_cost(const lu_packer *p, lu_pass pass) {
    const double folds = ceil(log2(pass.followers + 1));
    return PRODUCT_COST * pass.products +
           (p->has_own_code ? OWN_PASS + OWN_FOLD * folds : TABLE_PASS + TABLE_FOLD * folds);
}

/* Appends one row, given each lane's fields. The lanes' 16-byte words lie side by side. */
static void write_row(lu_packer *p, int fields[WARP][LU_FIELDS]) {
    const int in_word = 32 / p->out.index_bits;
    for (int first = 0; first < LU_FIELDS; first += 4 * in_word)
        for (int lane = 0; lane < WARP; lane++)
            for (const int *f = fields[lane] + first; f < fields[lane] + first + 4 * in_word;
                 f += in_word)
                PUSH(p->memory, p->out.table,
                     (int)((uint32_t)f[0] | (in_word == 2 ? (uint32_t)f[1] << 16 : 0)));
}

static void write_pass_row(lu_packer *p, lu_pass pass, int row) {
    const int first_field = row ? 0 : PASS_PAIRS,
              skipped = row ? 2 * (FIRST_ROW_PRODUCTS + (row - 1) * ROW_PRODUCTS) : 0;
    int fields[WARP][LU_FIELDS], lane = 0;
    for (int k = 0; k < WARP; k++) {
        for (int f = 0; f < LU_FIELDS; f++) fields[k][f] = p->zero;
        if (row) continue;
        fields[k][PASS_LAST_LANE] = k;
        fields[k][PASS_CONTROL] = pass.followers + PASS_PRODUCT * pass.products;
    }
    for (const target *t = pass.first; t < pass.end; t++) {
        const int lanes = lanes_for(t, pass.products);
        if (!row) fields[lane][PASS_TARGET] = t->cell, fields[lane][PASS_PIVOT] = t->pivot;
        for (int k = 0; k < lanes; k++, lane++) {
            if (!row) fields[lane][PASS_LAST_LANE] = lane + lanes - 1 - k;
            for (int f = first_field, at = 2 * k * pass.products + skipped;
                 f < LU_FIELDS && at < t->pairs.count && at < 2 * (k + 1) * pass.products;
                 f++, at++)
                fields[lane][f] = t->pairs.items[at];
        }
    }
    write_row(p, fields);
}

/* More products for a lane make a pass longer, and fewer take more lanes and so more passes. */
static int best_products(const lu_packer *p, const target *first, const target *end) {
    static const int CHOICES[] = {1, 2, 3, 4, 6, 8, 12, 20, 34};
    int best = 0;
    double least = INFINITY;
    for (int k = 0; k < COUNT(CHOICES); k++) {
        double cost = 0;
        for (lu_pass pass = {.end = first}; pass.end < end; cost += pass_cost(p, pass))
            pass = next_pass(p, pass.end, end, CHOICES[k]);
        if (cost < least) best = CHOICES[k], least = cost;
    }
    return best;
}

/* Returns the number of passes. */
static int pack_phase(lu_packer *p, phase now) {
    const target_list all = gather_targets(p, now);
    int passes = 0;
    if (!all.count) return 0;
    qsort(all.items, (size_t)all.count, sizeof *all.items, by_level_and_length);
    for (const target *first = all.items, *end = first; end < all.items + all.count; first = end) {
        while (end < all.items + all.count && end->level == first->level) end++;
        const int products = best_products(p, first, end);
        for (lu_pass pass = {.end = first}; pass.end < end; passes++) {
            pass = next_pass(p, pass.end, end, products);
            p->cost += pass_cost(p, pass);
            if (p->has_own_code)
                PUSH(p->memory, p->out.solve_shapes,
                     (lu_pass_shape){pass.products, pass.followers});
            for (int row = 0; row <= further_rows(pass.products); row++)
                write_pass_row(p, pass, row);
        }
    }
    return passes;
}

static void pack_solve(lu_packer *p, bool has_own_code) {
    p->has_own_code = has_own_code;
    p->cost = 0;
    p->out.solve_shapes.count = 0;
    p->out.table.count = p->out.solve_start;
    p->out.forward_passes = pack_phase(p, FORWARD);
    p->out.backward_passes = pack_phase(p, BACKWARD);
    p->out.solve_cost = p->cost + 6.0 * p->out.trailing;
}

packed_lu pack_lu(arena *memory, const symbolic_lu *lu, int n, int trailing) {
    arena *scratch = arena_child(memory);
    lu_packer p = {memory,
                   scratch,
                   lu,
                   n,
                   n - trailing,
                   NEW(scratch, int, lu->entries),
                   .out = {.trailing = trailing}};
    int unused[WARP][LU_FIELDS] = {0};
    number_cells(&p);
    p.out.index_bits = p.out.entries + n > UINT16_MAX ? 32 : 16;

    p.out.factor_start = p.out.table.count;
    p.out.factor_passes = pack_phase(&p, FACTORING);
    p.out.factor_cost = p.cost + trailing * (5.5 * trailing + 45);

    p.out.solve_start = p.out.table.count;
    pack_solve(&p, true);
    if (p.cost > MOST_OWN_CODE) pack_solve(&p, false);

    for (int k = 0; k < LU_LEAD; k++) write_row(&p, unused);
    arena_reset(scratch);
    return p.out;
}
