/* The stepper's own arithmetic, for single numbers on the host. A constant that is folded here has
 * the value that a kernel would compute. */
#ifndef BIRK_EXPR_ARITHMETIC_H
#define BIRK_EXPR_ARITHMETIC_H

double operation_value(int op, const double operands[3]);

/* Runs the instruction groups from `first` up to `end`. */
void groups_evaluate(const int *first, const int *end, const double *numbers, double *registers,
                     double t, const double *y, const double *held, double *out);

#endif
