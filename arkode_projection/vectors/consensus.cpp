#include "arkode_projection/vectors/consensus.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "arkode_projection/failure.hpp"

namespace arkproj {
namespace {

constexpr std::array kRoleNames{
    "invariant", "gradient", "right-hand side", "direction", "increment",  "discrete gradient",
    "operator",  "Jacobian", "preconditioner",  "post-step", "post-stage", "rate"};
constexpr int kRoles = static_cast<int>(kRoleNames.size());
constexpr int kCodes = 5 * kRoles;  // one for each fault and role

// Ten bits, so that the sums of squares in reduce() are exact for 90,000 ranks.
unsigned mix(unsigned fingerprint, double value) {
  std::uint64_t bits = 0;
  value += 0.0;  // -0 and +0 are the same value
  std::memcpy(&bits, &value, sizeof bits);
  bits = (bits ^ (bits >> 32U)) + fingerprint;
  return static_cast<unsigned>((bits * 0x9E3779B97F4A7C15U) >> 54U);
}

}  // namespace

Consensus::Consensus(VectorSpace& space)
    : space_(space),
      distributed_(space.distributed()),
      sums_are_local_(space.sums_are_local()),
      ballot_(distributed_ && !sums_are_local_ ? space.make() : Vector()) {}

void Consensus::report(Role role, Fault fault, std::string detail) {
  const int code = static_cast<int>(fault) * kRoles + static_cast<int>(role);
  if (!distributed_) raise(code, detail);
  // Later failures may only be the effect of this one's garbage.
  if (held_code_ != 0) return;
  held_code_ = code;
  held_detail_ = std::move(detail);
}

void Consensus::report_exception(Role role) {
  report(role, Fault::kThrew, ": " + describe_current_exception());
}

void Consensus::raise(int code, const std::string& detail) {
  const char* name = kRoleNames.at(code % kRoles);
  switch (static_cast<Fault>(code / kRoles)) {
    case Fault::kRefused:
      fail(ARKPROJ_CALLBACK_REFUSED, "the ", name,
           " function refused a state (it returned a positive value)");
    case Fault::kNotFinite:
      fail(ARKPROJ_NOT_FINITE, "the ", name, " function gave NaN or infinity", detail);
    case Fault::kThrew:
      fail(ARKPROJ_CALLBACK_FAIL, "the ", name, " function threw an exception", detail);
    default:
      fail(ARKPROJ_CALLBACK_FAIL, "the ", name, " function failed (it returned a negative value)");
  }
}

void Consensus::check_finite(Role role, N_Vector output) {
  check_finite(role, space_.dot(output, output));
}

void Consensus::check_finite(Role role, double square) {
  unsettled_ = distributed_;
  if (!std::isfinite(square)) report(role, Fault::kNotFinite, "");
}

void Consensus::note_call(Role role, int status) {
  unsettled_ = distributed_;
  if (status != 0) report(role, status < 0 ? Fault::kFatal : Fault::kRefused, "");
}

void Consensus::enlist(double* sums, std::size_t count) {
  shared_.emplace_back(sums, count);
  unsettled_ = true;
}

void Consensus::inspect_values(Role role, int status, const double* values, int count) {
  note_call(role, status);
  for (int m = 0; m < count; ++m) {
    if (std::isfinite(values[m])) continue;
    return report(role, Fault::kNotFinite,
                  distributed_ ? "" : " for invariant " + std::to_string(m));
  }
  if (!distributed_) return;
  for (int m = 0; m < count; ++m) fingerprint_ = mix(fingerprint_, values[m]);
}

int Consensus::largest(int value) {
  if (!sums_are_local_) {
    N_VConst(value, ballot_);
    return static_cast<int>(max_norm(ballot_));
  }
  std::array<double, kCodes> votes{};
  votes.at(value) = 1;
  N_VDotProdMultiAllReduce(kCodes, space_.shape(), votes.data());
  for (value = kCodes - 1; votes.at(value) == 0;) --value;
  return value;
}

bool Consensus::any(bool condition) {
  return distributed_ ? largest(condition ? 1 : 0) != 0 : condition;
}

void Consensus::reduce() {
  unsettled_ = false;
  const int code = std::exchange(held_code_, 0);
  const double fingerprint = std::exchange(fingerprint_, 0);
  if (!sums_are_local_) {
    const int worst = largest(code);
    if (worst != 0) raise(worst, worst == code ? held_detail_ : "");
    return;
  }

  enum { kFailures, kRanks, kSum, kSquares, kHeader };
  buffer_.assign({code != 0 ? 1.0 : 0.0, 1.0, fingerprint, fingerprint * fingerprint});
  for (const auto& [sums, count] : shared_) buffer_.insert(buffer_.end(), sums, sums + count);
  N_VDotProdMultiAllReduce(static_cast<int>(buffer_.size()), space_.shape(), buffer_.data());
  const double* next = buffer_.data() + kHeader;
  for (const auto& [sums, count] : shared_) {
    std::copy_n(next, count, sums);
    next += count;
  }
  shared_.clear();

  if (buffer_[kFailures] != 0) {
    const int worst = largest(code);
    raise(worst, worst == code ? held_detail_ : "");
  }
  // Zero variance means that every rank saw the same values.
  if (buffer_[kRanks] * buffer_[kSquares] != buffer_[kSum] * buffer_[kSum]) {
    fail(ARKPROJ_CALLBACK_FAIL,
         "the invariant or rate function gave different values on different ranks; it must return "
         "global values");
  }
}

}  // namespace arkproj
