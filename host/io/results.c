#include "io/results.h"

#include <string.h>

#include "base/decoder.h"
#include "base/number.h"
#include "birk/solver.h"
#include "io/spelling.h"

/* A spreadsheet would run a cell that starts like a formula; an apostrophe in front stops that. A
 * signed number is no formula. */
void csv_write_text(text *out, const char *string) {
    const bool formula = *string && strchr("=+-@\t\n", *string) &&
                         !spelling_read(string, 0, &(spelt_number){0}),
               quoted = formula || strpbrk(string, ",;\"\t\n\r");
    text_add(out, formula ? "\"'" : quoted ? "\"" : "");
    for (const char *c = string; *c; c++)
        text_append(out, *c == '"' ? "\"\"" : c, *c == '"' ? 2 : 1);
    text_add(out, quoted ? "\"" : "");
}

birk_code birk_text_for_csv(const char *string, char **quoted) {
    TRY(here);
    text out = text_create(scope_memory(&here));
    csv_write_text(&out, string);
    *quoted = text_release(&out);
    return scope_leave(&here);
}

void csv_write_header(text *out, const layout *l) {
    for (int k = 0; k < l->columns.count; k++) {
        csv_write_text(out, l->columns.items[k].name);
        text_add(out, k + 1 < l->columns.count ? "," : "\n");
    }
}

/* Where a column's last number was written. Times and slow axes repeat from row to row, and
 * copying their digits is much faster than finding them. */
typedef struct {
    size_t start, length;
} spelling;
enum { REMEMBERED_COLUMNS = 32 };

static char *write_real(const text *out, char *at, double value, bool repeats, spelling *last) {
    char *start = at;
    if (last && repeats)
        return (char *)memmove(at, out->data + last->start, BIRK_NUMBER_SIZE) + last->length;
    at = number_write(at, value);
    if (last) *last = (spelling){(size_t)(start - out->data), (size_t)(at - start)};
    return at;
}

void csv_write_rows(text *out, const layout *l, row_block rows) {
    const int width = l->columns.count;
    spelling last[REMEMBERED_COLUMNS] = {{0}};
    for (const cell *value = rows.cells; value < rows.cells + rows.count * width;) {
        for (int k = 0; k < width; k++, value++) {
            const column_type type = l->columns.items[k].type;
            if (type == COLUMN_LABEL)
                csv_write_text(out, rows.labels + (value->integer - rows.first_label));
            char *at = out->length + NUMBER_ROOM < out->capacity
                           ? out->data + out->length
                           : text_reserve(out, NUMBER_ROOM + 1);
            if (type == COLUMN_REAL)
                at = write_real(out, at, value->real,
                                value - rows.cells >= width &&
                                    value->integer == value[-width].integer,
                                k < REMEMBERED_COLUMNS ? &last[k] : NULL);
            if (type == COLUMN_INTEGER) at = integer_write(at, value->integer);
            if (type == COLUMN_STATUS)
                at = value->integer ? stpcpy(at, birk_status_name(value->integer))
                                    : stpcpy(at, "ok");
            *at++ = k + 1 < width ? ',' : '\n';
            out->length = (size_t)(at - out->data);
        }
    }
    out->data[out->length] = '\0';
}

size_t npy_field_size(const layout *l, int k) {
    return l->columns.items[k].type == COLUMN_LABEL ? (size_t)l->label_width * sizeof(uint32_t)
                                                    : sizeof(cell);
}

/* The header is Python source in ASCII, so names are escaped. */
static void write_python_string(text *out, const char *string) {
    text_add(out, "'");
    while (*string) {
        uint32_t point = utf8_next(&string);
        text_printf(out,
                    point < ' ' || point > '~' || point == '\'' || point == '\\' ? "\\U%08x" : "%c",
                    point);
    }
    text_add(out, "'");
}

void npy_write_header(text *out, const layout *l, int64_t rows) {
    enum { ALIGNMENT = 64 };
    const char order = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '<' : '>';
    text header = text_create(out->memory);
    text_add(&header, "{'descr': [");
    for (int k = 0; k < l->columns.count; k++) {
        const column_type type = l->columns.items[k].type;
        text_add(&header, k ? ", (" : "(");
        write_python_string(&header, l->columns.items[k].name);
        text_printf(&header, ", '%c%c%d')", order,
                    type == COLUMN_LABEL  ? 'U'
                    : type == COLUMN_REAL ? 'f'
                                          : 'i',
                    type == COLUMN_LABEL ? l->label_width : 8);
    }
    text_printf(&header, "], 'fortran_order': False, 'shape': (%lld,), }", (long long)rows);
    const size_t length_bytes = header.length + ALIGNMENT < UINT16_MAX ? 2 : 4;
    while ((8 + length_bytes + header.length + 1) % ALIGNMENT) text_add(&header, " ");
    text_add(&header, "\n");
    text_append(out, length_bytes == 2 ? "\x93NUMPY\1" : "\x93NUMPY\2", 8);
    for (size_t k = 0; k < length_bytes; k++)
        text_append(out, &(char){(char)(header.length >> 8 * k)}, 1);
    text_append(out, header.data, header.length);
}

void npy_write_rows(text *out, const layout *l, row_block rows) {
    for (int64_t k = 0; k < rows.count * l->columns.count; k++) {
        if (l->columns.items[k % l->columns.count].type != COLUMN_LABEL) {
            text_append(out, (const char *)&rows.cells[k], sizeof(cell));
            continue;
        }
        const char *label = rows.labels + (rows.cells[k].integer - rows.first_label);
        for (int j = 0; j < l->label_width; j++)
            text_append(out, (const char *)&(uint32_t){*label ? utf8_next(&label) : 0},
                        sizeof(uint32_t));
    }
}
