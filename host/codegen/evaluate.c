#include "codegen/evaluate.h"

#include "expr/arithmetic.h"

void programs_evaluate(const programs *all, int program, double t, const double *y,
                       const double *held, double *registers, double *out) {
    groups_evaluate(all->groups.items + all->group_start[program],
                    all->groups.items + all->group_start[program + 1], all->numbers.items,
                    registers, t, y, held, out);
}
