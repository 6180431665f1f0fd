#include "solver/solver.h"

#include <math.h>
#include <string.h>

#include "solver/fields.h"
#include "solver/verifier.h"

enum { MOST_THREADS = 4096 };

setup *solver_setup(const birk_solver *solver) { return solver->setup; }

int solver_threads(const birk_solver *solver) {
    double threads = option_number(solver->setup->options, OPTION_THREADS, cores_allowed());
    if (threads > MOST_THREADS)
        bad_input("--threads: %g passes the limit of %d", threads, MOST_THREADS);
    return (int)threads;
}

birk_solver *solver_create(arena *memory, const birk_model *model, const birk_options *options) {
    birk_solver *solver = NEW(memory, birk_solver, 1);
    *solver = (birk_solver){.memory = memory,
                            .setup = setup_create(memory, model, options),
                            .spare_status = buffer_create(memory),
                            .watch = {.period = PROGRESS_PERIOD}};
    solver->problem = solver->setup->problem;
    solver->shared_inputs = NEW(memory, double, solver->problem.sizes.inputs);
    solver->backend_memory = arena_child(memory);
    solver_name_columns(solver);
    if (option_given(solver->setup->options, OPTION_VERIFY)) verifier_check(solver->setup);
    return solver;
}

static void add_verifier(birk_solver *solver) {
    arena *memory = solver->backend_memory;
    const setup *own = solver->setup;
    block_stream *runs[VERIFIER_RUNS] = {retrier_stream(solver->retrier)};
    for (verifier_run run = REFERENCE_RUN; run < VERIFIER_RUNS; run++) {
        birk_solver *further = solver_create(
            memory, own->model, verifier_options(memory, own, solver->main->name, run));
        verifier_tighten(further->setup, own, run);
        setup_complete(further->setup);
        solver_choose_backend(further);
        runs[run] = retrier_stream(further->retrier);
    }
    solver->verified_columns =
        column_runner_create(memory, own->model->sizes.inputs, solver->output_names.names.count);
    solver->verifier = verifier_create(memory, own, runs);
}

const backend *solver_prepare(birk_solver *solver) {
    if (setup_complete(solver->setup) || !solver->main) {
        solver->main = NULL;
        solver->verifier = NULL;
        arena_reset(solver->backend_memory);
        solver_choose_backend(solver);
    }
    if (option_given(solver->setup->options, OPTION_VERIFY) && !solver->verifier)
        add_verifier(solver);
    return solver->main;
}

block_stream *solver_stream(const birk_solver *solver) {
    return solver->verifier ? solver->verifier : retrier_stream(solver->retrier);
}

/* An end that is only a default, and any start, may yet be bound to other values. */
static void check_given_end(const setup *s) {
    const int t0 = model_time_input(s->model, INPUT_T0), t1 = model_time_input(s->model, INPUT_T1);
    if (!s->work.at || !s->set[t1]) return;
    model_start_into(s->model, s->inputs, s->start);
    const double from = s->start[t0], to = s->start[t1], first = s->work.at[0];
    setup_check_times(s, !s->set[t0] && (first - from) * (to - from) < 0 ? first : from, to);
}

birk_code birk_solver_create(const birk_model *model, const birk_options *options,
                             birk_solver **solver) {
    TRY(here);
    birk_solver *made = solver_create(scope_memory(&here), model, options);
    if (made->problem.sizes.records)
        bad_input("--records is for a sweep, not for a solver; birk_sweep_reset() lets a sweep run "
                  "again");
    if (made->setup->model->noise) bad_input("--noise is for a sweep, not for a solver");
    check_given_end(made->setup);
    setup_pass_on_cautions(made->memory, made->setup, made->setup->inputs);
    solver_prepare(made);
    *solver = made;
    return scope_keep(&here);
}

void birk_solver_free(birk_solver *solver) {
    if (solver) arena_free(solver->memory);
}

void birk_solver_on_progress(birk_solver *solver, birk_progress callback, void *user) {
    solver->watch.callback = callback;
    solver->watch.user = user;
}

/* Retries are found by their status, so there is always a column for it. */
static void provide_status(birk_solver *solver, size_t rows, bool on_device) {
    column *status = &solver->outputs[OUTPUT_STATUS];
    if (status->base && status->base != solver->spare_status.bytes) return;
    if (on_device) bad_input("a run on the device needs the output 'status' to be bound");
    status->base = NULL; /* in case the buffer cannot grow */
    *status =
        (column){buffer_reserve(&solver->spare_status, rows * sizeof(int64_t)), sizeof(int64_t)};
}

request solver_request(birk_solver *solver, int64_t count) {
    if (solver->problem.sizes.measured && !solver->problem.sizes.exact && !solver->attached)
        bad_input("--measure needs an exact solution; 'birk converge' makes a reference run for a "
                  "model without one");
    request r = {
        .work = solver->setup->work, .watch = &solver->watch, .constants = solver->setup->inputs};
    r.work.count = count;
    r.work.inputs = solver->inputs;
    r.work.outputs = solver->outputs;
    r.work.attached = solver->attached;
    r.work.own_times = solver->own_times;
    if (solver->own_times) r.work.attached_pitch = r.work.times;
    return r;
}

static void require_on_device(arena *scratch, birk_solver *solver, const void *address,
                              const char *name) {
    const char *why_not =
        address ? solver->main->cannot_reach(solver->main, scratch, address) : NULL;
    if (why_not) bad_input("the array for '%s' %s", name, why_not);
}

/* Arrays on a GPU overrule what `auto` made of its speed. A kernel that touched memory out of its
 * reach would ruin CUDA for the whole process. */
static void prepare_for_device(arena *scratch, birk_solver *solver, bool has_systems) {
    const setup *s = solver->setup;
    if (solver->gpu == GPU_IF_FASTER && !solver_prepare(solver)->is_device) solver->main = NULL;
    solver_allow_device(solver, true);
    if (!solver_prepare(solver)->is_device)
        bad_input("a run on the device needs the back end cuda, not %s", solver->main->name);
    if (solver->verifier)
        bad_input("--verify compares on the host, so it cannot serve a run on the device's arrays");
    if (!has_systems) return;
    for (int k = 0; k < s->model->sizes.inputs; k++)
        if (solver->inputs[k].base != (const char *)&s->inputs[k])
            require_on_device(scratch, solver, solver->inputs[k].base,
                              model_input_name(scratch, s->model, k));
    for (int k = 0; k < solver->output_names.names.count; k++)
        if (solver->outputs[k].base != solver->spare_status.bytes)
            require_on_device(scratch, solver, solver->outputs[k].base,
                              solver->output_names.names.items[k]);
    require_on_device(scratch, solver, solver->attached, solver->own_times ? "at" : "measure");
}

static void solver_run(birk_solver *solver, int64_t count, bool on_device, void *stream) {
    setup_check_given(solver->setup);
    solver_prepare(solver);
    if (count < 0 || count > INT64_MAX / 64 / solver->setup->work.times)
        bad_input("%lld systems are too many for one run", (long long)count);
    request r = solver_request(solver, count);
    r.on_device = on_device;
    r.stream = stream;
    if (count) provide_status(solver, (size_t)(count * r.work.times), on_device);
    if (solver->verifier)
        column_runner_run(&solver->verified_columns, solver->verifier, &r);
    else
        retrier_run(solver->retrier, &r);
}

/* Times that are no numbers may fill up a system's list. */
static void check_own_times(const birk_solver *solver, size_t count) {
    const size_t each = (size_t)solver->setup->work.times;
    for (size_t system = 0; system < count; system++) {
        const double *at = solver->attached + system * each;
        double direction = 0;
        for (size_t k = 1; k < each; k++) {
            if (!isnan(at[k]) && !((at[k] - at[k - 1]) * direction >= 0))
                bad_input(
                    "the output times of system %zu are out of order: %.15g comes after %.15g",
                    system, at[k], at[k - 1]);
            if (at[k] != at[k - 1]) direction = at[k] - at[k - 1];
        }
    }
}

/* A sweep does this itself, as its blocks tell nothing of what the whole has in common. */
static void check_shared_interval(birk_solver *solver, size_t count, bool on_device) {
    const setup *s = solver->setup;
    if (solver->own_times && !on_device) check_own_times(solver, count);
    if (solver->own_times) return;
    for (int k = 0; s->work.at && count && k < s->model->sizes.inputs; k++) {
        const column from = solver->inputs[k];
        const bool readable = !on_device || from.base == (const char *)&s->inputs[k];
        solver->shared_inputs[k] = readable && !from.stride ? *(const double *)from.base : NAN;
    }
    if (count) setup_check_interval(s, solver->shared_inputs);
}

birk_code birk_solver_run(birk_solver *solver, size_t count) {
    TRY(here);
    check_shared_interval(solver, count, false);
    solver_run(solver, (int64_t)count, false, NULL);
    return scope_leave(&here);
}

birk_code birk_solver_run_on_device(birk_solver *solver, size_t count, void *stream) {
    TRY(here);
    check_shared_interval(solver, count, true);
    prepare_for_device(scope_memory(&here), solver, count > 0);
    solver_run(solver, (int64_t)count, true, stream);
    return scope_leave(&here);
}

size_t birk_solver_times(const birk_solver *solver) { return (size_t)solver->setup->work.times; }

const char *birk_solver_info(const birk_solver *solver, const char *key) {
    if (same(key, "method")) return solver->problem.method;
    if (same(key, "notes")) return solver->setup->notes.data;
    if (same(key, "sensitivity")) return solver->sensitivity;
    if (!solver->main) return NULL;
    if (same(key, "backend")) return solver->main->name;
    if (same(key, "linear")) return LINEAR_NAMES[solver->problem.linear];
    if (same(key, "layout")) return solver->main->layout;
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
        {"retried", (double)retrier_count(solver->retrier)},
    };
    return figure_named(figures, COUNT(figures), key);
}

birk_code birk_kernel_describe(const birk_model *model, const birk_options *options,
                               const char *architecture, const char *what, char **result) {
    TRY(here);
    text out = text_create(scope_memory(&here));
    if (model->functions.rhs) bad_input("a model of C functions has no CUDA kernel");
    setup *s = setup_create(out.memory, model, options);
    setup_complete(s);
    problem p = setup_problem(s, true);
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
