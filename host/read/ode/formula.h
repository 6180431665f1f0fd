/* From a formula's text to its node. Names are resolved on demand, so their order does not matter.
 */
#ifndef BIRK_READ_ODE_FORMULA_H
#define BIRK_READ_ODE_FORMULA_H

#include "read/ode/resolver.h"

int formula_node(resolver *r, span formula);
/* The same for a formula that must be a comparison. */
int condition_node(resolver *r, span formula);
/* The value of a declared name. */
int declared_node(resolver *r, symbol *s);
/* A description's `formula`, where its `reader` is a resolver. */
int formula_from_text(description *model, const char *context, const char *text, bool is_condition);
/* Finds the errors in a function that may never be called. */
void function_check(resolver *r, symbol *function);

#endif
