/* An event that halts its root function or turns it back is a stop, such as a floor under a ball.
 *
 * It fires again only once the function has been below 0, which a rebound smaller than the rounding
 * never is. The body would then fall through unnoticed. So s->rebounding is above 0 for as long as
 * the function lies where the event turned it, and a system that sinks on from there fails. */
#ifndef BIRK_KERNELS_EVENTS_STOPS_H
#define BIRK_KERNELS_EVENTS_STOPS_H

#include "events/root_finding.h"

/* An event that fired while its function was falling did so by rounding alone, and has turned it
 * the wrong way. */
#define REBOUND_IN_DOUBT 2.0

/* Of event k, with s->root_values in hand. */
KERNEL mask is_past_stop(state *s, int k) {
    return with_offset(s, SWITCHES + k, s->root_values[SWITCHES + k]) >
           root_tolerance(s, s->work->rtol, s->root_values[ROOTS + SWITCHES + k]);
}

KERNEL mask is_rebounding(state *s) {
    mask some = NONE;
    EACH (k, EVENTS) some |= s->rebounding[k] > 0.0;
    return EVENTS ? team_any(some) : NONE;
}

/* Before the flagged events fire. Any of them may prove to be a stop. */
KERNEL void expect_rebounds(state *s) {
    model_rates(s, s->now.t, s->y, s->root_rates);
    EACH (k, EVENTS)
        set(HELD(HELD_FIRING, k) > 0.0, &s->rebounding[k],
            pick(s->root_rates[k] * direction(s) < 0.0, splat(REBOUND_IN_DOUBT), ONE));
}

/* Afterwards. An event is no stop if its function has jumped away or goes on rising. */
KERNEL void confirm_rebounds(state *s, mask who) {
    if (!any(who &= is_rebounding(s))) return;
    evaluate_roots(s);
    EACH (k, EVENTS)
        set(who & (is_past_stop(s, k) |
                   (mode_of(s, SWITCHES + k, s->root_values[SWITCHES + k]) == 0.0)),
            &s->rebounding[k], ZERO);
    model_rates(s, s->now.t, s->y, s->root_rates);
    EACH (k, EVENTS)
        set(who & unless(s->root_rates[k] * direction(s) <= 0.0) &
                (s->rebounding[k] < REBOUND_IN_DOUBT),
            &s->rebounding[k], ZERO);
}

KERNEL void end_if_sinking(state *s, verdict v) {
    const mask who = v.accepted & is_rebounding(s);
    if (!any(who)) return;
    probe_roots(s, v.theta);
    mask sinking = NONE;
    EACH (k, EVENTS) sinking |= (s->rebounding[k] > 0.0) & is_past_stop(s, k);
    end_system(s, who & team_any(sinking), STATUS_CHATTERING);
}

#endif
