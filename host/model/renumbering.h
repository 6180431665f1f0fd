/* Keeps a description's algebraic states last. */
#ifndef BIRK_MODEL_RENUMBERING_H
#define BIRK_MODEL_RENUMBERING_H

#include "model/description.h"

/* The states from `added` on were appended behind the algebraic ones, and change places with them.
 */
void move_algebraic_last(description *d, int added);

#endif
