/* The stepper's own arithmetic, for single numbers on the host. */
#ifndef BIRK_CODEGEN_EVALUATE_H
#define BIRK_CODEGEN_EVALUATE_H

#include "codegen/program.h"

double operation_value(int op, const double operands[3]);

void programs_evaluate(const programs *all, int program, double t, const double *y,
                       const double *held, double *registers, double *out);

#endif
