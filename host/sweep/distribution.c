#include "sweep/distribution.h"

#include <math.h>
#include <string.h>

#include "base/file.h"
#include "base/hash.h"
#include "sweep/sampling.h"

static const char *law_of(arena *memory, const char *spec) {
    return trimmed(memory, spec, strcspn(spec, ":"));
}

static bool is_multivariate(arena *memory, const char *spec) {
    return alike(law_of(memory, spec), "mvnormal");
}

bool is_distribution(arena *memory, const char *spec) {
    const char *law = law_of(memory, spec);
    if (starts_with(law, "log")) law += strlen("log");
    return alike(law, "uniform") || alike(law, "normal") || is_multivariate(memory, spec);
}

string_list distribution_names(arena *memory, setting given) {
    string_list one = {0};
    if (is_multivariate(memory, given.value)) return split(memory, given.name, ',');
    PUSH(memory, one, given.name);
    return one;
}

static distribution read_multivariate(arena *memory, const setup *s, const char *context,
                                      string_list names, const char *spec) {
    const char *colon = strchr(spec, ':'),
               *path = colon ? trimmed(memory, colon + 1, strlen(colon + 1)) : "";
    if (!*path)
        bad_input("%s: mvnormal needs the file of a covariance, as in mvnormal:omega.csv", context);
    for (int k = 0; k < names.count; k++)
        for (int j = 0; j < k; j++)
            if (same(names.items[j], names.items[k]))
                bad_input("%s: %s is named twice", context, names.items[k]);
    return (distribution){names, .normal = true, .b = 1,
                          .covariance = covariance_load(memory, s, context, names, path)};
}

distribution distribution_read(arena *memory, const setup *s, const char *context,
                               string_list names, const char *spec) {
    if (is_multivariate(memory, spec)) return read_multivariate(memory, s, context, names, spec);
    const string_list parts = split(memory, spec, ':');
    if (parts.count != 3)
        bad_input("%s: '%s' needs two numbers, as in %s:1:2", context, spec, parts.items[0]);
    const distribution d = {names,
                            ends_with(parts.items[0], "normal"),
                            starts_with(parts.items[0], "log"),
                            number_for(context, parts.items[1]),
                            number_for(context, parts.items[2]),
                            NULL};
    if (d.normal && d.b < 0)
        bad_input("%s: the standard deviation in '%s' is below 0", context, spec);
    if (!d.normal && d.logarithmic && (d.a == 0 || d.b == 0 || (d.a < 0) != (d.b < 0)))
        bad_input("%s: the ends of '%s' must have one sign and not be 0", context, spec);
    return d;
}

static double quantile(const distribution *d, double unit) {
    if (d->normal)
        return d->logarithmic ? exp(d->a + d->b * normal_quantile(unit))
                              : d->a + d->b * normal_quantile(unit);
    const double value =
        d->logarithmic ? copysign(exp(log(fabs(d->a)) * (1 - unit) + log(fabs(d->b)) * unit), d->a)
                       : d->a * (1 - unit) + d->b * unit;
    return fmin(fmax(value, fmin(d->a, d->b)), fmax(d->a, d->b));
}

void distributions_transform(distribution_list all, double *values) {
    FOR_EACH (d, all) {
        for (int k = 0; k < d->names.count; k++) values[k] = quantile(d, values[k]);
        if (d->covariance) covariance_correlate(d->covariance, values);
        values += d->names.count;
    }
}

uint64_t distributions_hash(distribution_list all, uint64_t hash) {
    FOR_EACH (d, all) {
        const double form[] = {d->a, d->b, d->normal, d->logarithmic};
        const size_t n = (size_t)d->names.count;
        hash = XXH3_64bits_withSeed(form, sizeof form, hash);
        if (d->covariance)
            hash = XXH3_64bits_withSeed(d->covariance->factor, n * n * sizeof(double), hash);
    }
    return hash;
}

bool distributions_read_file(distribution_list all, const char *path) {
    FOR_EACH (d, all)
        if (d->covariance && file_is_same(path, d->covariance->path)) return true;
    return false;
}
