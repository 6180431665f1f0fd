#include "records/records.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/hash.h"
#include "io/loading.h"
#include "model/dosing.h"

/* Of one subject, with all further doses spelt out. */
static const double MOST_CHANGES = 1e7;
enum { TIMES_KEPT = 20000 };

static const char *const FIELD_NAMES[FIELD_COUNT] = {"TIME", "EVID", "AMT", "RATE", "II", "ADDL",
                                                     "MDV",  "SS",   "DUR", "TINF", "CMT"};

typedef struct {
    record_book *book;
    arena *memory;
    int id_column;
    row_in_hand hand;
    text id, last_id;
    subject now;
    double changes;
    double *parameters; /* the subject's latest */
    uint64_t *seen;     /* hashes of IDs, by open addressing */
    size_t seen_size;
} reader;

static int field_named(const char *name) {
    int field = 0;
    while (field < FIELD_COUNT && !alike(name, FIELD_NAMES[field])) field++;
    return field;
}

static bool knows(const input_table *t, const char *name) {
    (void)t;
    return alike(name, "ID") || field_named(name) < FIELD_COUNT;
}

/* A column with a state's bare name is far likelier to be its measurements than its start. */
static int parameter_named(const birk_model *model, const char *name) {
    const int input = model_find_input(model, name), field = field_named(name);
    if (input < 0 || input >= model->sizes.named || alike(name, "ID") ||
        (field < FIELD_COUNT && field != FIELD_DUR && field != FIELD_TINF))
        return -1;
    return model->inputs[input].is_start && !ends_with(name, "(0)") ? -1 : input;
}

static void take_other_column(input_table *t, int column, const char *name, text *passed_over) {
    reader *r = t->request.user;
    const int field = field_named(name);
    if (field < FIELD_COUNT) r->hand.has[field] = true;
    if (field == FIELD_CMT) t->uses[column].is_text = true;
    if (field < FIELD_CMT) t->uses[column].number = t->inputs.count + field;
    if (alike(name, "DATE") || (strlen(name) == 4 && starts_with(name, "DAT") && is_digit(name[3])))
        bad_input("%s: the column %s is not supported; give TIME as a number from one origin",
                  t->name, name);
    if (field == FIELD_COUNT && t->uses[column].label < 0)
        text_printf(passed_over, "%s%s", passed_over->length ? ", " : "", name);
}

static void take_header(input_table *t, string_list names, const char *where) {
    reader *r = t->request.user;
    text passed_over = text_create(t->memory);
    while (r->id_column < names.count && !alike(names.items[r->id_column], "ID")) r->id_column++;
    if (r->id_column == names.count) bad_input("%s: records need a column ID", where);
    table_take_label(t, r->id_column, names.items[r->id_column]);
    for (int k = 0; k < names.count; k++) {
        const int input = parameter_named(t->request.model, names.items[k]);
        t->uses[k].is_text = alike(names.items[k], "ID");
        if (input >= 0) table_take_input(t, k, input);
        if (!t->uses[k].is_text && table_keeps(t, names.items[k]))
            table_take_label(t, k, names.items[k]);
    }
    for (int k = 0; k < names.count; k++)
        if (*names.items[k] && t->uses[k].number < 0 && !t->uses[k].is_text)
            take_other_column(t, k, names.items[k], &passed_over);
    if (!r->hand.has[FIELD_TIME]) bad_input("%s: records need a column TIME", where);
    if (passed_over.length)
        PUSH(t->memory, t->notes,
             arena_printf(t->memory, "%s: passing over %s; --keep carries a column through",
                          t->name, passed_over.data));
    t->numbers += FIELD_COUNT;
    r->parameters = NEW(r->memory, double, t->inputs.count);
    r->book->table = r->hand.table = t;
}

static void take_text(input_table *t, int column, const char *string) {
    reader *r = t->request.user;
    text *to = column == r->id_column ? &r->id : &r->hand.compartment;
    text_clear(to);
    if (!table_is_gap(t, string)) text_add(to, string);
}

/* Returns whether it is new. */
static bool note_hash(reader *r, uint64_t hash) {
    size_t at = hash % r->seen_size;
    while (r->seen[at] && r->seen[at] != hash) at = (at + 1) % r->seen_size;
    const bool is_new = !r->seen[at];
    r->seen[at] = hash;
    return is_new;
}

static void refuse_scattered_id(reader *r) {
    if (2 * (size_t)r->book->count >= r->seen_size) {
        const uint64_t *old = r->seen, *end = old ? old + r->seen_size : NULL;
        r->seen = NEW(r->memory, uint64_t, r->seen_size = 2 * r->seen_size + 1023);
        for (; old != end; old++)
            if (*old) note_hash(r, *old);
    }
    if (!note_hash(r, XXH3_64bits(r->id.data, r->id.length) | 1))
        fail_row(&r->hand, "ID %s has records further up; sort the table by ID, and then by TIME",
                 r->id.data);
}

static void close_subject(reader *r) {
    record_book *book = r->book;
    if (r->now.rows == 0) return;
    spool_add(&book->subjects, &r->now, sizeof r->now);
    book->count++;
    book->observations += r->now.observations;
    book->most_observations = GREATER(book->most_observations, r->now.observations);
    book->most_changes = GREATER(book->most_changes, (int64_t)r->changes);
}

static void open_subject(reader *r, double time) {
    record_book *book = r->book;
    char *end = NULL;
    close_subject(r);
    refuse_scattered_id(r);
    r->now = (subject){strtoll(r->id.data, &end, 10), book->table->rows,
                       .observations_before = book->observations, time, time};
    book->has_whole_ids &= !*end && r->id.length < 19 && is_digit(*r->id.data) &&
                           (*r->id.data != '0' || r->id.length == 1);
    r->changes = 0;
    for (int k = 0; k < book->table->inputs.count; k++) r->parameters[k] = NAN;
    text_clear(&r->last_id);
    text_add(&r->last_id, r->id.data);
}

/* A subject's start values are those of its first record. A later one may only repeat them. */
static void refuse_late_starts(const reader *r, const cell *row) {
    const input_table *t = r->book->table;
    const birk_model *model = t->request.model;
    for (int k = 0; r->now.rows > 0 && k < t->inputs.count; k++) {
        const int input = t->inputs.items[k];
        if (!model->inputs[input].is_start || model->dosing->held_of[input] >= 0) continue;
        if (!isnan(row[k].real) && row[k].real != r->parameters[k])
            fail_row(
                &r->hand,
                "%s is %.15g here, but not on the first record of ID %s, which sets the start; "
                "give it there, or change the state by a dose",
                model_input_name(r->memory, model, input), row[k].real, r->id.data);
    }
}

static void note_first(const reader *r, long long *first, bool is_one) {
    if (is_one && !*first) *first = r->hand.row;
}

static void count_parameters(reader *r, const cell *row) {
    record_book *book = r->book;
    const input_table *t = book->table;
    const bool has_run = record_field(book, row, FIELD_TIME) > r->now.end &&
                         !evid_resets(record_field(book, row, FIELD_EVID));
    for (int k = 0; k < t->inputs.count; k++) {
        if (isnan(row[k].real) || row[k].real == r->parameters[k]) continue;
        r->parameters[k] = row[k].real;
        r->changes++;
        if (!book->covariate_row) book->covariate = t->inputs.items[k];
        note_first(r, &book->covariate_row, has_run);
    }
}

double record_most_overlap(const record_book *book, const cell *row) {
    enum { FOR_THE_MODEL = 32 };
    const double rate = record_field(book, row, FIELD_RATE),
                 amount = record_field(book, row, FIELD_AMT),
                 as_given = rate > 0 && amount > 0
                                ? ceil(amount / rate / record_field(book, row, FIELD_II))
                                : 0;
    const dose_term *terms =
        book->table->request.model->dosing->terms[(int)record_field(book, row, FIELD_CMT)];
    const bool is_shaped = rate < 0 || terms[SCALE_LAG].node != NO_NODE ||
                           (rate > 0 && terms[SCALE_BIOAVAILABILITY].node != NO_NODE);
    return is_shaped ? 2 * as_given + FOR_THE_MODEL : as_given;
}

/* Adds a bound on what the row writes into a schedule, without the records for sensitivities. */
static void count_changes(reader *r, const cell *row) {
    enum { FOR_A_SWITCH = 3, FOR_CYCLES = 12 };
    const record_book *book = r->book;
    const shape *n = &book->table->request.model->sizes;
    const dosing *doses = book->table->request.model->dosing;
    const double evid = record_field(book, row, FIELD_EVID),
                 for_a_dose = record_field(book, row, FIELD_RATE) != 0 ? 2 : 1;
    const bool is_steady = record_is_steady(book, row);
    if (evid_resets(evid) || is_steady)
        r->changes += 2 + 2 * doses->states + n->algebraic + doses->changing.count + n->events;
    if (is_steady)
        r->changes +=
            FOR_CYCLES + 2 * n->states + n->events + for_a_dose * record_most_overlap(book, row);
    if (evid_doses(evid))
        r->changes += (1 + record_field(book, row, FIELD_ADDL)) * for_a_dose;
    else if (record_field(book, row, FIELD_CMT) < 0)
        r->changes += FOR_A_SWITCH;
    if (r->changes > MOST_CHANGES)
        fail_row(&r->hand, "ID %s passes the limit of %.0f doses and other changes", r->id.data,
                 MOST_CHANGES);
}

/* A constant infusion has no interval, and its first cycle takes a unit of time or more. */
static void note_needs(reader *r, const cell *row) {
    record_book *book = r->book;
    const double evid = record_field(book, row, FIELD_EVID);
    const bool is_steady = record_is_steady(book, row),
               superposes = is_steady && record_field(book, row, FIELD_SS) == SS_SUPERPOSES;
    if (evid_doses(evid) && record_field(book, row, FIELD_RATE) < 0)
        book->needs |= NEEDS_MODELLED_RATES;
    if (r->hand.has_turned_off) book->needs |= NEEDS_OFF_SWITCHES;
    note_first(r, &book->restart_row,
               evid_resets(evid) || superposes || (is_steady && r->now.rows > 0));
    note_first(r, &book->steady_row, is_steady);
    note_first(r, &book->superposed_row, superposes);
    if (!is_steady) return;
    book->needs |= NEEDS_CYCLES;
    r->now.longest_cycle =
        fmax(r->now.longest_cycle,
             record_is_periodic(book, row) ? record_field(book, row, FIELD_II) : 1);
}

static void take_row(input_table *t, long long row) {
    reader *r = t->request.user;
    record_book *book = r->book;
    r->hand.row = row;
    if (r->id.length == 0) fail_row(&r->hand, "ID is missing");
    complete_fields(&r->hand, t->row + t->inputs.count);
    const double time = record_field(book, t->row, FIELD_TIME),
                 evid = record_field(book, t->row, FIELD_EVID);
    if (!same(r->id.data, r->last_id.data)) open_subject(r, time);
    if (time < r->now.end && !evid_resets(evid))
        fail_row(&r->hand,
                 "TIME %.15g comes after %.15g; put each ID's records in order, "
                 "and start a new occasion with EVID 3 or 4",
                 time, r->now.end);
    note_first(r, &book->goes_back, time < r->now.end);
    refuse_late_starts(r, t->row);
    count_parameters(r, t->row);
    count_changes(r, t->row);
    note_needs(r, t->row);
    r->now.length += fmax(time - r->now.end, 0);
    r->now.end = time;
    r->now.rows++;
    r->now.observations += evid == EVID_OBSERVE;
    if (evid == EVID_OBSERVE && (book->some_times.count < TIMES_KEPT || time > book->latest))
        PUSH(t->memory, book->some_times, time);
    book->latest = fmax(book->latest, time);
}

static const table_kind RECORDS = {true, knows, take_header, take_text, take_row};

record_book *records_load(arena *memory, table_request request) {
    record_book *book = NEW(memory, record_book, 1);
    arena *scratch = arena_child(memory);
    reader r = {book, scratch, .id = text_create(scratch), .last_id = text_create(scratch),
                .hand.compartment = text_create(scratch)};
    *book = (record_book){.subjects = spool_create(memory, request.stays_in_memory),
                          .latest = -INFINITY,
                          .has_whole_ids = true};
    request.kind = &RECORDS;
    request.user = &r;
    table_load(memory, request)->request.user = NULL;
    close_subject(&r);
    arena_reset(scratch);
    return book;
}

subject records_subject(const record_book *book, int64_t index) {
    subject found;
    spool_read(&book->subjects, index * (int64_t)sizeof found, &found, sizeof found);
    return found;
}
