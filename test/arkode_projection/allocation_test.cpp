// No step allocates. This program replaces malloc, so it stands apart from the other tests.
#include <cstdlib>

#include "test/support/models.hpp"

namespace {
long allocations = 0;
}

#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)

// NOLINTBEGIN(bugprone-reserved-identifier): glibc's names for its own allocator
extern "C" {
void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_realloc(void*, std::size_t);

void* malloc(std::size_t size) noexcept { return ++allocations, __libc_malloc(size); }
void* calloc(std::size_t nmemb, std::size_t size) noexcept {
  return ++allocations, __libc_calloc(nmemb, size);
}
void* realloc(void* ptr, std::size_t size) noexcept {
  return ++allocations, __libc_realloc(ptr, size);
}
}
// NOLINTEND(bugprone-reserved-identifier)

#elif defined(__SANITIZE_ADDRESS__)

// NOLINTNEXTLINE(bugprone-reserved-identifier): the sanitizer calls this after each allocation
extern "C" void __sanitizer_malloc_hook(const volatile void*, std::size_t) { ++allocations; }

#endif

namespace support {
namespace {

// Ordinary steps, a shortened one and a projected output.
long allocations_in_steps(const Model& model, const arkproj::Options& options, double h) {
  const long at_start = allocations;
  Simulation run(model, Fixed{h}, options);
  run.evolve(2.5 * h);
  const long before = allocations;
  EXPECT_GT(before, at_start) << "allocations are not being counted";
  run.projector.set_stop_time(50.3 * h);
  run.evolve(100 * h);
  run.evolve(150.7 * h);
  return allocations - before;
}

TEST(Allocation, NoMethodAllocatesInAStep) {
  // KINSOL 7.3 and 7.4 need new memory for each Anderson solve.
  const bool skip_anderson =
      SUNDIALS_VERSION_MAJOR == 7 && (SUNDIALS_VERSION_MINOR == 3 || SUNDIALS_VERSION_MINOR == 4);
  std::vector<Model> models{kepler({1}), kepler({1, 2, 3}), without_gradients(kepler({1, 2}))};
#ifdef ARKPROJ_HAVE_KLU
  const Context context;
  models.push_back(chain(30, context));
#endif
  for (const Model& model : models) {
    for (NamedOptions method : every_method(model)) {
      for (const arkproj::Solver solver : kSolvers) {
        if (skip_anderson && solver == arkproj::Solver::kAnderson) continue;
        method.options.solver = solver;
        EXPECT_EQ(allocations_in_steps(model, method.options, 0.05), 0)
            << method.name << " " << model.invariants.count << " " << static_cast<int>(solver);
      }
    }
  }
  models.clear();
}

}  // namespace
}  // namespace support
