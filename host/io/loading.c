#include "io/loading.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "io/arrays.h"
#include "io/csv_read.h"
#include "io/npy_read.h"

enum { SNIFFED = 8 };

static void read_file(input_table *t) {
    const file standard_input = {STDIN_FILENO, "standard input"},
               *from =
                   same(t->name, "-") ? &standard_input : file_open(t->memory, t->name, O_RDONLY);
    char start[SNIFFED] = "";
    const size_t length = file_read(from, start, sizeof start);
    t->name = from->name;
    if (memcmp(start, "PK\3\4", 4) == 0 || memcmp(start, "\xd0\xcf\x11\xe0", 4) == 0)
        bad_input("%s is a workbook or an archive; save the table as CSV", t->name);
    if (memcmp(start, "\x93NUMPY", 6) == 0)
        npy_read(t, start, length, from);
    else
        csv_read(t, start, length, from);
}

input_table *table_load(arena *memory, table_request request) {
    input_table *t = table_create(memory, request);
    if (request.arrays)
        arrays_read(t, request.arrays);
    else
        read_file(t);
    if (t->rows == 0) bad_input("%s has no rows of data", t->name);
    return t;
}
