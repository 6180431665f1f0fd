/* Functions that take turns on one thread, each with a stack of its own. */
#ifndef STANDIN_FIBERS_H
#define STANDIN_FIBERS_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* It needs no release, and may be given up at any point. */
typedef struct {
    void *own, *caller;
} fiber;

/* The function starts at the first resumption, and must not return. */
void fiber_create(fiber *f, char *stack, size_t size, void (*function)(void));
void fiber_resume(fiber *f);
void fiber_yield(fiber *f);

#ifdef __cplusplus
}
#endif

#endif
