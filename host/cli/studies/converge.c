/* birk converge */
#include <math.h>
#include <string.h>

#include "study.h"

static void read_methods(study *s) {
    const char *nodes = given(s->call, "nodes", NULL),
               *names = given(s->call, "method", nodes ? NULL : "auto");
    if (!nodes && given(s->call, "rule", NULL)) die(EXIT_USAGE, "--rule needs --nodes");
    s->methods = comma_list(names && nodes ? formatted("%s,nodes", names)
                            : names        ? names
                                           : "nodes");
    while (s->methods[s->method_count]) s->method_count++;
}

/* Counts from a lin: or log: range are rounded. */
static void read_steps(study *s) {
    const char *spec = given(s->call, "steps", "8,16,32,64");
    s->steps = values_of("steps", spec, &s->step_count);
    for (size_t k = 0; k < s->step_count; k++) {
        if (strchr(spec, ':')) s->steps[k] = round(s->steps[k]);
        if (s->steps[k] < 1 || s->steps[k] != floor(s->steps[k]))
            die(EXIT_USAGE, "--steps: %g is not a whole number from 1 on", s->steps[k]);
    }
}

static void read_norm(study *s) {
    const char *norm = given(s->call, "norm", MEASURE_NAMES[0]);
    size_t count = 1;
    if (s->error_at) values_of("error-at", s->error_at, &count);
    if (count != 1) die(EXIT_USAGE, "--error-at takes one time");
    while (s->norm < MEASURES && strcmp(norm, MEASURE_NAMES[s->norm]) != 0) s->norm++;
    if (s->norm == MEASURES)
        die(EXIT_USAGE, "--norm: '%s' is not e_a, e_r, e_2, e_r2, e_b, e_m, e_n or e_x", norm);
    if (s->norm == MEASURE_AT && !s->error_at) die(EXIT_USAGE, "--norm e_x needs --error-at T");
}

static void print_own_name(FILE *to, const study *s, const char *name, const char *end) {
    for (int k = 0; k < s->varied; k++)
        if (strcmp(s->names[k], name) == 0) fputs("_", to);
    fprintf(to, "%s%s", name, end);
}

static void print_header(FILE *to, const study *s, int measures) {
    print_own_name(to, s, "method", ",");
    for (int k = 0; k < s->varied; k++) fprintf(to, "%s,", s->names[k]);
    print_own_name(to, s, "steps", ",");
    print_own_name(to, s, "h", ",");
    for (int k = 0; k < measures; k++) print_own_name(to, s, MEASURE_NAMES[k], ",");
    print_own_name(to, s, "eoc", ",");
    print_own_name(to, s, "status", "\n");
}

static void print_number(FILE *to, double value) {
    char digits[BIRK_NUMBER_SIZE];
    birk_number_format(value, digits);
    fprintf(to, ",%s", digits);
}

/* Returns how many runs failed. */
static size_t print_findings(FILE *to, const study *s) {
    const int measures = s->error_at ? MEASURES : MEASURE_AT;
    size_t failed = 0;
    print_header(to, s, measures);
    for (size_t k = 0; k < s->method_count * s->systems * s->step_count; k++) {
        const finding *f = &s->findings[k];
        print_cell(to, s->methods[k / s->step_count / s->systems]);
        for (int j = 0; j < s->varied; j++)
            print_number(to, s->values[j][k / s->step_count % s->systems]);
        print_number(to, s->steps[k % s->step_count]);
        print_number(to, f->h);
        for (int j = 0; j < measures; j++) print_number(to, f->errors[j]);
        print_number(to, f->order);
        fprintf(to, ",%s\n", birk_status_name(f->status));
        failed += f->status >= BIRK_STATUS_FIRST_FAILURE;
    }
    return failed;
}

static int run(const invocation *call) {
    const char *path = given(call, "output", NULL), *plot = given(call, "plot", NULL),
               *kind = given(call, "plot-kind", NULL);
    study s = {
        .call = call, .model = open_model(call, NULL), .error_at = given(call, "error-at", NULL)};
    if (kind && strcmp(kind, "error") != 0 && strcmp(kind, "order") != 0)
        die(EXIT_USAGE, "--plot-kind: '%s' is not error or order", kind);
    require_writable("-o", path, ".csv");
    require_writable("--plot", plot, ".svg");
    read_methods(&s);
    read_steps(&s);
    read_norm(&s);
    study_run(&s);
    FILE *output = open_output(path);
    const size_t failed = print_findings(output, &s);
    close_output(output, path);
    if (plot) study_plot(&s, kind, plot);
    if (failed)
        fprintf(stderr, "birk: %zu of %zu runs failed; the status column tells how\n", failed,
                s.method_count * s.systems * s.step_count);
    birk_model_free(s.model);
    return failed ? EXIT_SOME_FAILED : 0;
}

const command CONVERGE = {
    "converge",
    "MODEL",
    "Measure errors and the experimental order over methods, step counts and parameters",
    "vary set params decimal encoding nodes rule atol t0 t1 backend threads device "
    "linear layout precision " REACTOR_OPTIONS,
    (const option[]){
        {"method", "NAME,...", "the methods (default auto)"},
        {"steps", "SPEC", "the step counts (default 8,16,32,64)"},
        {"norm", "e_a|e_r|e_2|e_r2|e_b|e_m|e_n|e_x",
         "the measure behind eoc and the plot (default e_a)"},
        {"error-at", "T", "add e_x, the error at this time"},
        {"output", "FILE.csv", "where to write (default: standard output)"},
        {"plot", "FILE.svg", "draw the error against N, or the order against the varied name"},
        {"plot-kind", "error|order",
         "which of the two (default: the order, for more than three systems)"},
        {0}},
    "kaps --method nIRK4,sIRK4 --steps 8,16,32 --vary mu=10,1000 --plot order.svg\n"
    "prothero-robinson --method nIRK5,nIRK4 --steps 32,64 --vary lambda=log:-1:-1e6:13 --plot "
    "eoc.svg\n",
    run};
