#include "solver/verifier.h"

#include <math.h>
#include <string.h>

static const double TIGHTENING = 1e-4, LEAST_TIGHTENING = 0.1, MORE_STEPS = 10;
/* Systems are compared in slices of about this many numbers, or of enough to fill the lanes. */
static const double SLICE_CELLS = 1 << 19, MOST_SLICE_CELLS = 1 << 24, LANE_FILLS = 8;

/* A row of what is compared: these, then the states. */
enum { CELL_STATUS, CELL_T0, CELL_END, CELL_STATES };

typedef struct {
    birk_solver *solver;
    column *outputs;
    double *rows; /* for the outputs that the caller has not bound */
} side;

struct verifier {
    side own, tight;
    column *inputs;
    arena *row_memory;
    int64_t capacity; /* systems */
    watcher watch;    /* tells the caller's of the whole run */
    int64_t passed, total;
};

verifier *verifier_create(birk_solver *solver) {
    const double rtol = solver->setup->work.rtol;
    if (rtol * LEAST_TIGHTENING < SMALLEST_RTOL)
        bad_input("--verify: no tolerance is much tighter than --rtol %g; give %g or more", rtol,
                  SMALLEST_RTOL / LEAST_TIGHTENING);
    verifier *v = NEW(solver->memory, verifier, 1);
    v->own.solver = solver;
    v->row_memory = arena_child(solver->memory);
    return v;
}

static birk_solver *tight_solver(const birk_solver *solver) {
    static const option DROPPED[] = {OPTION_VERIFY, OPTION_METHOD,  OPTION_NODES,   OPTION_RULE,
                                     OPTION_STEPS,  OPTION_EXTREMA, OPTION_MEASURE, OPTION_COLUMNS};
    const job *loose = &solver->setup->work;
    const int states = solver->problem.sizes.states;
    arena *memory = solver->memory;
    birk_options *options = options_copy(memory, solver->setup->options);
    for (int k = 0; k < COUNT(DROPPED); k++) option_replace(options, DROPPED[k], NULL);
    option_replace(options, OPTION_BACKEND, solver->main->name);
    option_replace(options, OPTION_RTOL,
                   arena_printf(memory, "%.17g", fmax(loose->rtol * TIGHTENING, SMALLEST_RTOL)));
    birk_solver *tight = solver_create(memory, solver->setup->model, options);
    double *atol = NEW(memory, double, states + 1);
    for (int i = 0; i <= states; i++) atol[i] = loose->atol[i] * TIGHTENING;
    tight->setup->work.atol = atol;
    tight->setup->work.max_steps = (loose->max_steps + loose->steps) * MORE_STEPS;
    solver_prepare(tight);
    return tight;
}

void verifier_prepare(verifier *v) {
    const birk_solver *solver = v->own.solver;
    v->tight.solver = tight_solver(solver);
    v->capacity = 0;
    v->inputs = NEW(solver->memory, column, solver->problem.sizes.inputs);
    v->own.outputs = NEW(solver->memory, column, solver->output_names.names.count);
    v->tight.outputs = NEW(solver->memory, column, solver->output_names.names.count);
}

static int row_width(const verifier *v) {
    return CELL_STATES + v->own.solver->problem.sizes.states;
}

static int output_of(int cell) {
    static const int OWN[] = {OUTPUT_STATUS, OUTPUT_T0, OUTPUT_END_TIME};
    return cell < CELL_STATES ? OWN[cell] : OUTPUT_STATES + cell - CELL_STATES;
}

static void reserve(verifier *v, const job *whole) {
    const double each = (double)whole->times * row_width(v),
                 wanted = fmax(SLICE_CELLS / each, LANE_FILLS * v->own.solver->main->lanes);
    const int64_t systems =
        (int64_t)fmin((double)whole->count, fmax(1, fmin(wanted, MOST_SLICE_CELLS / each)));
    if (systems <= v->capacity) return;
    v->capacity = 0;
    arena_reset(v->row_memory);
    v->own.rows = NEW(v->row_memory, double, (double)systems *each);
    v->tight.rows = NEW(v->row_memory, double, (double)systems *each);
    v->capacity = systems;
    memset(v->tight.outputs, 0, (size_t)solver_estimate_output(v->own.solver) * sizeof(column));
}

static void shift_columns(column *to, const column *from, int count, int64_t places) {
    for (int k = 0; k < count; k++)
        to[k] =
            (column){from[k].base ? from[k].base + places * from[k].stride : NULL, from[k].stride};
}

/* Both runs of a system count half. */
static int forward_progress(void *user, int64_t done, int64_t total) {
    const verifier *v = user;
    const watcher *theirs = &v->own.solver->watch;
    (void)total;
    return theirs->callback(theirs->user, (v->passed + done) / 2, v->total);
}

static void solve_slice(verifier *v, const side *on, const job *whole, int64_t first,
                        int64_t count) {
    request r = solver_request(on->solver, count);
    for (int k = 0; k < row_width(v); k++)
        if (!on->outputs[output_of(k)].base)
            on->outputs[output_of(k)] =
                (column){(char *)(on->rows + k), row_width(v) * (long long)sizeof(double)};
    r.work.inputs = v->inputs;
    r.work.outputs = on->outputs;
    r.work.attached = whole->attached ? whole->attached + first * whole->attached_pitch : NULL;
    r.work.attached_pitch = whole->attached_pitch;
    r.work.own_times = whole->own_times;
    r.work.times = whole->times;
    r.watch = &v->watch;
    solver_solve(on->solver, &r);
    v->passed += count;
}

static void *cell_at(const side *on, int cell, int64_t row) {
    return on->outputs[output_of(cell)].base + row * on->outputs[output_of(cell)].stride;
}
static double real_at(const side *on, int cell, int64_t row) {
    return *(double *)cell_at(on, cell, row);
}
static int64_t status_at(const side *on, int64_t row) {
    return *(int64_t *)cell_at(on, CELL_STATUS, row);
}

static double in_tolerances(double difference, double tolerance) {
    return difference == 0 ? 0 : isnan(difference) ? INFINITY : fabs(difference) / tolerance;
}

/* NaN for a row without a result. Infinite where the second run does not end as the first did. */
static double estimate(const verifier *v, int64_t row) {
    const job *work = &v->own.solver->setup->work;
    const side *own = &v->own, *tight = &v->tight;
    if (status_at(own, row) >= BIRK_STATUS_FIRST_FAILURE) return NAN;
    if (status_at(own, row) != status_at(tight, row)) return INFINITY;
    if (isnan(real_at(own, CELL_STATES, row)) && isnan(real_at(tight, CELL_STATES, row)))
        return NAN;
    const double end = real_at(tight, CELL_END, row);
    double largest = in_tolerances(real_at(own, CELL_END, row) - end,
                                   work->rtol * fabs(end - real_at(tight, CELL_T0, row)));
    for (int k = CELL_STATES; k < row_width(v); k++) {
        const double value = real_at(tight, k, row);
        largest =
            fmax(largest, in_tolerances(real_at(own, k, row) - value,
                                        work->rtol * fabs(value) + work->atol[k - CELL_STATES]));
    }
    return largest;
}

/* The tight run goes first, as the other may write over the inputs. */
void verifier_run(verifier *v, const request *whole) {
    const birk_solver *solver = v->own.solver;
    const job *work = &whole->work;
    const shape *sizes = &solver->problem.sizes;
    reserve(v, work);
    v->watch = (watcher){solver->watch.callback ? forward_progress : NULL, v, solver->watch.period,
                         v->watch.last};
    v->passed = 0;
    v->total = work->count;
    for (int64_t first = 0; first < work->count; first += v->capacity) {
        const int64_t count = work->count - first < v->capacity ? work->count - first : v->capacity;
        shift_columns(v->inputs, work->inputs, sizes->inputs, first);
        shift_columns(v->own.outputs, work->outputs, solver->output_names.names.count,
                      first * work->times);
        solve_slice(v, &v->tight, work, first, count);
        solve_slice(v, &v->own, work, first, count);
        const column to = v->own.outputs[solver_estimate_output(solver)];
        for (int64_t row = 0; to.base && row < count * work->times; row++)
            *(double *)(to.base + row * to.stride) = estimate(v, row);
    }
}
