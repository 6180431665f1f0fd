/* Where the parts of the layouts in kernels/layout.h start, for a problem of these sizes. */
#ifndef BIRK_CODEGEN_LAYOUT_H
#define BIRK_CODEGEN_LAYOUT_H

#include "job.h"

int held_start(const shape *sizes, held_kind part);
int row_start(const shape *sizes, row_part part);
int sensitivity_start(const shape *sizes, sensitivity_part part);
int settling_start(const shape *sizes, settling_part part);

#endif
