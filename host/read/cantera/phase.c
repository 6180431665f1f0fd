/* The choice of a phase, and its state. */
#include "read/cantera/mechanism.h"

static const char *const PHASE_KEYS[] = {"name",
                                         "thermo",
                                         "elements",
                                         "species",
                                         "kinetics",
                                         "reactions",
                                         "transport",
                                         "state",
                                         "skip-undeclared-elements",
                                         "skip-undeclared-third-bodies",
                                         NULL};
static const char *const STATE_KEYS[] = {"T", "temperature",    "P", "pressure",
                                         "D", "density",        "X", "mole-fractions",
                                         "Y", "mass-fractions", NULL};

static const char *name_of(entry phase) { return yaml_text(entry_get(phase, "name").node); }

static bool is_ideal_gas(entry phase) {
    const char *model = yaml_text(entry_get(phase, "thermo").node);
    return alike(model, "ideal-gas") || alike(model, "IdealGas");
}

static entry choose_phase(shelf *files, const char *wanted) {
    const yaml *root = files->root.node;
    if (root->kind != YAML_MAP || !yaml_find(root, "phases"))
        yaml_fail(root, "a mechanism in Cantera's format needs the key 'phases'");
    const entry section = entry_get(files->root, "phases");
    const entry_list phases = entry_items(files->memory, section);
    text names = text_create(files->memory);
    FOR_EACH (phase, phases) {
        if (wanted ? same(name_of(*phase), wanted) : is_ideal_gas(*phase)) return *phase;
        text_printf(&names, "%s'%s'", names.length ? ", " : "", name_of(*phase));
    }
    if (phases.count == 0) yaml_fail(section.node, "the list of phases is empty");
    if (wanted)
        bad_input("--phase: %s has no phase '%s'; it has %s", root->file, wanted, names.data);
    return phases.items[0];
}

static entry either(entry state, const char *letter, const char *word) {
    const entry first = entry_find(state, letter), second = entry_find(state, word);
    if (first.node && second.node)
        yaml_fail(second.node, "the state has both '%s' and '%s'", letter, word);
    return first.node ? first : second;
}

static void read_mixture(mechanism *m, entry state) {
    const entry by_moles = either(state, "X", "mole-fractions"),
                by_mass = either(state, "Y", "mass-fractions");
    double total = 0;
    if (by_moles.node && by_mass.node)
        yaml_fail(by_mass.node, "the state has both mole and mass fractions");
    if (by_moles.node) m->moles = read_composition_node(m, by_moles.node);
    if (!by_mass.node) return;
    m->moles = read_composition_node(m, by_mass.node);
    for (int k = 0; k < m->species.count; k++) total += m->moles[k] /= m->species.items[k].weight;
    for (int k = 0; k < m->species.count; k++) m->moles[k] /= total;
}

static void read_state(mechanism *m, entry state) {
    const entry temperature = either(state, "T", "temperature"),
                pressure = either(state, "P", "pressure"), density = either(state, "D", "density");
    double weight = 0;
    entry_allow_only(m->memory, state, STATE_KEYS);
    read_mixture(m, state);
    if (temperature.node) m->temperature = entry_positive(temperature, TEMPERATURE);
    if (pressure.node) m->pressure = entry_positive(pressure, PRESSURE);
    if (!density.node) return;
    if (temperature.node && pressure.node)
        yaml_fail(density.node, "the state has a temperature, a pressure and a density; give two");
    for (int k = 0; k < m->species.count; k++) weight += m->moles[k] * m->species.items[k].weight;
    const double ratio = entry_positive(density, (dimension){{[U_MASS] = 1, [U_LENGTH] = -3}}) *
                         GAS_CONSTANT / weight;
    if (pressure.node)
        m->temperature = m->pressure / ratio;
    else
        m->pressure = m->temperature * ratio;
}

mechanism *mechanism_read(shelf *files, const char *wanted) {
    const entry phase = choose_phase(files, wanted), state = entry_find(phase, "state");
    mechanism *m = NEW(files->memory, mechanism, 1);
    *m = (mechanism){.memory = files->memory,
                     .phase = name_of(phase),
                     .temperature = 298.15,
                     .pressure = ATMOSPHERE};
    if (!is_ideal_gas(phase)) {
        const yaml *model = entry_get(phase, "thermo").node;
        yaml_fail(model,
                  "the thermo model '%s' of the phase '%s' is not supported; birk has ideal-gas",
                  model->text, m->phase);
    }
    entry_warn_of_typos(m->memory, phase, PHASE_KEYS, &m->warnings);
    read_elements(m, files, phase);
    read_species(m, files, phase);
    read_reactions(m, files, phase);
    m->moles = NEW(m->memory, double, m->species.count);
    m->moles[0] = 1;
    if (state.node) read_state(m, state);
    return m;
}
