/* The sensitivities through a fast phase that comes late, like an ignition or the jump of a
 * relaxation oscillator. See "Fast phases" in docs/mathematics.md.
 *
 * A parameter that delays the phase by tau' has S of about -f tau', which rises and falls with f.
 * The errors that S made while it was huge would stay. So in a fast phase a jump is kept open, as
 * in jumps.h: the vector holds S + f tau', and tau' is chosen to keep that small. */
#ifndef BIRK_KERNELS_SENSITIVITY_FAST_PHASES_H
#define BIRK_KERNELS_SENSITIVITY_FAST_PHASES_H

#include "events/records.h"
#include "method/initialisation.h"
#include "sensitivity/step.h"

KERNEL real time_passed(const state *s) { return magnitude(s->now.t - s->now.t0); }

/* A jump cannot stay open over these, as what is reported or changed there does not move. */
KERNEL mask is_at_record_or_end(state *s) { return RECORDS ? is_due(s) : s->now.t == s->now.t1; }
KERNEL mask is_at_output(state *s, mask who) {
    return TIMED ? magnitude(next_output_time(s, who) - s->now.t) <= time_slack(s) : NONE;
}

KERNEL mask is_in_fast_phase(state *s, mask who) {
    const progress *now = &s->now;
    who &= (magnitude(now->h) * (now->steps - now->earlier_steps) < FAST_STEP * time_passed(s)) &
           ~is_at_record_or_end(s);
    return who & ~is_at_output(s, who);
}

/* Returns the lanes whose singular onset goes on. An output row can close the jump for itself, but
 * not for algebraic states, whose rates are unknown. */
KERNEL mask update_onsets(state *s, mask who, mask over) {
    if (!any(who &= s->now.in_onset)) return NONE;
    over |= ~has_open_jump(s) | is_at_record_or_end(s) | (ALGEBRAIC ? is_at_output(s, who) : NONE) |
            (magnitude(s->now.elapsed) > ONSET_SHARE * span(s));
    s->now.in_onset &= ~(who & over);
    return who & ~over;
}

/* Sets s->rate to f in the slow modes, and to the dense output's slope in the stiff ones, where f
 * magnifies the states' errors. With the factors of the step that has just been taken. */
KERNEL void find_flow(state *s) {
    EACH (i, STATES) {
        s->rate[i] = end_slope(s, s->dense, i);
        const real excess = i < DIFFERENTIAL ? s->f0[i] - s->rate[i] : ZERO;
        set_filter_input(s, i, excess * FIRST->eigenvalue[0], excess * FIRST->eigenvalue[1]);
    }
    apply_filter(s);
    EACH (i, STATES) s->rate[i] += FILTERED(i, 0);
}

/* The change of tau' that shrinks a vector most in the weighted 2-norm, or 0 if that is not by the
 * factor `gain`. */
KERNEL real best_move(state *s, long long p, double gain) {
    const real scale = time_passed(s) * s->work->rtol;
    real ff = ZERO, fs = ZERO, ss = ZERO, height = ZERO;
    ALONG (i, STATES) {
        const real f = s->rate[i] * s->weight[i] * scale,
                   x = SENSITIVITY(p)[i] * s->weight[i] * scale;
        ff = madd(f, f, ff);
        fs = madd(f, x, fs);
        ss = madd(x, x, ss);
        height = larger(magnitude(SENSITIVITY(p)[i]) * rough_reciprocal(s->atol[i]), height);
    }
    const real move = -fs / ff;
    const mask gains = madd(move, fs, ss) * (gain * gain) < ss;
    const mask shows = height > SUSPECT_RISE * atol_unit(s, p),
               matters = shows & (ss > squared(DELAY(p) * gain));
    return pick(gains & matters & (ff > FAST_SPEED * FAST_SPEED), move, ZERO);
}

/* A move costs a lane its first guesses, so all of its vectors move if one needs to. */
SHARED void move_instants(state *s, mask fast, mask leaving) {
    mask moved = leaving;
    find_flow(s);
    EACH_PARAMETER (p) moved |= fast & (best_move(s, p, FAST_GAIN) != 0.0);
    if (!any(moved = in_any_replica(s, moved))) return;
    EACH_PARAMETER (p) {
        const real move = pick(leaving, -DELAY(p), pick(moved, best_move(s, p, 1.0), ZERO));
        move_instant(s, move != 0.0, p, s->rate, STATES, move);
    }
    if (ALGEBRAIC)
        begin_initialisation(s, moved);
    else
        restart_sensitivities(s, moved);
}

/* A branch may also end like a power, as sqrt(max(L - t, 0)) does, and the steps then shrink
 * towards its switch. So the jump of a switch that is a few short steps away is opened early.
 * Returns the lanes that have one. */
SHARED mask open_jump_ahead(state *s, mask who) {
    mask near = NONE;
    EACH (i, STATES) s->rate[i] = s->f0[i];
    find_crossing_rates(s);
    evaluate_roots(s);
    EACH (k, ROOTS) {
        const real ahead = madd(s->crossing_rates[k], s->now.h * STEPS_AHEAD, s->root_values[k]);
        s->has_crossed[k] = one_if(k < SWITCHES ? has_left(s, k, ahead) : NONE);
        near |= s->has_crossed[k] > 0.0;
    }
    if (!any(who &= team_any(near))) return NONE;
    EACH_PARAMETER (p) {
        const real delay = find_delay(s, p);
        move_instant(s, who & is_finite(delay), p, s->f0, STATES, delay);
    }
    restart_sensitivities(s, who);
    return who;
}

/* For lanes that have just taken a whole step. The short steps after a restart begin no phase. */
KERNEL void follow_fast_phases(state *s, mask who) {
    const mask late = magnitude(s->now.h) < FAST_STEP * magnitude(s->now.elapsed);
    mask fast = is_in_fast_phase(s, who), open = who & has_open_jump(s);
    const mask shrinking = fast & late & (s->now.in_onset | ~open);
    open &= ~update_onsets(s, who, fast & late);
    if (SWITCHES > JOINTS && !ALGEBRAIC && any(shrinking)) {
        const mask early = open_jump_ahead(s, shrinking);
        s->now.in_onset |= early;
        fast &= ~early;
        open &= ~early;
    }
    if (any(open | (fast & late))) move_instants(s, fast & (open | late), open & ~fast);
}

/* At the end of a restart. A jump is closed unless the system stops there or is in a fast phase or
 * an onset, and the algebraic components must then be initialised once more. Returns the lanes that
 * can go on. */
KERNEL mask resume_sensitivities(state *s, mask who, mask jumped) {
    if (!SENSITIVE) return who;
    const mask fired = EVENTS ? who & ~s->now.in_onset & ~is_stopping(s) & has_open_jump(s) : NONE;
    if (any(fired)) s->now.in_onset |= fired & is_singular_onset(s, s->f0);
    const mask kept = is_stopping(s) | update_onsets(s, who, is_stopping(s)),
               closed = ROOTS ? close_jump(s, who & ~kept & ~is_in_fast_phase(s, who)) : NONE;
    begin_initialisation(s, closed);
    who &= ~is_initialising(s);
    restart_sensitivities(s, who & (jumped | is_consistent(s)));
    return who;
}

#endif
