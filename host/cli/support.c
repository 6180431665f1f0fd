/* Errors, memory and output for the commands. */
#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "cli.h"

void (*before_dying)(int status);

void die(int status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("birk: ", stderr);
    vfprintf(stderr, format, arguments);
    fputs("\n", stderr);
    va_end(arguments);
    if (before_dying) before_dying(status);
    fflush(stdout);
    _exit(status);
}

void die_interrupted(const char *advice) {
    die(EXIT_INTERRUPTED - SIGINT + interruption(), "interrupted%s", advice);
}

void require(birk_code code) {
    if (code == BIRK_CANCELLED) die_interrupted("");
    if (code != BIRK_OK)
        die(code == BIRK_ERROR_INPUT ? EXIT_USAGE : EXIT_SYSTEM, "%s", birk_error_message());
}

void *allocate(size_t count, size_t size) {
    static union block {
        union block *before;
        max_align_t alignment;
    } * latest;
    union block *fresh =
        size && count > SIZE_MAX / 2 / size ? NULL : calloc(1, sizeof *fresh + count * size);
    if (!fresh) die(EXIT_SYSTEM, "out of memory");
    fresh->before = latest;
    latest = fresh;
    return fresh + 1;
}

char *formatted(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *string = allocate(size, 1);
    va_start(arguments, format);
    vsnprintf(string, size, format, arguments);
    va_end(arguments);
    return string;
}

const char *number_text(double value) {
    char *digits = allocate(BIRK_NUMBER_SIZE, 1);
    birk_number_format(value, digits);
    return digits;
}

const char **comma_list(const char *string) {
    const char **parts = allocate(strlen(string) + 2, sizeof *parts), **next = parts;
    for (char *rest = formatted("%s", string); rest;) *next++ = strsep(&rest, ",");
    for (next = parts; *next; next++) *next += strspn(*next, " ");
    return parts;
}

double *values_of(const char *option_name, const char *spec, size_t *count) {
    enum { MOST_VALUES = 10000 };
    double *values = allocate(MOST_VALUES, sizeof *values);
    if (birk_values_parse(spec, values, MOST_VALUES, count) != BIRK_OK)
        die(EXIT_USAGE, "--%s%s", option_name, strchr(birk_error_message(), ':'));
    if (*count > MOST_VALUES)
        die(EXIT_USAGE, "--%s: %zu values pass the limit of %d", option_name, *count, MOST_VALUES);
    return values;
}

void print_text(char *text) {
    fputs(text, stdout);
    birk_text_free(text);
}

void print_notes(const birk_solver *solver) {
    for (const char *line = birk_solver_info(solver, "notes"); *line; line = strchr(line, '\n') + 1)
        fprintf(stderr, "birk: %.*s\n", (int)strcspn(line, "\n"), line);
}

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static bool is_standard_output(const char *path) {
    return !path || strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
}

static const char *draft_of(const char *path) {
    struct stat about;
    return lstat(path, &about) == 0 && !S_ISREG(about.st_mode) ? path
                                                               : formatted("%s.partial", path);
}

void require_writable(const char *option_name, const char *path, const char *ending) {
    const bool is_table = strcmp(ending, ".csv") == 0;
    if (!path || (is_table && (is_standard_output(path) || strncmp(path, "/dev/", 5) == 0))) return;
    const char *found = strrchr(path, '.'), *draft = draft_of(path);
    if (!found || strcasecmp(found, ending) != 0)
        die(EXIT_USAGE, "%s %s: the name must end in %s", option_name, path, ending);
    if (draft == path) return;
    fclose(open_output(path));
    unlink(draft);
}

FILE *open_output(const char *path) {
    FILE *output = is_standard_output(path) ? stdout : fopen(draft_of(path), "we");
    if (!output) die(EXIT_SYSTEM, "cannot write %s: %s", path, strerror(errno));
    return output;
}

void close_output(FILE *output, const char *path) {
    if (output == stdout) return;
    bool failed = ferror(output);
    if (fclose(output) != 0 || failed ||
        (draft_of(path) != path && rename(draft_of(path), path) != 0))
        die(EXIT_SYSTEM, "cannot write %s: %s", path, strerror(errno));
}

void print_cell(FILE *to, const char *string) {
    char *cell = NULL;
    require(birk_text_for_csv(string, &cell));
    fputs(cell, to);
    birk_text_free(cell);
}
