/* What the commands share. They call only the public API, and end the process on any error. */
#ifndef BIRK_CLI_CLI_H
#define BIRK_CLI_CLI_H

#include <stdbool.h>
#include <stdio.h>

#include "birk/birk.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

enum { EXIT_SYSTEM = 1, EXIT_USAGE = 2, EXIT_SOME_FAILED = 3, EXIT_INTERRUPTED = 130 };

/* `value` is NULL for an option that takes none. */
typedef struct {
    const char *name, *value, *help;
} option;

#define REACTOR_OPTIONS "phase reactor isothermal mixture fuel oxidizer"
#define STOP_OPTION                                                                     \
    {                                                                                   \
        "stop", "CONDITION",                                                            \
            "end a system as soon as this holds, as in 'T > 1500'; t is then that time" \
    }

typedef struct {
    const char *name, *value;
} argument;

typedef struct command command;

typedef struct {
    const command *command;
    const char *operand; /* or NULL */
    argument *arguments;
    int count;
    bool wants_help; /* if so, the words after --help were not read */
} invocation;

struct command {
    const char *name, *operand, *purpose; /* an operand in brackets is optional */
    const char *shared;   /* the library's options that it takes, or their groups, between spaces */
    const option *own;    /* up to one without a name; these shadow the library's */
    const char *examples; /* a line each */
    int (*run)(const invocation *call);
};

extern const command SWEEP, CONVERGE, TABLEAU, LIST, CHECK, DEVICES, KERNEL, SELFTEST, BENCH,
    REPORT, MANUAL, COMPLETION;
extern const command *const COMMANDS[]; /* up to NULL */

/* The command's options, own and shared, one by one. False past the last. */
bool command_option(const command *c, int index, option *found);
invocation invocation_parse(const command *c, int count, char **words);
/* The last value given; "" for an option without one; else `fallback`. */
const char *given(const invocation *call, const char *name, const char *fallback);
/* Whether a name is one of those between the spaces of `names`. */
bool is_among(const char *name, const char *names);
/* The shared options that were given, but for those among `except`, which is between spaces. */
birk_options *shared_options(const invocation *call, const char *except);
/* The operand, with any --stop. */
birk_model *open_model(const invocation *call, const char *fallback);

void print_help(const command *c);
void print_overview(FILE *to);

_Noreturn void die(int status, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Dies with the library's message unless all is well. */
void require(birk_code code);
/* Set by a command that must tell other processes before it dies. */
extern void (*before_dying)(int status);

/* From now on a signal only sets interruption(). */
void catch_signals(void);
int interruption(void);
_Noreturn void die_interrupted(const char *advice);
int on_quiet_compile(void *user, birk_compile_phase phase);
/* The same, but also says once that a kernel is being compiled. */
int on_compile(void *user, birk_compile_phase phase);

/* Zeroed memory that lasts as long as the process. */
void *allocate(size_t count, size_t size);
char *formatted(const char *format, ...) __attribute__((format(printf, 1, 2)));
const char *number_text(double value);
/* The parts between commas, up to NULL. */
const char **comma_list(const char *string);
double *values_of(const char *option_name, const char *spec, size_t *count);

/* Prints the library's text, and frees it. */
void print_text(char *text);
/* A solver's fallbacks and warnings, on standard error. */
void print_notes(const birk_solver *solver);

/* The version, the processor, and the devices with their driver and compiler. Only once. */
void print_environment(FILE *to);

/* Whether the user has yet to be told this, here or by print_environment(). It then counts as told.
 */
bool is_news(const char *reason);

double seconds_now(void);

/* Dies unless the path, if there is one, has the ending and can be written. */
void require_writable(const char *option_name, const char *path, const char *ending);
/* Standard output, or a file that appears when it is closed. */
FILE *open_output(const char *path);
void close_output(FILE *output, const char *path);
/* A CSV cell that stays text in a spreadsheet. */
void print_cell(FILE *to, const char *string);

#endif
