#include "cases.h"

#include <jansson.h>

static void check_case(const json_t *one, csv rows, double relative, double absolute) {
    const char *what = json_string_value(json_object_get(one, "what")), *name = NULL;
    json_t *values = NULL;
    json_object_foreach(json_object_get(one, "expect"), name, values) {
        for (int k = 0; k < (int)json_array_size(values); k++) {
            const json_t *wanted = json_array_get(values, (size_t)k);
            const bool ok = same(csv_text(rows, k, "status"), "ok");
            if (json_is_string(wanted))
                cr_expect_eq(ok, same(json_string_value(wanted), "ok"), "%s", what);
            if (json_is_number(wanted) && (ok || !json_is_true(json_object_get(one, "may_fail"))))
                cr_expect(ok && fabs(csv_number(rows, k, name) - json_number_value(wanted)) <=
                                    relative * fabs(json_number_value(wanted)) + absolute,
                          "%s: %s is %s, %s", what, name, csv_text(rows, k, name),
                          csv_text(rows, k, "status"));
        }
    }
}

static double bound_of(const json_t *one, const char *key, double usual) {
    return json_object_get(one, key) ? json_number_value(json_object_get(one, key)) : usual;
}

/* A case has the text of an .ode model, or else files, which its arguments name. */
static csv run_case(const json_t *one, const char *backend, const char *words) {
    const char *model = json_string_value(json_object_get(one, "model")), *name = NULL;
    json_t *content = NULL;
    if (model) return sweep_may_fail(backend, model, words);
    json_object_foreach(json_object_get(one, "files"), name, content)
        write_file(name, json_string_value(content));
    return birk_may_fail("sweep --backend %s %s", backend, words);
}

/* A Rosenbrock method takes neither sensitivities nor a mechanism, and a case may have its own. */
static bool is_refused_with(const char *options, const char *line) {
    return strstr(options, "rodas") &&
           (strstr(line, "--sensitivity") || strstr(line, ".yaml") || strstr(line, "--method"));
}

int check_cases(const char *file, const char *backend, const char *options, double relative,
                double absolute) {
    const string_list lines = split(memory(), reference_file(file), '\n');
    int count = 0;
    for (int line = 0; *lines.items[line]; line++) {
        json_t *one = json_loads(lines.items[line], 0, NULL);
        const json_t *arguments = json_object_get(one, "args");
        text words = text_create(memory());
        text_add(&words, options);
        for (size_t k = 0; k < json_array_size(arguments); k++)
            text_printf(&words, " '%s'", json_string_value(json_array_get(arguments, k)));
        if (is_refused_with(options, lines.items[line])) {
            json_decref(one);
            continue;
        }
        count++;
        check_case(one, run_case(one, backend, words.data), bound_of(one, "rtol", relative),
                   bound_of(one, "atol", absolute));
        json_decref(one);
    }
    return count;
}
