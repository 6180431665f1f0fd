#include "codegen/layout.h"

#include "run_time_shape.h"

/* The macros of run_time_shape.h read the sizes from such an `s`. */
#define WITH_SIZES(of) \
    const struct { shape sizes; } problem = {*(of)}, *s = &problem

int held_start(const shape *sizes, held_kind part) {
    WITH_SIZES(sizes);
    return HELD_START(part);
}

int row_start(const shape *sizes, row_part part) {
    WITH_SIZES(sizes);
    return ROW_START(part);
}

int sensitivity_start(const shape *sizes, sensitivity_part part) {
    WITH_SIZES(sizes);
    return SENSITIVITY_START(part);
}

int settling_start(const shape *sizes, settling_part part) {
    WITH_SIZES(sizes);
    return SETTLING_START(part);
}
