/* Checks a document's size and structure before it goes to libSBML, which has no limits of its own.
 */
#ifndef BIRK_READ_SBML_XML_VETTING_H
#define BIRK_READ_SBML_XML_VETTING_H

#include "base/text.h"

/* Fails on entities, on a file that is cut short, and past the limits. Returns the text, which is
 * UTF-8 by now, with a declaration that says so. */
const char *xml_vetted(arena *memory, const char *name, const char *contents);

#endif
