/* Linked with --wrap=birk_solver_run: fails the program if any run but the first allocates. */
#include <birk/birk.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

// NOLINTBEGIN(bugprone-reserved-identifier)
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
birk_code __real_birk_solver_run(birk_solver *solver, size_t count);

static atomic_long allocations;

void *malloc(size_t size) { return allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return allocations++, __libc_calloc(count, size); }
void *realloc(void *old, size_t size) { return allocations++, __libc_realloc(old, size); }

birk_code __wrap_birk_solver_run(birk_solver *solver, size_t count) {
    static int runs;
    const long before = allocations;
    birk_code code = __real_birk_solver_run(solver, count);
    if ((allocations > before) == (++runs == 1)) return code;
    fprintf(stderr, "run %d made %ld allocations\n", runs, allocations - before);
    exit(EXIT_FAILURE);
}
// NOLINTEND(bugprone-reserved-identifier)
