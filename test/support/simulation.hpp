// An integrator with a projection attached, and the assertions that most tests share.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <ostream>

#include "examples/common/tables.hpp"

namespace support {

using examples::Context;
using examples::elements;
using examples::Vector;
using State = std::vector<double>;

struct Model {
  arkproj::RhsFn rhs;
  arkproj::Invariants invariants;
  State start;
};

struct Fixed {
  double h;
};

struct Adaptive {
  double relative;
  double absolute = relative;
};

inline constexpr std::array kSolvers{arkproj::Solver::kAuto, arkproj::Solver::kNewton,
                                     arkproj::Solver::kAnderson};

using MakeVector = std::function<Vector(const State&, SUNContext)>;

// ERKStep, with RK4 if the step is fixed.
class Simulation {
 public:
  Simulation(const Model& model, std::variant<Fixed, Adaptive> steps,
             const arkproj::Options& options = {},
             const MakeVector& make = examples::serial_vector);

  // Takes steps, and returns the largest defect after any of them.
  double step(long count = 1);
  int evolve(double tout) { return projector.evolve(tout, y, t); }
  State state() const { return elements(y); }
  // Evaluates the invariants afresh.
  double defect() const;
  arkproj::Summary summary() const { return projector.summary(); }

  Context context;
  Vector y;
  examples::ErkStep erk;
  arkproj::Projector projector;
  double t = 0;

 private:
  arkproj::Invariants invariants_;
  State targets_;
  double direction_ = 1;
};

arkproj::Options unprojected();
double distance(const State& a, const State& b);

// Passes if `action` throws an arkproj::Error with this flag, whose message holds `text`.
testing::AssertionResult fails_with(int flag, const std::string& text,
                                    const std::function<void()>& action);

// Passes if `action` writes nothing to the standard streams.
testing::AssertionResult is_silent(const std::function<void()>& action);

}  // namespace support
