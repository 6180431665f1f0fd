/* What a restart has done at the present instant so far. */
#ifndef BIRK_KERNELS_EVENTS_INSTANT_H
#define BIRK_KERNELS_EVENTS_INSTANT_H

#include "state.h"

typedef struct {
    mask changed; /* a record was applied, or a root function has a new mode */
    mask felt;    /* f may have changed with it, as it need not with a switch inside another */
    mask stale;   /* the algebraic states no longer fit the others */
    mask moved;   /* the time of a record depends on a parameter that has sensitivities */
} instant;

KERNEL mask is_starting(const state *s) { return s->now.cause == (double)CAUSE_START; }

/* An event has told the system to stop, which it does once its algebraic states are consistent. */
KERNEL mask is_stopping(const state *s) {
    return EVENTS ? s->now.status == (double)STATUS_STOPPED : NONE;
}

/* After any change of the parameters. */
KERNEL void hoist_parameters(state *s) {
    model_hoist(s, s->now.t, s->y, s->held + HELD_START(HELD_HOIST));
}

#endif
