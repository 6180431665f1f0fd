/* vsnprintf in the C locale, so that the caller's locale cannot change how numbers are written. */
#ifndef BIRK_BASE_FORMAT_H
#define BIRK_BASE_FORMAT_H

#include <stdarg.h>
#include <stddef.h>

size_t format_plainly(char *to, size_t size, const char *format, va_list arguments);

#endif
