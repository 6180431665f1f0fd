// Built by nvcc for the device. The tests build the same file for Thrust's host system.
#include "backend/cuda/thrust_module.h"

#include <thrust/copy.h>
#include <thrust/execution_policy.h>
#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/sort.h>

#include <cfloat>
#include <cmath>
#include <cstdio>
#include <exception>
#include <new>

#include "birk/solver.h"

namespace {

// Hands out the caller's scratch memory, also to Thrust's algorithms.
struct scratch {
    using value_type = char;
    char *next, *end;

    char *allocate(std::ptrdiff_t bytes) {
        constexpr std::ptrdiff_t alignment = 256;
        bytes = (bytes + alignment - 1) / alignment * alignment;
        if (bytes > end - next) throw std::bad_alloc();
        next += bytes;
        return next - bytes;
    }
    void deallocate(char *, size_t) {}
    template <typename T> T *take(int64_t count) {
        return reinterpret_cast<T *>(allocate(count * static_cast<std::ptrdiff_t>(sizeof(T))));
    }
};

#ifdef __CUDACC__
#define ANYWHERE __host__ __device__
auto waiting(scratch &room, void *stream) {
    return thrust::cuda::par(room).on(static_cast<cudaStream_t>(stream));
}
auto queued(scratch &room, void *stream) {
    return thrust::cuda::par_nosync(room).on(static_cast<cudaStream_t>(stream));
}
#else
#define ANYWHERE
auto waiting(scratch &, void *) { return thrust::device; }
auto queued(scratch &, void *) { return thrust::device; }
#endif

struct is_busy {
    const int *busy;
    ANYWHERE bool operator()(int slot) const { return busy[slot]; }
};

// Each digest has `systems` values, of which those that are left out are infinite and sort last.
struct batch {
    reduction all;
    int64_t points;
    double *results, *sums, *values;
    int *keys;

    ANYWHERE const double *sorted(int64_t digest) const { return values + digest * all.systems; }
    ANYWHERE double *result(int64_t digest) const {
        return results + digest * (REDUCED_HEAD + points);
    }
    ANYWHERE int64_t count(int64_t digest) const {
        int64_t low = 0, high = all.systems;
        while (low < high) {
            const int64_t middle = (low + high) / 2;
            if (sorted(digest)[middle] <= DBL_MAX)
                low = middle + 1;
            else
                high = middle;
        }
        return low;
    }
};

struct gather : batch {
    ANYWHERE void operator()(int64_t k) const {
        const int64_t digest = all.first_digest + k / all.systems;
        const double *row =
            all.rows + (k % all.systems * all.times + digest / all.cells) * all.width;
        const double value = row[all.first_cell + digest % all.cells];
        const bool counts =
            reinterpret_cast<const int64_t *>(row)[all.status_cell] < BIRK_STATUS_FIRST_FAILURE &&
            fabs(value) <= DBL_MAX;
        values[k] = counts ? value : HUGE_VAL;
        keys[k] = static_cast<int>(k / all.systems);
    }
};

// One of `points` threads takes its point, and sums its share of the deviations from the median.
// The order of the sums is fixed, which Thrust's segmented reductions do not promise.
struct sample : batch {
    ANYWHERE void operator()(int64_t k) const {
        const int64_t digest = k / points, point = k % points, n = count(digest),
                      used = n < points ? n : points;
        double sum = 0, squares = 0;
        for (int64_t j = point; j < n; j += points) {
            const double deviation = sorted(digest)[j] - sorted(digest)[n / 2];
            sum += deviation;
            squares += deviation * deviation;
        }
        sums[2 * k] = sum;
        sums[2 * k + 1] = squares;
        result(digest)[REDUCED_HEAD + point] =
            point < used ? sorted(digest)[DIGEST_RANK(point, used, n)] : 0;
    }
};

struct conclude : batch {
    ANYWHERE void operator()(int64_t digest) const {
        const int64_t n = count(digest);
        double sum = 0, squares = 0, *head = result(digest);
        for (int64_t k = digest * points; k < (digest + 1) * points; k++) {
            sum += sums[2 * k];
            squares += sums[2 * k + 1];
        }
        head[0] = static_cast<double>(n);
        head[1] = n ? sorted(digest)[n / 2] + sum / head[0] : 0;
        head[2] = n ? fmax(0.0, squares - sum * sum / head[0]) : 0;
        head[3] = n ? sorted(digest)[0] : 0;
        head[4] = n ? sorted(digest)[n - 1] : 0;
    }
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

const char *compact(compaction *what, void *stream) {
    return guarded([&] {
        scratch room{what->scratch, what->scratch + what->scratch_bytes};
        const int *end =
            thrust::copy_if(waiting(room, stream), what->order, what->order + what->count,
                            what->kept, is_busy{what->busy});
        what->count = static_cast<int>(end - what->kept);
    });
}

// The stream keeps the sorts apart, so each may use the same room.
void sort_each(const batch &b, const scratch &room, void *stream) {
    const int64_t total = b.all.digests * b.all.systems;
    scratch first = room, second = room;
    thrust::stable_sort_by_key(queued(first, stream), b.values, b.values + total, b.keys);
    if (b.all.digests > 1)
        thrust::stable_sort_by_key(queued(second, stream), b.keys, b.keys + total, b.values);
}

const char *reduce(const reduction *what, void *stream) {
    return guarded([&] {
        const int64_t points = digest_points(what->systems), total = what->digests * what->systems;
        const thrust::counting_iterator<int64_t> index(0);
        scratch room{what->scratch, what->scratch + what->scratch_bytes};
        const batch b{*what,
                      points,
                      room.take<double>(what->digests * (REDUCED_HEAD + points)),
                      room.take<double>(2 * what->digests * points),
                      room.take<double>(total),
                      room.take<int>(total)};
        thrust::for_each_n(queued(room, stream), index, total, gather{b});
        sort_each(b, room, stream);
        thrust::for_each_n(queued(room, stream), index, what->digests * points, sample{b});
        thrust::for_each_n(queued(room, stream), index, what->digests, conclude{b});
    });
}

} // namespace

BIRK_API const thrust_calls birk_thrust = {compact, reduce};
