/* The cpu back end: compiles the specialised stepper with the system's C compiler, and loads it. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "backend/cache.h"
#include "backend/emit.h"
#include "backend/portable/widths.h"
#include "base/file.h"
#include "base/module.h"
#include "codegen/clusters.h"

#if defined(__x86_64__)
#define NATIVE "-march=native -mprefer-vector-width=512"
#elif defined(__aarch64__) || defined(__powerpc64__)
#define NATIVE "-mcpu=native"
#else
#define NATIVE ""
#endif

static const char FLAGS[] =
    "-std=gnu11 -O2 " NATIVE
    " -ffp-contract=off -fno-math-errno -fno-trapping-math -fno-strict-aliasing -fPIC -shared -w";

enum { LARGEST_OUTPUT = 1 << 30, SHOWN_OF_LOG = 1200, POLL_NANOSECONDS = 5000000 };

typedef struct {
    const char *compiler, *flags, *source;
} build;

static const char *on_path(arena *memory, const char *name) {
    string_list folders = split(memory, getenv("PATH") ? getenv("PATH") : "/usr/bin:/bin", ':');
    for (int k = 0; k < folders.count; k++) {
        const char *path =
            strchr(name, '/') ? name : arena_printf(memory, "%s/%s", folders.items[k], name);
        if (file_exists(path) && access(path, X_OK) == 0) return path;
    }
    return NULL;
}

static const char *find_compiler(arena *memory) {
    const char *const usual[] = {getenv("CC"), "cc", "gcc", "clang"};
    const char *chosen = getenv("BIRK_CC"), *path = NULL;
    if (chosen && *chosen) path = on_path(memory, chosen);
    if (chosen && *chosen && !path)
        fail(BIRK_ERROR_SYSTEM, "the C compiler '%s', which BIRK_CC names, was not found", chosen);
    for (int k = 0; k < COUNT(usual) && !path; k++)
        path = usual[k] ? on_path(memory, usual[k]) : NULL;
    if (!path)
        fail(BIRK_ERROR_SYSTEM, "no C compiler was found; install gcc or clang, or set BIRK_CC");
    return path;
}

/* gcc does not pass a signal on to the programs that it runs. A process group would reach them, but
 * would hide them from the terminal's Ctrl-C. Each is halted first, so that it starts no more. */
static void end_with_descendants(pid_t process) {
    char path[64], children[1024] = "";
    kill(process, SIGSTOP);
    snprintf(path, sizeof path, "/proc/%d/task/%d/children", (int)process, (int)process);
    const int list = open(path, O_RDONLY | O_CLOEXEC);
    const ssize_t length = list < 0 ? 0 : read(list, children, sizeof children - 1);
    if (list >= 0) close(list);
    for (char *at = children; length > 0;) {
        const long child = strtol(at, &at, 10);
        if (child <= 1 || *at != ' ') break;
        end_with_descendants((pid_t)child);
    }
    kill(process, SIGTERM);
    kill(process, SIGCONT);
}

/* Returns whether the child succeeded. With SIGCHLD ignored, only its output tells. */
static bool wait_for(pid_t child) {
    int status = 0;
    bool cancelled = false;
    while (waitpid(child, &status, WNOHANG) == 0) {
        cancelled = cancelled || compile_is_cancelled(BIRK_COMPILE_GOES_ON);
        if (cancelled) end_with_descendants(child);
        nanosleep(&(struct timespec){0, POLL_NANOSECONDS}, NULL);
    }
    if (cancelled) fail_cancelled();
    return WIFEXITED(status) && WEXITSTATUS(status) == 0;
}

/* No shell is involved. */
static pid_t spawn(const char *const *arguments, const char *log) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log, O_WRONLY | O_CREAT | O_TRUNC,
                                     0600);
    posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
    pid_t child = 0;
    int refusal =
        posix_spawn(&child, arguments[0], &actions, NULL, (char *const *)arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    errno = refusal;
    if (refusal) fail_errno("cannot start the C compiler %s", arguments[0]);
    return child;
}

static text compile(arena *memory, const char *scratch, void *context) {
    const build *b = context;
    const char *source = arena_printf(memory, "%s.c", scratch),
               *object = arena_printf(memory, "%s.so", scratch),
               *log = arena_printf(memory, "%s.log", scratch);
    const char *const files[] = {source, object, log}, *const ending[] = {"-o", object, source,
                                                                          "-lm", NULL};
    for (int k = 0; k < COUNT(files); k++) file_defer_removal(memory, files[k]);
    file_save(memory, source, b->source, strlen(b->source));
    string_list arguments = {0}, flags = split(memory, b->flags, ' ');
    PUSH(memory, arguments, b->compiler);
    for (int k = 0; k < flags.count; k++)
        if (*flags.items[k]) PUSH(memory, arguments, flags.items[k]);
    for (int k = 0; k < COUNT(ending); k++) PUSH(memory, arguments, ending[k]);
    if (!wait_for(spawn(arguments.items, log)) || !file_exists(object)) {
        text said = file_load(memory, log, LARGEST_OUTPUT);
        replace_all(said.data, '\n', ' ');
        fail(BIRK_ERROR_SYSTEM, "the C compiler %s failed: %.*s", b->compiler, SHOWN_OF_LOG,
             said.length ? said.data : "it gave no reason");
    }
    return file_load(memory, object, LARGEST_OUTPUT);
}

static const char *cache_key(arena *memory, const build *b) {
    static const char *const PROCESSOR[] = {"model name", "flags", "CPU part", "Features", "cpu"};
    struct stat about = {0};
    stat(b->compiler, &about);
    text key = text_create(memory);
    text_printf(&key, "%s %lld %lld\n%s\n", b->compiler, (long long)about.st_size,
                (long long)about.st_mtime, b->flags);
    for (int k = 0; k < COUNT(PROCESSOR); k++)
        text_printf(&key, "%s\n", processor_field(memory, PROCESSOR[k]));
    text_add(&key, b->source);
    return key.data;
}

static void close_library(void *library) { dlclose(library); }

static cpu_kernel load_kernel(arena *memory, const char *path) {
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!library) fail(BIRK_ERROR_SYSTEM, "cannot load the compiled kernel: %s", dlerror());
    arena_defer(memory, close_library, library);
    cpu_kernel kernel = {
        .bytes = *(const unsigned long long *)library_symbol(library, "birk_kernel_bytes"),
        .lanes = *(const int *)library_symbol(library, "birk_kernel_lanes")};
    LOAD_FUNCTION(kernel.run, library, "birk_kernel_run");
    return kernel;
}

typedef struct {
    arena *memory;
    const problem *problem;
    const char *compiler, *note;
    backend *made;
} kernel_order;

/* A GPU has too few registers for this order of the instructions, so the model keeps its own. */
static const char *clustered_source(arena *memory, const problem *p) {
    birk_model model = *p->model;
    problem clustered = *p;
    programs *code = &model.code;
    const size_t count = (size_t)code->instructions.count;
    code->instructions.items = memcpy(NEW(memory, instruction, count), code->instructions.items,
                                      count * sizeof(instruction));
    for (int program = 0; program < PROGRAM_COUNT; program++)
        if (is_compiled(p, program, TARGET_CPU))
            cluster_functions(memory, code->instructions.items + code->start[program],
                              program_length(code, program), code->variables);
    clustered.model = &model;
    return kernel_source(memory, &clustered, TARGET_CPU);
}

/* Without a builder, a kernel that is not in the cache has no lanes. */
static cpu_kernel obtain_kernel(kernel_order *order, cache_builder *builder) {
    arena *scratch = arena_child(order->memory);
    const char *more_flags = getenv("BIRK_CFLAGS");
    build b = {order->compiler, arena_printf(scratch, "%s %s", FLAGS, more_flags ? more_flags : ""),
               clustered_source(scratch, order->problem)};
    const cache_entry entry = cache_get(scratch, cache_key(scratch, &b), ".so", builder, &b);
    cpu_kernel kernel = {0};
    order->note = entry.note ? arena_printf(order->memory, "%s", entry.note) : NULL;
    if (entry.path) kernel = load_kernel(order->memory, entry.path);
    arena_reset(scratch);
    return kernel;
}

static backend *backend_with(kernel_order *order, cpu_kernel kernel, placement where) {
    order->made = threaded_backend(order->memory, "cpu", order->problem, kernel, where);
    order->made->vector_width = kernel.lanes;
    if (order->note) PUSH(order->memory, order->made->notes, order->note);
    return order->made;
}

backend *cpu_backend(arena *memory, const problem *p, placement where) {
    const double start = seconds_now();
    kernel_order order = {memory, p, .compiler = find_compiler(memory)};
    backend *made = backend_with(&order, obtain_kernel(&order, compile), where);
    made->compile_seconds = seconds_now() - start;
    return made;
}

static cpu_kernel compile_late(void *context) {
    kernel_order *order = context;
    const double start = seconds_now();
    const cpu_kernel kernel = obtain_kernel(order, compile);
    if (kernel.lanes != order->made->vector_width)
        fail(BIRK_ERROR_SYSTEM, "%s compiles for another vector width", order->compiler);
    order->made->compile_seconds = seconds_now() - start;
    return kernel;
}

/* A small model compiles in 2 s, and then takes a third of the time. gcc needs a further 2 s for
 * each thousand instructions of f, and the gain falls to a quarter. */
static double seconds_worth_compiling(const problem *p) {
    return 3 + 6e-3 * program_length(&p->model->code, PROGRAM_rhs);
}

/* The two kernels give bitwise identical results, except with one lane or the user's own flags.
 * Where f is too long to compile, they have about the same speed. */
backend *tiered_cpu_backend(arena *memory, const problem *p, placement where) {
    if (p->sizes.linear != LINEAR_SPARSE || getenv("BIRK_CFLAGS"))
        return cpu_backend(memory, p, where);
    kernel_order *order = NEW(memory, kernel_order, 1);
    *order = (kernel_order){memory, p, .compiler = find_compiler(memory)};
    if (!is_compiled(p, PROGRAM_rhs, TARGET_CPU))
        return backend_with(order, portable_kernel(p), where);
    const cpu_kernel cached = obtain_kernel(order, NULL);
    if (cached.lanes) return backend_with(order, cached, where);
    threaded_offer(backend_with(order, portable_kernel(p), where),
                   (upgrade){compile_late, order, seconds_worth_compiling(p)});
    return order->made;
}
