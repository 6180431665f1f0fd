#include "read/ode/usage.h"

#include <string.h>

#include "model/dose_terms.h"

void usage_trace(const resolver *r, symbol *equations) {
    description *model = r->model;
    const symbol_table *variables = &r->d->variables;
    FOR_EACH (s, r->d->states) PUSH(model->memory, equations->reads, *s);
    for (int k = 0; k < variables->symbols.count; k++)
        if (is_named_dose_term(model, variables->names.names.items[k]))
            PUSH(model->memory, equations->reads, variables->symbols.items[k]);
    while (equations->reads.count) {
        symbol *s = equations->reads.items[--equations->reads.count];
        if (s->is_read) continue;
        s->is_read = true;
        FOR_EACH (further, s->reads) PUSH(model->memory, equations->reads, *further);
    }
    const symbol_table *tables[] = {variables, &r->d->aux};
    for (int t = 0; t < COUNT(tables); t++)
        for (int k = 0; k < tables[t]->symbols.count; k++) {
            const char *name = tables[t]->names.names.items[k];
            model->values.items[names_find_exact(&model->names, name, strlen(name))].is_read |=
                tables[t]->symbols.items[k]->is_read;
        }
    model->traces_names = true;
}
