/* Runs a CPU kernel on several threads, each with lanes of its own, from one queue of systems. */
#ifndef BIRK_BACKEND_THREADS_H
#define BIRK_BACKEND_THREADS_H

#include "backend/backend.h"

typedef struct {
    int (*run)(const job *work, void *memory, int begins, int budget);
    void (*prepare)(void *memory, const problem *p); /* may be NULL */
    size_t bytes;                                    /* of a thread's memory */
    int lanes;
} cpu_kernel;

/* Makes a faster kernel with bitwise identical results. It may take seconds, and fail. */
typedef struct {
    cpu_kernel (*make)(void *context);
    void *context;
    double worth; /* seconds of work that pay for it */
} upgrade;

backend *threaded_backend(arena *memory, const char *name, const problem *p, cpu_kernel kernel,
                          placement where);

/* The back end then changes over, between two systems, once its work looks long enough. */
void threaded_offer(backend *base, upgrade faster);

#endif
