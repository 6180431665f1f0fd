/* The stepper's own arithmetic, for single numbers on the host. */
#ifndef BIRK_MODEL_EVALUATE_H
#define BIRK_MODEL_EVALUATE_H

#include "base/scope.h"

double operation_value(int op, const double operands[3]);

struct birk_model;
void model_evaluate(const struct birk_model *model, int program, double t, const double *y,
                    const double *held, double *registers, double *out);

#endif
