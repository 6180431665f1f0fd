#include "support.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/file.h"

static char folder[] = "/tmp/birk-test-XXXXXX";

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place) {
    (void)about, (void)kind, (void)place;
    return remove(path);
}

static void remove_folder(void) { nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS); }

/* The library's inner functions report a failure by unwinding, which has nowhere to go in a test.
 */
arena *memory(void) {
    static arena *all;
    if (all) return all;
    all = arena_create();
    cr_assert(mkdtemp(folder) && chdir(folder) == 0);
    atexit(remove_folder);
    setenv("BIRK_CACHE_DIR", TEST_CACHE, 1);
    setenv("EXAMPLES", SOURCE_FOLDER "/examples", 1);
    setenv("PATH", arena_printf(all, "%s:%s", BUILD_FOLDER, getenv("PATH")), 1);
    return all;
}

static const char *devices(void) { return shell("birk devices").out; }

void need_backend(const char *backend) {
    memory();
    if (same(backend, "cuda") && !strstr(devices(), "cuda 0"))
        cr_skip_test("no GPU, and no stand-in: it needs the CUDA Toolkit");
}

void need_standin(void) {
    if (!strstr(devices(), "stand-in")) cr_skip_test("this needs the stand-in driver");
}

void need_file(const char *path, const char *why) {
    if (access(path, F_OK) != 0) cr_skip_test("%s is missing: %s", path, why);
}

csv csv_parse(const char *content) {
    string_list lines = split(memory(), content, '\n');
    csv table = {split(memory(), lines.items[0], ','), {0}};
    for (int k = 1; k < lines.count; k++)
        if (*lines.items[k]) PUSH(memory(), table.rows, split(memory(), lines.items[k], ','));
    return table;
}

const char *csv_text(csv table, int row, const char *column) {
    int k = 0;
    while (k < table.names.count && !same(table.names.items[k], column)) k++;
    if (k == table.names.count)
        for (k = 0; k < table.names.count && !alike(table.names.items[k], column);) k++;
    cr_assert(k < table.names.count && row < table.rows.count, "there is no row %d of column %s",
              row, column);
    return table.rows.items[row].items[k];
}

double csv_number(csv table, int row, const char *column) {
    return strtod(csv_text(table, row, column), NULL);
}

const char *read_file(const char *path) {
    cr_assert(file_exists(path), "%s is missing", path);
    return file_load(memory(), path, 1 << 30).data;
}

const char *write_file(const char *path, const char *content) {
    file_save(memory(), path, content, strlen(content));
    return path;
}

const char *reference_file(const char *name) {
    return read_file(format("%s/tests/reference/%s", SOURCE_FOLDER, name));
}

/* What a command's exit status may be. */
typedef enum { ANY_STATUS, SUCCESS, SUCCESS_OR_FAILED_SYSTEMS } demand;

static finished run_shell(demand wanted, const char *prefix, const char *pattern,
                          va_list arguments) {
    char command[8192];
    format_plainly(command, sizeof command, pattern, arguments);
    // NOLINTNEXTLINE(cert-env33-c)
    const int ending = system(format("(%s%s\n) >.out 2>.err </dev/null", prefix, command));
    const finished run = {WIFEXITED(ending) ? WEXITSTATUS(ending) : 128 + WTERMSIG(ending),
                          read_file(".out"), read_file(".err")};
    cr_assert(wanted == ANY_STATUS || run.status == 0 ||
                  (wanted == SUCCESS_OR_FAILED_SYSTEMS && run.status == 3),
              "%s%s\nended with %d: %s%.1000s", prefix, command, run.status, run.err, run.out);
    return run;
}

static csv rows_of(finished run) {
    const csv table = csv_parse(run.out);
    cr_assert_gt(table.rows.count, 0, "there are no rows: %s", run.err);
    return table;
}

finished shell(const char *pattern, ...) {
    va_list arguments;
    va_start(arguments, pattern);
    const finished run = run_shell(ANY_STATUS, "", pattern, arguments);
    va_end(arguments);
    return run;
}

finished succeed(const char *pattern, ...) {
    va_list arguments;
    va_start(arguments, pattern);
    const finished run = run_shell(SUCCESS, "", pattern, arguments);
    va_end(arguments);
    return run;
}

csv birk(const char *pattern, ...) {
    va_list arguments;
    va_start(arguments, pattern);
    const finished run = run_shell(SUCCESS, "birk ", pattern, arguments);
    va_end(arguments);
    return rows_of(run);
}

csv birk_may_fail(const char *pattern, ...) {
    va_list arguments;
    va_start(arguments, pattern);
    const finished run = run_shell(SUCCESS_OR_FAILED_SYSTEMS, "birk ", pattern, arguments);
    va_end(arguments);
    return rows_of(run);
}

csv sweep(const char *backend, const char *model, const char *options) {
    return birk("sweep %s --backend %s %s", write_file("m.ode", model), backend, options);
}

csv sweep_may_fail(const char *backend, const char *model, const char *options) {
    return birk_may_fail("sweep %s --backend %s %s", write_file("m.ode", model), backend, options);
}

const char *expect_same_output(const char *command, const char *other) {
    const char *out = succeed("%s", command).out, *again = succeed("%s", other).out;
    cr_expect(*out && same(out, again), "%s\n%.2000s\n%s\n%.2000s", command, out, other, again);
    return out;
}

void expect_refusal(int status, const char *message, const char *command) {
    finished run = shell("%s", command);
    cr_expect(run.status == status && strstr(run.err, message),
              "%s\nended with %d, not %d with '%s': %s", command, run.status, status, message,
              run.err);
}

double random_unit(void) {
    static unsigned short seed[3] = {20, 26, 12};
    return erand48(seed);
}

double reported(const char *report, const char *label) {
    const char *at = strstr(report, label);
    cr_assert(at, "'%s' is not in: %s", label, report);
    return strtod(at + strlen(label), NULL);
}

void expect_agreement(csv got, csv wanted, double rtol, const char *what) {
    cr_assert(got.rows.count > 0 && got.rows.count == wanted.rows.count, "%s", what);
    for (int row = 0; row < wanted.rows.count; row++) {
        cr_expect_str_eq(csv_text(wanted, row, "status"), "ok");
        cr_expect_str_eq(csv_text(got, row, "status"), "ok");
        for (int k = 0; !same(wanted.names.items[k], "status"); k++) {
            const double a = csv_number(got, row, wanted.names.items[k]),
                         b = csv_number(wanted, row, wanted.names.items[k]);
            cr_expect(fabs(a - b) <= rtol * (fabs(b) + 1e-4), "%s: %s is %.17g, not %.17g", what,
                      wanted.names.items[k], a, b);
        }
    }
}

static bool is_within(const char *got, const char *wanted, double rtol, double atol) {
    const double a = strtod(got, NULL), b = strtod(wanted, NULL);
    return same(got, wanted) || fabs(a - b) <= rtol * fabs(b) + atol;
}

void expect_within(csv got, csv wanted, double rtol, double atol, const char *what) {
    cr_assert(got.rows.count > 0 && got.rows.count == wanted.rows.count, "%s", what);
    for (int row = 0; row < wanted.rows.count; row++) {
        const char *status = csv_text(wanted, row, "status");
        cr_assert_str_eq(csv_text(got, row, "status"), status, "%s: row %d is %s, not %s", what,
                         row, csv_text(got, row, "status"), status);
        if (!same(status, "ok") && !same(status, "stopped")) continue;
        for (const char **name = wanted.names.items; !same(*name, "status"); name++) {
            const char *a = csv_text(got, row, *name), *b = csv_text(wanted, row, *name);
            cr_assert(is_within(a, b, rtol, atol), "%s: row %d: %s is %s, not %s", what, row, *name,
                      a, b);
        }
    }
}
