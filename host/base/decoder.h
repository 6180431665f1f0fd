/* Text files as people save them, turned into UTF-8 with \n line ends.
 *
 * UTF-16 and UTF-32 are known by their byte-order mark or their zero bytes. Other text is UTF-8
 * where it is valid as that, and Windows-1252 where not. No-break spaces become spaces, and
 * zero-width marks are dropped. */
#ifndef BIRK_BASE_DECODER_H
#define BIRK_BASE_DECODER_H

#include "base/file.h"

typedef struct decoder decoder;

/* Reads `start`, and then the rest of `from` unless that is NULL. `encoding` may name the code
 * page, as iconv knows it, or be NULL. */
decoder *decoder_create(arena *memory, const char *name, const char *start, size_t length,
                        const file *from, const char *encoding);

/* Appends the next piece of text. Returns false at the end. */
bool decoder_read(decoder *d, text *to);

/* True once bytes were read as Windows-1252, which is a guess. */
bool decoder_has_guessed(const decoder *d);

text decode_all(arena *memory, const char *name, const char *bytes, size_t length);

void utf8_append(text *to, uint32_t point);
/* Decodes the code point at *at, which is valid UTF-8, and moves past it. */
uint32_t utf8_next(const char **at);

#endif
