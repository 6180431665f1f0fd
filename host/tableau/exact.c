#include "tableau/exact.h"

#include <stdlib.h>
#include <string.h>

#include "base/number.h"

struct number {
    bool rational;
    union {
        mpq_t q;
        mpfr_t r;
    };
};

enum { MOST_EXACT_DIGITS = 11, LONGEST_NUMBER = 200, LARGEST_EXPONENT = 400 };

static mp_limb_t *keep_limbs(field *f, mpz_srcptr z) {
    size_t size = mpz_size(z);
    return memcpy(NEW(f->memory, mp_limb_t, size + 1), mpz_limbs_read(z), size * sizeof(mp_limb_t));
}

/* Moves q into the arena. */
static num keep_rational(field *f, mpq_ptr q) {
    struct number *n = NEW(f->memory, struct number, 1);
    n->rational = true;
    mpz_roinit_n(mpq_numref(n->q), keep_limbs(f, mpq_numref(q)),
                 (mp_size_t)mpz_size(mpq_numref(q)) * mpq_sgn(q));
    mpz_roinit_n(mpq_denref(n->q), keep_limbs(f, mpq_denref(q)),
                 (mp_size_t)mpz_size(mpq_denref(q)));
    mpq_clear(q);
    return n;
}

num num_inexact(field *f, mpfr_srcptr value) {
    struct number *n = NEW(f->memory, struct number, 1);
    mpfr_custom_init_set(n->r, MPFR_ZERO_KIND, 0, PRECISION,
                         NEW(f->memory, char, mpfr_custom_get_size(PRECISION)));
    mpfr_set(n->r, value, MPFR_RNDN);
    return n;
}

num num_ratio(field *f, long numerator, long denominator) {
    mpq_t q;
    mpq_init(q);
    mpq_set_si(q, numerator, (unsigned long)denominator);
    mpq_canonicalize(q);
    return keep_rational(f, q);
}

static void free_constants(void *unused) {
    (void)unused;
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
}

field field_create(arena *memory, int trusted_bits) {
    field f = {memory, trusted_bits, NULL, NULL};
    arena_defer(memory, free_constants, NULL);
    f.zero = num_ratio(&f, 0, 1);
    f.one = num_ratio(&f, 1, 1);
    return f;
}

static num parse_decimal(field *f, const char *string, bool always_exact) {
    double value = 0;
    if (strlen(string) > LONGEST_NUMBER || !number_parse(string, &value)) return NULL;
    char digits[LONGEST_NUMBER + 1];
    long length = 0, significant = 0, exponent = 0;
    const char *at = string + strspn(string, "+-");
    for (bool after_point = false; is_digit(*at) || *at == '.'; at++) {
        exponent -= after_point;
        if (*at == '.')
            after_point = true;
        else if (length || *at != '0')
            digits[length++] = *at;
        if (*at > '0') significant = length;
    }
    digits[length] = '\0';
    if (*at) exponent += strtol(at + 1, NULL, 10) % (1L << 40);
    if (length == 0 || labs(exponent) > LARGEST_EXPONENT) return length ? NULL : f->zero;
    mpq_t q;
    mpq_init(q);
    mpq_set_str(q, digits, 10);
    num power = num_power(f, num_ratio(f, exponent < 0 ? 1 : 10, exponent < 0 ? 10 : 1),
                          (int)labs(exponent));
    num exact = num_scale(f, num_mul(f, keep_rational(f, q), power), *string == '-' ? -1 : 1, 1);
    if (always_exact || significant <= MOST_EXACT_DIGITS) return exact;
    MPFR_DECL_INIT(rounded, PRECISION);
    num_get(rounded, exact);
    return num_inexact(f, rounded);
}

num num_parse(field *f, const char *string) {
    string_list parts = split(f->memory, string, '/');
    num top = parse_decimal(f, parts.items[0], parts.count == 2);
    if (parts.count == 1) return top;
    num bottom = parts.count == 2 ? parse_decimal(f, parts.items[1], true) : NULL;
    return top && bottom && num_sign(bottom) ? num_div(f, top, bottom) : NULL;
}

int num_sign(num a) { return a->rational ? mpq_sgn(a->q) : mpfr_sgn(a->r); }
bool num_is_rational(num a) { return a->rational; }

void num_get(mpfr_ptr to, num a) {
    if (a->rational)
        mpfr_set_q(to, a->q, MPFR_RNDN);
    else
        mpfr_set(to, a->r, MPFR_RNDN);
}

double num_double(num a) {
    MPFR_DECL_INIT(rounded, 53);
    num_get(rounded, a);
    return mpfr_get_d(rounded, MPFR_RNDN);
}

const char *num_string(arena *memory, num a) {
    if (a->rational) {
        size_t size =
            mpz_sizeinbase(mpq_numref(a->q), 10) + mpz_sizeinbase(mpq_denref(a->q), 10) + 3;
        return mpq_get_str(NEW(memory, char, size), 10, a->q);
    }
    char *digits = NEW(memory, char, BIRK_NUMBER_SIZE);
    birk_number_format(num_double(a), digits);
    return digits;
}

typedef void (*rational_op)(mpq_ptr, mpq_srcptr, mpq_srcptr);
typedef int (*inexact_op)(mpfr_ptr, mpfr_srcptr, mpfr_srcptr, mpfr_rnd_t);

static num apply(field *f, num a, num b, rational_op exactly, inexact_op roughly) {
    if (a->rational && b->rational) {
        mpq_t q;
        mpq_init(q);
        exactly(q, a->q, b->q);
        return keep_rational(f, q);
    }
    MPFR_DECL_INIT(x, PRECISION);
    MPFR_DECL_INIT(y, PRECISION);
    num_get(x, a);
    num_get(y, b);
    roughly(y, x, y, MPFR_RNDN);
    bool is_sum = exactly == mpq_add || exactly == mpq_sub;
    bool vanishes = mpfr_zero_p(y) || (is_sum && !mpfr_zero_p(x) &&
                                       mpfr_get_exp(y) < mpfr_get_exp(x) - f->trusted_bits);
    return vanishes ? f->zero : num_inexact(f, y);
}

num num_add(field *f, num a, num b) { return apply(f, a, b, mpq_add, mpfr_add); }
num num_sub(field *f, num a, num b) { return apply(f, a, b, mpq_sub, mpfr_sub); }
num num_mul(field *f, num a, num b) { return apply(f, a, b, mpq_mul, mpfr_mul); }
num num_div(field *f, num a, num b) { return apply(f, a, b, mpq_div, mpfr_div); }

num num_scale(field *f, num a, long numerator, long denominator) {
    return num_mul(f, a, num_ratio(f, numerator, denominator));
}

num num_power(field *f, num a, int exponent) {
    num result = f->one;
    for (int k = 0; k < exponent; k++) result = num_mul(f, result, a);
    return result;
}

/* Positive and negative terms are summed apart, so that cancellation is judged once, against
 * their full size. */
num num_dot(field *f, const num *a, const num *b, int count) {
    num sums[2] = {f->zero, f->zero};
    for (int k = 0; k < count; k++) {
        int sign = num_sign(a[k]) * num_sign(b[k]);
        if (sign) sums[sign < 0] = num_add(f, sums[sign < 0], num_mul(f, a[k], b[k]));
    }
    return num_add(f, sums[0], sums[1]);
}

bool num_equal(field *f, num a, num b) { return num_sign(num_sub(f, a, b)) == 0; }

num *nums_filled(field *f, int count, num value) {
    num *all = NEW(f->memory, num, count);
    for (int k = 0; k < count; k++) all[k] = value;
    return all;
}

num *matrix_identity(field *f, int n) {
    num *a = nums_filled(f, n * n, f->zero);
    for (int i = 0; i < n; i++) a[i * n + i] = f->one;
    return a;
}

num *matrix_product(field *f, const num *a, const num *b, int rows, int inner, int columns) {
    num *c = NEW(f->memory, num, rows * columns), *column = NEW(f->memory, num, inner);
    for (int j = 0; j < columns; j++) {
        for (int k = 0; k < inner; k++) column[k] = b[k * columns + j];
        for (int i = 0; i < rows; i++)
            c[i * columns + j] = num_dot(f, &a[i * inner], column, inner);
    }
    return c;
}

/* Gauss-Jordan. At this precision any pivot that is not zero will do. */
num *matrix_solve(field *f, const num *a, const num *b, int n, int columns) {
    const int width = n + columns;
    num **rows = NEW(f->memory, num *, n), *x = NEW(f->memory, num, n * columns);
    for (int i = 0; i < n; i++) {
        rows[i] = NEW(f->memory, num, width);
        for (int j = 0; j < width; j++) rows[i][j] = j < n ? a[i * n + j] : b[i * columns + j - n];
    }
    for (int k = 0; k < n; k++) {
        int found = k;
        while (found < n && !num_sign(rows[found][k])) found++;
        if (found == n) return NULL;
        num *pivot = rows[found];
        rows[found] = rows[k];
        rows[k] = pivot;
        for (int j = width - 1; j >= k; j--) pivot[j] = num_div(f, pivot[j], pivot[k]);
        for (int i = 0; i < n; i++)
            for (int j = width - 1; j >= k && i != k; j--)
                rows[i][j] = num_sub(f, rows[i][j], num_mul(f, rows[i][k], pivot[j]));
    }
    for (int k = 0; k < n * columns; k++) x[k] = rows[k / columns][n + k % columns];
    return x;
}

num *matrix_characteristic(field *f, const num *a, int n, const num **adjugate) {
    num *coefficients = nums_filled(f, n + 1, f->one), *term = matrix_identity(f, n);
    num *diagonal = NEW(f->memory, num, n), *ones = nums_filled(f, n, f->one);
    for (int k = 1; k <= n; k++) {
        if (adjugate) adjugate[k - 1] = term;
        term = matrix_product(f, a, term, n, n, n);
        for (int i = 0; i < n; i++) diagonal[i] = term[i * n + i];
        coefficients[k] = num_scale(f, num_dot(f, diagonal, ones, n), -1, k);
        for (int i = 0; i < n; i++) term[i * n + i] = num_add(f, term[i * n + i], coefficients[k]);
    }
    return coefficients;
}
