#include "arkode_projection/parts/stiff_preconditioner.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "arkode_projection/failure.hpp"
#include "arkode_projection/vectors/sparse_rows.hpp"
#include "kinsol_adapters/klu_solver.hpp"

namespace arkproj {
namespace {

class UserPreconditioner final : public StiffPreconditioner {
 public:
  UserPreconditioner(Toolkit tools, const Options& options)
      : tools_(tools),
        set_up_(options.preconditioner_setup),
        solve_(options.preconditioner_solve),
        right_side_(tools.space.make()) {}

  void set_up(double t, N_Vector y, double gamma) override {
    if (!set_up_) return;
    tools_.consensus.call(Role::kPreconditioner, set_up_, t, y, gamma);
    tools_.consensus.agree();
  }

  void apply(N_Vector v) override {
    tools_.space.copy(v, right_side_);
    tools_.consensus.call(Role::kPreconditioner, solve_, static_cast<N_Vector>(right_side_), v);
    tools_.consensus.check_finite(Role::kPreconditioner, v);
  }

 private:
  Toolkit tools_;
  PrecSetupFn set_up_;
  PrecSolveFn solve_;
  Vector right_side_;
};

class KluPreconditioner final : public StiffPreconditioner {
 public:
  KluPreconditioner(Toolkit tools, const SparseFunction& jacobian)
      : tools_(tools),
        fill_(jacobian.fill),
        jacobian_(jacobian.model, tools.space.length(), tools.space.length(),
                  "the sparse Jacobian") {
    require_elements(tools.space.shape(), "a sparse Jacobian needs",
                     "; give a preconditioner instead");
  }

  void set_up(double t, N_Vector y, double gamma) override {
    tools_.consensus.call(Role::kRhsJacobian, fill_, t, y, jacobian_.matrix());
    if (jacobian_.read() || !klu_) analyse();
    double* values = klu_->values();
    std::fill_n(values, klu_->row_starts()[jacobian_.rows()], 0.0);
    for (sunindextype i = 0; i < jacobian_.rows(); ++i) values[klu_->row_starts()[i]] = 1;
    const double* entries = jacobian_.values();
    for (std::size_t k = 0; k < places_.size(); ++k) {
      if (!std::isfinite(entries[k]))
        fail(ARKPROJ_NOT_FINITE, "the Jacobian function gave NaN or infinity");
      values[places_[k]] -= gamma * entries[k];
    }
    ++tools_.summary.sparse_factorizations;
    if (!klu_->factor()) fail(ARKPROJ_CONV_FAIL, "KLU could not factor 1 - gamma * Jacobian");
  }

  void apply(N_Vector v) override { klu_->solve(N_VGetArrayPointer(v), N_VGetArrayPointer(v)); }

 private:
  // Puts the diagonal first in each row, and merges repeated entries.
  void analyse() {
    klu_.reset();
    std::vector<sunindextype> starts{0};
    std::vector<sunindextype> columns;
    std::vector<sunindextype> place_of(jacobian_.rows(), -1);
    const auto place = [&](sunindextype column) {
      if (place_of[column] < starts.back()) {
        place_of[column] = static_cast<sunindextype>(columns.size());
        columns.push_back(column);
      }
      return place_of[column];
    };
    places_.clear();
    for (sunindextype i = 0; i < jacobian_.rows(); ++i) {
      place(i);
      for (sunindextype k = jacobian_.row_starts()[i]; k < jacobian_.row_starts()[i + 1]; ++k)
        places_.push_back(place(jacobian_.columns()[k]));
      starts.push_back(static_cast<sunindextype>(columns.size()));
    }
    klu_ = std::make_unique<kinsol_adapters::KluSolver>(starts, columns, tools_.context);
    ++tools_.summary.sparse_analyses;
  }

  Toolkit tools_;
  MatrixFn fill_;
  SparseRows jacobian_;
  std::vector<sunindextype> places_;
  std::unique_ptr<kinsol_adapters::KluSolver> klu_;
};

}  // namespace

std::unique_ptr<StiffPreconditioner> StiffPreconditioner::create(Toolkit tools,
                                                                 const Options& options) {
  if (options.preconditioner_solve) return std::make_unique<UserPreconditioner>(tools, options);
  if (options.rhs_jacobian.model == nullptr) return nullptr;
  return std::make_unique<KluPreconditioner>(tools, options.rhs_jacobian);
}

}  // namespace arkproj
