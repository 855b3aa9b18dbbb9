#include "arkode_projection/parts/sign_constraints.hpp"

#include <cmath>

#include "arkode_projection/failure.hpp"

namespace arkproj {
namespace {

// How far from zero a strict bound stops a component. Its square is still a normal number.
constexpr double kStrictMargin = 1e-150;

}  // namespace

SignConstraints::SignConstraints(VectorSpace& space, const Options& options) {
  N_Vector given = options.constraints;
  if (given == nullptr) return;
  require_operations(given);
  require(N_VGetLength(given) == space.length(),
          "the sign constraints must have the state's length");
  if (space.shape()->ops->nvconstrmask == nullptr && !has_elements(space.shape()))
    fail(ARKPROJ_UNSUPPORTED, "the vector lacks the operation ", "N_VConstrMask");
  for (Vector* vector : {&codes_, &crossed_, &work_}) *vector = space.make();
  N_VScale(1, given, codes_);
  for (const double code : {-2, -1, 1, 2}) {
    N_VConst(-code, work_);
    N_VLinearSum(1, work_, 1, given, work_);
    multiply(work_, codes_, codes_);
  }
  require(dot_product(codes_, codes_) == 0,
          "the sign constraints may hold only -2, -1, 0, 1 and 2");
  N_VScale(1, given, codes_);
  if (options.fixed_components == nullptr) return;
  multiply(options.fixed_components, codes_, work_);
  N_VLinearSum(1, codes_, -1, work_, codes_);
}

bool SignConstraints::mark_crossings(N_Vector y) {
  if (codes_->ops->nvconstrmask != nullptr) return N_VConstrMask(codes_, y, crossed_) != 0;
  const double* codes = N_VGetArrayPointer(codes_);
  const double* values = N_VGetArrayPointer(y);
  double* crossed = N_VGetArrayPointer(crossed_);
  bool none = true;
  for (sunindextype i = 0; i < N_VGetLength(y); ++i) {
    const bool wrong = codes[i] * values[i] < 0 || (std::abs(codes[i]) == 2 && values[i] == 0);
    crossed[i] = wrong ? 1 : 0;
    none = none && !wrong;
  }
  return none;
}

void SignConstraints::clamp(N_Vector y) {
  if (admit(y)) return;
  multiply(crossed_, y, work_);
  N_VLinearSum(1, y, -1, work_, y);
  // c |c| - c is c for a strict bound, and 0 for the others.
  multiply(crossed_, codes_, crossed_);
  N_VAbs(crossed_, work_);
  multiply(crossed_, work_, work_);
  N_VLinearSum(1, work_, -1, crossed_, work_);
  N_VLinearSum(1, y, kStrictMargin / 2, work_, y);
}

bool SignConstraints::pin(N_Vector y, N_Vector mobility) {
  if (admit(y)) return false;
  multiply(crossed_, mobility, work_);
  N_VLinearSum(1, mobility, -1, work_, mobility);
  return max_norm(work_) > 0;
}

}  // namespace arkproj
