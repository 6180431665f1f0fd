/* flow_cells MECHANISM.yaml
 *
 * The chemistry of a reacting-flow code. Each cell's T, P and mass fractions are advanced in place,
 * and its last step size is its next first one. With -DON_DEVICE the cells stay in a GPU's memory.
 */
#include <birk/birk.h>
#include <stdio.h>
#include <stdlib.h>
#ifdef ON_DEVICE
#include <cuda.h>
#endif

enum { CELLS = 8, CALLS = 20 };
static const double FLOW_STEP = 1e-5;

/* One array for each field, in one block. */
enum { STATUS, STEP, TEMPERATURE, PRESSURE, FIRST_SPECIES };
typedef union {
    double numbers[CELLS];
    int64_t counts[CELLS];
} field;

static void stop(const char *message) {
    fprintf(stderr, "%s\n", message);
    exit(EXIT_FAILURE);
}

static void require(birk_code code) {
    if (code != BIRK_OK) stop(birk_error_message());
}

static void bind(birk_solver *solver, const char *input, const char *output, field *f) {
    require(birk_solver_bind_input(solver, input, f->numbers, sizeof(double)));
    require(birk_solver_bind_output(solver, output, f->numbers, sizeof(double)));
}

/* The states are T, then Y_ for each species, and then one of birk's own. */
static size_t count_species(const birk_model *model) {
    return birk_model_count(model, BIRK_STATES) - 2;
}
static const char *fraction_name(const birk_model *model, size_t k) {
    return birk_model_item(model, BIRK_STATES, k + 1);
}

static void bind_fields(birk_solver *solver, const birk_model *model, field *fields) {
    require(birk_solver_bind_count(solver, "status", fields[STATUS].counts, sizeof(int64_t)));
    bind(solver, "first_step", "next_step", &fields[STEP]);
    bind(solver, "T", "T", &fields[TEMPERATURE]);
    bind(solver, "P", "P", &fields[PRESSURE]);
    for (size_t k = 0; k < count_species(model); k++)
        bind(solver, fraction_name(model, k), fraction_name(model, k), &fields[FIRST_SPECIES + k]);
}

static void check_cells(const field *status) {
    for (int cell = 0; cell < CELLS; cell++)
        if (status->counts[cell] != BIRK_STATUS_OK) stop(birk_status_name(status->counts[cell]));
}

#ifdef ON_DEVICE
static const char BACKEND[] = "cuda";

static void require_cuda(CUresult result) {
    if (result != CUDA_SUCCESS) stop("a CUDA call failed");
}

static void advance(birk_solver *solver, const birk_model *model, field *fields, size_t size) {
    CUcontext context = NULL;
    CUstream stream = NULL;
    CUdeviceptr cells = 0;
    require_cuda(cuDevicePrimaryCtxRetain(&context, 0));
    require_cuda(cuCtxPushCurrent(context));
    require_cuda(cuStreamCreate(&stream, CU_STREAM_NON_BLOCKING));
    require_cuda(cuMemAlloc(&cells, size));
    require_cuda(cuMemcpyHtoDAsync(cells, fields, size, stream));
    bind_fields(solver, model, (field *)(uintptr_t)cells); // NOLINT(performance-no-int-to-ptr)
    for (int call = 0; call < CALLS; call++) {
        /* Transport kernels would go into the stream here. */
        require(birk_solver_run_on_device(solver, CELLS, stream));
        require_cuda(
            cuMemcpyDtoHAsync(fields, cells, call + 1 < CALLS ? sizeof(field) : size, stream));
        require_cuda(cuStreamSynchronize(stream));
        check_cells(&fields[STATUS]);
    }
    require_cuda(cuMemFree(cells));
    require_cuda(cuStreamDestroy(stream));
}
#else
static const char BACKEND[] = "cpu";

static void advance(birk_solver *solver, const birk_model *model, field *fields, size_t size) {
    (void)size;
    bind_fields(solver, model, fields);
    for (int call = 0; call < CALLS; call++) {
        /* Transport would move the cells' contents here. */
        require(birk_solver_run(solver, CELLS));
        check_cells(&fields[STATUS]);
    }
}
#endif

/* The file's mixture, from cold to hot. */
static void fill_cells(const birk_model *model, field *fields) {
    for (int cell = 0; cell < CELLS; cell++) {
        fields[TEMPERATURE].numbers[cell] = 900 + 50 * cell;
        fields[PRESSURE].numbers[cell] = 101325;
        for (size_t k = 0; k < count_species(model); k++)
            require(birk_model_default(model, fraction_name(model, k),
                                       &fields[FIRST_SPECIES + k].numbers[cell]));
    }
}

int main(int count, char **words) {
    birk_model *model = NULL;
    birk_options *options = NULL;
    birk_solver *solver = NULL;
    if (count != 2) stop("usage: flow_cells MECHANISM.yaml");
    require(birk_options_create(&options));
    require(birk_options_set(options, "backend", BACKEND));
    require(birk_options_set(options, "reactor", "constant-volume"));
    require(birk_options_set(options, "columns", "T,P,Y_*"));
    require(birk_options_set_number(options, "t1", FLOW_STEP));
    require(birk_model_open_with(words[1], options, &model));
    require(birk_solver_create(model, options, &solver));

    const size_t length = FIRST_SPECIES + count_species(model);
    field *fields = calloc(length, sizeof *fields);
    if (!fields) stop("out of memory");
    fill_cells(model, fields);
    advance(solver, model, fields, length * sizeof *fields);
    for (int cell = 0; cell < CELLS; cell++)
        printf("cell %d: T = %.2f K, P = %.0f Pa\n", cell, fields[TEMPERATURE].numbers[cell],
               fields[PRESSURE].numbers[cell]);
    free(fields);
    birk_solver_free(solver);
    birk_options_free(options);
    birk_model_free(model);
    return EXIT_SUCCESS;
}
