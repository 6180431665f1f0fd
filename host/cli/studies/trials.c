#include "trials.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "device_arrays.h"

/* The systems cycle through DISTINCT values of p. There are enough systems to refill each lane
 * twice, and so to make several blocks on a GPU. A summary gets fewer, as its quantiles are exact
 * only for a few. */
enum { DISTINCT = 70, FILLS = 3, SUMMARISED = 2000 };

static const path REFERENCE = {.backend = "portable", .linear = "sparse"};

typedef struct {
    size_t systems, rows;
    double *y, *error, retried;
    int64_t *status;
    bool simulated;
} answers;

/* A run on device arrays takes one device. A list that starts with no number starts at 0. */
static int first_device(const invocation *call) {
    return (int)strtol(given(call, "device", "0"), NULL, 10);
}

static birk_options *options_for(const invocation *call, const trial *t, const path *on) {
    birk_options *options =
        shared_options(call, strcmp(on->backend, "cuda") == 0 ? "backend" : "backend device");
    require(birk_options_set(options, "backend", on->backend));
    require(birk_options_set(options, "linear", on->linear));
    if (on->layout) require(birk_options_set(options, "layout", on->layout));
    if (on->precision) require(birk_options_set(options, "precision", on->precision));
    for (const argument *a = t->settings; a < t->settings + COUNT(t->settings) && a->name; a++)
        require(birk_options_set(options, a->name, a->value));
    if (t->summarises) require(birk_options_set(options, "summary", NULL));
    if (t->on_device && on != &REFERENCE)
        require(birk_options_set(options, "device", formatted("%d", first_device(call))));
    return options;
}

static size_t enough_for(const birk_solver *solver) {
    return FILLS * (size_t)birk_solver_figure(solver, "lanes") + DISTINCT;
}

static void bind(birk_solver *solver, const double *p, double *y, double *error, int64_t *status) {
    require(birk_solver_bind_input(solver, "p", p, sizeof *p));
    require(birk_solver_bind_output(solver, "y", y, sizeof *y));
    require(birk_solver_bind_output(solver, "error", error, sizeof *error));
    require(birk_solver_bind_count(solver, "status", status, sizeof *status));
}

static birk_code run_on_device(birk_solver *solver, int ordinal, double *values, answers *a) {
    void *const here[] = {values, a->y, a->error, a->status}, *there[COUNT(here)];
    device_enter(ordinal);
    for (int k = 0; k < COUNT(here); k++)
        there[k] = device_copy(here[k], (k ? a->rows : a->systems) * sizeof(double));
    bind(solver, there[0], there[1], there[2], there[3]);
    const birk_code code = birk_solver_run_on_device(solver, a->systems, NULL);
    for (int k = 0; k < COUNT(here) && code == BIRK_OK; k++)
        device_take_back(here[k], there[k], (k ? a->rows : a->systems) * sizeof(double));
    device_leave();
    return code;
}

/* `device` is an ordinal, or -1 for arrays on the host. */
static birk_code solve_all(birk_solver *solver, const trial *t, int device, answers *a) {
    a->systems = enough_for(solver);
    a->rows = a->systems * birk_solver_times(solver);
    double *values = allocate(a->systems, sizeof *values);
    a->y = allocate(a->rows, sizeof *a->y);
    a->error = allocate(a->rows, sizeof *a->error);
    a->status = memset(allocate(a->rows, sizeof *a->status), -1, a->rows * sizeof *a->status);
    for (size_t k = 0; k < a->systems; k++)
        values[k] = t->high * pow(t->low / t->high, (double)(k % DISTINCT) / (DISTINCT - 1));
    bind(solver, values, a->y, a->error, a->status);
    const birk_code code =
        device < 0 ? birk_solver_run(solver, a->systems) : run_on_device(solver, device, values, a);
    a->simulated = birk_solver_figure(solver, "simulated") > 0;
    a->retried = birk_solver_figure(solver, "retried");
    return code;
}

/* Without `solving`, only finds how many systems the path needs. */
static birk_code solve(const invocation *call, const trial *t, const path *on, bool solving,
                       answers *a) {
    birk_options *options = options_for(call, t, on);
    birk_model *model = NULL;
    birk_solver *solver = NULL;
    require(birk_model_parse(t->model, t->name, &model));
    birk_code code = birk_solver_create(model, options, &solver);
    if (code == BIRK_OK)
        *a = (answers){.systems = enough_for(solver),
                       .simulated = birk_solver_figure(solver, "simulated") > 0};
    const int device = t->on_device && on != &REFERENCE ? first_device(call) : -1;
    if (code == BIRK_OK && solving) code = solve_all(solver, t, device, a);
    birk_solver_free(solver);
    birk_model_free(model);
    birk_options_free(options);
    return code;
}

/* Unlike fmax, this keeps a NaN. */
static double worse(double a, double b) { return isnan(a) || a > b ? a : b; }

static void print_result(bool passed, const answers *a, const char *errors) {
    printf("%-6s %zu systems, %s%s\n", passed ? "ok" : "FAILED", a->systems, errors,
           a->simulated ? " (stand-in, not a GPU)" : "");
}

birk_code try_solver(const invocation *call, const trial *t, const path *on, bool *passed) {
    answers wanted, got;
    birk_code code = solve(call, t, &REFERENCE, true, &wanted);
    if (code == BIRK_OK) code = solve(call, t, on, true, &got);
    if (code != BIRK_OK) return code;
    const size_t period = got.rows / got.systems * DISTINCT;
    double error = 0, difference = 0;
    size_t strays = 0; /* equal systems must be bitwise identical */
    for (size_t k = 0; k < got.rows; k++) {
        error = worse(error, got.error[k]);
        difference = worse(difference, fabs(got.y[k] - wanted.y[k % period]));
        strays += got.status[k] != BIRK_STATUS_OK || got.y[k] != got.y[k % period];
    }
    *passed = !strays && error <= t->accuracy && difference <= t->agreement &&
              (got.retried > 0) >= t->retries;
    print_result(*passed, &got,
                 formatted("error %.1e, from the CPU %.1e%s", error, difference,
                           strays ? formatted(", %zu stray rows", strays) : ""));
    return BIRK_OK;
}

static birk_code write_sweep(const invocation *call, const trial *t, const path *on, size_t systems,
                             FILE *to) {
    birk_options *options = options_for(call, t, on);
    birk_model *model = NULL;
    birk_sweep *sweep = NULL;
    require(
        birk_options_set(options, "vary", formatted("p=log:%g:%g:%zu", t->low, t->high, systems)));
    require(birk_model_parse(t->model, t->name, &model));
    require(birk_sweep_create(model, options, &sweep));
    const birk_code code = birk_sweep_run(sweep, fileno(to));
    rewind(to);
    birk_sweep_free(sweep);
    birk_model_free(model);
    birk_options_free(options);
    return code;
}

static bool read_cell(FILE *from, char *cell) { return fscanf(from, "%63[^,\n]%*c", cell) == 1; }

/* Infinite where the words or the lengths differ. */
static double largest_difference(FILE *got, FILE *wanted) {
    char a[64], b[64];
    double largest = 0;
    while (read_cell(wanted, b)) {
        char *end = a;
        if (!read_cell(got, a)) return INFINITY;
        const double difference = strcmp(a, b) == 0 ? 0 : fabs(strtod(a, &end) - strtod(b, NULL));
        largest = worse(largest, strcmp(a, b) != 0 && *end ? INFINITY : difference);
    }
    return read_cell(got, a) ? INFINITY : largest;
}

birk_code try_sweep(const invocation *call, const trial *t, const path *on, bool *passed) {
    answers sized;
    FILE *got = tmpfile(), *wanted = tmpfile();
    if (!got || !wanted) die(EXIT_SYSTEM, "cannot make a temporary file");
    birk_code code = solve(call, t, on, false, &sized);
    if (t->summarises) sized.systems = SUMMARISED;
    if (code == BIRK_OK) code = write_sweep(call, t, on, sized.systems, got);
    if (code == BIRK_OK) {
        require(write_sweep(call, t, &REFERENCE, sized.systems, wanted));
        const double difference = largest_difference(got, wanted);
        *passed = difference <= t->agreement;
        print_result(*passed, &sized, formatted("from the CPU %.1e", difference));
    }
    fclose(got);
    fclose(wanted);
    return code;
}
