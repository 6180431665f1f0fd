/* The nodes of a model's quantities and formulas. Each is made when it is first needed, so the
 * file's order does not matter. */
#ifndef BIRK_READ_SBML_VALUES_H
#define BIRK_READ_SBML_VALUES_H

#include "read/sbml/symbols.h"

typedef struct {
    symbols *s;
    const element *owner; /* for messages, and for a reaction's parameters */
    moment when;
    const struct call *call; /* of the function whose body this is, or NULL */
    bool at_an_instant;      /* the formula matters only where the time equals something */
} math_context;

/* formulas.c */
int math_node(const math_context *in, const math *m);

/* The value of a quantity of ROLE_SOLVED. */
int solve_linear_rule(symbols *s, quantity *unknown, moment when);

static inline int formula_at(symbols *s, const element *owner, const math *m, moment when) {
    return math_node(&(math_context){s, owner, when, NULL, false}, m);
}

/* What its id means in formulas, and how fast that changes. */
int quantity_value(symbols *s, quantity *q, moment when);
int quantity_rate(symbols *s, quantity *q, moment when);

/* The same for what the stepper keeps of it. */
int stored_value(symbols *s, quantity *q, moment when);
int stored_rate(symbols *s, quantity *q, moment when);

#endif
