#include "study.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const MEASURE_NAMES[MEASURES] = {"e_a", "e_r", "e_2", "e_r2",
                                             "e_b", "e_m", "e_n", "e_x"};

static const char SWEEP_ONLY[] = "vary params decimal encoding";
static const char NOT_FOR_REFERENCE[] =
    "vary params decimal encoding nodes rule linear layout precision";
/* Steps times states, below which compiling for each method would take longer than the study. */
static const double PORTABLE_WORK = 3e6;
static const double MOST_SYSTEMS = 1e6, MOST_REFERENCE_VALUES = 2.5e8;

/* A sweep that gives up after one step lists the systems' inputs. */
static void list_systems(study *s) {
    birk_options *options = shared_options(s->call, "backend device linear layout nodes rule");
    birk_sweep *sweep = NULL;
    size_t columns = 0;
    require(birk_options_set(options, "backend", "portable"));
    require(birk_options_set(options, "max-steps", "1"));
    require(birk_sweep_create(s->model, options, &sweep));
    require(birk_sweep_layout(sweep, &s->systems, &columns));
    if ((double)s->systems > MOST_SYSTEMS)
        die(EXIT_USAGE, "%zu systems pass the limit of %g for a study", s->systems, MOST_SYSTEMS);
    double **all = allocate(columns, sizeof *all);
    s->names = allocate(columns, sizeof *s->names);
    for (size_t k = 0; k < columns; k++) all[k] = allocate(s->systems, sizeof(double));
    require(birk_sweep_collect(sweep, (void *const *)all));
    s->values = all + 1;
    for (const char *name;
         strcmp(name = birk_sweep_column(sweep, (size_t)s->varied + 1, NULL), "t") != 0;)
        s->names[s->varied++] = formatted("%s", name);
    birk_sweep_free(sweep);
    birk_options_free(options);
}

static size_t state_count(const study *s) { return birk_model_count(s->model, BIRK_STATES); }

static birk_solver *make_solver(const study *s, const char *except, const argument *settings,
                                int count) {
    birk_options *options = shared_options(s->call, except);
    birk_solver *solver = NULL;
    double work = 0;
    for (size_t k = 0; k < s->step_count; k++)
        work += s->steps[k] * (double)s->systems * (double)state_count(s);
    if (work < PORTABLE_WORK && !given(s->call, "backend", NULL) &&
        !given(s->call, "device", NULL) && !given(s->call, "layout", NULL) &&
        strncmp(given(s->call, "linear", ""), "cu", 2) != 0)
        require(birk_options_set(options, "backend", "portable"));
    for (int k = 0; k < count; k++)
        if (settings[k].value)
            require(birk_options_set(options, settings[k].name, settings[k].value));
    require(birk_solver_create(s->model, options, &solver));
    birk_options_free(options);
    return solver;
}

static void bind_inputs(const study *s, birk_solver *solver, size_t first) {
    for (int k = 0; k < s->varied; k++)
        require(birk_solver_bind_input(solver, s->names[k], s->values[k] + first, sizeof(double)));
}

static void bind_states(const study *s, birk_solver *solver, double *states) {
    for (size_t i = 0; i < state_count(s); i++)
        require(birk_solver_bind_output(solver, birk_model_item(s->model, BIRK_STATES, i),
                                        states + i, (ptrdiff_t)(state_count(s) * sizeof(double))));
}

typedef struct {
    double *t0, *t1;
    bool exact;
} intervals;

static intervals find_intervals(const study *s) {
    intervals all = {allocate(s->systems, sizeof(double)), allocate(s->systems, sizeof(double)),
                     false};
    birk_solver *solver =
        make_solver(s, "vary params decimal encoding nodes rule linear layout device",
                    (argument[]){{"backend", "portable"}, {"max-steps", "1"}}, 2);
    bind_inputs(s, solver, 0);
    require(birk_solver_bind_output(solver, "_t0", all.t0, sizeof(double)));
    require(birk_solver_bind_output(solver, "_t1", all.t1, sizeof(double)));
    all.exact = birk_solver_bind_output(solver, "_error", NULL, 0) == BIRK_OK;
    require(birk_solver_run(solver, s->systems));
    birk_solver_free(solver);
    const double at = s->error_at ? strtod(s->error_at, NULL) : all.t0[0];
    for (size_t k = 0; s->error_at && k < s->systems; k++)
        if ((at - all.t0[k]) * (at - all.t1[k]) > 0)
            die(EXIT_USAGE, "--error-at %s lies outside the interval from %g to %g", s->error_at,
                all.t0[k], all.t1[k]);
    return all;
}

static void solve_tightly(const study *s, const char *times, size_t first, size_t count,
                          double *states) {
    birk_solver *solver =
        make_solver(s, NOT_FOR_REFERENCE,
                    (argument[]){{"rtol", "1e-13"},
                                 {"atol", given(s->call, "atol", NULL) ? NULL : "1e-16"},
                                 {"at", times},
                                 {"max-steps", "1e7"}},
                    4);
    const size_t rows = birk_solver_times(solver);
    int64_t *status = allocate(count * rows, sizeof *status);
    bind_inputs(s, solver, first);
    bind_states(s, solver, states + first * rows * state_count(s));
    require(birk_solver_bind_count(solver, "_status", status, sizeof *status));
    require(birk_solver_run(solver, count));
    for (size_t k = 0; k < count; k++)
        if (status[k * rows] != BIRK_STATUS_OK)
            die(EXIT_SOME_FAILED, "the reference run of system %zu ended as %s; %s", first + k,
                birk_status_name(status[k * rows]), birk_status_advice(status[k * rows]));
    birk_solver_free(solver);
}

/* The states at every grid point, by Radau IIA at rtol 1e-13. Neighbours with one interval share a
 * run. */
static double *reference_on_grid(const study *s, const intervals *all, double steps) {
    if (steps * (double)s->systems * (double)state_count(s) > MOST_REFERENCE_VALUES)
        die(EXIT_USAGE,
            "the reference solution would pass the limit of %g numbers; use fewer steps or systems",
            MOST_REFERENCE_VALUES);
    double *states = allocate(s->systems * (size_t)steps * state_count(s), sizeof *states);
    for (size_t first = 0, end = 0; first < s->systems; first = end) {
        const double t0 = all->t0[first], t1 = all->t1[first];
        for (end = first + 1; end < s->systems && all->t0[end] == t0 && all->t1[end] == t1;) end++;
        solve_tightly(s,
                      formatted("lin:%s:%s:%.0f",
                                number_text(steps > 1 ? t0 + (t1 - t0) / steps : t1),
                                number_text(t1), steps),
                      first, end - first, states);
    }
    return states;
}

static double distance(const double *a, const double *b, size_t count) {
    double sum = 0;
    for (size_t k = 0; k < count; k++) sum += (a[k] - b[k]) * (a[k] - b[k]);
    return sqrt(sum);
}

static void measure(study *s, size_t method, size_t steps, const double *on_grid,
                    const double *at_point, double *states) {
    const bool own_nodes = given(s->call, "nodes", NULL) && method + 1 == s->method_count;
    const argument settings[] = {{"method", own_nodes ? NULL : s->methods[method]},
                                 {"steps", number_text(s->steps[steps])},
                                 {"measure", "1"},
                                 {"at", s->error_at}};
    birk_solver *solver =
        make_solver(s, own_nodes ? SWEEP_ONLY : formatted("%s nodes rule", SWEEP_ONLY), settings,
                    COUNT(settings));
    finding *first = finding_of(s, method, 0, steps);
    const ptrdiff_t stride = (ptrdiff_t)(s->step_count * sizeof(finding));
    bind_inputs(s, solver, 0);
    birk_solver_bind_reference(solver, on_grid);
    for (int k = 0; k < MEASURE_AT; k++)
        require(birk_solver_bind_output(solver, formatted("_%s", MEASURE_NAMES[k]),
                                        &first->errors[k], stride));
    require(birk_solver_bind_output(solver, "_next_step", &first->h, stride));
    require(birk_solver_bind_count(solver, "_status", &first->status, stride));
    if (at_point)
        bind_states(s, solver, states);
    else if (s->error_at)
        require(birk_solver_bind_output(solver, "_error", &first->errors[MEASURE_AT], stride));
    require(birk_solver_run(solver, s->systems));
    for (size_t k = 0; at_point && k < s->systems; k++)
        finding_of(s, method, k, steps)->errors[MEASURE_AT] =
            distance(states + k * state_count(s), at_point + k * state_count(s), state_count(s));
    if (steps + 1 == s->step_count) {
        print_notes(solver);
        s->methods[method] = formatted("%s", birk_solver_info(solver, "method"));
    }
    birk_solver_free(solver);
}

void study_run(study *s) {
    list_systems(s);
    const intervals all = find_intervals(s);
    double *at_point = !all.exact && s->error_at
                           ? allocate(2 * s->systems * state_count(s), sizeof(double))
                           : NULL;
    if (at_point) solve_tightly(s, s->error_at, 0, s->systems, at_point);
    s->findings = allocate(s->method_count * s->systems * s->step_count, sizeof(finding));
    for (size_t steps = 0; steps < s->step_count; steps++) {
        const double *on_grid = all.exact ? NULL : reference_on_grid(s, &all, s->steps[steps]);
        for (size_t method = 0; method < s->method_count; method++)
            measure(s, method, steps, on_grid, at_point,
                    at_point ? at_point + s->systems * state_count(s) : NULL);
    }
    for (size_t k = 0; k < s->method_count * s->systems * s->step_count; k++) {
        const size_t steps = k % s->step_count;
        finding *f = &s->findings[k];
        f->order = steps ? log(f[-1].errors[s->norm] / f->errors[s->norm]) /
                               log(s->steps[steps] / s->steps[steps - 1])
                         : NAN;
    }
}
