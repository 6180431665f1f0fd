/* The Rosenbrock methods, which have published coefficients and no Butcher tableau. */
#ifndef BIRK_TABLEAU_ROSENBROCK_H
#define BIRK_TABLEAU_ROSENBROCK_H

#include "job.h"

typedef struct {
    const char *name, *description;
    scheme scheme;
} rosenbrock_method;

/* In any letter case; NULL if there is none. */
const rosenbrock_method *rosenbrock_by_name(const char *name);

#endif
