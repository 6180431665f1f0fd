/* Loads a module: takes its PTX, translates that to C, compiles it, and keeps the result. */
#include "module.h"

#include <dlfcn.h>
#include <elf.h>
#include <pthread.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/hash.h"

enum { PATH_SIZE = 1024 };

static CUmodule loaded;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* A CUBIN with line information carries its PTX, with a NUL for each line end. */
static const char *find_ptx(const char *image, size_t *size) {
    if (strncmp(image, ELFMAG, SELFMAG) != 0) {
        *size = strlen(image);
        return image;
    }
    const Elf64_Ehdr *header = (const void *)image;
    const Elf64_Shdr *sections = (const void *)(image + header->e_shoff);
    for (int k = 0; k < header->e_shnum; k++) {
        *size = sections[k].sh_size;
        if (strcmp(image + sections[header->e_shstrndx].sh_offset + sections[k].sh_name,
                   ".nv_debug_ptx_txt") == 0)
            return image + sections[k].sh_offset;
    }
    return NULL;
}

static bool succeeds(const char *const *arguments) {
    pid_t child = 0;
    int status = 1;
    return posix_spawn(&child, arguments[0], NULL, NULL, (char *const *)arguments, environ) == 0 &&
           waitpid(child, &status, 0) == child && status == 0;
}

static bool build(const char *ptx, size_t size, bool counting, const char *path) {
    char files[3][PATH_SIZE + 32];
    for (int k = 0; k < 3; k++)
        snprintf(files[k], sizeof *files, "%s.%d.%s", path, gettid(),
                 (const char *[]){"ptx", "c", "so"}[k]);
    FILE *text = fopen(files[0], "we");
    for (size_t k = 0; text && k < size; k++) fputc(ptx[k] ? ptx[k] : '\n', text);
    bool built =
        text && fclose(text) == 0 &&
        succeeds(
            (const char *[]){PYTHON, "-B", (SOURCES "/ptx_to_c.py"), files[0], files[1], NULL}) &&
        succeeds((const char *[]){COMPILER, "-Og", "-march=native", "-ffp-contract=off",
                                  "-fno-math-errno", "-fno-strict-aliasing", "-fwrapv", "-w",
                                  "-fPIC", "-shared", counting ? "-DCOUNTING" : "-UCOUNTING", "-I",
                                  SOURCES, "-o", files[2], files[1], DRIVER, "-lm", NULL}) &&
        rename(files[2], path) == 0;
    for (int k = 0; k < 3; k++) unlink(files[k]);
    return built;
}

static double number_after(const char *ptx, size_t size, const char *label) {
    const char *at = memmem(ptx, size, label, strlen(label));
    return at ? strtod(at + strlen(label), NULL) : 0;
}

/* The CUDA release that brought a version of PTX, as 12080 for 8.7. CUDA 12.6 brought none. */
static int release_of(double ptx_version) {
    const int tenths = (int)(10 * ptx_version + 0.5);
    return 1000 * (tenths / 10 + 4) + 10 * (tenths % 10 + (tenths >= 86 && tenths < 90));
}

static bool is_tegra(int sm) {
    return sm == 53 || sm == 62 || sm == 72 || sm == 87 || sm == 101 || sm == 110;
}

/* A CUBIN needs a driver of its generation and a card of its family, and a Tegra shares its CUBINs
 * with no other card. PTX needs a driver that is no older than itself. */
static CUresult check_against_pose(const char *ptx, size_t size, bool is_cubin) {
    const pose p = standin_pose();
    const int release = release_of(number_after(ptx, size, ".version ")),
              target = (int)number_after(ptx, size, ".target sm_");
    if (target > p.capability) return CUDA_ERROR_NO_BINARY_FOR_GPU;
    if (!is_cubin) return release <= p.driver ? CUDA_SUCCESS : CUDA_ERROR_UNSUPPORTED_PTX_VERSION;
    const bool fits = is_tegra(target) || is_tegra(p.capability) ? target == p.capability
                                                                 : target / 10 == p.capability / 10;
    return fits && release / 1000 <= p.driver / 1000 ? CUDA_SUCCESS : CUDA_ERROR_NO_BINARY_FOR_GPU;
}

static void *translate(const char *ptx, size_t size, bool counting) {
    char path[PATH_SIZE];
    mkdir(CACHE, 0700);
    snprintf(path, sizeof path, CACHE "/%016llx-" TRANSLATOR_HASH ".so",
             (unsigned long long)XXH3_64bits_withSeed(ptx, size, counting));
    return access(path, R_OK) == 0 || build(ptx, size, counting, path) ? dlopen(path, RTLD_NOW)
                                                                       : NULL;
}

CUresult cuModuleLoadData(CUmodule *module, const void *image) {
    static long long slot_length = 64;
    static const symbol SKIPPED[] = {
        {.name = "birk_slot_length", .address = &slot_length, .size = sizeof slot_length}, {0}};
    PASS_ON(standin_state());
    size_t size = 0;
    const char *ptx = find_ptx(image, &size);
    const bool counting = standin_setting("COUNT", 0) != 0;
    if (!ptx) return CUDA_ERROR_NO_BINARY_FOR_GPU;
    PASS_ON(check_against_pose(ptx, size, ptx != image));
    void *library = standin_skips() ? NULL : translate(ptx, size, counting);
    if (!library && !standin_skips()) return CUDA_ERROR_INVALID_PTX;
    *module = calloc(1, sizeof **module);
    pthread_mutex_lock(&lock);
    **module = (struct CUmod_st){
        .next = loaded,
        .library = library,
        .symbols = library ? dlsym(library, "standin_symbols") : SKIPPED,
        .device = standin_device(),
        .tally = library && counting ? tally_create(dlsym(library, "standin_listing")) : NULL};
    loaded = *module;
    pthread_mutex_unlock(&lock);
    return CUDA_SUCCESS;
}

CUresult cuModuleUnload(CUmodule module) {
    CUresult result = standin_drain_all();
    pthread_mutex_lock(&lock);
    CUmodule *link = &loaded;
    while (*link != module) link = &(*link)->next;
    *link = module->next;
    pthread_mutex_unlock(&lock);
    if (module->tally) tally_close(module->tally);
    if (module->library) dlclose(module->library);
    free(module);
    return result;
}

static const symbol *find_symbol(CUmodule module, const char *name) {
    const symbol *s = module->symbols;
    while (s->name && strcmp(s->name, name) != 0) s++;
    return s;
}

CUresult cuModuleGetFunction(CUfunction *function, CUmodule module, const char *name) {
    const symbol *entry = module->library ? find_symbol(module, name) : NULL;
    if ((entry && !entry->enter) || module->function_count == MOST_FUNCTIONS)
        return CUDA_ERROR_NOT_FOUND;
    *function = &module->functions[module->function_count++];
    **function =
        (struct CUfunc_st){module, entry, strcmp(name, "birk_kernel") == 0, USUAL_SHARED_BYTES};
    return standin_state();
}

CUresult cuModuleGetGlobal(CUdeviceptr *address, size_t *size, CUmodule module, const char *name) {
    const symbol *s = find_symbol(module, name);
    if (address) *address = (uintptr_t)s->address;
    if (size) *size = s->size;
    return s->address ? standin_state() : CUDA_ERROR_NOT_FOUND;
}

void *module_variable(CUmodule module, uint64_t address, size_t size) {
    for (const symbol *s = module->symbols; s->name; s++)
        if (address >= (uintptr_t)s->address && address + size <= (uintptr_t)s->address + s->size)
            return (char *)s->address + (address - (uintptr_t)s->address);
    return NULL;
}

void *standin_variable(uint64_t address, size_t size) {
    void *found = NULL;
    pthread_mutex_lock(&lock);
    for (CUmodule m = loaded; m && !found; m = m->next) found = module_variable(m, address, size);
    pthread_mutex_unlock(&lock);
    return found;
}
