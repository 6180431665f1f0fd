/* libFuzzer: any bytes are records that give a schedule, or a clear error. */
#include <stdlib.h>
#include <sys/mman.h>

#include "sweep/sweep.h"

static void free_sweep(void *sweep) { birk_sweep_free(sweep); }

static birk_code schedule_last(const birk_model *model, const uint8_t *data, size_t size) {
    TRY(here);
    arena *memory = scope_memory(&here);
    const file *in_memory = file_adopt(memory, memfd_create("records", 0), "records");
    birk_options *options = options_copy(memory, NULL);
    file_write(in_memory, data, size);
    option_replace(options, OPTION_RECORDS,
                   arena_printf(memory, "/proc/self/fd/%d", in_memory->descriptor));
    option_replace(options, OPTION_SENSITIVITY, size % 2 ? "k,F_x,ALAG_x" : NULL);
    option_replace(options, OPTION_METHOD, "radau-iia-1");
    birk_sweep *sweep = NULL;
    check(birk_sweep_create(model, options, &sweep));
    arena_defer(memory, free_sweep, sweep);
    sweep_seal(sweep, false);
    const space *all = sweep->space;
    const system_range last = {all->count - 1, 1};
    const int width =
        all->timetable->length < 100000 ? space_scheduled_width(all) : space_width(all);
    cell *cells = NEW(memory, cell, width);
    int64_t rows = 0;
    space_fill(all, last, cells, width);
    for (int k = space_width(all); k < width; k += RECORD_CELLS)
        rows += cells[k + RECORD_ACTION].real == RECORD_OBSERVE;
    if (width > space_width(all) && rows != *population_rows(memory, &all->subjects, last)) abort();
    return scope_leave(&here);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static birk_model *model;
    if (!model) birk_model_parse("par k=1,F_x=0.5,ALAG_x=1\nx'=-k*x\ny'=x", NULL, &model);
    if (schedule_last(model, data, size) == BIRK_ERROR_SYSTEM) abort();
    return 0;
}
