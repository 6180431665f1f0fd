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

const char *compact_there(int *order, const int *busy, int *count, void *stream) {
    standin_count(COUNT_COMPACTIONS, 1);
    order = reach(order, *count);
    if (!has_caught_up(stream) || !order) return NOT_ON_DEVICE;
    busy = reach(busy, order[*count - 1] + 1);
    return busy ? on_the_host.compact(order, busy, count, nullptr) : NOT_ON_DEVICE;
}

const char *reduce_there(const double *values, const int64_t *status, int64_t stride, int64_t count,
                         double *scratch, digest *result, void *stream) {
    standin_count(COUNT_REDUCTIONS, 1);
    values = reach(values, (count - 1) * stride + 1);
    status = reach(status, (count - 1) * stride + 1);
    scratch = reach(scratch, count + DIGEST_POINTS);
    return has_caught_up(stream) && values && status && scratch
               ? on_the_host.reduce(values, status, stride, count, scratch, result, nullptr)
               : NOT_ON_DEVICE;
}

} // namespace

BIRK_API const thrust_calls birk_thrust = {compact_there, reduce_there};
