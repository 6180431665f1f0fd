/* The entry points of a kernel that is specialised at run time for this processor.
 * problem.h (sizes, schemes, the LU's operations) and programs.h (the model) are generated. */
#define SPECIALISED
#include "job.h"
#include "problem.h"

#include "state.h"

#include "program/groups.h"
#include "programs.h"

#include "driver/loop.h"

const int birk_kernel_lanes = LANES;
const unsigned long long birk_kernel_bytes = sizeof(state);

int birk_kernel_run(const job *work, void *memory, int begins, int budget) {
    return run_job((state *)memory, work, begins, budget);
}
