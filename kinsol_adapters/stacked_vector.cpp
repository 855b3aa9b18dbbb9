#include "kinsol_adapters/stacked_vector.hpp"

#include <algorithm>
#include <cmath>

#include "kinsol_adapters/vector_operations.hpp"

namespace kinsol_adapters {
namespace {

using Blocks = std::vector<Vector>;

// Calls `action` with the first block of each vector, then with the second, and so on.
template <class Action, class... Others>
void for_blocks(Action action, N_Vector first, Others... others) {
  for (std::size_t b = 0; b < blocks_of(first).size(); ++b)
    action(blocks_of(first)[b], blocks_of(others)[b]...);
}

template <class Term, class... Vectors>
auto sum_blocks(Term term, Vectors... vectors) {
  decltype(term(vectors...)) sum = 0;
  for_blocks([&](auto&... blocks) { sum += term(blocks...); }, vectors...);
  return sum;
}

N_Vector clone(N_Vector model) noexcept {
  try {
    const Blocks& blocks = blocks_of(model);
    return make_stacked_vector({blocks.begin(), blocks.end()}, model->sunctx).release();
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

void set_elementwise_operations(N_Vector_Ops ops) {
  ops->nvlinearsum = [](double a, N_Vector x, double b, N_Vector y, N_Vector z) {
    for_blocks([=](N_Vector p, N_Vector q, N_Vector r) { N_VLinearSum(a, p, b, q, r); }, x, y, z);
  };
  ops->nvconst = [](double c, N_Vector z) { for_blocks([=](N_Vector r) { N_VConst(c, r); }, z); };
  ops->nvscale = [](double c, N_Vector x, N_Vector z) {
    for_blocks([=](N_Vector p, N_Vector r) { N_VScale(c, p, r); }, x, z);
  };
  ops->nvprod = [](N_Vector x, N_Vector y, N_Vector z) { for_blocks(multiply, x, y, z); };
  ops->nvdiv = [](N_Vector x, N_Vector y, N_Vector z) { for_blocks(N_VDiv, x, y, z); };
  ops->nvabs = [](N_Vector x, N_Vector z) { for_blocks(N_VAbs, x, z); };
  ops->nvinv = [](N_Vector x, N_Vector z) { for_blocks(N_VInv, x, z); };
}

void set_reductions(N_Vector_Ops ops) {
  ops->nvgetlength = [](N_Vector x) { return sum_blocks(N_VGetLength, x); };
  ops->nvdotprod = [](N_Vector x, N_Vector y) { return sum_blocks(dot_product, x, y); };
  ops->nvwl2norm = [](N_Vector x, N_Vector w) {
    const auto square = [](N_Vector p, N_Vector q) {
      return std::pow(N_VWrmsNorm(p, q), 2) * static_cast<double>(N_VGetLength(p));
    };
    return std::sqrt(sum_blocks(square, x, w));
  };
  ops->nvmaxnorm = [](N_Vector x) {
    double largest = 0;
    for (N_Vector block : blocks_of(x)) largest = std::max(largest, max_norm(block));
    return largest;
  };
  // KINSOL takes the minimum of its scaling vector alone, which is constant and positive; and
  // N_VMin crashes on a rank that holds no elements.
  ops->nvmin = ops->nvmaxnorm;
}

}  // namespace

Vector make_stacked_vector(const std::vector<N_Vector>& models, SUNContext context) {
  auto blocks = std::make_unique<Blocks>();
  for (N_Vector model : models) blocks->emplace_back(N_VClone(model));

  Vector stacked(N_VNewEmpty(context));
  stacked->content = blocks.release();
  stacked->ops->nvgetvectorid = [](N_Vector) { return SUNDIALS_NVEC_CUSTOM; };
  stacked->ops->nvclone = clone;
  stacked->ops->nvdestroy = [](N_Vector vector) {
    delete static_cast<Blocks*>(vector->content);
    N_VFreeEmpty(vector);
  };
  set_elementwise_operations(stacked->ops);
  set_reductions(stacked->ops);
  return stacked;
}

}  // namespace kinsol_adapters
