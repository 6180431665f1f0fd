#include "model/evaluate.h"

#define ONE_LANE
#include "batches.h"

double operation_value(int op, const double operands[3]) {
    double registers[] = {operands[0], operands[1], operands[2]};
    const int one[] = {op, 0, BATCH_ROWS + 1, 0, 0,
                       8,  16}; /* a batch ends with the row that passes its length */
    run_batches(one, one + BATCH_ROWS + 1, operands, registers, 0, registers, registers, registers);
    return registers[0];
}

void programs_evaluate(const programs *all, int program, double t, const double *y,
                       const double *held, double *registers, double *out) {
    run_batches(all->batches.items + all->batch_start[program],
                all->batches.items + all->batch_start[program + 1], all->numbers.items, registers,
                t, (double *)y, (double *)held, out);
}
