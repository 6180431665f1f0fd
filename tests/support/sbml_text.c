#include "sbml_text.h"

const char *joined(const char *const *parts) {
    text all = text_create(memory());
    for (; *parts; parts++) text_add(&all, *parts);
    return all.data;
}

static void add_word(text *to, const char *word, bool is_head) {
    if (same(word, "time") || same(word, "delay") || same(word, "rateOf"))
        text_printf(to,
                    "<csymbol encoding='text' "
                    "definitionURL='http://www.sbml.org/sbml/symbols/%s'>%s</csymbol>",
                    word, word);
    else if (is_head && word[1])
        text_printf(to, "<%s/>", word);
    else
        text_printf(to, is_letter(*word) ? "<ci>%s</ci>" : "<cn>%s</cn>", word);
}

const char *mathml(const char *formula) {
    text all = text_create(memory());
    for (const char *next = formula; *next;) {
        const size_t length = strcspn(next, "() ");
        if (length)
            add_word(&all, arena_copy(memory(), next, length), next > formula && next[-1] == '(');
        text_add(&all, *next == '(' ? "<apply>" : *next == ')' ? "</apply>" : "");
        next += length ? length : 1;
    }
    return format("<math xmlns='http://www.w3.org/1998/Math/MathML'>%s</math>", all.data);
}

const char *parameters(const char *values) {
    const string_list each = split(memory(), values, ' ');
    text all = text_create(memory());
    FOR_EACH (one, each) {
        const string_list sides = split(memory(), *one, '=');
        text_printf(&all, "<parameter id='%s' constant='false'%s/>", sides.items[0],
                    sides.count > 1 ? format(" value='%s'", sides.items[1]) : "");
    }
    return LIST_OF("Parameters", all.data);
}

const char *rule(const char *kind, const char *target, const char *formula) {
    const char *named =
        target ? format(" %s='%s'", starts_with(kind, "initial") ? "symbol" : "variable", target)
               : "";
    return format("<%s%s>%s</%s>", kind, named, mathml(formula), kind);
}

static const char *truth(bool value) { return value ? "true" : "false"; }

const char *event_text(event_words e) {
    return format("<event useValuesFromTriggerTime='%s'><trigger initialValue='%s' "
                  "persistent='%s'>%s</trigger>%s%s%s</event>",
                  truth(!e.late_values), truth(!e.starts_false), truth(!e.fleeting),
                  mathml(e.trigger), e.delay ? rule("delay", NULL, e.delay) : "",
                  e.priority ? rule("priority", NULL, e.priority) : "",
                  LIST_OF("EventAssignments", rule("eventAssignment", e.target, e.value)));
}

const char *sbml_document(const char *attributes, const char *content, const char *after) {
    return format("<sbml xmlns='http://www.sbml.org/sbml/level3/version2/core' level='3' "
                  "version='2' %s>\n<model id='m'>\n%s</model>%s</sbml>\n",
                  attributes, content, after);
}
