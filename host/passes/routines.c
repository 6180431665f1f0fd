#include "passes/routines.h"

#include <string.h>

/* A word is loaded so many instructions before its first use, which hides a miss of L1. */
enum { FETCH_AHEAD = 30 };
/* Fields are placed in units of 16 bits. */
enum { PLACES_IN_WORD = 2 * LANE_INTS, PLACES_OF_DOUBLE = 4 };

typedef struct {
    int first_use;
    unsigned taken; /* a bit for each place */
    bool has_doubles;
} word;

/* Times are counted in instructions, and err on the low side. */
typedef struct {
    const char *text;
    int time;
} statement;

/* A field of the pass in hand, and its value in the source. */
typedef struct {
    const field *values;
    const char *name;
} known_field;

struct routine {
    arena *scratch, *memory;
    routine_kind kind;
    int_list *table;
    text *source;
    int row; /* where it starts in the table */
    LIST(word) words;
    LIST(statement) statements;
    int time;
    /* Of the pass in hand: */
    const form_table *forms;
    const pass_fields *fields;
    string_list leaves;
    int next_leaf, next_coefficient;
    LIST(known_field) known;
};

#define NEXT_LINE " \\\n    " /* of a macro */

/* Its arguments write the row, so they are evaluated even if no source is wanted. */
#define SPELL(r, format, ...) arena_printf((r)->scratch, (r)->source ? (format) : " ", __VA_ARGS__)

void append_word(arena *memory, int_list *table, int first_int) {
    for (int k = 0; k < WORD_INTS; k++) PUSH(memory, *table, k % LANE_INTS ? 0 : first_int);
}

static void add_statement(routine *r, const char *text, int instructions) {
    PUSH(r->scratch, r->statements, (statement){text, r->time});
    r->time += instructions;
}

static const char *define(routine *r, const char *value, int instructions) {
    const char *name = SPELL(r, "x%d", r->statements.count);
    add_statement(r, SPELL(r, "const double %s = %s;", name, value), instructions);
    return name;
}

/* Returns the first free places that are aligned to their count. Beyond the head, doubles have
 * words of their own, which are loaded as such. */
static int take_places(routine *r, int count) {
    enum { OPEN_WORDS = 16 };
    const bool is_double = count == PLACES_OF_DOUBLE;
    for (int k = GREATER(r->words.count - OPEN_WORDS, 0);; k++) {
        if (k == r->words.count) {
            PUSH(r->scratch, r->words, (word){r->time, 0, is_double && k >= HEAD_WORDS});
            append_word(r->memory, r->table, 0);
        }
        word *w = &r->words.items[k];
        if (k >= HEAD_WORDS && w->has_doubles != is_double) continue;
        for (int place = 0; place < PLACES_IN_WORD; place += count) {
            const unsigned wanted = ((1U << count) - 1) << place;
            if (w->taken & wanted) continue;
            w->taken |= wanted;
            return k * PLACES_IN_WORD + place;
        }
    }
}

/* Writes `count` places of each lane's value, from the bit `shift` on. Returns their source. */
static const char *store_field(routine *r, const field *values, int count, int shift) {
    const int first = take_places(r, count), k = first / PLACES_IN_WORD,
              place = first % PLACES_IN_WORD;
    int *ints = r->table->items + r->row + k * WORD_INTS;
    for (int lane = 0; lane < PASS_LANES; lane++) {
        uint64_t bits = values->of[lane] >> shift;
        for (int at = place; at < place + count; at++, bits >>= 16)
            ints[lane * LANE_INTS + at / 2] |= (int)((uint32_t)(bits & 0xffff) << at % 2 * 16);
    }
    const char *part = &"xyzw"[place / 2];
    if (r->words.items[k].has_doubles) return SPELL(r, "w%d.%c", k, place ? 'y' : 'x');
    if (count == PLACES_OF_DOUBLE)
        return SPELL(r, "__hiloint2double(w%d.%c, w%d.%c)", k, part[1], k, part[0]);
    if (count == 2) return SPELL(r, "w%d.%c", k, *part);
    return SPELL(r, "%s_half{w%d.%c}", place % 2 ? "upper" : "lower", k, *part);
}

static bool is_constant(const routine *r, const field *values) {
    return r->kind.is_unrolled &&
           !memcmp(values->of, values->of + 1, sizeof values->of - sizeof *values->of);
}

static const char *index_from(routine *r, const field *values) {
    return is_constant(r, values) ? SPELL(r, "constant_field<%u>{}", (unsigned)values->of[0])
                                  : store_field(r, values, 1 + r->kind.is_wide, 0);
}

static const char *leaf_from(routine *r, const field *cell) {
    FOR_EACH (known, r->known)
        if (!memcmp(known->values, cell, sizeof *cell)) return known->name;
    const char *name = define(r, SPELL(r, "cells.load(%s)", index_from(r, cell)),
                              is_constant(r, cell) ? 1 : 2 + !r->kind.is_wide);
    if (r->kind.is_unrolled) PUSH(r->scratch, r->known, (known_field){cell, name});
    return name;
}

/* The warps of a block share the row of an unrolled routine, so there instructions count for more
 * than bytes. */
static const char *coefficient_from(routine *r, const field *values, scale times) {
    if (is_constant(r, values))
        return SPELL(r, "__longlong_as_double(%#llxULL)", (unsigned long long)values->of[0]);
    if (times == TIMES_ANY || r->kind.is_unrolled)
        return store_field(r, values, PLACES_OF_DOUBLE, 0);
    r->time++;
    return SPELL(r, "exact_coefficient(%s)", store_field(r, values, 1, 48));
}

/* The value of a form. An exact coefficient is kept apart, for a sum to fuse. */
typedef struct {
    const char *value, *coefficient;
} product;

static const char *whole(routine *r, product p) {
    return p.coefficient ? define(r, SPELL(r, "%s * %s", p.coefficient, p.value), 1) : p.value;
}

#define OPERATION_NAME(name, operands) [OP_##name] = "op_" #name,

static const char *operation(routine *r, int op, const product in[3]) {
    static const char *const NAMES[TERM_OPS] = {
        [OP_table] = "runner.table", [OP_square] = "op_mul", OPERATIONS(OPERATION_NAME)};
    for (int k = 1; op == OP_add && k >= 0; k--) {
        if (!in[k].coefficient) continue;
        const char *other = whole(r, in[1 - k]);
        return define(r, SPELL(r, "fma(%s, %s, %s)", in[k].coefficient, in[k].value, other), 1);
    }
    const char *operands = whole(r, in[0]);
    if (op == OP_square) operands = SPELL(r, "%s, %s", operands, operands);
    for (int k = 1; k < operand_count(op); k++) {
        const char *next = whole(r, in[k]);
        operands = SPELL(r, "%s, %s", operands, next);
    }
    return define(r, SPELL(r, "%s(%s)", NAMES[op], operands),
                  op == OP_exp || op == OP_log ? 16 : 1);
}

static product evaluate(routine *r, int id) {
    const form f = form_at(r->forms, id);
    const field *coefficient =
        has_field(f.times) ? &r->fields->coefficients.items[r->next_coefficient++] : NULL;
    product in[3] = {0};
    for (int k = 0; k < operand_count(f.op); k++) in[k] = evaluate(r, f.in[k]);
    const char *value = f.op == OP_number ? "1.0"
                        : f.op == OP_cell ? r->leaves.items[r->next_leaf++]
                                          : operation(r, f.op, in);
    if (!coefficient) return (product){f.times == TIMES_ONE ? value : SPELL(r, "-%s", value), NULL};
    const product scaled = {value, coefficient_from(r, coefficient, f.times)};
    return f.times == TIMES_EXACT ? scaled : (product){whole(r, scaled), NULL};
}

static void store_result(routine *r, const char *array, const field *where, const char *value) {
    bool is_full = r->kind.is_unrolled;
    for (int lane = 0; lane < PASS_LANES; lane++) is_full &= where->of[lane] != 0;
    const char *index = index_from(r, where);
    add_statement(
        r, SPELL(r, "%s.%s(%s, %s);", array, is_full ? "store" : "store_if", index, value), 3);
}

routine *routine_begin(arena *scratch, routine_kind kind, arena *memory, int_list *table,
                       text *source) {
    routine *r = NEW(scratch, routine, 1);
    *r = (routine){scratch, memory, kind, table, source, .row = table->count};
    PUSH(scratch, r->words, (word){.taken = 1});
    append_word(memory, table, kind.code);
    return r;
}

void routine_add_pass(routine *r, const form_table *forms, pass_shape shape,
                      const pass_fields *fields) {
    r->forms = forms;
    r->fields = fields;
    r->leaves.count = r->known.count = r->next_leaf = r->next_coefficient = 0;
    FOR_EACH (cell, fields->cells) {
        const char *name = leaf_from(r, cell);
        PUSH(r->scratch, r->leaves, name);
    }
    const char *value = whole(r, evaluate(r, shape.form));
    if (shape.sinks & TO_CELL) store_result(r, "cells", &fields->to_cell, value);
    if (shape.sinks & TO_MULTIPLE)
        value = whole(r, (product){value, coefficient_from(r, &fields->multiple, TIMES_ANY)});
    if (shape.sinks & TO_OUTPUT) store_result(r, "outputs", &fields->to_output, value);
    add_statement(r, "__syncwarp();", 1);
}

static int next_time(const routine *r, int statement) {
    return statement + 1 < r->statements.count ? r->statements.items[statement + 1].time : r->time;
}

/* Each load goes before the last statement that leaves it enough time. The next row's head is one
 * more, whose first use is at the routine's end. */
void routine_end(routine *r) {
    if (!r->source) return;
    text_printf(r->source, NEXT_LINE "case %d: {", r->kind.code);
    int loaded = 0;
    bool has_advanced = r->kind.is_unrolled;
    for (int k = 0; k < r->statements.count; k++) {
        const int horizon = next_time(r, k) + FETCH_AHEAD;
        for (; loaded < r->words.count; loaded++) {
            const word *w = &r->words.items[loaded];
            if (loaded >= HEAD_WORDS && w->first_use > horizon) break;
            text_printf(r->source, NEXT_LINE "    const auto w%d = runner.%s<%d>();", loaded,
                        w->has_doubles ? "doubles" : "ints", loaded);
        }
        if (!has_advanced && r->time <= horizon) {
            text_printf(r->source, NEXT_LINE "    runner.advance<%d>();", r->words.count);
            has_advanced = true;
        }
        text_printf(r->source, NEXT_LINE "    %s", r->statements.items[k].text);
    }
    text_printf(r->source, NEXT_LINE "    %s;" NEXT_LINE "}",
                r->kind.is_unrolled ? "return" : "break");
}
