/* Markowitz's rule: the next pivot is the one whose row and column could make the least fill. */
#include "lu/symbolic.h"

#include <stdlib.h>

#include "lu/table.h"

/* What is left of the matrix is taken for dense once it is this full. */
static const double FULL = 0.8;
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
    int *depth;        /* of the chain of pivots that each must wait for */
    long patience;     /* the fill that a link of that chain counts as */
    int *entry_in_row; /* of the row in hand, by column; else -1 */
    symbolic_lu plan;
    int_list row_of, column_of; /* each entry */
} planner;

static void add_entry(planner *p, int row, int column, int entry) {
    PUSH(p->scratch, p->rows[row].links, (link){column, entry});
    PUSH(p->scratch, p->columns[column].links, (link){row, entry});
    PUSH(p->scratch, p->row_of, row);
    PUSH(p->scratch, p->column_of, column);
    p->rows[row].remaining++;
    p->columns[column].remaining++;
}

static long price_of(const planner *p, int k) {
    return p->rows[k].remaining * p->columns[k].remaining + p->patience * p->depth[k];
}

static int cheapest_pivot(const planner *p) {
    int best = -1;
    for (int k = 0; k < p->n; k++)
        if (!p->eliminated[k] && (best < 0 || price_of(p, k) < price_of(p, best))) best = k;
    return best;
}

static void wait_for(planner *p, int pivot, const line *l) {
    FOR_EACH (one, l->links)
        p->depth[one->other] = GREATER(p->depth[one->other], p->depth[pivot] + 1);
}

static void drop_eliminated(const planner *p, line *l) {
    int kept = 0;
    for (int k = 0; k < l->links.count; k++)
        if (!p->eliminated[l->links.items[k].other]) l->links.items[kept++] = l->links.items[k];
    l->links.count = kept;
}

static void add_op(planner *p, int kind, int to, int a, int b) {
    PUSH(p->memory, p->plan.ops, (lu_op){kind, to, a, b});
}

static void mark_row(planner *p, int row, bool in_hand) {
    p->entry_in_row[row] = in_hand ? row : -1;
    for (int k = 0; k < p->rows[row].links.count; k++)
        p->entry_in_row[p->rows[row].links.items[k].other] =
            in_hand ? p->rows[row].links.items[k].entry : -1;
}

static void eliminate_from_row(planner *p, int pivot, link below) {
    add_op(p, LU_scale, below.entry, pivot, 0);
    p->rows[below.other].remaining--;
    mark_row(p, below.other, true);
    for (int k = 0; k < p->rows[pivot].links.count; k++) {
        link right = p->rows[pivot].links.items[k];
        int target = p->entry_in_row[right.other];
        if (target < 0) add_entry(p, below.other, right.other, target = p->plan.entries++);
        add_op(p, LU_subtract, target, below.entry, right.entry);
    }
    mark_row(p, below.other, false);
}

/* Leaves the pivot's row listing its part of U, and its column its part of L. */
static void eliminate(planner *p, int pivot) {
    p->eliminated[pivot] = true;
    drop_eliminated(p, &p->rows[pivot]);
    drop_eliminated(p, &p->columns[pivot]);
    wait_for(p, pivot, &p->rows[pivot]);
    wait_for(p, pivot, &p->columns[pivot]);
    add_op(p, LU_invert, pivot, 0, 0);
    for (int k = 0; k < p->rows[pivot].links.count; k++)
        p->columns[p->rows[pivot].links.items[k].other].remaining--;
    for (int k = 0; k < p->columns[pivot].links.count && p->plan.ops.count <= MOST_LU_OPS; k++)
        eliminate_from_row(p, pivot, p->columns[pivot].links.items[k]);
}

static bool is_nearly_full(const planner *p, int size) {
    double entries = 0;
    for (int k = 0; k < p->n; k++) entries += p->eliminated[k] ? 0 : (double)p->rows[k].remaining;
    return size >= SMALLEST_TRAILING_BLOCK && size % 2 == 0 && entries >= FULL * size * (size - 1);
}

static void fill_trailing_block(planner *p, int size) {
    p->plan.trailing = size;
    p->plan.trailing_ops = p->plan.ops.count;
    for (int row = 0; row < p->n; row++) {
        if (p->eliminated[row]) continue;
        mark_row(p, row, true);
        for (int column = 0; column < p->n; column++)
            if (!p->eliminated[column] && p->entry_in_row[column] < 0)
                add_entry(p, row, column, p->plan.entries++);
        mark_row(p, row, false);
    }
}

static int by_rank(const void *a, const void *b, void *rank) {
    return ((int *)rank)[((const link *)a)->other] - ((int *)rank)[((const link *)b)->other];
}

/* Returns the operation at which it turns back. Each unknown takes the others as they come. */
static int plan_solve(planner *p, const int *order, int *rank) {
    for (int k = 0; k < p->n; k++) {
        const line *l = &p->columns[order[k]];
        for (int j = 0; j < l->links.count; j++)
            add_op(p, LU_subtract, l->links.items[j].other, l->links.items[j].entry, order[k]);
    }
    const int backward = p->plan.ops.count;
    for (int k = p->n - 1; k >= 0; k--) {
        const line *u = &p->rows[order[k]];
        if (u->links.count)
            qsort_r(u->links.items, (size_t)u->links.count, sizeof(link), by_rank, rank);
        for (int j = u->links.count - 1; j >= 0; j--)
            add_op(p, LU_subtract, order[k], u->links.items[j].entry, u->links.items[j].other);
        add_op(p, LU_scale, order[k], order[k], 0);
    }
    return backward;
}

symbolic_lu symbolic_lu_create(arena *memory, int n, const position *positions, int count,
                               int patience) {
    arena *scratch = arena_child(memory), *kept = arena_child(memory);
    planner p = {kept,
                 scratch,
                 n,
                 NEW(scratch, line, n),
                 NEW(scratch, line, n),
                 NEW(scratch, bool, n),
                 NEW(scratch, int, n),
                 patience,
                 NEW(scratch, int, n),
                 .plan = {.entries = count}};
    int *order = NEW(scratch, int, n), *rank = NEW(scratch, int, n);
    for (int k = 0; k < n; k++) {
        p.entry_in_row[k] = -1;
        PUSH(scratch, p.row_of, k);
        PUSH(scratch, p.column_of, k);
    }
    for (int k = n; k < count; k++) add_entry(&p, positions[k].row, positions[k].column, k);
    for (int k = 0; k < n && p.plan.ops.count <= MOST_LU_OPS; k++) {
        if (!p.plan.trailing && is_nearly_full(&p, n - k)) fill_trailing_block(&p, n - k);
        eliminate(&p, order[k] = cheapest_pivot(&p));
        rank[order[k]] = k;
    }
    p.plan.factor_ops = p.plan.ops.count;
    if (p.plan.ops.count <= MOST_LU_OPS) {
        const int backward = plan_solve(&p, order, rank);
        lu_tabulate(kept, &p.plan,
                    (lu_shape){n, order, rank, p.row_of.items, p.column_of.items, backward});
    } else {
        arena_reset(kept);
        p.plan = (symbolic_lu){.entries = count};
    }
    arena_reset(scratch);
    return p.plan;
}
