#pragma once

#include <sundials/sundials_nvector.h>

#include <memory>
#include <optional>
#include <type_traits>
#include <vector>

#include "arkode_projection/vectors/size_rule.hpp"
#include "kinsol_adapters/handles.hpp"
#include "kinsol_adapters/vector_operations.hpp"

namespace arkproj {

static_assert(std::is_same_v<sunrealtype, double>, "SUNDIALS must use double precision");

using kinsol_adapters::dot_product;
using kinsol_adapters::has_elements;
using kinsol_adapters::max_norm;
using kinsol_adapters::multiply;
using kinsol_adapters::Vector;

// Whether y is spread over processes, or offers the operations for that.
bool is_distributed(N_Vector y);
// Refuses a vector that the library cannot compute with.
void require_operations(N_Vector y);
// Refuses a vector that is not one array in this process.
void require_elements(N_Vector y, const char* who_needs, const char* advice);

// A work vector, on loan from a VectorSpace until the end of its scope.
class Borrowed {
 public:
  Borrowed(N_Vector vector, std::size_t& on_loan) : vector_(vector), on_loan_(++on_loan) {}
  Borrowed(const Borrowed&) = delete;
  Borrowed& operator=(const Borrowed&) = delete;
  ~Borrowed() { --on_loan_; }

  operator N_Vector() const { return vector_; }

 private:
  N_Vector vector_;
  std::size_t& on_loan_;
};

// The algebra that the methods need, on vectors shaped like one model.
//
// Sums are *partial*: they become global by passing through Consensus, which completes many of
// them in one reduction. A null `mobility` stands for all ones.
class VectorSpace {
 public:
  // The most vectors that any solve borrows at once.
  static constexpr std::size_t kDeepestLoan = 5;

  // Fused kernels for SUNDIALS's host vectors, and N_Vector operations for every other kind.
  static std::unique_ptr<VectorSpace> create(N_Vector model);
  virtual ~VectorSpace() = default;

  // For questions about the kind of vector. Its elements mean nothing.
  N_Vector shape() const { return pool_.front(); }
  Vector make();
  // Clones so many vectors now, and none ever after.
  void stock(int count);
  // The pool grows the first time that more vectors are on loan at once.
  Borrowed borrow() {
    if (on_loan_ == pool_.size()) pool_.push_back(make());
    return {pool_[on_loan_], on_loan_};
  }
  void reserve(std::size_t loans) {
    while (pool_.size() < loans) pool_.push_back(make());
  }
  // Returns action(work), with z as the work vector unless that would overwrite `base`.
  template <class Action>
  double through(N_Vector z, N_Vector base, Action action) {
    return z != base ? action(z) : action(borrow());
  }
  // Whether y has the model's length and kind.
  bool resembles(N_Vector y) const {
    return y->ops->nvclone == shape()->ops->nvclone && y->ops->nvgetlength != nullptr &&
           y->ops->nvgetlength(y) == length_;
  }
  // Whether y is certainly laid out like the model, so that the same work vectors serve it.
  bool can_serve(N_Vector y) const;
  sunindextype length() const { return length_; }
  // Whether all elements are one array of a SUNDIALS vector in this process.
  bool is_one_array() const { return one_array_; }
  bool distributed() const { return distributed_; }
  // Whether partial sums cover this process alone, and still need N_VDotProdMultiAllReduce.
  bool sums_are_local() const { return sums_are_local_; }

  virtual void copy(N_Vector x, N_Vector z) = 0;
  // z = a x + b y, where z may be x or y.
  virtual void add(double a, N_Vector x, double b, N_Vector y, N_Vector z) = 0;
  // z = base + mobility * sum of c[k] columns[k], where z may be base. Returns |z - base|^2.
  virtual double displace(N_Vector base, int count, const double* c, const N_Vector* columns,
                          N_Vector mobility, N_Vector z) = 0;

  virtual double dot(N_Vector x, N_Vector y) = 0;
  // out[k] = sum of columns[k] * mobility * x.
  virtual void dots(N_Vector x, int count, const N_Vector* columns, N_Vector mobility,
                    double* out) = 0;
  // The sum of |x y|.
  virtual double abs_dot(N_Vector x, N_Vector y) = 0;
  // Writes |y|^2, then abs_dot(columns[k], y) for each k, then the rows of the lower triangle of
  // columns^T mobility columns. Returns the total of all those.
  virtual double measure(int count, const N_Vector* columns, N_Vector mobility, N_Vector y,
                         double* out);

  // peaks = max(peaks, |y|).
  virtual void raise_peaks(N_Vector y, N_Vector peaks) = 0;
  // These two take sizes with size_rule::kReach.
  virtual Survey survey(const Motion& motion, double threshold, N_Vector work) = 0;
  virtual void standings(const Motion& motion, N_Vector standings) = 0;
  // mobility = size_rule::by_motion. It may be motion.before.
  virtual void weigh_by_motion(const Motion& motion, double scale, N_Vector mobility) = 0;
  // sizes = |y| + reach |y - x|. Returns the sums of them and of their squares, for a reach of 1.
  virtual std::array<double, 2> sizes(N_Vector x, N_Vector y, double reach, N_Vector sizes) = 0;
  // v = r^2 + tail (r - r^2), where r = min(1, factor v).
  virtual void clip_and_square(double factor, double tail, N_Vector v) = 0;

  static std::size_t measure_size(std::size_t count) { return 1 + count + count * (count + 1) / 2; }

 protected:
  explicit VectorSpace(N_Vector model);

 private:
  std::vector<Vector> pool_;
  std::optional<std::vector<Vector>> stock_;
  std::size_t on_loan_ = 0;
  sunindextype length_;
  bool distributed_;
  bool sums_are_local_;
  bool one_array_;
};

// Whether y has the content of SUNDIALS's serial vector.
bool is_serial_vector(N_Vector y);
// Whether y is a SUNDIALS vector whose local part is one host array that host_kernels can share
// among as many threads as the vector itself would.
bool is_host_vector(N_Vector y);
// Gives a serial vector of 1 to 32 elements, and so its clones, operations of a fixed size. ARKODE
// and KINSOL spend most of a small problem's time in those. Returns false for any other vector.
bool install_small_kernels(N_Vector y);
// One file defines each of these. The second uses N_Vector operations alone.
std::unique_ptr<VectorSpace> make_host_space(N_Vector model);
std::unique_ptr<VectorSpace> make_generic_space(N_Vector model);

// State vectors that can be handed to a callback as an array.
class VectorArray {
 public:
  VectorArray() = default;
  VectorArray(VectorSpace& space, int count);

  int size() const { return static_cast<int>(handles_.size()); }
  N_Vector* data() { return handles_.data(); }
  N_Vector operator[](int k) const { return handles_[k]; }

 private:
  std::vector<Vector> owners_;
  std::vector<N_Vector> handles_;
};

}  // namespace arkproj
