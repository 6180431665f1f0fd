#include "model/scale.h"

#include <math.h>

#include "base/number.h"
#include "expr/arithmetic.h"

/* A state's atol is SHARE times its scale. A scale that is only guessed is at least WIDEST times
 * the median, since a start value such as 1e-100 stands for 0. */
static const double SHARE = 1e-10, WIDEST = 1e-10, SMALLEST = 1e-200;

/* Returns the value of every node. `held` may be NULL. */
static double *evaluate(const description *d, double t, const double *states, int count,
                        const double *held) {
    double *values = NEW(d->memory, double, d->g->nodes.count);
    for (int id = 0; id < d->g->nodes.count; id++) {
        const node *n = node_at(d->g, id);
        double operands[3] = {0};
        for (int k = 0; k < 3 && n->in[k] != NO_NODE; k++) operands[k] = values[n->in[k]];
        values[id] = n->op == OP_number  ? n->value
                     : n->op == OP_time  ? t
                     : n->op == OP_state ? (n->index < count ? states[n->index] : 0)
                     : n->op == OP_held  ? (held && n->kind == HELD_PARAMETER ? held[n->index] : 0)
                                         : operation_value(n->op, operands);
    }
    return values;
}

static bool has_size(double value) { return isfinite(value) && fabs(value) > SMALLEST; }

/* A state that starts at 0 is taken to be as small as the smallest other, or as what it gains in a
 * unit of time. */
void description_scale_atol(description *d) {
    const double *start = evaluate(d, 0, d->defaults.items, d->defaults.count, NULL);
    double *y = NEW(d->memory, double, d->states.count),
           *held = NEW(d->memory, double, d->held.count);
    double_list sizes = {0};
    for (int k = 0; k < d->held.count; k++)
        held[k] = d->held.items[k].start == NO_NODE ? 0 : start[d->held.items[k].start];
    for (int i = 0; i < d->states.count; i++) {
        y[i] = start[d->states.items[i].start];
        if (has_size(y[i])) PUSH(d->memory, sizes, fabs(y[i]));
    }
    const double *path = evaluate(d, start[d->t0], y, d->states.count, held);
    const bool all_zero = sizes.count == 0;
    FOR_EACH (s, d->states)
        if (all_zero && has_size(path[s->rate]))
            PUSH(d->memory, sizes, fmin(1, fabs(path[s->rate])));
    if (sizes.count == 0) PUSH(d->memory, sizes, 1);
    numbers_sort(sizes.items, (size_t)sizes.count);
    const double median = sizes.items[(sizes.count - 1) / 2], least = sizes.items[0];
    d->atol = SHARE * fmax(least, WIDEST * median);
    for (int i = 0; i < d->states.count; i++) {
        const double gain = path[d->states.items[i].rate],
                     guess = has_size(gain) ? fmin(least, fabs(gain)) : least;
        d->states.items[i].atol =
            SHARE * (has_size(y[i]) ? fmin(fabs(y[i]), median) : fmax(guess, WIDEST * median));
    }
}
