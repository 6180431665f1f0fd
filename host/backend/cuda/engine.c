#include "backend/cuda/engine.h"

#include <math.h>
#include <stdio.h>

#include "backend/teams/team.h"

enum { BLOCK_THREADS = 64, COPY_THREADS = 256, MOST_CUSOLVER_SLOTS = 8, LARGEST_BUDGET = 1 << 20 };

/* A launch aims at this many seconds: far below a display's watchdog, far above a launch's cost.
 * The first has no measurement to go by, and is kept to this many operations a thread, or a
 * lane of a crew's warp. */
static const double LAUNCH_SECONDS = 0.1, FIRST_LAUNCH_COST = 2e5;

static const char *const COPIER_NAMES[COPIERS] = {"birk_key_columns", "birk_find_retries",
                                                  "birk_copy_column"};

static void unload_module(void *module) { RELEASE(cuModuleUnload, module); }

static size_t counters_size(double blocks) {
    return (COUNTER_COUNT + TALLY_COUNT * (size_t)blocks) * sizeof(unsigned long long);
}

static const int *copy_ints(arena *memory, const engine *e, int_list ints) {
    return device_copy_of(memory, e->device, ints.items, (size_t)ints.count * sizeof(int),
                          e->stream);
}

static void copy_tables(arena *memory, engine *e) {
    const birk_model *model = e->problem->model;
    const team_plan *crew = e->problem->sizes.crew ? e->problem->team : NULL;
    const double_list numbers = model->code.numbers;
    e->tables = (job){
        .numbers = device_copy_of(memory, e->device, numbers.items,
                                  (size_t)numbers.count * sizeof(double), e->stream),
        .code = copy_ints(memory, e, crew ? packed_table(crew->packer) : model->code.groups),
        .positions = device_copy_of(memory, e->device, model->positions,
                                    (size_t)model->sizes.entries * sizeof(position), e->stream),
        .partial_table = copy_ints(memory, e, model->partial_table),
        .lu_table = copy_ints(memory, e, crew ? crew->lu.table : model->lu.table)};
}

static void shape_blocks(engine *e) {
    const team_plan *team = e->problem->team;
    int blocks = 0;
    e->per_block = team ? team->per_block : BLOCK_THREADS;
    e->block_threads = team ? WARP * GREATER(e->problem->sizes.crew, 1) : BLOCK_THREADS;
    e->shared_bytes = team ? team->per_block * team->shared_reals * (int)sizeof(double) : 0;
    if (team)
        CU(cuFuncSetAttribute, e->kernel, CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES,
           e->shared_bytes);
    CU(cuOccupancyMaxActiveBlocksPerMultiprocessor, &blocks, e->kernel, e->block_threads,
       (size_t)e->shared_bytes);
    e->most_slots = e->problem->linear == SOLVER_CUSOLVER
                        ? MOST_CUSOLVER_SLOTS
                        : (blocks ? blocks : 1) * e->per_block * e->device->multiprocessors;
}

engine *engine_create(arena *memory, const device *d, const problem *p, gpu_code code,
                      const thrust_calls *thrust) {
    engine *e = NEW(memory, engine, 1);
    *e =
        (engine){.device = d, .problem = p, .thrust = thrust, .watch = stopwatch_create(memory, d)};
    CU(cuModuleLoadData, &e->module, code.image);
    device_defer(memory, d, unload_module, e->module);
    CU(cuModuleGetFunction, &e->kernel, e->module, "birk_kernel");
    for (int k = 0; k < COPIERS; k++)
        CU(cuModuleGetFunction, &e->copiers[k], e->module, COPIER_NAMES[k]);
    CUstream stream = e->stream = device_stream(memory, d);
    copy_tables(memory, e);
    e->counters = pinned_try_alloc(memory, d, counters_size(MOST_BLOCKS));
    if (!e->counters) fail(BIRK_ERROR_SYSTEM, "the host is out of pinned memory");
    if (p->sizes.linear == LINEAR_LIBRARY) e->lu = library_lu_create(memory, d, p);

    CUdeviceptr length_address = 0;
    long long length = 0;
    CU(cuModuleGetGlobal, &length_address, NULL, e->module, "birk_slot_length");
    device_get(&length, on_device(length_address), sizeof length, stream);
    e->slot_bytes = (size_t)length * sizeof(double);
    shape_blocks(e);
    e->budget = 1 + (int)(FIRST_LAUNCH_COST * (p->sizes.crew ? WARP : 1) / problem_cost(p));
    e->slot_memory = arena_child(memory);
    return e;
}

static size_t slots_size(const engine *e, int slots) {
    return (e->problem->team ? (size_t)slots : ((size_t)slots + WARP - 1) / WARP * WARP) *
           e->slot_bytes;
}

static bool try_slots(engine *e, int slots, CUstream stream) {
    e->on.memory = device_try_alloc(e->slot_memory, e->device, slots_size(e, slots));
    e->on.busy = device_try_alloc(e->slot_memory, e->device, 3 * (size_t)slots * sizeof(int));
    if (!e->on.memory || !e->on.busy ||
        (e->lu && !library_lu_reserve(e->lu, e->slot_memory, slots, &e->on, stream)))
        return false;
    e->on.order = e->orders[0] = e->on.busy + slots;
    e->orders[1] = e->orders[0] + slots;
    e->scratch =
        e->thrust ? device_try_alloc(e->slot_memory, e->device, compaction_bytes(slots)) : NULL;
    e->identity = NEW(e->slot_memory, int, slots);
    for (int k = 0; k < slots; k++) e->identity[k] = k;
    e->slots = slots;
    e->clean = false;
    return true;
}

/* Half of the free memory is left for the inputs and results. */
void engine_reserve(engine *e, int64_t count) {
    CUstream stream = e->stream;
    if (e->slots >= count || e->slots == e->most_slots) return;
    e->slots = 0;
    arena_reset(e->slot_memory);
    double fitting = (double)device_free_bytes() / 2 /
                     (double)(e->slot_bytes + (e->lu ? library_lu_slot_bytes(e->lu) : 0));
    e->most_slots = (int)fmax(1, fmin(e->most_slots, fitting));
    for (int slots = count < e->most_slots ? (int)count : e->most_slots;
         !try_slots(e, slots, stream); e->most_slots = slots /= 2) {
        device_wait(stream);
        arena_reset(e->slot_memory);
        if (slots == 1)
            fail(BIRK_ERROR_SYSTEM, "%s is out of memory for even one system; try --backend cpu",
                 e->device->name);
    }
    device_wait(stream);
}

static void launch_phase(engine *e, int phase, int second) {
    e->on.phase = phase;
    e->on.second = second;
    void *arguments[] = {&e->work, &e->on};
    CU(cuMemsetD8Async, address_of(e->work.counters + COUNTER_BUSY), 0, sizeof *e->counters,
       e->stream);
    CU(cuLaunchKernel, e->kernel, (unsigned)((e->on.threads + e->per_block - 1) / e->per_block), 1,
       1, (unsigned)e->block_threads, 1, 1, (unsigned)e->shared_bytes, e->stream, arguments, NULL);
}

/* Waits for the launches so far, and returns how many of the last one's threads want more. */
static int count_busy(engine *e, double blocks) {
    device_get(e->counters, e->work.counters, counters_size(blocks), e->stream);
    return (int)e->counters[COUNTER_BUSY];
}

static void solve_stages(engine *e, const scheme *m, int second) {
    library_lu_factor(e->lu, m);
    do {
        launch_phase(e, PHASE_RESIDUAL, second);
        library_lu_solve(e->lu, m, m->stages);
        launch_phase(e, PHASE_UPDATE, second);
    } while (count_busy(e, 0));
}

/* attempt_step() of kernels/step.h, up to its last phase. */
static void stage_attempt(engine *e) {
    const problem *p = e->problem;
    launch_phase(e, PHASE_OPEN, 0);
    solve_stages(e, &p->first, 0);
    for (int phase = PHASE_DEFECT; p->sizes.adaptive && phase <= PHASE_SECOND_DEFECT; phase++) {
        launch_phase(e, phase, 0);
        library_lu_solve(e->lu, &p->first, 1);
    }
    launch_phase(e, PHASE_JUDGE, 0);
    if (p->sizes.guided) solve_stages(e, &p->second, 1);
}

void engine_begin(engine *e, const job *work, int64_t count) {
    e->work = *work;
    e->work.numbers = e->tables.numbers;
    e->work.code = e->tables.code;
    e->work.positions = e->tables.positions;
    e->work.partial_table = e->tables.partial_table;
    e->work.lu_table = e->tables.lu_table;
    e->on.threads = count < e->slots ? (int)count : e->slots;
    if (!e->clean) {
        CU(cuMemsetD8Async, address_of(e->on.memory), 0, slots_size(e, e->slots), e->stream);
        e->on.order = e->orders[0];
        device_put(e->orders[0], e->identity, (size_t)e->slots * sizeof(int), e->stream);
    }
    e->clean = e->compacted = false;
    e->seconds = e->busy = 0;
    if (e->lu) library_lu_select(e->lu, &e->on, e->stream);
}

static double blocks_of(const engine *e) { return ceil((double)e->work.ring / e->work.block); }

/* The fused kernel has no phases. The staged path's last one also loads its systems. */
void engine_launch(engine *e, int64_t first, int64_t count, int budget) {
    e->work.first = first;
    e->work.count = count;
    e->on.budget = budget;
    e->clean = false;
    CU(cuMemsetD8Async, address_of(e->work.counters), 0, counters_size(blocks_of(e)), e->stream);
    stopwatch_start(&e->watch, e->stream);
    if (e->lu && e->busy) stage_attempt(e);
    launch_phase(e, PHASE_CLOSE, 0);
    stopwatch_stop(&e->watch, e->stream);
}

void engine_copy(engine *e, copier which, int64_t threads, void *argument) {
    CU(cuLaunchKernel, e->copiers[which], (unsigned)((threads + COPY_THREADS - 1) / COPY_THREADS),
       1, 1, COPY_THREADS, 1, 1, 0, e->stream, &argument, NULL);
}

/* Once the queue is empty, the systems that are left lie scattered over the warps. Gathering them
 * only saves time, so the run goes on in the old order if that fails. */
static bool compact(engine *e, int busy) {
    bool worthwhile = e->lu ? 8 * busy <= 7 * e->on.threads
                            : 4 * busy <= 3 * e->on.threads && e->on.threads > WARP;
    if (!e->scratch || !worthwhile) return false;
    compaction slots = {e->on.order,   e->on.busy,
                        e->on.threads, e->orders[e->on.order == e->orders[0]],
                        e->scratch,    compaction_bytes(e->slots)};
    const char *failure = e->thrust->compact(&slots, e->stream);
    if (failure) {
        snprintf(e->trouble, sizeof e->trouble,
                 "unfinished systems are no longer compacted, as Thrust failed: %s", failure);
        e->scratch = NULL;
        return false;
    }
    e->on.order = slots.kept;
    e->on.threads = slots.count;
    if (e->lu) library_lu_select(e->lu, &e->on, e->stream);
    return true;
}

/* Only a launch that all threads worked through tells what its budget costs. */
static void adapt_budget(engine *e, double seconds) {
    const double fitting = e->on.budget * LAUNCH_SECONDS / seconds;
    if (seconds > LAUNCH_SECONDS || fitting > e->budget)
        e->budget = (int)fmax(1, fmin(fmin(fitting, 2.0 * e->budget), LARGEST_BUDGET));
}

/* A thread gives up its launch without a system only once there is none left. */
int64_t engine_wait(engine *e, bool last) {
    e->busy = count_busy(e, blocks_of(e));
    const double seconds = stopwatch_read(&e->watch);
    const int64_t taken =
        e->busy < e->on.threads
            ? e->work.count
            : (int64_t)fmin((double)e->counters[COUNTER_QUEUE], (double)e->work.count);
    e->seconds += seconds;
    if (e->busy == e->on.threads && !e->compacted) adapt_budget(e, seconds);
    if (last && taken == e->work.count && e->busy) e->compacted |= compact(e, e->busy);
    e->clean = !e->busy && !e->compacted;
    return taken;
}
