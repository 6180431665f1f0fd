/* A model's file. It never changes, and all models that are read from it share it. */
#ifndef BIRK_READ_DOCUMENT_H
#define BIRK_READ_DOCUMENT_H

typedef struct {
    const char *name, *text;
    const char
        *folder; /* of the files that it names: empty or ending in a slash; NULL refuses them */
    const void *parsed;
} document;

#endif
