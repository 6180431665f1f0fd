/* A reactor's inputs, and the state that they give it at the start. */
#ifndef BIRK_READ_CANTERA_START_H
#define BIRK_READ_CANTERA_START_H

#include "read/cantera/gas.h"
#include "read/reader.h"

/* All in terms of the inputs. */
typedef struct {
    int temperature, pressure, density, moles, ratio;
    int *mass_fractions;
    int *multipliers; /* NO_NODE for those not in use */
} reactor_start;

reactor_start start_reactor(description *d, const mechanism *m, read_options asked);

#endif
