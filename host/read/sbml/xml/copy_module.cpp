#include "read/sbml/xml/copy_module.h"

#include <cmath>

namespace {

const char *operator_name(const ASTNode &node) {
    switch (node.getType()) {
    case AST_FUNCTION_DELAY: return "delay";
    case AST_FUNCTION_RATE_OF: return "rateOf";
    case AST_FUNCTION_MAX: return "max";
    case AST_FUNCTION_MIN: return "min";
    case AST_FUNCTION_QUOTIENT: return "quotient";
    case AST_FUNCTION_REM: return "rem";
    case AST_LOGICAL_IMPLIES: return "implies";
    default: break;
    }
    /* A node that was read may keep Level 1's spelling. */
    const char *name =
        node.isOperator() ? node.getOperatorName() : ASTNode(node.getType()).getName();
    return name ? name : "unknown";
}

/* libSBML makes a chain of a long sum or product. */
std::vector<const ASTNode *> operands_of(const ASTNode *node) {
    const ASTNodeType_t type = node->getType();
    std::vector<const ASTNode *> reversed;
    while ((type == AST_PLUS || type == AST_TIMES) && node->getNumChildren() == 2 &&
           node->getChild(0)->getType() == type) {
        reversed.push_back(node->getChild(1));
        node = node->getChild(0);
    }
    for (unsigned k = node->getNumChildren(); k > 0; k--) reversed.push_back(node->getChild(k - 1));
    return {reversed.rbegin(), reversed.rend()};
}

math number(double value) { return {MATH_NUMBER, "", value, 0, nullptr}; }

/* libSBML's own product of the two parts is not correctly rounded. */
double real_value(const ASTNode &node) {
    if (node.getType() != AST_REAL_E) return node.getReal();
    return static_cast<double>(node.getMantissa() *
                               std::pow(10.0L, static_cast<long double>(node.getExponent())));
}

/* Before Level 3 Version 2, COPASI and others write rateOf as a function whose body is a stand-in,
 * and whose annotation says what it means. */
bool stands_for_rate_of(const FunctionDefinition &function) {
    const XMLNode *annotation = function.getAnnotation();
    for (unsigned k = 0; annotation && k < annotation->getNumChildren(); k++) {
        const XMLNode &note = annotation->getChild(k);
        if (note.getName() == "symbols" &&
            note.getAttrValue("definition").find("wikipedia.org/wiki/Derivative") !=
                std::string::npos)
            return function.getNumArguments() == 1;
    }
    return false;
}

class copier {
  public:
    copier(storage &to, const Model &model) : to(to), model(model) {}

    element whole() {
        std::vector<element> all;
        add_each(all, *model.getListOfFunctionDefinitions());
        add_each(all, *model.getListOfCompartments());
        add_each(all, *model.getListOfSpecies());
        add_each(all, *model.getListOfParameters());
        add_each(all, *model.getListOfReactions());
        add_each(all, *model.getListOfInitialAssignments());
        add_each(all, *model.getListOfRules());
        add_each(all, *model.getListOfConstraints());
        add_each(all, *model.getListOfEvents());
        return with_parts(plain(IS_FUNCTION, model), std::move(all));
    }

  private:
    storage &to;
    const Model &model;

    bool calls_rate_of(const ASTNode &node) const {
        const FunctionDefinition *function = node.getType() == AST_FUNCTION && node.getName()
                                                 ? model.getFunctionDefinition(node.getName())
                                                 : nullptr;
        return function && stands_for_rate_of(*function);
    }

    math copy_math(const ASTNode &node, unsigned line, int depth) {
        if (depth > DEEPEST_SBML)
            throw refusal{line, "this formula passes the limit of " + std::to_string(DEEPEST_SBML) +
                                    " levels"};
        switch (node.getType()) {
        case AST_INTEGER: return number(static_cast<double>(node.getInteger()));
        case AST_REAL:
        case AST_REAL_E:
        case AST_RATIONAL:
        case AST_NAME_AVOGADRO: return number(real_value(node));
        case AST_CONSTANT_E: return number(M_E);
        case AST_CONSTANT_PI: return number(M_PI);
        case AST_CONSTANT_TRUE: return number(1);
        case AST_CONSTANT_FALSE: return number(0);
        case AST_NAME_TIME: return {MATH_TIME, "", 0, 0, nullptr};
        default: break;
        }
        const math_kind kind = node.getType() == AST_NAME       ? MATH_NAME
                               : node.getType() == AST_FUNCTION ? MATH_CALL
                                                                : MATH_OPERATOR;
        const char *name = kind == MATH_OPERATOR ? operator_name(node) : node.getName();
        std::vector<math> &operands = to.maths.emplace_back();
        for (const ASTNode *operand : operands_of(&node))
            operands.push_back(copy_math(*operand, line, depth + 1));
        const int count = static_cast<int>(operands.size());
        if (calls_rate_of(node)) return {MATH_OPERATOR, "rateOf", 0, count, operands.data()};
        return {kind, to.keep(name ? name : ""), 0, count, operands.data()};
    }

    const math *formula_of(const SBase *owner) {
        if (!owner || !owner->getMath()) return nullptr;
        const math copy = copy_math(*owner->getMath(), owner->getLine(), 0);
        return to.maths.emplace_back(1, copy).data();
    }

    element plain(element_kind kind, const SBase &from, const std::string &target = "") {
        element made = {};
        made.kind = kind;
        made.line = static_cast<int>(from.getLine());
        made.id = to.keep(from.getId());
        made.name = to.keep(from.getName());
        made.target = to.keep(target);
        made.conversion = "";
        made.formula = formula_of(&from);
        return made;
    }

    /* Level 1 does not say what is constant. */
    element valued(element made, bool has_value, double value, bool constant) {
        made.has_value = has_value;
        made.value = value;
        made.constant = constant && model.getLevel() > 1;
        return made;
    }

    element with_parts(element made, std::vector<element> parts) {
        made.count = static_cast<int>(parts.size());
        made.parts = to.elements.emplace_back(std::move(parts)).data();
        return made;
    }

    template <class List> void add_each(std::vector<element> &all, const List &list) {
        for (unsigned k = 0; k < list.size(); k++) all.push_back(copy(*list.get(k)));
    }

    element copy(const FunctionDefinition &from) { return plain(IS_FUNCTION, from); }
    element copy(const InitialAssignment &from) {
        return plain(IS_INITIAL, from, from.getSymbol());
    }
    element copy(const Constraint &from) { return plain(IS_CONSTRAINT, from); }
    element copy(const EventAssignment &from) {
        return plain(IS_ASSIGNMENT, from, from.getVariable());
    }
    element copy(const Parameter &from) {
        return valued(plain(IS_PARAMETER, from), from.isSetValue(), from.getValue(),
                      from.getConstant());
    }

    element copy(const Rule &from) {
        return plain(from.isAlgebraic() ? IS_ALGEBRAIC
                     : from.isRate()    ? IS_RATE
                                        : IS_ASSIGNMENT,
                     from, from.getVariable());
    }

    element copy(const Compartment &from) {
        element made =
            valued(plain(IS_COMPARTMENT, from), from.isSetSize() || model.getLevel() == 1,
                   from.getSize(), from.getConstant());
        made.has_no_size = from.getSpatialDimensionsAsDouble() == 0;
        return made;
    }

    element copy(const Species &from) {
        const bool is_amount = from.isSetInitialAmount();
        element made = valued(plain(IS_SPECIES, from, from.getCompartment()),
                              is_amount || from.isSetInitialConcentration(),
                              is_amount ? from.getInitialAmount() : from.getInitialConcentration(),
                              from.getConstant());
        made.is_amount = is_amount;
        made.only_amount = from.getHasOnlySubstanceUnits();
        made.boundary = from.getBoundaryCondition();
        made.conversion = to.keep(from.isSetConversionFactor() ? from.getConversionFactor()
                                                               : model.getConversionFactor());
        return made;
    }

    element copy(element_kind kind, const SpeciesReference &from) {
        element made = valued(plain(kind, from, from.getSpecies()),
                              from.isSetStoichiometry() || model.getLevel() < 3,
                              from.getStoichiometry() / from.getDenominator(),
                              from.getConstant() || model.getLevel() < 3);
        made.formula = formula_of(from.getStoichiometryMath());
        return made;
    }

    element copy(const Reaction &from) {
        const KineticLaw *law = from.getKineticLaw();
        std::vector<element> parts;
        element made = plain(IS_REACTION, from);
        for (unsigned k = 0; k < from.getNumReactants(); k++)
            parts.push_back(copy(IS_REACTANT, *from.getReactant(k)));
        for (unsigned k = 0; k < from.getNumProducts(); k++)
            parts.push_back(copy(IS_PRODUCT, *from.getProduct(k)));
        for (unsigned k = 0; law && k < law->getNumParameters(); k++)
            parts.push_back(copy(*law->getParameter(k)));
        made.formula = formula_of(law);
        made.fast = from.isSetFast() && from.getFast();
        return with_parts(made, std::move(parts));
    }

    element copy(const Event &from) {
        const Trigger *trigger = from.getTrigger();
        std::vector<element> parts;
        element made = plain(IS_EVENT, from);
        add_each(parts, *from.getListOfEventAssignments());
        made.formula = formula_of(trigger);
        made.delay = formula_of(from.getDelay());
        made.priority = formula_of(from.getPriority());
        made.starts_true = !trigger || model.getLevel() < 3 || trigger->getInitialValue();
        made.persistent = !trigger || model.getLevel() < 3 || trigger->getPersistent();
        made.uses_trigger_values = from.getUseValuesFromTriggerTime();
        return with_parts(made, std::move(parts));
    }
};

} // namespace

element copy_model(storage &to, const Model &model) { return copier(to, model).whole(); }
