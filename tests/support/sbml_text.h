/* Small SBML files, written in few words. A formula is in prefix form: "(gt time 1)". */
#ifndef BIRK_TESTS_SBML_TEXT_H
#define BIRK_TESTS_SBML_TEXT_H

#include "support.h"

#define LIST_OF(kind, ...) \
    format("<listOf" kind ">%s</listOf" kind ">\n", joined((const char *[]){__VA_ARGS__, NULL}))
#define MODEL(...) joined((const char *[]){__VA_ARGS__, NULL})

const char *joined(const char *const *parts);
const char *mathml(const char *formula);

/* "a=1 b=2 c": none is constant. */
const char *parameters(const char *values);
/* An assignmentRule, rateRule, algebraicRule or initialAssignment. */
const char *rule(const char *kind, const char *target, const char *formula);

typedef struct {
    const char *trigger, *target, *value, *delay, *priority;
    bool starts_false, fleeting, late_values;
} event_words;
const char *event_text(event_words e);
#define EVENT(...) event_text((event_words){.trigger = __VA_ARGS__})

/* Level 3 Version 2, with the model's content from line 3 on. `after` follows the model. */
const char *sbml_document(const char *attributes, const char *content, const char *after);
/* Writes m.xml, and returns that name. */
static inline const char *sbml_file(const char *content) {
    return write_file("m.xml", sbml_document("", content, ""));
}

#endif
