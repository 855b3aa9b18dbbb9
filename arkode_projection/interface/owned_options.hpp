#pragma once

#include <memory>

#include "arkode_projection/options.hpp"
#include "kinsol_adapters/handles.hpp"

namespace arkproj {

// Validated options that own the vectors and the matrix they name.
class OwnedOptions {
 public:
  // Objects that `previous` owns already are shared, not copied again.
  OwnedOptions(Options options, int count, const OwnedOptions* previous = nullptr);

  const Options& get() const { return options_; }
  // Stands for which of the other's vectors are these, and so would not be copied.
  double sharing_with(const Options& other) const {
    return (other.weights == options_.weights ? 1 : 0) +
           (other.fixed_components == options_.fixed_components ? 2 : 0) +
           (other.constraints == options_.constraints ? 4 : 0);
  }
  void set_targets(const std::vector<double>& targets) { options_.targets = targets; }

 private:
  Options options_;
  std::shared_ptr<kinsol_adapters::Vector> weights_, fixed_components_, constraints_;
  std::shared_ptr<kinsol_adapters::Matrix> jacobian_;
};

// Validated invariants that own their model matrix.
class OwnedInvariants {
 public:
  explicit OwnedInvariants(Invariants invariants);
  const Invariants& get() const { return invariants_; }

 private:
  Invariants invariants_;
  kinsol_adapters::Matrix model_;
};

}  // namespace arkproj
