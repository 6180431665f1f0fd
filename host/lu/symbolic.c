/* Pivots are chosen by Markowitz's rule: the next one is that whose row and column could cause the
 * least fill. */
#include "lu/symbolic.h"

#include <stdlib.h>

#include "lu/table.h"

/* The rest of the matrix becomes a dense trailing block once this fraction of it is nonzero. The
 * block is hardly faster for each product than the table, so it pays for few added zeros. */
static const double FULL = 0.95;
enum { SMALLEST_TRAILING_BLOCK = 12 };

/* An entry off the diagonal, as its row or its column lists it. */
typedef struct {
    int other, entry;
} link;
typedef struct {
    LIST(link) links;
    long remaining;
} line;

typedef struct {
    arena *memory, *scratch;
    int n;
    line *rows, *columns;
    bool *eliminated;
    int *depth;        /* for each pivot: the length of the chain of pivots that it waits for */
    long depth_weight; /* the fill that one link of that chain counts as */
    int *entry_in_row; /* of the row in hand, by column; else -1 */
    symbolic_lu lu;
    LIST(position) positions; /* of each entry */
} elimination;

static void add_entry(elimination *e, int row, int column, int entry) {
    PUSH(e->scratch, e->rows[row].links, (link){column, entry});
    PUSH(e->scratch, e->columns[column].links, (link){row, entry});
    PUSH(e->memory, e->positions, (position){row, column});
    e->rows[row].remaining++;
    e->columns[column].remaining++;
}

static long price_of(const elimination *e, int k) {
    return e->rows[k].remaining * e->columns[k].remaining + e->depth_weight * e->depth[k];
}

static int cheapest_pivot(const elimination *e) {
    int best = -1;
    for (int k = 0; k < e->n; k++)
        if (!e->eliminated[k] && (best < 0 || price_of(e, k) < price_of(e, best))) best = k;
    return best;
}

static void wait_for(elimination *e, int pivot, const line *l) {
    FOR_EACH (one, l->links)
        e->depth[one->other] = GREATER(e->depth[one->other], e->depth[pivot] + 1);
}

static void drop_eliminated(const elimination *e, line *l) {
    int kept = 0;
    for (int k = 0; k < l->links.count; k++)
        if (!e->eliminated[l->links.items[k].other]) l->links.items[kept++] = l->links.items[k];
    l->links.count = kept;
}

static void add_op(elimination *e, int kind, int to, int a, int b) {
    PUSH(e->memory, e->lu.ops, (lu_op){kind, to, a, b});
}

static void mark_row(elimination *e, int row, bool in_hand) {
    e->entry_in_row[row] = in_hand ? row : -1;
    for (int k = 0; k < e->rows[row].links.count; k++)
        e->entry_in_row[e->rows[row].links.items[k].other] =
            in_hand ? e->rows[row].links.items[k].entry : -1;
}

static void eliminate_from_row(elimination *e, int pivot, link below) {
    add_op(e, LU_scale, below.entry, pivot, 0);
    e->rows[below.other].remaining--;
    mark_row(e, below.other, true);
    for (int k = 0; k < e->rows[pivot].links.count; k++) {
        link right = e->rows[pivot].links.items[k];
        int target = e->entry_in_row[right.other];
        if (target < 0) add_entry(e, below.other, right.other, target = e->lu.entries++);
        add_op(e, LU_subtract, target, below.entry, right.entry);
    }
    mark_row(e, below.other, false);
}

/* Leaves the pivot's row listing its part of U, and its column its part of L. */
static void eliminate(elimination *e, int pivot) {
    e->eliminated[pivot] = true;
    drop_eliminated(e, &e->rows[pivot]);
    drop_eliminated(e, &e->columns[pivot]);
    wait_for(e, pivot, &e->rows[pivot]);
    wait_for(e, pivot, &e->columns[pivot]);
    add_op(e, LU_invert, pivot, 0, 0);
    for (int k = 0; k < e->rows[pivot].links.count; k++)
        e->columns[e->rows[pivot].links.items[k].other].remaining--;
    for (int k = 0; k < e->columns[pivot].links.count && e->lu.ops.count <= MOST_LU_OPS; k++)
        eliminate_from_row(e, pivot, e->columns[pivot].links.items[k]);
}

static bool is_nearly_full(const elimination *e, int size) {
    double entries = 0;
    for (int k = 0; k < e->n; k++) entries += e->eliminated[k] ? 0 : (double)e->rows[k].remaining;
    return size >= SMALLEST_TRAILING_BLOCK && size % 2 == 0 && entries >= FULL * size * (size - 1);
}

static void fill_trailing_block(elimination *e, int size) {
    e->lu.trailing = size;
    e->lu.trailing_ops = e->lu.ops.count;
    for (int row = 0; row < e->n; row++) {
        if (e->eliminated[row]) continue;
        mark_row(e, row, true);
        for (int column = 0; column < e->n; column++)
            if (!e->eliminated[column] && e->entry_in_row[column] < 0)
                add_entry(e, row, column, e->lu.entries++);
        mark_row(e, row, false);
    }
}

static int by_rank(const void *a, const void *b, void *rank) {
    return ((int *)rank)[((const link *)a)->other] - ((int *)rank)[((const link *)b)->other];
}

/* Adds the forward and the back substitution, and returns the first operation of the latter. Each
 * unknown subtracts the others in the order in which they become known. */
static int add_solve(elimination *e, const int *order, int *rank) {
    for (int k = 0; k < e->n; k++) {
        const line *l = &e->columns[order[k]];
        for (int j = 0; j < l->links.count; j++)
            add_op(e, LU_subtract, l->links.items[j].other, l->links.items[j].entry, order[k]);
    }
    const int backward = e->lu.ops.count;
    for (int k = e->n - 1; k >= 0; k--) {
        const line *u = &e->rows[order[k]];
        if (u->links.count)
            qsort_r(u->links.items, (size_t)u->links.count, sizeof(link), by_rank, rank);
        for (int j = u->links.count - 1; j >= 0; j--)
            add_op(e, LU_subtract, order[k], u->links.items[j].entry, u->links.items[j].other);
        add_op(e, LU_scale, order[k], order[k], 0);
    }
    return backward;
}

symbolic_lu symbolic_lu_create(arena *memory, int n, const position *positions, int count,
                               int depth_weight) {
    arena *scratch = arena_child(memory), *kept = arena_child(memory);
    elimination e = {kept,
                     scratch,
                     n,
                     NEW(scratch, line, n),
                     NEW(scratch, line, n),
                     NEW(scratch, bool, n),
                     NEW(scratch, int, n),
                     depth_weight,
                     NEW(scratch, int, n),
                     .lu = {.entries = count}};
    int *order = NEW(scratch, int, n), *rank = NEW(kept, int, n);
    for (int k = 0; k < n; k++) {
        e.entry_in_row[k] = -1;
        PUSH(kept, e.positions, (position){k, k});
    }
    for (int k = n; k < count; k++) add_entry(&e, positions[k].row, positions[k].column, k);
    for (int k = 0; k < n && e.lu.ops.count <= MOST_LU_OPS; k++) {
        if (!e.lu.trailing && is_nearly_full(&e, n - k)) fill_trailing_block(&e, n - k);
        eliminate(&e, order[k] = cheapest_pivot(&e));
        rank[order[k]] = k;
    }
    e.lu.factor_ops = e.lu.ops.count;
    if (e.lu.ops.count <= MOST_LU_OPS) {
        const int backward = add_solve(&e, order, rank);
        e.lu.positions = e.positions.items;
        e.lu.rank = rank;
        lu_tabulate(kept, &e.lu, (lu_shape){n, order, backward});
    } else {
        arena_reset(kept);
        e.lu = (symbolic_lu){.entries = count};
    }
    arena_reset(scratch);
    return e.lu;
}
