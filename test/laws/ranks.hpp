#pragma once

#include <list>

#include "test/support/simulation.hpp"

namespace laws {

using support::State;
using support::Vector;

// The processes that share a run. This one is a single process.
class Ranks {
 public:
  virtual ~Ranks() = default;

  virtual bool distributed() const { return false; }
  virtual int rank() const { return 0; }
  virtual int size() const { return 1; }
  virtual void sum(double* /*values*/, int /*count*/) const {}
  // `parts` keeps what a nested vector does not own.
  virtual Vector make(const State& own, bool /*nested*/, SUNContext context,
                      std::list<Vector>& /*parts*/) const {
    return examples::serial_vector(own, context);
  }

  bool any(bool condition) const {
    double count = condition ? 1 : 0;
    sum(&count, 1);
    return count > 0;
  }
};

}  // namespace laws
