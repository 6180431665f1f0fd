#include "read/ode/assignments.h"

const char *expect_mark(const source *in, const char *at, char wanted) {
    at = skip_blanks(at);
    if (*at != wanted) source_fail(in, at, "expected '%c'", wanted);
    return skip_blanks(at + 1);
}

assignment read_assignment(const source *in, const char *at) {
    span name = word_at(skip_blanks(at));
    return (assignment){name, rest_of(expect_mark(in, name.end, '='))};
}

/* A value in a list ends at a comma or a semicolon, or at a blank between one operand and the next
 * name. */
static const char *end_of_value(const char *at) {
    char last = '=';
    for (int depth = 0; *at && (depth > 0 || !strchr(",;", *at)); at++) {
        if (is_blank(*at)) {
            span next = word_at(skip_blanks(at));
            bool complete = is_name_char(last) || last == ')' || last == '.';
            if (depth == 0 && complete && span_length(next) && !span_is(next, "then") &&
                !span_is(next, "else"))
                break;
            at = next.start - 1;
        } else {
            depth += (*at == '(') - (*at == ')');
            last = *at;
        }
    }
    return at;
}

/* XPPAUT drops whatever is joined to a number by a semicolon, which is usually a remark. */
static const char *skip_separators(source *in, const char *at) {
    if (*at == ';' && is_name_char(at[1])) {
        if (*word_at(at + 1).end != '=') return skip_separators(in, at + strcspn(at, ", \t"));
        source_warn(in, at, "XPPAUT drops what follows this semicolon; birk reads on");
    }
    return at + strspn(at, ",; \t");
}

assignment_list read_assignments(source *in, const char *at) {
    assignment_list items = {0};
    while (*(at = skip_separators(in, at))) {
        assignment item = {word_at(at), {NULL, NULL}};
        if (!span_length(item.name)) source_fail(in, at, "expected NAME=VALUE");
        const char *end = item.name.end + (starts_with(item.name.end, "(0)") ? 3 : 0);
        at = skip_blanks(end);
        if (*at == '=') {
            if (at > end || is_blank(at[1]))
                source_warn(in, at, "XPPAUT misreads blanks around '=' in a list");
            item.formula.start = skip_blanks(at + 1);
            at = item.formula.end = end_of_value(item.formula.start);
        } else if (is_digit(*item.name.start) && items.count) {
            source_fail(in, item.name.start,
                        "expected NAME=VALUE; numbers take a decimal point, not a comma");
        }
        PUSH(in->memory, items, item);
    }
    return items;
}

assignment_list read_actions(source *in, const char *at) {
    assignment_list actions = {0};
    for (at += strspn(at, "; \t"); *at != '}'; at += strspn(at, "; \t")) {
        assignment action = {word_at(at), {NULL, NULL}};
        const char *end = at + strcspn(at, ";}");
        if (!*end) source_fail(in, end, "expected '}'");
        if (!span_is(action.name, "stop") || skip_blanks(action.name.end) != end)
            action.formula = (span){expect_mark(in, action.name.end, '='), end};
        PUSH(in->memory, actions, action);
        at = end;
    }
    if (*skip_blanks(at + 1)) source_fail(in, skip_blanks(at + 1), "expected the end of the line");
    return actions;
}
