/* What the tests share. Each test is a process of its own, with a scratch folder as its directory.
 */
#ifndef BIRK_TESTS_SUPPORT_H
#define BIRK_TESTS_SUPPORT_H

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

#include "base/text.h"
#include "birk/birk.h"

/* Lasts for the test. */
arena *memory(void);
#define format(...) arena_printf(memory(), __VA_ARGS__)

/* Skips the test if the back end cannot run here. For cuda that is a GPU, or else the stand-in. */
void need_backend(const char *backend);
void need_standin(void);
void need_file(const char *path, const char *why);

/* A test that compiles many kernels. `make test` leaves those to `make test-kernels`. */
#define COMPILING(suite, name) Test(kernels, suite##_##name)

/* Both define a test for each back end, whose body follows and sees `backend`. With the second,
 * `make test` runs all three. */
#define ON_BACKEND(kind, suite, name, which) \
    kind(suite, name##_on_##which) {         \
        need_backend(#which);                \
        suite##_##name(#which);              \
    }
#define ON_BACKENDS(kind, suite, name)               \
    static void suite##_##name(const char *backend); \
    ON_BACKEND(Test, suite, name, portable)          \
    ON_BACKEND(kind, suite, name, cpu)               \
    ON_BACKEND(kind, suite, name, cuda) static void suite##_##name(const char *backend)
#define EVERY_BACKEND(suite, name) ON_BACKENDS(COMPILING, suite, name)
#define EVERY_BACKEND_ALWAYS(suite, name) ON_BACKENDS(Test, suite, name)

static inline bool is_portable(const char *backend) { return same(backend, "portable"); }

typedef struct {
    string_list names;
    LIST(string_list) rows;
} csv;
csv csv_parse(const char *text);
const char *csv_text(csv table, int row, const char *column);
double csv_number(csv table, int row, const char *column);

const char *read_file(const char *path);
/* Returns the path. */
const char *write_file(const char *path, const char *content);
const char *reference_file(const char *name);

typedef struct {
    int status;
    const char *out, *err;
} finished;
/* A shell command, in which `birk` is the one under test and $EXAMPLES the example models. */
finished shell(const char *pattern, ...) PRINTF(1);
/* The same, and it must end with status 0. Make with it the runs that are to be compared, since two
 * that fail are alike too. A pipeline has the status of its last command alone. */
finished succeed(const char *pattern, ...) PRINTF(1);
/* Both commands succeed and print the same, which is not nothing. Returns what the first printed.
 */
const char *expect_same_output(const char *command, const char *other);
/* The rows of `birk WORDS`. There must be some, and no system may fail. */
csv birk(const char *pattern, ...) PRINTF(1);
/* The same for `birk sweep` on a model's text. */
csv sweep(const char *backend, const char *model, const char *options);
/* These two let systems fail, so the caller must look at each row's status. */
csv birk_may_fail(const char *pattern, ...) PRINTF(1);
csv sweep_may_fail(const char *backend, const char *model, const char *options);
/* The number that follows `label`. */
double reported(const char *report, const char *label);
/* Every row of both is ok, and their numbers agree within rtol. */
void expect_agreement(csv got, csv wanted, double rtol, const char *what);
/* Each row has the same status in both. Where that is no failure, their numbers differ by at most
 * rtol |wanted| + atol. */
void expect_within(csv got, csv wanted, double rtol, double atol, const char *what);
/* The command must end with this status, and say this. */
void expect_refusal(int status, const char *message, const char *command);

#define OK(call) cr_assert_eq(call, BIRK_OK, "%s", birk_error_message())
#define NEAR(got, wanted, tolerance)                                                 \
    cr_expect(fabs((got) - (wanted)) <= (tolerance), "%s is %.17g, not %.17g", #got, \
              (double)(got), (double)(wanted))
#define HAS(string, part) cr_expect(strstr(string, part), "'%s' is not in: %s", part, string)

/* Seeded, and the same on every machine: in [0, 1). */
double random_unit(void);
static inline int random_below(int count) { return (int)(random_unit() * count); }

#endif
