#include "files.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "findings.h"

/* With no other options than these, -o and --plot have always been those of the timings. */
static const char PLAIN_OPTIONS[] = "set method steps rtol atol t0 t1 threads device linear layout "
                                    "precision sizes seconds format output plot " REACTOR_OPTIONS;

static bool is_plain(const invocation *call) {
    for (int k = 0; k < call->count; k++)
        if (!is_among(call->arguments[k].name, PLAIN_OPTIONS)) return false;
    return true;
}

static bool is_binary(const char *path) {
    return path && strrchr(path, '.') && is_among(strrchr(path, '.'), ".npy .h5 .hdf5");
}

static bool holds_results(const char *path, const char *mark) {
    enum { SEARCHED = 1 << 16 };
    struct stat about;
    if (strncmp(path, "/dev/", strlen("/dev/")) == 0 || stat(path, &about) != 0 ||
        !S_ISREG(about.st_mode) || about.st_size == 0)
        return false;
    FILE *file = fopen(path, "re");
    if (!file) return true;
    char *start = allocate(SEARCHED + 1, 1);
    const size_t length = fread(start, 1, SEARCHED, file);
    fclose(file);
    return !memmem(start, length, mark, strlen(mark));
}

typedef struct {
    const char *name, *spelt, *own, *ending, *mark;
} output_option;

static const char *destination(const invocation *call, output_option o) {
    const char *path = given(call, o.name, NULL), *own = given(call, o.own, NULL);
    if (path && is_plain(call) && !is_binary(path) && !holds_results(path, o.mark)) {
        require_writable(o.spelt, path, o.ending);
        return path;
    }
    if (path)
        fprintf(stderr, "birk: %s %s is taken to be the sweep's, and is not written%s\n", o.spelt,
                path, own ? "" : formatted("; --%s FILE%s is for the timings", o.own, o.ending));
    require_writable(formatted("--%s", o.own), own, o.ending);
    return own;
}

destinations choose_destinations(const invocation *call) {
    return (destinations){
        destination(call, (output_option){"output", "-o", "save-table", ".csv", TABLE_MARK}),
        destination(call, (output_option){"plot", "--plot", "save-plot", ".svg", PLOT_MARK}),
        given(call, "summary", NULL)                                 ? SUMMARISED
        : is_varied(call) && !is_binary(given(call, "output", NULL)) ? AS_CSV
                                                                     : DROPPED};
}

/* The copy has no name, and lasts as long as the process. */
static const char *copy_of(const char *path) {
    FILE *from = strcmp(path, "-") == 0 ? stdin : fopen(path, "re"), *copy = tmpfile();
    char block[BUFSIZ];
    while (from && copy && !feof(from) && !ferror(from))
        fwrite(block, 1, fread(block, 1, sizeof block, from), copy);
    if (!from || !copy || ferror(from) || fflush(copy) != 0 || ferror(copy))
        die(EXIT_SYSTEM, "cannot keep a copy of %s: %s", path, strerror(errno));
    if (from != stdin) fclose(from);
    return formatted("/dev/fd/%d", fileno(copy));
}

invocation with_rereadable_tables(const invocation *call) {
    invocation copy = *call;
    copy.arguments = allocate((size_t)call->count, sizeof *copy.arguments);
    for (int k = 0; k < call->count; k++) {
        const argument a = copy.arguments[k] = call->arguments[k];
        struct stat about;
        if (is_among(a.name, "params records at") &&
            (strcmp(a.value, "-") == 0 || (stat(a.value, &about) == 0 && S_ISFIFO(about.st_mode))))
            copy.arguments[k].value = copy_of(a.value);
    }
    return copy;
}
