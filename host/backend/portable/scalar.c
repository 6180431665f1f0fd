/* One lane: for a dense LU, or a model of C functions. */
#define ONE_LANE
#define KERNEL_OF_THIS_WIDTH scalar_kernel
#include "backend/portable/stepper.h"
