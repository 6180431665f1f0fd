#include "base/format.h"

#include <locale.h>
#include <stdio.h>

size_t format_plainly(char *to, size_t size, const char *format, va_list arguments) {
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), before = uselocale(plain);
    int length = vsnprintf(to, size, format, arguments);
    uselocale(before);
    freelocale(plain);
    return length < 0 ? 0 : (size_t)length;
}
