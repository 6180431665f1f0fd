/* A tableau and its properties, as text, JSON, LaTeX or C. */
#include <string.h>

#include "tableau/analysis.h"

enum { TABLEAU_FORMAT_VERSION = 1 };

typedef struct {
    text out;
    const birk_tableau *t;
    analysis a;
} page;

static const char *yes_no(bool value) { return value ? "yes" : "no"; }
static const char *json_bool(bool value) { return value ? "true" : "false"; }
static const char *spelt(page *p, num value) { return num_string(p->out.memory, value); }

static const char *order_text(page *p) {
    return arena_printf(p->out.memory, "%s%d", p->a.order_is_bound ? ">=" : "", p->a.order);
}

static const char *limit_text(page *p) {
    return p->a.r.at_infinity ? spelt(p, p->a.r.at_infinity) : "unbounded";
}

/* The Butcher array has s + 1 rows and columns; its corner is NULL. */
static num butcher_entry(const birk_tableau *t, int row, int column) {
    if (column == 0) return row < t->stages ? t->c[row] : NULL;
    return row < t->stages ? t->a[row * t->stages + column - 1] : t->b[column - 1];
}

static void write_butcher_array(page *p) {
    const int size = p->t->stages + 1;
    const char **cells = NEW(p->out.memory, const char *, size *size);
    int widths[MOST_TABLEAU_STAGES + 1] = {0};
    for (int k = 0; k < size * size; k++) {
        num entry = butcher_entry(p->t, k / size, k % size);
        cells[k] = entry ? spelt(p, entry) : "";
        if ((int)strlen(cells[k]) > widths[k % size]) widths[k % size] = (int)strlen(cells[k]);
    }
    for (int row = 0; row < size; row++) {
        for (int column = 0; row == size - 1 && column < size; column++) {
            for (int k = 0; k < widths[column] + 2; k++) text_add(&p->out, "-");
            text_add(&p->out, column == 0 ? "-+" : column == size - 1 ? "\n" : "");
        }
        for (int column = 0; column < size; column++)
            text_printf(&p->out, "  %*s%s", widths[column], cells[row * size + column],
                        column ? "" : " |");
        text_add(&p->out, "\n");
    }
}

static void write_polynomial(page *p, polynomial q) {
    for (int k = 0; k <= q.degree; k++) {
        if (!num_sign(q.c[k])) continue;
        const char *value = spelt(p, q.c[k]);
        text_printf(&p->out, "%s%s",
                    k == 0          ? ""
                    : *value == '-' ? " - "
                                    : " + ",
                    value + (k > 0 && *value == '-'));
        if (k > 0) text_printf(&p->out, k == 1 ? " z" : " z^%d", k);
    }
    text_add(&p->out, "\n");
}

static void write_text(page *p) {
    const analysis *a = &p->a;
    text_printf(&p->out, "%s, %d stage%s\n\n", p->t->name, p->t->stages,
                p->t->stages == 1 ? "" : "s");
    write_butcher_array(p);
    text_printf(&p->out, "\norder                  %s%s\n", order_text(p),
                a->order_is_bound ? " (a bound, by Butcher's theorem)" : "");
    text_printf(&p->out, "stage order            %d\n", a->stage_order);
    text_printf(&p->out, "simplifying conditions B(%d) C(%d) D(%d)\n", a->b, a->c, a->d);
    text_printf(&p->out,
                "linear order           %d (%d of the %d linear conditions up to order %d)\n",
                a->linear_order, a->linear_met, a->linear_conditions, a->order + 2);
    text_printf(&p->out, "order on y' = lambda y %d\n", a->r.order);
    text_printf(&p->out, "A-stable               %s\nL-stable               %s\n",
                yes_no(a->r.a_stable), yes_no(a->r.l_stable));
    text_printf(&p->out, "stiffly accurate       %s\nexplicit first stage   %s\n",
                yes_no(a->stiffly_accurate), yes_no(a->explicit_first_stage));
    text_printf(&p->out, "row sums equal c       %s\nR at infinity          %s\n",
                yes_no(a->row_sums), limit_text(p));
    text_add(&p->out, "R's numerator          ");
    write_polynomial(p, a->r.numerator);
    text_add(&p->out, "R's denominator        ");
    write_polynomial(p, a->r.denominator);
}

static void write_list(page *p, const char *brackets, const num *values, int count,
                       bool as_fractions) {
    text_append(&p->out, brackets, 1);
    for (int k = 0; k < count; k++) {
        if (k) text_add(&p->out, ", ");
        if (as_fractions)
            text_printf(&p->out, "\"%s\"", spelt(p, values[k]));
        else
            text_number(&p->out, num_double(values[k]));
    }
    text_append(&p->out, brackets + 1, 1);
}

static void write_json_arrays(page *p, const char *indent, bool as_fractions) {
    const int s = p->t->stages;
    text_printf(&p->out, "%s\"c\": ", indent);
    write_list(p, "[]", p->t->c, s, as_fractions);
    text_printf(&p->out, ",\n%s\"b\": ", indent);
    write_list(p, "[]", p->t->b, s, as_fractions);
    text_printf(&p->out, ",\n%s\"A\": [", indent);
    for (int i = 0; i < s; i++) {
        text_printf(&p->out, "%s\n%s  ", i ? "," : "", indent);
        write_list(p, "[]", &p->t->a[i * s], s, as_fractions);
    }
    text_printf(&p->out, "\n%s],\n%s\"numerator\": ", indent, indent);
    write_list(p, "[]", p->a.r.numerator.c, p->a.r.numerator.degree + 1, as_fractions);
    text_printf(&p->out, ",\n%s\"denominator\": ", indent);
    write_list(p, "[]", p->a.r.denominator.c, p->a.r.denominator.degree + 1, as_fractions);
}

static bool is_rational(const birk_tableau *t) {
    const int size = t->stages + 1;
    for (int k = 0; k < size * size; k++) {
        num entry = butcher_entry(t, k / size, k % size);
        if (entry && !num_is_rational(entry)) return false;
    }
    return true;
}

static void write_json(page *p) {
    const analysis *a = &p->a;
    text_printf(&p->out, "{\n  \"format_version\": %d,\n  \"name\": \"", TABLEAU_FORMAT_VERSION);
    for (const char *c = p->t->name; *c; c++)
        text_printf(&p->out, (unsigned char)*c < ' ' || *c == '"' || *c == '\\' ? "\\u%04x" : "%c",
                    *c);
    text_printf(&p->out, "\",\n  \"stages\": %d,\n", p->t->stages);
    write_json_arrays(p, "  ", false);
    text_add(&p->out, is_rational(p->t) ? ",\n  \"exact\": {\n" : ",\n  \"exact\": null");
    if (is_rational(p->t)) {
        write_json_arrays(p, "    ", true);
        text_add(&p->out, "\n  }");
    }
    text_printf(&p->out, ",\n  \"order\": %d,\n  \"order_is_bound\": %s,\n  \"stage_order\": %d,\n",
                a->order, json_bool(a->order_is_bound), a->stage_order);
    text_printf(&p->out, "  \"B\": %d,\n  \"C\": %d,\n  \"D\": %d,\n  \"stability_order\": %d,\n",
                a->b, a->c, a->d, a->r.order);
    text_printf(&p->out,
                "  \"linear_order\": %d,\n  \"linear_conditions\": {\"up_to_order\": %d, \"met\": "
                "%d, \"of\": %d},\n",
                a->linear_order, a->order + 2, a->linear_met, a->linear_conditions);
    text_printf(&p->out, "  \"a_stable\": %s,\n  \"l_stable\": %s,\n  \"stiffly_accurate\": %s,\n",
                json_bool(a->r.a_stable), json_bool(a->r.l_stable), json_bool(a->stiffly_accurate));
    text_printf(
        &p->out,
        "  \"explicit_first_stage\": %s,\n  \"row_sums_equal_c\": %s,\n  \"r_at_infinity\": ",
        json_bool(a->explicit_first_stage), json_bool(a->row_sums));
    if (a->r.at_infinity) text_number(&p->out, num_double(a->r.at_infinity));
    text_add(&p->out, a->r.at_infinity ? "\n}\n" : "null\n}\n");
}

/* The name with all but letters, digits and `allowed` turned into underscores: it may come from a
 * file, and must stay a name. */
static const char *tame_name(page *p, const char *allowed) {
    char *name = arena_printf(p->out.memory, "%s", p->t->name);
    for (char *c = name; *c; c++)
        if (!is_letter(*c) && !is_digit(*c) && !strchr(allowed, *c)) *c = '_';
    return name;
}

static void write_latex_number(page *p, num value) {
    const char *digits = spelt(p, value), *mark = strpbrk(digits, "/e");
    int sign = *digits == '-', before = mark ? (int)(mark - digits) : 0;
    if (!mark)
        text_add(&p->out, digits);
    else if (*mark == 'e')
        text_printf(&p->out, "%.*s \\cdot 10^{%s}", before, digits, mark + 1);
    else
        text_printf(&p->out, "%.*s\\frac{%.*s}{%s}", sign, digits, before - sign, digits + sign,
                    mark + 1);
}

static void write_latex(page *p) {
    const int s = p->t->stages;
    text_printf(&p->out, "%% %s, order %s\n\\begin{array}{c|%.*s}\n", tame_name(p, " -(),./"),
                order_text(p), s, "cccccccccccccccc");
    for (int row = 0; row <= s; row++) {
        text_add(&p->out, row == s ? "  \\hline\n  " : "  ");
        for (int column = 0; column <= s; column++) {
            num entry = butcher_entry(p->t, row, column);
            if (entry) write_latex_number(p, entry);
            text_add(&p->out, column < s ? " & " : row < s ? " \\\\\n" : "\n");
        }
    }
    text_add(&p->out, "\\end{array}\n");
}

static void write_c(page *p) {
    const int s = p->t->stages;
    const char *name =
        arena_printf(p->out.memory, "%s%s", is_letter(*p->t->name) ? "" : "rk_", tame_name(p, ""));
    text_printf(&p->out, "/* %s, order %s */\nstatic const double %s_c[%d] = ", name, order_text(p),
                name, s);
    write_list(p, "{}", p->t->c, s, false);
    text_printf(&p->out, ";\nstatic const double %s_b[%d] = ", name, s);
    write_list(p, "{}", p->t->b, s, false);
    text_printf(&p->out, ";\nstatic const double %s_a[%d][%d] = {\n", name, s, s);
    for (int i = 0; i < s; i++) {
        text_add(&p->out, "    ");
        write_list(p, "{}", &p->t->a[i * s], s, false);
        text_add(&p->out, ",\n");
    }
    text_add(&p->out, "};\n");
}

#define LINE "%-18s %6s %6s %11s %8s %8s %16s %10s\n"

static void write_heading(page *p) {
    text_printf(&p->out, LINE, "method", "stages", "order", "stage order", "A-stable", "L-stable",
                "stiffly accurate", "R(inf)");
}

static void write_line(page *p) {
    arena *memory = p->out.memory;
    text_printf(&p->out, LINE, p->t->name, arena_printf(memory, "%d", p->t->stages), order_text(p),
                arena_printf(memory, "%d", p->a.stage_order), yes_no(p->a.r.a_stable),
                yes_no(p->a.r.l_stable), yes_no(p->a.stiffly_accurate), limit_text(p));
}

birk_code birk_tableau_format(const birk_tableau *tableau, const char *format, char **result) {
    static const struct {
        const char *name;
        void (*write)(page *);
    } FORMATS[] = {{"text", write_text}, {"json", write_json}, {"latex", write_latex},
                   {"c", write_c},       {"line", write_line}, {"heading", write_heading}};
    TRY(here);
    for (int k = 0; k < COUNT(FORMATS); k++) {
        if (!alike(format, FORMATS[k].name)) continue;
        field f = tableau_field(scope_memory(&here), tableau);
        page p = {text_create(f.memory), tableau, analysis_of(&f, tableau)};
        FORMATS[k].write(&p);
        *result = text_release(&p.out);
        return scope_leave(&here);
    }
    bad_input("--format: '%s' is not text, json, latex or c", format);
}
