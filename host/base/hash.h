/* xxHash, compiled into whoever includes this. */
#ifndef BIRK_BASE_HASH_H
#define BIRK_BASE_HASH_H

#define XXH_INLINE_ALL
#include <xxhash.h>

#endif
