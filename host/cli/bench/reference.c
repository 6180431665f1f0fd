#include "reference.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_ANCHORS = 8, STATUS_BITS = 64, CELL_BYTES = 8 };
static const double TIGHTENING = 1e-4, TIGHTEST = 1e-13, NEGLIGIBLE = 1e-6, MOST_BYTES = 5e8;

/* A sweep's rows in memory. */
typedef struct {
    const birk_sweep *sweep;
    size_t rows, count;
    void **columns;
    const int64_t *system, *status;
} results;

struct reference {
    const workload *workload;
    birk_sweep *sweep; /* NULL if there is no reference */
    results solved;
    struct {
        size_t first, count;
    } rows[MOST_STRATA]; /* of each stratum's anchor */
};

/* One of birk's own columns has underscores in front where the model has taken its name. */
static bool is_named(const char *column, const char *names) {
    return is_among(column + strspn(column, "_"), names);
}

static results collect(const workload *w, birk_sweep *sweep, int64_t size, int64_t *systems) {
    results r = {.sweep = sweep};
    for (;; size /= 2) {
        workload_draw(w, size, systems);
        require(birk_sweep_select(sweep, systems, (size_t)size));
        require(birk_sweep_layout(sweep, &r.rows, &r.count));
        if (size == 1 || (double)r.rows * (double)r.count * CELL_BYTES <= MOST_BYTES) break;
    }
    char *cells = calloc(r.rows * r.count + 1, CELL_BYTES);
    if (!cells) die(EXIT_SYSTEM, "out of memory");
    r.columns = allocate(r.count, sizeof *r.columns);
    r.columns[0] = cells;
    r.system = r.status = r.columns[0];
    for (size_t k = 1; k < r.count; k++) {
        r.columns[k] = cells + k * r.rows * CELL_BYTES;
        if (is_named(birk_sweep_column(sweep, k, NULL), "status")) r.status = r.columns[k];
    }
    require(birk_sweep_collect(sweep, r.columns));
    return r;
}

/* It is far below each of --atol, and below what the measure of the error can see. */
static double tight_atol(const invocation *call, double rtol) {
    double atol = rtol * NEGLIGIBLE;
    for (const argument *a = call->arguments; a < call->arguments + call->count; a++) {
        if (strcmp(a->name, "atol") != 0) continue;
        for (const char **part = comma_list(a->value); *part; part++) {
            const double value = strtod(strchr(*part, '=') ? strrchr(*part, '=') + 1 : *part, NULL);
            if (value > 0) atol = fmin(atol, value * TIGHTENING);
        }
    }
    return atol;
}

static void solve_anchors(reference *r, int64_t wanted, double seconds) {
    int64_t *systems = allocate(MOST_STRATA, sizeof *systems);
    const int64_t first = wanted < FIRST_ANCHORS ? wanted : FIRST_ANCHORS;
    const double start = seconds_now();
    r->solved = collect(r->workload, r->sweep, first, systems);
    const double affordable = (double)first * seconds / (seconds_now() - start);
    if (wanted > first && affordable > 2 * FIRST_ANCHORS) {
        free(r->solved.columns[0]);
        r->solved =
            collect(r->workload, r->sweep, (int64_t)fmin((double)wanted, affordable), systems);
    }
    for (size_t row = 0; row < r->solved.rows; row++) {
        const ptrdiff_t k =
            workload_stratum(r->workload, r->solved.system[row]) - r->workload->strata;
        if (r->rows[k].count++ == 0) r->rows[k].first = row;
    }
}

reference *reference_create(const workload *w, const char *backend, int64_t largest,
                            double seconds) {
    const double asked = strtod(given(w->call, "rtol", "1e-6"), NULL),
                 rtol =
                     given(w->call, "steps", NULL) ? TIGHTEST : fmax(asked * TIGHTENING, TIGHTEST);
    reference *r = allocate(1, sizeof *r);
    r->workload = w;
    if (workload_open(w,
                      "device linear layout precision method nodes rule steps max-steps atol "
                      "measure verify " SUMMARY_OPTIONS,
                      (argument[]){{"backend", backend},
                                   {"rtol", number_text(rtol)},
                                   {"atol", number_text(tight_atol(w->call, rtol))},
                                   {0}},
                      &r->sweep) == BIRK_OK)
        solve_anchors(r, largest < w->strata_count ? largest : w->strata_count, seconds);
    else
        fprintf(stderr, "birk: the error is not measured, for want of a reference run: %s\n",
                birk_error_message());
    return r;
}

void reference_free(reference *r) {
    if (r->sweep) free(r->solved.columns[0]);
    birk_sweep_free(r->sweep);
}

/* The reference's values for a column, or NULL if it has none or they depend on the tolerance. */
static const double *counterpart(const reference *r, const results *got, size_t column) {
    birk_type type = BIRK_REAL;
    const char *name = birk_sweep_column(got->sweep, column, &type);
    if (type != BIRK_REAL || is_named(name, "error next_step")) return NULL;
    for (size_t k = 0; k < r->solved.count; k++)
        if (strcmp(birk_sweep_column(r->sweep, k, NULL), name) == 0) return r->solved.columns[k];
    return NULL;
}

static double error_of(double got, double wanted) {
    if (got == wanted || (isnan(got) && isnan(wanted))) return 0;
    const double error = fabs(got - wanted) / (fabs(wanted) + NEGLIGIBLE);
    return isnan(error) ? INFINITY : error;
}

check reference_check(const reference *r, birk_sweep *sweep, int64_t size, int64_t *systems) {
    const results got = collect(r->workload, sweep, size, systems);
    const double **wanted = allocate(got.count, sizeof *wanted);
    check found = {NAN, 0};
    for (size_t k = 0; k < got.count; k++) wanted[k] = counterpart(r, &got, k);
    for (size_t row = 0, within = 0; row < got.rows; row++) {
        const int64_t system = got.system[row], status = got.status[row];
        const stratum *s = workload_stratum(r->workload, system);
        const ptrdiff_t k = s - r->workload->strata;
        within = row && got.system[row - 1] == system ? within + 1 : 0;
        if (!birk_status_name(status))
            found.error = INFINITY;
        else if (status >= BIRK_STATUS_FIRST_FAILURE && status < STATUS_BITS)
            found.causes |= UINT64_C(1) << status;
        if (system != s->anchor || !r->rows[k].count) continue;
        const size_t twin = r->rows[k].first + within % r->rows[k].count;
        if (status >= BIRK_STATUS_FIRST_FAILURE || status != r->solved.status[twin]) continue;
        for (size_t j = 0; j < got.count; j++)
            if (wanted[j])
                found.error =
                    fmax(found.error, error_of(((double *)got.columns[j])[row], wanted[j][twin]));
    }
    free(got.columns[0]);
    return found;
}
