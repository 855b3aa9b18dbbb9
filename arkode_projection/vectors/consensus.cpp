#include "arkode_projection/vectors/consensus.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

#include "arkode_projection/failure.hpp"

namespace arkproj {
namespace {

constexpr std::array kRoleNames{
    "invariant", "gradient", "right-hand side", "direction", "increment",  "discrete gradient",
    "operator",  "Jacobian", "preconditioner",  "post-step", "post-stage", "rate"};
constexpr int kRoles = static_cast<int>(kRoleNames.size());

// A failure travels as a code: its place in kFlags, and its source. The source is a role, a role
// plus kRoles if that function threw, or the library.
// Where ranks fail differently, the last of these stands for all. The first three are retried.
constexpr std::array kFlags{ARKPROJ_CONV_FAIL,     ARKPROJ_CALLBACK_REFUSED, ARKPROJ_NOT_FINITE,
                            ARKPROJ_CALLBACK_FAIL, ARKPROJ_NOT_CONSERVED,    ARKPROJ_OFF_TARGET,
                            ARKPROJ_OUT_OF_SYNC,   ARKPROJ_UNSUPPORTED,      ARKPROJ_MEM_FAIL,
                            ARKPROJ_ILL_INPUT};
constexpr int kLibrary = 2 * kRoles;
constexpr int kSources = kLibrary + 1;
constexpr int kCodeBits = 9;
static_assert(kFlags.size() * kSources < 1U << kCodeBits);

// So that the squares of fingerprints add up exactly on 130,000 ranks.
constexpr int kFingerprintBits = 18;

// For the sums of 1, a fingerprint and its square. Zero variance means that every rank had the
// same.
bool is_unanimous(const double* sums) { return sums[0] * sums[2] == sums[1] * sums[1]; }

std::string describe(int flag, int source) {
  if (source == kLibrary) return "the call failed on another rank, whose message names the cause";
  const char* fault =
      source >= kRoles ? "function threw an exception" : "function gave NaN or infinity";
  if (flag == ARKPROJ_CALLBACK_REFUSED)
    fault = "function refused a state (it returned a positive value)";
  if (flag == ARKPROJ_CALLBACK_FAIL && source < kRoles)
    fault = "function failed (it returned a negative value)";
  return join("the ", kRoleNames.at(source % kRoles), " ", fault);
}

}  // namespace

double fingerprint(const double* values, std::size_t count) {
  std::uint64_t hash = count;
  for (std::size_t k = 0; k < count; ++k) {
    const double value = values[k] + 0.0;  // -0 and +0 are the same value
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    hash = (hash ^ (hash >> 32U) ^ bits ^ (bits >> 32U)) * 0x9E3779B97F4A7C15U;
  }
  return static_cast<double>(hash >> (64U - kFingerprintBits));
}

Consensus::Consensus(VectorSpace& space)
    : space_(space),
      distributed_(space.distributed()),
      sums_are_local_(space.sums_are_local()),
      ballot_(distributed_ && !sums_are_local_ ? space.make() : Vector()) {}

void Consensus::hold(const Error& error, int source) {
  // Later failures may only be the effect of this one's garbage.
  if (held_) return;
  const auto place = std::find(kFlags.begin(), kFlags.end() - 1, error.flag()) - kFlags.begin();
  held_code_ = 1 + static_cast<int>(place) * kSources + source;
  held_ = error;
}

void Consensus::hold_current_error() { hold(current_error(), kLibrary); }

void Consensus::report(int flag, int source, const std::string& detail) {
  if (!distributed_) fail(flag, describe(flag, source), detail);
  hold({flag, describe(flag, source) + detail}, source);
}

void Consensus::report_exception(Role role) {
  report(ARKPROJ_CALLBACK_FAIL, kRoles + static_cast<int>(role),
         ": " + describe_current_exception());
}

double Consensus::squared_distance(N_Vector a, N_Vector b) {
  const Borrowed difference = space_.borrow();
  space_.add(1, a, -1, b, difference);
  return total(space_.dot(difference, difference));
}

void Consensus::check_finite(Role role, N_Vector output) {
  check_finite(role, space_.dot(output, output));
}

void Consensus::check_finite(Role role, double square) {
  unsettled_ = distributed_;
  if (!std::isfinite(square)) report(ARKPROJ_NOT_FINITE, static_cast<int>(role));
}

void Consensus::note_call(Role role, int status) {
  unsettled_ = distributed_;
  if (status == 0) return;
  report(status < 0 ? ARKPROJ_CALLBACK_FAIL : ARKPROJ_CALLBACK_REFUSED, static_cast<int>(role));
}

void Consensus::enlist(double* sums, std::size_t count) {
  shared_.emplace_back(sums, count);
  unsettled_ = true;
}

void Consensus::inspect_values(Role role, int status, const double* values, int count) {
  note_call(role, status);
  for (int m = 0; m < count; ++m) {
    if (std::isfinite(values[m])) continue;
    return report(ARKPROJ_NOT_FINITE, static_cast<int>(role),
                  distributed_ ? "" : " for invariant " + std::to_string(m));
  }
  if (distributed_) values_ = fingerprint({values_, fingerprint(values, count)});
}

int Consensus::largest(int value, int bits) {
  if (!distributed_) return value;
  if (!sums_are_local_) {
    N_VConst(value, ballot_);
    return static_cast<int>(max_norm(ballot_));
  }
  // Such a vector can only add up, so the ranks bid for one bit after another.
  int found = 0;
  for (int bit = 1 << (bits - 1); bit > 0; bit /= 2) {
    double bids = value >= found + bit ? 1 : 0;
    N_VDotProdMultiAllReduce(1, space_.shape(), &bids);
    if (bids > 0) found += bit;
  }
  return found;
}

void Consensus::raise_worst() {
  const int own = std::exchange(held_code_, 0);
  const std::optional<Error> held = std::exchange(held_, std::nullopt);
  const int worst = largest(own, kCodeBits);
  if (worst == 0) return;
  const int flag = kFlags.at((worst - 1) / kSources);
  throw Error(flag, own == worst ? held->what() : describe(flag, (worst - 1) % kSources));
}

void Consensus::reduce() {
  unsettled_ = false;
  const double values = std::exchange(values_, 0);
  if (!sums_are_local_) return raise_worst();

  buffer_.assign({held_ ? 1.0 : 0.0, 1, values, values * values});
  for (const auto& [sums, count] : shared_) buffer_.insert(buffer_.end(), sums, sums + count);
  N_VDotProdMultiAllReduce(static_cast<int>(buffer_.size()), space_.shape(), buffer_.data());
  const double* next = buffer_.data() + 4;
  for (const auto& [sums, count] : shared_) {
    std::copy_n(next, count, sums);
    next += count;
  }
  shared_.clear();

  if (buffer_[0] != 0) raise_worst();
  if (is_unanimous(&buffer_[1])) return;
  fail(ARKPROJ_CALLBACK_FAIL,
       "the invariant or rate function gave different values on different ranks; it must return "
       "global values");
}

void Consensus::require_same(double arguments) {
  std::array tally{1.0, arguments, arguments * arguments};
  share(tally.data(), tally.size());
  agree();
  const auto own = static_cast<int>(arguments);
  require(
      sums_are_local_ ? is_unanimous(tally.data()) : !any(largest(own, kFingerprintBits) != own),
      "the ranks gave this call different arguments, or have different options");
}

}  // namespace arkproj
