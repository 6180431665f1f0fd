/* birk on a caller's device memory. */
#include <stdlib.h>

#include "standin.h"
#include "support.h"

#define SUCCEEDS(call) cr_assert_eq(call, CUDA_SUCCESS)

static CUstream stream;

static void enter(int device) {
    CUcontext context = NULL;
    SUCCEEDS(cuDevicePrimaryCtxRetain(&context, device));
    SUCCEEDS(cuCtxPushCurrent(context));
}

static void set_up(void) {
    need_standin();
    setenv("BIRK_STANDIN_DEVICES", "2", 1);
    SUCCEEDS(cuInit(0));
    enter(0);
    SUCCEEDS(cuStreamCreate(&stream, CU_STREAM_NON_BLOCKING));
}

TestSuite(device_arrays, .init = set_up);

/* The values are still on their way when this returns. */
static double *send(const double *values, size_t count) {
    CUdeviceptr array = 0;
    SUCCEEDS(cuMemAlloc(&array, count * sizeof *values));
    if (values) SUCCEEDS(cuMemcpyHtoDAsync(array, values, count * sizeof *values, stream));
    return (double *)(uintptr_t)array; // NOLINT(performance-no-int-to-ptr)
}

static double *fetch(const double *array, size_t count) {
    double *values = NEW(memory(), double, count);
    SUCCEEDS(cuMemcpyDtoHAsync(values, (uintptr_t)array, count * sizeof *values, stream));
    SUCCEEDS(cuStreamSynchronize(stream));
    return values;
}

static void free_model(void *model) { birk_model_free(model); }
static void free_solver(void *solver) { birk_solver_free(solver); }

/* `settings` are names and values in turn, up to NULL. */
static birk_solver *solver_for(const char *text, const char *const *settings) {
    birk_model *model = NULL;
    birk_solver *solver = NULL;
    birk_options *options = NULL;
    OK(birk_options_create(&options));
    for (; *settings; settings += 2) OK(birk_options_set(options, settings[0], settings[1]));
    OK(text ? birk_model_parse(text, "m", &model) : birk_model_open("kaps", &model));
    arena_defer(memory(), free_model, model);
    OK(birk_solver_create(model, options, &solver));
    arena_defer(memory(), free_solver, solver);
    birk_options_free(options);
    return solver;
}

static void run_kaps(birk_solver *solver) {
    double *array = send((double[]){10, 1000, 0, 0, 0, 0}, 6);
    OK(birk_solver_bind_input(solver, "mu", array, sizeof(double)));
    OK(birk_solver_bind_output(solver, "y2", array + 2, sizeof(double)));
    OK(birk_solver_bind_count(solver, "status", (int64_t *)array + 4, sizeof(int64_t)));
    OK(birk_solver_run_on_device(solver, 2, stream));
    NEAR(fetch(array, 6)[3], exp(-1), 1e-7);
}

static const char *const ON_CUDA[] = {"backend", "cuda", NULL};

Test(device_arrays, wait_for_the_callers_stream) { run_kaps(solver_for(NULL, ON_CUDA)); }

Test(device_arrays, wait_for_the_callers_own_default_stream) {
    stream = CU_STREAM_PER_THREAD;
    run_kaps(solver_for(NULL, ON_CUDA));
}

Test(device_arrays, overrule_what_auto_thinks_of_the_card) {
    birk_solver *solver = solver_for(NULL, (const char *[]){"threads", "1000", NULL});
    cr_expect_str_eq(birk_solver_info(solver, "backend"), "cpu");
    run_kaps(solver);
    cr_expect_str_eq(birk_solver_info(solver, "backend"), "cuda");
}

Test(device_arrays, out_of_reach_are_refused_by_name) {
    birk_solver *solver = solver_for(NULL, ON_CUDA);
    double on_host = 1;
    OK(birk_solver_bind_output(solver, "y1", &on_host, sizeof on_host));
    cr_expect_eq(birk_solver_run_on_device(solver, 1, NULL), BIRK_ERROR_INPUT);
    HAS(birk_error_message(), "the array for 'y1' is not in a device's memory");
    OK(birk_solver_bind_output(solver, "y1", NULL, 0));
    CUcontext popped = NULL;
    enter(1);
    OK(birk_solver_bind_input(solver, "mu", send(NULL, 1), 0));
    SUCCEEDS(cuCtxPopCurrent(&popped));
    cr_expect_eq(birk_solver_run_on_device(solver, 1, NULL), BIRK_ERROR_INPUT);
    HAS(birk_error_message(), "the array for 'mu' is on device 1, but the solver is on device 0");
    run_kaps(solver);
}

/* One implicit Euler step, whose first pivot is 0 where a is 1. Every `spacing`-th system has that.
 * The inputs run backwards, one is shared, and each system has its own output times. */
static void expect_retries(size_t systems, size_t spacing, size_t times) {
    birk_solver *solver =
        solver_for("par a=1,b=1\nx'=a*x+b*y\ny'=a*y-3*x\ninit x=1,y=1\n@ total=1",
                   (const char *[]){"backend", "cuda", "method", "implicit-euler", "steps", "1",
                                    "at", format("lin:0:1:%zu", times), NULL});
    const size_t rows = systems * times;
    double *a = NEW(memory(), double, systems), *at = NEW(memory(), double, rows),
           *out = send(NULL, 2 * rows);
    for (size_t k = 0; k < systems; k++) a[systems - 1 - k] = k % spacing ? 3 : 1;
    for (size_t k = 0; k < rows; k++) at[k] = k % times < k / times % times ? 0 : 1;
    OK(birk_solver_bind_input(solver, "a", send(a, systems) + systems - 1, -8));
    OK(birk_solver_bind_input(solver, "b", send((double[]){2}, 1), 0));
    OK(birk_solver_bind_times(solver, send(at, rows)));
    OK(birk_solver_bind_output(solver, "x", out, 2 * sizeof *out));
    OK(birk_solver_bind_count(solver, "status", (int64_t *)out + 1, 2 * sizeof *out));
    OK(birk_solver_run_on_device(solver, systems, stream));
    cr_expect_eq(birk_solver_figure(solver, "retried"), ceil((double)systems / (double)spacing));
    out = fetch(out, 2 * rows);
    size_t wrong = 0;
    for (size_t k = 0; k < rows; k++) {
        const double x = at[k] == 0 ? 1 : k / times % spacing ? 0 : 1.0 / 3;
        wrong += !(fabs(out[2 * k] - x) < 1e-14) || out[2 * k + 1] != 0;
    }
    cr_expect_eq(wrong, 0);
}

Test(device_arrays, keep_their_places_through_a_retry) {
    expect_retries(1, 1, 2);
    expect_retries(1000, 7, 3);
}

Test(device_arrays, are_retried_in_several_parcels) { expect_retries(9, 2, 100000); }

/* The copies to the host do not grow with the batch, as they would if it looked for the retries. */
Test(device_arrays, are_searched_for_retries_by_all_threads) {
    enum { SYSTEMS = 20000 };
    expect_retries(SYSTEMS, SYSTEMS, 2);
    const uint64_t own = SYSTEMS * sizeof(double) * (1 + 2 + 2 * 2);
    cr_expect_lt(standin_count(COUNT_COPIED, 0) - own, SYSTEMS);
}
