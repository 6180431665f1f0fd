#include "read/cantera/yaml/yaml.h"

#include <string.h>
#include <yaml.h>

#include "base/names.h"
#include "base/number.h"

typedef struct {
    arena *memory;
    const char *file, *text;
    yaml_parser_t parser;
    yaml_event_t event;
    name_table anchors;
    LIST(const yaml *) anchored;
    int expanded;
} reader;

const char *yaml_place(arena *memory, const yaml *at) {
    return arena_printf(memory, "%s:%d:%d: ", at->file, at->line, at->column);
}

void yaml_fail(const yaml *at, const char *format, ...) {
    char cause[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    format_plainly(cause, sizeof cause, format, arguments);
    va_end(arguments);
    bad_input("%s:%d:%d: %s", at->file, at->line, at->column, cause);
}

static yaml node_at_mark(const reader *r, yaml_mark_t mark) {
    return (yaml){.file = r->file, .line = (int)mark.line + 1, .column = (int)mark.column + 1};
}

/* A character that YAML forbids is reported by its offset alone. */
static yaml_mark_t mark_of_problem(const reader *r) {
    yaml_mark_t mark = {0};
    if (r->parser.error != YAML_READER_ERROR) return r->parser.problem_mark;
    for (size_t k = 0; k < r->parser.problem_offset && r->text[k]; k++) {
        mark.line += r->text[k] == '\n';
        mark.column = r->text[k] == '\n' ? 0 : mark.column + 1;
    }
    return mark;
}

static yaml_event_type_t advance(reader *r) {
    yaml_event_delete(&r->event);
    if (yaml_parser_parse(&r->parser, &r->event)) return r->event.type;
    if (r->parser.error == YAML_MEMORY_ERROR) fail(BIRK_ERROR_SYSTEM, "%s: out of memory", r->file);
    const yaml at = node_at_mark(r, mark_of_problem(r));
    if (!r->parser.context) yaml_fail(&at, "this is not YAML: %s", r->parser.problem);
    yaml_fail(&at, "this is not YAML: %s, %s from line %zu", r->parser.problem, r->parser.context,
              r->parser.context_mark.line + 1);
}

static void count_nodes(reader *r, const yaml *at, int more) {
    r->expanded += more;
    if (r->expanded > MOST_YAML_NODES)
        yaml_fail(at, "with its aliases written out, the file passes the limit of %d entries",
                  MOST_YAML_NODES);
}

static const yaml *follow_alias(reader *r) {
    const char *name = (const char *)r->event.data.alias.anchor;
    const yaml at = node_at_mark(r, r->event.start_mark);
    const int found = names_find_exact(&r->anchors, name, strlen(name));
    if (found < 0) yaml_fail(&at, "the alias *%s has no finished anchor before it", name);
    count_nodes(r, &at, r->anchored.items[found]->expanded);
    return r->anchored.items[found];
}

static const char *anchor_of(const reader *r) {
    const yaml_event_t *e = &r->event;
    const yaml_char_t *anchor = e->type == YAML_SCALAR_EVENT ? e->data.scalar.anchor
                                : e->type == YAML_SEQUENCE_START_EVENT
                                    ? e->data.sequence_start.anchor
                                    : e->data.mapping_start.anchor;
    return anchor ? arena_printf(r->memory, "%s", (const char *)anchor) : NULL;
}

static void set_anchor(reader *r, const char *name, const yaml *node) {
    const int earlier = names_find_exact(&r->anchors, name, strlen(name));
    if (earlier >= 0) {
        r->anchored.items[earlier] = node;
        return;
    }
    names_add(r->memory, &r->anchors, name);
    PUSH(r->memory, r->anchored, node);
}

static const yaml *read_node(reader *r, int depth);

static void read_items(reader *r, yaml *node, int depth) {
    node->kind = r->event.type == YAML_SEQUENCE_START_EVENT ? YAML_LIST : YAML_MAP;
    if (depth >= DEEPEST_YAML)
        yaml_fail(node, "this passes the limit of %d levels of nesting", DEEPEST_YAML);
    while (advance(r) != YAML_SEQUENCE_END_EVENT && r->event.type != YAML_MAPPING_END_EVENT) {
        const yaml *item = read_node(r, depth + 1);
        if (node->kind == YAML_MAP && node->items.count % 2 == 0 && same(yaml_text(item), "<<"))
            yaml_fail(item,
                      "the merge key '<<' is not part of Cantera's format; write the entries out");
        PUSH(r->memory, node->items, item);
    }
}

static const yaml *read_node(reader *r, int depth) {
    if (r->event.type == YAML_ALIAS_EVENT) return follow_alias(r);
    const char *anchor = anchor_of(r);
    const int before = r->expanded;
    yaml *node = NEW(r->memory, yaml, 1);
    *node = node_at_mark(r, r->event.start_mark);
    count_nodes(r, node, 1);
    if (r->event.type == YAML_SCALAR_EVENT)
        node->text = arena_copy(r->memory, (const char *)r->event.data.scalar.value,
                                r->event.data.scalar.length);
    else
        read_items(r, node, depth);
    node->expanded = r->expanded - before;
    if (anchor) set_anchor(r, anchor, node);
    return node;
}

static void close_reader(void *resource) {
    reader *r = resource;
    yaml_event_delete(&r->event);
    yaml_parser_delete(&r->parser);
}

/* As in Cantera, only the first document counts. */
const yaml *yaml_read(arena *memory, const char *file, const char *text) {
    arena *scratch = arena_child(memory);
    reader *r = NEW(scratch, reader, 1);
    *r = (reader){.memory = memory, .file = file, .text = text};
    if (!yaml_parser_initialize(&r->parser)) fail(BIRK_ERROR_SYSTEM, "%s: out of memory", file);
    arena_defer(scratch, close_reader, r);
    yaml_parser_set_input_string(&r->parser, (const unsigned char *)text, strlen(text));
    advance(r);
    if (advance(r) != YAML_DOCUMENT_START_EVENT) bad_input("%s:1:1: the file is empty", file);
    advance(r);
    const yaml *root = read_node(r, 0);
    advance(r);
    advance(r);
    arena_reset(scratch);
    return root;
}

const yaml *yaml_expect(const yaml *node, yaml_kind kind) {
    static const char *const KINDS[] = {"a single value", "a list", "a map of keys and values"};
    if (node->kind != kind) yaml_fail(node, "expected %s, not %s", KINDS[kind], KINDS[node->kind]);
    return node;
}

const char *yaml_text(const yaml *node) { return yaml_expect(node, YAML_TEXT)->text; }

double yaml_number(const yaml *node) {
    double value = 0;
    if (!number_parse(yaml_text(node), &value))
        yaml_fail(node, "expected a number, not '%s'", node->text);
    return value;
}

const yaml *yaml_find(const yaml *map, const char *key) {
    const yaml *found = NULL;
    for (int k = 0; k < yaml_pairs(map); k++) {
        if (!same(yaml_key(map, k)->text, key)) continue;
        if (found)
            yaml_fail(yaml_key(map, k), "'%s' is given twice, first on line %d", key, found->line);
        found = yaml_value(map, k);
    }
    return found;
}

bool yaml_flag(const yaml *map, const char *key) {
    const yaml *value = yaml_find(map, key);
    if (value && !alike(yaml_text(value), "true") && !alike(value->text, "false"))
        yaml_fail(value, "'%s' is true or false, not '%s'", key, value->text);
    return value && alike(value->text, "true");
}
