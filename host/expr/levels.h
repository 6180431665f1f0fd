/* Finds the values through which a model feels its switches.
 *
 * A level is a value that depends on t and the states through switches alone, so that it is
 * constant during a step. A switch that changes no level which f reads is no discontinuity of f.
 * floor(t) in floor(floor(t) / 24) is mostly such a one, and so is either side of a false `and`. */
#ifndef BIRK_EXPR_LEVELS_H
#define BIRK_EXPR_LEVELS_H

#include "expr/graph.h"

static inline bool is_switch(const graph *g, int id) {
    return (node_at(g, id)->op == OP_heav || node_at(g, id)->op == OP_floor) &&
           depends(g, id) & ON_PATH;
}

/* The levels that `formulas` read, other than through a further switch. A level that enters a
 * nonlinear function counts inside any root function too, as it could start a pulse there. `needed`
 * marks those of the first `count` nodes that the formulas or the root functions use. */
int_list felt_levels(const graph *g, int_list formulas, const bool *needed, int count);

#endif
