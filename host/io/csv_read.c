#include "io/csv_read.h"

#include <math.h>
#include <string.h>

#include "base/decoder.h"
#include "io/spelling.h"

enum { LONGEST_ROW = 16 << 20, MOST_TITLE_LINES = 200 };

/* A line end stands for no separator, and a space for any run of blanks. */
static const char SEPARATORS[] = "\n,;\t| ";

typedef struct {
    long long line;
    int column;
    char text[BIRK_NUMBER_SIZE];
} sighting;

typedef struct {
    input_table *table;
    arena *memory;
    decoder *decoder;
    text buffer;
    size_t at;      /* of the next row in the buffer */
    long long line; /* on which that row starts */
    char separator, decimal;
    text cell_text;
    int_list cell_starts;
    string_list names;
    bool certain[2];      /* that some cell has a decimal point, a decimal comma */
    sighting doubtful[2]; /* the first cell like 1.234, like 1,234 */
    sighting hashed;      /* the first comment that could be a row whose label starts with # */
    long long hashed_rows;
} reader;

/* The character `ahead` of the row's start; NUL at the end of the file. */
static char look(reader *r, size_t ahead) {
    while (r->at + ahead >= r->buffer.length) {
        if (ahead > LONGEST_ROW)
            bad_input("%s: row %lld passes the limit of %d MB; is a quote left open?",
                      r->table->name, r->line, LONGEST_ROW >> 20);
        if (!decoder_read(r->decoder, &r->buffer)) return '\0';
    }
    return r->buffer.data[r->at + ahead];
}

static bool is_padding(char c, char separator) {
    return is_blank(c) && (c != separator || c == ' ');
}
static bool ends_cell(char c, char separator) {
    return !c || c == '\n' || c == separator || (separator == ' ' && c == '\t');
}

static void add_character(reader *r, char c) {
    *text_reserve(&r->cell_text, 1) = c;
    r->cell_text.length++;
}

/* From after the opening quote to after the closing one. In a title a quote may stay open. */
static size_t read_quoted(reader *r, size_t k, bool one_line) {
    for (char c; (c = look(r, k)) != '"' || look(r, ++k) == '"'; k++) {
        if (one_line && (!c || c == '\n')) break;
        if (!c) bad_input("%s: row %lld: a quote is not closed", r->table->name, r->line);
        add_character(r, c);
    }
    return k;
}

/* Splits the row, from `k` on, into trimmed cells, and returns where its line end is. */
static size_t split_row(reader *r, size_t k, char separator, bool one_line) {
    r->cell_text.length = 0;
    r->cell_starts.count = 0;
    for (;; k++) {
        const size_t start = r->cell_text.length;
        while (is_padding(look(r, k), separator)) k++;
        if (look(r, k) == '"') k = read_quoted(r, k + 1, one_line);
        for (char c; !ends_cell(c = look(r, k), separator); k++) add_character(r, c);
        while (r->cell_text.length > start && is_blank(r->cell_text.data[r->cell_text.length - 1]))
            r->cell_text.length--;
        add_character(r, '\0');
        if (r->cell_starts.count == MOST_COLUMNS)
            bad_input("%s: row %lld passes the limit of %d columns", r->table->name, r->line,
                      MOST_COLUMNS);
        PUSH(r->memory, r->cell_starts, (int)(start + strspn(r->cell_text.data + start, " \t")));
        if (!look(r, k) || look(r, k) == '\n') return k;
    }
}

static const char *cell_at(const reader *r, int column) {
    return column < r->cell_starts.count ? r->cell_text.data + r->cell_starts.items[column] : "";
}

static void pass_row(reader *r, size_t length) {
    for (size_t k = 0; k < length; k++) r->line += r->buffer.data[r->at + k] == '\n';
    r->at += length + (look(r, length) != '\0');
    r->line++;
}

/* pandas calls a column without a name "Unnamed: 0" when it has read it back. */
static const char *column_name(const reader *r, int column) {
    return starts_with(cell_at(r, column), "Unnamed: ") ? "" : cell_at(r, column);
}

/* NumPy writes the header as a comment. */
static size_t split_header(reader *r, char separator) {
    return split_row(r, look(r, 0) == '#' ? 1 : 0, separator, true);
}

typedef struct {
    size_t at;
    long long line;
    char separator;
    int known, unknown, numbers, cells;
} candidate;

static candidate judge_line(reader *r, char separator) {
    candidate c = {r->at, r->line, separator, 0, 0, 0, 0};
    split_header(r, separator);
    c.cells = r->cell_starts.count;
    for (int k = 0; k < r->cell_starts.count; k++) {
        spelt_number number;
        if (*column_name(r, k))
            ++*(table_knows(r->table, cell_at(r, k))       ? &c.known
                : spelling_read(cell_at(r, k), 0, &number) ? &c.numbers
                                                           : &c.unknown);
    }
    return c;
}

static candidate best_reading(reader *r) {
    candidate best = judge_line(r, SEPARATORS[0]);
    for (const char *separator = SEPARATORS + 1; *separator; separator++) {
        candidate c = judge_line(r, *separator);
        bool splits_more = c.known == best.known && *separator != ' ' &&
                           c.unknown + c.numbers > best.unknown + best.numbers;
        bool splits_a_name = *separator == ' ' && best.known > 0;
        if ((c.known > best.known && !splits_a_name) || splits_more) best = c;
    }
    return best;
}

/* Any title splits at blanks, and one of its words may be a known name. */
static bool may_be_prose(candidate c) {
    return c.separator == ' ' && c.known < 2 && c.known < c.unknown;
}

/* Whether the present line is a row of data under a header that is split at blanks. */
static bool continues_blank_table(reader *r, candidate header) {
    if (header.separator != ' ' || may_be_prose(header)) return false;
    const candidate row = judge_line(r, ' ');
    return row.numbers > 0 && row.cells == header.cells;
}

/* Without a line of known names, the likeliest header is returned, so that its fault is named:
 * the line with the most known names, else the last one before the numbers. */
static candidate find_header(reader *r) {
    candidate likeliest = {0};
    bool in_data = false;
    while (look(r, 0) && r->line <= MOST_TITLE_LINES) {
        candidate c = best_reading(r);
        if (c.known && !c.unknown && !c.numbers && !(in_data && likeliest.known)) return c;
        in_data |= c.numbers > 0 && c.numbers >= c.unknown && likeliest.line;
        in_data |= continues_blank_table(r, likeliest);
        if (!in_data && c.known + c.unknown > 0 &&
            (c.known >= likeliest.known || may_be_prose(likeliest)))
            likeliest = c;
        pass_row(r, split_header(r, '\n'));
    }
    if (!likeliest.line)
        bad_input("%s: row 1: expected a header that names parameters or states of %s",
                  r->table->name, r->table->request.model->name);
    return likeliest;
}

static void read_header(reader *r) {
    candidate header = find_header(r);
    r->at = header.at;
    r->line = header.line;
    r->separator = header.separator;
    size_t length = split_header(r, r->separator);
    for (int k = 0; k < r->cell_starts.count; k++)
        PUSH(r->memory, r->names, arena_printf(r->memory, "%s", column_name(r, k)));
    table_set_header(r->table, r->names,
                     arena_printf(r->memory, "%s: row %lld", r->table->name, r->line));
    pass_row(r, length);
}

static _Noreturn void fail_cell(const reader *r, long long line, int column, const char *cause) {
    const char *name = column < r->names.count ? r->names.items[column] : "";
    bad_input("%s: row %lld, column %d%s: %s", r->table->name, line, column + 1,
              *name ? arena_printf(r->memory, " (%s)", name) : "", cause);
}

static double read_number(reader *r, int column) {
    const char *string = cell_at(r, column);
    spelt_number number;
    if (table_is_gap(r->table, string)) return NAN;
    if (!*string) fail_cell(r, r->line, column, "the cell is empty");
    if (!spelling_read(string, r->decimal, &number))
        fail_cell(r, r->line, column,
                  arena_printf(r->memory, "'%.60s' is not a finite number", string));
    sighting *first = &r->doubtful[number.mark == ','];
    if (number.mark && !number.doubtful) r->certain[number.mark == ','] = true;
    if (number.doubtful && !first->line) {
        *first = (sighting){r->line, column, ""};
        memcpy(first->text, string, strnlen(string, sizeof first->text - 1));
    }
    return number.value;
}

static void read_cells(reader *r) {
    input_table *t = r->table;
    for (int k = r->names.count; k < r->cell_starts.count; k++)
        if (*cell_at(r, k))
            fail_cell(r, r->line, k,
                      "the header has no such column; is there a decimal comma between commas?");
    for (int k = 0; k < r->names.count; k++) {
        if (!*r->names.items[k] && k > 0 && *cell_at(r, k))
            fail_cell(r, r->line, k, "this column has no name");
        if (table_wants_text(t, k)) table_set_text(t, k, cell_at(r, k));
        if (t->uses[k].number >= 0) t->row[t->uses[k].number].real = read_number(r, k);
    }
    table_end_row(t, r->line);
}

/* A comment is told from a spreadsheet's #N/A or #DIV/0! by its second character. */
static bool is_comment(reader *r) {
    const bool of_records = r->table->request.kind->allows_gaps;
    /* NONMEM's users put a C in a first column of that name. */
    if (of_records && same(r->names.items[0], "C") && r->table->uses[0].number < 0 &&
        look(r, look(r, 0) == '"') == 'C')
        return true;
    return look(r, 0) == '#' && (of_records || r->table->uses[0].label < 0) &&
           !(look(r, 1) >= 'A' && look(r, 1) <= 'Z') && look(r, 1) != '#';
}

/* "#1,0,25" may be a record that is commented out, or one of the subject #1. */
static void note_hashed_row(reader *r) {
    const char *first = cell_at(r, 0);
    if (r->table->uses[0].label < 0 || *first != '#' || r->cell_starts.count != r->names.count)
        return;
    spelt_number number;
    bool has_number = false;
    for (int k = 1; k < r->names.count; k++)
        has_number |= r->table->uses[k].number >= 0 && spelling_read(cell_at(r, k), 0, &number);
    if (!has_number || r->hashed_rows++) return;
    r->hashed.line = r->line;
    memcpy(r->hashed.text, first, strnlen(first, sizeof r->hashed.text - 1));
}

static void report_hashed_rows(const reader *r) {
    input_table *t = r->table;
    if (!r->hashed_rows) return;
    const char *message = arena_printf(
        t->memory,
        "%s: row %lld starts with #, and is passed over as a comment (%lld such in all); if %s is "
        "its %s, put that in quotes",
        t->name, r->hashed.line, r->hashed_rows, r->hashed.text, r->names.items[0]);
    if (t->rows == 0) bad_input("%s", message);
    PUSH(t->memory, t->notes, message);
}

static void read_row(reader *r) {
    const bool comment = is_comment(r);
    size_t length = split_row(r, 0, r->separator, comment);
    if (comment) note_hashed_row(r);
    bool empty = true;
    for (int k = 0; k < r->cell_starts.count; k++) empty &= !*cell_at(r, k);
    /* pandas writes a lone missing value as "". */
    if (!comment && (!empty || (r->names.count == 1 && look(r, 0) == '"'))) read_cells(r);
    pass_row(r, length);
    if (r->at < LONGEST_ROW / 64) return;
    r->buffer.length -= r->at;
    memmove(r->buffer.data, r->buffer.data + r->at, r->buffer.length);
    r->at = 0;
}

/* 1,234 is a decimal only where other cells show a decimal comma. 1.234 is one unless they do, or
 * unless semicolons suggest it and no cell shows a decimal point. */
static void resolve_doubts(const reader *r) {
    const bool point = r->certain[0], comma = r->certain[1];
    const bool resolved[] = {!comma && (point || r->separator != ';'), comma && !point};
    for (int k = 0; k < 2; k++) {
        const sighting *s = &r->doubtful[k];
        if (s->line && !resolved[k])
            fail_cell(r, s->line, s->column,
                      arena_printf(r->memory,
                                   "'%s' is ambiguous: its '%c' may mark decimals or thousands; "
                                   "give --decimal point or --decimal comma",
                                   s->text, ".,"[k]));
    }
}

void csv_read(input_table *t, const char *start, size_t length, const file *from) {
    arena *memory = arena_child(t->memory);
    reader r = {.table = t,
                .memory = memory,
                .buffer = text_create(memory),
                .line = 1,
                .cell_text = text_create(memory)};
    r.decoder = decoder_create(memory, t->name, start, length, from, t->request.encoding);
    r.decimal = (char)(!t->request.decimal ? 0 : same(t->request.decimal, "comma") ? ',' : '.');
    read_header(&r);
    while (look(&r, 0)) read_row(&r);
    resolve_doubts(&r);
    report_hashed_rows(&r);
    if (decoder_has_guessed(r.decoder) && t->labels.count)
        PUSH(t->memory, t->notes,
             arena_printf(t->memory,
                          "%s is not UTF-8, so its labels were read as Windows-1252; "
                          "--encoding names another code page",
                          t->name));
    arena_reset(memory);
}
