/* A reaction's equation, as it is written. */
#ifndef BIRK_READ_CANTERA_EQUATION_H
#define BIRK_READ_CANTERA_EQUATION_H

#include "read/cantera/yaml/yaml.h"

typedef struct {
    const char *name;
    double amount;
} participant;

typedef struct {
    LIST(participant) terms;
    const char *collider; /* the M of "+ M", or what "(+ )" holds; else NULL */
    bool enclosed;
} side;

typedef struct {
    side left, right;
    bool reversible;
} equation;

/* Both sides have the same collider. */
equation equation_read(arena *memory, const yaml *written);

#endif
