#include "io/table.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/decoder.h"
#include "base/hash.h"

enum { SPOOL_PIECE = 1 << 18, SNIFFED = 8 };

static const file *temporary_file(arena *memory) {
    const char *folder = getenv("TMPDIR");
    char *path = arena_printf(memory, "%s/birk-table-XXXXXX", folder && *folder ? folder : "/tmp");
    int descriptor = mkostemp(path, O_CLOEXEC);
    if (descriptor < 0) fail_errno("cannot make the temporary file %s", path);
    unlink(path);
    return file_adopt(memory, descriptor, path);
}

static void spool_add(input_table *t, struct spool *s, const void *bytes, size_t size) {
    t->hash = XXH3_64bits_withSeed(bytes, size, t->hash);
    if (s->pending.length + size > SPOOL_PIECE) {
        if (!s->file) s->file = temporary_file(t->memory);
        file_write(s->file, s->pending.data, s->pending.length);
        text_clear(&s->pending);
    }
    text_append(&s->pending, bytes, size);
    s->size += (int64_t)size;
}

/* A small table never leaves memory. */
static void spool_read(const struct spool *s, int64_t offset, void *bytes, size_t size) {
    const int64_t on_disk = s->size - (int64_t)s->pending.length;
    size_t early = offset >= on_disk                   ? 0
                   : (size_t)(on_disk - offset) < size ? (size_t)(on_disk - offset)
                                                       : size;
    if (early) file_read_at(s->file, offset, bytes, early);
    if (size > early)
        memcpy((char *)bytes + early, s->pending.data + (offset + (int64_t)early - on_disk),
               size - early);
}

void table_fetch(const input_table *t, int64_t first, int64_t count, cell *rows) {
    const int64_t bytes = table_width(t) * (int64_t)sizeof(cell);
    spool_read(&t->cells, first * bytes, rows, (size_t)(count * bytes));
}

const char *table_fetch_labels(const input_table *t, arena *memory, int64_t first, int64_t last) {
    const int64_t end = last + LONGEST_LABEL < t->texts.size ? last + LONGEST_LABEL : t->texts.size;
    char *labels = NEW(memory, char, end - first + 1);
    spool_read(&t->texts, first, labels, (size_t)(end - first));
    return labels;
}

static int find_kept(const input_table *t, const char *name) {
    for (int k = 0; k < t->request.keep.count; k++)
        if (alike(name, t->request.keep.items[k])) return k;
    return -1;
}

bool table_knows(const input_table *t, const char *name) {
    return model_find_input(t->request.model, name) >= 0 || find_kept(t, name) >= 0;
}

static void check_kept(const input_table *t, string_list names) {
    for (int k = 0; k < t->request.keep.count; k++) {
        suggestion near = suggestion_for(t->request.keep.items[k]);
        for (int j = 0; j < names.count; j++) suggestion_offer(&near, names.items[j]);
        if (!near.best || !alike(near.best, near.wrong))
            bad_input("--keep: %s has no column '%s'%s", t->name, near.wrong,
                      suggestion_text(t->memory, &near));
    }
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

void table_set_header(input_table *t, string_list names, const char *where) {
    const birk_model *model = t->request.model;
    int *taken_by = NEW(t->memory, int, model->sizes.inputs + t->request.keep.count);
    check_kept(t, names);
    for (int k = 0; k < names.count; k++) {
        const char *name = names.items[k],
                   *place = arena_printf(t->memory, "%s, column %d", where, k + 1);
        int input = model_find_input(model, name), kept = find_kept(t, name);
        PUSH(t->memory, t->places, input >= 0 ? t->inputs.count : -1);
        if (!*name) continue;
        if (input < 0 && kept < 0) fail_unknown_column(t, name, place);
        int *earlier = &taken_by[input >= 0 ? input : model->sizes.inputs + kept];
        if (*earlier) bad_input("%s: '%s' repeats column %d", place, name, *earlier);
        *earlier = k + 1;
        if (input >= 0) PUSH(t->memory, t->inputs, input);
    }
    for (int k = 0; k < names.count; k++) {
        if (!*names.items[k] || t->places.items[k] >= 0) continue;
        t->places.items[k] = table_width(t);
        PUSH(t->memory, t->labels, arena_printf(t->memory, "%s", names.items[k]));
    }
    if (t->inputs.count == 0)
        bad_input("%s: no column names a parameter or state of %s", where, model->name);
    t->row = NEW(t->memory, cell, table_width(t));
}

void table_set_label(input_table *t, int column, const char *label) {
    if (strlen(label) > LONGEST_LABEL)
        bad_input("%s: data row %lld, column %d: the label passes the limit of %d bytes", t->name,
                  (long long)t->rows + 1, column + 1, LONGEST_LABEL);
    int characters = 0;
    for (const char *at = label; *at; utf8_next(&at)) characters++;
    if (characters > t->widest_label) t->widest_label = characters;
    t->row[t->places.items[column]].integer = t->texts.size;
    spool_add(t, &t->texts, label, strlen(label) + 1);
}

void table_end_row(input_table *t) {
    spool_add(t, &t->cells, t->row, (size_t)table_width(t) * sizeof(cell));
    t->rows++;
}

input_table *table_load(arena *memory, const char *path, table_request request) {
    input_table *t = NEW(memory, input_table, 1);
    const file standard_input = {STDIN_FILENO, "standard input"},
               *from = same(path, "-") ? &standard_input : file_open(memory, path, O_RDONLY);
    *t = (input_table){.memory = memory,
                       .name = from->name,
                       .request = request,
                       .widest_label = 1,
                       .cells.pending = text_create(memory),
                       .texts.pending = text_create(memory)};
    char start[SNIFFED] = "";
    size_t length = file_read(from, start, sizeof start);
    if (memcmp(start, "PK\3\4", 4) == 0 || memcmp(start, "\xd0\xcf\x11\xe0", 4) == 0)
        bad_input("%s is a workbook or an archive; save the table as CSV", t->name);
    if (memcmp(start, "\x93NUMPY", 6) == 0)
        npy_read(t, start, length, from);
    else
        csv_read(t, start, length, from);
    if (t->rows == 0) bad_input("%s has no rows of data", t->name);
    return t;
}
