/* The choice of a back end. `auto` goes by counts of operations and by what the hardware is, never
 * by timing, so the same command on the same machine always chooses alike. */
#include <math.h>

#include "backend/portable/widths.h"
#include "solver/fields.h"
#include "solver/solver.h"

/* A core with AVX2, such as a Zen 3, does this many of problem_cost()'s operations a second, and
 * gains by a factor of 1.7 from twice the lanes. */
static const double CORE_OPERATIONS = 7.5e9, CORE_LANES = 4, LANE_EXPONENT = 0.77;

/* Starting a GPU takes about as long as a core does for this many operations an attempt, summed
 * over the systems. And one of its threads is far slower than a core. */
static const double GPU_START_WORK = 1e7, FEWEST_GPU_SYSTEMS = 512;

/* The CPU would have a linear solver of its own. */
static problem as_on_cpu(const setup *s) {
    problem p = s->problem;
    p.sizes.linear = p.model->lu.ops.count && !p.sizes.coupled && s->linear != SOLVER_DENSE
                         ? LINEAR_SPARSE
                         : LINEAR_DENSE;
    return p;
}

static rival cpu_as_rival(const birk_solver *solver) {
    const problem p = as_on_cpu(solver->setup);
    const double core =
        CORE_OPERATIONS * pow(portable_kernel(&p).lanes / CORE_LANES, LANE_EXPONENT);
    return (rival){solver_threads(solver), core / problem_cost(&p), solver->expected};
}

static bool pays_for_starting_a_gpu(const birk_solver *solver) {
    const problem p = as_on_cpu(solver->setup);
    const double systems = (double)solver->expected;
    return systems >= FEWEST_GPU_SYSTEMS &&
           systems * problem_cost(&p) >= GPU_START_WORK * solver_threads(solver);
}

void solver_expect(birk_solver *solver, int64_t systems) {
    setup_complete(solver->setup);
    solver->expected = systems;
    solver->gpu = pays_for_starting_a_gpu(solver) ? GPU_IF_FASTER : GPU_NOT_WORTH_STARTING;
}

void solver_allow_device(birk_solver *solver, bool allowed) {
    solver->gpu = allowed ? GPU_IF_IT_WORKS : GPU_NEVER;
}

static birk_code try_backend(birk_solver *solver, backend_factory *factory, bool is_automatic,
                             arena *memory) {
    TRY(here);
    const placement where = {
        solver_threads(solver), option_text(solver->setup->options, OPTION_DEVICE, "0"),
        solver->expected,
        solver->gpu == GPU_IF_FASTER && is_automatic ? cpu_as_rival(solver) : (rival){0}};
    solver->problem = setup_problem(solver->setup, factory == cuda_backend);
    backend *made = factory(memory, &solver->problem, where);
    solver->retrier = retrier_create(memory, solver->setup, made, factory, &solver->problem, where);
    solver->main = made;
    FOR_EACH (note, made->notes) setup_warn(solver->setup, *note);
    return scope_leave(&here);
}

static const struct {
    const char *name;
    backend_factory *factory;
} BACKENDS[] = {{"cuda", cuda_backend}, {"cpu", cpu_backend}, {"portable", portable_backend}};
enum { ON_CUDA, ON_CPU, ON_PORTABLE, ON_ANY };

static int wanted_backend(const setup *s) {
    const char *name = option_text(s->options, OPTION_BACKEND, "auto");
    int wanted = 0;
    while (wanted < ON_ANY && !same(name, BACKENDS[wanted].name)) wanted++;
    if (wanted == ON_ANY && (s->linear == SOLVER_CUBLAS || s->linear == SOLVER_CUSOLVER ||
                             s->problem.layout != LAYOUT_AUTO ||
                             !starts_with(option_text(s->options, OPTION_DEVICE, "any:"), "any:")))
        wanted = ON_CUDA;
    if (s->model->functions.rhs && wanted < ON_PORTABLE)
        bad_input(
            "a model of C functions runs only on the portable back end; give it as text for %s",
            BACKENDS[wanted].name);
    return s->model->functions.rhs ? ON_PORTABLE : wanted;
}

static int first_for_auto(birk_solver *solver) {
    if (solver->gpu == GPU_NOT_WORTH_STARTING && has_cuda_driver())
        text_add(&solver->setup->notes, "not on cuda: too little work to pay for starting a GPU\n");
    return solver->gpu == GPU_IF_FASTER || solver->gpu == GPU_IF_IT_WORKS ? ON_CUDA : ON_CPU;
}

/* `auto` passes over a back end that does not work here, but not over bad input. */
void solver_choose_backend(birk_solver *solver) {
    const int wanted = wanted_backend(solver->setup);
    const bool is_automatic = wanted == ON_ANY;
    for (int k = is_automatic ? first_for_auto(solver) : wanted; !solver->main; k++) {
        arena *memory = arena_child(solver->backend_memory);
        birk_code code = try_backend(
            solver, is_automatic && k == ON_CPU ? tiered_cpu_backend : BACKENDS[k].factory,
            is_automatic, memory);
        if (code != BIRK_ERROR_SYSTEM || !is_automatic || k == ON_PORTABLE) check(code);
        if (solver->main) break;
        text_printf(&solver->setup->notes, "not on %s: %s\n", BACKENDS[k].name,
                    birk_error_message());
        arena_reset(memory);
    }
}
