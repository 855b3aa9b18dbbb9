// Kepler's problem as a C application would write it, for the library and its peers alike.
#pragma once

#include <arkode_projection/arkode_projection.h>

#include <Eigen/Dense>

#include "examples/common/sundials.hpp"
#include "examples/problems/kepler.hpp"

#define ARKPROJ_HAS_RELAXATION (SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 701)

namespace benchmarks {

namespace kepler = examples::kepler;

constexpr double kEccentricity = 0.6;

inline int kepler_rhs(double /*t*/, N_Vector y, N_Vector f, void* /*data*/) {
  kepler::slope(NV_DATA_S(y), NV_DATA_S(f));
  return 0;
}

// Integrals 1 to Count.
template <int Count>
[[gnu::flatten]] int kepler_integrals(double /*t*/, N_Vector y, double* values, void* /*data*/) {
  const Eigen::Vector4d x(NV_DATA_S(y));
#pragma GCC unroll 4
  for (int m = 0; m < Count; ++m) values[m] = kepler::integral(m + 1, x.data());
  return 0;
}

template <int Count>
[[gnu::flatten]] int kepler_gradients(double /*t*/, N_Vector y, N_Vector* gradients,
                                      void* /*data*/) {
  const Eigen::Vector4d x(NV_DATA_S(y));
#pragma GCC unroll 4
  for (int m = 0; m < Count; ++m) {
    std::copy_n(kepler::gradient(m + 1, x.data()).begin(), 4, NV_DATA_S(gradients[m]));
  }
  return 0;
}

// Method c, written for this one problem, with no checks. `error`, if given, is projected too.
template <int Count>
[[gnu::flatten]] void project_by_hand(double* state, double* error = nullptr) {
  using Values = Eigen::Matrix<double, Count, 1>;
  const Values targets = Eigen::Vector3d(-0.5, 0.8, 0).head<Count>();
  Eigen::Vector4d x(state);
  Eigen::Matrix<double, 4, Count> g;
  for (int m = 0; m < Count; ++m) g.col(m) = Eigen::Vector4d(kepler::gradient(m + 1, state).data());
  const Eigen::Matrix<double, 4, Count> correction = g * (g.transpose() * g).inverse();
  for (int iteration = 0; iteration < 10; ++iteration) {
    Values defects;
    for (int m = 0; m < Count; ++m) defects[m] = kepler::integral(m + 1, x.data()) - targets[m];
    if (defects.template lpNorm<Eigen::Infinity>() <= 2e-15) break;
    x -= correction * defects;
  }
  std::copy_n(x.data(), 4, state);
  if (error == nullptr) return;
  Eigen::Map<Eigen::Vector4d> estimate(error);
  estimate -= correction * (g.transpose() * estimate);
}

// Without a hook, ERKStep 6.4 skips an evaluation of tables that end at c = 1, which spoils them.
inline void keep_plain([[maybe_unused]] void* erk) {
#if SUNDIALS_VERSION_MAJOR < 7
  ERKStepSetPostprocessStepFn(erk, [](double, N_Vector, void*) { return 0; });
#endif
}

// ERKStep on Kepler's problem, through the C interfaces alone.
class KeplerRun {
 public:
  explicit KeplerRun(bool small_kernels = false)
      : y(examples::serial_vector(kepler::initial_state(kEccentricity), context)) {
    if (small_kernels) ARKProjEnableSmallKernels(y);
    memory = ERKStepCreate(kepler_rhs, 0, y, context);
    ERK(SetMaxNumSteps)(memory, -1);
  }
  KeplerRun(const KeplerRun&) = delete;
  KeplerRun& operator=(const KeplerRun&) = delete;
  ~KeplerRun() {
    ARKProjFree(&proj);
    ERK(Free)(&memory);
  }

  template <int Count>
  void project(const std::function<void(ARKProj)>& configure = [](ARKProj) {}) {
    ARKProjCreate(Count, kepler_integrals<Count>, kepler_gradients<Count>, context, &proj);
    configure(proj);
    examples::require_success(ARKProjAttach(proj, ARKPROJ_ERKSTEP, memory, 0, y), "ARKProjAttach");
  }

  template <int Count>
  void project_by_hand() {
    ERK(SetPostprocessStepFn)
    (memory, [](double, N_Vector x, void*) {
      benchmarks::project_by_hand<Count>(NV_DATA_S(x));
      return 0;
    });
  }

#if ARKPROJ_HAS_RELAXATION
  void relax() {
    ARKodeSetRelaxFn(
        memory,
        [](N_Vector x, double* value, void*) { return kepler_integrals<1>(0, x, value, nullptr); },
        [](N_Vector x, N_Vector gradient, void*) {
          return kepler_gradients<1>(0, x, &gradient, nullptr);
        });
  }
#endif

  int evolve(double tout) {
    return proj != nullptr ? ARKProjEvolve(proj, tout, y, &t, ARK_NORMAL)
                           : ERK(Evolve)(memory, tout, y, &t, ARK_NORMAL);
  }

  examples::Context context;
  examples::Vector y;
  void* memory = nullptr;
  ARKProj proj = nullptr;
  double t = 0;
};

}  // namespace benchmarks
