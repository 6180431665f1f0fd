#include "model/renumbering.h"

#include <string.h>

typedef struct {
    description *d;
    int added;
} move;

static int new_index(const move *m, int i) {
    if (i >= m->added) return i - m->d->algebraic;
    return i >= m->added - m->d->algebraic ? i + m->d->states.count - m->added : i;
}

static int moved_leaf(void *context, const node *leaf) {
    const move *m = context;
    if (leaf->op == OP_time) return g_time(m->d->g);
    return leaf->op == OP_state ? g_state(m->d->g, new_index(m, leaf->index))
                                : g_held(m->d->g, (held_kind)leaf->kind, leaf->index);
}

static void renumber(move *m, int *path) {
    if (*path != NO_NODE && depends(m->d->g, *path) & ON_STATE)
        *path = graph_substitute(m->d->g, *path, moved_leaf, m);
}

static void reorder(const move *m, void *items, int count, size_t size) {
    char *old = arena_alloc(m->d->memory, (size_t)count, size);
    for (int pass = 0; pass < 2; pass++)
        for (int i = 0; i < count; i++)
            memcpy(pass ? (char *)items + (size_t)new_index(m, i) * size : old + (size_t)i * size,
                   (pass ? old : (char *)items) + (size_t)i * size, size);
}

void move_algebraic_last(description *d, int added) {
    move m = {d, added};
    int_list *const lists[] = {&d->exact, &d->fired_states, &d->aux, &d->peaks, &d->run_summaries};
    for (int k = 0; k < COUNT(lists); k++)
        FOR_EACH (path, *lists[k]) renumber(&m, path);
    FOR_EACH (one, d->states) renumber(&m, &one->rate);
    FOR_EACH (one, d->held) {
        renumber(&m, &one->fired);
        renumber(&m, &one->start_of);
    }
    FOR_EACH (one, d->events) renumber(&m, &one->root_function);
    FOR_EACH (one, d->values) renumber(&m, &one->node);
    FOR_EACH (one, d->columns)
        if (one->kind == SHOWS_STATE) one->index = new_index(&m, one->index);
    renumber(&m, &d->verdict);
    reorder(&m, d->states.items, d->states.count, sizeof *d->states.items);
    reorder(&m, d->exact.items, d->exact.count, sizeof(int));
    reorder(&m, d->fired_states.items, d->fired_states.count, sizeof(int));
}
