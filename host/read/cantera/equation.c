/* Spaces part the words of an equation, so a name such as H3O+ or CH2(S) needs no care. */
#include "read/cantera/equation.h"

#include <string.h>

#include "base/number.h"

enum { MOST_WORDS = 1000 };

typedef struct {
    arena *memory;
    const yaml *at;
    string_list words;
    int next;
} scanner;

static string_list words_of(arena *memory, const yaml *written) {
    static const char SPACE[] = " \t\n";
    string_list words = {0};
    for (const char *next = yaml_text(written); *(next += strspn(next, SPACE));
         next += strcspn(next, SPACE)) {
        if (words.count == MOST_WORDS)
            yaml_fail(written, "the equation passes the limit of %d words", MOST_WORDS);
        PUSH(memory, words, arena_copy(memory, next, strcspn(next, SPACE)));
    }
    return words;
}

static const char *word(const scanner *s, int ahead) {
    return s->next + ahead < s->words.count ? s->words.items[s->next + ahead] : "";
}
static bool is_arrow(const char *w) { return same(w, "<=>") || same(w, "=>") || same(w, "="); }
static bool is_name(const char *w) {
    return *w && !same(w, "+") && !is_arrow(w) && !starts_with(w, "(+");
}

static _Noreturn void fail_expecting(const scanner *s, const char *what) {
    if (!*word(s, 0)) yaml_fail(s->at, "expected %s at the end of '%s'", what, s->at->text);
    yaml_fail(s->at, "expected %s, not '%s', in '%s'", what, word(s, 0), s->at->text);
}

static void set_collider(const scanner *s, side *to, const char *name) {
    if (to->collider) yaml_fail(s->at, "'%s' has two third bodies on one side", s->at->text);
    to->collider = name;
}

static void read_term(scanner *s, side *to) {
    double amount = 1;
    if (is_name(word(s, 1)) && number_parse(word(s, 0), &amount)) s->next++;
    if (!is_name(word(s, 0))) fail_expecting(s, "a species");
    if (!(amount > 0))
        yaml_fail(s->at, "the coefficient of %s in '%s' must be above 0", word(s, 0), s->at->text);
    if (same(word(s, 0), "M") && amount == 1)
        set_collider(s, to, "M");
    else
        PUSH(s->memory, to->terms, (participant){word(s, 0), amount});
    s->next++;
}

/* "(+M)" or "(+ M)" */
static void read_enclosed(scanner *s, side *to) {
    const bool apart = same(word(s, 0), "(+");
    const char *name = s->words.items[s->next] + strlen("(+");
    s->next += apart;
    if (apart) name = word(s, 0);
    if (strlen(name) < 2 || !ends_with(name, ")")) fail_expecting(s, "a third body and its ')'");
    set_collider(s, to, arena_copy(s->memory, name, strlen(name) - 1));
    to->enclosed = true;
    s->next++;
}

static side read_side(scanner *s) {
    side all = {0};
    for (bool more = true; more; s->next += more) {
        read_term(s, &all);
        if (starts_with(word(s, 0), "(+")) read_enclosed(s, &all);
        more = same(word(s, 0), "+");
    }
    return all;
}

equation equation_read(arena *memory, const yaml *written) {
    scanner s = {memory, written, words_of(memory, written), 0};
    equation e = {.left = read_side(&s)};
    if (!is_arrow(word(&s, 0))) fail_expecting(&s, "+, <=> or => between spaces");
    e.reversible = !same(word(&s, 0), "=>");
    s.next++;
    e.right = read_side(&s);
    if (*word(&s, 0)) fail_expecting(&s, "+ between spaces");
    if (e.left.enclosed != e.right.enclosed ||
        !same(e.left.collider ? e.left.collider : "", e.right.collider ? e.right.collider : ""))
        yaml_fail(written, "the two sides of '%s' differ in their third body", written->text);
    return e;
}
