#include <nvector/nvector_serial.h>
#ifdef ARKPROJ_HAVE_OPENMP
#include <nvector/nvector_openmp.h>
#endif

#include <algorithm>
#include <cstring>

#include "arkode_projection/vectors/host_kernels.hpp"
#include "arkode_projection/vectors/small_count.hpp"
#include "arkode_projection/vectors/vector_space.hpp"

namespace arkproj {
namespace {

using host::Index;

constexpr std::size_t kMostSums = 1 + kSmallCount + kSmallCount * (kSmallCount + 1) / 2;
// Up to this length, setting up a loop would cost more than its arithmetic.
constexpr Index kUnrolledLength = 6;
// A range shorter than this is not worth a thread.
constexpr Index kElementsPerThread = 2048;

// Where a vector's elements are, and how a range of them is shared out. `run` writes the sums
// of kernel(begin, end, sums) to `out`.
template <class Length>  // Index, or a compile-time constant
class SerialLayout {
 public:
  // The most columns that one kernel takes. More than the length are rare, and slow to compile.
  static constexpr int kFew = kIsConstant<Length> ? static_cast<int>(Length()) : kSmallCount;

  explicit SerialLayout(Length length) : length_(length) {}
  static double* data(N_Vector v) { return NV_DATA_S(v); }
  template <class Kernel>
  void run(std::size_t /*count*/, double* out, Kernel kernel) const {
    kernel(0, length_, out);
  }

 private:
  Length length_;
};

class ThreadedLayout {
 public:
  static constexpr int kFew = kSmallCount;

  ThreadedLayout(Index length, int threads)
      : length_(length),
        parts_(static_cast<int>(std::clamp<Index>(length / kElementsPerThread, 1, threads))),
        sums_(parts_) {}
  static double* data(N_Vector v) { return N_VGetArrayPointer(v); }
  template <class Kernel>
  void run(std::size_t count, double* out, Kernel kernel) {
    if (parts_ == 1) return kernel(0, length_, out);
#ifdef ARKPROJ_HAVE_OPENMP
#pragma omp parallel for num_threads(parts_) schedule(static)
#endif
    for (int part = 0; part < parts_; ++part)
      kernel(length_ * part / parts_, length_ * (part + 1) / parts_, sums_[part].data());
    // Added in a fixed order, so that runs repeat to the last bit.
    std::fill_n(out, count, 0.0);
    for (const auto& sums : sums_)
      for (std::size_t s = 0; s < count; ++s) out[s] += sums[s];
  }

 private:
  Index length_;
  int parts_;
  std::vector<std::array<double, kMostSums>> sums_;
};

template <class Layout>
class HostSpace final : public VectorSpace {
 public:
  HostSpace(N_Vector model, Layout layout) : VectorSpace(model), layout_(std::move(layout)) {}

  void copy(N_Vector x, N_Vector z) override {
    if (x == z) return;
    layout_.run(0, nullptr, [from = data(x), to = data(z)](Index begin, Index end, double*) {
      if (end > begin) std::memcpy(to + begin, from + begin, sizeof(double) * (end - begin));
    });
  }

  void add(double a, N_Vector x, double b, N_Vector y, N_Vector z) override {
    apply<0>([a, b, p = data(x), q = data(y), to = data(z)](auto at, auto&) {
      at.store(a * at.load(p) + b * at.load(q), to);
    });
  }

  double displace(N_Vector base, int count, const double* c, const N_Vector* columns,
                  N_Vector mobility, N_Vector z) override {
    if (count <= kFew) return displace_few(base, count, c, columns, mobility, z);
    return displace_many(base, count, c, columns, mobility, z);
  }

  double dot(N_Vector x, N_Vector y) override {
    return apply<1>(
        [p = data(x), q = data(y)](auto at, auto& sums) { sums[0] += at.load(p) * at.load(q); })[0];
  }

  [[gnu::flatten]] void dots(N_Vector x, int count, const N_Vector* columns, N_Vector mobility,
                             double* out) override {
    for (int first = 0; first < count; first += kFew) {
      with_small_count<kFew>(std::min(kFew, count - first), [&](auto few) {
        run_weighted(mobility, few(), out + first,
                     [&](Index begin, Index end, auto by, double* sums) {
                       host::dots(begin, end, data(x), data<few()>(columns + first), by, sums);
                     });
      });
    }
  }

  double abs_dot(N_Vector x, N_Vector y) override {
    return apply<1>([p = data(x), q = data(y)](auto at, auto& sums) {
      sums[0] += host::abs(at.load(p) * at.load(q));
    })[0];
  }

  double measure(int count, const N_Vector* columns, N_Vector mobility, N_Vector y,
                 double* out) override {
    if (count > kFew) return VectorSpace::measure(count, columns, mobility, y, out);
    return with_small_count<kFew>(
        count, [&](auto few) { return measure_few(few, columns, mobility, y, out); });
  }

  void raise_peaks(N_Vector y, N_Vector peaks) override {
    apply<0>([from = data(y), to = data(peaks)](auto at, auto&) {
      at.store(size_rule::greater(host::abs(at.load(from)), at.load(to)), to);
    });
  }

  Survey survey(const Motion& motion, double threshold, N_Vector /*work*/) override {
    const auto [total, small, faded] = apply<3>([threshold, x = data(motion.x), y = data(motion.y),
                                                 peaks = data(motion.peaks)](auto at, auto& sums) {
      const host::Pair magnitude = host::abs(at.load(y));
      const host::Pair size = magnitude + size_rule::kReach * host::abs(at.load(y) - at.load(x));
      sums[0] += magnitude;
      const host::Pair peak = at.load(peaks);
      sums[1] += size_rule::greater(size, peak) < threshold ? size : 0;
      sums[2] += size_rule::standing(size, peak) > threshold ? 0 : at.ones();
    });
    return {total, small, faded};
  }

  void standings(const Motion& motion, N_Vector standings) override {
    apply<0>([x = data(motion.x), y = data(motion.y), peaks = data(motion.peaks),
              to = data(standings)](auto at, auto&) {
      const host::Pair size =
          host::abs(at.load(y)) + size_rule::kReach * host::abs(at.load(y) - at.load(x));
      at.store(size_rule::standing(size, at.load(peaks)), to);
    });
  }

  void weigh_by_motion(const Motion& motion, double scale, N_Vector mobility) override {
    apply<0>([motion, scale, before = data(motion.before), x = data(motion.x), y = data(motion.y),
              peaks = data(motion.peaks), to = data(mobility)](auto at, auto&) {
      const std::array values{at.load(before), at.load(x), at.load(y), at.load(peaks)};
      at.store(size_rule::by_motion(motion, scale, values, host::abs), to);
    });
  }

  std::array<double, 2> sizes(N_Vector x, N_Vector y, double reach, N_Vector sizes) override {
    return apply<2>([reach, p = data(x), q = data(y), to = data(sizes)](auto at, auto& sums) {
      const host::Pair move = host::abs(at.load(q) - at.load(p));
      const host::Pair size = host::abs(at.load(q)) + move;
      at.store(size + (reach - 1) * move, to);
      sums[0] += size;
      sums[1] += size * size;
    });
  }

  void clip_and_square(double factor, double tail, N_Vector v) override {
    apply<0>([factor, tail, to = data(v)](auto at, auto&) {
      at.store(size_rule::clip_and_square(factor * at.load(to), tail), to);
    });
  }

 private:
  static constexpr int kFew = Layout::kFew;

  static double* data(N_Vector v) { return Layout::data(v); }

  template <std::size_t Count>
  static host::Columns<Count> data(const N_Vector* vectors) {
    host::Columns<Count> columns;
    for (std::size_t k = 0; k < Count; ++k) columns[k] = Layout::data(vectors[k]);
    return columns;
  }

  // Like Layout::run, for a kernel(begin, end, mobility, sums).
  template <class Kernel>
  void run_weighted(N_Vector mobility, std::size_t count, double* out, Kernel kernel) {
    layout_.run(count, out, [&](Index begin, Index end, double* sums) {
      if (mobility == nullptr) return kernel(begin, end, host::Unweighted(), sums);
      kernel(begin, end, static_cast<const double*>(data(mobility)), sums);
    });
  }

  template <std::size_t Sums, class Body>
  std::array<double, Sums> apply(Body body) {
    std::array<double, Sums> totals{};
    layout_.run(Sums, totals.data(), [&](Index begin, Index end, double* sums) {
      host::sweep<Sums>(begin, end, sums, body);
    });
    return totals;
  }

  // Each count has functions of its own, so that a small one does not pay for a large one's frame.
  template <class Count>
  [[gnu::noinline, gnu::flatten]] double measure_few(Count /*count*/, const N_Vector* columns,
                                                     N_Vector mobility, N_Vector y, double* out) {
    run_weighted(mobility, measure_size(Count()), out,
                 [&](Index begin, Index end, auto by, double* sums) {
                   host::measure(begin, end, data<Count::value>(columns), by, data(y), sums);
                 });
    return host::sum(out, measure_size(Count()));
  }

  template <std::size_t Count>
  [[gnu::noinline, gnu::flatten]] double displace_by(N_Vector base, const double* c,
                                                     const N_Vector* columns, N_Vector mobility,
                                                     N_Vector z) {
    std::array<double, Count> factors;
    for (std::size_t k = 0; k < Count; ++k) factors[k] = c[k];
    double square = 0;
    run_weighted(mobility, 1, &square, [&](Index begin, Index end, auto by, double* sums) {
      host::displace(begin, end, data(base), factors, data<Count>(columns), by, data(z), sums);
    });
    return square;
  }

  double displace_few(N_Vector base, int count, const double* c, const N_Vector* columns,
                      N_Vector mobility, N_Vector z) {
    return with_small_count<kFew>(
        count, [&](auto few) { return displace_by<few()>(base, c, columns, mobility, z); });
  }

  // The shift is summed apart from the base, which would round away part of each term.
  [[gnu::noinline]] double displace_many(N_Vector base, int count, const double* c,
                                         const N_Vector* columns, N_Vector mobility, N_Vector z) {
    return through(z, base, [&](N_Vector shift) {
      add(c[0], columns[0], c[1], columns[1], shift);
      for (int k = 2; k < count; k += kFew)
        displace_few(shift, std::min(kFew, count - k), c + k, columns + k, nullptr, shift);
      const double one = 1;
      return displace_few(base, 1, &one, &shift, mobility, z);
    });
  }

  Layout layout_;
};

template <class Length>
std::unique_ptr<VectorSpace> make_serial_space(N_Vector model, Length length) {
  return std::make_unique<HostSpace<SerialLayout<Length>>>(model, SerialLayout(length));
}

// Tries the unrolled lengths from this one upwards.
template <Index Length = 2>
std::unique_ptr<VectorSpace> choose_serial_space(N_Vector model) {
  if constexpr (Length > kUnrolledLength) {
    return make_serial_space<Index>(model, NV_LENGTH_S(model));
  } else {
    if (NV_LENGTH_S(model) != Length) return choose_serial_space<Length + 1>(model);
    return make_serial_space(model, std::integral_constant<Index, Length>());
  }
}

}  // namespace

// Frameworks report a built-in ID for vectors with another content. The function that clones a
// vector tells what its content is.
bool is_serial_vector(N_Vector y) { return y->ops->nvclone == N_VClone_Serial; }

bool is_host_vector(N_Vector y) {
#ifdef ARKPROJ_HAVE_OPENMP
  if (y->ops->nvclone == N_VClone_OpenMP) return has_elements(y);
#endif
  if (is_serial_vector(y)) return has_elements(y);
  // This one is reached through its operations alone.
  const N_Vector_Ops ops = y->ops;
  const N_Vector_ID id = ops->nvgetvectorid != nullptr ? N_VGetVectorID(y) : SUNDIALS_NVEC_CUSTOM;
  const bool local_part = has_elements(y) && ops->nvgetlength == ops->nvgetlocallength;
  if (local_part) return id == SUNDIALS_NVEC_PARALLEL || id == SUNDIALS_NVEC_MPIPLUSX;
  return id == SUNDIALS_NVEC_PARALLEL && ops->nvgetarraypointer != nullptr &&
         ops->nvgetdevicearraypointer == nullptr && ops->nvgetlocallength != nullptr &&
         ops->nvdotprodlocal != nullptr && ops->nvdotprodmultiallreduce != nullptr &&
         (N_VGetArrayPointer(y) != nullptr || ops->nvgetlocallength(y) == 0);
}

std::unique_ptr<VectorSpace> make_host_space(N_Vector model) {
  if (is_serial_vector(model)) return choose_serial_space(model);
  int threads = 1;
#ifdef ARKPROJ_HAVE_OPENMP
  if (model->ops->nvclone == N_VClone_OpenMP) threads = NV_NUM_THREADS_OMP(model);
#endif
  const Index length =
      has_elements(model) ? N_VGetLength(model) : model->ops->nvgetlocallength(model);
  return std::make_unique<HostSpace<ThreadedLayout>>(model,
                                                     ThreadedLayout(length, std::max(threads, 1)));
}

}  // namespace arkproj
