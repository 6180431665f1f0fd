#include "solver/solver.h"

#include <math.h>
#include <string.h>

#include "base/pool.h"

enum { MOST_THREADS = 4096 };
static const double PROGRESS_PERIOD = 0.05;

_Static_assert((int)BIRK_STATUS_INCONSISTENT == (int)STATUS_INCONSISTENT &&
                   STATUS_INCONSISTENT + 1 == STATUS_RETRY,
               "the statuses of the API and the stepper differ");

static const char *const STATUSES[][2] = {
    [STATUS_OK] = {"ok", ""},
    [STATUS_STOPPED] = {"stopped", ""},
    [STATUS_STEP_TOO_SMALL] = {"step_too_small",
                               "the solution may blow up there; if not, try a larger --atol"},
    [STATUS_TOO_MANY_STEPS] = {"too_many_steps", "try a larger --max-steps, or looser tolerances"},
    [STATUS_NOT_FINITE] = {"not_finite", "look for an overflow, a division by zero or a function "
                                         "outside its domain; with --steps, try more"},
    [STATUS_NEWTON_FAILED] = {"newton_failed",
                              "try more --steps, or leave it out so that steps adapt"},
    [STATUS_CHATTERING] =
        {"chattering", "a switch or event repeats without time passing; smooth it, as with tanh"},
    [STATUS_INCONSISTENT] = {"inconsistent", "the algebraic equations have no solution nearby, or "
                                             "their index is above 1; try another 'solv' guess"},
};

const char *birk_status_name(int64_t status) {
    return status >= 0 && status < COUNT(STATUSES) ? STATUSES[status][0] : NULL;
}
const char *birk_status_advice(int64_t status) {
    return birk_status_name(status) ? STATUSES[status][1] : NULL;
}

static const char *const OWN_OUTPUTS[OUTPUT_STATES] = {
    "status", "steps", "rejected", "iterations", "factorisations",
    "t",      "error", "t_end",    "next_step",  "t0",
    "t1",     "e_a",   "e_r",      "e_2",        "e_r2",
    "e_b",    "e_m",   "e_n"};

static void name_outputs(birk_solver *solver) {
    static const struct {
        birk_list list;
        const char *before, *after;
    } GROUPS[] = {{BIRK_STATES, "", ""},
                  {BIRK_AUX, "", ""},
                  {BIRK_STATES, "min(", ")"},
                  {BIRK_STATES, "max(", ")"}};
    const birk_model *model = solver->setup->model;
    arena *memory = solver->memory;
    for (int k = 0; k < OUTPUT_STATES; k++)
        names_add(memory, &solver->output_names, model_free_name(memory, model, OWN_OUTPUTS[k]));
    for (int group = 0; group < COUNT(GROUPS); group++) {
        const string_list *names = &model->lists[GROUPS[group].list];
        for (int k = 0; k < names->count; k++)
            names_add(memory, &solver->output_names,
                      arena_printf(memory, "%s%s%s", GROUPS[group].before, names->items[k],
                                   GROUPS[group].after));
    }
}

static bool has_output(const birk_solver *solver, int output) {
    const shape *sizes = &solver->problem.sizes;
    if (output >= OUTPUT_STATES + sizes->states + sizes->aux) return sizes->extrema;
    if (output >= OUTPUT_MEASURES && output < OUTPUT_STATES) return sizes->measured;
    return output != OUTPUT_ERROR || sizes->exact;
}

static int_list shown_outputs(const birk_solver *s) {
    const birk_model *model = s->setup->model;
    const int values = model->sizes.states + model->sizes.aux, extrema = OUTPUT_STATES + values;
    int_list wanted = {0}, shown = {0};
    PUSH(s->memory, wanted, OUTPUT_TIME);
    for (int k = 0; k < values; k++) PUSH(s->memory, wanted, OUTPUT_STATES + k);
    for (int k = 0; k < 2 * model->sizes.states; k++)
        PUSH(s->memory, wanted, extrema + k / 2 + k % 2 * model->sizes.states);
    PUSH(s->memory, wanted, OUTPUT_ERROR);
    for (int k = OUTPUT_MEASURES; k < OUTPUT_STATES; k++) PUSH(s->memory, wanted, k);
    if (model->stops && s->problem.sizes.timed) PUSH(s->memory, wanted, OUTPUT_END_TIME);
    for (int k = OUTPUT_STATUS;
         k <=
         (option_given(s->setup->options, OPTION_STATS) ? OUTPUT_FACTORISATIONS : OUTPUT_STEPS);
         k++)
        PUSH(s->memory, wanted, k);
    for (int k = 0; k < wanted.count; k++)
        if (has_output(s, wanted.items[k])) PUSH(s->memory, shown, wanted.items[k]);
    return shown;
}

const char *birk_solver_output(const birk_solver *solver, size_t index, int *is_count) {
    if (index >= (size_t)solver->shown.count) return NULL;
    if (is_count) *is_count = solver->shown.items[index] < OUTPUT_FIRST_REAL;
    return solver->output_names.names.items[solver->shown.items[index]];
}

int solver_threads(const birk_solver *solver) {
    double threads = option_number(solver->setup->options, OPTION_THREADS, cores_allowed());
    if (threads > MOST_THREADS)
        bad_input("--threads: %g passes the limit of %d", threads, MOST_THREADS);
    return (int)threads;
}

static placement placement_of(const birk_solver *solver) {
    return (placement){solver_threads(solver),
                       option_text(solver->setup->options, OPTION_DEVICE, "0")};
}

static birk_code try_backend(birk_solver *solver, backend_factory *factory, arena *memory) {
    TRY(here);
    solver->problem = setup_problem(solver->setup, factory == cuda_backend);
    solver->factory = factory;
    solver->main = factory(memory, &solver->problem, placement_of(solver));
    if (solver->main->note) text_printf(&solver->setup->notes, "warning: %s\n", solver->main->note);
    return scope_leave(&here);
}

/* `auto` passes over a back end that does not work here, but not over bad input. */
static void choose_backend(birk_solver *solver) {
    static const struct {
        const char *name;
        backend_factory *factory;
    } BACKENDS[] = {{"cuda", cuda_backend}, {"cpu", cpu_backend}, {"portable", portable_backend}};
    setup *s = solver->setup;
    const char *wanted = option_text(s->options, OPTION_BACKEND, "auto");
    const bool implies_gpu = !starts_with(option_text(s->options, OPTION_DEVICE, "any:"), "any:") ||
                             starts_with(option_text(s->options, OPTION_LINEAR, ""), "cu");
    if (same(wanted, "auto") && implies_gpu) wanted = "cuda";
    if (s->model->functions.rhs && !same(wanted, "auto") && !same(wanted, "portable"))
        bad_input(
            "a model of C functions runs only on the portable back end; give it as text for %s",
            wanted);
    if (s->model->functions.rhs) wanted = "portable";
    for (int k = 0; k < COUNT(BACKENDS) && !solver->main; k++) {
        if (!same(wanted, "auto") && !same(wanted, BACKENDS[k].name)) continue;
        arena *memory = arena_child(solver->memory);
        birk_code code = try_backend(solver, BACKENDS[k].factory, memory);
        if (code != BIRK_ERROR_SYSTEM || !same(wanted, "auto") || k == COUNT(BACKENDS) - 1)
            check(code);
        if (code == BIRK_OK) break;
        text_printf(&s->notes, "not on %s: %s\n", BACKENDS[k].name, birk_error_message());
        arena_reset(memory);
    }
}

birk_solver *solver_create(arena *memory, const birk_model *model, const birk_options *options) {
    birk_solver *solver = NEW(memory, birk_solver, 1);
    *solver = (birk_solver){.memory = memory,
                            .setup = setup_create(memory, model, options),
                            .spare_memory = arena_child(memory),
                            .watch = {.period = PROGRESS_PERIOD}};
    name_outputs(solver);
    solver->problem = solver->setup->problem;
    solver->shown = shown_outputs(solver);
    solver->inputs = NEW(memory, column, model->sizes.inputs);
    solver->outputs = NEW(memory, column, solver->output_names.names.count);
    for (int k = 0; k < model->sizes.inputs; k++)
        solver->inputs[k].base = (char *)&solver->setup->inputs[k];
    return solver;
}

void solver_prepare(birk_solver *solver) {
    if (!solver->main) choose_backend(solver);
}

birk_code birk_solver_create(const birk_model *model, const birk_options *options,
                             birk_solver **solver) {
    TRY(here);
    birk_solver *made = solver_create(scope_memory(&here), model, options);
    solver_prepare(made);
    *solver = made;
    return scope_keep(&here);
}

void birk_solver_free(birk_solver *solver) {
    if (solver) arena_free(solver->memory);
}

void solver_bind_input(birk_solver *solver, int input, const double *values, ptrdiff_t stride) {
    setup *s = solver->setup;
    solver->inputs[input] =
        values ? (column){(char *)values, stride} : (column){(char *)&s->inputs[input], 0};
    if (s->model->flags[input] >= 0) s->inputs[s->model->flags[input]] = values || s->set[input];
}

static void check_alignment(const char *name, const void *values, ptrdiff_t stride) {
    if (((uintptr_t)values | (uintptr_t)stride) % sizeof(double))
        bad_input("the array for '%s' and its stride must be multiples of 8 bytes", name);
}

birk_code birk_solver_bind_input(birk_solver *solver, const char *name, const double *values,
                                 ptrdiff_t stride) {
    TRY(here);
    int input = model_find_input(solver->setup->model, name);
    if (input < 0) model_input(scope_memory(&here), solver->setup->model, name, "input");
    check_alignment(name, values, stride);
    solver_bind_input(solver, input, values, stride);
    return scope_leave(&here);
}

static int find_output(const birk_solver *solver, const char *name) {
    for (int k = 0; k < OUTPUT_STATES && *name == '_'; k++)
        if (same(name + 1, OWN_OUTPUTS[k]) &&
            names_find_exact(&solver->output_names, name, strlen(name)) < 0)
            return k;
    return names_find(&solver->output_names, name, strlen(name));
}

static birk_code bind_output(birk_solver *solver, const char *name, void *values, ptrdiff_t stride,
                             bool counts) {
    TRY(here);
    int output = find_output(solver, name);
    if (output < 0) {
        suggestion near = suggestion_for(name);
        names_offer(&solver->output_names, &near);
        bad_input("there is no output '%s'%s", name, suggestion_text(scope_memory(&here), &near));
    }
    if (!has_output(solver, output))
        bad_input("the output '%s' needs an exact solution, or the option extrema or measure",
                  name);
    if (counts != (output < OUTPUT_FIRST_REAL))
        bad_input("the output '%s' is bound with %s", name,
                  counts ? "birk_solver_bind_output" : "birk_solver_bind_count");
    check_alignment(name, values, stride);
    if (values && stride == 0) bad_input("the output '%s' needs a stride other than 0", name);
    solver->outputs[output] = (column){values, stride};
    return scope_leave(&here);
}

birk_code birk_solver_bind_output(birk_solver *solver, const char *name, double *values,
                                  ptrdiff_t stride) {
    return bind_output(solver, name, values, stride, false);
}
birk_code birk_solver_bind_count(birk_solver *solver, const char *name, int64_t *values,
                                 ptrdiff_t stride) {
    return bind_output(solver, name, values, stride, true);
}
void birk_solver_bind_reference(birk_solver *solver, const double *states) {
    solver->reference = states;
}

void birk_solver_on_progress(birk_solver *solver, birk_progress callback, void *user) {
    solver->watch.callback = callback;
    solver->watch.user = user;
}

/* Retries are found by their status, so there is always a column for it. */
static void provide_status(birk_solver *solver, size_t rows, bool on_device) {
    column *status = &solver->outputs[OUTPUT_STATUS];
    if (status->base && status->base != (char *)solver->spare_status) return;
    if (on_device) bad_input("a run on the device needs the output 'status' to be bound");
    if (rows > solver->spare_rows) {
        *status = (column){NULL, 0};
        solver->spare_rows = 0;
        arena_reset(solver->spare_memory);
        solver->spare_status = NEW(solver->spare_memory, int64_t, rows);
        solver->spare_rows = rows;
    }
    *status = (column){(char *)solver->spare_status, sizeof(int64_t)};
}

static backend *sturdier_backend(birk_solver *solver) {
    if (!solver->sturdier) {
        problem *p = NEW(solver->memory, problem, 1);
        *p = sturdier_problem(solver->memory, solver->setup, &solver->problem);
        solver->sturdier = solver->factory(solver->memory, p, placement_of(solver));
    }
    return solver->sturdier;
}

void solver_run(birk_solver *solver, int64_t count, bool on_device, void *stream) {
    const shape *sizes = &solver->problem.sizes;
    if (on_device && solver->factory != cuda_backend)
        bad_input("a run on the device needs the back end cuda, not %s", solver->main->name);
    if (sizes->measured && !sizes->exact && !solver->reference)
        bad_input("--measure needs an exact solution; 'birk converge' makes a reference run for a "
                  "model without one");
    request r = {
        solver->setup->work, &solver->watch, solver->setup->inputs, on_device, stream, 0, 0};
    if (count < 0 || count > INT64_MAX / 64 / r.work.times)
        bad_input("%lld systems are too many for one run", (long long)count);
    solver->retried = 0;
    if (count == 0) return;
    provide_status(solver, (size_t)(count * r.work.times), on_device);
    r.work.count = count;
    r.work.inputs = solver->inputs;
    r.work.outputs = solver->outputs;
    r.work.reference = solver->reference;
    r.work.may_retry = has_sturdier(&solver->problem);
    solver->main->run(solver->main, &r);
    solver->retried = r.retries;
    if (r.retries == 0) return;
    r.work.may_retry = 0;
    r.work.retries_only = 1;
    sturdier_backend(solver)->run(solver->sturdier, &r);
}

birk_code birk_solver_run(birk_solver *solver, size_t count) {
    TRY(here);
    solver_run(solver, (int64_t)count, false, NULL);
    return scope_leave(&here);
}

birk_code birk_solver_run_on_device(birk_solver *solver, size_t count, void *stream) {
    TRY(here);
    solver_run(solver, (int64_t)count, true, stream);
    return scope_leave(&here);
}

size_t birk_solver_times(const birk_solver *solver) { return (size_t)solver->setup->work.times; }

const char *birk_solver_info(const birk_solver *solver, const char *key) {
    if (same(key, "method")) return solver->setup->method->name;
    if (same(key, "notes")) return solver->setup->notes.data;
    if (!solver->main) return NULL;
    if (same(key, "backend")) return solver->main->name;
    if (same(key, "linear")) return solver->problem.linear;
    return same(key, "hardware") ? solver->main->hardware : NULL;
}

double figure_named(const named_figure *figures, int count, const char *key) {
    for (int k = 0; k < count; k++)
        if (same(key, figures[k].key)) return figures[k].value;
    return NAN;
}

double birk_solver_figure(const birk_solver *solver, const char *key) {
    const backend *b = solver->main;
    if (!b) return NAN;
    const named_figure figures[] = {
        {"threads", b->threads},
        {"lanes", b->lanes},
        {"rtol", solver->setup->work.rtol},
        {"simulated", b->simulated},
        {"compile_seconds", b->compile_seconds},
        {"kernel_seconds", b->kernel_seconds},
        {"copy_seconds", b->copy_seconds},
        {"retried", (double)solver->retried},
    };
    return figure_named(figures, COUNT(figures), key);
}

birk_code birk_kernel_describe(const birk_model *model, const birk_options *options,
                               const char *architecture, const char *what, char **result) {
    TRY(here);
    text out = text_create(scope_memory(&here));
    if (model->functions.rhs) bad_input("a model of C functions has no CUDA kernel");
    problem p = setup_problem(setup_create(out.memory, model, options), true);
    cuda_describe_kernel(&out, &p, architecture, what);
    *result = text_release(&out);
    return scope_leave(&here);
}

birk_code birk_devices_describe(char **result) {
    TRY(here);
    text out = text_create(scope_memory(&here));
    text_printf(&out, "cpu: %s, %d cores allowed\n", processor_field(out.memory, "model name"),
                cores_allowed());
    cuda_describe_devices(&out);
    *result = text_release(&out);
    return scope_leave(&here);
}
