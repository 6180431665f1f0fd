#include "sides.h"

#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_REPEATS = 200 };
static const double REPEAT_SECONDS = 0.2;

static birk_code open_side(comparison *c, const char *except, const argument *settings) {
    side *s = &c->sides[c->count];
    const birk_code code = workload_open(c->workload, except, settings, &s->timed);
    if (code != BIRK_OK) return code;
    s->checked = s->timed;
    if (c->results == SUMMARISED)
        require(workload_open(c->workload, formatted("%s " SUMMARY_OPTIONS, except), settings,
                              &s->checked));
    s->solver = birk_sweep_solver(s->timed);
    s->simulated = birk_solver_figure(s->solver, "simulated") > 0;
    s->backend = s->simulated ? "stand-in" : birk_solver_info(s->solver, "backend");
    s->layout = birk_solver_info(s->solver, "layout");
    s->layout = s->layout ? s->layout : "";
    s->seconds = allocate(c->size_count, sizeof *s->seconds);
    s->measured = allocate(c->size_count, sizeof *s->measured);
    s->times = (curve){
        *s->layout ? formatted("%s with --layout %s", s->backend, settings[1].value) : s->backend,
        c->sizes, s->seconds, .lanes = s->simulated ? 1 : birk_solver_figure(s->solver, "lanes")};
    c->count++;
    return code;
}

static void open_cpu(comparison *c) {
    const invocation *call = c->workload->call;
    const char *except = is_among(given(call, "linear", "auto"), "cublas cusolver")
                             ? "device layout precision linear"
                             : "device layout precision";
    if (strcmp(given(call, "backend", "auto"), "portable") != 0) {
        const birk_code code = open_side(c, except, (argument[]){{"backend", "cpu"}, {0}});
        if (code != BIRK_ERROR_SYSTEM) require(code);
        if (code == BIRK_OK) return;
        if (is_news(birk_error_message()))
            fprintf(stderr, "birk: portable stands for the CPU: %s\n", birk_error_message());
    }
    require(open_side(c, except, (argument[]){{"backend", "portable"}, {0}}));
}

/* Opens both layouts, unless one is asked for. The LU with row pivoting has only the first. */
static void open_gpu(comparison *c) {
    const char *asked = given(c->workload->call, "layout", NULL),
               *layouts[] = {asked ? asked : "thread", "team"};
    for (int k = 0; k < (asked ? 1 : COUNT(layouts)); k++) {
        if (k && strcmp(birk_solver_info(c->sides[1].solver, "linear"), "dense") == 0) return;
        const birk_code code =
            open_side(c, "layout", (argument[]){{"backend", "cuda"}, {"layout", layouts[k]}, {0}});
        if (code == BIRK_ERROR_INPUT && k == 0) require(code);
        if (code == BIRK_OK) continue;
        if (is_news(birk_error_message()))
            fprintf(stderr, "birk: no GPU is measured%s: %s\n", k ? " in teams" : "",
                    birk_error_message());
        return;
    }
}

/* Compiling does not count, as a later command finds its kernel in the cache. */
double gpu_start_seconds(const invocation *call) {
    static double seconds = NAN;
    if (!isnan(seconds)) return seconds;
    birk_model *model = NULL;
    birk_options *options = NULL;
    birk_solver *solver = NULL;
    require(birk_model_parse("y'=-y", NULL, &model));
    require(birk_options_create(&options));
    require(birk_options_set(options, "backend", "cuda"));
    require(birk_options_set(options, "device", given(call, "device", "0")));
    const double start = seconds_now();
    const birk_code code = birk_solver_create(model, options, &solver);
    if (code == BIRK_CANCELLED) require(code);
    seconds =
        code == BIRK_OK ? seconds_now() - start - birk_solver_figure(solver, "compile_seconds") : 0;
    birk_solver_free(solver);
    birk_options_free(options);
    birk_model_free(model);
    return seconds;
}

void comparison_open(comparison *c) {
    open_cpu(c);
    open_gpu(c);
    for (int k = 1; k < c->count; k++)
        c->sides[k].times.start_seconds = gpu_start_seconds(c->workload->call);
}

void comparison_close(comparison *c) {
    for (side *s = c->sides; s < c->sides + c->count; s++) {
        if (s->checked != s->timed) birk_sweep_free(s->checked);
        birk_sweep_free(s->timed);
    }
}

static double time_run(const comparison *c, const side *s) {
    const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    const double start = seconds_now();
    require(c->results == DROPPED ? birk_sweep_collect(s->timed, NULL)
                                  : birk_sweep_run(s->timed, nowhere));
    const double seconds = seconds_now() - start;
    if (nowhere >= 0) close(nowhere);
    return seconds;
}

/* The run that is checked also warms up, and the best of the later ones counts. The stand-in is run
 * only to be checked. */
static void measure(const comparison *c, side *s, const reference *tight, int64_t *systems) {
    const size_t k = s->times.count++;
    const int64_t size = (int64_t)c->sizes[k];
    measurement *m = &s->measured[k];
    double start = seconds_now();
    *m = (measurement){NAN, NAN, 0, reference_check(tight, s->checked, size, systems)};
    s->seconds[k] = s->simulated ? seconds_now() - start : INFINITY;
    workload_draw(c->workload, size, systems);
    require(birk_sweep_select(s->timed, systems, (size_t)size));
    start = seconds_now();
    for (int n = 0; !s->simulated && n < MOST_REPEATS; n++) {
        const double seconds = time_run(c, s);
        if (seconds < s->seconds[k]) {
            s->seconds[k] = seconds;
            m->copy = birk_solver_figure(s->solver, "copy_seconds");
            m->kernel = s == c->sides ? birk_sweep_figure(s->timed, "backend_seconds")
                                      : birk_solver_figure(s->solver, "kernel_seconds");
        }
        if (seconds_now() - start >= REPEAT_SECONDS) break;
    }
    const birk_sweep *last = s->simulated ? s->checked : s->timed;
    m->failed = birk_sweep_figure(last, "failed");
    s->causes |= m->found.causes;
    if (m->failed > 0 && (!s->failures || c->workload->own.name || size <= c->workload->count))
        s->failures = formatted("%.0f of a batch of %.0f systems failed %s", m->failed,
                                birk_sweep_figure(last, "systems"), birk_sweep_first_failure(last));
}

int comparison_gpus(const comparison *c, curve gpus[MOST_SIDES]) {
    int count = 0;
    for (const side *s = c->sides + 1; s < c->sides + c->count; s++)
        if (!s->simulated) gpus[count++] = s->times;
    return count;
}

/* A batch that is larger than the user's sweep serves only to find where the GPU gets ahead. */
static bool is_size_needed(const comparison *c, size_t k) {
    if (k == 0 || c->sizes_are_given || c->workload->own.name ||
        c->sizes[k] <= (double)c->workload->count)
        return true;
    curve gpus[MOST_SIDES];
    const int count = comparison_gpus(c, gpus);
    return count && break_even(&c->sides[0].times, gpus, count, true) > c->sizes[k - 1];
}

static bool is_affordable(const comparison *c, const side *s, size_t k) {
    if (k == 0 || c->sizes_are_given) return true;
    return s->times.count == k && curve_seconds(&s->times, c->sizes[k]) <= c->longest &&
           !(s->simulated && c->sizes[k] > MOST_STRATA);
}

void comparison_measure(comparison *c) {
    const int64_t largest = (int64_t)c->sizes[c->size_count - 1];
    int64_t *systems = allocate((size_t)largest, sizeof *systems);
    reference *tight = reference_create(c->workload, c->sides[0].backend, largest, c->longest / 2);
    for (size_t k = 0; k < c->size_count && is_size_needed(c, k); k++)
        for (side *s = c->sides; s < c->sides + c->count; s++)
            if (is_affordable(c, s, k)) measure(c, s, tight, systems);
    reference_free(tight);
}

static double worst_error(const side *s) {
    double worst = NAN;
    for (size_t k = 0; k < s->times.count; k++) worst = fmax(worst, s->measured[k].found.error);
    return worst;
}

bool comparison_finds_gpu_wrong(const comparison *c) {
    static const double MARGIN = 100, FLOOR = 1e-11;
    const side *cpu = c->sides;
    for (const side *s = cpu + 1; s < c->sides + c->count; s++) {
        if (worst_error(s) > MARGIN * worst_error(cpu) + FLOOR) return true;
        for (size_t k = 0; k < s->times.count && k < cpu->times.count; k++)
            if (s->measured[k].failed > 2 * cpu->measured[k].failed + c->sizes[k] / MARGIN)
                return true;
    }
    return false;
}
