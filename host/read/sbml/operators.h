/* MathML's operators, as nodes. */
#ifndef BIRK_READ_SBML_OPERATORS_H
#define BIRK_READ_SBML_OPERATORS_H

#include "expr/graph.h"

/* NO_NODE for an unknown name, or a wrong number of operands. */
int mathml_apply(graph *g, const char *name, const int *operands, int count);

#endif
