#include "sweep/output.h"

#include <fcntl.h>
#include <string.h>

#include "base/hash.h"
#include "io/hdf5_write.h"
#include "io/journal.h"

typedef enum { FORMAT_CSV, FORMAT_NPY, FORMAT_HDF5 } format;

struct output {
    arena *memory;
    const birk_sweep *sweep;
    const backend *on;
    const char *path; /* or NULL */
    format format;
    hdf5_writer *hdf5;
    journal *journal; /* or NULL: the bytes go straight to `direct` */
    file direct;

    row_block rows; /* in hand */
    int workers;
    text *encoded; /* for each worker */
    piece *pieces;
};

static format format_of(const char *path) {
    if (!path || ends_with(path, ".csv")) return FORMAT_CSV;
    if (ends_with(path, ".npy")) return FORMAT_NPY;
    if (ends_with(path, ".h5") || ends_with(path, ".hdf5")) return FORMAT_HDF5;
    if (file_exists(path) && file_is_special(path)) return FORMAT_CSV;
    bad_input("-o %s: the name must end in .csv, .npy or .h5", path);
}

static void check_options(const output *out) {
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
    for (option which = 0; out->path && which < OPTION_COUNT; which++)
        if (option_has(which, NAMES_FILE) && option_given(o, which) && !o->tables[which] &&
            file_is_same(out->path, option_text(o, which, "")))
            bad_input("-o %s would replace the table that --%s reads", out->path,
                      option_name(which));
    const draws *drawn = &out->sweep->space->draws;
    if (out->path && (distributions_read_file(drawn->varied, out->path) ||
                      distributions_read_file(drawn->noises, out->path)))
        bad_input("-o %s would replace the covariance that mvnormal reads", out->path);
}

output *output_create(arena *memory, const birk_sweep *s, int descriptor) {
    output *out = NEW(memory, output, 1);
    const char *path = option_text(s->options, OPTION_OUTPUT, "-");
    const int named = file_descriptor_named(path);
    *out = (output){.memory = memory,
                    .sweep = s,
                    .path = same(path, "-") || named >= 0 ? NULL : path,
                    .direct = {named >= 0 ? named : descriptor, "the output"},
                    .encoded = NEW(memory, text, s->threads),
                    .pieces = NEW(memory, piece, s->threads)};
    out->format = format_of(out->path);
    check_options(out);
    if (out->format == FORMAT_HDF5) out->hdf5 = hdf5_load(memory);
    for (int k = 0; k < s->threads; k++) out->encoded[k] = text_create(arena_child(memory));
    return out;
}

/* The options that decide the results, as they would be typed. */
static const char *deciding_options(arena *memory, const birk_options *o) {
    const int_list given = options_given(memory, o);
    text all = text_create(memory);
    FOR_EACH (which, given)
        for (int k = 0; !option_has(*which, INCIDENTAL) && k < o->values[*which].count; k++)
            text_printf(&all, "%s--%s=%s", all.length ? " " : "", option_name(*which),
                        o->values[*which].items[k]);
    return all.data;
}

/* A hash of all that the user chose, and of the vector width, which picks the maths functions.
 * Nothing of birk's insides goes in, so that a later release can take up this one's runs. */
static uint64_t fingerprint(const output *out, const char *backend_name, int vector_width) {
    const birk_sweep *s = out->sweep;
    const birk_model *model = s->setup->model;
    const birk_tableau *method = s->setup->problem.tableau;
    const char *words =
        arena_printf(out->memory, "%s %d %s\n%s%s", backend_name, vector_width,
                     deciding_options(out->memory, s->options), model->text, model->identity);
    const size_t stages = ends_with(option_text(s->options, OPTION_METHOD, ""), ".json")
                              ? birk_tableau_stages(method)
                              : 0;
    double *coefficients = NEW(out->memory, double, stages *(stages + 2));
    if (stages)
        birk_tableau_coefficients(method, coefficients, coefficients + stages,
                                  coefficients + 2 * stages);
    const piece parts[] = {
        {words, strlen(words)},
        {model->code.numbers.items, (size_t)model->code.table_length * sizeof(double)},
        {coefficients, stages * (stages + 2) * sizeof(double)}};
    uint64_t hash = space_hash(s->space);
    if (s->selected.systems)
        hash = XXH3_64bits_withSeed(s->selected.systems, (size_t)s->end * sizeof(int64_t), hash);
    for (int k = 0; k < COUNT(parts); k++)
        hash = XXH3_64bits_withSeed(parts[k].data, parts[k].size, hash);
    return hash;
}

bool output_resumes(const output *out) {
    return option_given(out->sweep->options, OPTION_RESUME) &&
           journal_exists(out->memory, out->path);
}

bool output_began_on_device(const output *out) {
    return journal_awaits(out->memory, out->path, fingerprint(out, "cuda", 0));
}

void output_open(output *out, const backend *on) {
    const birk_sweep *s = out->sweep;
    text header = text_create(out->memory);
    out->on = on;
    if (out->format == FORMAT_CSV && !option_given(s->options, OPTION_SUMMARY))
        csv_write_header(&header, &s->columns.layout);
    if (out->format == FORMAT_NPY) npy_write_header(&header, &s->columns.layout, sweep_rows(s));
    if (out->format == FORMAT_NPY && header.length > NUMPY_HEADER_LIMIT)
        setup_warn(s->setup,
                   arena_printf(out->memory,
                                "with so many columns, NumPy reads %s only as numpy.load(path, "
                                "max_header_size=%zu); .h5 has no such limit",
                                out->path, header.length));
    if (!out->path || file_is_special(out->path)) {
        if (out->path) out->direct = *file_open(out->memory, out->path, O_WRONLY);
        file_write(&out->direct, header.data, header.length);
        return;
    }
    out->journal = journal_open(out->memory, out->path, (piece){header.data, header.length},
                                fingerprint(out, on->name, on->vector_width),
                                option_given(s->options, OPTION_RESUME));
}

bool output_replay(output *out, account *ended, text *bytes) {
    return out->journal && journal_replay(out->journal, ended, bytes);
}

/* Rows without text are the records of a binary format already. */
static void encode_share(void *context, int worker) {
    output *out = context;
    const layout *l = &out->sweep->columns.layout;
    const int64_t from = share_start(out->rows.count, worker, out->workers);
    row_block rows = out->rows;
    rows.cells += from * l->columns.count;
    rows.count = share_start(out->rows.count, worker + 1, out->workers) - from;
    text bytes = out->encoded[worker]; /* a copy: the workers' own would share a cache line */
    text_clear(&bytes);
    if (out->format == FORMAT_CSV)
        csv_write_rows(&bytes, l, rows);
    else if (l->label_width)
        npy_write_rows(&bytes, l, rows);
    out->encoded[worker] = bytes;
    out->pieces[worker] =
        bytes.length ? (piece){bytes.data, bytes.length}
                     : (piece){rows.cells, (size_t)(rows.count * l->columns.count) * sizeof(cell)};
}

void output_write_rows(output *out, row_block rows, const account *ended, pool *helpers) {
    const birk_sweep *s = out->sweep;
    out->rows = rows;
    out->workers = out->format == FORMAT_CSV
                       ? workers_for(rows.count * s->columns.layout.columns.count, s->threads)
                       : 1;
    pool_run(helpers, out->workers, encode_share, out);
    if (out->journal) journal_append(out->journal, ended, out->pieces, out->workers);
    for (int k = 0; !out->journal && k < out->workers; k++)
        file_write(&out->direct, out->pieces[k].data, out->pieces[k].size);
}

void output_log(output *out, piece digests, const account *ended) {
    if (out->journal) journal_append(out->journal, ended, &digests, 1);
}

static void write_hdf5(const output *out) {
    const birk_sweep *s = out->sweep;
    const setup *settings = s->setup;
    text statuses = text_create(out->memory);
    for (int k = 0; birk_status_name(k); k++)
        text_printf(&statuses, "%s%s", k ? " " : "", birk_status_name(k));
    const hdf5_attribute attributes[] = {
        {"format_version", 'i', .integer = RESULTS_FORMAT_VERSION},
        {"birk_version", 'S', .text = BIRK_VERSION},
        {"model", 'S', .text = settings->model->text},
        {"method", 'S', .text = birk_solver_info(s->solver, "method")},
        {"backend", 'S', .text = out->on->name},
        {"rtol", 'f', .real = settings->work.rtol},
        {"atol", 'f', .real = settings->work.atol[settings->model->sizes.states]},
        {"seed", 'u', .integer = (int64_t)s->space->draws.sampler.seed},
        {"times", 'i',
         .integer = s->timetable && !timetable_is_regular(s->timetable) ? 0 : sweep_times(s)},
        {"options", 'S', .text = deciding_options(out->memory, s->options)},
        {"status_names", 'S', .text = statuses.data},
    };
    hdf5_convert(out->memory, out->hdf5,
                 (hdf5_file){.path = out->path,
                             .rows = sweep_rows(s),
                             .attributes = attributes,
                             .attribute_count = COUNT(attributes)},
                 &s->columns.layout, journal_data(out->journal));
}

void output_finish(output *out) {
    if (out->hdf5) {
        write_hdf5(out);
        journal_discard(out->journal);
    } else if (out->journal) {
        journal_commit(out->journal);
    }
}

void output_finish_with(output *out, const layout *l, row_block rows) {
    text table = text_create(out->memory);
    csv_write_header(&table, l);
    if (rows.count) csv_write_rows(&table, l, rows);
    if (out->journal) {
        file_save(out->memory, out->path, table.data, table.length);
        journal_discard(out->journal);
    } else {
        file_write(&out->direct, table.data, table.length);
    }
}
