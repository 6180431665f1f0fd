/* Switches and events.
 *
 * Each has a guard: a switch's argument or an event's condition. A switch keeps its mode for a
 * whole step, so the step sees a smooth problem. The guards are then followed along the
 * interpolant, and the step is cut at the first instant at which one has left its mode. */
#ifndef BIRK_KERNELS_EVENTS_EVENTS_H
#define BIRK_KERNELS_EVENTS_EVENTS_H

#include "safeguards/reruns.h"
#include "sensitivity/reruns.h"

#define SAMPLE(k, at) s->samples[(k) * (ROOT_SAMPLES + 1) + (at)]
#define GUARD_SIZE(k) SAMPLE(k, ROOT_SAMPLES)
#define SHIFT(k) s->held[HELD_OFFSETS + (k)]
#define SAMPLE_SPACING (1.0 / (ROOT_SAMPLES - 1))

/* x[k] for a k that is known only at run time. Indexing would take a GPU's array out of registers.
 */
KERNEL real item_of(vec x, int count, int k) {
#if defined(__CUDACC__) && defined(SMALL)
    real found = x[0];
    EACH (j, count) found = pick(j == k, x[j], found);
    return found;
#else
    (void)count;
    return x[k];
#endif
}

KERNEL void set_item(vec x, int count, int k, real value) {
#if defined(__CUDACC__) && defined(SMALL)
    EACH (j, count) set(j == k, &x[j], value);
#else
    (void)count;
    x[k] = value;
#endif
}

KERNEL real shifted_guard(const state *s, int k, real guard) {
    return ALGEBRAIC ? guard + SHIFT(k) : guard;
}

KERNEL real plain_mode(const state *s, int k, real guard) {
    (void)s;
    return k < FLOORS ? op_floor(guard) : op_heav(guard);
}

KERNEL real mode_of(const state *s, int k, real guard) {
    return plain_mode(s, k, shifted_guard(s, k, guard));
}

/* False where the guard or its mode is not a number: it then lies in a branch not taken. */
KERNEL mask has_left(const state *s, int k, real guard) {
    return magnitude(mode_of(s, k, guard) - s->held[HELD_MODES + k]) > 0.0;
}

/* How far a guard is from leaving its mode. */
KERNEL real margin(state *s, int k, real guard) {
    real mode = item_of(s->held + HELD_MODES, ROOTS, k);
    return k < FLOORS ? smaller(guard - mode, mode + 1.0 - guard) : pick(mode > 0.0, guard, -guard);
}

/* Leaves the guards at theta in s->result; true where any has left its mode. */
SHARED mask probe_guards(state *s, real theta) {
    model_roots(s, go_to(s, theta), s->point, s->result);
    mask left = NONE;
    EACH (k, ROOTS) left |= has_left(s, k, s->result[k]);
    return team_any(left);
}

/* Of `count` values in s->result, which their sizes follow. */
KERNEL void keep_samples(state *s, int count, int at) {
    EACH (k, count) {
        set_item(s->samples + k * (ROOT_SAMPLES + 1), ROOT_SAMPLES, at, s->result[k]);
        GUARD_SIZE(k) = larger(s->result[count + k], GUARD_SIZE(k));
    }
}

/* Returns the first sampled theta at which a guard has left its mode, or 2. */
KERNEL real sample_guards(state *s) {
    real first = splat(2.0);
    EACH (k, ROOTS * (ROOT_SAMPLES + 1)) s->samples[k] = ZERO;
    ROLLED for (int at = 0; at < ROOT_SAMPLES; at++) {
        real theta = splat(at * SAMPLE_SPACING);
        mask left = probe_guards(s, theta);
        if (at > 0) set(left, &first, smaller(theta, first));
        keep_samples(s, ROOTS, at);
    }
    return first;
}

KERNEL real guard_tolerance(const state *s, double rtol, real size) {
    return madd(size, splat(rtol), splat(s->work->atol[STATES]));
}

/* Holds the guards to the tolerance like states, so that they are resolved even while the states
 * are at rest. The samples' eighth difference is what a polynomial through them cannot follow. */
KERNEL real sampling_error(state *s, int count) {
    const double rtol = GREATER(s->work->rtol, 1e-10); /* the difference amplifies rounding */
    real worst = ZERO;
    EACH (k, count) {
        real difference = SAMPLE(k, 0) + SAMPLE(k, 8) - 8.0 * (SAMPLE(k, 1) + SAMPLE(k, 7)) +
                          28.0 * (SAMPLE(k, 2) + SAMPLE(k, 6)) -
                          56.0 * (SAMPLE(k, 3) + SAMPLE(k, 5)) + 70.0 * SAMPLE(k, 4);
        real scaled = difference / guard_tolerance(s, rtol, GUARD_SIZE(k));
        worst = larger(scaled * scaled, worst);
    }
    real smallest = magnitude(s->now.t1 - s->now.t0) * GUARD_SMALLEST_STEP;
    return pick(magnitude(s->step.h) > smallest, team_largest(worst), ZERO);
}

/* Golden-section search for guard k's least margin around sample `at`. Lowers `first` to any theta
 * that it meets at which a guard has left its mode. */
SHARED real search_dip(state *s, int k, int at, mask who, real first) {
    const double golden = 0.6180339887498949;
    real near = splat((at - 1) * SAMPLE_SPACING), far = splat((at + 1) * SAMPLE_SPACING);
    real best = near + (far - near) * (1.0 - golden), least = splat(LARGEST), trial = best;
    ROLLED for (int round = 0; round < 72; round++) {
        if (!any(who)) break;
        mask left = who & probe_guards(s, trial);
        set(left, &first, smaller(trial, first));
        who &= ~left;
        real value = margin(s, k, item_of(s->result, ROOTS, k));
        mask better = value < least;
        if (round > 0) {
            real kept = near;
            near = pick(better, best, trial);
            set(~better, &far, kept);
        }
        set(better, &best, trial);
        set(better, &least, value);
        trial = best + (far - best) * (1.0 - golden);
    }
    return first;
}

/* A guard may leave and return between two samples. That is suspected wherever three samples'
 * parabola has its lowest point among them and comes near to leaving. Sets a bit in s->dips for
 * each such middle sample, the earliest highest. */
KERNEL mask find_dips(state *s, mask who) {
    mask some = NONE;
    EACH (k, ROOTS) {
        real found = ZERO;
        ALONG (start, ROOT_SAMPLES - 2) {
            const int at = start + 1;
            real before = margin(s, k, SAMPLE(k, at - 1)), here = margin(s, k, SAMPLE(k, at)),
                 after = margin(s, k, SAMPLE(k, at + 1));
            real bend = before - 2.0 * here + after, least = smaller(smaller(before, after), here);
            found += pick((magnitude(after - before) < 2.5 * bend) & (least < bend),
                          splat(1 << (ROOT_SAMPLES - at)), ZERO);
        }
        s->dips[k] = found;
        some |= found > 0.0;
    }
    return who & team_any(some);
}

KERNEL real search_dips(state *s, mask who, real first) {
    if (!any(who = find_dips(s, who))) return first;
    ROLLED for (int k = 0; k < ROOTS; k++) {
        real dips = item_of(s->dips, ROOTS, k);
        ROLLED for (int at = 1; at < ROOT_SAMPLES - 1; at++) {
            const real bit = splat(1 << (ROOT_SAMPLES - at));
            mask suspect = who & (dips >= bit) & (first > (at - 1) * SAMPLE_SPACING);
            set(dips >= bit, &dips, dips - bit);
            if (any(suspect)) first = search_dip(s, k, at, suspect, first);
        }
    }
    return first;
}

/* Bisects to the first theta at which a guard has left. Being on the far side, it has a new mode.
 */
KERNEL real locate_crossing(state *s, mask who, real far) {
    real near = ZERO;
    ROLLED for (int round = 0; round < 100; round++) {
        real middle = 0.5 * (near + far);
        who &= (middle > near) & (middle < far);
        if (!any(who)) break;
        mask left = probe_guards(s, middle);
        set(who & left, &far, middle);
        set(who & ~left, &near, middle);
    }
    return far;
}

KERNEL void set_loose(state *s, mask who, real loose) {
    ONCE set(who, &s->held[HELD_LOOSE], loose);
}

/* Returns the theta at which the attempt must be cut, or 2. May raise the attempt's error. */
KERNEL real watch_guards(state *s, mask who) {
    real loose = s->held[HELD_LOOSE];
    set_loose(s, ALL, ZERO);
    real first = sample_guards(s);
    if (ADAPTIVE) set(who, &s->step.error, larger(sampling_error(s, ROOTS), s->step.error));
    who &= s->step.error <= 1.0;
    first = search_dips(s, who, first);
    first = locate_crossing(s, who & (first <= 1.0), first);
    set_loose(s, ALL, loose);
    return pick(who, first, splat(2.0));
}

/* With the guards in s->result. Algebraic states that have settled for other modes are stale. */
KERNEL mask settled_in_vain(state *s) {
    mask switched = NONE;
    EACH (k, SWITCHES) switched |= has_left(s, k, s->result[k]);
    return (s->now.residual >= 0.0) & team_any(switched);
}

KERNEL mask must_wait(const state *s) { return WAITING ? s->now.stale : NONE; }

/* Gives every guard the mode of the present state, and flags the events whose guards rose. */
KERNEL mask read_modes(state *s, mask all, mask *changed) {
    mask fired = NONE;
    set_loose(s, all, ONE);
    model_roots(s, s->now.t, s->y, s->result);
    set_loose(s, all, ZERO);
    if (ALGEBRAIC) s->now.stale |= all & settled_in_vain(s);
    EACH (k, ROOTS) {
        const mask who = k < SWITCHES ? all : all & ~must_wait(s);
        *changed |= who & has_left(s, k, s->result[k]);
        real mode = mode_of(s, k, s->result[k]);
        if (k >= SWITCHES) {
            mask rose = who & (mode > s->held[HELD_MODES + k]);
            s->held[HELD_FIRED + k - SWITCHES] = one_if(rose);
            fired |= rose;
        }
        set(who, &s->held[HELD_MODES + k], mode);
    }
    *changed = team_any(*changed);
    return team_any(fired);
}

KERNEL void hoist_parameters(state *s) {
    model_hoist(s, s->now.t, s->y, s->result);
    EACH (k, HOISTED) s->held[HELD_HOISTED + k] = s->result[k];
}

/* Of event k, with the guards in s->result. */
KERNEL mask is_past_stop(state *s, int k) {
    return shifted_guard(s, SWITCHES + k, s->result[SWITCHES + k]) >
           guard_tolerance(s, s->work->rtol, s->result[ROOTS + SWITCHES + k]);
}

KERNEL mask is_rebounding(state *s) {
    mask some = NONE;
    EACH (k, EVENTS) some |= s->rebounding[k] > 0.0;
    return team_any(some);
}

/* An event that halts its guard or turns it back is a stop, such as a floor. It fires again only
 * once the guard has been below 0, which a rebound smaller than the rounding never is. One that
 * fired while its guard was falling did so by rounding alone, and has turned it the wrong way. */
#define REBOUND_IN_DOUBT 2.0

KERNEL void note_rebounds(state *s, mask who) {
    if (!any(who &= is_rebounding(s))) return;
    model_roots(s, s->now.t, s->y, s->result);
    EACH (k, EVENTS)
        set(who & (is_past_stop(s, k) | (mode_of(s, SWITCHES + k, s->result[SWITCHES + k]) == 0.0)),
            &s->rebounding[k], ZERO);
    model_rates(s, s->now.t, s->y, s->result);
    EACH (k, EVENTS)
        set(who & unless(s->result[k] * direction(s) <= 0.0) &
                (s->rebounding[k] < REBOUND_IN_DOUBT),
            &s->rebounding[k], ZERO);
}

KERNEL void end_if_sinking(state *s, mask who, real theta) {
    if (!any(who &= is_rebounding(s))) return;
    probe_guards(s, theta);
    mask sinking = NONE;
    EACH (k, EVENTS) sinking |= (s->rebounding[k] > 0.0) & is_past_stop(s, k);
    end_system(s, who & team_any(sinking), STATUS_CHATTERING);
}

/* With the new states and parameters in s->result. */
KERNEL mask firing_changes(state *s) {
    mask some = NONE;
    EACH (k, STATES + PARAMETERS)
        some |= differs(s->result[k], k < STATES ? s->y[k] : s->held[k - STATES]);
    return team_any(some);
}

KERNEL void fire_events(state *s, mask who) {
    if (SENSITIVE) fire_sensitivities(s, who);
    model_rates(s, s->now.t, s->y, s->result);
    EACH (k, EVENTS)
        set(s->held[HELD_FIRED + k] > 0.0, &s->rebounding[k],
            pick(s->result[k] * direction(s) < 0.0, splat(REBOUND_IN_DOUBT), ONE));
    if (ADAPTIVE) probe_firing(s);
    model_fire(s, s->now.t, s->y, s->result);
    if (ADAPTIVE) note_firing(s, who);
    if (ALGEBRAIC) s->now.stale |= who & firing_changes(s);
    copy_where(who, s->y, s->result, STATES);
    copy_where(who, s->held, s->result + STATES, PARAMETERS);
}

KERNEL void heed_verdict(state *s, mask who) {
    progress *now = &s->now;
    const real verdict = pick(who, s->result[STATES + PARAMETERS], ZERO);
    now->stopping |= verdict == (double)FIRING_STOPS;
    if (!CASCADE) return;
    end_system(s, verdict == (double)FIRING_OVERFLOWS, STATUS_TOO_MANY_PENDING);
    end_system(s, verdict == (double)FIRING_IS_AMBIGUOUS, STATUS_AMBIGUOUS_EVENTS);
    now->cascading = (now->cascading & ~who) | (verdict == (double)FIRING_GOES_ON);
}

/* Takes up the new modes and fires events, and then those that their resets set off. No sensitivity
 * knows how the instant of the `shifted` lanes moves. */
KERNEL void cross_guards(state *s, mask crossing, mask shifted, mask *changed) {
    mask who = crossing;
    ROLLED for (int round = 0; any(who); round++) {
        const mask fired = read_modes(s, who, changed);
        who = CASCADE ? fired | (who & s->now.cascading & ~must_wait(s)) : fired;
        if (EVENTS == 0 || !any(who)) break;
        if (round > EVENTS + CASCADE) {
            end_system(s, who, STATUS_CHATTERING);
            break;
        }
        if (SENSITIVE) end_system(s, who & shifted, STATUS_NOT_DIFFERENTIABLE);
        fire_events(s, who);
        heed_verdict(s, who);
        if (CASCADE) *changed |= who;
        hoist_parameters(s);
    }
    if (EVENTS) note_rebounds(s, ALGEBRAIC ? crossing & ~*changed : crossing);
}

/* Each guard may switch a few times at one instant; more than that is chattering. */
KERNEL void end_if_chattering(state *s) {
    end_system(s, s->now.stalls > 8.0 + 2.0 * (1 + (ALGEBRAIC > 0)) * ROOTS + WAITING * CASCADE,
               STATUS_CHATTERING);
}

KERNEL void count_stalls(state *s, mask accepted, mask cut, real theta) {
    progress *now = &s->now;
    real instant =
        larger(magnitude(now->t - now->t0) * STALL_SHARE, magnitude(now->t) * (16 * EPSILON));
    mask stalled = cut & ((magnitude(now->elapsed) <= instant) | (theta < 1e-20));
    set(accepted, &now->stalls, pick(stalled, now->stalls + 1.0, ZERO));
    end_if_chattering(s);
}

#endif
