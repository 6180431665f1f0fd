/* Compiled for AVX2 and FMA. */
#define KERNEL_OF_THIS_WIDTH avx2_kernel
#include "backend/portable/stepper.h"
