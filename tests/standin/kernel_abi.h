/* Between the stand-in driver and a module that was translated from PTX. */
#ifndef STANDIN_KERNEL_ABI_H
#define STANDIN_KERNEL_ABI_H

#include <stddef.h>
#include <stdint.h>

enum { MOST_ARGUMENTS = 8 };

/* Shared memory's addresses start here among the generic ones. No host address is so high. */
#define SHARED_WINDOW 0xf000000000000000ULL

/* A variable, or a kernel. A module's list ends with one without a name. */
typedef struct {
    const char *name;
    void *address;
    size_t size;
    void (*enter)(char **arguments);
    int meets;             /* its threads wait for each other */
    unsigned most_threads; /* in a block, or 0 for any number */
    unsigned shared;       /* bytes of the variables that come before a launch's shared memory */
    size_t argument_sizes[MOST_ARGUMENTS + 1];
} symbol;

/* Only the first two order accesses to memory. */
typedef enum { MEET_BLOCK, MEET_WARP, MEET_VOTE, MEET_SHUFFLE, MEET_REDUCE } meeting_kind;
typedef enum { REDUCE_ADD, REDUCE_MIN, REDUCE_MAX, REDUCE_AND, REDUCE_OR, REDUCE_XOR } reduction;

typedef struct {
    int site; /* of the instruction */
    meeting_kind kind;
    uint32_t members; /* of the warp */
    uint32_t value;
    uint32_t source; /* the lane that a shuffle reads, or which reduction */
} meeting;

typedef struct {
    uint32_t thread, threads, block;
    uint32_t active; /* the lanes that run together with this one */
    /* Where an access really goes. Does not return if it is illegal. */
    char *(*reach)(uint64_t address, size_t size, int writes);
    /* Waits for the others. Returns how many of a block's values are not 0, a warp's as a bit each,
     * the value of the lane `source`, or the reduction. */
    uint32_t (*meet)(meeting m);
    void (*trap)(void);
    /* Only in a module that was compiled for counting. */
    void (*enter_block)(int rank, int again_rank, int instructions, int fp64);
} running_thread;

#endif
