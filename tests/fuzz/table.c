/* libFuzzer: any bytes are a table of finite numbers, or a clear error. */
#include <math.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "io/loading.h"

static birk_code read_table(const birk_model *model, const uint8_t *data, size_t size) {
    static const char *label = "id";
    TRY(here);
    arena *memory = scope_memory(&here);
    const file *in_memory = file_adopt(memory, memfd_create("table", 0), "table");
    file_write(in_memory, data, size);
    const input_table *t = table_load(
        memory,
        (table_request){model, arena_printf(memory, "/proc/self/fd/%d", in_memory->descriptor),
                        .keep = {&label, (int)(size % 2), 1}});
    cell *last = NEW(memory, cell, table_width(t));
    table_fetch(t, t->rows - 1, 1, last);
    if (!isfinite(last->real)) abort();
    return scope_leave(&here);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static birk_model *model;
    if (!model) birk_model_open("kaps", &model);
    if (read_table(model, data, size) == BIRK_ERROR_SYSTEM) abort();
    return 0;
}
