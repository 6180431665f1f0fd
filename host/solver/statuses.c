/* How a system ended, in words. */
#include "solver/solver.h"

_Static_assert((int)BIRK_STATUS_NOT_STEADY + 1 == (int)STATUS_RETRY,
               "the statuses of the API and the stepper differ");

static const char *const STATUSES[][2] = {
    [STATUS_OK] = {"ok", ""},
    [STATUS_STOPPED] = {"stopped", ""},
    [STATUS_STEP_TOO_SMALL] = {"step_too_small",
                               "the solution may blow up there; if not, try a smaller --atol"},
    [STATUS_TOO_MANY_STEPS] = {"too_many_steps", "try a larger --max-steps, or looser tolerances"},
    [STATUS_NOT_FINITE] = {"not_finite", "look for an overflow, a division by zero or a function "
                                         "outside its domain; with --steps, try more"},
    [STATUS_NEWTON_FAILED] = {"newton_failed",
                              "try more --steps, or leave it out so that steps adapt"},
    [STATUS_CHATTERING] =
        {"chattering", "a switch or event repeats without time passing, or a body comes to rest on "
                       "its stop; smooth the switch, as with tanh, or end the run there"},
    [STATUS_INCONSISTENT] = {"inconsistent", "the algebraic equations have no solution nearby, or "
                                             "their index is above 1; try another 'solv' guess"},
    [STATUS_UNDERFLOW] = {"underflow",
                          "a state or sensitivity sinks out of the range of numbers, past the help "
                          "of a smaller --atol, and grows again; solve for its logarithm"},
    [STATUS_TOO_MANY_PENDING] =
        {"too_many_pending",
         "an event fires again more often than it can wait out its delay; shorten the delay"},
    [STATUS_AMBIGUOUS_EVENTS] = {"ambiguous_events",
                                 "events of equal priority are due at once, and their order "
                                 "matters; give them different priorities"},
    [STATUS_NOT_DIFFERENTIABLE] = {"not_differentiable",
                                   "jumps that --sensitivity would move apart fall on one instant, "
                                   "or a slope is infinite; move an input a little"},
    [STATUS_NOT_STEADY] = {"not_steady",
                           "the run, its equilibration or an SS dose oscillates or drifts; if it "
                           "is only slow to settle, try a smaller --rtol or a larger --max-steps"},
};

const char *birk_status_name(int64_t status) {
    return status >= 0 && status < COUNT(STATUSES) ? STATUSES[status][0] : NULL;
}
const char *birk_status_advice(int64_t status) {
    return birk_status_name(status) ? STATUSES[status][1] : NULL;
}
