/* The cycles that lead up to a steady-state dose; see "Steady-state doses" in docs/records.md.
 *
 * The host writes one dosing interval into the schedule, and ends it with a record that sends the
 * lane back to the interval's start until the states and sensitivities repeat. Meanwhile nothing is
 * observed, counted or stopped.
 *
 * A mode that takes n cycles to relax moves by 1 / n of its distance from the steady state in each.
 * A move below the tolerance therefore proves little, and the test asks for SETTLED_CYCLE of it. */
#ifndef BIRK_KERNELS_EVENTS_CYCLES_H
#define BIRK_KERNELS_EVENTS_CYCLES_H

#include "observers/maxima.h"
#include "safeguards/reruns.h"

/* The states, or a parameter's sensitivities, with their values at three earlier times. */
typedef struct {
    vec now, saved, last, window_start;
    real floor_share; /* its tolerance has this part of its state's */
} cycled;

KERNEL cycled cycled_solution(state *s, vec values, long long index, real floor_share) {
    const vec marks = s->cycle_marks + index * 3 * STATES;
    cycled c = {values, marks, marks + STATES, marks + 2 * STATES, floor_share};
    return c;
}

KERNEL cycled cycled_states(state *s) { return cycled_solution(s, s->y, 0, ZERO); }

KERNEL cycled cycled_sensitivities(state *s, long long p) {
    return cycled_solution(s, SENSITIVITY(p), 1 + p, SENSITIVITY_FLOOR * atol_unit(s, p));
}

KERNEL mask has_role(state *s, int i, int role) { return s->cycle_role[i] == (double)role; }

KERNEL void begin_cycles(state *s, mask who, mask forgets_maxima) {
    set(who, &s->now.cycle, ONE);
    set(who, &s->now.window_end, ONE);
    EACH (i, DIFFERENTIAL) set(who, &s->cycle_role[i], splat(ROLE_SETTLES));
    start_maxima(s, who & forgets_maxima);
}

KERNEL void save_solution(state *s, mask who, cycled c) {
    (void)s; /* unused where the sizes are constants */
    copy_where(who, c.saved, c.now, DIFFERENTIAL);
    copy_where(who, c.last, c.now, DIFFERENTIAL);
    copy_where(who, c.window_start, c.now, DIFFERENTIAL);
}

/* The steps may differ from cycle to cycle, and their errors then keep a component from ever
 * resting. So it may also jitter: it moves little, and the cycles of a long window, which is the
 * later half of them all, do not add up. */
KERNEL mask is_unsettled(state *s, cycled c, real share) {
    const progress *now = &s->now;
    const mask has_window = (now->cycle == now->window_end) & (now->cycle >= 2.0 * JITTER_WINDOW);
    mask some = NONE;
    EACH (i, DIFFERENTIAL) {
        const real size = magnitude(c.now[i]), move = magnitude(c.now[i] - c.last[i]),
                   net = magnitude(c.now[i] - c.window_start[i]);
        const real tolerance =
            pick(c.floor_share > 0.0,
                 madd(tolerance_of(s, i, magnitude(s->y[i])), c.floor_share, size * s->work->rtol),
                 tolerance_of(s, i, size));
        const mask rests = move <= madd(tolerance, share, size * (4 * EPSILON)),
                   jitters = has_window & (larger(move, net) <= MOST_JITTER * tolerance) &
                             (net <= JITTER_SHARE * 0.5 * now->cycle * move);
        some |= has_role(s, i, ROLE_SETTLES) & ~(rests | jitters);
    }
    return team_any(some);
}

KERNEL void mark_cycle(state *s, mask who, mask new_window, cycled c) {
    (void)s;
    copy_where(who, c.last, c.now, DIFFERENTIAL);
    copy_where(new_window, c.window_start, c.now, DIFFERENTIAL);
}

/* Under a constant infusion a cycle has no record but its end. The first is as long as the run, and
 * each further one twice as long as the one before. */
KERNEL real cycle_stretch(const state *s, mask doubling) {
    return pick(doubling, s->now.window_end, ONE);
}

/* At the end of a cycle. Returns the lanes that need another. */
KERNEL mask close_cycle(state *s, mask who, mask doubling) {
    progress *now = &s->now;
    const real share = smaller(SETTLED_CYCLE * cycle_stretch(s, doubling), splat(SETTLED_STRETCH));
    mask again = is_unsettled(s, cycled_states(s), share) | (now->cycle < 2.0);
    EACH_PARAMETER (p) again |= is_unsettled(s, cycled_sensitivities(s, p), share);
    again = who & in_any_replica(s, again);
    const mask spent = (now->cycle >= pick(doubling, splat(MOST_DOUBLINGS), splat(MOST_CYCLES))) |
                       (now->steps + now->rejected >= 0.5 * s->work->max_steps),
               new_window = again & (doubling | (now->cycle == now->window_end));
    end_system(s, again & spent, STATUS_NOT_STEADY);
    mark_cycle(s, again, new_window, cycled_states(s));
    EACH_PARAMETER (p) mark_cycle(s, again, new_window, cycled_sensitivities(s, p));
    set(new_window, &now->window_end, 2.0 * now->window_end);
    count_if(again, &now->cycle);
    return again & ~spent;
}

/* A state that no rate reads may have settled with the others. If it is still growing, as an area
 * is, what it gathered in the cycles means nothing. */
KERNEL void leave_cycles(state *s, mask who, mask superposes, cycled c) {
    EACH (i, DIFFERENTIAL) {
        const mask grows = magnitude(c.now[i] - c.last[i]) * s->now.cycle >
                           GROWING_SHARE * magnitude(c.now[i] - c.saved[i]);
        set(who & (has_role(s, i, ROLE_SUMMARISES) | (has_role(s, i, ROLE_ACCUMULATES) & grows)),
            &c.now[i], c.saved[i]);
        set(who & superposes & has_role(s, i, ROLE_SETTLES), &c.now[i], c.now[i] + c.saved[i]);
    }
}

KERNEL void end_cycles(state *s, mask who, mask superposes) {
    leave_cycles(s, who, superposes, cycled_states(s));
    EACH_PARAMETER (p) leave_cycles(s, who, superposes, cycled_sensitivities(s, p));
    EACH (i, DIFFERENTIAL)
        forget_minimum(the_states(s), who & (superposes | ~has_role(s, i, ROLE_SETTLES)), i);
    set(who, &s->now.cycle, ZERO);
}

/* What a record does to the course of the schedule. */
typedef struct {
    real advance; /* to the next record */
    real delay;   /* of that */
} detour;

SHARED detour apply_cycle_record(state *s, mask who, real action, real value) {
    const real index = op_floor(action / (double)RECORD_KINDS),
               kind = action - index * (double)RECORD_KINDS;
    const mask begins = who & (kind == (double)RECORD_BEGIN_CYCLES),
               saves = who & (kind == (double)RECORD_SAVE),
               repeats = who & (kind == (double)RECORD_REPEAT),
               ends = who & (kind == (double)RECORD_END_CYCLES), doubling = index == 0.0;
    detour next = {ONE, ZERO};
    if (any(begins)) begin_cycles(s, begins, value > 0.0);
    EACH (i, DIFFERENTIAL)
        set(who & (action == (double)(RECORD_SET_ROLE + RECORD_KINDS * i)), &s->cycle_role[i],
            value);
    if (any(saves)) {
        save_solution(s, saves, cycled_states(s));
        EACH_PARAMETER (p) save_solution(s, saves, cycled_sensitivities(s, p));
    }
    if (any(repeats)) {
        const mask again = close_cycle(s, repeats, doubling);
        set(again, &next.advance, -index);
        set(again, &next.delay, (cycle_stretch(s, doubling) - 1.0) * span(s));
        set(repeats, &s->now.t, value);
    }
    if (any(ends)) end_cycles(s, ends, value > 0.0);
    return next;
}

#endif
