/* A kernel's source and resources, for an architecture that need not be at hand. */
#include <stdlib.h>
#include <string.h>

#include "backend/cuda/compile.h"
#include "backend/cuda/layout.h"
#include "backend/emit.h"
#include "backend/teams/team.h"

/* What a block may have, by the CUDA C++ Programming Guide's table of compute capabilities. */
static int shared_bytes_of(long capability) {
    const int kilobytes = capability < 70                        ? 48
                          : capability < 75                      ? 96
                          : capability < 80                      ? 64
                          : capability == 80 || capability == 87 ? 163
                          : capability >= 90 && capability < 120 ? 227
                                                                 : 99;
    return 1024 * kilobytes;
}

static long number_before(const char *at) {
    while (is_digit(at[-1])) at--;
    return strtol(at, NULL, 10);
}

/* The number that ends at `label` in ptxas's account of the kernel itself. */
static long run_summary_before(const char *report, const char *label) {
    const char *kernel = strstr(report, "Function properties for birk_kernel"),
               *at = kernel ? strstr(kernel, label) : NULL;
    if (!at) fail(BIRK_ERROR_SYSTEM, "ptxas did not report '%s'; it said: %s", label, report);
    return number_before(at);
}

/* Over the kernel and the functions that it calls. */
static long total_before(const char *report, const char *label) {
    long total = 0;
    for (const char *at = report; (at = strstr(at, label)); at++) total += number_before(at);
    return total;
}

static void describe_packed(text *out, const char *name, const packed_program *program) {
    text_printf(out, "%s: %d passes in %d levels, with %d cells\n", name, program->passes,
                program->levels, program->cells);
}

static void describe_team(text *out, const problem *p) {
    const team_plan *team = p->team;
    const packed_lu *lu = &team->lu;
    text_printf(
        out,
        "team: %d threads\nblock: %d teams\nshared memory: %zu bytes a team\nin device memory:",
        p->sizes.team * GREATER(p->sizes.crew, 1), team->per_block,
        (size_t)team->shared_reals * sizeof(double));
    const size_t before = out->length;
    FOR_EACH (one, team->arrays)
        if (one->shared_place < 0 && one->length && !(p->sizes.mixed && same(one->name, "factors")))
            text_printf(out, " %s", one->name);
    text_add(out, out->length > before ? "\n" : " nothing\n");
    if (!p->sizes.crew) return;
    describe_packed(out, "f", &team->stage_program.packed);
    describe_packed(out, "Jacobian", &team->programs[PROGRAM_jacobian].packed);
    if (p->sizes.linear == LINEAR_SPARSE)
        text_printf(
            out, "LU: %d cells, an inverted block of %d rows; passes: %d to factor, %d to solve\n",
            lu->entries, lu->trailing, lu->factor_passes, lu->forward_passes + lu->backward_passes);
}

static void describe_resources(text *out, const problem *p, int capability) {
    gpu_code code = gpu_compile(out->memory, p, capability, false);
    text_printf(out, "architecture: sm_%d\nlinear: %s\nlayout: %s\n", capability,
                LINEAR_NAMES[p->linear], layout_name(p));
    text_printf(out, "precision: %s\n",
                p->sizes.mixed
                    ? "mixed; an attempt that needs double has its factors in device memory"
                    : "double");
    if (p->team)
        describe_team(out, p);
    else
        text_printf(out, "arrays: %s\n", fits_in_registers(p) ? "registers" : "workspace");
    text_printf(out, "cubin: %zu bytes\nregisters: %ld\nstack: %ld bytes\n", code.size,
                run_summary_before(code.report, " registers"),
                run_summary_before(code.report, " bytes stack frame"));
    text_printf(out, "spill stores: %ld bytes\nspill loads: %ld bytes\n",
                total_before(code.report, " bytes spill stores"),
                total_before(code.report, " bytes spill loads"));
}

void cuda_describe_kernel(text *out, const problem *given, const char *architecture,
                          const char *what) {
    char *end = NULL;
    long capability = starts_with(architecture, "sm_") ? strtol(architecture + 3, &end, 10) : 0;
    if (capability <= 0 || capability > 9999 || *end)
        bad_input("--arch: '%s' is not an architecture like sm_80", architecture);
    const problem laid_out = lay_out_for_gpu(out->memory, given, (int)capability,
                                             shared_bytes_of(capability)),
                  *p = &laid_out;
    if (same(what, "source")) {
        text_add(out, kernel_source(out->memory, p, TARGET_GPU));
        return;
    }
    if (!same(what, "ptx") && !same(what, "report"))
        bad_input("'%s' is not source, ptx or report", what);
    if (gpu_target_for(out->memory, (int)capability).architecture != capability)
        bad_input("--arch: this NVRTC does not know %s", architecture);
    if (same(what, "ptx"))
        text_add(out, gpu_compile(out->memory, p, (int)capability, true).image);
    else
        describe_resources(out, p, (int)capability);
}
