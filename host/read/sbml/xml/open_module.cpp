/* birk-sbml.so: reads a document with libSBML, and flattens its submodels. */
#include <sbml/conversion/ConversionProperties.h>
#include <sbml/packages/comp/common/CompExtensionTypes.h>
#include <sbml/packages/comp/util/SBMLResolver.h>
#include <sbml/packages/comp/util/SBMLResolverRegistry.h>
#include <sbml/packages/comp/util/SBMLUri.h>

#include <memory>
#include <mutex>
#include <optional>

#include "read/sbml/xml/copy_module.h"

namespace {

constexpr unsigned MOST_SUBMODELS = 1000, DEEPEST_SUBMODEL = 20, MOST_FLATTENED = 100000;

/* Complaints about units, notes, annotations and layouts do not bear on the results. */
bool matters(const SBMLError &error) {
    static const unsigned IGNORED[][2] = {{10307, 10309}, {10311, 10313}, {10401, 10599},
                                          {10701, 10899}, {20401, 20499}, {21003, 21006},
                                          {99401, 99408}, {99701, 99702}};
    const unsigned id = error.getErrorId();
    const std::string &package = error.getPackage();
    for (const char *drawing :
         {"package 'layout", "package 'render", "Package layout", "Package render",
          "Element 'listOfLayouts'", "Element 'listOfGlobalRenderInformation'",
          "Element 'listOfRenderInformation'"})
        if (error.getMessage().find(drawing) != std::string::npos) return false;
    for (const auto &range : IGNORED)
        if (id >= range[0] && id <= range[1]) return false;
    return error.getSeverity() >= LIBSBML_SEV_ERROR &&
           (package.empty() || package == "core" || package == "comp");
}

/* A long message ends with what it has to say of this case. */
std::string cause_of(const SBMLError &error) {
    std::string message = error.getMessage();
    message.erase(message.find_last_not_of(" \n") + 1);
    const std::string last = message.substr(message.rfind('\n') + 1);
    return error.getShortMessage() + (last.rfind(' ', 0) == 0 ? ":" + last : "");
}

void check_errors(const SBMLDocument &document) {
    for (unsigned k = 0; k < document.getNumErrors(); k++)
        if (matters(*document.getError(k)))
            throw refusal{document.getError(k)->getLine(), cause_of(*document.getError(k))};
}

bool lacks_a_rate(const Model &model) {
    for (unsigned k = 0; k < model.getNumReactions(); k++)
        if (!model.getReaction(k)->isSetKineticLaw()) return true;
    return false;
}

void check_packages(SBMLDocument &document) {
    const XMLNamespaces *spaces = document.getNamespaces();
    for (int k = 0; document.getLevel() == 3 && spaces && k < spaces->getLength(); k++) {
        const std::string uri = spaces->getURI(k);
        const auto is = [&](const char *name) {
            return uri.find(std::string("/") + name) != std::string::npos;
        };
        if (is("core") || is("comp/")) continue;
        if (document.getPackageRequired(uri) ||
            (is("fbc/") && document.getModel() && lacks_a_rate(*document.getModel())))
            throw refusal{document.getLine(), "the package '" + spaces->getPrefix(k) +
                                                  "' is not supported; birk has core and comp"};
    }
}

std::unique_ptr<SBMLDocument> read_document(const char *text, const std::string &name) {
    std::unique_ptr<SBMLDocument> document(SBMLReader().readSBMLFromString(text));
    check_packages(*document);
    check_errors(*document);
    document->setLocationURI(name);
    return document;
}

/* Serves external models through the request, and from nowhere else. A location is the number of a
 * file, as libSBML would rewrite a path. */
class request_resolver : public SBMLResolver {
  public:
    struct progress {
        const sbml_request *request;
        std::vector<std::string> names, texts;
        std::optional<refusal> problem;
    };
    explicit request_resolver(progress *state) : state(state) {}
    SBMLResolver *clone() const override { return new request_resolver(state); }
    static std::string location(size_t file) { return "file:birk" + std::to_string(file); }

    SBMLUri *resolveUri(const std::string &uri, const std::string &base) const override {
        const std::optional<size_t> file = find(uri, base);
        return file ? new SBMLUri(location(*file)) : nullptr;
    }

    SBMLDocument *resolve(const std::string &uri, const std::string &base) const override {
        const std::optional<size_t> file = find(uri, base);
        if (!file) return nullptr;
        try {
            return read_document(state->texts[*file].c_str(), location(*file)).release();
        } catch (const refusal &problem) {
            state->problem = {problem.line, problem.cause, state->names[*file]};
            return nullptr;
        }
    }

  private:
    progress *state;

    std::optional<size_t> known(const std::string &uri) const {
        for (size_t k = 0; k < state->names.size(); k++)
            if (uri == location(k) || uri == SBMLUri(location(k)).getUri()) return k;
        return std::nullopt;
    }

    std::optional<size_t> find(const std::string &uri, const std::string &base) const {
        if (known(uri)) return known(uri);
        const char *name = nullptr;
        const char *text =
            state->request->load(state->request->user,
                                 state->names[known(base).value_or(0)].c_str(), uri.c_str(), &name);
        if (!text) return std::nullopt;
        for (size_t k = 0; k < state->names.size(); k++)
            if (state->names[k] == name) return k;
        state->names.emplace_back(name);
        state->texts.emplace_back(text);
        return state->names.size() - 1;
    }
};

/* libSBML has one list of resolvers for the process. */
class only_resolver {
  public:
    explicit only_resolver(const SBMLResolver &resolver) {
        while (registry.getNumResolvers()) {
            others.emplace_back(registry.getResolverByIndex(0));
            registry.removeResolver(0);
        }
        registry.addResolver(&resolver);
    }
    only_resolver(const only_resolver &) = delete;
    only_resolver &operator=(const only_resolver &) = delete;
    ~only_resolver() {
        registry.removeResolver(0);
        for (const auto &other : others) registry.addResolver(other.get());
    }

  private:
    SBMLResolverRegistry &registry = SBMLResolverRegistry::getInstance();
    std::vector<std::unique_ptr<SBMLResolver>> others;
};

Model *definition_of(Submodel &instance) {
    auto *comp =
        static_cast<CompSBMLDocumentPlugin *>(instance.getSBMLDocument()->getPlugin("comp"));
    ExternalModelDefinition *external = comp->getExternalModelDefinition(instance.getModelRef());
    Model *found = external ? external->getReferencedModel()
                            : dynamic_cast<Model *>(comp->getModel(instance.getModelRef()));
    if (!found)
        throw refusal{instance.getLine(), "the model '" + instance.getModelRef() +
                                              "' of this submodel cannot be found"};
    return found;
}

struct extent {
    unsigned submodels = 0, elements = 0;
};

void measure_submodels(Model &model, unsigned depth, extent &total) {
    auto *comp = static_cast<CompModelPlugin *>(model.getPlugin("comp"));
    total.elements += model.getNumSpecies() + model.getNumParameters() + model.getNumReactions() +
                      model.getNumRules() + model.getNumEvents();
    for (unsigned k = 0; comp && k < comp->getNumSubmodels(); k++) {
        if (++total.submodels > MOST_SUBMODELS || depth == DEEPEST_SUBMODEL ||
            total.elements > MOST_FLATTENED)
            throw refusal{comp->getSubmodel(k)->getLine(),
                          "the submodels contain themselves, or pass the limit of 1000 instances, "
                          "20 levels or 100000 elements"};
        measure_submodels(*definition_of(*comp->getSubmodel(k)), depth + 1, total);
    }
}

void flatten(SBMLDocument &document) {
    ConversionProperties conversion;
    extent total;
    measure_submodels(*document.getModel(), 0, total);
    if (total.submodels == 0) return;
    conversion.addOption("flatten comp", true);
    conversion.addOption("performValidation", false);
    conversion.addOption("abortIfUnflattenable", "none");
    const int result = document.convert(conversion);
    check_errors(document);
    if (result != LIBSBML_OPERATION_SUCCESS)
        throw refusal{document.getLine(), "libSBML cannot flatten the submodels"};
}

void read_into(storage &to, const sbml_request &request) {
    request_resolver::progress files = {&request, {request.name}, {request.text}, std::nullopt};
    const request_resolver resolver(&files);
    const only_resolver in_force(resolver);
    try {
        const std::unique_ptr<SBMLDocument> document =
            read_document(request.text, request_resolver::location(0));
        if (!document->getModel()) throw refusal{document->getLine(), "the file has no <model>"};
        flatten(*document);
        to.tree.model = copy_model(to, *document->getModel());
    } catch (const refusal &caught) {
        const refusal &problem = files.problem ? *files.problem : caught;
        to.tree.failure = to.keep((problem.file.empty() ? request.name : problem.file) + ":" +
                                  std::to_string(problem.line) + ": " + problem.cause);
    }
}

} // namespace

extern "C" __attribute__((visibility("default"))) sbml_tree *
birk_sbml_read(const sbml_request *request) {
    static std::mutex one_at_a_time;
    try {
        const std::lock_guard<std::mutex> lock(one_at_a_time);
        auto kept = std::make_unique<storage>();
        read_into(*kept, *request);
        kept->tree.storage = kept.get();
        return &kept.release()->tree;
    } catch (const std::exception &) {
        return nullptr;
    }
}

extern "C" __attribute__((visibility("default"))) void birk_sbml_release(void *tree) {
    delete static_cast<storage *>(static_cast<sbml_tree *>(tree)->storage);
}
