/* Runs a model's programs on the host, for one system. */
#ifndef BIRK_CODEGEN_EVALUATE_H
#define BIRK_CODEGEN_EVALUATE_H

#include "codegen/program.h"

void programs_evaluate(const programs *all, int program, double t, const double *y,
                       const double *held, double *registers, double *out);

#endif
