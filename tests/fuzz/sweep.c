/* libFuzzer: lines of "option value" make a sweep, or a clear error. */
#include <stdlib.h>
#include <string.h>

#include "sweep/sweep.h"

static birk_code make_last_system(const birk_sweep *s) {
    TRY(here);
    space_describe(scope_memory(&here), s->space, s->space->count - 1, false);
    return scope_leave(&here);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static birk_model *model;
    char *string = strndup((const char *)data, size);
    birk_options *options = NULL;
    birk_sweep *sweep = NULL;
    size_t rows = 0, columns = 0;
    if (!model) birk_model_open("kaps", &model);
    birk_options_create(&options);
    birk_options_set(options, "method", "implicit-euler");
    for (char *rest = string, *value; (value = strsep(&rest, "\n"));) {
        const char *name = strsep(&value, " ");
        if (!same(name, "params") && !same(name, "records")) birk_options_set(options, name, value);
    }
    if (birk_sweep_create(model, options, &sweep) == BIRK_OK &&
        birk_sweep_layout(sweep, &rows, &columns) == BIRK_OK && make_last_system(sweep) != BIRK_OK)
        abort();
    birk_sweep_free(sweep);
    birk_options_free(options);
    free(string);
    return 0;
}
