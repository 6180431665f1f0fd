#ifndef STANDIN_MODULE_H
#define STANDIN_MODULE_H

#include "tally.h"

enum { MOST_FUNCTIONS = 8, USUAL_SHARED_BYTES = 48 << 10 };

struct CUmod_st {
    struct CUmod_st *next;
    void *library;
    const symbol *symbols;
    int device;
    tally *tally; /* NULL unless it was compiled for counting */
    struct CUfunc_st {
        CUmodule module;
        const symbol *entry; /* NULL while kernels are skipped */
        bool steps;          /* it is birk's stepper */
        int most_shared;     /* bytes that a launch may ask for */
    } functions[MOST_FUNCTIONS];
    int function_count;
};

/* NULL unless one of the module's variables holds all of these bytes. */
void *module_variable(CUmodule module, uint64_t address, size_t size);

#endif
