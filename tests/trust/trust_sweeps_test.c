/* What the status ok promises, over seeds, end times and tolerances. scripts/trust-sweeps.py has
 * the cases, the sources of their values, and the reasons for their bounds. */
#include "sweeps.h"

static const tolerances ALL[] = {
    {1e-3, 1e-6}, {1e-3, 1e-10}, {1e-6, 1e-10}, {1e-10, 1e-10}, {1e-10, 1e-14}};

static void check_topic(const char *topic) {
    for (int k = 0; k < COUNT(ALL); k++) check_sweeps(topic, "--backend portable", ALL[k]);
}

static void check_other_ways(const char *topic) {
    check_sweeps(topic, "--backend portable --linear dense", ALL[1]);
    check_sweeps(topic, "--backend portable --linear dense", ALL[2]);
    check_sweeps(topic, "--backend portable --linear dense", ALL[4]);
    check_sweeps(topic, "--backend portable --method radau-iia-3", ALL[2]);
    check_sweeps(topic, "--backend portable --method radau-iia-4", ALL[2]);
}

/* At the two tightest, its lower order runs out of the steps that some cases allow. */
static void check_rosenbrock(const char *topic) {
    for (int k = 0; k < 3; k++) check_sweeps(topic, "--backend portable --method rodas5p", ALL[k]);
    check_sweeps(topic, "--backend portable --method rodas5p --linear dense", ALL[1]);
}

#define WITH_RUNGE_KUTTA(topic)                        \
    Test(trust_sweeps, topic) { check_topic(#topic); } \
    Test(trust_sweeps, topic##_with_row_pivoting_and_other_methods) { check_other_ways(#topic); }
#define TOPIC(topic)        \
    WITH_RUNGE_KUTTA(topic) \
    Test(trust_sweeps, topic##_with_a_rosenbrock_method) { check_rosenbrock(#topic); }

TOPIC(growth)
TOPIC(spirals)
TOPIC(rest)
TOPIC(returns)
TOPIC(positivity)
TOPIC(inputs)
TOPIC(events)
TOPIC(singularities)
WITH_RUNGE_KUTTA(bursts)
WITH_RUNGE_KUTTA(sensitivities)

COMPILING(trust_sweeps, hold_on_cpu) {
    check_sweeps(COMPILED, "--backend cpu", DEFAULT_TOLERANCES);
}

COMPILING(trust_sweeps, hold_on_cuda) {
    need_backend("cuda");
    check_sweeps(COMPILED, "--backend cuda", DEFAULT_TOLERANCES);
}
