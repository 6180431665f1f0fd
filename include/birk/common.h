/* Versions, errors and text. */
#ifndef BIRK_COMMON_H
#define BIRK_COMMON_H

#include <stddef.h>
#include <stdint.h>

#define BIRK_VERSION "0.1.0"

#ifdef __cplusplus
#define BIRK_API extern "C" __attribute__((visibility("default")))
#else
#define BIRK_API extern __attribute__((visibility("default")))
#endif

/* Later releases may add codes: treat any but BIRK_OK as a failure. */
typedef enum {
    BIRK_OK = 0,
    BIRK_ERROR_SYSTEM = 1, /* files, memory, the compiler or a device */
    BIRK_ERROR_INPUT = 2,  /* a model, table, option or argument is wrong */
    BIRK_CANCELLED = 4     /* the progress callback asked to stop */
} birk_code;

/* The version of the library that is loaded. */
BIRK_API const char *birk_version(void);

/* The place and cause of this thread's last failure. Valid until its next one. */
BIRK_API const char *birk_error_message(void);

/* Frees text that the library returned through a `char **`. */
BIRK_API void birk_text_free(char *text);

/* A string as a CSV cell that a spreadsheet keeps as text, and never runs as a formula. */
BIRK_API birk_code birk_text_for_csv(const char *string, char **cell);

/* Writes the shortest text that reads back as `value`, and returns its length. */
enum { BIRK_NUMBER_SIZE = 32 };
BIRK_API size_t birk_number_format(double value, char text[BIRK_NUMBER_SIZE]);

/* Expands "1,2,5", "lin:A:B:N" or "log:A:B:N". Sets *count, and fills `values` if it is not NULL
 * and `capacity` is enough. */
BIRK_API birk_code birk_values_parse(const char *spec, double *values, size_t capacity,
                                     size_t *count);

/* Called now and then on the thread that started a run. Return nonzero to cancel it. */
typedef int (*birk_progress)(void *user, int64_t done, int64_t total);

/* Called while this thread waits for a kernel that is not in the cache, which takes seconds: as
 * that begins, now and then while it goes on, and as it ends, however it ends. Return nonzero to
 * cancel the call that needs the kernel. NULL removes the callback. */
typedef enum { BIRK_COMPILE_BEGINS, BIRK_COMPILE_GOES_ON, BIRK_COMPILE_ENDS } birk_compile_phase;
typedef int (*birk_compiling)(void *user, birk_compile_phase phase);
BIRK_API void birk_on_compile(birk_compiling callback, void *user);

#endif
