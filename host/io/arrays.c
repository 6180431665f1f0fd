#include "io/arrays.h"

#include <math.h>
#include <string.h>

#include "base/hash.h"
#include "base/number.h"

/* Rows that stay in the cache while each of their cells goes to its column. */
enum { TILE_CELLS = 2048, LEAST_TILE = 16 };

typedef struct {
    const char *name;
    birk_type type;
    const void *values;
} named_array;

struct birk_table {
    arena *memory;
    LIST(named_array) columns;
    size_t rows;
};

birk_code birk_table_create(birk_table **table) {
    TRY(here);
    *table = arrays_create(scope_memory(&here), &(layout){0}, (row_block){0});
    return scope_keep(&here);
}

void birk_table_free(birk_table *table) {
    if (table) arena_free(table->memory);
}

birk_code birk_table_add(birk_table *table, const char *name, birk_type type, const void *values,
                         size_t count) {
    TRY(here);
    if ((unsigned)type > BIRK_TEXT || (count && !values) || (uintptr_t)values % sizeof(cell))
        bad_input("%s: a column needs a birk_type, and an array that is aligned to 8 bytes", name);
    if (table->columns.count && count != table->rows)
        bad_input("the columns have different lengths: %s has %zu values, and %s has %zu",
                  table->columns.items->name, table->rows, name, count);
    PUSH(table->memory, table->columns,
         (named_array){arena_printf(table->memory, "%s", name), type, values});
    table->rows = count;
    return scope_leave(&here);
}

size_t birk_table_rows(const birk_table *table) { return table->rows; }

const char *birk_table_column(const birk_table *table, size_t index, birk_type *type,
                              const void **values) {
    if (index >= (size_t)table->columns.count) return NULL;
    if (type) *type = table->columns.items[index].type;
    if (values) *values = table->columns.items[index].values;
    return table->columns.items[index].name;
}

static void read_cell(input_table *t, int column, const named_array *from) {
    const column_use use = t->uses[column];
    const cell value = ((const cell *)from->values)[t->rows];
    const bool is_real = from->type == BIRK_REAL;
    const char *string = from->type != BIRK_TEXT ? NULL : value.text ? value.text : "";
    char digits[NUMBER_ROOM + 1];
    if (!string && use.is_text)
        *(is_real ? number_write(digits, value.real) : integer_write(digits, value.integer)) = '\0';
    if (string ? table_wants_text(t, column) : use.is_text)
        table_set_text(t, column, string ? string : digits);
    else if (use.label >= 0)
        t->row[t->numbers + use.label] = value;
    if (use.number >= 0)
        table_set_number(t, column, from->name, is_real ? value.real : (double)value.integer,
                         string);
}

/* A table of systems whose cells need no conversion is only checked, and then read where it lies.
 */
static bool use_in_place(input_table *t, const birk_table *from) {
    const cell **arrays = NEW(t->memory, const cell *, table_width(t));
    for (int k = 0; k < from->columns.count; k++) {
        const named_array *one = &from->columns.items[k];
        const column_use use = t->uses[k];
        if (use.number < 0 && use.label < 0) continue;
        if (use.number >= 0 ? one->type != BIRK_REAL : one->type == BIRK_TEXT) return false;
        for (size_t row = 0; use.number >= 0 && row < from->rows; row++)
            if (!isfinite(((const double *)one->values)[row])) return false;
        arrays[use.number >= 0 ? use.number : t->numbers + use.label] = one->values;
    }
    for (int j = 0; j < table_width(t); j++)
        t->hash = XXH3_64bits_withSeed(arrays[j], from->rows * sizeof(cell), t->hash);
    t->in_place = arrays;
    t->rows = (int64_t)from->rows;
    return true;
}

void arrays_read(input_table *t, const birk_table *from) {
    string_list names = {0};
    FOR_EACH (one, from->columns)
        PUSH(t->memory, names, trimmed(t->memory, one->name, strlen(one->name)));
    table_set_typed_header(t, names);
    for (int k = 0; k < names.count; k++)
        if (t->uses[k].label >= 0 && !t->uses[k].is_text)
            t->label_types.items[t->uses[k].label] = from->columns.items[k].type;
    if (!t->request.kind->take_row && use_in_place(t, from)) return;
    while ((size_t)t->rows < from->rows) {
        for (int k = 0; k < names.count; k++) read_cell(t, k, &from->columns.items[k]);
        table_end_row(t, t->rows + 1);
    }
}

birk_type type_in_arrays(column_type type) {
    return type == COLUMN_REAL ? BIRK_REAL : type == COLUMN_LABEL ? BIRK_TEXT : BIRK_INTEGER;
}

typedef struct {
    const array_writer *to;
    row_block rows;
    int width, workers;
} scattering;

static void scatter_share(void *context, int worker) {
    const scattering *s = context;
    const int64_t width = s->width, tile = GREATER(TILE_CELLS / width, LEAST_TILE),
                  end = share_start(s->rows.count, worker + 1, s->workers);
    for (int64_t first = share_start(s->rows.count, worker, s->workers); first < end;
         first += tile) {
        const int64_t count = end - first < tile ? end - first : tile;
        for (int j = 0; j < width; j++) {
            const cell *from = s->rows.cells + first * width + j;
            cell *to = s->to->columns[j] + s->to->written + first;
            for (int64_t k = 0; k < count; k++) to[k] = from[k * width];
        }
    }
}

static const char *kept_text(array_writer *to, const char *label) {
    int place = names_find_exact(&to->texts, label, strlen(label));
    if (place < 0)
        place = names_add(to->text_memory, &to->texts,
                          arena_copy(to->text_memory, label, strlen(label)));
    return to->texts.names.items[place];
}

void arrays_write(array_writer *to, const layout *l, row_block rows, pool *helpers, int threads) {
    scattering s = {to, rows, l->columns.count,
                    workers_for(rows.count * l->columns.count, threads)};
    pool_run(helpers, s.workers, scatter_share, &s);
    for (int j = 0; j < s.width; j++) {
        cell *labels = to->columns[j] + to->written;
        for (int64_t k = 0, last = -1; l->columns.items[j].type == COLUMN_LABEL && k < rows.count;
             k++) {
            const int64_t place = labels[k].integer;
            labels[k].text = place == last
                                 ? labels[k - 1].text
                                 : kept_text(to, rows.labels + (place - rows.first_label));
            last = place;
        }
    }
    to->written += rows.count;
}

birk_table *arrays_create(arena *memory, const layout *l, row_block rows) {
    birk_table *table = NEW(memory, birk_table, 1);
    cell **columns = NEW(memory, cell *, l->columns.count);
    *table = (birk_table){.memory = memory, .rows = (size_t)rows.count};
    for (int j = 0; j < l->columns.count; j++) {
        const result_column *c = &l->columns.items[j];
        columns[j] = NEW(memory, cell, rows.count);
        PUSH(memory, table->columns,
             (named_array){arena_printf(memory, "%s", c->name), type_in_arrays(c->type),
                           columns[j]});
    }
    if (rows.count) arrays_write(&(array_writer){columns, .text_memory = memory}, l, rows, NULL, 1);
    return table;
}
