#include "stats/summary.h"

#include <math.h>
#include <string.h>

#include "stats/groups.h"

enum {
    BLOCKS_WANTED = 32,
    SMALLEST_BLOCK = 256,
    SMALLEST_GPU_BLOCK = 1 << 18,
    BLOCK_BYTES = 16 << 20,
    GPU_BLOCK_BYTES = 256 << 20,

};
/* Values times output times: each holds a few digests of 16 KB. */
enum { MOST_SUMMARISED = 200000 };

struct summary {
    birk_sweep *sweep;
    double_list probabilities;
    groups *groups; /* or NULL; they take the place of all but the block */
    int columns;
    int64_t digests, block;
    pile *piles; /* [time][column] */
    merger merging;
    arena *work_memory; /* for the thread that reduces */
};

static int64_t block_size(const birk_sweep *s) {
    const bool on_gpu = s->solver->main->is_device;
    const double bytes = on_gpu ? GPU_BLOCK_BYTES : BLOCK_BYTES,
                 systems = (double)(s->end - s->first);
    const double wanted =
        fmax(ceil(systems / BLOCKS_WANTED), on_gpu ? SMALLEST_GPU_BLOCK : SMALLEST_BLOCK);
    return (int64_t)fmax(
        1, fmin(fmin(wanted, systems),
                bytes / (double)(sweep_cells(s) + sweep_schedule_cells(s)) / sizeof(cell)));
}

static double_list read_probabilities(arena *memory, const birk_options *o) {
    const sequence listed = sequence_parse(
        memory, "--quantiles", option_text(o, OPTION_QUANTILES, "0.05,0.25,0.5,0.75,0.95"));
    double_list all = {0};
    if (listed.count > DIGEST_POINTS)
        bad_input("--quantiles: they pass the limit of %d", DIGEST_POINTS);
    for (int k = 0; k < listed.count; k++) {
        PUSH(memory, all, sequence_at(&listed, k));
        if (!(all.items[k] >= 0 && all.items[k] <= 1))
            bad_input("--quantiles: %g is not from 0 to 1; the median is 0.5", all.items[k]);
    }
    return all;
}

summary *summary_create(arena *memory, birk_sweep *s) {
    summary *all = NEW(memory, summary, 1);
    *all = (summary){.sweep = s,
                     .columns = s->status_column - s->time_column,
                     .block = block_size(s),
                     .work_memory = arena_child(memory)};
    all->probabilities = read_probabilities(memory, s->options);
    if (groups_are_needed(s)) all->groups = groups_create(memory, s);
    if (all->groups) return all;
    all->digests = all->columns * sweep_times(s);
    if (all->digests > MOST_SUMMARISED)
        bad_input("--summary: %lld values and times pass the limit of %d; ask for fewer times",
                  (long long)all->digests, MOST_SUMMARISED);
    all->piles = piles_create(memory, all->digests);
    all->merging = merger_create(memory);
    return all;
}

int64_t summary_block(const summary *all) { return all->block; }

groups *summary_groups(const summary *all) { return all->groups; }
double_list summary_probabilities(const summary *all) { return all->probabilities; }

typedef struct {
    const summary *all;
    const chunk *chunk;
    int workers;
    digest *digests;
    double *values;
} reduction;

static void reduce_share(void *context, int worker) {
    const reduction *r = context;
    const birk_sweep *s = r->all->sweep;
    double *values = r->values + worker * r->chunk->count;
    for (int64_t index = worker; index < r->all->digests; index += r->workers) {
        const cell *row = r->chunk->rows + index / r->all->columns * s->layout.columns.count;
        int64_t count = 0;
        for (int64_t k = 0; k < r->chunk->count; k++, row += sweep_cells(s)) {
            values[count] = row[s->time_column + index % r->all->columns].real;
            count += row[s->status_column].integer < BIRK_STATUS_FIRST_FAILURE &&
                     isfinite(values[count]);
        }
        digest_values(values, count, &r->digests[index]);
    }
}

static digest *new_digests(arena *memory, int64_t count, int64_t values) {
    digest *digests = NEW(memory, digest, count);
    double *points = NEW(memory, double, count *digest_points(values));
    for (int64_t k = 0; k < count; k++) digests[k].points = points + k * digest_points(values);
    return digests;
}

void summary_reduce(summary *all, const chunk *c, pool *workers, text *bytes) {
    arena_reset(all->work_memory);
    if (all->groups) {
        groups_reduce(all->work_memory, all->groups, c, bytes);
        return;
    }
    reduction r = {all, c, workers_for(all->sweep, c->count * all->digests),
                   new_digests(all->work_memory, all->digests, c->count), NULL};
    r.values = NEW(all->work_memory, double, r.workers * c->count);
    pool_run(workers, r.workers, reduce_share, &r);
    for (int64_t k = 0; k < all->digests; k++) digest_store(bytes, &r.digests[k]);
}

void summary_add(summary *all, const text *bytes) {
    const char *at = bytes->data;
    if (all->groups) groups_add(all->groups, bytes);
    for (int64_t k = 0; k < all->digests; k++) at = pile_add(&all->merging, &all->piles[k], at);
}

const digest *summary_result(summary *all, int64_t time, int k) {
    return pile_total(&all->merging, &all->piles[time * all->columns + k]);
}

static void write_number(text *out, double value) {
    text_add(out, ",");
    text_number(out, value);
}

static void write_row(const summary *all, text *out, int k, double t, const digest *d,
                      int64_t failed) {
    csv_write_text(out, all->sweep->layout.columns.items[all->sweep->time_column + k].name);
    write_number(out, t);
    text_printf(out, ",%lld,%lld", (long long)d->count, (long long)failed);
    write_number(out, d->count ? d->mean : NAN);
    write_number(out, d->count > 1 ? sqrt(d->squares / (double)(d->count - 1)) : NAN);
    write_number(out, d->count ? d->lowest : NAN);
    write_number(out, d->count ? d->highest : NAN);
    FOR_EACH (p, all->probabilities) write_number(out, digest_quantile(d, *p));
    text_add(out, "\n");
}

/* The time of systems that have one row: NaN unless they all end together. */
static double common_end(const digest *ends) {
    return ends->count && ends->lowest == ends->highest ? ends->lowest : NAN;
}

static void write_group(const summary *all, text *out, const group *g) {
    FOR_EACH (one, g->moments) {
        const digest *ends = groups_result(all->groups, *one, 0);
        const double t = ends ? common_end(ends) : (*one)->time;
        for (int k = isnan(t) ? 0 : 1; k < all->columns; k++) {
            const digest *d = groups_result(all->groups, *one, k);
            if (!d) continue;
            FOR_EACH (value, g->values) {
                csv_write_text(out, *value);
                text_add(out, ",");
            }
            write_row(all, out, k, t, d, g->failed);
        }
    }
}

static void write_heading(const summary *all, text *out) {
    static const char OWN[] = ",variable,t,count,failures,mean,std,min,max,";
    const string_list leading = all->groups ? groups_names(all->groups) : (string_list){0};
    FOR_EACH (name, leading) {
        const bool is_taken = strstr(OWN, arena_printf(out->memory, ",%s,", *name));
        csv_write_text(out, arena_printf(out->memory, "%s%s", is_taken ? "_" : "", *name));
        text_add(out, ",");
    }
    text_append(out, OWN + 1, strlen(OWN) - 2);
    FOR_EACH (p, all->probabilities) text_printf(out, ",q%s%.12g", *p < 0.1 ? "0" : "", 100 * *p);
    text_add(out, "\n");
}

/* Where the systems end at different times, t is summarised like a value. */
void summary_write(summary *all, text *out) {
    const double *at = all->sweep->solver->setup->work.at;
    write_heading(all, out);
    if (all->groups) {
        const group_list found = groups_found(all->groups);
        FOR_EACH (g, found) write_group(all, out, *g);
        return;
    }
    for (int64_t time = 0; time < sweep_times(all->sweep); time++) {
        const double t = at ? at[time] : common_end(summary_result(all, time, 0));
        for (int k = isnan(t) ? 0 : 1; k < all->columns; k++)
            write_row(all, out, k, t, summary_result(all, time, k), all->sweep->total.failed);
    }
}
