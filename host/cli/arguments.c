/* Reads a command's words. */
#include <stdlib.h>
#include <string.h>

#include "cli.h"

bool is_among(const char *name, const char *names) {
    return strstr(formatted(" %s ", names), formatted(" %s ", name));
}

static bool is_own(const command *c, const char *name) {
    for (const option *o = c->own; o && o->name; o++)
        if (strcmp(o->name, name) == 0) return true;
    return false;
}

bool command_option(const command *c, int index, option *found) {
    const char *group = NULL;
    for (size_t k = 0; (found->name = birk_options_list(k, &found->value, &group, &found->help));
         k++)
        if ((is_among(found->name, c->shared) || is_among(group, c->shared)) &&
            !is_own(c, found->name) && index-- == 0)
            return true;
    for (const option *o = c->own; o && o->name; o++) {
        *found = *o;
        if (index-- == 0) return true;
    }
    return false;
}

/* The library words the complaint, and its suggestion, for a name that it does not know either. */
static option find_option(const command *c, const char *name) {
    option found;
    for (int k = 0; command_option(c, k, &found); k++)
        if (strcmp(found.name, name) == 0) return found;
    birk_options *scratch = NULL;
    require(birk_options_create(&scratch));
    if (birk_options_set(scratch, name, NULL) != BIRK_OK &&
        strstr(birk_error_message(), "unknown option"))
        die(EXIT_USAGE, "%s ('birk %s --help' lists the options)", birk_error_message(), c->name);
    die(EXIT_USAGE, "'birk %s' does not take --%s; see 'birk %s --help'", c->name, name, c->name);
}

/* Returns how many words the option took. */
static int read_option(invocation *call, const char *word, const char *next) {
    const bool is_short = word[1] != '-';
    if (is_short && word[1] != 'o')
        die(EXIT_USAGE, "unknown option '%s'; options start with two dashes, as in -%s", word,
            word);
    const char *attached = is_short            ? (word[2] ? word + 2 : NULL)
                           : strchr(word, '=') ? strchr(word, '=') + 1
                                               : NULL;
    const option o =
        find_option(call->command,
                    is_short ? "output" : formatted("%.*s", (int)strcspn(word + 2, "="), word + 2));
    if (!o.value && attached) die(EXIT_USAGE, "--%s takes no value", o.name);
    if (o.value && !attached && (!next || strncmp(next, "--", 2) == 0))
        die(EXIT_USAGE, "--%s needs a value: %s", o.name, o.value);
    call->arguments[call->count++] = (argument){o.name, !o.value   ? NULL
                                                        : attached ? attached
                                                                   : next};
    return o.value && !attached ? 2 : 1;
}

invocation invocation_parse(const command *c, int count, char **words) {
    invocation call = {c, NULL, allocate((size_t)count, sizeof(argument)), 0, false};
    bool options_end = false;
    for (int k = 0; k < count;) {
        const char *word = words[k];
        if (!options_end && (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0)) {
            call.wants_help = true;
            return call;
        }
        if (!options_end && strcmp(word, "--") == 0)
            options_end = ++k;
        else if (!options_end && word[0] == '-' && word[1])
            k += read_option(&call, word, words[k + 1]);
        else if (c->operand && !call.operand)
            call.operand = words[k++];
        else
            die(EXIT_USAGE, "unexpected '%s'; see 'birk %s --help'", word, c->name);
    }
    if (c->operand && *c->operand != '[' && !call.operand)
        die(EXIT_USAGE, "'birk %s' needs a %s; see 'birk %s --help'", c->name, c->operand, c->name);
    return call;
}

const char *given(const invocation *call, const char *name, const char *fallback) {
    for (int k = 0; k < call->count; k++)
        if (strcmp(call->arguments[k].name, name) == 0)
            fallback = call->arguments[k].value ? call->arguments[k].value : "";
    return fallback;
}

birk_options *shared_options(const invocation *call, const char *except) {
    birk_options *options = NULL;
    require(birk_options_create(&options));
    for (const argument *a = call->arguments; a < call->arguments + call->count; a++)
        if (!is_own(call->command, a->name) && !is_among(a->name, except))
            require(birk_options_set(options, a->name, a->value));
    return options;
}

birk_model *open_model(const invocation *call, const char *fallback) {
    birk_model *model = NULL;
    birk_options *options = shared_options(call, "columns");
    require(birk_model_open_with(call->operand ? call->operand : fallback, options, &model));
    birk_options_free(options);
    for (const argument *a = call->arguments; a < call->arguments + call->count; a++) {
        if (strcmp(a->name, "stop") != 0) continue;
        birk_model *without = model;
        require(birk_model_with_stop(without, a->value, &model));
        birk_model_free(without);
    }
    return model;
}
