#include "base/options.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"

typedef enum {
    KIND_FLAG,
    KIND_TEXT,
    KIND_MANY,
    KIND_CHOICE,
    KIND_NUMBER,
    KIND_POSITIVE,
    KIND_COUNT,
    KIND_SEED
} value_kind;

#define OPTION_ROW(identifier, name, value, kind, group, ...) \
    {name, value, group, KIND_##kind, .help = __VA_ARGS__},
static const struct {
    const char *name, *value, *group;
    value_kind kind;
    unsigned traits;
    const char *help, *needs;
} TABLE[] = {OPTIONS(OPTION_ROW)};

/* The resume hash of the first releases took their options in this order, so it must never change.
 * Later options follow these in the order of their names. */
static const char FIRST_OPTIONS[] =
    " vary set params keep decimal encoding samples seed sampler method nodes rule steps rtol atol "
    "t0 t1 at extrema measure max-steps max-step first-step backend threads device linear output "
    "stats summary plot plot-column shard resume chunk verify plot-x plot-y columns phase reactor "
    "isothermal mixture fuel oxidizer layout after records by quantiles sensitivity ";

/* Counts are held in doubles, which are whole up to here. */
static const double LARGEST_COUNT = 9007199254740992.0;

const char *option_name(option which) { return TABLE[which].name; }

bool option_has(option which, option_trait trait) { return TABLE[which].traits & trait; }

const char *option_text(const birk_options *o, option which, const char *fallback) {
    return option_given(o, which) ? o->values[which].items[0] : fallback;
}

double option_number(const birk_options *o, option which, double fallback) {
    if (option_given(o, which)) number_parse(option_text(o, which, ""), &fallback);
    return fallback;
}

void option_replace(birk_options *o, option which, const char *value) {
    o->values[which].count = 0;
    o->tables[which] = NULL;
    if (value) PUSH(o->memory, o->values[which], value);
}

double number_for(const char *context, const char *string) {
    double value = 0;
    if (!number_parse(string, &value))
        bad_input("%s: '%s' is not a finite number", context, string);
    return value;
}

setting option_setting(arena *memory, option which, const char *string) {
    const char *mark = strchr(string, '=');
    if (!mark || mark == string)
        bad_input("--%s %s: expected %s", TABLE[which].name, string, TABLE[which].value);
    return (setting){trimmed(memory, string, (size_t)(mark - string)),
                     trimmed(memory, mark + 1, strlen(mark + 1))};
}

birk_options *options_copy(arena *memory, const birk_options *from) {
    birk_options *copy = NEW(memory, birk_options, 1);
    copy->memory = memory;
    if (from) memcpy(copy->tables, from->tables, sizeof copy->tables);
    for (int which = 0; from && which < OPTION_COUNT; which++)
        for (int k = 0; k < from->values[which].count; k++)
            PUSH(memory, copy->values[which],
                 arena_printf(memory, "%s", from->values[which].items[k]));
    return copy;
}

birk_code birk_options_create(birk_options **options) {
    TRY(here);
    *options = options_copy(scope_memory(&here), NULL);
    return scope_keep(&here);
}

void birk_options_free(birk_options *options) {
    if (options) arena_free(options->memory);
}

static option find_option(arena *memory, const char *name) {
    suggestion near = suggestion_for(name);
    for (int which = 0; which < OPTION_COUNT; which++) {
        if (same(name, TABLE[which].name)) return (option)which;
        suggestion_offer(&near, TABLE[which].name);
    }
    if (near.best) near.best = arena_printf(memory, "--%s", near.best);
    bad_input("unknown option '--%s'%s", name, suggestion_text(memory, &near));
}

void options_check_needs(const birk_options *o, const char *group) {
    for (int which = 0; which < OPTION_COUNT; which++) {
        if (!option_given(o, (option)which) || !TABLE[which].needs ||
            !same(group, TABLE[which].group))
            continue;
        const string_list needed = split(o->memory, TABLE[which].needs, ' ');
        text choices = text_create(o->memory);
        bool met = false;
        FOR_EACH (name, needed) {
            met |= option_given(o, find_option(o->memory, *name));
            text_printf(&choices, "%s--%s", choices.length ? " or " : "", *name);
        }
        if (!met) bad_input("--%s needs %s", TABLE[which].name, choices.data);
    }
}

static size_t place_among_first(const char *name) {
    const size_t length = strlen(name);
    const char *at = FIRST_OPTIONS;
    while (at[1] && (strncmp(at + 1, name, length) != 0 || at[1 + length] != ' '))
        at = strchr(at + 1, ' ');
    return (size_t)(at - FIRST_OPTIONS);
}

static int by_lasting_order(const void *first, const void *second) {
    const char *a = TABLE[*(const int *)first].name, *b = TABLE[*(const int *)second].name;
    const size_t place_a = place_among_first(a), place_b = place_among_first(b);
    return place_a != place_b ? (place_a > place_b) - (place_a < place_b) : strcmp(a, b);
}

int_list options_given(arena *memory, const birk_options *o) {
    int_list given = {0};
    for (int which = 0; which < OPTION_COUNT; which++)
        if (option_given(o, (option)which)) PUSH(memory, given, which);
    if (given.count) qsort(given.items, (size_t)given.count, sizeof(int), by_lasting_order);
    return given;
}

static const char *checked_choice(arena *memory, option which, const char *value) {
    string_list choices = split(memory, TABLE[which].value, '|');
    for (int k = 0; k < choices.count; k++)
        if (alike(value, choices.items[k])) return choices.items[k];
    bad_input("--%s: '%s' is not one of %s", TABLE[which].name, value, TABLE[which].value);
}

static const char *checked(arena *memory, option which, const char *value) {
    const char *context = arena_printf(memory, "--%s", TABLE[which].name);
    const value_kind kind = TABLE[which].kind;
    if (kind == KIND_FLAG && value && !same(value, "1")) bad_input("%s takes no value", context);
    if (kind == KIND_FLAG) return "1";
    if (!value || (!*value && !option_has(which, MAY_BE_EMPTY)))
        bad_input("%s needs a value: %s", context, TABLE[which].value);
    if (kind == KIND_CHOICE) return checked_choice(memory, which, value);
    if (kind == KIND_SEED) {
        char *end = NULL;
        errno = 0;
        strtoull(value, &end, 10);
        if (!is_digit(*value) || *end || errno)
            bad_input("%s: '%s' is not a whole number from 0 to 2^64 - 1", context, value);
    } else if (kind != KIND_TEXT && kind != KIND_MANY) {
        double number = number_for(context, value);
        if (kind == KIND_POSITIVE && number <= 0)
            bad_input("%s: %s is not above 0", context, value);
        if (kind == KIND_COUNT && (number < 1 || number > LARGEST_COUNT || number != floor(number)))
            bad_input("%s: %s is not a whole number from 1 to 2^53", context, value);
    }
    return value;
}

birk_code birk_options_set(birk_options *options, const char *name, const char *value) {
    TRY(here);
    arena *scratch = scope_memory(&here);
    option which = find_option(scratch, name);
    bool off = TABLE[which].kind == KIND_FLAG && value && same(value, "0");
    const char *kept =
        off ? NULL : arena_printf(options->memory, "%s", checked(scratch, which, value));
    if (TABLE[which].kind != KIND_MANY) option_replace(options, which, NULL);
    if (kept) PUSH(options->memory, options->values[which], kept);
    return scope_leave(&here);
}

birk_code birk_options_set_number(birk_options *options, const char *name, double value) {
    char digits[BIRK_NUMBER_SIZE];
    birk_number_format(value, digits);
    return birk_options_set(options, name, digits);
}

birk_code birk_options_set_table(birk_options *options, const char *name, const birk_table *table) {
    TRY(here);
    const option which = find_option(scope_memory(&here), name);
    if (which != OPTION_PARAMS && which != OPTION_RECORDS)
        bad_input("--%s takes no table; --params and --records do", name);
    option_replace(options, which, table ? TABLE[which].name : NULL);
    options->tables[which] = table;
    return scope_leave(&here);
}

const char *birk_options_list(size_t index, const char **value, const char **group,
                              const char **help) {
    if (index >= OPTION_COUNT) return NULL;
    if (value) *value = TABLE[index].value;
    if (group) *group = TABLE[index].group;
    if (help) *help = TABLE[index].help;
    return TABLE[index].name;
}

string_list settings_listed(arena *memory, string_list lists) {
    string_list all = {0};
    FOR_EACH (list, lists) {
        const char *start = *list;
        for (const char *sign, *comma;
             (sign = strchr(start, '=')) && (comma = strchr(sign, ',')) && strchr(comma, '=');
             start = comma + 1)
            PUSH(memory, all, trimmed(memory, start, (size_t)(comma - start)));
        PUSH(memory, all, start);
    }
    return all;
}
