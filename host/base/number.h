/* Numbers to and from text, correctly rounded and the same in every locale. */
#ifndef BIRK_BASE_NUMBER_H
#define BIRK_BASE_NUMBER_H

#include <stdbool.h>

#include "birk/common.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Reads a decimal number with an optional sign from [start, end); a Fortran exponent (1D-3) is
 * fine. Returns where it ends, or `start` if there is none. One too large is infinite. */
const char *number_scan(const char *start, const char *end, double *value);

/* True if all of the string is one finite number. */
bool number_parse(const char *string, double *value);

/* Both need NUMBER_ROOM bytes, write no NUL, and return the number's end. */
enum { NUMBER_ROOM = 48 };
char *number_write(char *to, double value);
char *integer_write(char *to, int64_t value);

/* Sorts in ascending order. No value may be a NaN. */
void numbers_sort(double *values, size_t count);

#ifdef __cplusplus
}
#endif
#endif
