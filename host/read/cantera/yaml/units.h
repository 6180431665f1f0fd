/* Units as Cantera writes them, over its own: kg, m, s, K and kmol. */
#ifndef BIRK_READ_CANTERA_YAML_UNITS_H
#define BIRK_READ_CANTERA_YAML_UNITS_H

#include "read/cantera/yaml/yaml.h"

/* Exact, by the SI's definitions. */
static const double GAS_CONSTANT = 8314.46261815324, AVOGADRO = 6.02214076e26, ATMOSPHERE = 101325;

/* What a `units` block can set. */
typedef enum {
    U_MASS,
    U_LENGTH,
    U_TIME,
    U_TEMPERATURE,
    U_QUANTITY,
    U_PRESSURE,
    U_ENERGY,
    U_KINDS
} unit_kind;

/* A dimension is the exponent of each of those. */
typedef struct {
    double of[U_KINDS];
} dimension;

/* The units of bare numbers. */
typedef struct {
    double size[U_KINDS];
    double activation; /* in J/kmol; 0 leaves it to the energy and the quantity */
} unit_system;

unit_system units_standard(void);
unit_system units_with_block(unit_system outer, const yaml *block);

/* What a bare number of this dimension is multiplied by. */
double units_size(const unit_system *units, dimension wanted);
/* A number, with or without a unit after it. */
double units_convert(const unit_system *units, const yaml *value, dimension wanted);
/* An activation energy over the gas constant. */
double units_activation_temperature(const unit_system *units, const yaml *value);

#endif
