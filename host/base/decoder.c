#include "base/decoder.h"

#include <errno.h>
#include <iconv.h>
#include <string.h>

enum { PIECE = 1 << 16 };

struct decoder {
    const char *name;
    const file *from;
    iconv_t main, legacy; /* both to code points; `legacy` takes what is not UTF-8 */
    bool has_legacy, guessed, after_return;
    char *bytes; /* read, and not yet decoded */
    size_t length;
    char *buffer;
    uint32_t *points;
};

static void close_converter(void *converter) { iconv_close(converter); }

static iconv_t open_converter(arena *memory, const char *encoding) {
    iconv_t converter = iconv_open("WCHAR_T", encoding);
    if ((intptr_t)converter == -1)
        bad_input("unknown encoding '%s'; 'iconv --list' names the known ones", encoding);
    arena_defer(memory, close_converter, converter);
    return converter;
}

static const char *marked_encoding(const unsigned char *b, size_t length) {
    if (length >= 4 && !b[2] && !b[3] && b[0] && (!b[1] || (b[0] == 0xff && b[1] == 0xfe)))
        return "UTF-32LE";
    if (length >= 4 && !b[0] && !b[1] && b[3]) return "UTF-32BE";
    if (length >= 2 && ((b[0] == 0xff && b[1] == 0xfe) || (b[0] && !b[1]))) return "UTF-16LE";
    if (length >= 2 && ((b[0] == 0xfe && b[1] == 0xff) || (!b[0] && b[1]))) return "UTF-16BE";
    return length >= 3 && b[0] == 0xef && b[1] == 0xbb && b[2] == 0xbf ? "UTF-8" : NULL;
}

decoder *decoder_create(arena *memory, const char *name, const char *start, size_t length,
                        const file *from, const char *encoding) {
    decoder *d = NEW(memory, decoder, 1);
    const char *marked = marked_encoding((const unsigned char *)start, length);
    d->name = name;
    d->from = from;
    d->main = open_converter(memory, marked ? marked : encoding ? encoding : "UTF-8");
    d->has_legacy = marked ? same(marked, "UTF-8") : !encoding;
    d->buffer = NEW(memory, char, length + 2 * (size_t)PIECE);
    d->bytes = memcpy(d->buffer, start, length);
    d->length = length;
    d->points = NEW(memory, uint32_t, PIECE);
    if (d->has_legacy) d->legacy = open_converter(memory, "WINDOWS-1252");
    return d;
}

void utf8_append(text *to, uint32_t point) {
    static const unsigned char LEAD[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (point >= 0x80) + (point >= 0x800) + (point >= 0x10000);
    char *at = text_reserve(to, 4);
    at[0] = (char)(LEAD[more] | point >> 6 * more);
    for (int k = 1; k <= more; k++) at[k] = (char)(0x80 | (point >> 6 * (more - k) & 0x3f));
    to->data[to->length += (size_t)more + 1] = '\0';
}

static void append_tidied(decoder *d, text *to, uint32_t point) {
    bool repeats_return = point == '\n' && d->after_return;
    d->after_return = point == '\r';
    if (point == 0) bad_input("%s is not text: it holds a zero byte", d->name);
    if (repeats_return || point == 0xfeff || point == 0x200b || point == 0x200e ||
        point == 0x200f || point == 0x1a)
        return;
    if (point == '\r' || point == 0x85 || point == 0x2028) point = '\n';
    if (point == 0xa0 || point == 0x202f || point == 0x2009 || point == '\f') point = ' ';
    utf8_append(to, point);
}

/* Decodes one byte that is not UTF-8. */
static uint32_t decode_legacy(decoder *d) {
    if (!d->has_legacy) bad_input("%s is damaged, or not in the encoding that it claims", d->name);
    uint32_t point = 0xfffd;
    char *in = d->bytes++, *out = (char *)&point;
    size_t in_left = 1, out_left = sizeof point;
    iconv(d->legacy, &in, &in_left, &out, &out_left);
    d->length--;
    d->guessed = true;
    return point;
}

bool decoder_read(decoder *d, text *to) {
    if (d->from && d->length < PIECE) {
        d->bytes = memmove(d->buffer, d->bytes, d->length);
        size_t got = file_read(d->from, d->bytes + d->length, PIECE);
        d->length += got;
        if (got < PIECE) d->from = NULL;
    }
    if (d->length == 0) return false;
    char *out = (char *)d->points;
    size_t room = PIECE * sizeof *d->points;
    bool stuck = iconv(d->main, &d->bytes, &d->length, &out, &room) == (size_t)-1 &&
                 (errno == EILSEQ || (errno == EINVAL && !d->from));
    for (size_t k = 0; k < PIECE - room / sizeof *d->points; k++)
        append_tidied(d, to, d->points[k]);
    if (stuck) append_tidied(d, to, decode_legacy(d));
    return true;
}

bool decoder_has_guessed(const decoder *d) { return d->guessed; }

/* Most files are plain ASCII with \n line ends, and need no converter. */
static bool is_plain(const char *bytes, size_t length) {
    for (size_t k = 0; k < length; k++)
        if ((unsigned char)bytes[k] > '~' ||
            (bytes[k] < ' ' && bytes[k] != '\n' && bytes[k] != '\t'))
            return false;
    return true;
}

text decode_all(arena *memory, const char *name, const char *bytes, size_t length) {
    text all = text_create(memory);
    if (is_plain(bytes, length)) {
        text_append(&all, bytes, length);
        return all;
    }
    arena *scratch = arena_child(memory);
    decoder *d = decoder_create(scratch, name, bytes, length, NULL, NULL);
    while (decoder_read(d, &all)) continue;
    arena_reset(scratch);
    return all;
}

uint32_t utf8_next(const char **at) {
    uint32_t point = (unsigned char)*(*at)++;
    if (point < 0xc0) return point;
    point &= point < 0xe0 ? 0x1f : point < 0xf0 ? 0x0f : 0x07;
    for (int k = 0; k < 3 && (**at & 0xc0) == 0x80; k++) point = point << 6 | (*(*at)++ & 0x3f);
    return point;
}
