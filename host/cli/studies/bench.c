/* birk bench: the GPU against the CPU, over batch sizes.
 *
 * Each parameter of each system is multiplied by its own 2^u, with u evenly spread over [-1, 1].
 * The error is the largest |y - ref| / (|ref| + 1e-6) of all systems, with ref at rtol 1e-13.
 * The inputs repeat, so that one reference serves them all.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "../cli.h"

enum { CPU, GPU, GPU_TEAMS, SIDES, DISTINCT = 256, LEAST_REPEATS = 2, MOST_REPEATS = 200 };
static const double REPEAT_SECONDS = 0.2, LONGEST_SECONDS = 20, LARGEST_BATCH_BYTES = 4e9;

typedef struct {
    double total, copy, kernel, error;
    size_t failed;
} timing;

typedef struct {
    birk_solver *solver; /* or NULL */
    bool simulated;
    timing *timings;
    size_t measured; /* sizes */
} side;

typedef struct {
    const invocation *call;
    birk_model *model;
    size_t parameters, states, size_count;
    double *sizes, *inputs, *results, *reference;
    int64_t *status, *reference_status;
    side sides[SIDES];
} bench;

static double centre_of(const bench *b, const char *name) {
    double value = 0;
    require(birk_model_default(b->model, name, &value));
    for (const argument *a = b->call->arguments; a < b->call->arguments + b->call->count; a++) {
        const char *at = strcmp(a->name, "set") == 0
                             ? strstr(formatted(",%s", a->value), formatted(",%s=", name))
                             : NULL;
        if (at) value = strtod(at + strlen(name) + 2, NULL);
    }
    return value;
}

static void make_batch(bench *b) {
    size_t largest = DISTINCT;
    for (size_t k = 0; k < b->size_count; k++) {
        b->sizes[k] = round(b->sizes[k]);
        if (b->sizes[k] < 1 || (k && b->sizes[k] <= b->sizes[k - 1]))
            die(EXIT_USAGE, "--sizes: give rising whole numbers from 1 on");
        if (b->sizes[k] * (double)((b->parameters + b->states) * sizeof(double)) >
            LARGEST_BATCH_BYTES)
            b->size_count = k;
        else
            largest = b->sizes[k] > DISTINCT ? (size_t)b->sizes[k] : DISTINCT;
    }
    b->inputs = allocate(largest * b->parameters, sizeof(double));
    b->results = allocate(largest * b->states, sizeof(double));
    b->status = allocate(largest, sizeof(int64_t));
    unsigned short seed[3] = {1, 2, 3};
    for (size_t j = 0; j < b->parameters; j++) {
        const double centre = centre_of(b, birk_model_item(b->model, BIRK_PARAMETERS, j));
        for (size_t k = 0; k < largest; k++)
            b->inputs[k * b->parameters + j] = k < DISTINCT
                                                   ? centre * exp2(2 * erand48(seed) - 1)
                                                   : b->inputs[k % DISTINCT * b->parameters + j];
    }
}

static birk_code open_solver(const bench *b, const char *except, const argument *settings,
                             birk_solver **solver) {
    birk_options *options = shared_options(b->call, except);
    for (; settings->name; settings++)
        require(birk_options_set(options, settings->name, settings->value));
    birk_code code = birk_solver_create(b->model, options, solver);
    birk_options_free(options);
    if (code == BIRK_ERROR_INPUT) require(code);
    if (code != BIRK_OK) return code;
    for (size_t j = 0; j < b->parameters; j++)
        require(birk_solver_bind_input(*solver, birk_model_item(b->model, BIRK_PARAMETERS, j),
                                       b->inputs + j, (ptrdiff_t)(b->parameters * sizeof(double))));
    for (size_t i = 0; i < b->states; i++)
        require(birk_solver_bind_output(*solver, birk_model_item(b->model, BIRK_STATES, i),
                                        b->results + i, (ptrdiff_t)(b->states * sizeof(double))));
    require(birk_solver_bind_count(*solver, "_status", b->status, sizeof(int64_t)));
    return code;
}

/* Opens both layouts, unless one is asked for. The LU with row pivoting has only the first. */
static void open_gpu_sides(bench *b) {
    const char *asked = given(b->call, "layout", NULL),
               *layouts[] = {asked ? asked : "thread", "team"};
    for (int k = 0; k < (asked ? 1 : COUNT(layouts)); k++) {
        side *s = &b->sides[GPU + k];
        if (k && strcmp(birk_solver_info(b->sides[GPU].solver, "linear"), "dense") == 0) return;
        if (open_solver(b, "layout", (argument[]){{"backend", "cuda"}, {"layout", layouts[k]}, {0}},
                        &s->solver) != BIRK_OK) {
            fprintf(stderr, "birk: no GPU is measured%s: %s\n", k ? " in teams" : "",
                    birk_error_message());
            return;
        }
        s->simulated = birk_solver_figure(s->solver, "simulated") > 0;
    }
}

static void open_sides(bench *b) {
    const char *backend = "cpu";
    if (open_solver(b, "device linear layout precision", (argument[]){{"backend", backend}, {0}},
                    &b->sides[CPU].solver) != BIRK_OK)
        require(open_solver(b, "device linear layout precision",
                            (argument[]){{"backend", backend = "portable"}, {0}},
                            &b->sides[CPU].solver));
    open_gpu_sides(b);
    birk_solver *tight = NULL;
    require(open_solver(
        b, "device linear layout precision method steps atol",
        (argument[]){{"backend", backend}, {"rtol", "1e-13"}, {"atol", "1e-19"}, {0}}, &tight));
    require(birk_solver_run(tight, DISTINCT));
    b->reference = memcpy(allocate(DISTINCT * b->states, sizeof(double)), b->results,
                          DISTINCT * b->states * sizeof(double));
    b->reference_status =
        memcpy(allocate(DISTINCT, sizeof(int64_t)), b->status, DISTINCT * sizeof(int64_t));
    birk_solver_free(tight);
}

/* A system that failed on both runs has no error. Any other without a result has an infinite one.
 */
static void check_results(const bench *b, size_t size, timing *t) {
    for (size_t k = 0; k < size; k++) {
        const bool failed = b->status[k] != BIRK_STATUS_OK && b->status[k] != BIRK_STATUS_STOPPED,
                   known = b->reference_status[k % DISTINCT] < BIRK_STATUS_FIRST_FAILURE;
        t->failed += failed;
        for (size_t i = 0; i < b->states && (known || !failed); i++) {
            const double got = b->results[k * b->states + i],
                         wanted = known ? b->reference[k % DISTINCT * b->states + i] : got,
                         error = fabs(got - wanted) / (fabs(wanted) + 1e-6);
            t->error = fmax(t->error, failed || isnan(error) ? INFINITY : error);
        }
    }
}

/* Returns the best of several timings. The stand-in driver is run once, only for its error. */
static timing time_size(const bench *b, const side *s, size_t size) {
    timing best = {NAN, NAN, NAN, 0, 0};
    memset(b->status, -1, size * sizeof *b->status);
    const double start = seconds_now();
    for (int repeat = 0; repeat < LEAST_REPEATS ||
                         (repeat < MOST_REPEATS && seconds_now() - start < REPEAT_SECONDS);
         repeat++) {
        const double before = seconds_now();
        require(birk_solver_run(s->solver, size));
        const double total = seconds_now() - before;
        if (s->simulated) break;
        if (!(total >= best.total))
            best = (timing){total, birk_solver_figure(s->solver, "copy_seconds"),
                            birk_solver_figure(s->solver, "kernel_seconds"), 0, 0};
    }
    check_results(b, size, &best);
    return best;
}

/* Until the lanes are full, more systems take no longer than the slowest. */
static bool is_next_too_long(const bench *b, const side *s) {
    const size_t k = s->measured;
    const double lanes = birk_solver_figure(s->solver, "lanes");
    if (k == 0 || given(b->call, "sizes", NULL)) return false;
    if (s->simulated) return b->sizes[k] > DISTINCT;
    return b->sizes[k - 1] >= lanes &&
           s->timings[k - 1].total * b->sizes[k] / b->sizes[k - 1] > LONGEST_SECONDS;
}

static const char *side_name(const side *s) {
    return s->simulated ? "stand-in" : birk_solver_info(s->solver, "backend");
}

static const char *layout_of(const side *s) {
    const char *layout = birk_solver_info(s->solver, "layout");
    return layout ? layout : "";
}

static const char *cell_text(double value, bool csv) {
    return isnan(value) ? (csv ? "" : "-") : csv ? number_text(value) : formatted("%.3g", value);
}

static void print_table(FILE *to, const bench *b, bool csv) {
    const char *form =
        csv ? "%s,%s,%s,%s,%s,%s,%s,%s,%s,%s\n" : "%-9s %9s %18s %9s %9s %9s %9s %9s %6s %s\n";
    fprintf(to, form, "backend", "systems", "systems_per_second", "compile_s", "copy_s", "kernel_s",
            "total_s", "error", "failed", "layout");
    for (const side *s = b->sides; s < b->sides + SIDES; s++) {
        for (size_t k = 0; k < s->measured; k++) {
            const timing *t = &s->timings[k];
            fprintf(to, form, side_name(s), formatted("%.0f", b->sizes[k]),
                    cell_text(b->sizes[k] / t->total, csv),
                    cell_text(birk_solver_figure(s->solver, "compile_seconds"), csv),
                    cell_text(t->copy, csv), cell_text(t->kernel, csv), cell_text(t->total, csv),
                    cell_text(t->error, csv), formatted("%zu", t->failed), layout_of(s));
        }
    }
}

/* The GPU's time in the faster of its layouts. */
static double gpu_total(const bench *b, size_t k) {
    double least = INFINITY;
    for (const side *s = b->sides + GPU; s < b->sides + SIDES; s++)
        if (k < s->measured) least = fmin(least, s->timings[k].total);
    return least;
}

/* The smallest size from which on the GPU stays ahead. */
static const char *break_even(const bench *b) {
    const side *cpu = &b->sides[CPU], *gpu = &b->sides[GPU];
    if (!gpu->solver || gpu->simulated)
        return gpu->solver ? "not measured: the device is a stand-in, not a GPU, so it is not timed"
                           : "not measured: there is no GPU";
    size_t both = cpu->measured;
    while (both > 0 && isinf(gpu_total(b, both - 1))) both--;
    size_t k = both;
    while (k > 0 && gpu_total(b, k - 1) < cpu->timings[k - 1].total) k--;
    if (k == both) return "the CPU is ahead at the largest size measured";
    return k ? formatted("between %.0f and %.0f systems", b->sizes[k - 1], b->sizes[k])
             : "the GPU is ahead at every size measured";
}

static void draw(const bench *b, const char *path) {
    birk_plot *plot = NULL;
    double *rates = allocate(b->size_count, sizeof *rates);
    require(birk_plot_create(b->call->operand ? b->call->operand : "kaps", "systems in the batch",
                             "systems a second", BIRK_LOG_X | BIRK_LOG_Y, &plot));
    for (const side *s = b->sides; s < b->sides + SIDES && s->solver && !s->simulated; s++) {
        for (size_t k = 0; k < s->measured; k++) rates[k] = b->sizes[k] / s->timings[k].total;
        require(birk_plot_add(plot,
                              formatted("%s%s%s: %s", side_name(s), *layout_of(s) ? ", " : "",
                                        layout_of(s), birk_solver_info(s->solver, "hardware")),
                              BIRK_MARKED_LINE, b->sizes, rates, s->measured));
    }
    require(birk_plot_save(plot, path));
    birk_plot_free(plot);
}

static void report(const bench *b) {
    const char *path = given(b->call, "output", NULL);
    const bool csv = strcmp(given(b->call, "format", "table"), "csv") == 0;
    FILE *words = csv ? stderr : stdout;
    print_environment(words);
    for (const side *s = b->sides; s < b->sides + SIDES && s->solver; s++)
        fprintf(words, "%s: %s on %s, %.0f lanes%s\n", side_name(s),
                birk_solver_info(s->solver, "method"), birk_solver_info(s->solver, "hardware"),
                birk_solver_figure(s->solver, "lanes"),
                strcmp(layout_of(s), "team") == 0 ? " of a team each" : "");
    print_table(stdout, b, csv);
    fprintf(words, "break-even: %s\n", break_even(b));
    if (!path) return;
    FILE *output = open_output(path);
    print_table(output, b, true);
    close_output(output, path);
}

/* Whether the GPU is far less accurate than the CPU has been at any size. */
static bool is_gpu_wrong(const bench *b) {
    static const double MARGIN = 100, FLOOR = 1e-11;
    double worst[SIDES] = {0};
    for (int k = 0; k < SIDES; k++)
        for (size_t j = 0; j < b->sides[k].measured; j++)
            worst[k] = fmax(worst[k], b->sides[k].timings[j].error);
    return fmax(worst[GPU], worst[GPU_TEAMS]) > MARGIN * worst[CPU] + FLOOR;
}

static int run(const invocation *call) {
    const char *plot = given(call, "plot", NULL), *format = given(call, "format", "table");
    bench b = {.call = call, .model = open_model(call, "kaps")};
    if (strcmp(format, "table") != 0 && strcmp(format, "csv") != 0)
        die(EXIT_USAGE, "--format: '%s' is not table or csv", format);
    require_writable("-o", given(call, "output", NULL), ".csv");
    require_writable("--plot", plot, ".svg");
    b.parameters = birk_model_count(b.model, BIRK_PARAMETERS);
    b.states = birk_model_count(b.model, BIRK_STATES);
    b.sizes = values_of("sizes", given(call, "sizes", "log:1:1e6:7"), &b.size_count);
    make_batch(&b);
    open_sides(&b);
    for (side *s = b.sides; s < b.sides + SIDES && s->solver; s++) {
        s->timings = allocate(b.size_count, sizeof(timing));
        for (; s->measured < b.size_count && !is_next_too_long(&b, s); s->measured++)
            s->timings[s->measured] = time_size(&b, s, (size_t)b.sizes[s->measured]);
    }
    report(&b);
    if (plot) draw(&b, plot);
    for (int k = 0; k < SIDES; k++) birk_solver_free(b.sides[k].solver);
    birk_model_free(b.model);
    if (is_gpu_wrong(&b))
        die(EXIT_SYSTEM,
            "the GPU's results are wrong; 'birk report' gathers what a bug report needs");
    return 0;
}

const command BENCH = {
    "bench",
    "[MODEL]",
    "Compare the GPU with the CPU over batch sizes (default model: kaps)",
    "set method steps rtol atol t0 t1 threads device linear layout precision " REACTOR_OPTIONS,
    (const option[]){
        {"sizes", "SPEC",
         "the batch sizes (default: decades up to a million, while a run takes under 20 s)"},
        {"format", "table|csv", "of standard output (default table)"},
        {"output", "FILE.csv", "also write the table as CSV"},
        {"plot", "FILE.svg", "draw systems a second against the batch size"},
        {0}},
    "examples/rober.ode --t1 1e5 -o bench.csv --plot bench.svg\n",
    run};
