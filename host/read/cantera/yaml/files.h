/* Finding a mechanism's files, and the sections in them. */
#ifndef BIRK_READ_CANTERA_YAML_FILES_H
#define BIRK_READ_CANTERA_YAML_FILES_H

#include "base/names.h"
#include "read/cantera/yaml/entry.h"

enum { LARGEST_MECHANISM = 32 << 20, MOST_MECHANISM_FILES = 16 };

/* The path of a file: in `folder`, the working folder, CANTERA_DATA, or the cantera package of the
 * Python that birk runs in. A failure's message starts with `place`. */
const char *find_mechanism(arena *memory, const char *name, const char *folder, const char *place);

/* Fails, with the command that converts it, if the file is in Chemkin's format or in CTI. */
void refuse_unconverted(arena *memory, const char *name, const char *contents);

typedef struct {
    arena *memory;
    const char *folder;
    entry root;
    name_table names; /* of the other files read so far */
    entry_list roots;
    text *identity; /* gets their text */
} shelf;

/* "section", or "file/section". */
entry shelf_section(shelf *files, const yaml *at, const char *name);

#endif
