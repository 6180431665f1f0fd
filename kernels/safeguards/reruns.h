/* States that sink to where atol no longer resolves them, and then grow again.
 *
 * One that rises because resolved states feed it has forgotten its trough. One that grows out of
 * itself, or out of others that sank, magnifies an error as large as it was. Its system is then run
 * again from the start, with a smaller atol for those states. */
#ifndef BIRK_KERNELS_SAFEGUARDS_RERUNS_H
#define BIRK_KERNELS_SAFEGUARDS_RERUNS_H

#include "method/control.h"

/* The trough of a state that fell to exactly 0, from where it cannot rise by itself. */
#define EXTINCT (-1.0)
/* The same, once anything above 0 would grow. */
#define STIFLED (-2.0)

/* The stages' residuals are done with by now. */
#define UNFED(i) s->w[i]

KERNEL mask is_sunk(state *s, int i) { return is_faint(s, i, s->trough[i]); }

KERNEL mask has_risen(state *s, int i, real atol) {
    return is_sunk(s, i) & (magnitude(end_value(s, i)) > TROUGH_RISE * larger(s->trough[i], atol));
}

/* With the probe's residuals in s->result. Returns the lanes in which more than the sunk states
 * hold up some algebraic state. */
KERNEL mask clear_algebraic(state *s, mask asking) {
    mask cleared = NONE;
    EACH (k, ALGEBRAIC) {
        const int i = DIFFERENTIAL + k;
        const mask fed = asking & (UNFED(i) > 0.0) &
                         unless(magnitude(s->result[i]) <
                                FED_SHARE * magnitude(s->jacobian[i] * end_value(s, i)));
        set(fed, &UNFED(i), ZERO);
        cleared |= fed;
    }
    return team_any(cleared);
}

/* Evaluates f with the sunk states shrunk to next to nothing, and the algebraic ones, which may
 * only pass them on. Those that it still moves are fed, and start a new trough; they may feed
 * others in turn. Sets UNFED to 1 for the rest. */
KERNEL void find_unfed(state *s, mask who) {
    EACH (i, STATES) UNFED(i) = one_if(i < DIFFERENTIAL ? who & is_sunk(s, i) : who);
    ROLLED for (mask asking = who; any(asking);) {
        EACH (i, STATES)
            s->point[i] = end_value(s, i) * pick(UNFED(i) > 0.0, splat(TROUGH_PROBE), ONE);
        model_rhs(s, s->step.t_end, s->point, s->result);
        const mask stale = ALGEBRAIC ? clear_algebraic(s, asking) : NONE;
        mask cleared = stale, left = NONE;
        EACH (i, DIFFERENTIAL) {
            mask fed = asking & ~stale & (UNFED(i) > 0.0) &
                       (magnitude(s->result[i]) > FED_SHARE * magnitude(s->f1[i] - s->result[i]));
            set(fed, &UNFED(i), ZERO);
            set(fed, &s->trough[i], magnitude(end_value(s, i)));
            cleared |= fed;
            left |= (UNFED(i) > 0.0) & has_risen(s, i, s->atol[i]);
        }
        asking &= team_any(cleared) & team_any(left);
    }
}

/* Each run squares the factor by which atol is lowered, so a few reach the end of the range. */
KERNEL void run_again(state *s, mask who, mask exhausted) {
    EACH (i, STATES) {
        real atol = s->atol[i], factor = smaller(atol / given_atol(s, i), splat(TROUGH_LOWERING));
        real lower =
            smaller(pick(s->trough[i] > 0.0, s->trough[i] * s->work->rtol, atol), atol * factor);
        set(who & (UNFED(i) > 0.0), &s->atol[i], larger(lower, splat(SMALLEST_TOLERANCE)));
    }
    end_system(s, who & exhausted, STATUS_UNDERFLOW);
    end_system(s, who, STATUS_AGAIN);
}

KERNEL mask is_extinct(state *s, int i) {
    return (s->trough[i] == EXTINCT) & (end_value(s, i) == 0.0) & (s->f1[i] == 0.0);
}

/* With the Jacobian at the attempt's end in hand. */
KERNEL mask would_regrow(state *s, int i) {
    return is_extinct(s, i) & (s->jacobian[i] * (s->now.t1 - s->now.t) > 1.0) &
           is_finite(s->jacobian[i]);
}

KERNEL mask needs_examining(state *s, mask who) {
    mask risen = NONE, extinct = NONE;
    EACH (i, DIFFERENTIAL) {
        risen |= has_risen(s, i, s->atol[i]);
        extinct |= is_extinct(s, i);
    }
    if (!any(who & team_any(extinct))) return who & team_any(risen);
    EACH (i, STATES) s->point[i] = end_value(s, i);
    model_jacobian(s, s->step.t_end, s->point, s->jacobian);
    EACH (i, DIFFERENTIAL) {
        mask regrows = who & would_regrow(s, i);
        set(regrows, &s->trough[i], splat(STIFLED));
        risen |= regrows;
    }
    return who & team_any(risen);
}

/* One that is falling again may have been fed a moment ago. */
KERNEL void examine(state *s, mask who) {
    mask wrong = NONE, exhausted = NONE;
    find_unfed(s, who);
    EACH (i, DIFFERENTIAL) {
        const mask growing = ends_rising(s, s->fit, i, end_value(s, i));
        const mask culprit = (UNFED(i) > 0.0) & ((growing & has_risen(s, i, given_atol(s, i))) |
                                                 (s->trough[i] == STIFLED));
        wrong |= culprit;
        exhausted |= culprit & (s->atol[i] <= SMALLEST_TOLERANCE);
    }
    if (any(wrong = team_any(wrong))) run_again(s, wrong, team_any(exhausted));
}

/* Keeps the accounts of an accepted attempt, at whose end f is s->f1. It goes up to theta. */
KERNEL void mind_delicate(state *s, mask who, real theta) {
    mask risen = needs_examining(s, who);
    if (any(risen)) examine(s, risen);
    EACH (i, DIFFERENTIAL) {
        real next = ROOTS ? value_at(s, i, theta) : end_value(s, i);
        real depth = pick((next == 0.0) & (s->y[i] != 0.0), splat(EXTINCT), magnitude(next));
        set(who, &s->trough[i], smaller(depth, s->trough[i]));
        add_travel(s, who, i);
    }
}

/* What events make of the states while the sunk ones are next to nothing, into s->w. */
KERNEL void probe_firing(state *s) {
    EACH (i, STATES)
        s->point[i] =
            s->y[i] * pick(i < DIFFERENTIAL ? is_sunk(s, i) : NONE, splat(TROUGH_PROBE), ONE);
    model_fire(s, s->now.t, s->point, s->result);
    EACH (i, STATES) s->w[i] = i < DIFFERENTIAL ? magnitude(s->result[i]) : ZERO;
}

/* Unlike !=, this is known to fail for a state that no event sets. */
KERNEL mask differs(real x, real y) { return (x < y) | (x > y); }

/* With the new states in s->result. A jump starts a new trough, unless it only multiplies what has
 * sunk. */
KERNEL void note_firing(state *s, mask who) {
    mask wrong = NONE, lowerable = NONE;
    EACH (i, DIFFERENTIAL) {
        const real size = magnitude(s->result[i]), trough = s->trough[i];
        const mask changed = who & differs(s->result[i], s->y[i]), sunk = is_sunk(s, i),
                   unfed = s->w[i] < FED_SHARE * size;
        wrong |= changed & unfed &
                 (size > TROUGH_RISE * larger(pick(sunk, trough, ZERO), given_atol(s, i)));
        lowerable |= sunk & (s->y[i] != 0.0) & (s->atol[i] > SMALLEST_TOLERANCE);
        UNFED(i) = one_if(sunk & (s->y[i] != 0.0));
        set(changed, &s->trough[i], pick(unfed, smaller(size, trough), size));
    }
    if (any(wrong = team_any(wrong))) run_again(s, wrong, ~team_any(lowerable));
}

#endif
