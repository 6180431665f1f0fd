#include "backend/cuda/compile.h"

#include <stdlib.h>
#include <string.h>

#include "backend/cache.h"
#include "backend/cuda/driver/toolkit.h"
#include "backend/emit.h"

typedef struct {
    const toolkit *tools;
    nvrtcProgram program;
    const char *source;
    string_list flags;
    bool as_ptx;
} build;

static void destroy_program(void *context) {
    build *b = context;
    b->tools->nvrtcDestroyProgram(&b->program);
}

/* The entry is the log, a NUL, and the image. */
static text compile(arena *memory, const char *scratch, void *context) {
    (void)scratch;
    build *b = NEW(memory, build, 1);
    *b = *(const build *)context;
    const toolkit *tools = b->tools;
    LIBRARY(tools, nvrtcCreateProgram, &b->program, b->source, "birk.cu", 0, NULL, NULL);
    arena_defer(memory, destroy_program, b);
    nvrtcResult result = tools->nvrtcCompileProgram(b->program, b->flags.count, b->flags.items);
    text entry = text_create(memory);
    size_t size = 0;
    LIBRARY(tools, nvrtcGetProgramLogSize, b->program, &size);
    LIBRARY(tools, nvrtcGetProgramLog, b->program, text_reserve(&entry, size + 1));
    if (result != NVRTC_SUCCESS)
        fail(BIRK_ERROR_SYSTEM, "NVRTC failed (%s): %s", tools->nvrtcGetErrorString(result),
             entry.data);
    entry.length = strlen(entry.data) + 1;
    if (b->as_ptx) {
        LIBRARY(tools, nvrtcGetPTXSize, b->program, &size);
        LIBRARY(tools, nvrtcGetPTX, b->program, text_reserve(&entry, size));
    } else {
        LIBRARY(tools, nvrtcGetCUBINSize, b->program, &size);
        LIBRARY(tools, nvrtcGetCUBIN, b->program, text_reserve(&entry, size));
    }
    entry.length += size;
    return entry;
}

int supported_capability(arena *memory, const toolkit *tools, int capability) {
    int count = 0, best = 0;
    LIBRARY(tools, nvrtcGetNumSupportedArchs, &count);
    int *known = NEW(memory, int, count + 1);
    LIBRARY(tools, nvrtcGetSupportedArchs, known);
    for (int k = 0; k < count; k++)
        if (known[k] <= capability && known[k] > best) best = known[k];
    if (!best)
        fail(BIRK_ERROR_SYSTEM,
             "this NVRTC compiles for sm_%d and later, not for sm_%d; an older CUDA Toolkit may",
             known[0], capability);
    return best;
}

gpu_code gpu_compile(arena *memory, const problem *p, int capability, bool as_ptx) {
    const toolkit *tools = toolkit_for(LIBRARY_NVRTC, capability);
    int major = 0, minor = 0, target = supported_capability(memory, tools, capability);
    LIBRARY(tools, nvrtcVersion, &major, &minor);
    build b = {tools,
               NULL,
               kernel_source(memory, p, TARGET_GPU),
               {0},
               as_ptx || target / 10 != capability / 10};
    /* Line information serves profilers, and makes the CUBIN carry its PTX. Without --no-cache,
     * NVRTC 12.9 and later would load the driver for a cache of their own. A jump table picks a
     * crew's next pass in fewer instructions than a tree of comparisons does. */
    const char *flags = arena_printf(
        memory,
        "--gpu-architecture=%s_%d --std=c++20 --fmad=false -lineinfo --ptxas-options=-v "
        "--ptxas-options=--register-usage-level=3 -w%s%s",
        b.as_ptx ? "compute" : "sm", target, major * 100 + minor >= 1209 ? " --no-cache" : "",
        p->sizes.crew && major * 100 + minor >= 1204 ? " --jump-table-density=0" : "");
    b.flags = split(memory, flags, ' ');
    cache_entry entry =
        cache_get(memory, arena_printf(memory, "NVRTC %d.%d %s\n%s", major, minor, flags, b.source),
                  ".gpu", compile, &b);
    size_t skip = strlen(entry.content.data) + 1, size = entry.content.length - skip;
    return (gpu_code){memcpy(NEW(memory, char, size + 1), entry.content.data + skip, size), size,
                      entry.content.data, entry.note};
}

static birk_code name_compiler(text *out, int capability) {
    TRY(here);
    const toolkit *tools = toolkit_for(LIBRARY_NVRTC, capability);
    int major = 0, minor = 0;
    LIBRARY(tools, nvrtcVersion, &major, &minor);
    text_printf(out, "NVRTC %d.%d from %s", major, minor,
                tools->nvrtc_path ? tools->nvrtc_path : "an unknown file");
    return scope_leave(&here);
}

void gpu_describe_compiler(text *out, int capability) {
    if (name_compiler(out, capability) != BIRK_OK) text_add(out, birk_error_message());
}
