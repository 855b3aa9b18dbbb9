#include "test/laws/application.hpp"

#include <sunmatrix/sunmatrix_sparse.h>
#ifdef ARKPROJ_HAVE_CVODE
#include <arkode_projection/cvode.h>
#include <cvode/cvode.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#endif

#include "test/support/models.hpp"

namespace laws {
namespace {

using support::data;

Application& app(void* self) { return *static_cast<Application*>(self); }

int invariants(double /*t*/, N_Vector y, double* values, void* self) {
  const State found = app(self).rotors.values(data(y));
  std::copy(found.begin(), found.end(), values);
  return --app(self).countdown == 0 ? app(self).status : 0;
}

int rates(double /*t*/, N_Vector y, double* values, void* self) {
  const State found = app(self).rotors.rates(data(y));
  std::copy(found.begin(), found.end(), values);
  return 0;
}

int gradients(double /*t*/, N_Vector y, N_Vector* columns, void* self) {
  const Rotors& rotors = app(self).rotors;
  for (int m = 0; m < rotors.count(); ++m) {
    for (int i = 0; i < rotors.length(); ++i)
      data(columns[m])[i] = rotors.derivative(data(y), m, i);
  }
  return 0;
}

int sparse_gradients(double /*t*/, N_Vector y, SUNMatrix rows, void* self) {
  const Rotors& rotors = app(self).rotors;
  sunindextype entry = 0;
  for (int m = 0; m < rotors.count(); ++m) {
    for (int i = 2 * m; i < std::min(2 * m + 4, rotors.length()); ++i, ++entry) {
      SM_INDEXVALS_S(rows)[entry] = i;
      SM_DATA_S(rows)[entry] = rotors.derivative(data(y), m, i);
    }
    SM_INDEXPTRS_S(rows)[m + 1] = entry;
  }
  return 0;
}

// The sparse chain is one block, and large enough for KLU. The ranks' shares are uneven.
int rotor_count(Form form, const Ranks& ranks) {
  return (form == Form::kSparseChain ? 14 : 3) + 2 * ranks.rank();
}

template <class Value>
Value pick(std::mt19937& random, const std::vector<Value>& values) {
  return values[random() % values.size()];
}

}  // namespace

Setup Setup::draw(std::mt19937& random, const Ranks& ranks) {
  std::vector hosts{Host::kArkode, Host::kArkode, Host::kArkode, Host::kNone};
  std::vector forms{Form::kSums, Form::kDenseChain};
#ifdef ARKPROJ_HAVE_CVODE
  hosts.push_back(Host::kCvode);
#endif
#ifdef ARKPROJ_HAVE_KLU
  forms.push_back(Form::kSparseChain);
#endif
  const auto coin = [&] { return random() % 2 == 0; };
  Setup setup{};
  setup.host = pick(random, hosts);
  setup.form = pick(random, forms);
  setup.adaptive = setup.host == Host::kCvode || (setup.host == Host::kArkode && coin());
  setup.own_evolve = coin();
  setup.table = pick(random, std::vector{ARKODE_ZONNEVELD_5_3_4, ARKODE_DORMAND_PRINCE_7_4_5,
                                         ARKODE_CASH_KARP_6_4_5});
  setup.h = pick(random, State{0.02, 0.03125, 0.07});
  setup.rates = setup.host == Host::kArkode && coin();
  setup.follows = coin();
  setup.projects_start = coin();
  setup.nested = coin();
  setup.solver = pick(random, std::vector{ARKPROJ_SOLVER_AUTO, ARKPROJ_SOLVER_AUTO,
                                          ARKPROJ_SOLVER_NEWTON, ARKPROJ_SOLVER_ANDERSON});
  const bool local = ranks.distributed() && setup.form != Form::kSums;
  setup.direction = pick(
      random, std::vector{ARKPROJ_DIRECTION_DEFAULT, ARKPROJ_DIRECTION_DEFAULT, ARKPROJ_DIRECTION_B,
                          local ? ARKPROJ_DIRECTION_C : ARKPROJ_DIRECTION_D});
  const bool oblique = !local && !setup.rates && setup.form == Form::kSums && coin();
  setup.method = oblique ? ARKPROJ_METHOD_OBLIQUE : ARKPROJ_METHOD_PROJECTION;
  setup.unit_free = setup.method == ARKPROJ_METHOD_PROJECTION && random() % 3 == 0;
  return setup;
}

std::ostream& operator<<(std::ostream& out, const Setup& setup) {
  return out << "host " << static_cast<int>(setup.host) << ", form " << static_cast<int>(setup.form)
             << ", adaptive " << setup.adaptive << ", own Evolve " << setup.own_evolve << ", table "
             << setup.table << ", h " << setup.h << ", method " << setup.method << ", direction "
             << setup.direction << ", unit-free " << setup.unit_free << ", solver " << setup.solver
             << ", rates " << setup.rates << ", follows " << setup.follows
             << ", projects the start " << setup.projects_start << ", nested " << setup.nested;
}

Application::Application(const Setup& chosen, const Ranks& processes, double start,
                         const State& first, const State& targets)
    : setup(chosen),
      ranks(processes),
      rotors(ranks, rotor_count(setup.form, ranks), setup.form != Form::kSums,
             setup.rates ? 0.01 : 0),
      y(vector(first.empty() ? rotors.start() : first)),
      t(start) {
  create_projection(targets);
  EXPECT_EQ(attach(), 0) << message();
}

Application::~Application() {
  ARKProjFree(&proj);
  if (setup.host == Host::kArkode) ERK(Free)(&memory_);
#ifdef ARKPROJ_HAVE_CVODE
  if (setup.host == Host::kCvode) CVodeFree(&memory_);
  SUNNonlinSolFree(solver_);
#endif
}

int Application::rhs(double /*t*/, N_Vector y, N_Vector f, void* self) {
  // A real right-hand side communicates, so the ranks must call it equally often.
  app(self).ranks.any(false);
  app(self).rotors.slope(data(y), data(f));
  return 0;
}

void Application::create_projection(const State& targets) {
  ARKProjCreate(rotors.count(), invariants, gradients, context_, &proj);
  if (setup.form == Form::kSparseChain) {
    const examples::Matrix model(SUNSparseMatrix(
        rotors.count(), rotors.length(), sunindextype{4} * rotors.count(), CSR_MAT, context_));
    ARKProjSetSparseGradientFn(proj, sparse_gradients, model);
  }
  ARKProjSetLocalInvariants(proj, ranks.distributed() && setup.form != Form::kSums);
  ARKProjSetMethod(proj, setup.method);
  ARKProjSetDirection(proj, setup.direction);
  ARKProjSetUnitFree(proj, setup.unit_free);
  if (setup.method == ARKPROJ_METHOD_OBLIQUE)
    ARKProjSetDiscreteGradient(proj, ARKPROJ_DISCRETE_GRADIENT_AVF);
  ARKProjSetSolver(proj, setup.solver);
  ARKProjSetRateFn(proj, setup.rates ? rates : nullptr);
  ARKProjSetFollowRestarts(proj, setup.follows);
  ARKProjSetProjectStart(proj, setup.projects_start);
  if (!targets.empty()) ARKProjSetTargets(proj, targets.data());
}

int Application::attach() {
  if (setup.host == Host::kNone) return ARKProjSetTargetsFromState(proj, t, y, this);
#ifdef ARKPROJ_HAVE_CVODE
  if (setup.host == Host::kCvode) {
    memory_ = CVodeCreate(CV_BDF, context_);
    CVodeInit(memory_, rhs, t, y);
    CVodeSetUserData(memory_, this);
    CVodeSStolerances(memory_, 1e-7, 1e-7);
    solver_ = SUNNonlinSol_FixedPoint(y, 0, context_);
    CVodeSetNonlinearSolver(memory_, solver_);
    return ARKProjAttachCVode(proj, memory_, t, y);
  }
#endif
  memory_ = ERKStepCreate(rhs, t, y, context_);
  ERK(SetUserData)(memory_, this);
  ERKStepSetTableNum(memory_, setup.table);
  ERK(SStolerances)(memory_, 1e-7, 1e-7);
  if (!setup.adaptive) ERK(SetFixedStep)(memory_, setup.h);
  return ARKProjAttach(proj, ARKPROJ_ERKSTEP, memory_, t, y);
}

// The exact flow with an error like that of a fourth-order step.
int Application::take_own_step() {
  const State before = state();
  State next = rotors.flow(before, setup.h);
  for (int i = 0; i < rotors.length(); ++i) next[i] *= 1 + std::pow(setup.h, 5) * std::sin(i + t);
  assign(next, y);
  const int flag = ARKProjProject(proj, t + setup.h, y, this);
  if (flag < 0) assign(before, y);
  if (flag == 0) t += setup.h;
  return flag;
}

int Application::step() {
  if (setup.host == Host::kNone) return take_own_step();
#ifdef ARKPROJ_HAVE_CVODE
  if (setup.host == Host::kCvode) return CVode(memory_, t + 10, y, &t, CV_ONE_STEP);
#endif
  return setup.own_evolve ? ERK(Evolve)(memory_, t + 10, y, &t, ARK_ONE_STEP)
                          : ARKProjEvolve(proj, t + 10, y, &t, ARK_ONE_STEP);
}

int Application::advance(double tout) {
  int flag = 0;
  if (setup.host == Host::kNone) {
    while (flag == 0 && t < tout) flag = take_own_step();
    return flag;
  }
  if (setup.host == Host::kArkode && !setup.own_evolve)
    return ARKProjEvolve(proj, tout, y, &t, ARK_NORMAL);
  if (setup.host == Host::kArkode) flag = ERK(Evolve)(memory_, tout, y, &t, ARK_NORMAL);
#ifdef ARKPROJ_HAVE_CVODE
  if (setup.host == Host::kCvode) flag = CVode(memory_, tout, y, &t, CV_NORMAL);
#endif
  return flag < 0 ? flag : ARKProjProject(proj, t, y, nullptr);
}

void Application::restart_directly(bool reinit) {
#ifdef ARKPROJ_HAVE_CVODE
  if (setup.host == Host::kCvode) return void(CVodeReInit(memory_, t, y));
#endif
  reinit ? ERKStepReInit(memory_, rhs, t, y) : ERK(Reset)(memory_, t, y);
}

State Application::elements(N_Vector v) const { return {data(v), data(v) + rotors.length()}; }

void Application::assign(const State& values, N_Vector v) const {
  std::copy_n(values.begin(), rotors.length(), data(v));
}

Vector Application::vector(const State& values) {
  return ranks.make(values, setup.nested, context_, parts_);
}

State Application::targets() const {
  State values(rotors.count());
  EXPECT_EQ(ARKProjGetTargets(proj, values.data()), 0) << message();
  return values;
}

State Application::readings() {
  State all(rotors.count());
  EXPECT_EQ(ARKProjGetLastMultipliers(proj, all.data()), 0) << message();
  const auto add = [&](const State& more) { all.insert(all.end(), more.begin(), more.end()); };
  add(targets());
  for (const auto getter :
       {ARKProjGetNumSteps, ARKProjGetNumCorrectedSteps, ARKProjGetNumDegenerateSteps}) {
    long count = 0;
    getter(proj, &count);
    all.push_back(static_cast<double>(count));
  }
  int rank = 0;
  ARKProjGetRank(proj, &rank);
  all.push_back(rank);
  ARKProjGetMaxDefect(proj, &all.emplace_back());
  ARKProjGetMaxCorrection(proj, &all.emplace_back());
  const Vector read = vector(state());
  double end = 0;
  EXPECT_EQ(ARKProjGetLastGoodState(proj, &end, read), 0) << message();
  add(elements(read));
  add({end});
  if (ARKProjGetDenseOutput(proj, end - 1e-7, read) == 0) add(elements(read));
  return all;
}

}  // namespace laws
