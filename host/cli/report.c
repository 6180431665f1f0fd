/* birk report */
#include "bench/bench.h"

/* An installed birk has no examples beside it, so the assembler copies these in. It looks for them
 * from the folder of the public headers. */
#define EXAMPLE(symbol, file)                                                                \
    __asm__(".pushsection .rodata\n" #symbol ": .incbin \"../examples/" file "\"\n.byte 0\n" \
            ".popsection");                                                                  \
    extern const char symbol[] __attribute__((visibility("hidden")))
EXAMPLE(example_rober, "rober.ode");
EXAMPLE(example_pollu, "pollu.ode");
EXAMPLE(example_hydrogen, "hydrogen.yaml");

static const struct {
    const char *title, *name, *text;
    argument sweep[3];
} SWEEPS[] = {
    {"A small model",
     "rober.ode",
     example_rober,
     {{"vary", "k1=log:0.02:0.08:1000"}, {"vary", "k3=log:5e3:2e4:1000"}, {"t1", "1e5"}}},
    {"A middling model",
     "pollu.ode",
     example_pollu,
     {{"vary", "k1=log:0.2:0.7:1000"}, {"vary", "k2=log:13:53:1000"}, {"t1", "60"}}},
    {"A mechanism",
     "hydrogen.yaml",
     example_hydrogen,
     {{"vary", "T=lin:1000:1500:1000"}, {"vary", "P=log:1e5:1e6:100"}, {"t1", "1e-3"}}},
};

static int time_sweep(const invocation *call, int which) {
    const int own = COUNT(SWEEPS[which].sweep);
    invocation timing = {&BENCH, NULL, allocate((size_t)(call->count + own + 1), sizeof(argument)),
                         0, false};
    printf("\n%s: birk bench examples/%s", SWEEPS[which].title, SWEEPS[which].name);
    for (const argument *a = SWEEPS[which].sweep; a < SWEEPS[which].sweep + own; a++) {
        printf(" --%s %s", a->name, a->value);
        timing.arguments[timing.count++] = *a;
    }
    puts(" -o out.npy");
    timing.arguments[timing.count++] = (argument){"seconds", "3"};
    for (int k = 0; k < call->count; k++) timing.arguments[timing.count++] = call->arguments[k];
    birk_model *model = NULL;
    require(birk_model_parse(SWEEPS[which].text, SWEEPS[which].name, &model));
    const int status = bench_model(&timing, model, (destinations){.results = DROPPED});
    birk_model_free(model);
    return status;
}

static int run(const invocation *call) {
    gpu_start_seconds(call);
    int status = SELFTEST.run(call);
    for (int k = 0; k < COUNT(SWEEPS); k++) {
        const int timed = time_sweep(call, k);
        status = status ? status : timed;
    }
    return status;
}

const command REPORT = {
    "report",
    NULL,
    "Describe this machine, then run selftest, and bench on three models: all that a bug report "
    "needs",
    "device threads",
    (const option[]){{"seconds", "S", "leave out batches that would take longer (default 3)"}, {0}},
    "> report.txt\n",
    run};
