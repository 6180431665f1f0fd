#include "solver/setup.h"

#include <math.h>
#include <string.h>

#include "read/reading.h"
#include "solver/method.h"
#include "solver/steady.h"
#include "solver/values.h"
#include "tableau/scheme.h"
#include "tuning.h"

static const double DEFAULT_RTOL = 1e-6, DEFAULT_ATOL = 1e-10, DEFAULT_MAX_STEPS = 1e6;

void setup_mark_given(setup *s, int input, bool given) {
    const int flag = s->model->flags[input];
    given |= s->set[input];
    if (flag >= 0) s->inputs[flag] += given - s->given[input];
    s->given[input] = given;
    steady_follow_given(s, input);
}

void setup_check_given(const setup *s) {
    const int end = model_time_input(s->model, INPUT_T1);
    model_check_given(s->model, s->inputs);
    if (s->model->needs_end && !s->given[end] && isnan(s->inputs[end]) && !s->problem.sizes.steady)
        bad_input("%s has no duration; give --t1, or output times with --at", s->model->name);
}

static void set_input(arena *memory, setup *s, int input, double value) {
    if (s->set[input] && input >= model_time_input(s->model, 0))
        bad_input("%s is given twice", model_input_name(memory, s->model, input));
    s->inputs[input] = value;
    s->set[input] = true;
    setup_mark_given(s, input, true);
}

static void read_inputs(arena *memory, setup *s) {
    static const option TIMES[] = {
        [INPUT_T0] = OPTION_T0, [INPUT_T1] = OPTION_T1, [INPUT_FIRST_STEP] = OPTION_FIRST_STEP};
    const int count = s->model->sizes.inputs;
    s->inputs =
        memcpy(NEW(memory, double, count), s->model->defaults, (size_t)count * sizeof(double));
    s->set = NEW(memory, bool, count);
    s->given = NEW(memory, bool, count);
    s->awake = NEW(memory, bool, count);
    const string_list settings = settings_listed(memory, s->options->values[OPTION_SET]);
    FOR_EACH (spelt, settings) {
        setting one = option_setting(memory, OPTION_SET, *spelt);
        set_input(memory, s, model_input(memory, s->model, one.name, "--set"),
                  number_for(arena_printf(memory, "--set %s", one.name), one.value));
    }
    for (int k = 0; k < COUNT(TIMES); k++)
        if (option_given(s->options, TIMES[k]) && !(k == INPUT_T1 && s->model->dosing))
            set_input(memory, s, model_time_input(s->model, k),
                      option_number(s->options, TIMES[k], 0));
}

static int state_named(arena *memory, const birk_model *model, const char *name) {
    int state = names_find(&model->state_names, name, strlen(name));
    const int index = state < 0 ? model_input(memory, model, name, "--atol") : model->sizes.named;
    if (index < model->sizes.named)
        state = names_find_exact(&model->state_names, model->inputs[index].name,
                                 strlen(model->inputs[index].name));
    if (state < 0) bad_input("--atol: '%s' is not a state; 'birk check' lists them", name);
    return state;
}

/* A state's own tolerance wins over the common one, in whichever order they come. */
static const double *read_atol(arena *memory, const setup *s) {
    const int states = s->model->sizes.states;
    const string_list *given = &s->options->values[OPTION_ATOL];
    double *atol = NEW(memory, double, states + 1);
    bool *own = NEW(memory, bool, states + 1);
    for (int k = 0; k < given->count; k++) {
        setting one = strchr(given->items[k], '=')
                          ? option_setting(memory, OPTION_ATOL, given->items[k])
                          : (setting){NULL, given->items[k]};
        const int state = one.name ? state_named(memory, s->model, one.name) : states;
        atol[state] = number_for("--atol", one.value);
        if (atol[state] < 0) bad_input("--atol: %s is below 0", one.value);
        own[state] = true;
    }
    for (int i = 0; i <= states; i++)
        if (!own[i])
            atol[i] = own[states]         ? atol[states]
                      : s->model->atol[i] ? s->model->atol[i]
                                          : DEFAULT_ATOL;
    return atol;
}

static void read_times(arena *memory, setup *s) {
    sequence times = times_parse(memory, option_text(s->options, OPTION_AT, ""));
    if (times.count > MOST_OUTPUT_TIMES)
        bad_input("--at: %lld times pass the limit of %d", (long long)times.count,
                  MOST_OUTPUT_TIMES);
    double *at = NEW(memory, double, times.count),
           span = sequence_at(&times, times.count - 1) - sequence_at(&times, 0);
    for (int k = 0; k < times.count; k++) {
        at[k] = sequence_at(&times, k);
        if (k > 0 && at[k] != at[k - 1] && !((at[k] - at[k - 1]) * span > 0))
            bad_input("--at: %.15g comes after %.15g; give the times in order", at[k], at[k - 1]);
    }
    s->work.at = at;
    s->work.times = times.count;
    if (s->model->needs_end && !s->set[model_time_input(s->model, INPUT_T1)])
        s->inputs[model_time_input(s->model, INPUT_T1)] = at[times.count - 1];
}

void setup_check_times(const setup *s, double t0, double t1) {
    if (!s->work.at || !isfinite(t1 - t0)) return;
    const double ends[] = {s->work.at[0], s->work.at[s->work.times - 1]},
                 slack = 8e-16 * fmax(fabs(t0), fabs(t1));
    for (int k = 0; k < 2; k++)
        if (ends[k] < fmin(t0, t1) - slack || ends[k] > fmax(t0, t1) + slack)
            bad_input("--at: %.15g lies outside the interval from %.15g to %.15g; change it with "
                      "--t0 and --t1",
                      ends[k], t0, t1);
    if ((ends[1] - ends[0]) * (t1 - t0) < 0)
        bad_input("--at: the times must run from t0 towards t1, that is from %.15g to %.15g", t0,
                  t1);
}

void setup_check_interval(const setup *s, const double *inputs) {
    if (!s->work.at) return;
    model_start_into(s->model, inputs, s->start);
    setup_check_times(s, s->start[model_time_input(s->model, INPUT_T0)],
                      s->start[model_time_input(s->model, INPUT_T1)]);
}

double *setup_inputs_with(arena *memory, const setup *s, int_list varied, const cell *cells) {
    const size_t size = (size_t)s->model->sizes.inputs * sizeof(double);
    double *inputs = memcpy(arena_alloc(memory, 1, size), s->inputs, size);
    for (int k = 0; k < varied.count; k++)
        model_set_input(s->model, inputs, varied.items[k], cells ? cells[k].real : NAN);
    return inputs;
}

void setup_warn(setup *s, const char *warning) {
    if (!strstr(s->notes.data, warning)) text_printf(&s->notes, "warning: %s\n", warning);
}

void setup_pass_on_cautions(arena *scratch, setup *s, const double *inputs) {
    const string_list lists[] = {s->model->cautions, model_lost_events(scratch, s->model, inputs)};
    for (int k = 0; k < COUNT(lists); k++)
        FOR_EACH (caution, lists[k]) setup_warn(s, *caution);
}

static job job_for(const birk_options *o) {
    job work = {
        .times = 1,
        .rtol = option_number(o, OPTION_RTOL, DEFAULT_RTOL),
        .steps = option_number(o, OPTION_STEPS, 0),
        .max_steps = option_number(o, OPTION_MAX_STEPS, DEFAULT_MAX_STEPS),
        .max_step = option_number(o, OPTION_MAX_STEP, INFINITY),
    };
    if (work.rtol < SMALLEST_RTOL || work.rtol >= 1)
        bad_input("--rtol: %g is not from %g to below 1", work.rtol, SMALLEST_RTOL);
    work.peak_rtol = work.rtol;
    work.root_rtol = sqrt(work.rtol);
    work.motion_share = MOTION_SHARE(work.rtol);
    return work;
}

/* Keeps what the method and the options have decided. */
static void adopt_model(setup *s, const birk_model *model) {
    const shape decided = s->problem.sizes;
    shape *sizes = &s->problem.sizes;
    s->model = s->problem.model = model;
    *sizes = model->sizes;
    sizes->adaptive = decided.adaptive;
    sizes->guided = decided.guided;
    sizes->timed = decided.timed;
    sizes->steady = decided.steady;
    sizes->equilibrated = decided.equilibrated;
    sizes->perturbed = decided.perturbed;
    sizes->extrema = decided.extrema;
    sizes->measured = decided.measured;
    size_for_schemes(&s->problem);
    s->start = NEW(s->memory, double, model_start_room(model));
    s->work.numbers = model->code.numbers.items;
    s->work.attached_pitch = (long long)s->work.steps * sizes->states;
    s->work.code = model->code.groups.items;
    s->work.positions = model->positions;
    s->work.partial_table = model->partial_table.items;
    s->work.lu_table = model->lu.table.items;
    s->work.solve_start = model->lu.solve_start;
    s->work.solve_end = model->lu.solve_end;
    memcpy(s->work.code_start, model->code.group_start, sizeof s->work.code_start);
}

bool setup_complete(setup *s) {
    for (int k = 0; k < s->model->sizes.named; k++)
        s->awake[k] = s->given[k] || steady_replaces(s, k);
    const birk_model *complete = model_completed(s->memory, s->model, s->awake, s->needs);
    if (complete == s->model) return false;
    adopt_model(s, complete);
    return true;
}

setup *setup_create(arena *memory, const birk_model *model, const birk_options *options) {
    setup *s = NEW(memory, setup, 1);
    *s = (setup){
        .memory = memory, .options = options_copy(memory, options), .notes = text_create(memory)};
    options_check_needs(s->options, "solver");
    s->work = job_for(s->options);
    adopt_model(s, model_with_options(memory, model, options));
    shape *sizes = &s->problem.sizes;
    sizes->adaptive = !option_given(s->options, OPTION_STEPS);
    sizes->timed = option_given(s->options, OPTION_AT) && !sizes->records;
    sizes->extrema = option_given(s->options, OPTION_EXTREMA);
    if (option_given(s->options, OPTION_AFTER) && !sizes->run_summaries)
        bad_input("--after needs a summary of a run in --columns, such as max(x) or count(x>1)");
    sizes->measured = option_given(s->options, OPTION_MEASURE);
    if (sizes->measured && sizes->adaptive)
        bad_input("--measure needs --steps: the errors are taken over its grid");
    if (sizes->records && (sizes->measured || option_given(s->options, OPTION_T0)))
        bad_input("--%s does not go with --records, by which each system has its own start",
                  sizes->measured ? "measure" : "t0");
    while (!same(LINEAR_NAMES[s->linear], option_text(s->options, OPTION_LINEAR, "auto")))
        s->linear++;
    while (!same(LAYOUT_NAMES[s->problem.layout], option_text(s->options, OPTION_LAYOUT, "auto")))
        s->problem.layout++;
    s->problem.is_double = same(option_text(s->options, OPTION_PRECISION, "auto"), "double");
    read_inputs(memory, s);
    s->work.atol = read_atol(memory, s);
    if (option_given(s->options, OPTION_AT)) read_times(memory, s);
    method_choose(s);
    steady_prepare(s);
    if (sizes->sensitivities && (s->linear == SOLVER_CUBLAS || s->linear == SOLVER_CUSOLVER))
        bad_input("--sensitivity does not go with --linear %s; choose sparse or dense",
                  LINEAR_NAMES[s->linear]);
    return s;
}

/* On the GPU a nearly full matrix goes to a library once its factors outgrow shared memory. */
static linear_solver automatic_linear(const problem *p, bool on_gpu) {
    enum { SMALLEST_FOR_CUBLAS = 64, SMALLEST_FOR_CUSOLVER = 1024 };
    const double n = p->sizes.states;
    const symbolic_lu *plan = &p->model->lu;
    bool nearly_full = !plan->ops.count || plan->factor_ops > n * n * n / 12;
    if (p->sizes.coupled) return SOLVER_DENSE;
    if (on_gpu && nearly_full && !p->sizes.sensitivities && n >= SMALLEST_FOR_CUBLAS &&
        (p->sizes.guided ? p->second : p->first).kind == SCHEME_TRANSFORMED)
        return n >= SMALLEST_FOR_CUSOLVER ? SOLVER_CUSOLVER : SOLVER_CUBLAS;
    return plan->ops.count ? SOLVER_SPARSE : SOLVER_DENSE;
}

problem setup_problem(const setup *s, bool on_gpu) {
    problem p = s->problem;
    if (on_gpu) method_choose_for_gpu(s, &p);
    p.linear = s->linear == SOLVER_AUTO ? automatic_linear(&p, on_gpu) : s->linear;
    p.sizes.linear = p.linear == SOLVER_SPARSE  ? LINEAR_SPARSE
                     : p.linear == SOLVER_DENSE ? LINEAR_DENSE
                                                : LINEAR_LIBRARY;
    const char *name = LINEAR_NAMES[p.linear];
    if (p.sizes.linear == LINEAR_LIBRARY && !on_gpu)
        bad_input("--linear %s needs --backend cuda; on the CPU choose sparse or dense", name);
    if (p.layout != LAYOUT_AUTO && !on_gpu)
        bad_input("--layout %s needs --backend cuda", LAYOUT_NAMES[p.layout]);
    if (p.layout != LAYOUT_AUTO && p.layout != LAYOUT_THREAD && p.sizes.linear == LINEAR_DENSE)
        bad_input("--layout %s: one thread factors a matrix with row exchanges, which %s; use "
                  "--layout thread",
                  LAYOUT_NAMES[p.layout],
                  s->linear == SOLVER_DENSE ? "--linear dense asks for"
                                            : "this model and method need");
    if (p.sizes.coupled && p.sizes.linear != LINEAR_DENSE)
        bad_input("--linear %s: %s cannot be diagonalised, and needs --linear dense", name,
                  p.method);
    if (p.sizes.linear == LINEAR_LIBRARY &&
        (p.sizes.guided ? p.second : p.first).kind == SCHEME_EXPLICIT)
        bad_input("--linear %s: %s is explicit, and has no matrix to factor", name, p.method);
    if (p.sizes.linear == LINEAR_LIBRARY && p.sizes.rosenbrock_stages)
        bad_input("--linear %s does not go with %s, whose solves would each take a launch; choose "
                  "sparse or dense",
                  name, p.method);
    if (p.sizes.linear == LINEAR_SPARSE && !p.model->lu.ops.count)
        bad_input("--linear sparse: the Jacobian of %s is too full; use --linear dense",
                  p.model->name);
    return p;
}

/* Fixed steps cannot shrink, so where one Jacobian does not serve all stages they get full Newton.
 */
static bool falls_back_to_coupled(const problem *p) {
    enum { LARGEST_COUPLED_FALLBACK = 400 }; /* unknowns */
    return !p->sizes.adaptive && !p->sizes.algebraic && p->first.kind == SCHEME_TRANSFORMED &&
           p->first.stages > 1 && p->sizes.states * p->first.stages <= LARGEST_COUPLED_FALLBACK;
}

bool has_fallback(const problem *first) {
    return falls_back_to_coupled(first) ||
           (first->sizes.linear == LINEAR_SPARSE && first->first.kind != SCHEME_EXPLICIT);
}

problem fallback_problem(arena *memory, const problem *first) {
    problem p = *first;
    p.layout = LAYOUT_AUTO;
    if (falls_back_to_coupled(first)) scheme_derive(memory, p.tableau, true, &p.first);
    size_for_schemes(&p);
    p.linear = SOLVER_DENSE;
    p.sizes.linear = LINEAR_DENSE;
    return p;
}
