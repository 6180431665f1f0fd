#include "stats/groups.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "stats/summary.h"

/* Groups times their times times the values. */
enum { MOST_PILES = 2000000 };

struct groups {
    arena *memory;
    const birk_sweep *sweep;
    string_list names;
    int_list cells; /* of a system, for each name */
    int columns;
    bool *is_timed; /* for each column */
    bool has_timed;
    name_table keys;
    group_list found;
    int64_t piles;
    merger merging;
};

/* A block's part of a moment starts with this. Its group's key, and its digests, follow. */
typedef struct {
    double time;
    int64_t failed, key_size;
} heading;

static bool has_run_summaries(const birk_sweep *s) {
    return solver_is_run_summary(s->solver, solver_estimate_output(s->solver) - 1);
}

bool groups_are_needed(const birk_sweep *s) {
    return option_given(s->options, OPTION_BY) || s->space->timetable ||
           (has_run_summaries(s) && solver_has_rows(s->solver));
}

static int cell_named(arena *memory, const space *all, const char *name) {
    const int input = model_find_input(all->setup->model, name);
    suggestion near = suggestion_for(name);
    for (int k = 0; k < all->inputs.count; k++) {
        if (all->inputs.items[k] == input) return k;
        suggestion_offer(&near, model_input_name(memory, all->setup->model, all->inputs.items[k]));
    }
    for (int k = 0; k < all->labels; k++) {
        if (alike(name, all->table->labels.items[k])) return all->inputs.count + k;
        suggestion_offer(&near, all->table->labels.items[k]);
    }
    bad_input("--by: '%s' is neither varied nor a column of a table%s", name,
              suggestion_text(memory, &near));
}

groups *groups_create(arena *memory, const birk_sweep *s) {
    const timetable *records = s->space->timetable;
    const bool has_times = records ? !records->at_end : solver_has_rows(s->solver);
    groups *all = NEW(memory, groups, 1);
    *all = (groups){arena_child(memory), s, .columns = s->status_column - s->time_column};
    if (option_given(s->options, OPTION_BY))
        all->names = split_outside_parentheses(memory, option_text(s->options, OPTION_BY, ""));
    FOR_EACH (name, all->names) PUSH(memory, all->cells, cell_named(memory, s->space, *name));
    all->is_timed = NEW(memory, bool, all->columns);
    for (int k = 0; k < all->columns; k++) {
        const int output = s->outputs.items[k];
        all->is_timed[k] =
            has_times && !solver_is_run_summary(s->solver, output) && output != OUTPUT_END_TIME;
        all->has_timed |= all->is_timed[k] && k > 0;
    }
    all->merging = merger_create(memory);
    return all;
}

string_list groups_names(const groups *all) { return all->names; }
group_list groups_found(const groups *all) { return all->found; }

/* The time is among the values only where a system has one row. */
static bool belongs(const groups *all, double time, int k) {
    return isnan(time) ? !all->is_timed[k] : all->is_timed[k] && k > 0;
}

typedef struct {
    int group; /* within the block */
    double time;
    const cell *row;
} entry;

static int order_of_times(double a, double b) {
    return isnan(a) || isnan(b) ? !isnan(a) - !isnan(b) : (a > b) - (a < b);
}

static int by_moment(const void *first, const void *second) {
    const entry *a = first, *b = second;
    return a->group != b->group ? a->group - b->group : order_of_times(a->time, b->time);
}

/* Each value is followed by a unit separator. */
static const char *key_of(arena *memory, const groups *all, const cell *cells) {
    const space *of = all->sweep->space;
    text key = text_create(memory);
    FOR_EACH (k, all->cells) {
        const size_t start = key.length;
        if (*k < of->inputs.count)
            text_number(&key, cells[*k].real + 0.0);
        else
            text_add(&key, space_label(memory, of, cells[*k]));
        replace_all(key.data + start, '\x1f', ' ');
        text_add(&key, "\x1f");
    }
    return key.data;
}

static int place_of_key(arena *memory, name_table *keys, const char *key) {
    const int known = names_find_exact(keys, key, strlen(key));
    return known >= 0 ? known : names_add(memory, keys, arena_printf(memory, "%s", key));
}

static void reduce_moment(const groups *all, const entry *first, const entry *end, const char *key,
                          double *values, text *bytes) {
    const birk_sweep *s = all->sweep;
    heading head = {first->time, 0, (int64_t)strlen(key) + 1};
    double points[DIGEST_POINTS];
    for (const entry *e = first; e < end && isnan(head.time); e++)
        head.failed += e->row[s->status_column].integer >= BIRK_STATUS_FIRST_FAILURE;
    text_append(bytes, (const char *)&head, sizeof head);
    text_append(bytes, key, (size_t)head.key_size);
    for (int k = 0; k < all->columns; k++) {
        digest d = {.points = points};
        int64_t count = 0;
        if (!belongs(all, head.time, k)) continue;
        for (const entry *e = first; e < end; e++) {
            values[count] = e->row[s->time_column + k].real;
            count += e->row[s->status_column].integer < BIRK_STATUS_FIRST_FAILURE &&
                     isfinite(values[count]);
        }
        digest_values(values, count, &d);
        digest_store(bytes, &d);
    }
}

void groups_reduce(arena *scratch, const groups *all, const chunk *c, text *bytes) {
    const birk_sweep *s = all->sweep;
    arena *each = arena_child(scratch);
    name_table keys = {0};
    LIST(entry) entries = {0};
    for (int64_t k = 0; k < c->count; k++, arena_reset(each)) {
        const int place =
            place_of_key(scratch, &keys, key_of(each, all, c->inputs + k * space_width(s->space)));
        const cell *row = c->rows + k * sweep_cells(s);
        PUSH(scratch, entries, (entry){place, NAN, row});
        for (int64_t j = 0; all->has_timed && j < chunk_rows_of(s, c, k);
             j++, row += s->layout.columns.count)
            PUSH(scratch, entries, (entry){place, row[s->time_column].real, row});
    }
    if (!keys.names.count || !entries.count) return;
    qsort(entries.items, (size_t)entries.count, sizeof(entry), by_moment);
    double *values = NEW(scratch, double, entries.count);
    for (const entry *first = entries.items, *end = first; first < entries.items + entries.count;
         first = end) {
        while (end < entries.items + entries.count && by_moment(first, end) == 0) end++;
        reduce_moment(all, first, end, keys.names.items[first->group], values, bytes);
    }
}

static group *group_for(groups *all, const char *key) {
    const int place = place_of_key(all->memory, &all->keys, key);
    if (place < all->found.count) return all->found.items[place];
    group *g = NEW(all->memory, group, 1);
    g->values = split(all->memory, key, '\x1f');
    g->values.count--;
    PUSH(all->memory, all->found, g);
    return g;
}

static moment *moment_for(groups *all, group *g, double time) {
    int low = 0;
    for (int high = g->moments.count; low < high;) {
        const int middle = (low + high) / 2,
                  order = order_of_times(g->moments.items[middle]->time, time);
        if (order == 0) return g->moments.items[middle];
        *(order < 0 ? &low : &high) = middle + (order < 0);
    }
    if ((all->piles += all->columns) > MOST_PILES)
        bad_input("--summary: the groups, their times and their values pass the limit of %d; use "
                  "--at for common times, or "
                  "--by with a name that has few values",
                  MOST_PILES);
    moment *m = NEW(all->memory, moment, 1);
    *m = (moment){time, piles_create(all->memory, all->columns)};
    PUSH(all->memory, g->moments, m);
    for (int k = g->moments.count - 1; k > low; k--) g->moments.items[k] = g->moments.items[k - 1];
    return g->moments.items[low] = m;
}

void groups_add(groups *all, const text *bytes) {
    for (const char *at = bytes->data; at < bytes->data + bytes->length;) {
        heading head;
        memcpy(&head, at, sizeof head);
        group *g = group_for(all, at += sizeof head);
        const moment *m = moment_for(all, g, head.time);
        g->failed += head.failed;
        at += head.key_size;
        for (int k = 0; k < all->columns; k++)
            if (belongs(all, head.time, k)) at = pile_add(&all->merging, &m->piles[k], at);
    }
}

const digest *groups_result(groups *all, const moment *m, int k) {
    return belongs(all, m->time, k) ? pile_total(&all->merging, &m->piles[k]) : NULL;
}
