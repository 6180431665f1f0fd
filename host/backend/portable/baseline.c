/* The vectors that every processor of the architecture has. */
#define KERNEL_OF_THIS_WIDTH baseline_kernel
#include "backend/portable/stepper.h"
