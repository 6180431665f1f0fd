#include "read/cantera/yaml/units.h"

#include <math.h>
#include <string.h>

#include "base/number.h"

typedef struct {
    double size;
    dimension powers;
} unit;

#define OF(kind) \
    { .of[kind] = 1 }
#define VOLUME \
    { .of[U_LENGTH] = 3 }
#define FORCE                               \
    {                                       \
        { [U_ENERGY] = 1, [U_LENGTH] = -1 } \
    }
static const struct {
    const char *name;
    unit is;
} UNITS[] = {{"1", {1, {{0}}}},
             {"g", {1e-3, OF(U_MASS)}},
             {"m", {1, OF(U_LENGTH)}},
             {"micron", {1e-6, OF(U_LENGTH)}},
             {"angstrom", {1e-10, OF(U_LENGTH)}},
             {"Å", {1e-10, OF(U_LENGTH)}},
             {"s", {1, OF(U_TIME)}},
             {"min", {60, OF(U_TIME)}},
             {"hr", {3600, OF(U_TIME)}},
             {"K", {1, OF(U_TEMPERATURE)}},
             {"mol", {1e-3, OF(U_QUANTITY)}},
             {"gmol", {1e-3, OF(U_QUANTITY)}},
             {"mole", {1e-3, OF(U_QUANTITY)}},
             {"molec", {1 / 6.02214076e26, OF(U_QUANTITY)}},
             {"J", {1, OF(U_ENERGY)}},
             {"cal", {4.184, OF(U_ENERGY)}},
             {"erg", {1e-7, OF(U_ENERGY)}},
             {"eV", {1.602176634e-19, OF(U_ENERGY)}},
             {"N", {1, FORCE}},
             {"dyn", {1e-5, FORCE}},
             {"Pa", {1, OF(U_PRESSURE)}},
             {"atm", {101325, OF(U_PRESSURE)}},
             {"bar", {1e5, OF(U_PRESSURE)}},
             {"liter", {1e-3, VOLUME}},
             {"L", {1e-3, VOLUME}},
             {"l", {1e-3, VOLUME}},
             {"cc", {1e-6, VOLUME}}};
static const char PREFIXES[] = "YZEPTGMkhdcmunpfazy";
static const double PREFIX_SIZES[] = {1e24,  1e21,  1e18,  1e15,  1e12, 1e9,  1e6,
                                      1e3,   1e2,   1e-1,  1e-2,  1e-3, 1e-6, 1e-9,
                                      1e-12, 1e-15, 1e-18, 1e-21, 1e-24};
static const char *const KINDS[] = {"mass",     "length",   "time",  "temperature",
                                    "quantity", "pressure", "energy"};
static const dimension MOLAR_ENERGY = {{[U_ENERGY] = 1, [U_QUANTITY] = -1}};

static const char *after_blanks(const char *at) { return at + strspn(at, " \t"); }

static const unit *find_unit(const char *name, size_t length) {
    for (int k = 0; k < COUNT(UNITS); k++)
        if (strlen(UNITS[k].name) == length && !memcmp(UNITS[k].name, name, length))
            return &UNITS[k].is;
    return NULL;
}

static unit named_unit(const yaml *at, const char *name, size_t length) {
    const unit *whole = find_unit(name, length);
    if (whole) return *whole;
    const char *prefix = length ? strchr(PREFIXES, *name) : NULL;
    const unit *rest = prefix ? find_unit(name + 1, length - 1) : NULL;
    if (!rest) yaml_fail(at, "unknown unit '%.*s' in '%s'", (int)length, name, at->text);
    return (unit){rest->size * PREFIX_SIZES[prefix - PREFIXES], rest->powers};
}

static const char *read_power(const yaml *at, const char *next, double *power) {
    *power = 1;
    if (*next != '^') return next;
    const char *start = after_blanks(next + 1),
               *end = number_scan(start, start + strlen(start), power);
    if (end == start) yaml_fail(at, "expected a number after the ^ in '%s'", at->text);
    return after_blanks(end);
}

/* Such as cm^3/mol/s, or /s. */
static unit read_unit(const yaml *at, const char *next) {
    unit all = {1, {{0}}};
    for (bool first = true; first || *next; first = false) {
        const double sign = *next == '/' ? -1 : 1;
        if (!first && *next != '/' && *next != '*')
            yaml_fail(at, "expected * or / between the units in '%s'", at->text);
        next = after_blanks(next + (!first || sign < 0));
        const size_t length = strcspn(next, "*/^ \t");
        const unit one = named_unit(at, next, length);
        double power = 1;
        next = read_power(at, after_blanks(next + length), &power);
        all.size *= pow(one.size, sign * power);
        for (int k = 0; k < U_KINDS; k++) all.powers.of[k] += sign * power * one.powers.of[k];
    }
    return all;
}

/* Without pressure and energy. */
static dimension reduced(dimension d) {
    const double p = d.of[U_PRESSURE], e = d.of[U_ENERGY];
    return (dimension){{d.of[U_MASS] + p + e, d.of[U_LENGTH] - p + 2 * e,
                        d.of[U_TIME] - 2 * (p + e), d.of[U_TEMPERATURE], d.of[U_QUANTITY]}};
}

static bool measures(unit one, dimension wanted) {
    for (int k = 0; k < U_KINDS; k++)
        if (!(fabs(reduced(one.powers).of[k] - reduced(wanted).of[k]) < 1e-9)) return false;
    return true;
}

static double size_as(const yaml *at, unit one, dimension wanted) {
    static const char *const OWN[] = {"kg", "m", "s", "K", "kmol", "Pa", "J"};
    enum { PART = 32 };
    char names[U_KINDS * PART] = "", *end = names;
    if (measures(one, wanted)) return one.size;
    for (int k = 0; k < U_KINDS; k++) {
        if (wanted.of[k] == 0) continue;
        end = stpcpy(stpcpy(end, end == names ? "" : "*"), OWN[k]);
        if (wanted.of[k] != 1)
            *(end = number_write(stpcpy(end, "^"), round(wanted.of[k] * 1e6) / 1e6)) = 0;
    }
    yaml_fail(at, "'%s' has the wrong unit; it must convert to %s", at->text, names);
}

/* As a temperature, or as an energy for each molecule or for a quantity. */
static double activation_size(const yaml *at, unit one) {
    if (measures(one, (dimension)OF(U_TEMPERATURE))) return one.size * GAS_CONSTANT;
    return measures(one, (dimension)OF(U_ENERGY)) ? one.size * AVOGADRO
                                                  : size_as(at, one, MOLAR_ENERGY);
}

unit_system units_standard(void) { return (unit_system){{1, 1, 1, 1, 1, 1, 1}, 0}; }

static void set_unit(unit_system *units, const yaml *key, const yaml *value) {
    if (same(key->text, "current")) return;
    const unit one = read_unit(value, yaml_text(value));
    if (same(key->text, "activation-energy")) {
        units->activation = activation_size(value, one);
        return;
    }
    for (int k = 0; k < U_KINDS; k++) {
        dimension wanted = {{0}};
        wanted.of[k] = 1;
        if (!same(key->text, KINDS[k])) continue;
        units->size[k] = size_as(value, one, wanted);
        if (k == U_TEMPERATURE && one.size != 1) yaml_fail(value, "temperatures are in K");
        return;
    }
    yaml_fail(key,
              "'units' sets mass, length, time, temperature, quantity, pressure, energy and "
              "activation-energy, but no '%s'",
              key->text);
}

unit_system units_with_block(unit_system outer, const yaml *block) {
    for (int k = 0; k < yaml_pairs(block); k++)
        set_unit(&outer, yaml_key(block, k), yaml_find(block, yaml_key(block, k)->text));
    return outer;
}

double units_size(const unit_system *units, dimension wanted) {
    double size = 1;
    for (int k = 0; k < U_KINDS; k++) size *= pow(units->size[k], wanted.of[k]);
    return size;
}

/* Returns the unit's text, which may be empty. */
static const char *read_amount(const yaml *value, double *amount) {
    const char *start = yaml_text(value), *end = number_scan(start, start + strlen(start), amount);
    if (end == start || (*end && !is_blank(*end)))
        yaml_fail(value, "expected a number, or a number, a space and a unit, not '%s'", start);
    return after_blanks(end);
}

static double checked(const yaml *value, double converted) {
    if (!isfinite(converted)) yaml_fail(value, "'%s' is too large", value->text);
    return converted;
}

double units_convert(const unit_system *units, const yaml *value, dimension wanted) {
    double amount = 0;
    const char *name = read_amount(value, &amount);
    return checked(value, amount * (*name ? size_as(value, read_unit(value, name), wanted)
                                          : units_size(units, wanted)));
}

double units_activation_temperature(const unit_system *units, const yaml *value) {
    double amount = 0;
    const char *name = read_amount(value, &amount);
    const double usual = units->activation ? units->activation : units_size(units, MOLAR_ENERGY);
    return checked(value, amount *
                              (*name ? activation_size(value, read_unit(value, name)) : usual) /
                              GAS_CONSTANT);
}
