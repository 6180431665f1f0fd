/* The sensitivities of a solution that rests on a kink of f, as x = 0 does on that of max(x, 0).
 *
 * Which branch is differentiated then depends on where the sensitivity points; see
 * host/expr/kinks.h. So each parameter has partial derivatives of its own, and its stage equations
 * are solved again until the branches agree with their solution. */
#ifndef BIRK_KERNELS_SENSITIVITY_KINKS_H
#define BIRK_KERNELS_SENSITIVITY_KINKS_H

#include "sensitivity/stages.h"

/* The last of the partial derivatives is a flag. A kink that one stage lands on does not count. */
KERNEL mask rests_on_kink(state *s, mask who) {
    EACH_STAGE (j, FIRST) who &= PARTIAL(PARTIALS - 1, j) != 0.0;
    return team_any(who);
}

/* For the stages in s->z. Returns the lanes whose partial derivatives this changes. */
SHARED mask choose_branches(state *s, mask who, long long p, int at_present) {
    mask changed = NONE;
    ROLLED for (int j = 0; j < FIRST->stages; j++) {
        if (at_present) load_state(s);
        const real t = at_present ? s->now.t : go_to(s, splat(FIRST->c[j]));
        EACH (k, SENSITIVITY_LENGTH)
            s->point[STATES + k] =
                SENSITIVITY(p)[k] + (k < STATES ? s->z[k * FIRST->stages + j] : ZERO);
        model_partials(s, t, s->point, s->new_partials);
        EACH (entry, PARTIALS) {
            const real value = marked_if_undefined(s->new_partials[entry], who);
            changed |= value != PARTIAL(entry, j);
            set(who, &PARTIAL(entry, j), value);
        }
    }
    return who & team_any(changed);
}

/* As solve_sensitivity(), for lanes of which some may be on a kink. */
SHARED mask solve_on_branches(state *s, mask who, mask on_kink, long long p, int at_present) {
    mask solving = who;
    if (any(on_kink &= who)) choose_branches(s, on_kink, p, at_present);
    ROLLED for (int round = 0; round < BRANCH_ROUNDS; round++) {
        who &= ~solving | solve_sensitivity(s, solving, p);
        solving &= who & on_kink;
        if (any(solving)) solving = choose_branches(s, solving, p, at_present);
        if (!any(solving)) break;
    }
    return who & ~solving;
}

#endif
