#include "expr/arithmetic.h"

#include "job.h"

#define ONE_LANE
#include "program/groups.h"

double operation_value(int op, const double operands[3]) {
    double registers[] = {operands[0], operands[1], operands[2]};
    /* A group of one row: the offsets in bytes of its result and its operands. A group ends with
     * the row that passes its length, so this length serves any number of operands. */
    const int one[] = {op, 0, GROUP_ROWS + 1, 0, 0, 8, 16};
    run_groups(one, one + GROUP_ROWS + 1, operands, registers, 0, registers, registers, registers);
    return registers[0];
}

void groups_evaluate(const int *first, const int *end, const double *numbers, double *registers,
                     double t, const double *y, const double *held, double *out) {
    run_groups(first, end, numbers, registers, t, (double *)y, (double *)held, out);
}
