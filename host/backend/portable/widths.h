/* The kernels that are built into the library. */
#ifndef BIRK_BACKEND_PORTABLE_WIDTHS_H
#define BIRK_BACKEND_PORTABLE_WIDTHS_H

#include "backend/threads.h"

/* The widest that suits the problem and this processor. */
cpu_kernel portable_kernel(const problem *p);

/* The last two are built for x86-64 alone. */
typedef cpu_kernel kernel_factory(const problem *p);
kernel_factory scalar_kernel, baseline_kernel, avx2_kernel, avx512_kernel;

#endif
