#include <cmath>

#include "arkode_projection/vectors/vector_space.hpp"

namespace arkproj {
namespace {

// The fused operations of ManyVectors allocate on every call, so only plain ones are used.
class GenericSpace final : public VectorSpace {
 public:
  explicit GenericSpace(N_Vector model) : VectorSpace(model) {
    const N_Vector_Ops ops = model->ops;
    has_l1_norm_ = (sums_are_local() ? ops->nvl1normlocal : ops->nvl1norm) != nullptr;
    if (has_l1_norm_ || ops->nvaddconst != nullptr) return;
    ones_ = make();
    N_VConst(1, ones_);
  }

  void copy(N_Vector x, N_Vector z) override { N_VScale(1, x, z); }

  void add(double a, N_Vector x, double b, N_Vector y, N_Vector z) override {
    N_VLinearSum(a, x, b, y, z);
  }

  double displace(N_Vector base, int count, const double* c, const N_Vector* columns,
                  N_Vector mobility, N_Vector z) override {
    return through(z, base, [&](N_Vector shift) {
      N_VScale(c[0], columns[0], shift);
      for (int k = 1; k < count; ++k) N_VLinearSum(c[k], columns[k], 1, shift, shift);
      if (mobility != nullptr) multiply(mobility, shift, shift);
      const double square = dot(shift, shift);
      N_VLinearSum(1, base, 1, shift, z);
      return square;
    });
  }

  double dot(N_Vector x, N_Vector y) override {
    if (!sums_are_local()) return dot_product(x, y);
    if (x->ops->nvdotprodlocal != nullptr) return N_VDotProdLocal(x, y);
    double sum = 0;
    N_VDotProdMultiLocal(1, x, &y, &sum);
    return sum;
  }

  void dots(N_Vector x, int count, const N_Vector* columns, N_Vector mobility,
            double* out) override {
    if (mobility == nullptr) {
      for (int k = 0; k < count; ++k) out[k] = dot(x, columns[k]);
      return;
    }
    const Borrowed weighted = borrow();
    multiply(mobility, x, weighted);
    dots(weighted, count, columns, nullptr, out);
  }

  double abs_dot(N_Vector x, N_Vector y) override {
    const Borrowed work = borrow();
    multiply(x, y, work);
    if (has_l1_norm_) return sums_are_local() ? N_VL1NormLocal(work) : N_VL1Norm(work);
    N_VAbs(work, work);
    if (ones_ != nullptr) return dot(work, ones_);
    // This saves a vector of ones: build sign(x y) y, and take its product with x.
    N_VAddConst(work, 1e-200, work);
    N_VInv(work, work);
    multiply(x, work, work);
    multiply(y, work, work);
    multiply(y, work, work);
    return dot(x, work);
  }

  void raise_peaks(N_Vector y, N_Vector peaks) override {
    const Borrowed magnitude = borrow();
    N_VAbs(y, magnitude);
    take_extreme(1, magnitude, peaks);
  }

  Survey survey(const Motion& motion, double threshold, N_Vector work) override {
    const Borrowed factor = borrow();
    N_VAbs(motion.y, work);
    N_VConst(1, factor);
    const double total = dot(work, factor);
    if (!std::isnormal(threshold)) return {total, 0, 1};
    add_distance(size_rule::kReach, motion.x, motion.y, work);
    N_VScale(1, motion.peaks, factor);
    take_extreme(1, work, factor);
    {
      const Borrowed ones = borrow();
      N_VConst(1, ones);
      N_VLinearSum(1, ones, -1 / threshold, factor, factor);
    }
    double_positive_part(factor);
    return {total, dot(work, factor), 1};
  }

  void standings(const Motion& motion, N_Vector standings) override {
    const Borrowed size = borrow();
    N_VAbs(motion.y, size);
    add_distance(size_rule::kReach, motion.x, motion.y, size);
    N_VScale(size_rule::kReach, size, standings);
    take_extreme(-1, motion.peaks, standings);
    take_extreme(1, size, standings);
  }

  void weigh_by_motion(const Motion& motion, double scale, N_Vector mobility) override {
    const Borrowed size = borrow();
    N_Vector bend = mobility;
    N_VLinearSum(1, motion.x, -1, motion.before, bend);
    N_VLinearSum(1, motion.y, -1, motion.x, size);
    N_VLinearSum(-motion.ratio, bend, 1, size, bend);
    N_VAbs(bend, bend);
    {
      const Borrowed magnitude = borrow();
      N_VAbs(motion.x, size);
      N_VAbs(motion.y, magnitude);
      N_VLinearSum(1, size, 1, magnitude, size);
    }
    take_extreme(-1, size, bend);
    add_distance(size_rule::kLeastBend, motion.x, motion.y, bend);
    N_VScale(scale, bend, bend);
    N_VScale(scale, size, size);
    const Borrowed work = borrow();
    multiply(bend, motion.measured ? bend : size, mobility);
    N_VLinearSum(1, size, scale, motion.peaks, work);
    multiply(work, size, work);
    N_VLinearSum(1, mobility, size_rule::kAtRest, work, mobility);
  }

  std::array<double, 2> sizes(N_Vector x, N_Vector y, double reach, N_Vector sizes) override {
    const Borrowed move = borrow();
    const Borrowed ones = borrow();
    N_VLinearSum(1, y, -1, x, move);
    N_VAbs(move, move);
    N_VAbs(y, sizes);
    N_VLinearSum(1, sizes, 1, move, sizes);
    N_VConst(1, ones);
    const std::array totals{dot(sizes, ones), dot(sizes, sizes)};
    N_VLinearSum(1, sizes, reach - 1, move, sizes);
    return totals;
  }

  // min(1, v) = v - (e + |e|) / 2 with e = v - 1, which has no round-off on either side of 1.
  void clip_and_square(double factor, double tail, N_Vector v) override {
    const Borrowed excess = borrow();
    N_VScale(factor, v, v);
    N_VConst(-1, excess);
    N_VLinearSum(1, excess, 1, v, excess);
    double_positive_part(excess);
    N_VLinearSum(1, v, -0.5, excess, v);
    N_Vector square = excess;
    multiply(v, v, square);
    N_VLinearSum(1, v, -1, square, v);
    N_VLinearSum(tail, v, 1, square, v);
  }

 private:
  // For a sign of 1, v = max(v, other), and for -1 the minimum. Neither may be negative.
  void take_extreme(double sign, N_Vector other, N_Vector v) {
    const Borrowed distance = borrow();
    N_VLinearSum(1, v, -1, other, distance);
    N_VAbs(distance, distance);
    N_VLinearSum(1, v, 1, other, v);
    N_VLinearSum(0.5, v, sign / 2, distance, v);
  }
  // v += |v|.
  void double_positive_part(N_Vector v) {
    const Borrowed magnitude = borrow();
    N_VAbs(v, magnitude);
    N_VLinearSum(1, v, 1, magnitude, v);
  }
  // sum += factor |y - x|.
  void add_distance(double factor, N_Vector x, N_Vector y, N_Vector sum) {
    const Borrowed distance = borrow();
    N_VLinearSum(1, y, -1, x, distance);
    N_VAbs(distance, distance);
    N_VLinearSum(1, sum, factor, distance, sum);
  }

  bool has_l1_norm_;
  Vector ones_;
};

}  // namespace

std::unique_ptr<VectorSpace> make_generic_space(N_Vector model) {
  return std::make_unique<GenericSpace>(model);
}

}  // namespace arkproj
