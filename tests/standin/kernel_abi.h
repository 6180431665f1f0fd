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
typedef enum {
    REDUCE_ADD,
    REDUCE_MIN,
    REDUCE_MAX,
    REDUCE_AND,
    REDUCE_OR,
    REDUCE_XOR
} warp_reduction;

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
} running_thread;

/* A basic block. The threads of a warp that are at the piece of lowest rank run first. At a loop's
 * head, those that come round again first wait for each other at `again_rank`. */
typedef struct {
    int rank, again_rank;
    unsigned instructions, fp64, divisions;
} piece;

typedef struct {
    unsigned piece, line; /* of the PTX, where that of .version is 0 */
    unsigned to_end;      /* how many follow it in its piece */
    unsigned char fp64;
    unsigned char first_use; /* of a load, in instructions; 0 if it is fetched ahead */
} instruction;

/* Only a module that was compiled for counting has one, and calls standin_enter(). */
typedef struct {
    const piece *pieces;
    const instruction *instructions;
    size_t piece_count, instruction_count;
} listing;

/* Where an access really goes. Does not return if it is illegal. */
char *standin_access(uint64_t address, unsigned size, int writes, unsigned instruction_index);
/* Waits for the others. Returns how many of a block's values are not 0, a warp's as a bit each,
 * the value of the lane `source`, or the reduction. */
uint32_t standin_meet(meeting m);
void standin_trap(void);
void standin_enter(unsigned piece_index);

#endif
