#include "sweep/sink.h"

#include <fcntl.h>
#include <string.h>

#include "base/hash.h"
#include "io/hdf5_write.h"
#include "sweep/plotting.h"

typedef enum { FORMAT_CSV, FORMAT_NPY, FORMAT_HDF5 } format;

struct sink {
    arena *memory, *chunk_memory;
    birk_sweep *sweep;
    const char *path; /* or NULL */
    format format;
    hdf5_writer *hdf5;
    journal *journal; /* or NULL: the bytes go straight to `stream` */
    file stream;
    summary *summary;
    picture *picture;
    pool *workers;
    text *encoded; /* for each worker */
    piece *pieces;

    const chunk *chunk; /* in hand */
    row_block labels;
    int64_t rows;
    int shares;
};

static format format_of(const char *path) {
    if (!path || ends_with(path, ".csv")) return FORMAT_CSV;
    if (ends_with(path, ".npy")) return FORMAT_NPY;
    if (ends_with(path, ".h5") || ends_with(path, ".hdf5")) return FORMAT_HDF5;
    if (file_exists(path) && file_is_special(path)) return FORMAT_CSV;
    bad_input("-o %s: the name must end in .csv, .npy or .h5", path);
}

static void check_options(const sink *out) {
    const birk_options *o = out->sweep->options;
    const bool summarised = option_given(o, OPTION_SUMMARY),
               resumed = option_given(o, OPTION_RESUME),
               in_place = !out->path || file_is_special(out->path);
    if (summarised && out->format != FORMAT_CSV)
        bad_input("--summary is written as CSV, not as %s", out->path);
    if (resumed && in_place) bad_input("--resume needs an output file: give -o FILE");
    if (in_place && out->format == FORMAT_HDF5)
        bad_input("-o %s: HDF5 needs an ordinary file", out->path);
    if (resumed && option_given(o, OPTION_PLOT) && !summarised)
        bad_input("--resume cannot draw rows that it does not solve again; leave out --plot, or "
                  "add --summary");
    for (const option *of =
             (const option[]){OPTION_PLOT_COLUMN, OPTION_PLOT_X, OPTION_PLOT_Y, OPTION_COUNT};
         *of != OPTION_COUNT; of++)
        if (option_given(o, *of) && !option_given(o, OPTION_PLOT))
            bad_input("--%s needs --plot", option_name(*of));
    for (const option *of = (const option[]){OPTION_BY, OPTION_QUANTILES, OPTION_COUNT};
         *of != OPTION_COUNT; of++)
        if (option_given(o, *of) && !summarised)
            bad_input("--%s needs --summary", option_name(*of));
    for (const option *of =
             (const option[]){OPTION_PARAMS, OPTION_RECORDS, OPTION_AT, OPTION_COUNT};
         *of != OPTION_COUNT; of++)
        if (out->path && option_given(o, *of) && file_is_same(out->path, option_text(o, *of, "")))
            bad_input("-o %s would replace the table that --%s reads", out->path, option_name(*of));
}

/* The options that decide the results, as they would be typed. */
static const char *deciding_options(arena *memory, const birk_options *o) {
    static const bool INCIDENTAL[OPTION_COUNT] = {
        [OPTION_THREADS] = true, [OPTION_CHUNK] = true,  [OPTION_RESUME] = true,
        [OPTION_DEVICE] = true,  [OPTION_OUTPUT] = true, [OPTION_BACKEND] = true,
        [OPTION_PARAMS] = true,  [OPTION_PLOT] = true,   [OPTION_PLOT_COLUMN] = true,
        [OPTION_PLOT_X] = true,  [OPTION_PLOT_Y] = true, [OPTION_LAYOUT] = true,
        [OPTION_RECORDS] = true};
    text all = text_create(memory);
    for (int which = 0; which < OPTION_COUNT; which++)
        for (int k = 0; !INCIDENTAL[which] && k < o->values[which].count; k++)
            text_printf(&all, "%s--%s=%s", all.length ? " " : "", option_name((option)which),
                        o->values[which].items[k]);
    return all.data;
}

/* Of all that the user chose, and of the vector width, which picks the maths functions. Nothing of
 * birk's insides goes in, so that a later release can take up this one's runs. */
static uint64_t fingerprint(const sink *out, const char *backend_name, int vector_width) {
    const birk_sweep *s = out->sweep;
    const birk_model *model = s->solver->setup->model;
    const birk_tableau *method = s->solver->setup->method;
    const char *words =
        arena_printf(out->memory, "%s %d %s\n%s%s", backend_name, vector_width,
                     deciding_options(out->memory, s->options), model->text, model->identity);
    const size_t stages =
        ends_with(option_text(s->options, OPTION_METHOD, ""), ".json") ? (size_t)method->stages : 0;
    double *coefficients = NEW(out->memory, double, stages *(stages + 2));
    if (stages)
        birk_tableau_coefficients(method, coefficients, coefficients + stages,
                                  coefficients + 2 * stages);
    const piece parts[] = {
        {words, strlen(words)},
        {model->code.numbers.items, (size_t)model->code.table_length * sizeof(double)},
        {coefficients, stages * (stages + 2) * sizeof(double)}};
    uint64_t hash = space_hash(s->space);
    for (int k = 0; k < COUNT(parts); k++)
        hash = XXH3_64bits_withSeed(parts[k].data, parts[k].size, hash);
    return hash;
}

static void open_destination(sink *out) {
    birk_sweep *s = out->sweep;
    const backend *on = s->solver->main;
    text header = text_create(out->memory), bytes = text_create(out->chunk_memory);
    if (!out->summary && out->format == FORMAT_CSV) csv_write_header(&header, &s->layout);
    if (out->format == FORMAT_NPY) npy_write_header(&header, &s->layout, sweep_rows(s));
    if (out->format == FORMAT_NPY && header.length > NUMPY_HEADER_LIMIT)
        text_printf(&s->solver->setup->notes,
                    "warning: with so many columns, NumPy reads %s only as numpy.load(path, "
                    "max_header_size=%zu); .h5 has no such limit\n",
                    out->path, header.length);
    if (!out->path || file_is_special(out->path)) {
        if (out->path) out->stream = *file_open(out->memory, out->path, O_WRONLY);
        file_write(&out->stream, header.data, header.length);
        return;
    }
    out->journal = journal_open(out->memory, out->path, (piece){header.data, header.length},
                                fingerprint(out, on->name, on->vector_width),
                                option_given(s->options, OPTION_RESUME));
    for (chunk_account account; journal_replay(out->journal, &account, &bytes);) {
        sweep_count_in(s, &account);
        if (out->summary) summary_add(out->summary, &bytes);
    }
    s->resumed = s->total.systems;
}

sink *sink_open(arena *memory, birk_sweep *s, int descriptor) {
    sink *out = NEW(memory, sink, 1);
    const char *path = option_text(s->options, OPTION_OUTPUT, "-");
    const int named = file_descriptor_named(path);
    *out = (sink){.memory = memory,
                  .chunk_memory = arena_child(memory),
                  .sweep = s,
                  .path = same(path, "-") || named >= 0 ? NULL : path,
                  .stream = {named >= 0 ? named : descriptor, "the output"}};
    out->format = format_of(out->path);
    check_options(out);
    sweep_seal(s);
    if ((double)(s->end - s->first) * (double)sweep_cells(s) > 1e17 &&
        !option_given(s->options, OPTION_SUMMARY))
        bad_input("the results would pass the limit of 1e17 numbers; use --summary");
    if (out->format == FORMAT_HDF5) out->hdf5 = hdf5_load(memory);
    if (option_given(s->options, OPTION_PLOT))
        out->picture = sweep_picture(memory, s, &out->summary);
    /* A run that began on a GPU goes on there, however little work it is. */
    if (option_given(s->options, OPTION_RESUME) &&
        journal_awaits(memory, out->path, fingerprint(out, "cuda", 0)))
        s->solver->shuns_device = false;
    solver_prepare(s->solver);
    if (option_given(s->options, OPTION_SUMMARY)) out->summary = summary_create(memory, s);
    out->encoded = NEW(memory, text, s->threads);
    out->pieces = NEW(memory, piece, s->threads);
    for (int k = 0; k < s->threads; k++) out->encoded[k] = text_create(arena_child(memory));
    s->total = (chunk_account){0};
    open_destination(out);
    out->workers = pool_create(memory, s->threads);
    return out;
}

summary *sink_summary(const sink *out) { return out->summary; }

static void encode_share(void *context, int worker) {
    sink *out = context;
    const birk_sweep *s = out->sweep;
    /* Packed rows are shared out one by one, and others by system. */
    const int64_t each = out->chunk->filled ? 1 : sweep_times(s), width = s->layout.columns.count,
                  from = share_start(out->rows / each, worker, out->shares),
                  to = share_start(out->rows / each, worker + 1, out->shares);
    const row_block rows = {out->chunk->rows + from * each * width, (to - from) * each,
                            out->labels.labels, out->labels.first_label};
    text bytes = out->encoded[worker]; /* a copy: the workers' own would share a cache line */
    text_clear(&bytes);
    if (!out->chunk->stamped && !out->chunk->filled) chunk_stamp(s, out->chunk, from, to);
    if (out->format == FORMAT_CSV)
        csv_write_rows(&bytes, &s->layout, rows);
    else if (s->space->labels)
        npy_write_rows(&bytes, &s->layout, rows);
    out->encoded[worker] = bytes;
    out->pieces[worker] = bytes.length
                              ? (piece){bytes.data, bytes.length}
                              : (piece){rows.cells, (size_t)(rows.count * width) * sizeof(cell)};
}

static void fetch_labels(sink *out, const chunk *c) {
    const space *all = out->sweep->space;
    const int hidden = out->sweep->hidden;
    const cell *first = c->stamped ? c->rows + 1 : c->inputs + hidden,
               *last = first +
                       (c->count - 1) * (c->stamped ? sweep_cells(out->sweep) : space_width(all));
    out->labels.first_label = first[all->inputs.count - hidden].integer;
    out->labels.labels = table_fetch_labels(all->table, out->chunk_memory, out->labels.first_label,
                                            last[space_width(all) - hidden - 1].integer);
}

/* The labels of a row need not lie in the order of its columns. */
static void fetch_labels_of_records(sink *out, const chunk *c) {
    const layout *l = &out->sweep->layout;
    int64_t first = INT64_MAX, last = -1;
    for (int k = 0; k < l->columns.count; k++)
        for (int64_t row = 0; l->columns.items[k].type == COLUMN_LABEL && row < out->rows; row++) {
            const int64_t place = c->rows[row * l->columns.count + k].integer;
            first = place < first ? place : first;
            last = GREATER(last, place);
        }
    out->labels.first_label = first;
    if (last >= 0)
        out->labels.labels =
            table_fetch_labels(out->sweep->space->table, out->chunk_memory, first, last);
}

void sink_write_digests(sink *out, const text *bytes, const chunk_account *account) {
    if (out->journal)
        journal_append(out->journal, account, &(piece){bytes->data, bytes->length}, 1);
    summary_add(out->summary, bytes);
    sweep_count_in(out->sweep, account);
}

void sink_write(sink *out, const chunk *c, chunk_account account) {
    birk_sweep *s = out->sweep;
    if (out->summary) {
        text_clear(out->encoded);
        summary_reduce(out->summary, c, out->workers, out->encoded);
        sink_write_digests(out, out->encoded, &account);
        return;
    }
    arena_reset(out->chunk_memory);
    out->rows = c->filled ? chunk_pack(out->chunk_memory, s, c) : c->count * sweep_times(s);
    if (s->space->labels) (c->filled ? fetch_labels_of_records : fetch_labels)(out, c);
    out->chunk = c;
    out->shares =
        out->format == FORMAT_CSV ? workers_for(s, out->rows * s->layout.columns.count) : 1;
    pool_run(out->workers, out->shares, encode_share, out);
    if (out->journal) journal_append(out->journal, &account, out->pieces, out->shares);
    for (int k = 0; !out->journal && k < out->shares; k++)
        file_write(&out->stream, out->pieces[k].data, out->pieces[k].size);
    if (out->picture) picture_add(out->picture, c->rows, out->rows);
    sweep_count_in(s, &account);
}

static void write_hdf5(const sink *out) {
    const birk_sweep *s = out->sweep;
    const setup *settings = s->solver->setup;
    text statuses = text_create(out->memory);
    for (int k = 0; birk_status_name(k); k++)
        text_printf(&statuses, "%s%s", k ? " " : "", birk_status_name(k));
    const hdf5_attribute attributes[] = {
        {"format_version", 'i', .integer = RESULTS_FORMAT_VERSION},
        {"birk_version", 'S', .text = BIRK_VERSION},
        {"model", 'S', .text = settings->model->text},
        {"method", 'S', .text = settings->method->name},
        {"backend", 'S', .text = s->solver->main->name},
        {"rtol", 'f', .real = settings->work.rtol},
        {"atol", 'f', .real = settings->work.atol[settings->model->sizes.states]},
        {"seed", 'u', .integer = (int64_t)s->space->sampler.seed},
        {"times", 'i',
         .integer = s->space->timetable && !timetable_is_regular(s->space->timetable)
                        ? 0
                        : sweep_times(s)},
        {"options", 'S', .text = deciding_options(out->memory, s->options)},
        {"status_names", 'S', .text = statuses.data},
    };
    hdf5_convert(out->memory, out->hdf5,
                 (hdf5_file){.path = out->path,
                             .rows = sweep_rows(s),
                             .attributes = attributes,
                             .attribute_count = COUNT(attributes)},
                 &s->layout, journal_data(out->journal));
}

void sink_close(sink *out) {
    if (out->summary) {
        text table = text_create(out->memory);
        summary_write(out->summary, &table);
        if (out->journal)
            file_save(out->memory, out->path, table.data, table.length);
        else
            file_write(&out->stream, table.data, table.length);
    }
    if (out->hdf5) write_hdf5(out);
    if (out->journal && (out->summary || out->hdf5))
        journal_discard(out->journal);
    else if (out->journal)
        journal_commit(out->journal);
    if (out->picture) picture_save(out->picture);
}
