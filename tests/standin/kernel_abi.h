/* Between the stand-in driver and a module that was translated from PTX. */
#ifndef STANDIN_KERNEL_ABI_H
#define STANDIN_KERNEL_ABI_H

#include <stddef.h>
#include <stdint.h>

enum { MOST_ARGUMENTS = 8 };

/* A variable, or a kernel. A module's list ends with one without a name. */
typedef struct {
    const char *name;
    void *address;
    size_t size;
    void (*enter)(char **arguments);
    size_t argument_sizes[MOST_ARGUMENTS + 1];
} symbol;

typedef struct {
    uint32_t thread, threads, block;
    /* Where an access really goes. Does not return if it is illegal. */
    char *(*reach)(uint64_t address, size_t size);
    /* Only in a module that was compiled for counting. */
    void (*enter_block)(int rank, int again_rank, int instructions, int fp64);
} running_thread;

#endif
