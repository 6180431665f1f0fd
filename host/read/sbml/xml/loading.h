/* From a file's text to its tree, through the module. */
#ifndef BIRK_READ_SBML_XML_LOADING_H
#define BIRK_READ_SBML_XML_LOADING_H

#include "base/scope.h"
#include "read/document.h"
#include "read/sbml/xml/tree.h"

typedef struct {
    const element *model;
    const char *others; /* the text of its external models */
} sbml_file;

/* Returns an sbml_file. */
const void *sbml_load(arena *memory, const document *file);

#endif
