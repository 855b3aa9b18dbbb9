#include <mpi.h>
#include <nvector/nvector_mpiplusx.h>
#include <nvector/nvector_parallel.h>

#include "test/laws/sequence.hpp"

namespace laws {
namespace {

class World final : public Ranks {
 public:
  World() {
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }

  bool distributed() const override { return true; }
  int rank() const override { return rank_; }
  int size() const override { return size_; }
  void sum(double* values, int count) const override {
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  }

  Vector make(const State& own, bool nested, SUNContext context,
              std::list<Vector>& parts) const override {
    if (nested) {
      N_Vector part = parts.emplace_back(examples::serial_vector(own, context));
      return Vector(N_VMake_MPIPlusX(MPI_COMM_WORLD, part, context));
    }
    auto length = static_cast<double>(own.size());
    sum(&length, 1);
    Vector y(N_VNew_Parallel(MPI_COMM_WORLD, static_cast<sunindextype>(own.size()),
                             static_cast<sunindextype>(length), context));
    std::copy(own.begin(), own.end(), N_VGetArrayPointer(y));
    return y;
  }

 private:
  int rank_ = 0;
  int size_ = 1;
};

TEST(Laws, HoldOnRandomSequencesOfCallsAmongRanks) { check_sequences(World(), 60); }

}  // namespace
}  // namespace laws
