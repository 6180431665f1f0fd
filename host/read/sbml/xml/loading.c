#include "read/sbml/xml/loading.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/decoder.h"
#include "base/module.h"
#include "base/names.h"
#include "read/sbml/xml/vetting.h"

enum { LARGEST_SBML = 32 << 20, MOST_EXTERNAL = 64, MOST_LOOKUPS = 100000 };

typedef struct {
    arena *memory;
    const document *file;
    name_table paths;
    string_list texts;
    text all;
    int lookups;
    outcome result;
} loader;

static const char *real_path(arena *memory, const char *path) {
    return realpath(*path ? path : ".", NEW(memory, char, PATH_MAX));
}

static const char *path_within_folder(arena *memory, const loader *l, const char *from,
                                      const char *source) {
    const char *relative = starts_with(source, "file:") ? source + strlen("file:") : source,
               *slash = strrchr(from, '/');
    const char *folder = real_path(memory, l->file->folder);
    const bool is_local = folder && !strchr(relative, ':') && *relative != '/';
    const char *path =
        is_local
            ? real_path(memory, arena_printf(memory, "%.*s%s", slash ? (int)(slash + 1 - from) : 0,
                                             from, relative))
            : NULL;
    if (is_local && !path) bad_input("%s: the external model '%s' is not there", from, source);
    if (!is_local || strncmp(path, folder, strlen(folder)) != 0 ||
        (folder[1] && path[strlen(folder)] != '/') || file_is_special(path))
        bad_input("%s: the external model '%s' is not a file in the model's folder, and birk reads "
                  "nothing else",
                  from, source);
    return path;
}

static birk_code find_external(loader *l, const char *from, const char *source, int *index) {
    TRY(here);
    const char *path = path_within_folder(scope_memory(&here), l, from, source);
    *index = names_find_exact(&l->paths, path, strlen(path));
    if (++l->lookups > MOST_LOOKUPS || (*index < 0 && l->texts.count == MOST_EXTERNAL))
        bad_input(
            "%s: the external models name each other in a circle, or pass the limit of %d files",
            from, MOST_EXTERNAL);
    if (*index < 0) {
        const text raw = file_load(scope_memory(&here), path, LARGEST_SBML);
        const char *contents = xml_vetted(
            l->memory, path, decode_all(scope_memory(&here), path, raw.data, raw.length).data);
        text_add(&l->all, contents);
        PUSH(l->memory, l->texts, contents);
        *index = names_add(l->memory, &l->paths, arena_printf(l->memory, "%s", path));
    }
    return scope_leave(&here);
}

/* A failure must not unwind through libSBML. */
static const char *load_external(void *user, const char *from, const char *source,
                                 const char **name) {
    loader *l = user;
    int index = 0;
    if (l->result.code == BIRK_OK)
        outcome_record(&l->result, find_external(l, from, source, &index));
    if (l->result.code != BIRK_OK) return NULL;
    *name = l->paths.names.items[index];
    return l->texts.items[index];
}

const void *sbml_load(arena *memory, const document *file) {
    arena *scratch = arena_child(memory);
    loader l = {scratch, file, .all = text_create(memory)};
    const sbml_request request = {file->name, xml_vetted(scratch, file->name, file->text),
                                  load_external, &l};
    void *module = module_open(scratch, "birk-sbml.so");
    sbml_reader *read = NULL;
    sbml_releaser *release = NULL;
    if (!module)
        fail(BIRK_ERROR_SYSTEM,
             "%s: this birk was built without libSBML; install libsbml5-dev and build it again",
             file->name);
    LOAD_FUNCTION(read, module, "birk_sbml_read");
    LOAD_FUNCTION(release, module, "birk_sbml_release");
    sbml_tree *tree = read(&request);
    if (!tree) fail(BIRK_ERROR_SYSTEM, "%s: libSBML failed, or ran out of memory", file->name);
    arena_defer(memory, release, tree);
    outcome_check(&l.result);
    if (tree->failure) bad_input("%s", tree->failure);
    sbml_file *loaded = NEW(memory, sbml_file, 1);
    *loaded = (sbml_file){&tree->model, l.all.data};
    arena_reset(scratch);
    return loaded;
}
