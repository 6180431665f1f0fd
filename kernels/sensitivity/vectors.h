/* Forward sensitivities S = dy/dp; see "Sensitivities" in docs/mathematics.md. Each parameter p has
 * a vector, whose layout is in layout.h. A lane may keep only some of them; see replicas.h.
 *
 * step.h carries the vectors over a step, jumps.h over a switch, an event or a record, and
 * fast_phases.h through a late, fast change. */
#ifndef BIRK_KERNELS_SENSITIVITY_VECTORS_H
#define BIRK_KERNELS_SENSITIVITY_VECTORS_H

#include "safeguards/solution.h"
#include "sensitivity/replicas.h"

#define EACH_PARAMETER(p) ROLLED for (long long p = 0, vectors = VECTORS; p < vectors; p++)
#define SENSITIVITY(p) (s->sensitivities + (p)*SENSITIVITY_LENGTH)
#define SENSITIVITY_SLOPE(p) (s->sensitivity_slopes + (p)*STATES)
#define SENSITIVITY_DENSE(p) (s->sensitivity_dense + (p)*STATES * DEGREE)
#define PART_OF(p, part) SENSITIVITY(p)[SENSITIVITY_START(part)]
#define DELAY(p) PART_OF(p, OF_INSTANT) /* dt/dp */

/* A sensitivity's atol is the state's for a unit of p, or for p's own size if that is larger. */
KERNEL real atol_unit(state *s, long long p) {
    return rough_reciprocal(larger(magnitude(PART_OF(p, OWN_VALUE)), ONE));
}

KERNEL solution sensitivities_by(state *s, long long p) {
    solution v = {SENSITIVITY(p),
                  SENSITIVITY_DENSE(p),
                  s->minimum + (1 + p) * STATES,
                  s->lowering + p * STATES,
                  0,
                  atol_unit(s, p),
                  PART_OF(p, OF_DIVISOR) * SENSITIVITY_NOISE,
                  splat(SENSITIVITY_LEAST / EPSILON)};
    return v;
}

/* With s->inputs loaded. */
KERNEL void start_sensitivities(state *s, mask who) {
    set(who, &s->now.earlier_steps, s->now.steps);
    s->now.in_onset &= ~who;
    s->now.on_kink &= ~who;
    EACH_PARAMETER (p) {
        ONCE s->inputs[INPUTS] = parameters_of(s, p);
        model_start_sensitivity(s, ZERO, s->inputs, s->derivatives);
        copy_where(who, SENSITIVITY(p), s->derivatives, SENSITIVITY_LENGTH);
    }
}

/* Puts a vector behind the state in s->point, where the programs of derivatives read it. */
KERNEL void load_sensitivity(state *s, long long p) {
    EACH (k, SENSITIVITY_LENGTH) s->point[STATES + k] = SENSITIVITY(p)[k];
}

/* The same for an output row, which does not move with the jump that a singular onset keeps open.
 */
KERNEL void load_present_sensitivity(state *s, long long p) {
    const real delay = DELAY(p);
    EACH (k, SENSITIVITY_LENGTH) {
        const real rate = k < DIFFERENTIAL ? s->f0[k] : splat(k == SENSITIVITY_START(OF_INSTANT));
        s->point[STATES + k] =
            pick(s->now.in_onset, madd(rate, -delay, SENSITIVITY(p)[k]), SENSITIVITY(p)[k]);
    }
}

/* The same as it is at theta of the attempt, and at a time that does not move with p. */
KERNEL void load_sensitivity_at(state *s, long long p, real theta) {
    const real lag = DELAY(p) / s->step.h;
    EACH (k, SENSITIVITY_LENGTH) {
        const real moved = k < STATES ? madd(derivatives_at(s, s->dense, k, theta).first, -lag,
                                             increment_at(s, SENSITIVITY_DENSE(p), k, theta))
                                      : ZERO;
        s->point[STATES + k] =
            k == SENSITIVITY_START(OF_INSTANT) ? ZERO : SENSITIVITY(p)[k] + moved;
    }
}

#endif
