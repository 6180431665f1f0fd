#include "backend/cuda/driver/architectures.h"

#include <cuda.h>

#include "base/scope.h"
#include "job.h"

/* CUDA 13 calls Thor 110, and CUDA 12 calls it 101. No desktop card is an sm_88. */
static bool is_tegra(int architecture) {
    static const int TEGRA[] = {53, 62, 72, 87, 88, 101, 110};
    for (int k = 0; k < COUNT(TEGRA); k++)
        if (architecture == TEGRA[k]) return true;
    return false;
}

/* A CUBIN also runs on later cards of its major version, unless either of the two is a Tegra. */
static bool cubin_runs(int architecture, int capability) {
    return architecture == capability ||
           (architecture < capability && architecture / 10 == capability / 10 &&
            !is_tegra(architecture) && !is_tegra(capability));
}

/* A driver takes a CUBIN from any compiler of its generation, but no PTX from one newer than
 * itself. */
static bool ptx_runs(int architecture, int compiler, int capability, int driver) {
    return architecture <= capability && compiler <= driver;
}

/* A card that the compiler does not know gets PTX, since the driver does know it. An older card's
 * CUBIN is the last resort. */
gpu_target choose_target(const int *known, int count, int compiler, int capability, int driver) {
    int ptx = 0, cubin = 0;
    for (const int *one = known; one < known + count; one++) {
        if (*one == capability) return (gpu_target){capability, false};
        if (!is_tegra(*one) && ptx_runs(*one, compiler, capability, driver))
            ptx = GREATER(ptx, *one);
        if (cubin_runs(*one, capability)) cubin = GREATER(cubin, *one);
    }
    return ptx ? (gpu_target){ptx, true} : (gpu_target){cubin, false};
}

/* The module holds the runtime of the toolkit that built it, a CUBIN for each of these
 * architectures, and PTX for the first. */
bool thrust_module_runs(int capability, int driver) {
    static const int BUILT[] = {BIRK_THRUST_ARCHITECTURES};
    if (driver / 1000 < CUDA_VERSION / 1000) return false;
    for (int k = 0; k < COUNT(BUILT); k++)
        if (cubin_runs(BUILT[k], capability)) return true;
    return ptx_runs(BUILT[0], CUDA_VERSION, capability, driver);
}
