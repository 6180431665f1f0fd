/* The jumps of atan2 and of atan, made into switches. */
#ifndef BIRK_EXPR_BRANCH_CUTS_H
#define BIRK_EXPR_BRANCH_CUTS_H

#include "expr/graph.h"

/* atan2 jumps on the negative x axis, and atan, tanh and erf where their argument has a pole. Error
 * control takes the states across such a jump, but a sensitivity needs its instant. This rewrites
 * them with heav, so that each branch goes on smoothly past its switch. It must precede
 * switches_lock(). */
void expose_branch_cuts(graph *g, int_list *roots);

#endif
