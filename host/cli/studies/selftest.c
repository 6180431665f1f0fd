/* birk selftest: every back end, linear solver, layout and precision, against exact solutions and
 * against the CPU. */
#include <string.h>

#include "trials.h"

#define KAPS                                                                                       \
    "par p=1\ninit x=1,y=1\nx'=-(p+2)*x+p*y^2\ny'=x-y-y^2\nexact x=exp(-2*t)\nexact y=exp(-t)\n@ " \
    "total=1"
#define PROTHERO_ROBINSON "par p=1\ny'=-p*(y-sin(t))+cos(t)\nexact y=sin(t)\n@ total=2"
#define PULSE \
    "par p=1\nx'=heav(t-1)*heav(1+p-t)\n0=y^3+y-x^3-x\nsolv y=1\nexact x=p\nexact y=p\n@ total=3"
/* For large p a pivot cancels, so that mixed precision has to fall back to double. */
#define EQUILIBRIUM                                                                               \
    "par p=1\ninit x=1,y=1\nx'=p*(y-x)-x*y\ny'=p*(x-y)-x*y\nexact x=1/(1+t)\nexact y=1/(1+t)\n@ " \
    "total=1"
/* At p = 1 the first pivot of an implicit Euler step is 0. The exact values are those of that step.
 */
#define ZERO_PIVOT                                                                     \
    "par p=1\nx'=p*x+2*y\ny'=p*y-3*x\ninit x=1,y=1\nexact x=(3-p)/((1-p)^2+6)\nexact " \
    "y=(-2-p)/((1-p)^2+6)\n@ total=1"

/* Large enough for a warp's loops to take several turns. Each state follows the one before, with no
 * error. */
#define LONG_CHAIN                                                                        \
    "par p=1\nx0=sin(t)\nx[1..200]'=p*(x[j-1]-x[j])+cos(t)\ny'=p*(x200-y)+cos(t)\nexact " \
    "x[1..200]=sin(t)\nexact y=sin(t)\n@ total=0.1"

static const trial TRIALS[] = {
    {"Kaps, output times", KAPS, {{"at", "0.1,0.5,1"}}, 1, 1e6, 2e-6, 1e-6, .run = try_solver},
    {"Prothero-Robinson, nIRK4",
     PROTHERO_ROBINSON,
     {{"method", "nIRK4"}, {"steps", "40"}},
     1,
     1e4,
     1e-7,
     1e-11,
     .run = try_solver},
    {"a pulse and a constraint", PULSE, {{0}}, 1e-3, 1, 1e-7, 1e-7, .run = try_solver},
    {"a fast equilibrium",
     EQUILIBRIUM,
     {{0}},
     1,
     1e9,
     1e-6,
     1e-6,
     .sparse_only = true,
     .in_both_precisions = true,
     .run = try_solver},
    {"a chain of 200 states",
     LONG_CHAIN,
     {{"steps", "1"}},
     1,
     10,
     1e-5,
     1e-11,
     .sparse_only = true,
     .too_large_for_lanes = true,
     .run = try_solver},
    {"a retry with pivoting",
     ZERO_PIVOT,
     {{"method", "implicit-euler"}, {"steps", "1"}},
     0.01,
     1,
     1e-13,
     1e-13,
     .sparse_only = true,
     .retries = true,
     .run = try_solver},
    {"device arrays",
     KAPS,
     {{"at", "0.1,0.5,1"}},
     1,
     1e6,
     2e-6,
     1e-6,
     .sparse_only = true,
     .on_device = true,
     .run = try_solver},
    {"device arrays, a retry",
     ZERO_PIVOT,
     {{"method", "implicit-euler"}, {"steps", "1"}},
     0.01,
     1,
     1e-13,
     1e-13,
     .sparse_only = true,
     .retries = true,
     .on_device = true,
     .run = try_solver},
    {"a sweep's rows",
     KAPS,
     {{"steps", "4"}, {"at", "0.5,1"}},
     1,
     1e3,
     0,
     1e-11,
     .sparse_only = true,
     .run = try_sweep},
    {"a sweep's summary",
     KAPS,
     {{"steps", "4"}, {"at", "0.5,1"}},
     1,
     1e3,
     0,
     1e-11,
     .sparse_only = true,
     .summarises = true,
     .run = try_sweep},
};

static const path PATHS[] = {
    {.backend = "portable", .linear = "sparse"}, {.backend = "portable", .linear = "dense"},
    {.backend = "cpu", .linear = "sparse"},      {.backend = "cpu", .linear = "dense"},
    {"cuda", "sparse", "thread", "auto"},        {"cuda", "sparse", "thread", "double"},
    {"cuda", "sparse", "lanes", "auto"},         {"cuda", "sparse", "lanes", "double"},
    {"cuda", "sparse", "warps", "auto"},         {"cuda", "sparse", "warps", "double"},
    {"cuda", "dense", "thread", "auto"},         {"cuda", "cublas", "team", "auto"},
    {"cuda", "cusolver", "team", "auto"},
};

static bool is(const char *setting, const char *value) {
    return setting && strcmp(setting, value) == 0;
}

static bool applies(const trial *t, const path *on) {
    return (!t->sparse_only || is(on->linear, "sparse")) &&
           (!t->too_large_for_lanes || !is(on->layout, "lanes")) &&
           (!t->on_device || is(on->backend, "cuda")) &&
           (t->in_both_precisions || !is(on->precision, "double"));
}

/* What is not installed is skipped, unless it was asked for. A GPU that cannot be used at all, as
 * for want of NVRTC, is a failure. An old one's lack of teams is always skipped. */
static bool is_absent(const char *message) {
    static const char *const SIGNS[] = {"no CUDA driver",    "without the CUDA Toolkit",
                                        "finds no device",   "no CUDA-capable device",
                                        "cuBLAS is missing", "cuSOLVER is missing",
                                        "no C compiler"};
    for (int k = 0; k < COUNT(SIGNS); k++)
        if (strstr(message, SIGNS[k])) return true;
    return false;
}

typedef enum { PASSED, FAILED, SKIPPED, VERDICTS } verdict;

static verdict judge(const invocation *call, const trial *t, const path *on, bool may_skip) {
    bool passed = false;
    printf("%-26s %-8s %-8s %-6s %-6s ", t->name, on->backend, on->linear,
           on->layout ? on->layout : "", on->precision ? on->precision : "");
    const birk_code code = t->run(call, t, on, &passed);
    if (code == BIRK_OK) return passed ? PASSED : FAILED;
    if (code == BIRK_CANCELLED) require(code);
    const bool skipped = (may_skip && is_absent(birk_error_message())) ||
                         strstr(birk_error_message(), "needs sm_70");
    if (skipped && !is_news(birk_error_message()))
        puts("skipped");
    else
        printf("%s: %s\n", skipped ? "skipped" : "FAILED", birk_error_message());
    return skipped ? SKIPPED : FAILED;
}

static int run(const invocation *call) {
    const char *only = given(call, "backend", "auto");
    const bool all = strcmp(only, "auto") == 0;
    int counts[VERDICTS] = {0};
    birk_options_free(shared_options(call, ""));
    birk_on_compile(on_quiet_compile, NULL);
    print_environment(stdout);
    for (const trial *t = TRIALS; t < TRIALS + COUNT(TRIALS); t++) {
        for (const path *on = PATHS; on < PATHS + COUNT(PATHS); on++) {
            if ((!all && !is(only, on->backend)) || !applies(t, on)) continue;
            counts[judge(call, t, on, all)]++;
            fflush(stdout);
        }
    }
    printf("%d passed, %d failed, %d skipped\n", counts[PASSED], counts[FAILED], counts[SKIPPED]);
    return counts[FAILED] ? EXIT_SYSTEM : 0;
}

const command SELFTEST = {
    "selftest",
    NULL,
    "Check each back end, linear solver and layout against exact solutions and the CPU",
    "backend device threads",
    NULL,
    "",
    run};
