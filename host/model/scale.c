#include "model/scale.h"

#include <math.h>

#include "base/number.h"
#include "expr/arithmetic.h"

/* A scale that is only guessed is at least WIDEST times the median, since a start value such as
 * 1e-100 stands for 0. For what is brought later, the limit is the square of that. */
static const double WIDEST = 1e-10, SMALLEST = 1e-200;
/* Each trial evaluates the whole graph. */
enum { MOST_TRIALS = 256 };

/* Returns the value of every node. `held` may be NULL. */
static double *evaluate(arena *memory, const description *d, double t, const double *states,
                        int count, const double *held) {
    double *values = NEW(memory, double, d->g->nodes.count);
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

/* The model at its start, and the scale of what is brought to each state later: NaN for nothing. */
typedef struct {
    const description *d;
    arena *scratch;
    double t0, *y, *held;
    const double *path;
    double *brought;
} survey;

static const double *evaluate_at(const survey *s, double t) {
    arena_reset(s->scratch);
    return evaluate(s->scratch, s->d, t, s->y, s->d->states.count, s->held);
}

/* What a state that starts at 0 and at rest gains in a unit of time, or NaN. */
static double new_gain(const survey *s, const double *values, int i) {
    const int rate = s->d->states.items[i].rate;
    return !has_size(s->y[i]) && !has_size(s->path[rate]) && has_size(values[rate])
               ? fabs(values[rate])
               : NAN;
}

/* Returns times at which an input may be on: at each decade, and just after each sum such as
 * t - 24 has passed 0. */
static double_list trial_times(const survey *s) {
    const graph *g = s->d->g;
    const double *later = evaluate_at(s, s->t0 + 1);
    double_list times = {0};
    for (int decade = -3; decade <= 6; decade++) PUSH(s->d->memory, times, s->t0 + pow(10, decade));
    for (int id = 0; id < g->nodes.count && times.count < MOST_TRIALS; id++) {
        const int op = node_at(g, id)->op;
        if ((op != OP_add && op != OP_sub) || (depends(g, id) & ON_PATH) != ON_TIME) continue;
        const double wait = s->path[id] / (s->path[id] - later[id]);
        if (wait > 0 && isfinite(wait)) PUSH(s->d->memory, times, s->t0 + wait * (1 + 1e-6));
    }
    return times;
}

/* The largest gain counts, since the tail of a pulse says nothing of its height. */
static void survey_inputs(survey *s) {
    bool is_driven = false;
    FOR_EACH (one, s->d->states) is_driven |= (depends(s->d->g, one->rate) & ON_TIME) != 0;
    const double_list times = is_driven ? trial_times(s) : (double_list){0};
    FOR_EACH (t, times) {
        const double *values = evaluate_at(s, *t);
        for (int i = 0; i < s->d->states.count; i++)
            s->brought[i] = fmax(s->brought[i], new_gain(s, values, i));
    }
}

/* An event sets a state, or a held value such as the rate of an infusion. */
static void survey_events(survey *s, effect_list effects) {
    int trials = 0;
    FOR_EACH (one, effects) {
        const node *target = node_at(s->d->g, one->target);
        const double value = s->path[one->value];
        if (target->op == OP_state && has_size(value))
            s->brought[target->index] = fmin(s->brought[target->index], fabs(value));
        if (trials++ >= MOST_TRIALS) continue;
        double *changed = (target->op == OP_state ? s->y : s->held) + target->index;
        const double before = *changed;
        *changed = value;
        const double *values = evaluate_at(s, s->t0);
        *changed = before;
        for (int i = 0; i < s->d->states.count; i++)
            s->brought[i] = fmin(s->brought[i], new_gain(s, values, i));
    }
}

/* Whatever is brought may flow on into any state that starts at 0. */
static void follow_what_is_brought(description *d, survey *s, effect_list effects, double lowest) {
    double least = NAN;
    for (int i = 0; i < d->states.count; i++) s->brought[i] = NAN;
    survey_inputs(s);
    survey_events(s, effects);
    arena_reset(s->scratch);
    for (int i = 0; i < d->states.count; i++) least = fmin(least, s->brought[i]);
    for (int i = 0; i < d->states.count; i++) {
        const double scale = has_size(s->y[i]) ? s->brought[i] : least,
                     atol = ATOL_SHARE * fmax(scale, lowest);
        if (isnan(scale) || atol >= MUCH_SMALLER * d->states.items[i].atol) continue;
        d->states.items[i].atol = atol;
        d->atol = fmin(d->atol, atol);
    }
}

/* A state that starts at 0 is taken to be as small as the smallest other, or as what it gains in a
 * unit of time. */
void description_scale_atol(description *d, effect_list effects) {
    const double *start = evaluate(d->memory, d, 0, d->defaults.items, d->defaults.count, NULL);
    double *y = NEW(d->memory, double, d->states.count),
           *held = NEW(d->memory, double, d->held.count);
    double_list sizes = {0};
    for (int k = 0; k < d->held.count; k++)
        held[k] = d->held.items[k].start == NO_NODE ? 0 : start[d->held.items[k].start];
    for (int i = 0; i < d->states.count; i++) {
        y[i] = start[d->states.items[i].start];
        if (has_size(y[i])) PUSH(d->memory, sizes, fabs(y[i]));
    }
    const double *path = evaluate(d->memory, d, start[d->t0], y, d->states.count, held);
    const bool all_zero = sizes.count == 0;
    FOR_EACH (s, d->states)
        if (all_zero && has_size(path[s->rate]))
            PUSH(d->memory, sizes, fmin(1, fabs(path[s->rate])));
    if (sizes.count == 0) PUSH(d->memory, sizes, 1);
    numbers_sort(sizes.items, (size_t)sizes.count);
    const double median = sizes.items[(sizes.count - 1) / 2], least = sizes.items[0];
    d->atol = ATOL_SHARE * fmax(least, WIDEST * median);
    for (int i = 0; i < d->states.count; i++) {
        const double gain = path[d->states.items[i].rate],
                     guess = has_size(gain) ? fmin(least, fabs(gain)) : least;
        d->states.items[i].atol =
            ATOL_SHARE * (has_size(y[i]) ? fmin(fabs(y[i]), median) : fmax(guess, WIDEST * median));
    }
    survey ahead = {d,
                    arena_child(d->memory),
                    start[d->t0],
                    y,
                    held,
                    path,
                    NEW(d->memory, double, d->states.count)};
    follow_what_is_brought(d, &ahead, effects, WIDEST * WIDEST * median);
}
