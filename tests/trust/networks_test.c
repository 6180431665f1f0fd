/* Seeded property test: random reaction networks over wide ranges keep their sign and their mass.
 */
#include <float.h>

#include "support.h"

enum { MOST_SPECIES = 6, MOST_REACTIONS = 8, SYSTEMS = 12, TIMES = 3 };

static double random_decades(double from, double to) {
    return pow(10, from + (to - from) * random_unit());
}

/* Every reaction has as many molecules on both sides, so the total is conserved. */
static const char *random_network(int species, int reactions) {
    static const char *const LAWS[] = {"k%1$d*x%2$d", "k%1$d*x%2$d/(m%1$d+x%2$d)",
                                       "k%1$d*x%2$d*x%3$d/(m%1$d+x%2$d)", "k%1$d*x%2$d*x%3$d"};
    text model = text_create(memory()), sums[MOST_SPECIES];
    for (int i = 0; i < species; i++) sums[i] = text_create(memory());
    for (int r = 0; r < reactions; r++) {
        const int law = random_below(COUNT(LAWS)),
                  from[] = {random_below(species), random_below(species)};
        text_printf(&model, "par k%d,m%d\nr%d=%s\n", r, r, r,
                    format(LAWS[law], r, from[0], from[1]));
        int change[MOST_SPECIES] = {0};
        for (int side = 0; side < (law == 3 ? 2 : 1); side++) {
            change[from[side]]--;
            change[random_below(species)]++;
        }
        for (int i = 0; i < species; i++)
            if (change[i]) text_printf(&sums[i], "%+d*r%d", change[i], r);
    }
    for (int i = 0; i < species; i++) text_printf(&model, "x%d'=0%s\n", i, sums[i].data);
    text_add(&model, "aux flux=0");
    for (int r = 0; r < reactions; r++) text_printf(&model, "+r%d", r);
    return model.data;
}

static const char *random_table(int species, int reactions, double *totals) {
    text table = text_create(memory());
    for (int r = 0; r < reactions; r++) text_printf(&table, "k%d,m%d,", r, r);
    for (int i = 0; i < species; i++) text_printf(&table, "x%d%s", i, i + 1 < species ? "," : "\n");
    for (int k = 0; k < SYSTEMS; k++) {
        totals[k] = 0;
        for (int r = 0; r < reactions; r++)
            text_printf(&table, "%.17g,%.17g,", random_decades(-4, 6), random_decades(-10, 1));
        for (int i = 0; i < species; i++) {
            const double start = random_below(3) ? random_decades(-12, 3) : 0;
            totals[k] += start;
            text_printf(&table, "%.17g%s", start, i + 1 < species ? "," : "\n");
        }
    }
    return write_file("table.csv", table.data);
}

/* The rates' sums are rounded, so f itself conserves the total only this well. */
static double rounding_drift(csv rows, int row) {
    return DBL_EPSILON * csv_number(rows, row, "flux") * csv_number(rows, row, "t");
}

/* Returns how many of its rows are ok. */
static int check_network(const char *backend, const char *method) {
    const int species = 2 + random_below(MOST_SPECIES - 1),
              reactions = 1 + random_below(MOST_REACTIONS);
    const char *model = random_network(species, reactions);
    const double end = random_decades(0, 10);
    double totals[SYSTEMS];
    csv rows = sweep_may_fail(
        backend, model,
        format("--params %s --t1 %g --at %g,%g,%g --max-steps 20000 --method %s",
               random_table(species, reactions, totals), end, end / 1e4, end / 3, end, method));
    int solved = 0;
    for (int row = 0; row < SYSTEMS * TIMES; row++) {
        double total = 0, least = 0;
        if (!same(csv_text(rows, row, "status"), "ok")) continue;
        for (int i = 0; i < species; i++) {
            total += csv_number(rows, row, format("x%d", i));
            least = fmin(least, csv_number(rows, row, format("x%d", i)));
        }
        const double wanted = totals[row / TIMES],
                     tolerance = species * (1e-6 * wanted + 1e-10) + rounding_drift(rows, row);
        cr_expect(least >= -1e-10 && fabs(total - wanted) <= tolerance,
                  "row %d has %g, and a total of %.9g for %.9g:\n%s", row, least, total, wanted,
                  model);
        solved++;
    }
    return solved;
}

static void check_networks(const char *backend, const char *method) {
    const int networks = is_portable(backend) ? 150 : 2;
    int solved = 0;
    for (int k = 0; k < networks; k++) solved += check_network(backend, method);
    cr_expect_geq(solved, 0.95 * networks * SYSTEMS * TIMES, "only %d rows are ok", solved);
}

EVERY_BACKEND(networks, stay_positive_and_keep_their_mass) { check_networks(backend, "auto"); }

Test(networks, do_so_with_a_rosenbrock_method) { check_networks("portable", "rodas5p"); }
