/* Launches, and how many blocks a multiprocessor holds. */
#include <string.h>

#include "block.h"
#include "job.h"

static void run_launch(void *data) {
    grid *l = data;
    const uint64_t turn = standin_count(COUNT_LAUNCHES, 1);
    standin_count(COUNT_SECOND_DEVICE_LAUNCHES, standin_device() == 1);
    standin_count(COUNT_TEAM_LAUNCHES, l->shared > 0);
    if ((double)turn == standin_setting("FAIL_LAUNCH", 0))
        standin_fault(CUDA_ERROR_LAUNCH_FAILED, "this launch was told to fail");
    else if (!l->function.entry)
        standin_pretend(l->steps ? l->parameters + l->offsets[0] : NULL,
                        l->parameters + l->offsets[1]);
    else
        run_blocks(l, turn);
}

CUresult cuFuncSetAttribute(CUfunction function, CUfunction_attribute attribute, int value) {
    if (attribute != CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES)
        return CUDA_ERROR_NOT_SUPPORTED;
    if (value > standin_pose().shared) return CUDA_ERROR_INVALID_VALUE;
    function->most_shared = value;
    return standin_state();
}

CUresult cuLaunchKernel(CUfunction function, unsigned blocks, unsigned blocks_y, unsigned blocks_z,
                        unsigned threads, unsigned threads_y, unsigned threads_z, unsigned shared,
                        CUstream stream, void **arguments, void **extra) {
    if (blocks_y != 1 || blocks_z != 1 || threads_y != 1 || threads_z != 1 || extra)
        return CUDA_ERROR_NOT_SUPPORTED;
    if (blocks == 0 || threads == 0 || threads > MOST_THREADS ||
        shared > (unsigned)function->most_shared)
        return CUDA_ERROR_INVALID_VALUE;
    if (function->entry && function->entry->most_threads && threads > function->entry->most_threads)
        return CUDA_ERROR_INVALID_VALUE;
    if (function->module->device != standin_device()) return CUDA_ERROR_INVALID_HANDLE;
    grid l = {.function = *function,
              .blocks = blocks,
              .threads = threads,
              .shared = shared,
              .steps = function->steps && standin_setting("ATTEMPTS", 0) > 0};
    const size_t pretended[] = {l.steps ? sizeof(job) : 0, sizeof(launch), 0},
                 *sizes = function->entry ? function->entry->argument_sizes : pretended;
    for (size_t k = 0, at = 0, size; (size = sizes[k]); k++, at += (size + 15) / 16 * 16) {
        if (at + size > PARAMETER_SPACE) return CUDA_ERROR_INVALID_VALUE;
        memcpy(l.parameters + (l.offsets[k] = at), arguments[k], size);
    }
    return standin_enqueue(stream, run_launch, &l, sizeof l);
}

CUresult cuOccupancyMaxActiveBlocksPerMultiprocessor(int *blocks, CUfunction function, int threads,
                                                     size_t shared) {
    *blocks = threads > 0 ? (standin_pose().threads + threads - 1) / threads : 0;
    const int fitting =
        (int)(((size_t)standin_pose().shared + RESERVED_SHARED) / (shared + RESERVED_SHARED));
    if (fitting < *blocks) *blocks = fitting;
    return function && threads > 0 ? standin_state() : CUDA_ERROR_INVALID_VALUE;
}
