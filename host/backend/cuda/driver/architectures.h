/* Which code runs on which card, by the CUDA C++ Programming Guide's sections on binary and PTX
 * compatibility. An architecture or a capability is 80 for sm_80, and a version 12040 for 12.4. */
#ifndef BIRK_BACKEND_CUDA_DRIVER_ARCHITECTURES_H
#define BIRK_BACKEND_CUDA_DRIVER_ARCHITECTURES_H

#include <stdbool.h>

typedef struct {
    int architecture; /* 0 if nothing would run */
    bool as_ptx;
} gpu_target;

/* What a compiler of this version, which knows these architectures, should make for a card. */
gpu_target choose_target(const int *known, int count, int compiler, int capability, int driver);

/* Whether birk-thrust.so, as this build makes it, holds code that would run. */
bool thrust_module_runs(int capability, int driver);

#endif
