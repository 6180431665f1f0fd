/* A system that is to be equilibrated starts twice. Its first run has some inputs replaced, writes
 * nothing, and ends at a steady state. The second takes its states and sensitivities from there. */
#ifndef BIRK_KERNELS_DRIVER_EQUILIBRATION_H
#define BIRK_KERNELS_DRIVER_EQUILIBRATION_H

#include "observers/observers.h"

/* With s->inputs loaded. */
KERNEL void replace_inputs(state *s, mask who) {
    EACH (k, EQUILIBRATED * INPUTS) {
        const real value = splat(SETTLING(REPLACED_INPUT, k));
        set(who & is_finite(value), &s->inputs[k], value);
    }
}

/* Once the lanes have been started as any other. A replaced parameter has no effect on this run. */
KERNEL void begin_equilibration(state *s, mask who) {
    if (!EQUILIBRATED || !any(who)) return;
    if (TIMED) set(who, &s->now.row, splat((double)s->work->times));
    if (RECORDS) set(who, &s->now.due, s->now.t1);
    EACH_PARAMETER (p) {
        real replaced = ZERO;
        EACH_LANE (lane, who)
            LANE(replaced, lane) = SETTLING(REPLACED_PARAMETER, parameter_of(s, p, lane));
        EACH (k, SENSITIVITY_LENGTH)
            if (k != SENSITIVITY_START(OWN_VALUE)) set(replaced > 0.0, &SENSITIVITY(p)[k], ZERO);
    }
}

/* The slopes are found afresh at a start, so the steady state can wait in their place. */
KERNEL void set_equilibrium_aside(state *s, mask who) {
    if (!EQUILIBRATED || !any(who)) return;
    copy_where(who, s->f0, s->y, STATES);
    EACH_PARAMETER (p) copy_where(who, SENSITIVITY_SLOPE(p), SENSITIVITY(p), STATES);
}

/* A state that is carried over keeps its minimum too: what is left of one that has decayed is no
 * seed to grow from. */
KERNEL void take_up_equilibrium(state *s, mask who) {
    if (!EQUILIBRATED || !any(who)) return;
    EACH (i, STATES) {
        if (SETTLING(CARRIED_STATE, i) > 0.0) {
            set(who, &s->y[i], s->f0[i]);
            EACH_PARAMETER (p) set(who, &SENSITIVITY(p)[i], SENSITIVITY_SLOPE(p)[i]);
        } else {
            ROLLED for (int v = 0; v < SOLUTIONS; v++)
                set(who, &s->minimum[v * STATES + i], splat(RESOLVED));
        }
    }
}

/* A system that fails in its first run still owes all its rows. */
KERNEL void abandon_equilibration(state *s, mask who) {
    if (!EQUILIBRATED) return;
    who &= is_equilibrating(s);
    set(who, &s->now.row, ZERO);
    go_to_record(s, who, ZERO);
}

#endif
