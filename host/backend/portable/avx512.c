/* Compiled for AVX-512. */
#define KERNEL_OF_THIS_WIDTH avx512_kernel
#include "backend/portable/stepper.h"
