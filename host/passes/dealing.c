#include "passes/dealing.h"

#include <string.h>

/* A round stays on one warp if that loses less than this, as two such need no block barrier. */
enum { COST_OF_BARRIER = 40 * COST_OF_INSTRUCTION };

/* Gives each pass of a round to the warp with least to do, costliest first. Returns the most that
 * a warp has. */
static int spread(const forest *f, const pass *passes, seat *seats, int count, int *loads,
                  int warps) {
    int most = 0;
    memset(loads, 0, (size_t)warps * sizeof *loads);
    for (int k = count - 1; k >= 0; k--) {
        int idlest = 0;
        for (int warp = 1; warp < warps; warp++)
            if (loads[warp] < loads[idlest]) idlest = warp;
        seats[k].warp = idlest;
        loads[idlest] += shape_cost(f->forms, passes[k].shape);
        most = GREATER(most, loads[idlest]);
    }
    return most;
}

static void seat_passes(arena *memory, deal *d, const forest *f, const pass_plan *plan, int warps) {
    const pass *passes = plan->passes.items;
    int *loads = NEW(memory, int, warps), step = 0;
    bool was_serial = false;
    for (int first = 0, end = 0; first < plan->passes.count; first = end) {
        int total = 0;
        for (; end < plan->passes.count && passes[end].round == passes[first].round; end++)
            total += shape_cost(f->forms, passes[end].shape);
        const int most = spread(f, passes + first, d->seats + first, end - first, loads, warps);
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

/* The last step that reads a term, and the one tree that does so then, or else -1. */
typedef struct {
    int step, tree;
    bool is_released;
} last_read;

static last_read *find_last_reads(arena *memory, const deal *d, const forest *f,
                                  const pass_plan *plan) {
    last_read *last = NEW(memory, last_read, f->graph->terms.count);
    for (int k = 0; k < plan->passes.count; k++) {
        for (int lane = 0; lane < plan->passes.items[k].count; lane++) {
            const int id = plan->passes.items[k].trees[lane], step = d->seats[k].step;
            const tree *t = &f->trees.items[id];
            for (int j = t->first_read; j < t->first_read + t->reads; j++) {
                last_read *r = &last[f->reads.items[j]];
                *r = (last_read){step, .tree = r->step < step || r->tree == id ? id : -1};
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

deal deal_passes(arena *memory, const forest *f, const pass_plan *plan, int warps) {
    deal d = {NEW(memory, seat, plan->passes.count),
              .cell_of = NEW(memory, int, f->graph->terms.count), f->graph->given};
    seat_passes(memory, &d, f, plan, warps);
    allocator a = {memory, .last = find_last_reads(memory, &d, f, plan)};
    for (int cell = f->graph->given - 1; cell > CELL_OF_ONE; cell--) {
        d.cell_of[cell] = cell;
        if (!a.last[cell].step) PUSH(memory, a.spare, cell);
    }
    for (int k = 0; k < plan->passes.count; k++) {
        if (k && d.seats[k].step != d.seats[k - 1].step) {
            FOR_EACH (cell, a.released) PUSH(memory, a.spare, *cell);
            a.released.count = 0;
        }
        for (int lane = 0; lane < plan->passes.items[k].count; lane++)
            place_tree(&a, &d, f, plan->passes.items[k].trees[lane], d.seats[k].step);
    }
    return d;
}
