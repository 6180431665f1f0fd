/* The numbers of a reaction's rate. */
#include <math.h>

#include "read/cantera/mechanism.h"

static const struct {
    const char *name;
    rate_kind kind;
} TYPES[] = {{"elementary", RATE_ARRHENIUS},
             {"Arrhenius", RATE_ARRHENIUS},
             {"three-body", RATE_ARRHENIUS},
             {"three-body-Arrhenius", RATE_ARRHENIUS},
             {"falloff", RATE_FALLOFF},
             {"chemically-activated", RATE_ACTIVATED},
             {"pressure-dependent-Arrhenius", RATE_PLOG},
             {"Chebyshev", RATE_CHEBYSHEV}};

static const struct {
    const char *name, *keys[6];
    int required;
    double defaults[5];
} BLENDS[] = {[BLEND_TROE] = {"Troe", {"A", "T3", "T1", "T2"}, 3, {0}},
              [BLEND_SRI] = {"SRI", {"A", "B", "C", "D", "E"}, 3, {[3] = 1}},
              [BLEND_TSANG] = {"Tsang", {"A", "B"}, 1, {0}}};

rate_kind read_rate_kind(entry from) {
    const yaml *type = yaml_find(from.node, "type");
    if (!type) return RATE_ARRHENIUS;
    for (int k = 0; k < COUNT(TYPES); k++)
        if (same(yaml_text(type), TYPES[k].name)) return TYPES[k].kind;
    yaml_fail(type,
              "the reaction type '%s' is not supported; birk has elementary, three-body, falloff, "
              "chemically-activated, pressure-dependent-Arrhenius and Chebyshev",
              type->text);
}

static dimension of_order(double order) {
    return (dimension){{[U_LENGTH] = 3 * (order - 1), [U_QUANTITY] = 1 - order, [U_TIME] = -1}};
}

/* {A: , b: , Ea: } or [A, b, Ea] */
static arrhenius read_arrhenius(arena *memory, entry rate, double order) {
    static const char *const KEYS[] = {"A", "b", "Ea", "P", NULL};
    entry parts[3];
    if (rate.node->kind == YAML_MAP) entry_allow_only(memory, rate, KEYS);
    for (int k = 0; k < COUNT(parts); k++)
        parts[k] = rate.node->kind == YAML_LIST ? entry_tuple(memory, rate, COUNT(parts)).items[k]
                                                : entry_get(rate, KEYS[k]);
    return (arrhenius){entry_value(parts[0], of_order(order)), yaml_number(parts[1].node),
                       units_activation_temperature(&parts[2].units, parts[2].node), 0};
}

static void add_rate(arena *memory, reaction *r, entry from, const char *key, double order) {
    const entry rate = entry_get(from, key);
    const arrhenius k = read_arrhenius(memory, rate, order);
    if (k.factor < 0 && !yaml_flag(from.node, "negative-A"))
        yaml_fail(rate.node, "a negative A needs 'negative-A: true'");
    PUSH(memory, r->rates, k);
}

static void read_blend(arena *memory, reaction *r, entry from) {
    for (int kind = BLEND_TROE; kind < COUNT(BLENDS); kind++) {
        const entry given = entry_find(from, BLENDS[kind].name);
        if (!given.node) continue;
        if (r->blend != BLEND_LINDEMANN)
            yaml_fail(given.node, "a reaction has only one of Troe, SRI and Tsang");
        r->blend = (blend_kind)kind;
        entry_allow_only(memory, given, BLENDS[kind].keys);
        for (int k = 0; BLENDS[kind].keys[k]; k++) {
            const entry value =
                (k < BLENDS[kind].required ? entry_get : entry_find)(given, BLENDS[kind].keys[k]);
            r->blending[k] = !value.node                    ? BLENDS[kind].defaults[k]
                             : *BLENDS[kind].keys[k] == 'T' ? entry_value(value, TEMPERATURE)
                                                            : yaml_number(value.node);
        }
    }
}

static void read_falloff(arena *memory, reaction *r, entry from, double order) {
    const double low = r->kind == RATE_FALLOFF ? order + 1 : order;
    add_rate(memory, r, from, "low-P-rate-constant", low);
    add_rate(memory, r, from, "high-P-rate-constant", low - 1);
    if (r->rates.items[0].factor * r->rates.items[1].factor < 0)
        yaml_fail(from.node, "the A of the low and of the high pressure differ in sign");
    read_blend(memory, r, from);
}

static void read_table(arena *memory, reaction *r, entry table, double order) {
    const entry_list rows = entry_items(memory, table);
    if (rows.count < 1 || rows.count > MOST_COEFFICIENTS)
        yaml_fail(table.node, "expected 1 to %d rate constants", MOST_COEFFICIENTS);
    FOR_EACH (row, rows) {
        arrhenius rate = read_arrhenius(memory, *row, order);
        int at = r->rates.count;
        rate.pressure = entry_positive(entry_get(*row, "P"), PRESSURE);
        PUSH(memory, r->rates, rate);
        for (; at > 0 && r->rates.items[at - 1].pressure > rate.pressure; at--)
            r->rates.items[at] = r->rates.items[at - 1];
        r->rates.items[at] = rate;
    }
    FOR_EACH (rate, r->rates) {
        bool offset = rate->factor >= 0;
        FOR_EACH (other, r->rates) offset |= other->pressure == rate->pressure && other->factor > 0;
        if (!offset)
            yaml_fail(table.node,
                      "the rate at %g Pa is negative, so it has no logarithm to interpolate",
                      rate->pressure);
    }
}

static void read_range(arena *memory, entry range, dimension of, double ends[2]) {
    const entry_list given = entry_tuple(memory, range, 2);
    for (int k = 0; k < 2; k++) ends[k] = entry_positive(given.items[k], of);
    if (ends[0] >= ends[1]) yaml_fail(range.node, "the range must rise");
}

static void read_chebyshev(arena *memory, chebyshev *fit, entry from, double order) {
    const entry data = entry_get(from, "data");
    const entry_list rows = entry_items(memory, data);
    read_range(memory, entry_get(from, "temperature-range"), TEMPERATURE, fit->temperatures);
    read_range(memory, entry_get(from, "pressure-range"), PRESSURE, fit->pressures);
    fit->rows = rows.count;
    fit->columns = rows.count ? entry_items(memory, rows.items[0]).count : 0;
    if (fit->columns == 0 || (long)fit->rows * fit->columns > MOST_COEFFICIENTS)
        yaml_fail(data.node, "expected 1 to %d coefficients", MOST_COEFFICIENTS);
    double unit = log10(units_size(&from.units, of_order(order)));
    FOR_EACH (row, rows) {
        const entry_list values = entry_tuple(memory, *row, fit->columns);
        FOR_EACH (value, values) {
            PUSH(memory, fit->data, yaml_number(value->node) + unit);
            unit = 0;
        }
    }
}

void read_rate(arena *memory, reaction *r, entry from) {
    const double order = total_share(r->orders);
    switch (r->kind) {
    case RATE_ARRHENIUS:
        add_rate(memory, r, from, "rate-constant", order + (r->collider != NULL));
        break;
    case RATE_FALLOFF:
    case RATE_ACTIVATED: read_falloff(memory, r, from, order); break;
    case RATE_PLOG: read_table(memory, r, entry_get(from, "rate-constants"), order); break;
    case RATE_CHEBYSHEV: read_chebyshev(memory, &r->fit, from, order); break;
    }
}
