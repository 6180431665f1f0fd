#include <jansson.h>

#include "support.h"
#include "tableau/analysis.h"

static json_t *described(const char *method) {
    finished run = shell("birk tableau %s --format json", method);
    json_t *root = json_loads(run.out, JSON_DECODE_INT_AS_REAL, NULL);
    cr_assert(root, "%s: %s%s", method, run.out, run.err);
    return root;
}

static double number_in(const json_t *object, const char *key) {
    return json_number_value(json_object_get(object, key));
}

/* The reference has fractions and long decimals; a correctly rounded number equals their rounding.
 */
static void expect_rounded(field *f, const json_t *got, const json_t *wanted, const char *name) {
    cr_assert_eq(json_array_size(got), json_array_size(wanted), "%s", name);
    for (size_t k = 0; k < json_array_size(wanted); k++)
        expect_rounded(f, json_array_get(got, k), json_array_get(wanted, k), name);
    if (json_is_string(wanted))
        cr_expect_eq(json_number_value(got), num_double(num_parse(f, json_string_value(wanted))),
                     "%s: %s", name, json_string_value(wanted));
}

Test(tableau, matches_the_reference) {
    static const char *const ARRAYS[] = {"c", "b", "A", "numerator", "denominator"},
                             *const FACTS[] = {"order", "B", "C", "D", "a_stable"};
    string_list lines = split(memory(), reference_file("tableaux.jsonl"), '\n');
    field f = field_create(memory(), DERIVED_BITS);
    cr_assert_eq(lines.count, 41);
    for (int k = 0; k < 40; k++) {
        json_t *wanted = json_loads(lines.items[k], JSON_DECODE_INT_AS_REAL, NULL);
        const char *name = json_string_value(json_object_get(wanted, "name"));
        json_t *got = described(name), *exact = json_object_get(got, "exact");
        for (int j = 0; j < COUNT(ARRAYS); j++)
            expect_rounded(&f, json_object_get(got, ARRAYS[j]), json_object_get(wanted, ARRAYS[j]),
                           name);
        for (int j = 0; j < COUNT(FACTS); j++)
            cr_expect(json_equal(json_object_get(got, FACTS[j]), json_object_get(wanted, FACTS[j])),
                      "%s of %s", FACTS[j], name);
        if (!strchr(name, '-'))
            cr_expect(json_equal(json_object_get(exact, "A"), json_object_get(wanted, "A")),
                      "fractions of %s", name);
        json_decref(got);
        json_decref(wanted);
    }
}

Test(tableau, counts_the_rooted_trees) {
    static const int TREES[] = {1, 1, 2, 4, 9, 20, 48, 115, 286, 719, 1842, 4766};
    int counts[12] = {0};
    const birk_tableau *gauss = tableau_by_name(memory(), "gauss-6");
    field f = tableau_field(memory(), gauss);
    cr_expect_eq(order_by_trees(&f, gauss, 12, counts), 12);
    cr_expect_arr_eq(counts, TREES, sizeof TREES);
}

Test(tableau, knows_the_classical_orders_and_stability) {
    static const struct {
        const char *name;
        int order, stage_order;
        bool a_stable, l_stable;
    } KNOWN[] = {
        {"gauss-12", 24, 12, true, false},
        {"RADAU-IIA-12", 23, 12, true, true},
        {"lobatto-iiia-12", 22, 12, true, false},
        {"radau-ia-4", 7, 3, true, true},
        {"lobatto-iiib-4", 6, 2, true, false},
        {"lobatto-iiic-4", 6, 3, true, true},
        {"implicit-euler", 1, 1, true, true},
        {"trapezoid", 2, 2, true, false},
        {"explicit-euler", 1, 1, false, false},
        {"heun", 2, 1, false, false},
        {"rk4", 4, 1, false, false},
        {"sIRK10", 10, 10, false, false},
        {"nIRK9", 10, 8, true, false},
    };
    for (int k = 0; k < COUNT(KNOWN); k++) {
        json_t *got = described(KNOWN[k].name);
        cr_expect(number_in(got, "order") == KNOWN[k].order &&
                      number_in(got, "stage_order") == KNOWN[k].stage_order,
                  "orders of %s", KNOWN[k].name);
        cr_expect(json_is_true(json_object_get(got, "a_stable")) == KNOWN[k].a_stable &&
                      json_is_true(json_object_get(got, "l_stable")) == KNOWN[k].l_stable,
                  "stability of %s", KNOWN[k].name);
        cr_expect_eq(json_is_true(json_object_get(got, "order_is_bound")), KNOWN[k].order > 12);
        json_decref(got);
    }
    HAS(shell("birk tableau nIRK4").out, "13 of the 16");
    HAS(shell("birk tableau nIRK3o").out, "11 of the 16");
    HAS(shell("for m in nIRK8c nIRK6oc sIRK6o; do birk tableau $m; done | grep -c 'A-stable  *no'")
            .out,
        "3");
}

Test(tableau, every_named_method_takes_a_step) {
    const char *name = NULL;
    int fewest = 0, most = 0;
    for (size_t k = 0; (name = birk_tableau_family(k, &fewest, &most, NULL)); k++) {
        const char *mark = strstr(name, "<s>");
        for (int s = fewest; s <= most; s += s < 3 ? 1 : 3) {
            const char *method =
                mark ? format("%.*s%d%s", (int)(mark - name), name, s, mark + 3) : name;
            csv rows = birk(
                "sweep kaps --set mu=1 --t1 0.1 --steps 10 --method %s --backend portable", method);
            cr_expect(same(csv_text(rows, 0, "status"), "ok") &&
                          csv_number(rows, 0, "error") <
                              (s < 6 || strstr(method, "oc") ? 3e-3 : 1e-12),
                      "%s: %s", method, csv_text(rows, 0, "error"));
        }
    }
}

Test(tableau, takes_nodes_and_files) {
    json_t *own = described("--nodes 0,1/3,2/3,1 --rule cauchy"), *named = described("nIRK4c");
    cr_expect(json_equal(json_object_get(own, "exact"), json_object_get(named, "exact")));
    json_decref(own);
    json_decref(named);
    for (int k = 0; k < 2; k++) {
        const char *method = k ? "nIRK5" : "gauss-3";
        shell("birk tableau %s --format json > m.json", method);
        HAS(shell("birk tableau m.json").out, "order                  6\n");
        HAS(shell("birk tableau m.json").out, "A-stable               yes");
    }
    write_file("odd.json", "{\"name\": \"*/ \\\\input{x} \\\"\", \"A\": [[\"1/2\"]], \"b\": [1]}");
    cr_expect_eq(shell("birk tableau odd.json --format c | cc -fsyntax-only -xc -").status, 0);
    cr_expect(!strstr(shell("birk tableau odd.json --format latex").out, "\\input"));
    json_decref(described("odd.json"));
}

Test(tableau, refuses_bad_methods) {
    write_file("short.json", "{\"A\": [[1, 0], [1]], \"b\": [1, 0]}");
    write_file("torn.json", "{\"A\": [[1]],\n \"b\": [1");
    expect_refusal(2, "row 2 of A must be a list of 2", "birk tableau short.json");
    expect_refusal(2, "torn.json:2:", "birk tableau torn.json");
    expect_refusal(2, "did you mean 'nIRK4'", "birk tableau nIKR4");
    expect_refusal(2, "2 to 12 stages", "birk tableau nIRK13");
    expect_refusal(2, "node 3 repeats node 2", "birk tableau --nodes 0,1/2,0.5");
    expect_refusal(2, "singular", "birk tableau --nodes 1/4,1/2 --rule cauchy");
    expect_refusal(2, "differs from its fraction",
                   "birk tableau nIRK3 --format json | sed 's|\"5/24\"|\"1/4\"|' > e.json; birk "
                   "tableau e.json");
}
