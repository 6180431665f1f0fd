#include "codegen/evaluate.h"

#define ONE_LANE
#include "program/groups.h"

double operation_value(int op, const double operands[3]) {
    double registers[] = {operands[0], operands[1], operands[2]};
    const int one[] = {op, 0, GROUP_ROWS + 1, 0, 0,
                       8,  16}; /* a group ends with the row that passes its length */
    run_groups(one, one + GROUP_ROWS + 1, operands, registers, 0, registers, registers, registers);
    return registers[0];
}

void programs_evaluate(const programs *all, int program, double t, const double *y,
                       const double *held, double *registers, double *out) {
    run_groups(all->groups.items + all->group_start[program],
               all->groups.items + all->group_start[program + 1], all->numbers.items, registers, t,
               (double *)y, (double *)held, out);
}
