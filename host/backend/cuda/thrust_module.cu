// Built by nvcc for the device. The tests build the same file for Thrust's host system.
#include "backend/cuda/thrust_module.h"

#include <thrust/copy.h>
#include <thrust/device_ptr.h>
#include <thrust/execution_policy.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/iterator/transform_iterator.h>
#include <thrust/reduce.h>
#include <thrust/remove.h>
#include <thrust/sort.h>
#include <thrust/transform.h>

#include <cfloat>
#include <cstdio>
#include <exception>

#include "birk/solver.h"

#ifdef __CUDACC__
#define ANYWHERE __host__ __device__
static auto policy(void *stream) { return thrust::cuda::par.on(static_cast<cudaStream_t>(stream)); }
#else
#define ANYWHERE
static auto policy(void *) { return thrust::device; }
#endif

namespace {

struct is_idle {
    const int *busy;
    ANYWHERE bool operator()(int slot) const { return !busy[slot]; }
};

// Infinite, and so left out, for a system that failed.
struct value_of {
    const double *values;
    const int64_t *status;
    int64_t stride;
    ANYWHERE double operator()(int64_t k) const {
        return status[k * stride] < BIRK_STATUS_FIRST_FAILURE ? values[k * stride] : HUGE_VAL;
    }
};

struct is_finite {
    ANYWHERE bool operator()(double x) const { return x >= -DBL_MAX && x <= DBL_MAX; }
};

struct deviation {
    double centre;
    bool squared;
    ANYWHERE double operator()(double x) const {
        return squared ? (x - centre) * (x - centre) : x - centre;
    }
};

struct point_of {
    const double *sorted;
    int64_t count, points;
    ANYWHERE double operator()(int64_t k) const { return sorted[DIGEST_RANK(k, points, count)]; }
};

template <typename Work> const char *guarded(Work work) {
    static thread_local char reason[256];
    try {
        work();
        return nullptr;
    } catch (const std::exception &error) {
        std::snprintf(reason, sizeof reason, "%s", error.what());
        return reason;
    }
}

const char *compact(int *order, const int *busy, int *count, void *stream) {
    return guarded([&] {
        *count = static_cast<int>(
            thrust::remove_if(policy(stream), order, order + *count, is_idle{busy}) - order);
    });
}

void digest_sorted(double *sorted, int64_t count, digest *result, void *stream) {
    const auto on = policy(stream);
    const auto device = thrust::device_pointer_cast(sorted);
    const thrust::counting_iterator<int64_t> index(0);
    const int64_t points = count < DIGEST_POINTS ? count : static_cast<int64_t>(DIGEST_POINTS);
    const auto sum = [&](deviation term) {
        auto terms = thrust::make_transform_iterator(sorted, term);
        return thrust::reduce(on, terms, terms + count, 0.0);
    };
    thrust::transform(on, index, index + points, sorted + count, point_of{sorted, count, points});
    thrust::copy(device + count, device + count + points, result->points);
    thrust::copy(device, device + 1, &result->lowest);
    thrust::copy(device + count - 1, device + count, &result->highest);
    const double middle = result->points[points / 2];
    result->mean = middle + sum({middle, false}) / static_cast<double>(count);
    result->squares = sum({result->mean, true});
}

const char *reduce(const double *values, const int64_t *status, int64_t stride, int64_t count,
                   double *scratch, digest *result, void *stream) {
    return guarded([&] {
        auto all = thrust::make_transform_iterator(thrust::counting_iterator<int64_t>(0),
                                                   value_of{values, status, stride});
        double *end = thrust::copy_if(policy(stream), all, all + count, scratch, is_finite{});
        thrust::sort(policy(stream), scratch, end);
        result->count = end - scratch;
        if (result->count) digest_sorted(scratch, result->count, result, stream);
    });
}

} // namespace

BIRK_API const thrust_calls birk_thrust = {compact, reduce};
