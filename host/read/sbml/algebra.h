/* Algebraic rules. One that is linear in its unknown becomes a formula, which start values and
 * events can then use like any other. */
#ifndef BIRK_READ_SBML_ALGEBRA_H
#define BIRK_READ_SBML_ALGEBRA_H

#include "read/sbml/symbols.h"

/* Finds what each rule determines, and gives that its role. */
void match_algebraic_rules(symbols *s);

#endif
