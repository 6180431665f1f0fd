/* What a declared name, function or table stands for. */
#include "expr/logic.h"
#include "read/ode/parser.h"

static int value_of(resolver *r, span formula) { return parse_whole(r, formula, NULL, NULL).node; }

static int resolve(resolver *r, const symbol *s) {
    const declarations *d = r->d;
    if (s == &d->t0)
        return description_input(r->model, description_time_input(r->model, INPUT_T0),
                                 value_of(r, s->formula));
    if (s->kind == SYMBOL_PARAMETER)
        return r->at_start ? description_input(r->model, s->index, value_of(r, s->formula))
                           : g_held(r->g, HELD_PARAMETER, s->index);
    if (s->kind == SYMBOL_STATE || s->kind == SYMBOL_ALGEBRAIC)
        return r->at_start ? description_input(r->model, d->parameters.count + s->index,
                                               value_of(r, s->initial))
                           : g_state(r->g, s->index);
    int value = value_of(r, s->formula);
    if (s->kind == SYMBOL_DERIVED && !r->at_start && depends(r->g, value) & ON_PATH)
        source_fail(d->in, s->name.start,
                    "'%s' is a constant, and cannot depend on the time or a state; write %s=... "
                    "for an intermediate",
                    span_text(d->in, s->name), span_text(d->in, s->name));
    return value;
}

static void enter(resolver *r, symbol *s, const char *used_at) {
    if (s->resolving)
        source_fail(r->d->in, used_at, "'%s' depends on itself", span_text(r->d->in, s->name));
    s->resolving = true;
}

int symbol_node(resolver *r, symbol *s, const char *used_at) {
    symbol *reader = r->reader;
    if (reader) PUSH(r->model->memory, reader->reads, s);
    if (s->nodes[r->at_start] == NO_NODE) {
        enter(r, s, used_at);
        const summation outer = r->sum;
        r->sum = (summation){0};
        r->reader = s;
        s->nodes[r->at_start] = resolve(r, s);
        r->reader = reader;
        r->sum = outer;
        s->resolving = false;
    }
    return s->nodes[r->at_start];
}

int call_body(resolver *r, symbol *function, const int *arguments, const char *used_at) {
    enter(r, function, used_at);
    int value = parse_whole(r, function->formula, function, arguments).node;
    function->resolving = false;
    return value;
}

static int knot_value(resolver *r, symbol *s, int index, const char *used_at) {
    graph *g = r->g;
    table *t = &s->knots;
    if (!t->values) {
        int x = g_add(g, g_number(g, t->first),
                      g_mul(g, index, g_number(g, (t->last - t->first) / (t->count - 1))));
        return call_body(r, s, &x, used_at);
    }
    if (t->place < 0) {
        t->place = g->tables.count;
        for (int k = 0; k < t->count; k++) PUSH(g->memory, g->tables, t->values[k]);
    }
    return g_table(g, t->place, index);
}

/* Linear between the knots, and beyond the ends along the first and the last piece. */
int call_table(resolver *r, symbol *s, int x, const char *used_at) {
    graph *g = r->g;
    const table *t = &s->knots;
    int place = g_div(g, g_sub(g, x, g_number(g, t->first)),
                      g_number(g, (t->last - t->first) / (t->count - 1)));
    int index = g_unary(g, OP_floor,
                        g_min(g, g_max(g, place, g_number(g, 0.5)), g_number(g, t->count - 1.5)));
    int left = knot_value(r, s, index, used_at),
        right = knot_value(r, s, g_add(g, index, g->one), used_at);
    return g_add(g, left, g_mul(g, g_sub(g, place, index), g_sub(g, right, left)));
}
