#include "records/fields.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "model/dosing.h"

/* Some published tables have this SS in place of 0. */
enum { NO_STEADY_STATE = 99 };

void fail_row(const row_in_hand *r, const char *format, ...) {
    char cause[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    format_plainly(cause, sizeof cause, format, arguments);
    va_end(arguments);
    bad_input("%s: row %lld: %s", r->table->name, r->row, cause);
}

/* Returns whether the CMT is a number. */
static bool read_number(const char *name, long *number) {
    char *end = NULL;
    *number = strtol(name, &end, 10);
    return end > name && !end[strspn(end, *end == '.' ? ".0" : "")];
}

/* Returns -1 for none that has a rate. */
static int state_named(const birk_model *model, const char *name) {
    long number = 0;
    if (read_number(name, &number))
        return number > 0 && number <= model->dosing->states ? (int)number - 1 : -1;
    int state = names_find(&model->dosing->targets, name, strlen(name));
    if (state < 0) state = names_find(&model->state_names, name, strlen(name));
    return state < model->dosing->states ? state : -1;
}

/* `verb` says what the row would do to it. */
static int require_state(const row_in_hand *r, const char *name, const char *verb) {
    const birk_model *model = r->table->request.model;
    const int state = state_named(model, name);
    if (state < 0) {
        long number = 0;
        suggestion near = suggestion_for(name);
        if (!read_number(name, &number)) names_offer(&model->dosing->targets, &near);
        fail_row(r, "CMT %s is none of the %d states that have a rate, which 'birk check' lists%s",
                 name, model->dosing->states, suggestion_text(r->table->memory, &near));
    }
    if (model->dosing->why_not[state])
        fail_row(r, "%s cannot %s: %s", model->lists[BIRK_STATES].items[state], verb,
                 model->dosing->why_not[state]);
    return state;
}

static int state_to_dose(const row_in_hand *r) {
    const char *name = r->compartment.data;
    long number = 0;
    if (!r->compartment.length || (read_number(name, &number) && number == 0)) name = "1";
    if (*name == '-')
        fail_row(r, "a dose cannot have CMT %s; to turn a compartment off, give EVID 2", name);
    return require_state(r, name, "take a dose");
}

/* For an observation or an EVID 2. NONMEM adds an output compartment after the model's own, which
 * is also called 100 or 1000, and on which nothing depends. */
static int switch_of(row_in_hand *r, double evid) {
    const birk_model *model = r->table->request.model;
    const char *name = r->compartment.length ? r->compartment.data : "";
    long number = 0;
    if (*name != '-')
        return evid == EVID_OTHER && r->has_turned_off ? 1 + state_named(model, name) : 0;
    if (!name[1] ||
        (read_number(name + 1, &number) && state_named(model, name + 1) < 0 &&
         (number == 0 || number == model->dosing->states + 1 || number == 100 || number == 1000)))
        return 0;
    r->has_turned_off = true;
    return -1 - require_state(r, name + 1, "be turned off");
}

static void note_once(input_table *t, const char *note) {
    FOR_EACH (earlier, t->notes)
        if (*earlier == note) return;
    PUSH(t->memory, t->notes, note);
}

static void check_terms(const row_in_hand *r, int state, double rate) {
    const dosing *doses = r->table->request.model->dosing;
    const dose_term *terms = doses->terms[state];
    for (int scale = SCALE_BIOAVAILABILITY; scale <= SCALE_LAG; scale++)
        if (terms[scale].why_not) note_once(r->table, terms[scale].why_not);
    if (rate >= 0) return;
    const int scale = rate == MODELLED_RATE ? SCALE_RATE : SCALE_DURATION;
    const char *letter = DOSE_TERM_LETTERS[scale],
               *what = scale == SCALE_RATE ? "rate" : "duration";
    if (terms[scale].why_not)
        fail_row(r, "RATE %g leaves the %s to the model, but %s", rate, what, terms[scale].why_not);
    if (terms[scale].node == NO_NODE)
        fail_row(r, "RATE %g leaves the %s to the model, which needs the name %s_%s or %s%d for it",
                 rate, what, letter, doses->targets.names.items[state], letter, state + 1);
}

static void check_steady_dose(const row_in_hand *r, const double *field) {
    const double ss = field[FIELD_SS];
    if (ss != 1 && ss != 2 && ss != 3) fail_row(r, "SS %g is not 0, 1, 2 or 3", ss);
    if ((field[FIELD_AMT] > 0 || field[FIELD_II] > 0) &&
        !(field[FIELD_TIME] + field[FIELD_II] > field[FIELD_TIME]))
        fail_row(r, "a steady-state dose needs an interval II above 0; for a constant infusion, "
                    "give AMT 0 and its RATE");
    if (field[FIELD_AMT] == 0 && field[FIELD_RATE] == MODELLED_DURATION)
        fail_row(r,
                 "a constant infusion, with SS and AMT 0, has no duration; give its RATE, or -1");
    if (r->table->request.model->dosing->cycles.has_timed_events)
        fail_row(r, "SS does not go with a model whose events depend on the time, as they would "
                    "fire in every cycle; give the doses that lead up to it, with ADDL and II");
    if (r->table->request.model->dosing->cycles.has_discrete_states)
        fail_row(r, "SS does not go with a model whose events assign a parameter of its rates, as "
                    "that may change them after any number of cycles; give the doses that lead up "
                    "to it, with ADDL and II");
    if (field[FIELD_AMT] == 0 && field[FIELD_RATE] != 0 && field[FIELD_ADDL] != 0)
        fail_row(r, "a constant infusion, with SS and AMT 0, takes no ADDL");
}

static void check_dose(const row_in_hand *r, const double *field, bool has_amount) {
    const double rate = field[FIELD_RATE];
    if (!has_amount && (field[FIELD_SS] == 0 || rate == 0)) fail_row(r, "a dose needs an AMT");
    if (field[FIELD_AMT] < 0) fail_row(r, "AMT is below 0");
    if (rate < 0 && rate != MODELLED_RATE && rate != MODELLED_DURATION)
        fail_row(r,
                 "RATE %g is below 0, but neither -1, for the model's rate, nor -2, for its "
                 "duration",
                 rate);
    if (rate == 0 && (field[FIELD_DUR] != 0 || field[FIELD_TINF] != 0))
        fail_row(r, "a duration is not supported; give RATE, which is AMT over it");
    if (field[FIELD_ADDL] < 0 || field[FIELD_ADDL] != floor(field[FIELD_ADDL]))
        fail_row(r, "ADDL is not a whole number from 0 on");
    if (field[FIELD_ADDL] > 0 && field[FIELD_II] <= 0)
        fail_row(r, "ADDL needs an interval II above 0");
    if (field[FIELD_SS] != 0) check_steady_dose(r, field);
}

/* In rxode's old codes, the hundreds are the compartment, and the ten thousands mark an infusion.
 */
static void check_evid(const row_in_hand *r, double evid) {
    if (evid > 100 && evid < 100000 && evid == floor(evid))
        fail_row(r, "EVID %g is one of rxode's old codes; give EVID 1 and CMT %d%s", evid,
                 (int)evid / 100 % 100,
                 evid < 10000 ? ""
                              : ". This is an infusion: move its AMT to RATE, make AMT that rate "
                                "times its length, and drop the row with the negative AMT that "
                                "ends it");
    if (evid < 0 || evid > EVID_RESET_AND_DOSE || evid != floor(evid))
        fail_row(r, "EVID %g is not 0, 1, 2, 3 or 4", evid);
}

/* Without an EVID, an amount makes a dose, and a missing observation is none. */
void complete_fields(row_in_hand *r, cell *cells) {
    double field[FIELD_COUNT];
    for (int k = 0; k < FIELD_COUNT; k++)
        field[k] = r->has[k] && k != FIELD_CMT ? cells[k].real : NAN;
    const bool has_amount = !isnan(field[FIELD_AMT]), has_evid = !isnan(field[FIELD_EVID]);
    if (isnan(field[FIELD_TIME])) fail_row(r, "TIME is missing");
    for (int k = 0; k < FIELD_COUNT; k++) field[k] = isnan(field[k]) ? 0 : field[k];
    if (field[FIELD_SS] == NO_STEADY_STATE && field[FIELD_II] == 0) field[FIELD_SS] = 0;
    if (!has_evid)
        field[FIELD_EVID] = field[FIELD_AMT] != 0 || field[FIELD_SS] != 0 ? EVID_DOSE
                            : field[FIELD_MDV] != 0                       ? EVID_OTHER
                                                                          : EVID_OBSERVE;
    const double evid = field[FIELD_EVID];
    check_evid(r, evid);
    if (evid_doses(evid)) {
        check_dose(r, field, has_amount);
        const int state = state_to_dose(r);
        check_terms(r, state, field[FIELD_RATE]);
        field[FIELD_CMT] = state;
    } else {
        if (field[FIELD_AMT] != 0) fail_row(r, "EVID %g is no dose, but has an AMT", evid);
        if (!evid_resets(evid)) field[FIELD_CMT] = switch_of(r, evid);
    }
    for (int k = 0; k < FIELD_COUNT; k++) cells[k].real = field[k];
}
