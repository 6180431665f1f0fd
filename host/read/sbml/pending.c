#include "read/sbml/pending.h"

#include "expr/logic.h"

/* The time at which an empty row is due. It is finite, because a root function must be. */
static const double NEVER = 1e200;

static int *cell(const pending *p, int row, int column) {
    return &p->cells[row * p->width + column];
}
static int empty_cell(graph *g, int column) { return column ? g->zero : g_number(g, NEVER); }
static int is_empty(const pending *p, int row) {
    return g_binary(p->d->g, OP_up_to, empty_cell(p->d->g, 0), *cell(p, row, 0));
}
static int is_due(const pending *p, int row) {
    return g_binary(p->d->g, OP_up_to, *cell(p, row, 0), g_time(p->d->g));
}

int earlier_of(graph *g, int a, int b) { return g_select(g, a, b, a, b); }

pending pending_create(description *d, int rows, int width) {
    const pending p = {d, rows, width, d->held.count, NEW(d->memory, int, rows *width)};
    for (int k = 0; k < rows * width; k++)
        p.cells[k] = description_add_held(d, empty_cell(d->g, k % width));
    return p;
}

int pending_next_time(const pending *p) {
    graph *g = p->d->g;
    int next = g_held(g, HELD_PARAMETER, p->first);
    for (int row = 1; row < p->rows; row++)
        next = earlier_of(g, next, g_held(g, HELD_PARAMETER, p->first + row * p->width));
    return next;
}

int pending_add(pending *p, int condition, const int *row) {
    graph *g = p->d->g;
    for (int r = 0; r < p->rows; r++) {
        const int here = g_and(g, condition, is_empty(p, r));
        condition = g_and(g, condition, g_not(g, here));
        for (int k = 0; k < p->width; k++)
            *cell(p, r, k) = g_choose(g, here, row[k], *cell(p, r, k));
    }
    return condition;
}

void pending_clear(pending *p, int condition) {
    for (int r = 0; r < p->rows; r++)
        *cell(p, r, 0) = g_choose(p->d->g, condition, empty_cell(p->d->g, 0), *cell(p, r, 0));
}

int pending_has_due(const pending *p) {
    int some = p->d->g->zero;
    for (int r = 0; r < p->rows; r++) some = g_or(p->d->g, some, is_due(p, r));
    return some;
}

void pending_take(pending *p, int condition, int *row) {
    graph *g = p->d->g;
    int reached = g->zero; /* whether the one to take is in this row or an earlier one */
    for (int r = 0; r < p->rows; r++) {
        for (int k = 0; k < p->width; k++)
            row[k] = r ? g_choose(g, reached, row[k], *cell(p, r, k)) : *cell(p, r, k);
        reached = g_or(g, reached, is_due(p, r));
        for (int k = 0; k < p->width; k++)
            *cell(p, r, k) =
                g_choose(g, g_and(g, condition, reached),
                         r + 1 < p->rows ? *cell(p, r + 1, k) : empty_cell(g, k), *cell(p, r, k));
    }
}

void pending_store(const pending *p) {
    for (int k = 0; k < p->rows * p->width; k++) p->d->held.items[p->first + k].fired = p->cells[k];
}
