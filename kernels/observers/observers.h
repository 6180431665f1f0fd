/* The observers: output rows, maxima, error measures, sensitivities and settling. They never change
 * a step or the states. Maxima and sensitivities may ask for a shorter one, through acceptance.h,
 * and a steady state ends the run. */
#ifndef BIRK_KERNELS_OBSERVERS_OBSERVERS_H
#define BIRK_KERNELS_OBSERVERS_OBSERVERS_H

#include "observers/maxima.h"
#include "observers/measures.h"
#include "observers/settling.h"
#include "sensitivity/fast_phases.h"

/* With s->inputs loaded. */
KERNEL void start_observers(state *s, mask who) {
    set(who, &s->now.row, ZERO);
    EACH (k, MEASURED * SUM_COUNT) set(who, &s->sums[k], ZERO);
    start_maxima(s, who);
    start_sensitivities(s, who);
    start_settling(s, who);
}

/* At a restart, once all that happens at its instant has happened. */
KERNEL void observe_instant(state *s, mask who) {
    write_present_rows(s, who);
    offer_present_state(s, who);
    restart_settling(s, who);
    give_up_settling(s, who & ~is_stopping(s));
}

/* While the lanes are still at the step's start. */
KERNEL void observe_step(state *s, verdict v) {
    write_passed_rows(s, v.accepted, time_at(s, v.theta));
    track_maxima(s, v.accepted, v.theta);
    if (SENSITIVE) BY_SCHEME(FIRST, advance_sensitivities(s, v.accepted, v.theta));
}

/* Once they have moved. */
KERNEL void observe_arrival(state *s, verdict v) {
    measure_error(s, v.accepted);
    follow_settling(s, v);
    if (!SENSITIVE) return;
    initialise_sensitivities(s, is_consistent(s));
    renew_doubtful_slopes(s, v.attempted);
    open_jump(s, v.cut, v.theta);
    follow_fast_phases(s, v.accepted & ~v.cut);
}

#endif
