/* The sensitivities through a burst: a fast change that comes late, like a relaxation oscillator's
 * jump.
 *
 * An input that delays the burst has a sensitivity of about f times that delay, which rises and
 * falls with f. The errors that it made while it was huge would stay. So in a burst a sensitivity
 * is the derivative at an instant that moves with the input, as in sensitivity_jumps.h, and that
 * instant is chosen to keep it small. */
#ifndef BIRK_KERNELS_SENSITIVITY_FAST_PHASES_H
#define BIRK_KERNELS_SENSITIVITY_FAST_PHASES_H

#include "events/records.h"
#include "method/initialisation.h"

KERNEL real time_passed(const state *s) { return magnitude(s->now.t - s->now.t0); }

/* Nothing may be due at the present instant, as what is reported or changed there does not move. */
KERNEL mask is_bursting(state *s, mask who) {
    const progress *now = &s->now;
    who &= (magnitude(now->h) * now->steps < BURST_STEP * time_passed(s)) &
           unless(RECORDS ? is_due(s) : now->t == now->t1);
    return TIMED ? who & unless(magnitude(next_output_time(s, who) - now->t) <= time_slack(s))
                 : who;
}

/* Into RATE: f in the slow modes, and the interpolant's slope in the stiff ones, where f magnifies
 * the states' errors. With the factors of the step that has just been taken. */
KERNEL void find_flow(state *s) {
    EACH (i, STATES) {
        RATE(i) = derivatives_at(s, s->fit, i, ONE).first / s->step.h;
        UNROLLED for (int part = 0; part < FILTER_BLOCKS; part++) FILTERED(i, part) =
            i < DIFFERENTIAL ? (s->f0[i] - RATE(i)) * FIRST->shift[part] : ZERO;
    }
    solve_stage_matrices(s, FIRST, FILTER_BLOCKS);
    EACH (i, STATES) RATE(i) += FILTERED(i, 0);
}

/* The move of the instant that shrinks a sensitivity most, or 0 if that is not by this factor. */
KERNEL real best_move(state *s, long long d, double gain) {
    const vec sensitivity = SENSITIVITY(d);
    const real scale = time_passed(s) * s->work->rtol;
    real ff = ZERO, fs = ZERO, ss = ZERO, height = ZERO;
    ALONG (i, STATES) {
        const real f = RATE(i) * s->weight[i] * scale, x = sensitivity[i] * s->weight[i] * scale;
        ff = madd(f, f, ff);
        fs = madd(f, x, fs);
        ss = madd(x, x, ss);
        height = larger(magnitude(sensitivity[i]) * rough_reciprocal(s->atol[i]), height);
    }
    const real move = -fs / ff, settled = sensitivity[SENSITIVITY_TIME] * gain;
    const mask gains = madd(move, fs, ss) * (gain * gain) < ss;
    const mask matters =
        (ss > settled * settled) & (height > TROUGH_RISE * sensitivity_unit(s, sensitivity));
    return pick(gains & matters & (ff > BURST_SPEED * BURST_SPEED), move, ZERO);
}

/* A move costs a lane its guesses, so all of its sensitivities move if one needs to. */
SHARED void move_instants(state *s, mask bursting, mask leaving) {
    mask moved = leaving;
    find_flow(s);
    EACH_SENSITIVITY (d) moved |= bursting & (best_move(s, d, BURST_GAIN) != 0.0);
    if (!any(moved)) return;
    EACH_SENSITIVITY (d) {
        const real move = pick(leaving, -SENSITIVITY(d)[SENSITIVITY_TIME],
                               pick(moved, best_move(s, d, 1.0), ZERO));
        EACH (i, STATES)
            set(move != 0.0, &SENSITIVITY(d)[i], madd(RATE(i), move, SENSITIVITY(d)[i]));
        ONCE SENSITIVITY(d)[SENSITIVITY_TIME] += move;
    }
    if (ALGEBRAIC) s->now.undisturbed |= moved;
    if (ALGEBRAIC)
        begin_settling(s, moved & s->now.live);
    else
        restart_sensitivities(s, moved);
}

/* For lanes that have just taken a whole step. The short steps after a restart begin no burst. */
KERNEL void follow_bursts(state *s, mask who) {
    const mask open = who & has_open_jump(s), bursting = is_bursting(s, who);
    const mask late = magnitude(s->now.h) < BURST_STEP * magnitude(s->now.elapsed);
    if (any(open | (bursting & late))) move_instants(s, bursting & (open | late), open & ~bursting);
}

#endif
