/* Numbers as people write them in tables: with a decimal point or comma, grouped thousands, a
 * typographic minus or a Fortran exponent. */
#ifndef BIRK_IO_SPELLING_H
#define BIRK_IO_SPELLING_H

#include <stdbool.h>

typedef struct {
    double value;
    char mark;     /* the decimal mark that the spelling shows or rules in: '.', ',' or 0 */
    bool doubtful; /* as in 1,234: the mark was read as decimal, but could group thousands */
} spelt_number;

/* `decimal` is the mark if it is known, else 0. False if the text is no number. */
bool spelling_read(const char *text, char decimal, spelt_number *number);

#endif
