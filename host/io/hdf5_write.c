#include "io/hdf5_write.h"

#include <string.h>

#include "base/decoder.h"
#include "base/module.h"
#include "base/names.h"

enum { BLOCK_BYTES = 16 << 20 };

typedef struct {
    const layout *layout;
    const file *records;
    size_t record_size, *offsets;
    char *block, *values;
    text label;
    birk_code failure;
} conversion;

hdf5_writer *hdf5_load(arena *memory) {
    hdf5_writer *write = NULL;
    void *module = module_open(memory, "birk-hdf5.so");
    if (!module)
        fail(BIRK_ERROR_SYSTEM, "this birk has no HDF5 writer (birk-hdf5.so); build it with "
                                "libhdf5-dev installed, or write .npy");
    LOAD_FUNCTION(write, module, "birk_write_hdf5");
    return write;
}

/* A label of n characters takes at most the 4 n bytes that it had, and one more to end it. */
static size_t stored_size(const layout *l, int k) {
    return npy_field_size(l, k) + (l->columns.items[k].type == COLUMN_LABEL);
}

static void convert_label(conversion *c, char *to, const char *from, size_t size) {
    text_clear(&c->label);
    for (uint32_t point = 0; size > 1; from += sizeof point, size -= sizeof point) {
        memcpy(&point, from, sizeof point);
        if (point) utf8_append(&c->label, point);
    }
    memcpy(to, c->label.data, c->label.length);
}

static birk_code gather(conversion *c, int k, int64_t first, size_t count) {
    TRY(here);
    const size_t size = stored_size(c->layout, k);
    if (k == 0)
        file_read_at(c->records, first * (int64_t)c->record_size, c->block, count * c->record_size);
    memset(c->values, 0, count * size);
    for (size_t row = 0; row < count; row++) {
        const char *from = c->block + row * c->record_size + c->offsets[k];
        if (c->layout->columns.items[k].type == COLUMN_LABEL)
            convert_label(c, c->values + row * size, from, size);
        else
            memcpy(c->values + row * size, from, sizeof(cell));
    }
    return scope_leave(&here);
}

static const void *values_of(void *user, int k, int64_t first, int64_t count) {
    conversion *c = user;
    c->failure = gather(c, k, first, (size_t)count);
    return c->failure == BIRK_OK ? c->values : NULL;
}

/* HDF5 takes a name for a path. */
static const char *dataset_name(arena *memory, name_table *taken, const char *title) {
    if (!strchr(title, '/') && !same(title, ".")) return title;
    char *name = arena_printf(memory, "%s", title);
    replace_all(name, '/', '_');
    while (names_find_exact(taken, name, strlen(name)) >= 0)
        name = arena_printf(memory, "_%s", name);
    names_add(memory, taken, name);
    return name;
}

void hdf5_convert(arena *memory, hdf5_writer *write, hdf5_file about, const layout *l,
                  const file *records) {
    conversion c = {.layout = l,
                    .records = records,
                    .offsets = NEW(memory, size_t, l->columns.count),
                    .label = text_create(memory)};
    hdf5_column *columns = NEW(memory, hdf5_column, l->columns.count);
    name_table taken = {0};
    FOR_EACH (one, l->columns) names_add(memory, &taken, one->name);
    for (int k = 0; k < l->columns.count; k++) {
        const column_type type = l->columns.items[k].type;
        columns[k] = (hdf5_column){dataset_name(memory, &taken, l->columns.items[k].name),
                                   (char)(type == COLUMN_REAL    ? 'f'
                                          : type == COLUMN_LABEL ? 'S'
                                                                 : 'i'),
                                   stored_size(l, k)};
        c.offsets[k] = c.record_size;
        c.record_size += npy_field_size(l, k);
    }
    const char *path = file_target(memory, about.path);
    about.path = arena_printf(memory, "%s.partial.h5~", path);
    about.rows_at_once = (int64_t)(1 + BLOCK_BYTES / (c.record_size + 1));
    about.columns = columns;
    about.column_count = l->columns.count;
    about.values = values_of;
    about.user = &c;
    c.block = NEW(memory, char, (size_t)about.rows_at_once *c.record_size);
    c.values = NEW(memory, char, (size_t)about.rows_at_once *c.record_size);
    file_defer_removal(memory, about.path);
    bool written = write(&about);
    check(c.failure);
    if (!written)
        fail(BIRK_ERROR_SYSTEM,
             "HDF5 could not write %s; is the disk full? The results are kept for --resume", path);
    file_replace(about.path, path);
}
