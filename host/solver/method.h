/* The choice of a method, and what each kind of method refuses. */
#ifndef BIRK_SOLVER_METHOD_H
#define BIRK_SOLVER_METHOD_H

#include "solver/setup_fields.h"

/* Puts the method into the setup's problem, as a CPU would take it. */
void method_choose(setup *s);
/* Changes a copy of that problem, where `auto` takes another method on a GPU. */
void method_choose_for_gpu(const setup *s, problem *p);

/* Sets those sizes that follow from the problem's schemes. */
void size_for_schemes(problem *p);

#endif
