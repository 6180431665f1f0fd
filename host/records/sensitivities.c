#include "records/sensitivities.h"

#include <string.h>

#include "codegen/evaluate.h"
#include "codegen/layout.h"
#include "model/dosing.h"

record_sensitivities record_sensitivities_create(arena *memory, const birk_model *model,
                                                 const double *inputs) {
    const shape *n = &model->sizes;
    record_sensitivities all = {model, n->sensitivities,
                                .length = sensitivity_start(n, SENSITIVITY_END)};
    if (!all.count) return all;
    all.start = NEW(memory, double, all.count *all.length);
    all.held = NEW(memory, double, all.count * n->parameters);
    all.inputs = NEW(memory, double, n->inputs + 1);
    all.scales = NEW(memory, double, SCALE_COUNT * n->states);
    all.registers =
        NEW(memory, double, GREATER(model->code.registers, model->dosing->scales.registers));
    record_sensitivities_restart(&all, inputs);
    return all;
}

void record_sensitivities_restart(record_sensitivities *all, const double *inputs) {
    const shape *n = &all->model->sizes;
    const int count = n->inputs;
    for (int d = 0; d < all->count; d++) {
        memcpy(all->inputs, inputs, (size_t)count * sizeof *inputs);
        all->inputs[count] = d;
        programs_evaluate(&all->model->code, PROGRAM_start_sensitivity, 0, all->inputs, NULL,
                          all->registers, all->start + (ptrdiff_t)d * all->length);
        for (int k = 0; k < n->carried; k++)
            all->held[d * n->parameters + all->model->carried.items[k]] =
                all->start[d * all->length + sensitivity_start(n, OF_HELD) + k];
    }
}

int record_sensitivities_place(const record_sensitivities *all, int held) {
    for (int k = 0; k < all->model->carried.count; k++)
        if (all->model->carried.items[k] == held)
            return sensitivity_start(&all->model->sizes, OF_HELD) + k;
    return -1;
}

const double *record_sensitivities_of_scales(record_sensitivities *all, int parameter, double time,
                                             const double *held) {
    programs_evaluate(&all->model->dosing->scales, PROGRAM_row_sensitivity, time,
                      all->held + (ptrdiff_t)parameter * all->model->sizes.parameters, held,
                      all->registers, all->scales);
    return all->scales;
}
