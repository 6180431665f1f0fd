#ifndef STANDIN_MODULE_H
#define STANDIN_MODULE_H

#include "standin.h"

struct CUmod_st {
    struct CUmod_st *next;
    void *library;
    const symbol *symbols;
    int device;
    bool counting;
    struct CUfunc_st {
        CUmodule module;
        const symbol *entry;
    } function; /* the last asked for */
};

#endif
