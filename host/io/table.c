#include "io/table.h"

#include <math.h>
#include <string.h>

#include "base/decoder.h"
#include "base/hash.h"
#include "io/spelling.h"

void table_fetch(const input_table *t, int64_t first, int64_t count, cell *rows) {
    const int width = table_width(t);
    const int64_t bytes = width * (int64_t)sizeof(cell);
    if (!t->in_place) spool_read(&t->cells, first * bytes, rows, (size_t)(count * bytes));
    for (int j = 0; t->in_place && j < width; j++)
        for (int64_t k = 0; k < count; k++) rows[k * width + j] = t->in_place[j][first + k];
}

const char *table_fetch_labels(const input_table *t, arena *memory, int64_t first, int64_t last) {
    const int64_t end = last + LONGEST_LABEL < t->texts.size ? last + LONGEST_LABEL : t->texts.size;
    char *labels = NEW(memory, char, end - first + 1);
    spool_read(&t->texts, first, labels, (size_t)(end - first));
    return labels;
}

/* A name with commas in it is one column's if there is such a column, and else a list. */
static bool is_listed(const input_table *t, string_list lists, const char *name) {
    FOR_EACH (list, lists) {
        if (alike(*list, name)) return true;
        const string_list parts =
            strchr(*list, ',') ? split(t->memory, *list, ',') : (string_list){0};
        FOR_EACH (part, parts)
            if (alike(*part, name)) return true;
    }
    return false;
}

bool table_keeps(const input_table *t, const char *name) {
    return is_listed(t, t->request.keep, name) ||
           (is_listed(t, t->request.wanted, name) && model_find_input(t->request.model, name) < 0);
}

bool table_knows(const input_table *t, const char *name) {
    return model_find_input(t->request.model, name) >= 0 || table_keeps(t, name) ||
           (t->request.kind->knows && t->request.kind->knows(t, name));
}

static suggestion nearest(const char *name, string_list names) {
    suggestion near = suggestion_for(name);
    FOR_EACH (one, names) suggestion_offer(&near, *one);
    return near;
}

static bool is_found(suggestion near) { return near.best && alike(near.best, near.wrong); }

static string_list find_kept(const input_table *t, string_list names) {
    string_list kept = {0};
    FOR_EACH (list, t->request.keep) {
        const string_list parts =
            split(t->memory, *list, is_found(nearest(*list, names)) ? '\n' : ',');
        FOR_EACH (part, parts) {
            const suggestion near = nearest(*part, names);
            if (!is_found(near))
                bad_input("--keep: %s has no column '%s'%s", t->name, *part,
                          suggestion_text(t->memory, &near));
            PUSH(t->memory, kept, *part);
        }
    }
    return kept;
}

static _Noreturn void fail_unknown_column(const input_table *t, const char *name,
                                          const char *where) {
    const char *cause = model_why_no_input(t->memory, t->request.model, name);
    suggestion near = suggestion_for(name);
    if (cause)
        bad_input("%s: %s (--keep '%s' would carry it through as a label)", where, cause, name);
    names_offer(&t->request.model->input_names, &near);
    bad_input("%s: '%s' is not a parameter or state of %s%s (--keep '%s' would carry it through as "
              "a label)",
              where, name, t->request.model->name, suggestion_text(t->memory, &near), name);
}

void table_take_input(input_table *t, int column, int input) {
    t->uses[column].number = t->numbers++;
    PUSH(t->memory, t->inputs, input);
}

void table_take_label(input_table *t, int column, const char *name) {
    t->uses[column].label = t->labels.count;
    PUSH(t->memory, t->labels, arena_printf(t->memory, "%s", name));
    PUSH(t->memory, t->label_types, BIRK_TEXT);
}

static void take_systems_header(input_table *t, string_list names, const char *where) {
    const birk_model *model = t->request.model;
    for (int k = 0; k < names.count; k++) {
        const char *name = names.items[k];
        const int input = model_find_input(model, name);
        if (!*name) continue;
        if (input >= 0)
            table_take_input(t, k, input);
        else if (table_keeps(t, name))
            table_take_label(t, k, name);
        else
            fail_unknown_column(t, name, arena_printf(t->memory, "%s, column %d", where, k + 1));
    }
    if (t->inputs.count == 0)
        bad_input("%s: no column names a parameter or state of %s", where, model->name);
}

static const table_kind SYSTEMS = {.take_header = take_systems_header};

static void refuse_repeats(const input_table *t, string_list names, const char *where) {
    int *taken_by = NEW(t->memory, int, t->request.model->sizes.inputs + t->numbers);
    for (int k = 0; k < names.count; k++) {
        const column_use use = t->uses[k];
        int earlier = 0;
        if (use.number >= 0) {
            int *taker =
                &taken_by[use.number < t->inputs.count ? t->numbers + t->inputs.items[use.number]
                                                       : use.number];
            earlier = *taker;
            *taker = k + 1;
        }
        for (int j = 0; j < k && table_wants_text(t, k); j++)
            if (table_wants_text(t, j) && use.number < 0 && alike(names.items[j], names.items[k]))
                earlier = j + 1;
        if (earlier)
            bad_input("%s, column %d: '%s' repeats column %d", where, k + 1, names.items[k],
                      earlier);
    }
}

void table_set_header(input_table *t, string_list names, const char *where) {
    t->request.keep = find_kept(t, names);
    t->uses = NEW(t->memory, column_use, names.count);
    for (int k = 0; k < names.count; k++) t->uses[k] = (column_use){-1, -1, false};
    t->request.kind->take_header(t, names, where);
    refuse_repeats(t, names, where);
    t->row = NEW(t->memory, cell, table_width(t));
}

/* The first field of DataFrame.to_records() is its index. */
void table_set_typed_header(input_table *t, string_list names) {
    if (names.count && same(names.items[0], "index") && !table_knows(t, "index"))
        names.items[0] = "";
    table_set_header(t, names, t->name);
}

bool table_is_gap(const input_table *t, const char *text) {
    return t->request.kind->allows_gaps &&
           (!*text || same(text, ".") || alike(text, "NA") || alike(text, "NaN"));
}

static void store(input_table *t, spool *to, const void *bytes, size_t size) {
    t->hash = XXH3_64bits_withSeed(bytes, size, t->hash);
    spool_add(to, bytes, size);
}

void table_set_text(input_table *t, int column, const char *text) {
    if (strlen(text) > LONGEST_LABEL)
        bad_input("%s: data row %lld, column %d: the label passes the limit of %d bytes", t->name,
                  (long long)t->rows + 1, column + 1, LONGEST_LABEL);
    if (t->uses[column].is_text) t->request.kind->take_text(t, column, text);
    if (t->uses[column].label < 0) return;
    int characters = 0;
    for (const char *at = text; *at; utf8_next(&at)) characters++;
    if (characters > t->widest_label) t->widest_label = characters;
    t->row[t->numbers + t->uses[column].label].integer = t->texts.size;
    store(t, &t->texts, text, strlen(text) + 1);
}

void table_set_number(input_table *t, int column, const char *name, double value,
                      const char *text) {
    const bool allows_gaps = t->request.kind->allows_gaps;
    spelt_number number;
    if (text) value = allows_gaps && spelling_read(text, '.', &number) ? number.value : NAN;
    if (!isfinite(value) && !(text ? table_is_gap(t, text) : allows_gaps && isnan(value)))
        bad_input("%s: row %lld, column %d (%s): the value is not a finite number", t->name,
                  (long long)t->rows + 1, column + 1, name);
    t->row[t->uses[column].number].real = value;
}

void table_end_row(input_table *t, long long row) {
    if (t->request.kind->take_row) t->request.kind->take_row(t, row);
    store(t, &t->cells, t->row, (size_t)table_width(t) * sizeof(cell));
    t->rows++;
}

input_table *table_create(arena *memory, table_request request) {
    input_table *t = NEW(memory, input_table, 1);
    *t = (input_table){.memory = memory,
                       .name = request.name,
                       .request = request,
                       .widest_label = 1,
                       .cells = spool_create(memory, request.stays_in_memory),
                       .texts = spool_create(memory, request.stays_in_memory)};
    if (!request.kind) t->request.kind = &SYSTEMS;
    return t;
}
