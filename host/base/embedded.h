/* Files of the source tree that the build puts into the library. */
#ifndef BIRK_BASE_EMBEDDED_H
#define BIRK_BASE_EMBEDDED_H

typedef struct {
    const char *name, *text;
} embedded_file;

/* Each ends with a NULL name. Models go without their ending. */
extern const embedded_file embedded_kernels[], embedded_models[];

#endif
