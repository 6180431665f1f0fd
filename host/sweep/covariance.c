/* Cholesky's factorisation with diagonal pivoting, which ends at the rank of a semidefinite matrix
 * (Higham, Accuracy and Stability of Numerical Algorithms, section 10.3). It works on the
 * correlations, so that the names' units decide neither the rank nor what is refused. */
#include "sweep/covariance.h"

#include <math.h>
#include <string.h>

#include "io/loading.h"

/* A correlation may be off by this much, as it is when a singular matrix is printed and rounded. */
static const double SLACK = 1e-5;
/* A pivot up to this size is the factorisation's own rounding. */
static const double NEGLIGIBLE_PIVOT = 1e-13;

typedef struct {
    arena *memory;
    const char *where; /* the option and the file, for messages */
    string_list names;
    int_list header; /* for each column of numbers, and so for each row, its place in `names` */
    double *entries; /* [name][name] */
} matrix;

static double *entry(const matrix *m, int i, int j) {
    return &m->entries[(size_t)i * (size_t)m->names.count + (size_t)j];
}

/* An input of the model has several spellings, such as y and y(0). Returns -1 for none. */
static int place_of(const input_table *t, const char *title) {
    const matrix *m = t->request.user;
    const int input = model_find_input(t->request.model, title);
    for (int k = 0; k < m->names.count; k++)
        if (input >= 0 ? input == model_find_input(t->request.model, m->names.items[k])
                       : alike(title, m->names.items[k]))
            return k;
    return -1;
}

static bool knows(const input_table *t, const char *title) { return place_of(t, title) >= 0; }

static void take_header(input_table *t, string_list titles, const char *where) {
    matrix *m = t->request.user;
    bool *found = NEW(m->memory, bool, m->names.count);
    for (int k = 0; k < titles.count; k++) {
        t->uses[k].is_text = k == 0 && !*titles.items[k];
        if (!*titles.items[k]) continue;
        const int place = place_of(t, titles.items[k]);
        if (place < 0)
            bad_input("%s, column %d: '%s' is not among the names before =mvnormal; the header of "
                      "a covariance has just those",
                      where, k + 1, titles.items[k]);
        if (found[place])
            bad_input("%s, column %d: '%s' is there twice", where, k + 1, titles.items[k]);
        found[place] = true;
        t->uses[k].number = t->numbers++;
        PUSH(m->memory, m->header, place);
    }
    for (int k = 0; k < m->names.count; k++)
        if (!found[k]) bad_input("%s: the covariance has no column '%s'", where, m->names.items[k]);
}

/* R and pandas write the rows' names in a first column that has no name itself. */
static void check_row_name(input_table *t, int column, const char *title) {
    const matrix *m = t->request.user;
    const int place = place_of(t, title);
    (void)column;
    if (place >= 0 && t->rows < m->header.count && place != m->header.items[t->rows])
        bad_input("%s: the row '%s' stands where that of '%s' belongs; give the rows in the order "
                  "of the columns",
                  m->where, title, m->names.items[m->header.items[t->rows]]);
}

static void read_matrix(matrix *m, const setup *s, const char *path) {
    static const table_kind KIND = {
        .knows = knows, .take_header = take_header, .take_text = check_row_name};
    const int n = m->names.count;
    const input_table *t = table_load(
        m->memory, (table_request){.model = s->model,
                                   .name = path,
                                   .stays_in_memory = true,
                                   .decimal = option_text(s->options, OPTION_DECIMAL, NULL),
                                   .encoding = option_text(s->options, OPTION_ENCODING, NULL),
                                   .kind = &KIND,
                                   .user = m});
    if (t->rows != n)
        bad_input("%s: the covariance must be square, with a row for each of its %d names, but it "
                  "has %lld",
                  m->where, n, (long long)t->rows);
    cell *row = NEW(m->memory, cell, n);
    m->entries = NEW(m->memory, double, t->rows *n);
    for (int i = 0; i < n; i++) {
        table_fetch(t, i, 1, row);
        for (int j = 0; j < n; j++) *entry(m, m->header.items[i], m->header.items[j]) = row[j].real;
    }
}

static double correlation(const matrix *m, int i, int j, double largest) {
    const double below = *entry(m, i, j), above = *entry(m, j, i), mean = below / 2 + above / 2;
    const char *first = m->names.items[j], *second = m->names.items[i];
    if (fabs(below - above) > SLACK * largest)
        bad_input("%s: the covariance is not symmetric: row %s has %g for %s, but row %s has %g "
                  "for %s; give both halves alike",
                  m->where, first, above, second, second, below, first);
    if (fabs(mean) > (1 + SLACK) * largest)
        bad_input("%s: the covariance is not positive semidefinite: that of %s and %s is %g, but "
                  "their variances allow at most %g in size",
                  m->where, first, second, mean, largest);
    return largest > 0 ? mean / largest : 0;
}

/* Turns the entries into correlations, and returns the standard deviations. */
static const double *standardise(const matrix *m) {
    double *deviations = NEW(m->memory, double, m->names.count);
    for (int i = 0; i < m->names.count; i++) {
        if (*entry(m, i, i) < 0)
            bad_input("%s: the covariance is not positive semidefinite: the variance of %s is %g",
                      m->where, m->names.items[i], *entry(m, i, i));
        deviations[i] = sqrt(*entry(m, i, i));
        *entry(m, i, i) = deviations[i] > 0;
        for (int j = 0; j < i; j++)
            *entry(m, i, j) = *entry(m, j, i) = correlation(m, i, j, deviations[i] * deviations[j]);
    }
    return deviations;
}

/* A tie goes by the names, so the order in which they were given changes no draw. */
static int choose_pivot(const matrix *m, int *pivots, int step) {
    for (int k = step + 1; k < m->names.count; k++) {
        const int best = pivots[step], other = pivots[k];
        const double gain = *entry(m, other, other) - *entry(m, best, best);
        if (gain > 0 || (gain == 0 && strcmp(m->names.items[other], m->names.items[best]) < 0)) {
            pivots[step] = other;
            pivots[k] = best;
        }
    }
    return pivots[step];
}

/* Leaves in `m` what the factor does not account for, among the pivots from the rank on. */
static void factorise(const matrix *m, const double *deviations, covariance *c) {
    const int n = c->size;
    double *column = NEW(m->memory, double, n);
    for (int k = 0; k < n; k++) c->pivots[k] = k;
    for (; c->rank < n; c->rank++) {
        const int pivot = choose_pivot(m, c->pivots, c->rank);
        const int_list left = {c->pivots + c->rank, n - c->rank, 0};
        if (*entry(m, pivot, pivot) <= NEGLIGIBLE_PIVOT) return;
        FOR_EACH (i, left) {
            column[*i] = *entry(m, *i, pivot) / sqrt(*entry(m, pivot, pivot));
            c->factor[(size_t)*i * (size_t)n + (size_t)c->rank] = deviations[*i] * column[*i];
        }
        FOR_EACH (i, left)
            FOR_EACH (j, left) *entry(m, *i, *j) -= column[*i] * column[*j];
    }
}

static void check_remainder(const matrix *m, const covariance *c) {
    const int_list left = {c->pivots + c->rank, c->size - c->rank, 0};
    FOR_EACH (i, left)
        FOR_EACH (j, left)
            if (!(fabs(*entry(m, *i, *j)) <= 4 * SLACK))
                bad_input("%s: the covariance is not positive semidefinite: the correlations of "
                          "%s contradict those among the other names; if it was rounded, give "
                          "more digits",
                          m->where, m->names.items[*i]);
}

const covariance *covariance_load(arena *memory, const setup *s, const char *context,
                                  string_list names, const char *path) {
    matrix m = {arena_child(memory), arena_printf(memory, "%s: %s", context, path), .names = names};
    read_matrix(&m, s, path);
    covariance *c = NEW(memory, covariance, 1);
    *c = (covariance){path, names.count, .pivots = NEW(memory, int, names.count),
                      .factor = NEW(memory, double, (int64_t)names.count *names.count)};
    factorise(&m, standardise(&m), c);
    check_remainder(&m, c);
    arena_reset(m.memory);
    return c;
}

/* Each value reads only those of earlier pivots and its own, so going backwards needs no copy. */
void covariance_correlate(const covariance *c, double *values) {
    for (int k = c->size - 1; k >= 0; k--) {
        const double *weights = c->factor + (size_t)c->pivots[k] * (size_t)c->size;
        double sum = 0;
        for (int j = 0; j <= k && j < c->rank; j++) sum += weights[j] * values[c->pivots[j]];
        values[c->pivots[k]] = sum;
    }
}
