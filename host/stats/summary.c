#include "stats/summary.h"

#include <math.h>
#include <string.h>

#include "base/names.h"
#include "birk/solver.h"

/* Of values times slices. Each holds a few digests of up to 16 KB, which a plain summary fills. */
enum { MOST_PLAIN_STACKS = 200000, MOST_STACKS = 2000000 };
/* In a key each label ends with the first of these, and has the second in its place. That byte is
 * never part of UTF-8. */
static const char LABEL_END = '\x1f', ESCAPED_END = '\xff';

/* The rows that a block has for one slice. */
typedef struct {
    group *of;
    time_slice *slice;
    int offset;      /* to be added to each of the slice's rows */
    digest *digests; /* for each value */
} part;

/* Stored, a part is this, its group's key and its digests. A plain summary stores only digests. */
typedef struct {
    double time;
    int64_t failed, key_size;
} heading;

struct summary {
    arena *memory, *block_memory;
    summary_plan plan;
    bool has_timed; /* values besides the time itself */
    name_table keys;
    group_list groups;
    int64_t stacks;
    merger merging;

    /* Of the block in hand. */
    const cell *rows;
    LIST(part) parts;
    double *scratch; /* for each worker, room for a value of the longest part */
    int workers, longest;
};

static bool is_plain(const summary *all) { return !all->plan.is_timed; }

/* The time is among the values only where a system has one row. */
static bool belongs(const summary *all, const time_slice *slice, int value) {
    return is_plain(all) ||
           (isnan(slice->time) ? !all->plan.is_timed[value] : all->plan.is_timed[value] && value);
}

void summary_extend_key(text *key, const char *label) {
    const size_t start = key->length;
    text_add(key, label);
    replace_all(key->data + start, LABEL_END, ESCAPED_END);
    text_append(key, &LABEL_END, 1);
}

group *summary_group(summary *all, const char *key) {
    const int known = names_find_exact(&all->keys, key, strlen(key));
    if (known >= 0) return all->groups.items[known];
    group *g = NEW(all->memory, group, 1);
    g->key = arena_copy(all->memory, key, strlen(key));
    for (const char *end; (end = strchr(key, LABEL_END)); key = end + 1) {
        char *label = arena_copy(all->memory, key, (size_t)(end - key));
        replace_all(label, ESCAPED_END, LABEL_END);
        PUSH(all->memory, g->labels, label);
    }
    names_add(all->memory, &all->keys, g->key);
    PUSH(all->memory, all->groups, g);
    return g;
}

static time_slice *insert_slice(summary *all, group *g, int place, double time) {
    if ((all->stacks += all->plan.values) > MOST_STACKS)
        bad_input("--summary: the groups, their times and their values pass the limit of %d; use "
                  "--at for common times, or --by with a name that has few values",
                  MOST_STACKS);
    time_slice *slice = NEW(all->memory, time_slice, 1);
    *slice = (time_slice){time, .stacks = merge_stacks_create(all->memory, all->plan.values)};
    PUSH(all->memory, g->slices, slice);
    for (int k = g->slices.count - 1; k > place; k--) g->slices.items[k] = g->slices.items[k - 1];
    return g->slices.items[place] = slice;
}

static int order_of_times(double a, double b) {
    return isnan(a) || isnan(b) ? !isnan(a) - !isnan(b) : (a > b) - (a < b);
}

static time_slice *slice_at(summary *all, group *g, double time) {
    int low = 0;
    for (int high = g->slices.count; low < high;) {
        const int middle = (low + high) / 2,
                  order = order_of_times(g->slices.items[middle]->time, time);
        if (order == 0) return g->slices.items[middle];
        *(order < 0 ? &low : &high) = middle + (order < 0);
    }
    return insert_slice(all, g, low, time);
}

summary *summary_create(arena *memory, summary_plan plan) {
    summary *all = NEW(memory, summary, 1);
    *all =
        (summary){arena_child(memory), arena_child(memory), plan, .merging = merger_create(memory)};
    if (is_plain(all) && plan.values * plan.times > MOST_PLAIN_STACKS)
        bad_input("--summary: %lld values and times pass the limit of %d; ask for fewer times",
                  (long long)plan.values * plan.times, MOST_PLAIN_STACKS);
    for (int k = 0; is_plain(all) && k < plan.times; k++)
        insert_slice(all, summary_group(all, ""), k, plan.at ? plan.at[k] : NAN);
    for (int k = 1; !is_plain(all) && k < plan.values; k++) all->has_timed |= plan.is_timed[k];
    return all;
}

static const cell *values_of(const summary *all, int64_t row) {
    return all->rows + row * all->plan.rows->columns.count + all->plan.first_value;
}

static void add_row(summary *all, group *g, time_slice *slice, int64_t row) {
    if (!slice->rows.count) PUSH(all->block_memory, all->parts, (part){g, slice, 0, NULL});
    PUSH(all->block_memory, slice->rows, (int)row);
}

/* The slices of a plain summary share one list, of each system's first row. */
static void split_by_time(summary *all, int64_t systems) {
    group *only = all->groups.items[0];
    const int_list firsts = {NEW(all->block_memory, int, systems), (int)systems, (int)systems};
    for (int k = 0; k < systems; k++) firsts.items[k] = k * only->slices.count;
    for (int j = 0; j < only->slices.count; j++) {
        only->slices.items[j]->rows = firsts;
        PUSH(all->block_memory, all->parts, (part){only, only->slices.items[j], j, NULL});
    }
}

static void sort_into_parts(summary *all, summary_block block) {
    const int64_t times = all->plan.times;
    for (int64_t k = 0; k < block.count; k++) {
        group *g = block.groups ? block.groups[k] : summary_group(all, "");
        add_row(all, g, slice_at(all, g, NAN), k * times);
        for (int64_t j = 0; all->has_timed && j < (block.filled ? block.filled[k] : times); j++)
            add_row(all, g, slice_at(all, g, values_of(all, k * times + j)->real), k * times + j);
    }
}

static void reduce_share(void *context, int worker) {
    const summary *all = context;
    const int values = all->plan.values;
    const int64_t width = all->plan.rows->columns.count;
    double *found = all->scratch + (size_t)worker * (size_t)all->longest;
    for (int index = worker; index < all->parts.count * values; index += all->workers) {
        const part *p = &all->parts.items[index / values];
        const cell *cells = values_of(all, p->offset);
        const int_list rows = p->slice->rows;
        const int value = index % values;
        int64_t count = 0;
        if (!belongs(all, p->slice, value)) continue;
        for (int k = 0; k < rows.count; k++) {
            const cell *row = cells + rows.items[k] * width;
            found[count] = row[value].real;
            count += row[values].integer < BIRK_STATUS_FIRST_FAILURE && isfinite(found[count]);
        }
        digest_values(found, count, &p->digests[value]);
    }
}

static void store_part(const summary *all, const part *p, text *bytes) {
    if (!is_plain(all)) {
        heading head = {p->slice->time, 0, (int64_t)strlen(p->of->key) + 1};
        FOR_EACH (row, p->slice->rows)
            head.failed += isnan(head.time) && values_of(all, *row)[all->plan.values].integer >=
                                                   BIRK_STATUS_FIRST_FAILURE;
        text_append(bytes, (const char *)&head, sizeof head);
        text_append(bytes, p->of->key, (size_t)head.key_size);
    }
    for (int k = 0; k < all->plan.values; k++)
        if (belongs(all, p->slice, k)) digest_store(bytes, &p->digests[k]);
}

static void make_room(summary *all) {
    const int values = all->plan.values;
    int64_t points = 0;
    FOR_EACH (p, all->parts) points += values * digest_points(p->slice->rows.count);
    double *room = NEW(all->block_memory, double, points);
    FOR_EACH (p, all->parts) {
        p->digests = NEW(all->block_memory, digest, values);
        for (int k = 0; k < values; k++, room += digest_points(p->slice->rows.count))
            p->digests[k].points = room;
        if (p->slice->rows.count > all->longest) all->longest = p->slice->rows.count;
    }
}

void summary_reduce(summary *all, summary_block block, pool *helpers, int threads, text *bytes) {
    arena *memory = all->block_memory;
    const int values = all->plan.values;
    all->rows = block.rows;
    if (is_plain(all))
        split_by_time(all, block.count);
    else
        sort_into_parts(all, block);
    make_room(all);
    all->workers = workers_for(block.count * all->plan.times * values, threads);
    all->scratch = NEW(memory, double, (int64_t)all->workers * all->longest);
    pool_run(helpers, all->workers, reduce_share, all);
    FOR_EACH (p, all->parts) {
        store_part(all, p, bytes);
        p->slice->rows = (int_list){0};
    }
    all->parts.count = all->parts.capacity = all->longest = 0;
    arena_reset(memory);
}

void summary_add(summary *all, piece bytes, int64_t failed) {
    const char *at = bytes.data, *end = at + bytes.size;
    for (int place = 0; at < end; place++) {
        heading head = {.failed = place ? 0 : failed};
        if (!is_plain(all)) memcpy(&head, at, sizeof head);
        group *g = summary_group(all, is_plain(all) ? "" : at + sizeof head);
        const time_slice *slice =
            is_plain(all) ? g->slices.items[place] : slice_at(all, g, head.time);
        if (!is_plain(all)) at += sizeof head + (size_t)head.key_size;
        g->failed += head.failed;
        for (int k = 0; k < all->plan.values; k++)
            if (belongs(all, slice, k)) at = merge_stack_add(&all->merging, &slice->stacks[k], at);
    }
}

const summary_plan *summary_plan_of(const summary *all) { return &all->plan; }
group_list summary_groups(const summary *all) { return all->groups; }

const digest *summary_result(summary *all, const time_slice *slice, int value) {
    return belongs(all, slice, value) ? merge_stack_total(&all->merging, &slice->stacks[value])
                                      : NULL;
}
