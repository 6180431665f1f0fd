#include "model/evaluate.h"

#define ONE_LANE
#include "interpreter.h"

double operation_value(int op, const double operands[3]) {
    double registers[] = {operands[0], operands[1], operands[2]};
    const instruction one = {op, 0, 0, 1, 2};
    interpret(&one, &one + 1, operands, registers, 0, registers, registers, registers);
    return registers[0];
}

void programs_evaluate(const programs *all, int program, double t, const double *y,
                       const double *held, double *registers, double *out) {
    interpret(all->instructions.items + all->start[program],
              all->instructions.items + all->start[program + 1], all->numbers.items, registers, t,
              (double *)y, (double *)held, out);
}
