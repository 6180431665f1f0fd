/* The one table of options, which feeds the C API, Python, the help, the manual and completion. */
#ifndef BIRK_BASE_OPTIONS_H
#define BIRK_BASE_OPTIONS_H

#include "base/text.h"
#include "birk/options.h"

/* What an option affects. */
typedef enum {
    /* The resume hash leaves out its text: it changes no result, or it names a table, whose content
     * is hashed. */
    INCIDENTAL = 1 << 0,
    SHAPES_MODEL = 1 << 1,      /* the model is read again when it changes */
    IDENTIFIES_MODEL = 1 << 2,  /* it is part of the model's identity */
    FOR_REACTOR = 1 << 3,       /* the same, and only a mechanism takes it */
    NOT_FOR_REFERENCE = 1 << 4, /* the reference run of --verify goes without it */
    FOR_FILES = 1 << 5,         /* a run into memory refuses it */
    NAMES_FILE = 1 << 6,        /* it may name a file to read, which no output must replace */
    MAY_BE_EMPTY = 1 << 7
} option_trait;

/* X(identifier, name, value, kind, group, help), and then optionally .traits, and .needs with the
 * options of which one must be given too. A new option may go anywhere in the table. */
#define OPTIONS(X)                                                                                 \
    X(VARY, "vary", "NAME=SPEC", MANY, "sweep",                                                    \
      "1,2,5, lin:A:B:N or log:A:B:N; several make a grid. With --samples also uniform:A:B, "      \
      "loguniform:A:B, normal:M:SD, lognormal:M:SD, and A,B=mvnormal:FILE")                        \
    X(SET, "set", "NAME=VALUE,...", MANY, "solver", "values for parameters or initial states")     \
    X(PARAMS, "params", "FILE", TEXT, "sweep",                                                     \
      "one system a row: CSV or a structured .npy; - is standard input",                           \
      .traits = INCIDENTAL | NAMES_FILE)                                                           \
    X(KEEP, "keep", "COLUMN,...", MANY, "sweep",                                                   \
      "carry columns of --params or --records through to the results, as text",                    \
      .needs = "params records")                                                                   \
    X(DECIMAL, "decimal", "point|comma", CHOICE, "sweep",                                          \
      "the decimal mark of a table, where it leaves it open")                                      \
    X(ENCODING, "encoding", "NAME", TEXT, "sweep",                                                 \
      "the code page of a table (default: UTF-8, else Windows-1252)")                              \
    X(SAMPLES, "samples", "N", COUNT, "sweep", "draws from the distributions of --vary")           \
    X(SEED, "seed", "S", SEED, "sweep", "of the draws (default 0)")                                \
    X(SAMPLER, "sampler", "random|lhs|sobol", CHOICE, "sweep", "how to draw (default random)",     \
      .needs = "samples")                                                                          \
    X(DRAWS, "draws", "shared|own", CHOICE, "sweep",                                               \
      "whether a table's rows or subjects share their draws (default shared)", .needs = "samples") \
    X(NOISE, "noise", "NAME=SPEC", MANY, "sweep",                                                  \
      "a name for --columns that is drawn anew for each row, as in eps=normal:0:0.1",              \
      .traits = SHAPES_MODEL | IDENTIFIES_MODEL)                                                   \
    X(METHOD, "method", "NAME", TEXT, "solver",                                                    \
      "see 'birk list', or a tableau's .json file (default auto: Radau IIA or rodas5p)",           \
      .traits = NOT_FOR_REFERENCE)                                                                 \
    X(NODES, "nodes", "C1,C2,...", TEXT, "solver", "derive the method from these nodes",           \
      .traits = NOT_FOR_REFERENCE)                                                                 \
    X(RULE, "rule", "repeated|cauchy|collocation", CHOICE, "solver",                               \
      "the construction for --nodes (default repeated)", .traits = NOT_FOR_REFERENCE,              \
      .needs = "nodes")                                                                            \
    X(STEPS, "steps", "N", COUNT, "solver", "take N equal steps; without it, steps adapt",         \
      .traits = NOT_FOR_REFERENCE)                                                                 \
    X(RTOL, "rtol", "X", POSITIVE, "solver", "relative tolerance (default 1e-6)")                  \
    X(ATOL, "atol", "[NAME=]X", MANY, "solver",                                                    \
      "absolute tolerance, of all states or one (default 1e-10)")                                  \
    X(T0, "t0", "T", NUMBER, "solver", "start time (default: the model's)")                        \
    X(T1, "t1", "T", NUMBER, "solver", "end time (default: t0 plus the model's total)")            \
    X(AT, "at", "SPEC", TEXT, "solver", "output times, or a file of them (default: the end)",      \
      .traits = NAMES_FILE)                                                                        \
    X(STEADY, "steady", NULL, FLAG, "solver",                                                      \
      "run each system until it is at a steady state; --t1 is then a limit")                       \
    X(EQUILIBRATE, "equilibrate", "NAME=VALUE,...", MANY, "solver",                                \
      "start each system from its steady state under these values; '' changes none",               \
      .traits = MAY_BE_EMPTY)                                                                      \
    X(EXTREMA, "extrema", NULL, FLAG, "solver",                                                    \
      "add each state's minimum and maximum over the run")                                         \
    X(MEASURE, "measure", NULL, FLAG, "solver",                                                    \
      "add the seven error measures over the grid of --steps", .traits = NOT_FOR_REFERENCE)        \
    X(MAX_STEPS, "max-steps", "N", COUNT, "solver",                                                \
      "attempts after which a system fails (default 1000000, and 50000 to reach a steady state)")  \
    X(MAX_STEP, "max-step", "H", POSITIVE, "solver", "the longest adaptive step")                  \
    X(FIRST_STEP, "first-step", "H", POSITIVE, "solver",                                           \
      "the first adaptive step (default: chosen for each system)")                                 \
    X(BACKEND, "backend", "auto|cuda|cpu|portable", CHOICE, "solver",                              \
      "where to solve (default auto: the first of these that works)", .traits = INCIDENTAL)        \
    X(THREADS, "threads", "N", COUNT, "solver", "CPU threads (default: all allowed cores)",        \
      .traits = INCIDENTAL)                                                                        \
    X(DEVICE, "device", "LIST", TEXT, "solver",                                                    \
      "CUDA devices: 0,1 or all (default 0); any:K is device K modulo their number",               \
      .traits = INCIDENTAL)                                                                        \
    X(LINEAR, "linear", "auto|sparse|dense|cublas|cusolver", CHOICE, "solver",                     \
      "the LU factorisation (default auto)")                                                       \
    X(OUTPUT, "output", "FILE", TEXT, "sweep",                                                     \
      ".csv, .npy or .h5 (default: CSV on standard output)", .traits = INCIDENTAL | FOR_FILES)     \
    X(STATS, "stats", NULL, FLAG, "sweep",                                                         \
      "add rejected steps, Newton iterations and factorisations")                                  \
    X(SUMMARY, "summary", NULL, FLAG, "sweep",                                                     \
      "write statistics for each state and time in place of the rows")                             \
    X(PLOT, "plot", "FILE.svg", TEXT, "sweep", "draw the results", .traits = INCIDENTAL)           \
    X(PLOT_COLUMN, "plot-column", "NAME,...", TEXT, "sweep",                                       \
      "what --plot draws (default: the first states)", .traits = INCIDENTAL, .needs = "plot")      \
    X(SHARD, "shard", "I/N", TEXT, "sweep", "solve only part I, from 0, of N")                     \
    X(RESUME, "resume", NULL, FLAG, "sweep", "go on from an interrupted run of the same command",  \
      .traits = INCIDENTAL | FOR_FILES)                                                            \
    X(CHUNK, "chunk", "N", COUNT, "sweep",                                                         \
      "systems solved between writes (default: by time and memory)", .traits = INCIDENTAL)         \
    X(VERIFY, "verify", NULL, FLAG, "solver",                                                      \
      "solve again, much tighter, and add error_estimate: the error in tolerances",                \
      .traits = NOT_FOR_REFERENCE)                                                                 \
    X(PLOT_X, "plot-x", "auto|linear|log|reciprocal", CHOICE, "sweep",                             \
      "the scale across; reciprocal draws 1000/x", .traits = INCIDENTAL, .needs = "plot")          \
    X(PLOT_Y, "plot-y", "auto|linear|log", CHOICE, "sweep", "the scale upward",                    \
      .traits = INCIDENTAL, .needs = "plot")                                                       \
    X(COLUMNS, "columns", "A,B,...", TEXT, "solver",                                               \
      "the results' columns: names, patterns such as X_*, formulas, or a run's max(x) and others", \
      .traits = SHAPES_MODEL | IDENTIFIES_MODEL | NOT_FOR_REFERENCE)                               \
    X(PHASE, "phase", "NAME", TEXT, "solver", "of a mechanism (default: the first ideal gas)",     \
      .traits = SHAPES_MODEL | FOR_REACTOR)                                                        \
    X(REACTOR, "reactor", "constant-pressure|constant-volume", CHOICE, "solver",                   \
      "for a mechanism (default constant-pressure)", .traits = SHAPES_MODEL | FOR_REACTOR)         \
    X(ISOTHERMAL, "isothermal", NULL, FLAG, "solver", "hold a mechanism's temperature",            \
      .traits = SHAPES_MODEL | FOR_REACTOR)                                                        \
    X(MIXTURE, "mixture", "A:2,B:1", TEXT, "solver",                                               \
      "a mechanism's start, by moles (default: the file's)", .traits = SHAPES_MODEL | FOR_REACTOR) \
    X(FUEL, "fuel", "A:2,B:1", TEXT, "solver",                                                     \
      "by moles; with --oxidizer and the input phi, in place of --mixture",                        \
      .traits = SHAPES_MODEL | FOR_REACTOR)                                                        \
    X(OXIDIZER, "oxidizer", "A:2,B:1", TEXT, "solver", "by moles",                                 \
      .traits = SHAPES_MODEL | FOR_REACTOR)                                                        \
    X(LAYOUT, "layout", "auto|thread|team|lanes|warps", CHOICE, "solver",                          \
      "on a GPU: one thread for each system, or a team with a lane or a warp for each stage "      \
      "(default auto)",                                                                            \
      .traits = INCIDENTAL)                                                                        \
    X(PRECISION, "precision", "auto|double", CHOICE, "solver",                                     \
      "double keeps a GPU from solving Newton's linear systems in single precision")               \
    X(AFTER, "after", "T", NUMBER, "solver",                                                       \
      "the time from which summaries of a run such as max(x) in --columns count",                  \
      .traits = SHAPES_MODEL)                                                                      \
    X(RECORDS, "records", "FILE", TEXT, "sweep",                                                   \
      "each system's doses and observations, in NONMEM's layout",                                  \
      .traits = SHAPES_MODEL | INCIDENTAL | NAMES_FILE)                                            \
    X(COVARIATES, "covariates", "last|next", CHOICE, "sweep",                                      \
      "between records a parameter has the last one's value (default) or, as in NONMEM, the "      \
      "next one's",                                                                                \
      .needs = "records")                                                                          \
    X(BY, "by", "NAME,...", TEXT, "sweep",                                                         \
      "with --summary: a group for each value of these varied or kept names, or sample",           \
      .needs = "summary")                                                                          \
    X(QUANTILES, "quantiles", "Q,...", TEXT, "sweep",                                              \
      "of --summary (default 0.05,0.25,0.5,0.75,0.95)", .needs = "summary")                        \
    X(SENSITIVITY, "sensitivity", "A,B,...", TEXT, "solver",                                       \
      "add d(y)/d(A) for each column: by parameters, start values, or patterns such as k*",        \
      .traits = SHAPES_MODEL | IDENTIFIES_MODEL)

#define OPTION_CODE(identifier, ...) OPTION_##identifier,
typedef enum { OPTIONS(OPTION_CODE) OPTION_COUNT } option;

struct birk_options {
    arena *memory;
    string_list values[OPTION_COUNT];
    const birk_table *tables[OPTION_COUNT]; /* in memory, in place of the file that a value names */
};

/* `from` may be NULL. */
birk_options *options_copy(arena *memory, const birk_options *from);

static inline bool option_given(const birk_options *o, option which) {
    return o->values[which].count > 0;
}
const char *option_name(option which);
bool option_has(option which, option_trait trait);
const char *option_text(const birk_options *o, option which, const char *fallback);
double option_number(const birk_options *o, option which, double fallback);

/* Fails if an option of this group is given without one that it needs. */
void options_check_needs(const birk_options *o, const char *group);

/* The options that are given, in an order that is the same in every release. */
int_list options_given(arena *memory, const birk_options *o);

/* Replaces what was given; NULL removes it. The value is not checked. */
void option_replace(birk_options *o, option which, const char *value);

/* Splits NAME=VALUE, or fails with a message that shows the option's form. */
typedef struct {
    const char *name, *value;
} setting;
setting option_setting(arena *memory, option which, const char *string);
/* Splits each A=1,B=2. A name may have commas of its own. */
string_list settings_listed(arena *memory, string_list lists);
/* Fails with a message that starts with `context`. */
double number_for(const char *context, const char *string);

#endif
