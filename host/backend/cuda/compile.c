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

/* As 12040 for 12.4. */
static int nvrtc_version(const toolkit *tools) {
    int major = 0, minor = 0;
    LIBRARY(tools, nvrtcVersion, &major, &minor);
    return 1000 * major + 10 * minor;
}

gpu_target gpu_target_for(arena *memory, int capability) {
    const toolkit *tools = toolkit_for(LIBRARY_NVRTC, capability);
    const int version = nvrtc_version(tools), driver = driver_version();
    int count = 0;
    LIBRARY(tools, nvrtcGetNumSupportedArchs, &count);
    int *known = NEW(memory, int, count + 1);
    LIBRARY(tools, nvrtcGetSupportedArchs, known);
    const gpu_target target =
        choose_target(known, count, version, capability, driver ? driver : version);
    if (capability < known[0])
        fail(BIRK_ERROR_SYSTEM,
             "this NVRTC compiles for sm_%d and later, not for sm_%d; an older CUDA Toolkit may",
             known[0], capability);
    if (!target.architecture)
        fail(BIRK_ERROR_SYSTEM,
             "NVRTC %d.%d has no binary for sm_%d, and driver %d.%d is too old for its PTX; update "
             "the driver, or install the NVRTC of the driver's version",
             version / 1000, version % 1000 / 10, capability, driver / 1000, driver % 1000 / 10);
    return target;
}

gpu_code gpu_compile(arena *memory, const problem *p, int capability, bool as_ptx) {
    const toolkit *tools = toolkit_for(LIBRARY_NVRTC, capability);
    const gpu_target target = gpu_target_for(memory, capability);
    const int version = nvrtc_version(tools);
    build b = {tools, NULL, kernel_source(memory, p, TARGET_GPU), {0}, as_ptx || target.as_ptx};
    /* Line information serves profilers, and makes the CUBIN carry its PTX. Without --no-cache,
     * NVRTC 12.9 and later would load the driver for a cache of their own. A jump table picks a
     * crew's next pass in fewer instructions than a tree of comparisons does. */
    const char *flags = arena_printf(
        memory,
        "--gpu-architecture=%s_%d --std=c++20 --fmad=false -lineinfo --ptxas-options=-v "
        "--ptxas-options=--register-usage-level=3 -w%s%s",
        b.as_ptx ? "compute" : "sm", target.architecture, version >= 12090 ? " --no-cache" : "",
        p->sizes.crew && version >= 12040 ? " --jump-table-density=0" : "");
    b.flags = split(memory, flags, ' ');
    cache_entry entry = cache_get(memory,
                                  arena_printf(memory, "NVRTC %d.%d %s\n%s", version / 1000,
                                               version % 1000 / 10, flags, b.source),
                                  ".gpu", compile, &b);
    size_t skip = strlen(entry.content.data) + 1, size = entry.content.length - skip;
    return (gpu_code){memcpy(NEW(memory, char, size + 1), entry.content.data + skip, size), size,
                      entry.content.data, entry.note};
}

static birk_code name_compiler(text *out, int capability) {
    TRY(here);
    const toolkit *tools = toolkit_for(LIBRARY_NVRTC, capability);
    const gpu_target target = gpu_target_for(out->memory, capability);
    const int version = nvrtc_version(tools);
    text_printf(out, "NVRTC %d.%d from %s", version / 1000, version % 1000 / 10,
                tools->nvrtc_path ? tools->nvrtc_path : "an unknown file");
    if (target.architecture != capability)
        text_printf(out, ", by way of %s for sm_%d", target.as_ptx ? "PTX" : "a CUBIN",
                    target.architecture);
    return scope_leave(&here);
}

void gpu_describe_compiler(text *out, int capability) {
    if (name_compiler(out, capability) != BIRK_OK) text_add(out, birk_error_message());
}
