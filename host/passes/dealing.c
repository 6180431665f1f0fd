#include "passes/dealing.h"

#include <stdlib.h>
#include <string.h>

/* A round stays on one warp if that loses less than this, as two such need no block barrier. */
enum { COST_OF_BARRIER = 40 * COST_OF_INSTRUCTION };

static int costliest_first(const void *first, const void *second) {
    const pass *a = *(const pass *const *)first, *b = *(const pass *const *)second;
    return a->cost != b->cost ? b->cost - a->cost : (a > b) - (a < b);
}

/* Gives each pass of a round to the warp with least to do, costliest first (Graham's rule). Returns
 * the most that a warp has. */
static int spread(arena *memory, const pass *passes, seat *seats, int count, int *loads,
                  int warps) {
    const pass **order = NEW(memory, const pass *, count);
    int most = 0;
    memset(loads, 0, (size_t)warps * sizeof *loads);
    for (int k = 0; k < count; k++) order[k] = &passes[k];
    qsort(order, (size_t)count, sizeof *order, costliest_first);
    for (int k = 0; k < count; k++) {
        int idlest = 0;
        for (int warp = 1; warp < warps; warp++)
            if (loads[warp] < loads[idlest]) idlest = warp;
        seats[order[k] - passes].warp = idlest;
        loads[idlest] += order[k]->cost;
        most = GREATER(most, loads[idlest]);
    }
    return most;
}

static void seat_passes(arena *memory, deal *d, pass_list passes, int warps) {
    int *loads = NEW(memory, int, warps), step = 0;
    bool was_serial = false;
    for (int first = 0, end = 0; first < passes.count; first = end) {
        int total = 0;
        for (; end < passes.count && passes.items[end].round == passes.items[first].round; end++)
            total += passes.items[end].cost;
        const int most =
            spread(memory, passes.items + first, d->seats + first, end - first, loads, warps);
        const bool is_serial = total - most <= COST_OF_BARRIER;
        if (!is_serial || !was_serial) d->cost += d->levels++ ? COST_OF_BARRIER : 0;
        d->cost += is_serial ? total : most;
        for (int k = first; k < end; k++) {
            step += is_serial || k == first;
            d->seats[k] = (seat){is_serial ? 0 : d->seats[k].warp, d->levels - 1, step};
        }
        was_serial = is_serial;
    }
}

/* The last step that reads a term, and the one tree that does so then, or else -1. Idle lanes
 * repeat the first tree of their pass, so that is never alone. */
typedef struct {
    int step, tree;
    bool is_released;
} last_read;

static last_read *find_last_reads(arena *memory, const deal *d, const forest *f, pass_list passes) {
    last_read *last = NEW(memory, last_read, f->graph->terms.count);
    for (int k = 0; k < passes.count; k++) {
        for (int lane = 0; lane < passes.items[k].count; lane++) {
            const int id = passes.items[k].trees[lane], step = d->seats[k].step;
            const tree *t = &f->trees.items[id];
            const bool is_repeated = !lane && passes.items[k].count < PASS_LANES;
            for (int j = t->first_read; j < t->first_read + t->reads; j++) {
                last_read *r = &last[f->reads.items[j]];
                const bool is_alone = !is_repeated && (r->step < step || r->tree == id);
                *r = (last_read){step, .tree = is_alone ? id : -1};
            }
        }
    }
    return last;
}

typedef struct {
    arena *memory;
    last_read *last;
    int_list spare, released; /* cells; other lanes may read the latter until the step ends */
} allocator;

/* A tree may overwrite at once a cell that it alone still reads. */
static void place_tree(allocator *a, deal *d, const forest *f, int id, int step) {
    const tree *t = &f->trees.items[id];
    int cell = -1;
    for (int j = t->first_read; j < t->first_read + t->reads; j++) {
        const int read = f->reads.items[j];
        last_read *r = &a->last[read];
        if (r->step != step || r->is_released) continue;
        r->is_released = true;
        if (t->term >= 0 && cell < 0 && r->tree == id)
            cell = d->cell_of[read];
        else
            PUSH(a->memory, a->released, d->cell_of[read]);
    }
    if (t->term < 0) return;
    if (cell < 0) cell = a->spare.count ? a->spare.items[--a->spare.count] : d->cells++;
    d->cell_of[t->term] = cell;
}

deal deal_passes(arena *memory, const forest *f, pass_list passes, int warps) {
    deal d = {NEW(memory, seat, passes.count), .cell_of = NEW(memory, int, f->graph->terms.count),
              f->graph->given};
    seat_passes(memory, &d, passes, warps);
    allocator a = {memory, .last = find_last_reads(memory, &d, f, passes)};
    for (int cell = f->graph->given - 1; cell > CELL_OF_ONE; cell--) {
        d.cell_of[cell] = cell;
        if (!a.last[cell].step) PUSH(memory, a.spare, cell);
    }
    for (int k = 0; k < passes.count; k++) {
        if (k && d.seats[k].step != d.seats[k - 1].step) {
            FOR_EACH (cell, a.released) PUSH(memory, a.spare, *cell);
            a.released.count = 0;
        }
        for (int lane = 0; lane < passes.items[k].count; lane++)
            place_tree(&a, &d, f, passes.items[k].trees[lane], d.seats[k].step);
    }
    return d;
}
