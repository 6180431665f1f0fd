#include "read/cantera/yaml/files.h"

#include <stdlib.h>
#include <string.h>

#include "base/decoder.h"

static void add_folders(arena *memory, string_list *paths, const char *variable, const char *below,
                        const char *name) {
    const char *value = getenv(variable);
    const string_list folders = split(memory, value ? value : "", ':');
    FOR_EACH (folder, folders)
        if (**folder) PUSH(memory, *paths, arena_printf(memory, "%s/%s%s", *folder, below, name));
}

const char *find_mechanism(arena *memory, const char *name, const char *folder, const char *place) {
    string_list paths = {0};
    if (*name != '/') PUSH(memory, paths, arena_printf(memory, "%s%s", folder, name));
    PUSH(memory, paths, name);
    if (*name != '/' && !starts_with(name, "./")) {
        add_folders(memory, &paths, "CANTERA_DATA", "", name);
        add_folders(memory, &paths, "BIRK_PYTHON_PATH", "cantera/data/", name);
    }
    FOR_EACH (path, paths)
        if (file_exists(*path)) return *path;
    bad_input("%s%s: no such file, here or in the folders of CANTERA_DATA%s", place, name,
              getenv("CANTERA_DATA") ? "" : ", which is not set");
}

/* Chemkin's files start with one of its keywords, after any comments. */
static bool is_chemkin(const char *next) {
    static const char *const KEYWORDS[] = {"ELEM", "ELEMENTS", "SPECIES", "THERMO", "REACTIONS"};
    for (next += strspn(next, " \t\n"); *next == '!'; next += strspn(next, " \t\n"))
        next += strcspn(next, "\n");
    const size_t length = strcspn(next, " \t\n!");
    const char after = next[length + strspn(next + length, " \t")];
    for (int k = 0; k < COUNT(KEYWORDS); k++)
        if (length == strlen(KEYWORDS[k]) && starts_with(next, KEYWORDS[k]))
            return !after || !strchr("=(':", after);
    return false;
}

static bool is_cti(const char *name, const char *contents) {
    return ends_with(name, ".cti") || starts_with(contents, "ideal_gas(name") ||
           strstr(contents, "\nideal_gas(name");
}

static const char *for_a_shell(arena *memory, const char *word) {
    text quoted = text_create(memory);
    bool plain = true;
    for (const char *c = word; *c; c++) {
        plain &= is_letter(*c) || is_digit(*c) || strchr("./_-+", *c);
        text_printf(&quoted, *c == '\'' ? "'\\'%c" : "%c", *c);
    }
    return plain ? word : arena_printf(memory, "'%s'", quoted.data);
}

void refuse_unconverted(arena *memory, const char *name, const char *contents) {
    if (ends_with(name, ".ode")) return;
    if (is_chemkin(contents))
        bad_input("%s is in Chemkin's format; convert it with Cantera's tool: ck2yaml --input=%s "
                  "(and --thermo=FILE, if that is apart)",
                  name, for_a_shell(memory, name));
    if (is_cti(name, contents))
        bad_input(
            "%s is in Cantera's former CTI format; convert it with Cantera's tool: cti2yaml %s",
            name, for_a_shell(memory, name));
}

static entry other_file(shelf *files, const yaml *at, const char *name) {
    arena *memory = files->memory;
    const int known = names_find_exact(&files->names, name, strlen(name));
    if (known >= 0) return files->roots.items[known];
    if (files->roots.count == MOST_MECHANISM_FILES)
        yaml_fail(at, "this passes the limit of %d other files", MOST_MECHANISM_FILES);
    const char *path = find_mechanism(memory, name, files->folder, yaml_place(memory, at));
    if (file_is_special(path)) yaml_fail(at, "%s is no ordinary file", path);
    const text raw = file_load(memory, path, LARGEST_MECHANISM),
               contents = decode_all(memory, path, raw.data, raw.length);
    refuse_unconverted(memory, path, contents.data);
    text_add(files->identity, contents.data);
    names_add(memory, &files->names, name);
    PUSH(memory, files->roots, entry_root(yaml_read(memory, path, contents.data)));
    return files->roots.items[files->roots.count - 1];
}

entry shelf_section(shelf *files, const yaml *at, const char *name) {
    const char *slash = strrchr(name, '/'), *key = slash ? slash + 1 : name;
    const entry root =
        slash ? other_file(files, at, arena_copy(files->memory, name, (size_t)(slash - name)))
              : files->root;
    const entry section = entry_find(root, key);
    if (!section.node) yaml_fail(at, "%s has no section '%s'", root.node->file, key);
    return section;
}
