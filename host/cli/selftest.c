/* birk selftest: every back end and linear solver, against exact solutions and against the CPU. */
#include <math.h>
#include <string.h>

#include "cli.h"

enum { SYSTEMS = 70 };

/* Where the solution is known, `y` has it as the model's exact solution. */
static const struct trial {
    const char *name, *model, *method, *steps;
    double low, high, accuracy, agreement;
} TRIALS[] = {
    {"Kaps, adaptive",
     "par p=1\ninit x=1,y=1\nx'=-(p+2)*x+p*y^2\ny'=x-y-y^2\nexact x=exp(-2*t)\nexact y=exp(-t)\n@ "
     "total=1",
     "auto", NULL, 1, 1e6, 1e-6, 1e-6},
    {"Prothero-Robinson, nIRK4", "par p=1\ny'=-p*(y-sin(t))+cos(t)\nexact y=sin(t)\n@ total=2",
     "nIRK4", "40", 1, 1e4, 1e-7, 1e-11},
    {"a pulse and a constraint",
     "par p=1\nx'=heav(t-1)*heav(1+p-t)\n0=y^3+y-x^3-x\nsolv y=1\nexact x=p\nexact y=p\n@ total=3",
     "auto", NULL, 1e-3, 1, 1e-7, 1e-7},
};

static const struct path {
    const char *backend, *linear;
} PATHS[] = {
    {"portable", "sparse"}, {"portable", "dense"}, {"cpu", "sparse"},  {"cpu", "dense"},
    {"cuda", "sparse"},     {"cuda", "dense"},     {"cuda", "cublas"}, {"cuda", "cusolver"},
};

typedef struct {
    double y[SYSTEMS], error[SYSTEMS];
    int64_t status[SYSTEMS];
    bool simulated;
} answers;

static birk_code solve(const invocation *call, const struct trial *t, const struct path *on,
                       answers *a) {
    birk_options *options =
        shared_options(call, strcmp(on->backend, "cuda") == 0 ? "backend" : "backend device");
    birk_model *model = NULL;
    birk_solver *solver = NULL;
    double values[SYSTEMS];
    for (int k = 0; k < SYSTEMS; k++)
        values[k] = t->low * pow(t->high / t->low, (double)k / (SYSTEMS - 1));
    const argument settings[] = {{"backend", on->backend},
                                 {"linear", on->linear},
                                 {"method", t->method},
                                 {"steps", t->steps}};
    for (int k = 0; k < COUNT(settings); k++)
        if (settings[k].value)
            require(birk_options_set(options, settings[k].name, settings[k].value));
    require(birk_model_parse(t->model, t->name, &model));
    birk_code code = birk_solver_create(model, options, &solver);
    if (code == BIRK_OK) {
        require(birk_solver_bind_input(solver, "p", values, sizeof(double)));
        require(birk_solver_bind_output(solver, "y", a->y, sizeof(double)));
        require(birk_solver_bind_output(solver, "error", a->error, sizeof(double)));
        require(birk_solver_bind_count(solver, "status", a->status, sizeof(int64_t)));
        a->simulated = birk_solver_figure(solver, "simulated") > 0;
        code = birk_solver_run(solver, SYSTEMS);
    }
    birk_solver_free(solver);
    birk_model_free(model);
    birk_options_free(options);
    return code;
}

static bool judge(const struct trial *t, const answers *a, const answers *on_cpu) {
    double error = 0, difference = 0;
    bool good = true;
    for (int k = 0; k < SYSTEMS; k++) {
        error = fmax(error, a->error[k]);
        difference = fmax(difference, fabs(a->y[k] - on_cpu->y[k]));
        good &= a->status[k] == BIRK_STATUS_OK && a->error[k] <= t->accuracy &&
                fabs(a->y[k] - on_cpu->y[k]) <= t->agreement;
    }
    printf("%-6s error %.1e, from the CPU %.1e%s\n", good ? "ok" : "FAILED", error, difference,
           a->simulated ? " (stand-in, not a GPU)" : "");
    return good;
}

/* What is not installed is skipped, unless it was asked for. Anything else is a failure. */
static bool is_absent(const char *message) {
    static const char *const SIGNS[] = {"no CUDA driver",  "without the CUDA Toolkit",
                                        "finds no device", "no CUDA-capable device",
                                        "is missing",      "no C compiler"};
    for (int k = 0; k < COUNT(SIGNS); k++)
        if (strstr(message, SIGNS[k])) return true;
    return false;
}

static int run(const invocation *call) {
    const char *only = given(call, "backend", "auto");
    int passed = 0, failed = 0, skipped = 0;
    birk_options_free(shared_options(call, ""));
    for (const struct trial *t = TRIALS; t < TRIALS + COUNT(TRIALS); t++) {
        answers on_cpu = {0}, a = {0};
        require(solve(call, t, PATHS, &on_cpu));
        for (const struct path *on = PATHS; on < PATHS + COUNT(PATHS); on++) {
            if (strcmp(only, "auto") != 0 && strcmp(only, on->backend) != 0) continue;
            printf("%-26s %-8s %-8s ", t->name, on->backend, on->linear);
            if (solve(call, t, on, &a) == BIRK_OK) {
                ++*(judge(t, &a, &on_cpu) ? &passed : &failed);
            } else {
                const bool skip = strcmp(only, "auto") == 0 && is_absent(birk_error_message());
                printf("%s: %s\n", skip ? "skipped" : "FAILED", birk_error_message());
                ++*(skip ? &skipped : &failed);
            }
            fflush(stdout);
        }
    }
    printf("%d passed, %d failed, %d skipped\n", passed, failed, skipped);
    return failed ? EXIT_SYSTEM : 0;
}

const command SELFTEST = {
    "selftest",
    NULL,
    "Check each back end and linear solver against exact solutions and the CPU",
    "backend device threads",
    NULL,
    "",
    run};
