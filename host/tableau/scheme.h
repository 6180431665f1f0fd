/* From a tableau to the constants that the stepper runs on, each rounded once. */
#ifndef BIRK_TABLEAU_SCHEME_H
#define BIRK_TABLEAU_SCHEME_H

#include "job.h"
#include "tableau/tableau.h"

/* With `coupled`, an implicit method takes the general path even if it need not. */
void scheme_derive(arena *memory, const birk_tableau *t, bool coupled, scheme *result);

#endif
