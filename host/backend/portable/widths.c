#include "backend/portable/widths.h"

#include <limits.h>
#include <stdlib.h>

cpu_kernel portable_kernel(const problem *p) {
    if (p->sizes.linear != LINEAR_SPARSE || p->model->functions.rhs) return scalar_kernel(p);
#ifdef __x86_64__
    const char *limit = getenv("BIRK_PORTABLE_LANES");
    const long most = limit && *limit ? strtol(limit, NULL, 10) : LONG_MAX;
    if (most >= 8 && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
        return avx512_kernel(p);
    if (most >= 4 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return avx2_kernel(p);
#endif
    return baseline_kernel(p);
}

backend *portable_backend(arena *memory, const problem *p, placement where) {
    return threaded_backend(memory, "portable", p, portable_kernel(p), where);
}
