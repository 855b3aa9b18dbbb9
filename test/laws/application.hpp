#pragma once

#include <arkode_projection/arkode_projection.h>
#include <sundials/sundials_nonlinearsolver.h>

#include <random>

#include "test/laws/rotors.hpp"

namespace laws {

enum class Host { kArkode, kCvode, kNone };
enum class Form { kSums, kDenseChain, kSparseChain };

struct Setup {
  static Setup draw(std::mt19937& random, const Ranks& ranks);

  Host host;
  Form form;
  bool adaptive;
  bool own_evolve;  // ARKODE's, with the outputs given to ARKProjProject
  ARKODE_ERKTableID table;
  double h;
  ARKProjMethod method;
  ARKProjDirection direction;
  bool unit_free;
  ARKProjSolver solver;
  bool rates, follows, projects_start, nested;
};

std::ostream& operator<<(std::ostream& out, const Setup& setup);

// A C program with an integrator and a projection, from the time t on.
class Application {
 public:
  // Empty arrays stand for the usual start, and for its own targets.
  Application(const Setup& chosen, const Ranks& processes, double start = 0,
              const State& first = {}, const State& targets = {});
  Application(const Application&) = delete;
  Application& operator=(const Application&) = delete;
  ~Application();

  // One step, or as far as `tout`.
  int step();
  int advance(double tout);
  // The integrator's own Reset or ReInit, to (t, y).
  void restart_directly(bool reinit);

  State state() const { return elements(y); }
  State elements(N_Vector v) const;
  void assign(const State& values, N_Vector v) const;
  Vector vector(const State& values);
  State targets() const;
  // All that can be read, but the message and the counters of work.
  State readings();
  std::string message() const { return ARKProjGetLastMessage(proj); }

  const Setup setup;
  const Ranks& ranks;
  const Rotors rotors;

 private:
  examples::Context context_;
  std::list<Vector> parts_;

 public:
  Vector y;
  double t;
  ARKProj proj = nullptr;
  // The invariant function returns `status` at the call that counts this down to 0.
  int countdown = 0;
  int status = 0;

 private:
  static int rhs(double t, N_Vector y, N_Vector f, void* self);
  void create_projection(const State& targets);
  int attach();
  int take_own_step();

  void* memory_ = nullptr;
  SUNNonlinearSolver solver_ = nullptr;
};

}  // namespace laws
