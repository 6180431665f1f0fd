/* birk bench: the GPU against the CPU, on batches that are drawn from a sweep. */
#include "bench.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "findings.h"

static const double LARGEST_USUAL_SIZE = 1e6, LARGEST_SIZE = 1e9;

/* These are the decades, with the size of the user's sweep among them. */
static void choose_usual_sizes(comparison *c) {
    const double own = c->workload->own.name ? 1 : (double)c->workload->count;
    c->sizes = allocate((size_t)log10(LARGEST_USUAL_SIZE) + 2, sizeof *c->sizes);
    for (int64_t size = 1; (double)size <= LARGEST_USUAL_SIZE; size *= 10) {
        if (c->size_count && own > c->sizes[c->size_count - 1] && own < (double)size)
            c->sizes[c->size_count++] = own;
        c->sizes[c->size_count++] = (double)size;
    }
}

static void read_sizes(comparison *c, const char *spec) {
    c->sizes = values_of("sizes", spec, &c->size_count);
    c->sizes_are_given = true;
    for (size_t k = 0; k < c->size_count; k++) {
        c->sizes[k] = round(c->sizes[k]);
        if (c->sizes[k] < 1 || c->sizes[k] > LARGEST_SIZE || (k && c->sizes[k] <= c->sizes[k - 1]))
            die(EXIT_USAGE, "--sizes: give rising whole numbers from 1 to %g", LARGEST_SIZE);
    }
}

static double read_seconds(const invocation *call) {
    const char *text = given(call, "seconds", "10");
    char *end = NULL;
    const double seconds = strtod(text, &end);
    if (*end || !(seconds > 0)) die(EXIT_USAGE, "--seconds: '%s' is not a number above 0", text);
    return seconds;
}

int bench_model(const invocation *call, const birk_model *model, destinations to) {
    const char *format = given(call, "format", "table"), *sizes = given(call, "sizes", NULL);
    const bool csv = strcmp(format, "csv") == 0;
    if (!csv && strcmp(format, "table") != 0)
        die(EXIT_USAGE, "--format: '%s' is not table or csv", format);
    FILE *words = csv ? stderr : stdout;
    comparison c = {workload_create(call, model), to.results, .longest = read_seconds(call)};
    if (sizes)
        read_sizes(&c, sizes);
    else
        choose_usual_sizes(&c);
    gpu_start_seconds(call);
    print_environment(words);
    fflush(words);
    comparison_open(&c);
    print_setting(words, &c);
    comparison_measure(&c);

    print_table(stdout, &c, csv);
    if (to.table) {
        FILE *output = open_output(to.table);
        print_table(output, &c, true);
        close_output(output, to.table);
    }
    if (to.plot) draw_rates(&c, to.plot);
    fflush(stdout);
    print_conclusions(words, &c);
    fflush(words);
    const bool is_wrong = comparison_finds_gpu_wrong(&c);
    comparison_close(&c);
    if (is_wrong)
        fputs("birk: the GPU's results are wrong; 'birk report' gathers what a bug report needs\n",
              stderr);
    return is_wrong ? EXIT_SYSTEM : 0;
}

static int run(const invocation *typed) {
    const invocation call = with_rereadable_tables(typed);
    birk_model *model = open_model(&call, "kaps");
    const int status = bench_model(&call, model, choose_destinations(&call));
    birk_model_free(model);
    return status;
}

const command BENCH = {
    "bench",
    "[MODEL]",
    "Compare the GPU with the CPU on any command line of 'birk sweep' (default model: kaps)",
    "solver sweep",
    (const option[]){
        STOP_OPTION,
        {"output", "FILE",
         "the sweep's results, which are not written; with no other option of a sweep, like "
         "--save-table"},
        {"plot", "FILE.svg", "the same for the sweep's plot, and --save-plot"},
        {"sizes", "SPEC", "the batch sizes (default: the sweep's, and decades up to a million)"},
        {"seconds", "S", "without --sizes, leave out batches that would take longer (default 10)"},
        {"format", "table|csv", "of standard output (default table)"},
        {"save-table", "FILE.csv", "also write the timings as CSV"},
        {"save-plot", "FILE.svg", "draw systems a second against the batch size"},
        {0}},
    "examples/hydrogen.yaml --vary T=lin:900:1500:100000 --t1 1e-3 -o out.npy\n"
    "examples/rober.ode --t1 1e5 --save-table bench.csv --save-plot bench.svg\n",
    run};
