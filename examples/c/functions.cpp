// A model written as a C++ function, solved for several damping rates.
#include <birk/birk.h>

#include <array>
#include <cstdio>
#include <memory>

int main() {
    const birk_function oscillator = [](void *, double, const double *y, const double *p,
                                        double *f) {
        f[0] = y[1];
        f[1] = -y[0] - p[0] * y[1];
        return 0;
    };
    const std::array<double, 3> damping{0, 2, 1e6};
    std::array<double, 3> position{};
    const double start = 1;

    birk_model *model = nullptr;
    birk_solver *solver = nullptr;
    bool failed = birk_model_from_functions(2, 1, oscillator, nullptr, nullptr, &model) ||
                  birk_solver_create(model, nullptr, &solver);
    const std::unique_ptr<birk_model, decltype(&birk_model_free)> own_model(model, birk_model_free);
    const std::unique_ptr<birk_solver, decltype(&birk_solver_free)> own_solver(solver,
                                                                               birk_solver_free);
    failed = failed || birk_solver_bind_input(solver, "p0", damping.data(), sizeof(double)) ||
             birk_solver_bind_input(solver, "y0", &start, 0) ||
             birk_solver_bind_output(solver, "y0", position.data(), sizeof(double)) ||
             birk_solver_run(solver, damping.size());
    if (failed) {
        std::fprintf(stderr, "%s\n", birk_error_message());
        return 1;
    }
    for (size_t k = 0; k < damping.size(); k++)
        std::printf("damping %g: x(1) = %.5f\n", damping[k], position[k]);
}
