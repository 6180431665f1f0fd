/* The errors of several methods and step counts on the systems of a small sweep. */
#ifndef BIRK_CLI_STUDIES_STUDY_H
#define BIRK_CLI_STUDIES_STUDY_H

#include "../cli.h"

enum { MEASURES = 8, MEASURE_AT = MEASURES - 1 };
extern const char *const MEASURE_NAMES[MEASURES];

typedef struct {
    double errors[MEASURES], h, order;
    int64_t status;
} finding;

typedef struct {
    const invocation *call;
    birk_model *model;
    const char **methods; /* as given; after study_run(), as birk spells them */
    double *steps;
    size_t method_count, step_count, systems;
    int varied;
    const char **names;   /* of the varied inputs */
    double **values;      /* [varied][systems] */
    const char *error_at; /* or NULL */
    int norm;
    finding *findings;
} study;

static inline finding *finding_of(const study *s, size_t method, size_t system, size_t steps) {
    return &s->findings[(method * s->systems + system) * s->step_count + steps];
}

void study_run(study *s);
void study_plot(const study *s, const char *kind, const char *path);

#endif
