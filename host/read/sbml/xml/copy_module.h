/* Inside birk-sbml.so: from libSBML's objects to the plain tree. */
#ifndef BIRK_READ_SBML_XML_COPY_MODULE_H
#define BIRK_READ_SBML_XML_COPY_MODULE_H

#include <sbml/SBMLTypes.h>

#include <deque>
#include <string>
#include <vector>

extern "C" {
#include "read/sbml/xml/tree.h"
}

LIBSBML_CPP_NAMESPACE_USE

/* What is wrong with the file. */
struct refusal {
    unsigned line;
    std::string cause;
    std::string file = {}; /* if it is another */
};

/* Owns all that a tree points to. */
struct storage {
    sbml_tree tree = {};
    std::deque<std::string> texts;
    std::deque<std::vector<math>> maths;
    std::deque<std::vector<element>> elements;

    const char *keep(const std::string &text) { return texts.emplace_back(text).c_str(); }
};

element copy_model(storage &to, const Model &model);

#endif
