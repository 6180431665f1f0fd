/* One ideal-gas phase of a file, as plain numbers in kg, m, s, K and kmol. */
#ifndef BIRK_READ_CANTERA_MECHANISM_H
#define BIRK_READ_CANTERA_MECHANISM_H

#include "read/cantera/yaml/files.h"

enum { MOST_REACTIONS = 50000, MOST_ELEMENTS = 256, MOST_COEFFICIENTS = 1024 };

/* So much of a species, or of an element. */
typedef struct {
    int index;
    double amount;
} share;
typedef LIST(share) share_list;

/* NASA's nine coefficients, which can also hold the other forms. */
enum { NASA_TERMS = 9 };
typedef struct {
    double up_to, a[NASA_TERMS];
} thermo_range;

typedef struct {
    const char *name;
    share_list atoms;
    double weight, reference_pressure;
    LIST(thermo_range) ranges;
} species;

/* factor * T^power * exp(-activation / T) */
typedef struct {
    double factor, power, activation;
    double pressure; /* in a PLOG table */
} arrhenius;

typedef enum { RATE_ARRHENIUS, RATE_FALLOFF, RATE_ACTIVATED, RATE_PLOG, RATE_CHEBYSHEV } rate_kind;
typedef enum { BLEND_LINDEMANN, BLEND_TROE, BLEND_SRI, BLEND_TSANG } blend_kind;

typedef struct {
    double temperatures[2], pressures[2];
    int rows, columns; /* by temperature, by pressure */
    double_list data;
} chebyshev;

typedef struct {
    share_list reactants, products, orders;
    bool reversible;
    const char *collider; /* "M", a species' name, or NULL */
    share_list efficiencies;
    double usual_efficiency;

    rate_kind kind;
    LIST(arrhenius) rates; /* one; the low and the high pressure's; or a table by rising pressure */
    blend_kind blend;
    double blending[5]; /* in the order of the format's documentation */
    chebyshev fit;
} reaction;

typedef struct {
    arena *memory;
    const char *phase;
    name_table element_names, species_names;
    double_list atomic_weights;
    LIST(species) species;
    LIST(reaction) reactions;
    int skipped;                          /* reactions of species that the phase lacks */
    double temperature, pressure, *moles; /* of its state */
    string_list warnings;
} mechanism;

/* phase.c. Without a name it takes the first ideal gas. */
mechanism *mechanism_read(shelf *files, const char *phase);

/* elements.c */
void read_elements(mechanism *m, shelf *files, entry phase);
/* Adds one from the periodic table. Returns its index. */
int add_standard_element(mechanism *m, const yaml *symbol);

/* species.c */
void read_species(mechanism *m, shelf *files, entry phase);
/* The index, or -1. The name matches exactly, else in any letter case. */
int find_species(const mechanism *m, const char *name);
_Noreturn void fail_unknown_species(const mechanism *m, const char *place, const char *name,
                                    const char *advice);

/* composition.c: moles of each species from "A:2, B:1", or from a name alone. */
double *read_composition(const mechanism *m, const char *place, const char *spelt);
double *read_composition_node(const mechanism *m, const yaml *node);

/* reactions.c */
void read_reactions(mechanism *m, shelf *files, entry phase);
/* rate_data.c. Both are for a reaction that has its equation. */
rate_kind read_rate_kind(entry from);
void read_rate(arena *memory, reaction *r, entry from);

static inline share *find_share(share_list among, int index) {
    FOR_EACH (one, among)
        if (one->index == index) return one;
    return NULL;
}

static inline void add_share(arena *memory, share_list *to, int index, double amount) {
    share *known = find_share(*to, index);
    if (known)
        known->amount += amount;
    else
        PUSH(memory, *to, (share){index, amount});
}

static inline double total_share(share_list all) {
    double total = 0;
    FOR_EACH (one, all) total += one->amount;
    return total;
}

#endif
