/* Questions about the shape of a MathML formula. */
#ifndef BIRK_READ_SBML_MATHML_H
#define BIRK_READ_SBML_MATHML_H

#include "base/text.h"
#include "read/sbml/xml/tree.h"

static inline bool mentions(const math *m, const char *id) {
    bool found = m->kind == MATH_NAME && same(m->name, id);
    for (int k = 0; k < m->count; k++) found = found || mentions(&m->operands[k], id);
    return found;
}

static inline bool is_operator(const math *m, const char *name) {
    return m->kind == MATH_OPERATOR && same(m->name, name);
}
static inline bool is_sum(const math *m) {
    return is_operator(m, "plus") || (is_operator(m, "minus") && m->count <= 2);
}
static inline bool is_inequality(const math *m) {
    return m->count == 2 && (is_operator(m, "gt") || is_operator(m, "geq") ||
                             is_operator(m, "lt") || is_operator(m, "leq"));
}
static inline bool is_quotient(const math *m) { return is_operator(m, "divide") && m->count == 2; }

#endif
