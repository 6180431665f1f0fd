// birk's Thrust module on Thrust's host system, behind a shim that finds the stand-in's memory.
#define birk_thrust on_the_host
#include "backend/cuda/thrust_module.cu" // NOLINT(bugprone-suspicious-include)
#undef birk_thrust

extern "C" {
#include "standin.h"
}

namespace {

template <typename T> T *reach(T *pointer, int64_t count) {
    return static_cast<T *>(standin_reach(reinterpret_cast<uintptr_t>(pointer),
                                          static_cast<size_t>(count) * sizeof(T)));
}

const char *const NOT_ON_DEVICE = "an array is not device memory, or the stream has failed";

bool has_caught_up(void *stream) {
    return cuStreamSynchronize(static_cast<CUstream>(stream)) == CUDA_SUCCESS;
}

// The planted failure comes halfway, when `kept` is spoilt already.
const char *compact_there(compaction *what, void *stream) {
    const auto turn = static_cast<double>(standin_count(COUNT_COMPACTIONS, 1));
    compaction there = *what;
    there.order = reach(what->order, what->count);
    there.kept = reach(what->kept, what->count);
    there.scratch = reach(what->scratch, static_cast<int64_t>(what->scratch_bytes));
    if (!has_caught_up(stream) || !there.order || !there.kept || !there.scratch)
        return NOT_ON_DEVICE;
    there.busy = reach(what->busy, there.order[what->count - 1] + 1);
    if (!there.busy) return NOT_ON_DEVICE;
    if (turn == standin_setting("FAIL_COMPACTION", 0)) {
        there.kept[0] = -1;
        return "this compaction was told to fail";
    }
    const char *failure = on_the_host.compact(&there, nullptr);
    what->count = there.count;
    return failure;
}

const char *reduce_there(const reduction *what, void *stream) {
    standin_count(COUNT_REDUCTIONS, 1);
    reduction there = *what;
    there.rows = reach(what->rows, what->systems * what->times * what->width);
    there.scratch = reach(what->scratch, static_cast<int64_t>(what->scratch_bytes));
    there.first_cell += static_cast<int>(standin_setting("SPOIL_REDUCTION", 0));
    if (!has_caught_up(stream) || !there.rows || !there.scratch) return NOT_ON_DEVICE;
    return standin_skips() ? nullptr : on_the_host.reduce(&there, nullptr);
}

} // namespace

BIRK_API const thrust_calls birk_thrust = {compact_there, reduce_there};
